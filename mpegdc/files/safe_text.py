"""Text from users and files, made safe for where it is written; and times as people read them."""

import re
from collections.abc import Sequence
from fractions import Fraction

# Controls, line separators, overrides of the writing direction, and what UTF-8 or XML cannot hold.
_UNSAFE = (
    range(0x20),
    range(0x7F, 0xA0),
    range(0x2028, 0x202F),
    range(0x2066, 0x206A),
    range(0xD800, 0xE000),
    range(0xFFFE, 0x10000),
)
# What one file system or another forbids in a name.
FORBIDDEN_IN_NAMES = r'[\0-\x1f\x7f<>:"/\\|?*\ud800-\udfff]'
# File systems take 255 bytes, and numbers and an extension are still to come.
_LONGEST_STEM_BYTES = 200


def printable(text: str) -> str:
    r"""One line of valid Unicode that does nothing in a terminal: the rest is spelled out, as `\n` or `\xff`."""
    return text if text.isprintable() else "".join(map(_spell, text))


def _spell(character: str) -> str:
    code = ord(character)
    if 0xDC80 <= code <= 0xDCFF:  # How Python holds a byte of a file name that is not UTF-8.
        return f"\\x{code - 0xDC00:02x}"
    return ascii(character)[1:-1] if any(code in unsafe for unsafe in _UNSAFE) else character


def csv_cell(text: str) -> str:
    """`printable`, and with an apostrophe in front if a spreadsheet would take it for a formula. Not yet quoted."""
    text = printable(text)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def safe_stem(text: str) -> str:
    """The start of a file's name that is valid on any system, is not hidden, and looks like no option."""
    stem = re.sub(f"^[-.]|{FORBIDDEN_IN_NAMES}", "_", text)
    return stem.encode()[:_LONGEST_STEM_BYTES].decode(errors="ignore")


def looks_like_json(head: bytes) -> bool:
    """Whether these first bytes open a JSON object, in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""
    return re.match(rb'(?:\xef\xbb\xbf|\xff\xfe|(?:\0\0)?\xfe\xff)?[\s\0]*\{[\s\0]*["}]', head) is not None


def hex_colour(colour: tuple[int, int, int]) -> str:
    return "#{:02x}{:02x}{:02x}".format(*colour)


def clock(seconds: Fraction | float, decimals: int = 3) -> str:
    """HH:MM:SS.mmm, rounded to the nearest."""
    whole, part = divmod(round(seconds * 10**decimals), 10**decimals)
    return f"{whole // 3600:02}:{whole // 60 % 60:02}:{whole % 60:02}.{part:0{decimals}}"


def counted(number: int, noun: str) -> str:
    """As "1 cut", "1,200 frames" or "2 flashes"."""
    return f"{number:,} {noun}{'' if number == 1 else 'es' if noun.endswith('sh') else 's'}"


def some_names(names: Sequence[str], most: int = 5) -> str:
    """As "a, b, c", with ", ..." for those beyond the first few."""
    return ", ".join(names[:most]) + (", ..." if len(names) > most else "")
