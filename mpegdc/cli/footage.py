"""What the commands share that need both a result and the video's pictures."""

import argparse
import os
import re
import shutil
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, nullcontext
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from mpegdc.cli import options
from mpegdc.cli.inputs import analysis_of, is_saved, source_of
from mpegdc.errors import Error, FileError, MissingFileError, OptionError
from mpegdc.files.output import check_output
from mpegdc.files.safe_text import counted, some_names
from mpegdc.files.text_input import as_file_name, as_text

if TYPE_CHECKING:
    from mpegdc.readers.batch import Batch
    from mpegdc.results.analysis import Analysis

# File systems take 255 bytes, and numbers and an extension are still to come.
_LONGEST_STEM_BYTES = 200
_MOST_NAMED = 50


class Subject(NamedTuple):
    """`video` has the paths of its parts, which can be read again and again; no output may replace `inputs`."""

    analysis: "Analysis"
    video: tuple[str, ...]
    inputs: tuple[str, ...]
    was_saved: bool


def add_subject(parser: argparse.ArgumentParser) -> None:
    options.add_file(parser)
    parser.add_argument("--video", metavar="VIDEO", help="with a saved result: the video, if it has moved")


@contextmanager
def subject_of(
    arguments: argparse.Namespace, *, observers: Sequence[Callable[["Batch"], None]] = ()
) -> Iterator[Subject]:
    """Analyse or load `arguments.file`. Observers see the frames only if it is analysed."""
    files = options.files(arguments)
    with ExitStack() as stack:
        path = stack.enter_context(_rereadable(arguments.file))
        if not is_saved(path):
            if arguments.video:
                raise OptionError(f"{arguments.file}: --video goes with a saved result, and this is none")
            analysis = analysis_of(_changed(arguments, file=path), observers=observers)
            name = "stdin" if arguments.file == "-" else arguments.file
            yield Subject(replace(analysis, source=name), (path, *files[1:]), tuple(files), False)
            return
        # A result does not say which stream it is of, so here --stream may come with one. Parts belong to --video.
        parts = [] if arguments.video else files[1:]
        analysis = analysis_of(_changed(arguments, file=path, more_files=parts, video_stream=None))
        if arguments.video:
            videos = [arguments.video, *files[1:]]
        else:
            videos = [_find_video(name, arguments.file) for name in analysis.parts or [analysis.source]]
        paths = tuple(stack.enter_context(_rereadable(video)) for video in videos)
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


def _find_video(name: str, result: str) -> str:
    name, folder = as_file_name(name), os.path.dirname(result)
    for path in (name, os.path.join(folder, name), os.path.join(folder, os.path.basename(name))):
        if os.path.isfile(path):
            return os.path.join(os.curdir, path) if path == "-" else path
    raise MissingFileError(f"{result}: its video, {name}, is not there: give it with --video")


def check_folder(folder: str) -> None:
    """Refuse before any long work what cannot be a folder."""
    if folder == "-":
        raise OptionError("several files cannot go to standard output: give -o a folder")
    if os.path.exists(folder) and not os.path.isdir(folder):
        raise FileError(f"{folder}: cannot write: the name of a folder is needed, not of a file")


def shot_paths(subject: Subject, folder: str, endings: Sequence[str]) -> list[list[str]]:
    """For each shot, a path per ending, such as FOLDER/news-001.mp4. The folder is made; no path is an input."""
    try:
        os.makedirs(folder, exist_ok=True)
    except OSError as error:
        raise FileError(f"{folder}: cannot make the folder: {(error.strerror or str(error)).lower()}") from error
    stem, count = _stem(subject), len(subject.analysis.shots)
    digits = max(3, len(str(count)))
    paths = [
        [os.path.join(folder, f"{stem}-{number:0{digits}}{ending}") for ending in endings]
        for number in range(1, count + 1)
    ]
    for shot in paths:
        for path in shot:
            check_output(path, inputs=subject.inputs, media=True)
    return paths


def leftovers(subject: Subject, folder: str, paths: Sequence[Sequence[str]], endings: str) -> Iterator[str]:
    """A warning that names the files of an earlier run which lie among `paths`. `endings` is a regular expression."""
    ours = {os.path.basename(path) for shot in paths for path in shot}
    pattern = re.compile(rf"{re.escape(_stem(subject))}-[0-9]{{3,}}{endings}")
    try:
        others = sorted(name for name in os.listdir(folder) if pattern.fullmatch(name) and name not in ours)
    except OSError:  # A folder may take files and yet not be readable.
        return
    if others:
        names = some_names(others, _MOST_NAMED)
        yield f"{folder}: still holds {counted(len(others), 'file')} of an earlier run, not of this one: {names}"


def _stem(subject: Subject) -> str:
    stem = os.path.splitext(os.path.basename(as_text(subject.analysis.source)))[0]
    stem = re.sub(r'^[-.]|[\0-\x1f\x7f<>:"\\|?*\ud800-\udfff]', "_", stem)
    return as_file_name(stem.encode()[:_LONGEST_STEM_BYTES].decode(errors="ignore"))
