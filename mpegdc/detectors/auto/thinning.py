"""Shows a detector only some frames of video at a very high rate, in which a gradual moves too slowly to be seen."""

from collections import deque
from dataclasses import fields, replace
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from mpegdc.detectors.auto.detector import LearnedDetector
from mpegdc.detectors.common.series import mix_of
from mpegdc.results.timeline import Timeline
from mpegdc.results.transitions import Flash, Transition

if TYPE_CHECKING:
    from mpegdc.readers.batch import Batch

_THINNED_RATE = 30
_REMEMBERED = 400
"""A cut is reported before so many more frames have been looked at."""


class ThinningDetector:
    """Goes by each frame's own time, since a header's rate may be far above what the video has."""

    def __init__(self, detector: LearnedDetector, highest_rate: float) -> None:
        self._detector, self._highest_rate = detector, highest_rate
        self._numbers = Timeline(Fraction(1))  # The "time" of each frame that was looked at is its number.
        self._sharpest: deque[int] = (
            deque()
        )  # For the latest of them, the frame that changed most since the one before.
        self.flashes: list[Flash] = []
        self.near_misses: list[Transition] = []
        self._frames = 0
        self._last_frame: Batch | None = None
        self._last_period = -1
        self._changes: list[int] = []  # Of each frame since the last that was looked at.
        self._damage = 0.0

    def push(self, batch: "Batch") -> list[Transition]:
        if not len(batch):
            return []
        while len(self._sharpest) > _REMEMBERED:
            self._sharpest.popleft()
        periods = np.floor(batch.time * _THINNED_RATE + 0.01).astype(np.int64)
        is_long = batch.durations * float(batch.time_base) * self._highest_rate >= 1
        is_shown = is_long | (np.diff(periods, prepend=self._last_period) != 0)
        before = self._last_frame.y if self._last_frame else batch.y[:1]
        changes = np.abs(np.diff(batch.y.astype(np.int16), axis=0, prepend=before)).sum((1, 2))
        self._last_period, self._last_frame = int(periods[-1]), _chosen(batch, [len(batch) - 1])
        shown, damage, done = np.flatnonzero(is_shown).tolist(), [], 0
        for frame in shown:
            self._changes += changes[done : frame + 1].tolist()
            damage.append(batch.damage[done : frame + 1].max(initial=self._damage))
            self._note_shown(self._frames + frame)
            done = frame + 1
        self._changes += changes[done:].tolist()
        self._damage = float(batch.damage[done:].max(initial=self._damage))
        self._frames += len(batch)
        if not shown:
            return []
        thinned = _chosen(batch, shown)
        stretched = np.where(is_long[shown], thinned.durations, round(1 / (_THINNED_RATE * batch.time_base)) or 1)
        thinned = replace(thinned, durations=stretched, damage=np.array(damage, np.float32), predicted=False)
        return self._taken_over(self._detector.push(thinned), open_flashes=1)

    def finish(self) -> list[Transition]:
        found = []
        if self._changes and self._last_frame:
            self._note_shown(self._frames - 1)
            found = self._detector.push(replace(self._last_frame, predicted=False))
        return self._taken_over(found + self._detector.finish(), open_flashes=0)

    def _taken_over(self, found: list[Transition], *, open_flashes: int) -> list[Transition]:
        """Returns the transitions by the video's frames, and moves the flashes and near misses over likewise."""
        flashes, near_misses = self._detector.flashes, self._detector.near_misses
        closed = flashes[: len(flashes) - open_flashes]
        self.flashes += [Flash(self._number(flash.first), self._number(flash.last)) for flash in closed]
        self.near_misses += map(self._placed, near_misses)
        del flashes[: len(closed)], near_misses[:]
        return list(map(self._placed, found))

    def _note_shown(self, number: int) -> None:
        if number > 0:
            self._numbers.extend([len(self._changes)])
        self._sharpest.append(number + 1 - len(self._changes) + int(np.argmax(self._changes)))
        self._changes, self._damage = [], 0.0

    def _number(self, shown: int) -> int:
        return int(self._numbers.time(shown))

    def _placed(self, transition: Transition) -> Transition:
        pre, post = self._number(transition.pre), self._number(transition.post)
        if transition.kind == "cut":
            age = self._numbers.frames - transition.post
            if age < len(self._sharpest):
                post = self._sharpest[-1 - age]
            return replace(transition, pre=post - 1, post=post)
        known = [self._number(shown) for shown in range(transition.pre, transition.post + 1)]
        weights = [0, *transition.mix, transition.kind != "fade"]
        solid = transition.solid and (self._number(transition.solid[0]), self._number(transition.solid[1]))
        mix = mix_of(np.interp(np.arange(pre + 1, post), known, weights))
        return replace(transition, pre=pre, post=post, solid=solid, mix=mix)


def _chosen(batch: "Batch", frames: list[int]) -> "Batch":
    """A copy of some frames."""
    values = {field.name: getattr(batch, field.name) for field in fields(batch)}
    arrays = {name: value[frames] for name, value in values.items() if isinstance(value, np.ndarray)}
    return replace(batch, **arrays)  # type: ignore[arg-type]
