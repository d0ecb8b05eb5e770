"""`kind,pre,post` tables, as people and spreadsheets save them."""

import csv
from collections.abc import Iterator
from itertools import islice

from mpegdc.errors import FormatError
from mpegdc.evaluation.labels import (
    KIND_BY_SPELLING,
    Entry,
    Labels,
    NotLabelsError,
    build_labels,
)
from mpegdc.files.spreadsheets import (
    DELIMITERS,
    LINES_BEFORE_HEADER,
    Rows,
    find_header,
    frame_number,
    plain_words,
    rows_of,
)

_DELIMITERS = f"{DELIMITERS} "
_HEADINGS = (("kind", "type"), ("pre", "prefnum", "pre frame"), ("post", "postfnum", "post frame"))


def parse_csv(file: str, text: str) -> Labels:
    if "\0" in text:
        raise NotLabelsError(f"{file}: not a text file; labels are CSV, TRECVID XML or JSON")
    try:
        delimiter, columns, first_line = _layout(file, text)
        return build_labels(file, _entries(file, rows_of(text, delimiter), columns, first_line))
    except csv.Error as error:
        raise FormatError(f"{file}: malformed CSV: {error}") from None


def _layout(file: str, text: str) -> tuple[str, list[int], int]:
    """The delimiter, the columns of kind, pre and post, and the first line of the table."""
    if header := find_header(text, _header_columns, _DELIMITERS):
        return header.delimiter, _header_columns(header.headings), header.line
    for delimiter in _DELIMITERS:
        # Without a header, only a title may come first: other headings may mean other columns.
        for line, cells in islice(rows_of(text, delimiter), LINES_BEFORE_HEADER):
            if len(cells) >= 3 and plain_words(cells[0]) in KIND_BY_SPELLING and frame_number(cells[1]) is not None:
                return delimiter, [0, 1, 2], line
            if len(cells) >= 3:
                break
    cause = "no header" if text.strip() else "empty"
    raise NotLabelsError(f"{file}: {cause}; expected CSV with the header kind,pre,post, or XML or JSON")


def _header_columns(cells: list[str]) -> list[int]:
    """Returns the columns of kind, pre and post, or none if this is no header."""
    words = [plain_words(cell) for cell in cells]
    columns = [next((words.index(name) for name in names if name in words), -1) for names in _HEADINGS]
    return [] if -1 in columns else columns


def _entries(file: str, rows: Rows, columns: list[int], first_line: int) -> Iterator[Entry]:
    width = 0
    for line, cells in rows:
        if line < first_line:
            continue
        if _header_columns(cells) == columns:
            width = len(cells)
            continue
        kind, pre, post = (cells[column] if column < len(cells) else "" for column in columns)
        is_note = not any(map(str.isdigit, kind + pre + post)) and plain_words(kind) not in KIND_BY_SPELLING
        if is_note or plain_words(kind) in ("total", "sum"):
            continue
        if width and len(cells) > width and cells[width].isdigit():
            raise FormatError(f"{file}: line {line}: more numbers than headings; write 1,234 as 1234")
        yield Entry(f"line {line}", kind, pre, post)
