"""Damaged frames as a few warnings, however many there are."""

import numpy as np

from mpegdc.readers.batch import Batch

MAX_RANGES = 20
_JOINED_GAP = 12


def _frames(first: int, last: int) -> str:
    return f"frame {first}" if first == last else f"frames {first}-{last}"


class DamageLog:
    """Joins damaged frames that lie close together into ranges; the last range takes all that do not fit.

    Attributes:
        lost: The stretches of frames that stand in for lost ones.
    """

    def __init__(self) -> None:
        self._ranges: list[tuple[int, int, int]] = []
        self.lost: list[range] = []

    def add(self, batch: Batch) -> None:
        for frame in (np.flatnonzero(batch.damage) + batch.start).tolist():
            if self._ranges and (frame - self._ranges[-1][1] <= _JOINED_GAP or len(self._ranges) == MAX_RANGES):
                first, _, count = self._ranges[-1]
                self._ranges[-1] = first, frame, count + 1
            else:
                self._ranges.append((frame, frame, 1))
        for frame in (np.flatnonzero(batch.picture_type == "?") + batch.start).tolist():
            first = self.lost.pop().start if self.lost and self.lost[-1].stop == frame else frame
            self.lost.append(range(first, frame + 1))

    @property
    def warnings(self) -> list[str]:
        return [
            f"damage in {_frames(first, last)}" + ("" if count == last - first + 1 else f" ({count} of them)")
            for first, last, count in self._ranges
        ]
