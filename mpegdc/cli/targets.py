"""Which format goes to which output of the main command, and with which options."""

import argparse
import os
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from mpegdc.errors import OptionError
from mpegdc.results.formats import FORMATS

_IMPLIED = {entry.extension: name for name, entry in FORMATS.items() if entry.implied}
_OPTIONS = sorted({option for entry in FORMATS.values() for option in entry.options})
# For extensions that promise something else than the table.
_ADVICE = {
    ".html .htm .pdf": "for a page, use `mpegdc report`",
    ".xml": "give --format fcp7 for Premiere and Resolve, fcpxml for Final Cut Pro, or trecvid",
    ".xlsx .xls .ods .tsv .numbers": "for a spreadsheet, write a .csv file, with --format csv or shots-csv",
    ".srt .ass .ssa .sub": "give --format webvtt for chapters, or aegisub for timing subtitles",
    ".mp4 .mkv .mov .avi .webm .mpg .mpeg .ts .m4v .mxf": "for a video of each shot, use `mpegdc split`",
    ".jpg .jpeg .png .webp .gif": "for pictures, use `mpegdc thumbnails`",
    ".npz .npy": "for arrays, use `mpegdc extract`",
    ".yaml .yml .ndjson": "give --format json or jsonl",
    ".aaf .prproj .drp .fcpxmld": "for an editor, give --format fcp7, fcpxml, otio or edl",
    ".qpfile": "give --format qpfile",
    ".webvtt": "give --format webvtt",
    ".ffmeta": "give --format ffmetadata",
}


class Target(NamedTuple):
    """A `path` of None is standard output."""

    path: str | None
    format: str
    options: dict[str, Any]


def targets_of(arguments: argparse.Namespace) -> list[Target]:
    paths: Sequence[str | None] = arguments.output or [None]
    formats = arguments.format or [_IMPLIED.get(_extension(path), "table") for path in paths]
    if len(paths) == 1:
        formats = formats[-1:]
    if len(formats) != len(paths):
        raise OptionError("with several outputs, give a --format for each -o, in the same order, or none at all")
    places = [path if path in (None, "-") else os.path.normcase(os.path.realpath(str(path))) for path in paths]
    for path, place in zip(paths, places, strict=True):
        if places.count(place) > 1:
            raise OptionError(f"{path}: is given as an output twice")
    given = {name: getattr(arguments, name) for name in _OPTIONS if getattr(arguments, name) is not None}
    for name in given:
        _check_use(name, formats, [format for format, entry in FORMATS.items() if name in entry.options])
    if arguments.per_frame:
        _check_use("per_frame", formats, ["json", "frames"])
    return [
        Target(path, format, {name: value for name, value in given.items() if name in FORMATS[format].options})
        for path, format in zip(paths, formats, strict=True)
    ]


def misleading_names(arguments: argparse.Namespace) -> Iterator[str]:
    """A warning for each output that gets the table although its name promises something else."""
    for path in [] if arguments.format else arguments.output or []:
        for extensions, advice in _ADVICE.items():
            if _extension(path) in extensions.split():
                yield f"{path}: this gets the plain table, whatever its name says; {advice}"


def _extension(path: str | None) -> str:
    return os.path.splitext(path or "")[1].lower()


def _check_use(option: str, formats: Sequence[str], takers: Sequence[str]) -> None:
    if not set(formats) & set(takers):
        flag = f"--{option.replace('_', '-')}"
        raise OptionError(f"{flag} does nothing for the format {' or '.join(formats)}: it is for {', '.join(takers)}")
