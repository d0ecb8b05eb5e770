"""Which files a pattern such as frames/%05d.png stands for."""

import os
import re
from itertools import pairwise

from mpegdc.errors import FileError, MissingFileError
from mpegdc.files.safe_text import counted, printable, safe_stem, some_names
from mpegdc.files.text_input import as_file_name, as_text

CODEC_BY_EXTENSION = {
    **{f".{name}": name for name in ("png", "webp", "tiff", "bmp", "dpx", "exr", "ppm", "pgm", "gif", "sgi")},
    **{".jpg": "mjpeg", ".jpeg": "mjpeg", ".tif": "tiff", ".tga": "targa", ".jp2": "jpeg2000", ".j2k": "jpeg2000"},
}
HOW_TO_NAME = "name numbered images by a pattern, as in frames/%05d.png, and give --frame-rate"
_NUMBER_MARK = re.compile(r"%0?([0-9]{0,2})d")


def is_pattern(path: str) -> bool:
    """Whether this is an image's name with one mark for a number. A file that has this very name comes first."""
    stem, extension = os.path.splitext(os.path.basename(path))
    return (
        len(_NUMBER_MARK.findall(stem)) == 1 and extension.lower() in CODEC_BY_EXTENSION and not os.path.lexists(path)
    )


def pattern_in(source: object) -> str | None:
    """The pattern that this path, or this list of one path, is."""
    path = source[0] if isinstance(source, list | tuple) and len(source) == 1 else source
    if isinstance(path, str | bytes | os.PathLike) and is_pattern(name := os.fsdecode(path)):
        return name
    return None


def stem_of(source: str) -> str:
    """A video's name without its folder and extension, fit for a file's name. Images may go by their folder."""
    stem = os.path.splitext(os.path.basename(source))[0]
    if is_pattern(source):
        stem = _NUMBER_MARK.sub("", stem).strip("-_. ") or os.path.basename(os.path.dirname(os.path.abspath(source)))
    return as_file_name(safe_stem(as_text(stem)) or "video")


class ImageNames:
    """The files that exist, in the order of their numbers, which may begin anywhere.

    Attributes:
        warnings: Of gaps in the numbers, and of files whose numbers are padded in another way.
    """

    def __init__(self, pattern: str) -> None:
        folder, name = os.path.split(pattern)
        before, digits, after = _NUMBER_MARK.split(name, maxsplit=1)
        numbered = re.compile(f"{re.escape(before)}([0-9]+){re.escape(after)}")
        by_number, others = {}, []
        for entry in _files_in(folder, printable(pattern)):
            if match := numbered.fullmatch(entry):
                if match[1] == str(int(match[1])).zfill(int(digits or 0)):
                    by_number[int(match[1])] = os.path.join(folder, entry)
                else:
                    others.append(printable(entry))
        if not by_number:
            hint = f"; {others[0]} has another number of digits" if others else ""
            raise MissingFileError(f"{printable(pattern)}: no file has such a name{hint}")
        numbers = sorted(by_number)
        self.paths = [by_number[number] for number in numbers]
        self.warnings = _gaps(numbers)
        if others:
            self.warnings.append(
                f"left out {counted(len(others), 'file')} with another number of digits: {some_names(others)}"
            )


def _files_in(folder: str, label: str) -> list[str]:
    try:
        with os.scandir(folder or os.curdir) as entries:
            return sorted(entry.name for entry in entries if entry.is_file())
    except FileNotFoundError:
        raise MissingFileError(f"{label}: its folder does not exist") from None
    except (OSError, ValueError) as error:
        raise FileError(f"{label}: its folder cannot be read: {getattr(error, 'strerror', error)}") from error


def _gaps(numbers: list[int]) -> list[str]:
    gaps = [
        f"{last + 1}{f'-{following - 1}' if following > last + 2 else ''} before frame {frame}"
        for frame, (last, following) in enumerate(pairwise(numbers), 1)
        if following > last + 1
    ]
    if not gaps:
        return []
    return [
        f"the images' numbers have {counted(len(gaps), 'gap')} ({some_names(gaps)}); "
        "frames count only the images that are there"
    ]
