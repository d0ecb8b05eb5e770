"""Reads a labelled folder: manifest.tsv, and for each video that it names a `kind,pre,post` file."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from mpegdc.errors import FormatError, MissingFileError
from mpegdc.evaluation.files import read_labels
from mpegdc.files.spreadsheets import find_header, frame_number, plain_words
from mpegdc.files.text_input import read_text

VIDEO_SUFFIXES = (".mpg", ".mpeg", ".m1v", ".m2v", ".ts", ".vob", ".mp4", ".mkv", ".mov", ".avi", ".webm")


class Span(NamedTuple):
    """A label or a detection. Labels may also be of kind `other` (an unnamed effect) or `ignore` (not scored)."""

    kind: str
    pre: int
    post: int
    straight: bool = False


def read_columns(path: Path, headings: Sequence[str]) -> list[list[str]] | None:
    """The cells under `headings`, a list for each row that has any; None if no line holds all the headings."""
    if not (header := find_header(read_text(path), set(headings).issubset)):
        return None
    columns = [header.headings.index(heading) for heading in headings]
    body = (cells for _, cells in header.rows if list(map(plain_words, cells)) != header.headings)
    return [[cells[column] if column < len(cells) else "" for column in columns] for cells in body]


def read_manifest(folder: Path) -> dict[str, int]:
    """The number of frames of each video, by name."""
    path = folder / "manifest.tsv"
    lengths = {}
    for name, cell in read_columns(path, ("id", "frames")) or ():
        if (frames := frame_number(cell)) is None:
            raise FormatError(f"{path}: the frames of {name!r} are not a number: {cell!r}")
        lengths[name] = frames
    if not lengths:
        raise FormatError(f"{path}: no videos under the headings id and frames")
    return lengths


def find_video(folder: Path, name: str) -> Path:
    for suffix in VIDEO_SUFFIXES:
        if (path := folder / f"{name}{suffix}").is_file():
            return path
    raise MissingFileError(f"{folder}: there is no video named {name}")


def read_spans(path: Path) -> list[Span]:
    """A `kind,pre,post` file. A wipe is straight if a `style` column says so."""
    labels = read_labels(path)
    for warning in labels.warnings:
        print(warning, file=sys.stderr)
    styles = read_columns(path, ("pre", "style")) or ()
    straight = {frame_number(pre) for pre, style in styles if style.lower() == "straight"}
    spans = [Span(label.kind, label.pre, label.post, label.pre in straight) for label in labels.transitions]
    return spans + [Span("ignore", first, last) for first, last in labels.ignored]
