"""The options that commands share, defined once so that they mean the same in each.

`add_reading` goes with `reading`, which gives keywords for `mpegdc.open`; `add_detection` includes it and goes with
`detection`, which gives keywords for `mpegdc.detect`.
"""

import argparse
import math
import os
import re
from collections.abc import Callable
from typing import Any

from mpegdc.detectors.registry import METHODS
from mpegdc.errors import FileError, OptionError
from mpegdc.files.safe_text import some_names
from mpegdc.files.text_input import SPREADSHEET_EXTENSIONS
from mpegdc.results.frame_rates import parse_frame_rate
from mpegdc.results.position_parsing import parse_position

READING_DEFAULTS: dict[str, Any] = {
    "engine": "auto",
    "threads": None,
    "video_stream": None,
    "strict": False,
    "frame_rate": None,
}
DETECTION_DEFAULTS: dict[str, Any] = {
    **READING_DEFAULTS,
    "method": "auto",
    "sensitivity": 0.5,
    "min_shot_length": None,
    "crop": None,
    "start": None,
    "end": None,
}


def add_file(parser: argparse.ArgumentParser, *, saved: bool = True, force: str = "") -> None:
    """Adds the input, as `arguments.file`. `force` goes on with the help of --force, if that does more."""
    what = "a video, a saved JSON result, or a CSV list of cuts" if saved else "a video"
    parser.add_argument("file", metavar="FILE", help=f"{what}; - is standard input")
    parser.add_argument("more_files", nargs="*", default=[], metavar="PART", help="with --join: its further parts")
    parser.add_argument("--join", action="store_true", help="read the files as one video, such as a DVD's VOB files")
    if saved:
        parser.add_argument("--video", help="the video of a list of cuts; or of a saved result, if it has moved")
        parser.add_argument("--force", action="store_true", help=f"use a video that does not match the result{force}")


def files(arguments: argparse.Namespace) -> list[str]:
    names = [arguments.file, *arguments.more_files]
    for name in filter(os.path.isdir, names):
        raise FileError(
            f"{name}: is a directory, not a video: use `mpegdc scan` for the videos in it, "
            f"or a pattern such as {os.path.join(name, '%05d.png')} for numbered images"
        )
    if len(names) > 1 and not arguments.join:
        raise OptionError(f"several files ({some_names(names)}): {_use_of_several(names)}")
    if len(names) > 1 and "-" in names:
        raise OptionError("standard input cannot be joined to files: pipe them all in, one after another")
    return names


def _use_of_several(names: list[str]) -> str:
    from mpegdc.readers.sources.image_names import CODEC_BY_EXTENSION, HOW_TO_NAME

    extensions = [os.path.splitext(name)[1].lower() for name in names]
    if set(extensions) <= CODEC_BY_EXTENSION.keys() - {".gif"}:
        return HOW_TO_NAME
    if len(names) == 2 and sum(extension in (".json", *SPREADSHEET_EXTENSIONS) for extension in extensions) == 1:
        return "give an output with -o, or the video of a result with --video"
    return "give --join if they are parts of one video, or use `mpegdc scan`"


def inputs(arguments: argparse.Namespace) -> list[str]:
    """The files that were named, which no output may replace."""
    return [*files(arguments), *filter(None, [arguments.video])]


class _Once(argparse.Action):
    """A second value would push the first aside in silence."""

    def __call__(self, parser: argparse.ArgumentParser, given: argparse.Namespace, value: Any, *_flag: Any) -> None:
        if getattr(given, self.dest) not in (None, value):
            raise argparse.ArgumentError(self, "this command has only one output")
        setattr(given, self.dest, value)


def add_output(
    parser: argparse.ArgumentParser,
    *,
    metavar: str = "OUT",
    help: str = "write here instead of to standard output",
    required: bool = False,
) -> None:
    parser.add_argument("-o", "--output", action=_Once, metavar=metavar, required=required, help=help)


def add_quiet(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-q", "--quiet", action="store_true", help="show no progress and no warnings")


def add_reading(parser: argparse.ArgumentParser, *, images: bool = True) -> None:
    """--engine, --threads, --stream, --frame-rate, --strict and --quiet."""
    add_quiet(parser)
    add = parser.add_argument_group("reading").add_argument
    add("--engine", choices=("auto", "native", "pyav"), help="auto reads MPEG-1/2 natively and the rest with PyAV")
    add("--threads", type=whole_number(1), metavar="N", help="use at most N cores (default: all)")
    add(
        "--stream",
        dest="video_stream",
        type=whole_number(0),
        metavar="N",
        help="which of several video streams, from 0 (default: the main one)",
    )
    if images:
        add("--frame-rate", type=_frame_rate, metavar="RATE", help="of numbered images, given as in frames/%%05d.png")
    add("--strict", action="store_true", help="make damage an error instead of a warning")
    parser.set_defaults(**READING_DEFAULTS)


def add_detection(parser: argparse.ArgumentParser, *, images: bool = True) -> None:
    """All of `add_reading`, and --method, --sensitivity, --min-shot-length, --crop, --start and --end."""
    add_reading(parser, images=images)
    add = parser.add_argument_group(
        "detection", "TIME is frames (250), seconds (10s) or timecode (00:00:10.000, 00:00:10:00)."
    ).add_argument
    add("--method", choices=METHODS, metavar="NAME", help=f"{', '.join(METHODS)} (default: auto)")
    add("--sensitivity", type=number_between(0, 1), metavar="S", help="0 to 1; higher finds more (default: 0.5)")
    add("--min-shot-length", type=position, metavar="TIME", help="drop transitions that make a shorter shot")
    add("--crop", type=_rectangle, metavar="W:H:X:Y", help="look only at this part, in pixels, as FFmpeg's crop")
    add("--start", type=position, metavar="TIME", help="begin here; frame numbers and times stay the file's")
    add("--end", type=position, metavar="TIME", help="stop before this")
    parser.set_defaults(**DETECTION_DEFAULTS)


def reading(arguments: argparse.Namespace) -> dict[str, Any]:
    return {name: getattr(arguments, name) for name in READING_DEFAULTS}


def detection(arguments: argparse.Namespace) -> dict[str, Any]:
    return {name: getattr(arguments, name) for name in DETECTION_DEFAULTS}


def among(arguments: argparse.Namespace, names: str) -> dict[str, Any]:
    """The options with these names, as keywords for the library."""
    return {name: getattr(arguments, name) for name in names.split()}


def whole_number(least: int, most: int | None = None) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not re.fullmatch(r"\d{1,9}", text) or not least <= int(text) <= (most or math.inf):
            span = f"of {least} or more" if most is None else f"from {least} to {most}"
            raise argparse.ArgumentTypeError(f"{text!r} is not a whole number {span}")
        return int(text)

    return parse


def number_between(least: float, most: float) -> Callable[[str], float]:
    def parse(text: str) -> float:
        try:
            number = float(text)
        except ValueError:
            number = math.nan
        if not least <= number <= most:
            raise argparse.ArgumentTypeError(f"{text!r} is not a number from {least:g} to {most:g}")
        return number

    return parse


def checked(check: Callable[[str], str]) -> Callable[[str], str]:
    """Makes argparse show the message of a check's `OptionError`."""

    def parse(text: str) -> str:
        try:
            return check(text)
        except OptionError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return parse


@checked
def position(text: str) -> str:
    """Checked, but left as text: its meaning may depend on the video's frame rate."""
    parse_position(text)
    return text


@checked
def _frame_rate(text: str) -> str:
    return str(parse_frame_rate(text))


def _rectangle(text: str) -> tuple[int, ...]:
    match = re.fullmatch(":".join([r"(\d{1,9})"] * 4), text)
    if not match or not int(match[1]) or not int(match[2]):
        raise argparse.ArgumentTypeError(f"{text!r} is not WIDTH:HEIGHT:LEFT:TOP in pixels, such as 352:200:0:20")
    return tuple(map(int, match.groups()))
