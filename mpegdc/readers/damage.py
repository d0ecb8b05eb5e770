"""Damaged frames as a few warnings, however many there are."""

from dataclasses import dataclass

import numpy as np

from mpegdc.readers.batch import Batch

MAX_RANGES = 20
_JOINED_GAP = 12


@dataclass
class _Range:
    first: int
    last: int
    damaged_frames: int = 1

    def warning(self) -> str:
        if self.first == self.last:
            return f"damage in frame {self.first}"
        is_unbroken = self.damaged_frames == self.last - self.first + 1
        count = "" if is_unbroken else f" ({self.damaged_frames} of them)"
        return f"damage in frames {self.first}-{self.last}{count}"


class DamageLog:
    """Joins damaged frames that lie close together into ranges; the last range takes all that do not fit.

    Attributes:
        lost: The stretches of frames that stand in for lost ones.
    """

    def __init__(self) -> None:
        self._ranges: list[_Range] = []
        self.lost: list[range] = []

    def add(self, batch: Batch) -> None:
        for frame in (np.flatnonzero(batch.damage) + batch.start).tolist():
            latest = self._ranges[-1] if self._ranges else None
            if latest and (frame - latest.last <= _JOINED_GAP or len(self._ranges) == MAX_RANGES):
                latest.last = frame
                latest.damaged_frames += 1
            else:
                self._ranges.append(_Range(frame, frame))
        for frame in (np.flatnonzero(batch.picture_type == "?") + batch.start).tolist():
            first = self.lost.pop().start if self.lost and self.lost[-1].stop == frame else frame
            self.lost.append(range(first, frame + 1))

    @property
    def warnings(self) -> list[str]:
        return [each.warning() for each in self._ranges]
