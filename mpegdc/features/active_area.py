"""Cuts DC images down to the active area: the picture inside black bars or a still surround."""

from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np

from mpegdc import _core
from mpegdc.features.grid import Planes

_BLOCK = 50  # frames that share an area
_OUTLOOK = 250  # frames, from a block's first, that vote on its area


class Pictures(NamedTuple):
    y: Planes
    cb: Planes
    cr: Planes

    def frames(self, first: int, end: int) -> "Pictures":
        return Pictures(*(plane[first:end] for plane in self))


class Area(NamedTuple):
    """In samples of the luma DC image."""

    left: int
    top: int
    columns: int
    rows: int

    @property
    def size(self) -> int:
        return self.columns * self.rows

    def of(self, pictures: Pictures) -> Pictures:
        """Views of this part of each plane, whatever the chroma format."""
        _, height, width = pictures.y.shape
        parts = []
        for plane in pictures:
            _, rows, columns = plane.shape
            down = _inside(self.top, self.rows, height, rows)
            across = _inside(self.left, self.columns, width, columns)
            parts.append(plane[:, down, across])
        return Pictures(*parts)


def _inside(first: int, length: int, luma_size: int, plane_size: int) -> slice:
    """The samples of a plane that lie wholly within a stretch of luma, and at least one."""
    end = max((first + length) * plane_size // luma_size, 1)
    start = -(-first * plane_size // luma_size)
    return slice(min(start, end - 1), end)


class Stretch(NamedTuple):
    """Consecutive frames, cut to one area.

    Attributes:
        earlier: Where the area has just changed, the frames before these, cut to the new area. Comparing with those
            keeps the change of area from looking like a cut.
    """

    pictures: Pictures
    earlier: Pictures | None


class ActiveArea:
    """Holds frames back until it knows their area. The result does not depend on how they are split into batches.

    The finder needs to see the picture change before it believes in a surround, and for a few frames it may take the
    rest of a wipe for one. So each block of frames gets the area that the finder holds longest in the frames ahead.

    Args:
        history: The most frames in `Stretch.earlier`.
    """

    def __init__(self, history: int) -> None:
        self._history = history
        self._finder: _core.AreaFinder | None = None
        self._found = Area(0, 0, 0, 0)  # the finder's, at the last frame
        self._chosen: Area | None = None  # of the last block
        self._held: list[Pictures] = []  # some history, then the frames that wait
        self._waiting: list[Area] = []  # the finder's, at each frame that waits

    def push(self, pictures: Pictures) -> list[Stretch]:
        """Take the next frames, and return those whose area is now known."""
        pictures = Pictures(*(np.array(plane, order="C") for plane in pictures))  # A reader may use its arrays again.
        frames, rows, columns = pictures.y.shape
        if self._finder is None:
            self._finder, self._found = _core.AreaFinder(rows, columns), Area(0, 0, columns, rows)
        noted = 0
        for frame, *area in self._finder.push(pictures.y):
            self._waiting += [self._found] * (frame - noted)
            self._found, noted = Area(*area), frame
        self._waiting += [self._found] * (frames - noted)
        self._held.append(pictures)
        return self._release(range(0, len(self._waiting) - _OUTLOOK + 1, _BLOCK))

    def finish(self) -> list[Stretch]:
        """Return the rest, at the end of the video."""
        return self._release(range(0, len(self._waiting), _BLOCK))

    def _choose(self, blocks: range) -> Iterator[Area]:
        for first in blocks:
            outlook = self._waiting[first : first + _OUTLOOK]
            ((longest_held, _),) = Counter(outlook).most_common(1)
            # A surround that is about to go is left out until it has gone.
            if self._chosen is None or self._chosen != outlook[0] or longest_held.size < self._chosen.size:
                self._chosen = longest_held
            yield self._chosen

    def _release(self, blocks: range) -> list[Stretch]:
        """`blocks` has the place of each block's first frame among those that wait."""
        if not blocks:
            return []
        held = Pictures(*(np.concatenate(parts) for parts in zip(*self._held, strict=True)))
        first = len(held.y) - len(self._waiting)
        previous = self._chosen
        stretches = []
        for area, same in groupby(self._choose(blocks)):
            end = first + _BLOCK * len(list(same))
            has_changed = previous not in (None, area)
            earlier = area.of(held.frames(max(first - self._history, 0), first)) if has_changed else None
            stretches.append(Stretch(area.of(held.frames(first, end)), earlier))
            previous, first = area, end
        self._held = [held.frames(max(first - self._history, 0), len(held.y))]
        del self._waiting[: _BLOCK * len(blocks)]
        return stretches
