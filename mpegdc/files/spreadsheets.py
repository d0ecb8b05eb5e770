"""Rows, headings and numbers, as people and spreadsheets write them in CSV."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

Rows = Iterator[tuple[int, list[str]]]

DELIMITERS = ",;\t|"
LINES_BEFORE_HEADER = 50
# A row may begin with a colour, such as #000000.
_COMMENT = re.compile(r"\s*#(?![0-9a-fA-F]{6}[,;\t|])")
_WHOLE_NUMBER = re.compile(r"([+-]?\d{1,12})(?:[.,](?:0{1,2}|0{4,}))?")
_EXPONENT_NUMBER = re.compile(r"\d(?:\.\d{1,20})?[eE]\+?0?\d")
THREE_ZEROS = re.compile(r"\s*(\d+)[.,]000\s*")
_GROUPED_NUMBER = re.compile(r"[1-9]\d{0,2}([,.' \u00a0\u202f\u2019])\d{3}(?:\1\d{3}){0,2}")


def rows_of(text: str, delimiter: str) -> Rows:
    """Each row that is neither blank nor a comment, with its line number."""
    text = re.sub(r"\r+\n|\r", "\n", text)
    lines = ("\n" if _COMMENT.match(line) else line for line in io.StringIO(text))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    for row in reader:
        cells = [cell.strip() for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield reader.line_num, cells


class Header(NamedTuple):
    """The line that names a table's columns. `headings` are as `plain_words` spells them, and `rows` come after it."""

    delimiter: str
    line: int
    headings: list[str]
    rows: Rows


def find_header(text: str, is_header: Callable[[list[str]], object], delimiters: str = DELIMITERS) -> Header | None:
    """Returns the first of the opening lines whose headings pass a test, with whichever delimiter makes them do so."""
    for delimiter in delimiters:
        rows = rows_of(text, delimiter)
        for line, cells in islice(rows, LINES_BEFORE_HEADER):
            if is_header(headings := [plain_words(cell) for cell in cells]):
                return Header(delimiter, line, headings, rows)
    return None


def plain_words(text: str) -> str:
    plain = unicodedata.normalize("NFKC", text).casefold()
    return " ".join(re.split(r"[\s_-]+", plain)).strip(" '.")


def frame_number(text: str) -> int | None:
    """Reads 1234 also as spreadsheets write it: 1234.0, 1.234E+03, 1,234 or, since frames are whole, 1.234."""
    text = text.strip().lstrip("'")
    if whole := _WHOLE_NUMBER.fullmatch(text):
        return int(whole[1])
    if grouped := _GROUPED_NUMBER.fullmatch(text):
        return int(text.replace(grouped[1], ""))
    if _EXPONENT_NUMBER.fullmatch(text) and float(text).is_integer():
        return int(float(text))
    return None
