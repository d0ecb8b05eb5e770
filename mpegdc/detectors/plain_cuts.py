"""Cuts that need no detector: a splice that the stream flags, and a still that gives way to another picture."""

from collections import deque
from collections.abc import Iterable
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from mpegdc.detectors.common.series import correlation
from mpegdc.readers.batch import Batch, Splice
from mpegdc.results.transitions import Transition

# A detector has reported a transition by so many frames after its start.
_LONGEST_DELAY = 1300
# A gradual that starts no more frames before a splice is only the splice, seen through the frames that it spoils.
_BLUR = 3
# A picture is a still if it stays for so many frames' time, within these bounds in seconds.
_STILL_FRAMES, _SHORTEST_STILL, _SURE_STILL = 8, Fraction(1, 2), Fraction(2)
# Two pictures differ if they are far apart, in mean levels, or somewhat apart and not much correlated.
_FAR_APART, _SOMEWHAT_APART, _MOST_CORRELATION = 30, 8, 0.6


def _differ_plainly(first: NDArray[np.uint8], second: NDArray[np.uint8]) -> bool:
    """In their levels by much, or in their arrangement too."""
    distance = np.abs(first.astype(np.int16) - second).mean()
    return bool(
        distance > _FAR_APART or (distance > _SOMEWHAT_APART and correlation(first, second) < _MOST_CORRELATION)
    )


class PlainCuts:
    """Adds them to a detector's transitions, in place of any that cover the same frames."""

    def __init__(self, frame_rate: Fraction) -> None:
        self._still_seconds = min(max(_STILL_FRAMES / frame_rate, _SHORTEST_STILL), _SURE_STILL)
        self._waiting: deque[Splice] = deque()
        self._still: NDArray[np.uint8] | None = None  # The last frame so far, if it is one.
        self._end = 0
        self._last_post: int | None = None

    def watch(self, batch: Batch, splices: Iterable[Splice]) -> None:
        """Takes each batch, with the splices that have been flagged since the last."""
        if self._last_post is None:
            self._last_post = batch.start
        self._end = batch.start + len(batch)
        is_still = (batch.durations >= int(self._still_seconds / batch.time_base)) & (batch.damage == 0)
        stills = [(index + 1, batch.y[index]) for index in np.flatnonzero(is_still[:-1]).tolist()]
        if self._still is not None:
            stills.append((0, self._still))
        self._still = batch.y[-1].copy() if is_still[-1] else None
        found = [
            Splice(batch.start + following, batch.start + following)
            for following, still in stills
            if not batch.damage[following] and _differ_plainly(still, batch.y[following])
        ]
        self._waiting += sorted([*found, *splices], key=lambda splice: splice.key)

    def merge(self, transitions: list[Transition], *, last: bool = False) -> list[Transition]:
        """Takes the detector's in order, with the file's frame numbers."""
        merged = []
        for transition in transitions:
            while self._waiting and self._waiting[0].first_spoilt <= transition.post:
                splice = self._waiting[0]
                if transition.pre < splice.first_spoilt - _BLUR and transition.post < splice.key:
                    break
                merged += self._next_cut()
            if transition.pre >= (self._last_post or 0):
                merged.append(transition)
                self._last_post = transition.post
        while self._waiting and (last or self._waiting[0].key < self._end - _LONGEST_DELAY):
            merged += self._next_cut()
        return merged

    def _next_cut(self) -> list[Transition]:
        key = self._waiting.popleft().key
        if not (self._last_post or 0) < key < self._end:
            return []
        self._last_post = key
        return [Transition("cut", key - 1, key, 1.0)]
