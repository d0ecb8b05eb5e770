"""A CSV table whose cells are found by their headings, and read as spreadsheets write them."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NoReturn

from mpegdc.errors import FormatError
from mpegdc.evaluation.labels import KIND_BY_SPELLING
from mpegdc.files.spreadsheets import THREE_ZEROS, find_header, frame_number, plain_words

# How R, pandas and databases write an empty cell.
_NO_VALUE = ("na", "n/a", "<na>", "nan", "null", "none")
_DECIMAL = re.compile(r"([0-9]{1,12}(?:\.[0-9]{0,30})?|\.[0-9]{1,30})([eE][+-]?[0-9]{1,2})? ?(%?)")
_CLOCK = re.compile(r"(?:([0-9]{1,4}):)?([0-9]{1,4}):([0-9]{1,2}(?:\.[0-9]{1,30})?)")
_FRAME_HEADINGS = (
    *("pre", "post", "solid first", "solid last"),
    *("start", "end", "pure start", "pure end"),
    *("start frame", "end frame"),
)


@dataclass(frozen=True)
class Row:
    """`cells` go by their headings, as `plain_words` spells those. An empty or absent cell gives None."""

    file: str
    line: str
    cells: dict[str, str]

    def __getitem__(self, heading: str) -> str:
        cell = self.cells.get(heading, "")
        return "" if cell.lower() in _NO_VALUE else cell

    def without(self, heading: str) -> "Row":
        return replace(self, cells=self.cells | {heading: ""})

    def refuse(self, cause: str) -> NoReturn:
        raise FormatError(f"{self.file}: {self.line}: {cause}")

    def frame(self, heading: str) -> int | None:
        if (number := frame_number(self[heading])) is None and self[heading]:
            self.refuse(f"{heading} must be a frame number, not {self[heading][:40]!r}")
        return number

    def number(self, heading: str) -> Fraction | None:
        if (number := _decimal(self[heading])) is None and self[heading]:
            self.refuse(f"{heading} must be a number, not {self[heading][:40]!r}")
        return number

    def seconds(self, heading: str) -> Fraction | None:
        if (seconds := _seconds(self[heading])) is None and self[heading]:
            self.refuse(f"{heading} must be seconds, such as 83.2 or 1:23.2, not {self[heading][:40]!r}")
        return seconds

    def differs_from(self, heading: str, seconds: Fraction, slack: Fraction) -> bool:
        """Whether the cell holds another time than this, even allowing for its rounding."""
        decimals = len(re.split("[.,]", f"{self[heading]}.")[1])
        own = _seconds(self[heading])
        return own is not None and abs(own - seconds) > slack + Fraction(1, 2 * 10**decimals)


def read_table(file: str, text: str, signs: Sequence[set[str]]) -> tuple[set[str], list[Row]] | None:
    """The headings and the rows below them; None if no line has all the headings of one of `signs`."""
    if "\0" in text:
        return None
    try:
        if not (header := find_header(text, lambda headings: any(sign <= set(headings) for sign in signs))):
            return None
        body = [_row(file, line, header.headings, cells) for line, cells in header.rows if _has_data(cells)]
    except csv.Error as error:
        raise FormatError(f"{file}: malformed CSV: {error}") from None
    return set(header.headings), _without_three_decimals(body)


def _has_data(cells: list[str]) -> bool:
    """Notes, totals and a repeated header have none."""
    filled = [cell for cell in cells if cell]
    if any(plain_words(cell) in KIND_BY_SPELLING for cell in filled[:1]):
        return True
    has_numbers = any(_seconds(cell) is not None or frame_number(cell) is not None for cell in filled)
    is_mistyped = len(filled) > 1 and any(cell[0].isdigit() for cell in filled)
    return (has_numbers or is_mistyped) and plain_words(filled[0]) not in ("total", "sum")


def _row(file: str, line: int, headings: list[str], cells: list[str]) -> Row:
    # Of two columns with one heading, the first counts.
    row = Row(file, f"line {line}", dict(reversed(list(zip(headings, cells, strict=False)))))
    if len(cells) > len(headings) and cells[len(headings)].isdigit():
        row.refuse("more numbers than headings; write 1,234 as 1234, and 0,5 as 0.5")
    return row


def _without_three_decimals(rows: list[Row]) -> list[Row]:
    """One frame number of 12.000 is twelve thousand. Where all look so, they have three decimals."""
    numbers = [row[heading] for row in rows for heading in _FRAME_HEADINGS if row[heading]]
    if len(numbers) > 1 and all(map(THREE_ZEROS.fullmatch, numbers)):
        for row in rows:
            row.cells.update({heading: row[heading][:-4] for heading in _FRAME_HEADINGS})
    return rows


def _decimal(text: str) -> Fraction | None:
    if match := _DECIMAL.fullmatch(text.lstrip("'+").replace(",", ".")):
        return Fraction(match[1] + (match[2] or "")) / (100 if match[3] else 1)
    return None


def _seconds(text: str) -> Fraction | None:
    if match := _CLOCK.fullmatch(text.lstrip("'").replace(",", ".")):
        return int(match[1] or 0) * 3600 + int(match[2]) * 60 + Fraction(match[3])
    return _decimal(text.removesuffix("s"))
