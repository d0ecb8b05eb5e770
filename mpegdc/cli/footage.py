"""What the commands share that need both a result and the video's pictures."""

import argparse
import os
import shutil
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, nullcontext
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from mpegdc.cli import options
from mpegdc.cli.console import warn
from mpegdc.cli.inputs import analysis_of, is_saved, is_stored, source_of
from mpegdc.errors import Error, FileError
from mpegdc.footage.locating import video_paths
from mpegdc.footage.naming import check_folder

if TYPE_CHECKING:
    from mpegdc.readers.batch import Batch
    from mpegdc.results.analysis import Analysis

_FILE_EXTENSIONS = (".jpg", ".jpeg", ".png", ".webp", ".mp4", ".mkv", ".mov")


class Subject(NamedTuple):
    """`video` has the paths of its parts, which can be read again and again; no output may replace `inputs`."""

    analysis: "Analysis"
    video: tuple[str, ...]
    inputs: tuple[str, ...]
    was_saved: bool


def add_subject(parser: argparse.ArgumentParser) -> None:
    options.add_file(parser)


def check_output_folder(arguments: argparse.Namespace) -> None:
    """Before any long work."""
    if (folder := arguments.output) is None:
        return
    check_folder(folder)
    if folder.lower().endswith(_FILE_EXTENSIONS) and not os.path.isdir(folder) and not arguments.quiet:
        warn([f"{folder}: this becomes a folder, whatever its name says; --name names the files in it"])


@contextmanager
def subject_of(
    arguments: argparse.Namespace, *, observers: Sequence[Callable[["Batch"], None]] = ()
) -> Iterator[Subject]:
    """Analyse or load `arguments.file`. Observers see the frames only if it is analysed."""
    files = options.files(arguments)
    with ExitStack() as stack:
        path = stack.enter_context(_rereadable(arguments.file))
        given = _changed(arguments, file=path)
        if not is_stored(given):
            analysis = analysis_of(given, observers=observers, frame_map=True)
            name = "stdin" if arguments.file == "-" else arguments.file
            yield Subject(replace(analysis, source=name), (path, *files[1:]), tuple(files), False)
            return
        if is_saved(path):
            # Older results do not say which stream they are of, so here --stream may come with one. Files are named
            # after the result's own video, whichever copy of it gives the pictures.
            parts = [] if arguments.video else files[1:]
            analysis = analysis_of(_changed(given, more_files=parts, video=None, video_stream=None, frame_rate=None))
            analysis = replace(analysis, loaded_from=arguments.file)
            videos = video_paths(analysis, [arguments.video, *files[1:]] if arguments.video else None)
            paths = tuple(stack.enter_context(_rereadable(video)) for video in videos)
        else:
            videos = (arguments.video, *files[1:]) if arguments.video else ()
            paths = tuple(stack.enter_context(_rereadable(video)) for video in videos)
            analysis = analysis_of(_changed(given, video=paths[0] if paths else None), frame_map=True)
            name = "stdin" if arguments.video == "-" else arguments.video
            analysis = replace(analysis, source=name, loaded_from=arguments.file)
        yield Subject(analysis, paths, (arguments.file, *videos), True)


def _changed(arguments: argparse.Namespace, **changes: object) -> argparse.Namespace:
    return argparse.Namespace(**vars(arguments) | changes)


@contextmanager
def _rereadable(file: str) -> Iterator[str]:
    """The file itself, or a temporary copy of what comes through a pipe; errors still name the pipe."""
    if file != "-" and (os.path.isfile(file) or os.path.isdir(file) or not os.path.exists(file)):
        yield file
        return
    source, name = source_of(file), "standard input" if file == "-" else file
    with ExitStack() as stack:
        try:
            path = os.path.join(stack.enter_context(tempfile.TemporaryDirectory(prefix="mpegdc-")), "piped")
            with (
                open(source, "rb") if isinstance(source, str) else nullcontext(source) as pipe,
                open(path, "wb") as copy,
            ):
                shutil.copyfileobj(pipe, copy)
        except OSError as error:
            raise FileError(f"{name}: cannot keep a temporary copy: {error.strerror}") from error
        try:
            yield path
        except Error as error:
            raise type(error)(str(error).replace(path, name)) from error
