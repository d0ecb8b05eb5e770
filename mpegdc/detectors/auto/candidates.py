"""From the network's chances at each frame to stretches of frames."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mpegdc.detectors.auto.model import CUT, DISSOLVE, EFFECTS, FIRST_EFFECT, FLASH, NEAR, NONE, OPENS, OUTPUTS
from mpegdc.detectors.common.series import delayed, true_runs

LONGEST = 600
LEVEL = 0.2
"""The chance of a change at which a step joins a candidate."""
_BRIDGED = 3
"""Steps of doubt that do not split a gradual."""
_CONTEXT = _BRIDGED + 4
"""Steps on each side of a candidate that can bear on it. It waits for so many to be certain."""
_SURE_CUT = 0.8
_SURE_OPENING = 0.35
_SURE_EFFECT = 0.6
_BRIEF, _DRESSED_CUT = 6, 0.1
"""A change of up to so many steps, one of which has this chance of being a cut, is a cut with an effect on it."""


class Candidate(NamedTuple):
    """A stretch that may be a transition.

    Attributes:
        kind: An index of CLASSES.
        evidence: What the confidence is calibrated on.
        cut_frame: The new shot's first frame, if what looks like a brief gradual is a cut.
    """

    kind: int
    pre: int
    post: int
    evidence: tuple[float, ...]
    effect: str | None = None
    cut_frame: int | None = None

    def confidence(self, calibration: NDArray[np.float64]) -> float:
        weights = calibration[int(self.kind != CUT)].tolist()
        return 1 / (1 + math.exp(-sum(weight * value for weight, value in zip(weights, self.evidence, strict=True))))


class _Stretch(NamedTuple):
    """Steps, as rows of the chances."""

    first: int
    end: int
    is_cut: bool


def _log_odds(chance: float) -> float:
    chance = min(chance, 1)
    return math.log((chance + 1e-4) / (1 - chance + 1e-4))


def _nothing(steps: int) -> NDArray[np.float32]:
    chances = np.zeros((steps, OUTPUTS), np.float32)
    chances[:, NONE] = 1
    return chances


class Segmenter:
    """Gives the same candidates however the frames are batched.

    Attributes:
        decided: No candidate that is yet to come has its `pre` before this frame.
    """

    def __init__(self) -> None:
        self.decided = -1
        self._chances = _nothing(_CONTEXT)  # The context, and then the steps from frame `decided` on.
        self._change = np.zeros(0, np.float32)  # The chance of any change, for the same steps, during a `push`.

    def push(self, chances: NDArray[np.float32], *, last: bool = False) -> list[Candidate]:
        self._chances = np.concatenate([self._chances, chances, _nothing(_CONTEXT if last else 0)])
        if self.decided == -1:
            self._chances[_CONTEXT : _CONTEXT + 1] = _nothing(1)  # No step leads to frame 0.
        self._change = 1 - self._chances[:, NONE]
        horizon = undecided = max(len(self._chances) - _CONTEXT, _CONTEXT)
        found = []
        for first, end, is_cut in self._stretches():
            first = max(first, _CONTEXT)
            while end - first > LONGEST and first + LONGEST < horizon:
                found.append(self._gradual(first, first + LONGEST))
                first += LONGEST
            if end > horizon:
                undecided = min(first, horizon)
                break
            if first < end:
                found.append(self._cut(first) if is_cut else self._gradual(first, end))
        self._chances = self._chances[undecided - _CONTEXT :]
        self.decided += undecided - _CONTEXT
        return found

    def _stretches(self) -> list[_Stretch]:
        change, cut, opens = self._change, self._chances[:, CUT], self._chances[:, OPENS]
        active = change > LEVEL
        if not active.any():
            return []
        # A doubtful cut beside a likely gradual is a part of it, as where a whip pan hides the cut.
        likely_gradual = change - cut > 0.5
        beside_gradual = delayed(likely_gradual, 1) | delayed(likely_gradual, -1)
        is_cut = active & (2 * cut > change) & ((cut > _SURE_CUT) | ~beside_gradual)
        # Of two doubtful cuts side by side, the likelier stands for both.
        stands = is_cut & ((cut > _SURE_CUT) | ((cut > delayed(cut, 1)) & (cut >= delayed(cut, -1))))
        opens_again = (opens > _SURE_OPENING) & (delayed(change, 1) > 0.5) & (delayed(change, 2) > 0.5)
        opens_again &= (opens > delayed(opens, 1)) & (opens >= delayed(opens, -1))

        graduals: list[_Stretch] = []
        for first, end in zip(*(ends.tolist() for ends in true_runs(active & ~is_cut)), strict=True):
            if graduals and first - graduals[-1].end <= _BRIDGED:
                is_apart = is_cut[graduals[-1].end : first].any() or opens[first - 1 : first + 2].sum() > _SURE_OPENING
                first = first if is_apart else graduals.pop().first
            starts = [first, *(first + 1 + np.flatnonzero(opens_again[first + 1 : end])).tolist()]
            graduals += [_Stretch(start, stop, False) for start, stop in pairwise([*starts, end])]
        return sorted(graduals + [_Stretch(row, row + 1, True) for row in np.flatnonzero(stands).tolist()])

    def _evidence(self, first: int, end: int) -> tuple[float, ...]:
        """A constant; log-odds of a change at the peak and on average, that a transition opens here, and that one is
        near; how sure the steps on either side are of a change; and the logarithm of the length."""
        change = self._change[first - 2 : end + 2].tolist()
        inside, beside = change[2:-2], max(*change[:2], *change[-2:])
        opens = sum(self._chances[first - 1 : end + 1, OPENS].tolist())
        near = max(self._chances[first:end, NEAR].tolist())
        chances = max(inside), sum(inside) / len(inside), min(opens, 0.99), near
        return 1, *map(_log_odds, chances), beside, math.log(len(inside))

    def _frame(self, row: int) -> int:
        """The frame that a step leads to."""
        return self.decided + 1 + row - _CONTEXT

    def _cut(self, row: int) -> Candidate:
        return Candidate(CUT, self._frame(row) - 1, self._frame(row), self._evidence(row, row + 1))

    def _gradual(self, first: int, end: int) -> Candidate:
        change = self._change[first:end].tolist()
        half_peak = max(change) / 2
        likely = [row for row, chance in enumerate(change, first) if chance >= half_peak]
        first, end = likely[0], likely[-1] + 1
        if end - first == 1:
            return self._cut(first)
        steps = self._chances[first:end]
        sums = steps.sum(0, np.float64).tolist()
        kinds, effects = sums[DISSOLVE:FLASH], sums[FIRST_EFFECT:]
        kind = DISSOLVE + kinds.index(max(kinds))
        effect = EFFECTS[effects.index(max(effects))] if max(effects) > _SURE_EFFECT * len(steps) else None
        is_cut = len(steps) <= _BRIEF and steps[:, CUT].max() > _DRESSED_CUT
        cut_frame = self._frame(first + int(steps[:, CUT].argmax())) if is_cut else None
        pre, post = self._frame(first) - 1, self._frame(end) - 1
        return Candidate(kind, pre, post, self._evidence(first, end), effect, cut_frame)
