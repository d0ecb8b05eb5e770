"""A video that is kept in several files, as the titles of a DVD are."""

import io
import os
import re
from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate
from typing import IO

from mpegdc.files.safe_text import printable

# Part 0 is a title's menu.
_DVD_PART = re.compile(r"(VTS_\d\d_)[1-9](\.VOB)", re.IGNORECASE)


class JoinedFile(io.RawIOBase):
    """Seekable files, read one after another as if they were one. Closing it closes them."""

    def __init__(self, files: Sequence[IO[bytes]]) -> None:
        self._files = files
        self._starts = list(accumulate((file.seek(0, os.SEEK_END) for file in files), initial=0))
        self._position = 0

    def seekable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._position

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._position = offset + {os.SEEK_SET: 0, os.SEEK_CUR: self._position, os.SEEK_END: self._starts[-1]}[whence]
        return self._position

    def read(self, count: int = -1) -> bytes:
        """Stops at the end of a part."""
        part = bisect_right(self._starts, self._position) - 1
        if part == len(self._files):
            return b""
        self._files[part].seek(self._position - self._starts[part])
        data = self._files[part].read(count)
        self._position += len(data)
        return data

    def close(self) -> None:
        for file in self._files:
            file.close()
        super().close()


def dvd_title(path: str) -> str | None:
    """What the paths of all the parts of one DVD title have in common; None for any other file."""
    folder, name = os.path.split(path)
    return os.path.join(folder, match[1].upper()) if (match := _DVD_PART.fullmatch(name)) else None


def parts_left_out(paths: Sequence[str]) -> list[str]:
    """A warning, if these are parts of a DVD title that has more beside them."""
    folder, name = os.path.split(paths[0])
    if not (match := _DVD_PART.fullmatch(name)):
        return []
    given = {os.path.basename(path) for path in paths}
    names = (f"{match[1]}{number}{match[2]}" for number in range(1, 10))
    others = [name for name in names if name not in given and os.path.isfile(os.path.join(folder, name))]
    if not others:
        return []
    listed = printable(", ".join(others))
    return [f"this DVD title has more parts ({listed}): name them all, with --join, to read it whole"]
