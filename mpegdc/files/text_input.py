"""Reading text files that people wrote, in whichever encoding their editor chose."""

import codecs
import os
from typing import BinaryIO

from mpegdc.errors import FileError, FormatError, LimitError, MissingFileError
from mpegdc.limits import MAX_LABEL_FILE_BYTES

SPREADSHEET_EXTENSIONS = (".csv", ".tsv")
# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: str | os.PathLike[str], *, limit: int | None = MAX_LABEL_FILE_BYTES) -> str:
    """The text of a file. Bytes that are not UTF-8 become surrogates, as they do in file names."""
    name = os.fspath(path)
    try:
        with open(name, "rb") as file:
            return read_open_text(file, name, limit=limit)
    except FileNotFoundError:
        raise MissingFileError(f"{name}: no such file") from None
    except OSError as error:
        raise FileError(f"{name}: {error.strerror}") from None


def read_open_text(file: BinaryIO, name: str, *, limit: int | None = MAX_LABEL_FILE_BYTES) -> str:
    data = bytearray()
    while chunk := file.read(1 << 16):
        data += chunk
        if limit and len(data) > limit:
            raise LimitError(f"{name}: larger than the limit of {limit >> 20} MiB for labels and lists")
    encoding = _wide_encoding(bytes(data[:64]))
    try:
        text = data.decode(encoding) if encoding else data.decode("utf-8", "surrogateescape")
    except UnicodeDecodeError:
        raise FormatError(f"{name}: not a text file") from None
    # DOS tools end a file with Ctrl-Z, and files joined with `cat` keep their byte-order marks.
    return text.replace("\ufeff", "").rstrip("\x1a")


def as_file_name(text: str) -> str:
    """A path that was read from a file, fit for opening. What the file system's encoding lacks is taken as UTF-8."""
    try:
        os.fsencode(text)
    except UnicodeEncodeError:
        return os.fsdecode(text.encode("utf-8", "surrogateescape"))
    return text


def as_text(file_name: str) -> str:
    """The reverse of `as_file_name`: bytes that the file system's encoding could not read are tried as UTF-8."""
    try:
        return file_name.encode("utf-8", "surrogateescape").decode("utf-8", "surrogateescape")
    except UnicodeEncodeError:  # Windows allows half a surrogate pair in a name.
        return file_name


def _wide_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 4 and min(even, odd) == 0:
        return "utf-16-le" if odd else "utf-16-be"
    return None
