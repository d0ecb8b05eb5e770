"""Where a video is damaged: as ranges of frames, and as a few warnings however many of those there are."""

from dataclasses import dataclass

import numpy as np

from mpegdc.readers.batch import Batch

MAX_RANGES = 20
_JOINED_GAP = 12
# Damage that goes on for so many frames is told without waiting for its end.
_LONGEST_UNTOLD_FRAMES = 100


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


def _add_frame(ranges: list[_Range], frame: int) -> None:
    if ranges and frame - ranges[-1].last <= _JOINED_GAP:
        ranges[-1].last = frame
        ranges[-1].damaged_frames += 1
    else:
        ranges.append(_Range(frame, frame))


class DamageLog:
    """Joins damaged frames that lie close together into ranges.

    Attributes:
        lost: The ranges of frames that stand in for lost ones.
    """

    def __init__(self) -> None:
        self._ranges: list[_Range] = []
        self._untold: list[_Range] = []
        self.lost: list[range] = []

    def add(self, batch: Batch) -> None:
        for frame in (np.flatnonzero(batch.damage) + batch.start).tolist():
            _add_frame(self._ranges, frame)
            _add_frame(self._untold, frame)
        for frame in (np.flatnonzero(batch.picture_type == "?") + batch.start).tolist():
            first = self.lost.pop().start if self.lost and self.lost[-1].stop == frame else frame
            self.lost.append(range(first, frame + 1))

    @property
    def damaged(self) -> list[range]:
        return [range(each.first, each.last + 1) for each in self._ranges]

    @property
    def warnings(self) -> list[str]:
        """A line for each of the first ranges, and one for all that are left."""
        ranges, rest = self._ranges[: MAX_RANGES - 1], self._ranges[MAX_RANGES - 1 :]
        ranges += [_Range(rest[0].first, rest[-1].last, sum(each.damaged_frames for each in rest))] if rest else []
        return [each.warning() for each in ranges]

    def new_warnings(self, frames: int | None) -> list[str]:
        """Returns a line for each range that is over after so many frames, or None for the end, and not yet told."""
        ranges, self._untold = self._untold, []
        if (
            ranges
            and frames
            and frames - ranges[-1].last <= _JOINED_GAP
            and frames - ranges[-1].first < _LONGEST_UNTOLD_FRAMES
        ):
            self._untold.append(ranges.pop())
        return [each.warning() for each in ranges]

    def forget(self) -> None:
        """Drops all but what `new_warnings` needs."""
        self._ranges.clear()
        self.lost.clear()
