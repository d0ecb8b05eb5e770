"""The recent frames' thumbnails and levels, by frame number."""

from collections import deque
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mpegdc.features.learned import DEVIATION, MEAN, Rows

LUMA_ROWS = 24


class _Part(NamedTuple):
    first: int
    thumbnails: NDArray[np.uint8]
    levels: NDArray[np.float32]


class History:
    """Holds the batches' own arrays, and gives views of them where it can. They are not to be written to."""

    def __init__(self, first: int, length: int) -> None:
        self.end = first
        self._length = length
        self._parts: deque[_Part] = deque()

    def add(self, rows: Rows) -> None:
        while self._parts and self._parts[0].first + len(self._parts[0].levels) < self.end - self._length:
            self._parts.popleft()
        if len(rows.features):
            self._parts.append(_Part(self.end, rows.thumbnails, rows.features[:, MEAN : DEVIATION + 1].copy()))
            self.end += len(rows.features)

    def _places(self, first: int, end: int) -> list[tuple[_Part, slice]]:
        places = []
        for part in reversed(self._parts):
            if part.first <= end:
                places.append((part, slice(max(first - part.first, 0), end - part.first)))
            if part.first <= first:
                break
        return places[::-1]

    def thumbnails(self, first: int, end: int) -> NDArray[np.uint8]:
        pieces = [part.thumbnails[frames] for part, frames in self._places(first, end)]
        return pieces[0] if len(pieces) == 1 else np.concatenate(pieces)

    def levels(self, first: int, end: int) -> NDArray[np.float32]:
        """Each frame's mean level and its standard deviation."""
        return np.concatenate([part.levels[frames] for part, frames in self._places(first, end)])
