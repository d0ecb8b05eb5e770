"""From a command's FILE to an `Analysis`, whether it is a video, a saved result or a list of cuts."""

import argparse
import io
import os
import sys
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, BinaryIO

from mpegdc.cli import options
from mpegdc.cli.console import ProgressBar, warn
from mpegdc.errors import FileError, FormatError, OptionError
from mpegdc.files.safe_text import looks_like_json
from mpegdc.files.text_input import SPREADSHEET_EXTENSIONS

if TYPE_CHECKING:
    from mpegdc.readers.batch import Batch
    from mpegdc.results.analysis import Analysis

_SNIFFED_BYTES = 256
_COMMENTS = (b"//", b"/*", b"#", b"```")


def source_of(file: str) -> str | BinaryIO:
    """FILE as the library takes it: "-" is standard input."""
    if file != "-":
        return file
    if sys.stdin is None or sys.stdin.isatty():
        raise FileError("standard input: nothing is piped in")
    return sys.stdin.buffer


def joined_source(arguments: argparse.Namespace) -> str | list[str] | BinaryIO:
    """Likewise, with the parts that --join adds."""
    names = options.files(arguments)
    if len(names) == 1:
        return source_of(names[0])
    for name in filter(is_saved, names):
        raise OptionError(f"{name}: this is a saved result, and only parts of a video can be joined")
    return names


def is_saved(source: str | list[str] | BinaryIO) -> bool:
    """Whether it begins as a JSON object does. It consumes nothing, so a FIFO given by name counts as a video."""
    try:
        if isinstance(source, str):
            if not os.path.isfile(source):
                return False
            with open(source, "rb") as file:
                head = file.read(_SNIFFED_BYTES)
        else:
            head = source.peek(_SNIFFED_BYTES)[:_SNIFFED_BYTES] if isinstance(source, io.BufferedReader) else b""
    except OSError:
        return False  # The reader will name the cause.
    # With a comment or a fence in front it is no JSON, but the reader of results can say so best.
    is_spoilt = isinstance(source, str) and source.lower().endswith(".json") and head.lstrip().startswith(_COMMENTS)
    return looks_like_json(head) or is_spoilt


def is_stored(arguments: argparse.Namespace) -> bool:
    """Whether FILE is a saved result or a list of cuts, and no video."""
    file: str = arguments.file
    if arguments.video:
        return True
    return (file.lower().endswith(SPREADSHEET_EXTENSIONS) and len(options.files(arguments)) == 1) or is_saved(
        joined_source(arguments)
    )


def analysis_of(
    arguments: argparse.Namespace,
    *,
    observers: Sequence[Callable[["Batch"], None]] = (),
    per_frame: bool = False,
    frame_map: bool = False,
) -> "Analysis":
    """Analyse or load `arguments.file`, with progress and warnings. The parser needs `add_file` and `add_detection`.

    Observers see each batch that the detector sees, in the same pass; with a stored result they see none.
    With `frame_map`, the result has one if the video had to be read.
    """
    if is_stored(arguments):
        analysis = _loaded(arguments, frame_map=frame_map)
        if per_frame and analysis.per_frame is None:
            raise FormatError(
                f"{arguments.file}: has no measurements of frames: give the video, or save a result with --per-frame"
            )
    else:
        from mpegdc.pipeline import analyse
        from mpegdc.settings import Settings

        with ProgressBar(quiet=arguments.quiet) as progress:
            settings = Settings(**options.detection(arguments), per_frame=per_frame)
            analysis = analyse(
                joined_source(arguments), settings, progress=progress, observers=observers, frame_map=frame_map
            )
    if not arguments.quiet:
        warn(analysis.warnings)
    return analysis


def _loaded(arguments: argparse.Namespace, *, frame_map: bool) -> "Analysis":
    """Files that are joined belong to --video."""
    from mpegdc.files.sniffing import holds_media
    from mpegdc.importing.loading import load_with
    from mpegdc.settings import Settings

    file, *parts = options.files(arguments)
    source = source_of(file)
    if arguments.video and os.path.isfile(file) and holds_media(file):
        raise OptionError(f"{file}: --video goes with a saved result or a list of cuts, and this is a video")
    if arguments.video == "-":
        raise OptionError("--video needs the name of a file here; pipe in the result or the list instead")
    # The video of a list is read, so the options for reading have their use.
    allowed = ["threads"] if is_saved(source) else options.READING_DEFAULTS
    for name, value in options.detection(arguments).items():
        if name not in allowed and value != options.DETECTION_DEFAULTS[name]:
            option = "--" + name.removeprefix("video_").replace("_", "-")
            raise OptionError(f"{file}: {option} cannot change a saved result or a list: give the video instead")
    video = [arguments.video, *parts] if arguments.video else None
    with ProgressBar(quiet=arguments.quiet) as progress:
        return load_with(
            source, video, Settings(**options.reading(arguments)), progress, force=arguments.force, frame_map=frame_map
        )
