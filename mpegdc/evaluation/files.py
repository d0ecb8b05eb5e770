"""Reading a file of labels or results, in whichever form its content shows."""

import os
from dataclasses import replace

from mpegdc.errors import FormatError
from mpegdc.evaluation.csv_labels import parse_csv
from mpegdc.evaluation.labels import Entry, Labels, NotLabelsError, build_labels
from mpegdc.evaluation.xml_labels import parse_xml
from mpegdc.files.spreadsheets import frame_number
from mpegdc.files.text_input import read_text
from mpegdc.results.saved import outline_of


def read_labels(path: str | os.PathLike[str]) -> Labels:
    """Read one video's transitions from `kind,pre,post` CSV, TRECVID XML or a saved JSON result."""
    videos = read_videos(path)
    if len(videos) != 1:
        raise FormatError(f"{os.fspath(path)}: holds the transitions of {len(videos)} videos, where one is needed")
    return videos[0]


def read_videos(path: str | os.PathLike[str], run: str | None = None) -> list[Labels]:
    file = os.fspath(path)
    text = read_text(file)
    first = text.lstrip()[:1]
    if first == "<":
        return parse_xml(file, text, run)
    return [_parse_json(file, text) if first == "{" else parse_csv(file, text)]


def _parse_json(file: str, text: str) -> Labels:
    try:
        outline = outline_of(text)
    except FormatError as error:
        raise FormatError(f"{file}: {error}") from None
    if outline is None:
        raise NotLabelsError(f"{file}: has no list of transitions")
    entries = (Entry(f"transition {number}", *cells) for number, cells in enumerate(outline.transitions, 1))
    start = frame_number(outline.start)
    labels = build_labels(file, entries, video=outline.source, frames=None if start else frame_number(outline.frames))
    if start:
        return replace(labels, warnings=(*labels.warnings, f"{file}: nothing was analysed before frame {start}"))
    return labels
