"""From the network's chances at each frame to stretches of frames."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mpegdc.detectors.auto.model import CLASSES
from mpegdc.detectors.common.series import true_runs

NONE, CUT, DISSOLVE, FADE, WIPE = range(len(CLASSES))

LONGEST = 600
_BRIDGED, _BRIDGED_AT_HIGH_RATES = 3, 6
"""Frames of doubt that do not split a gradual. It is also how long a candidate waits to be certain."""
_SURE_CUT = 0.85
_LONGEST_HOLD = 400


class Candidate(NamedTuple):
    """`evidence` is what the confidence is calibrated on: 1, the log-odds at the peak and on average, log(length)."""

    kind: int
    pre: int
    post: int
    evidence: tuple[float, float, float, float]

    def confidence(self, calibration: NDArray[np.float64]) -> float:
        weights = calibration[int(self.kind != CUT)].tolist()
        return 1 / (1 + math.exp(-sum(weight * value for weight, value in zip(weights, self.evidence, strict=True))))


def _log_odds(chance: float) -> float:
    return math.log((chance + 1e-4) / (1 - min(chance, 1) + 1e-4))


class Segmenter:
    """Gives the same candidates however the frames are batched. A frame counts if its chance is above `level`."""

    def __init__(self, level: float, *, high_rate: bool = False) -> None:
        self._level = level
        self._bridged = _BRIDGED_AT_HIGH_RATES if high_rate else _BRIDGED
        # At 50 or 60 frames a second many frames are repeats, in which even a plain gradual stands still.
        self._floor = 0 if high_rate else level / 2
        self._chances = np.zeros((1, len(CLASSES)), np.float32)  # The frame before the undecided ones, then those.
        self._first = -1
        self._hold = 0

    def push(self, chances: NDArray[np.float32], solid: NDArray[np.bool_], *, last: bool = False) -> list[Candidate]:
        """`solid` marks the frames that follow a frame of one colour."""
        known = len(self._chances)
        self._chances = chances = np.concatenate([self._chances, chances[:, : len(CLASSES)]])
        if self._first == -1:
            chances[:2] = np.eye(len(CLASSES))[NONE]  # No step leads to frame 0.
        self._hold_fades(solid, known)
        found, undecided = self._decide(len(chances) if last else len(chances) - self._bridged - 2)
        self._chances, self._first = chances[undecided - 1 :], self._first + undecided - 1
        return found

    def _hold_fades(self, solid: NDArray[np.bool_], offset: int) -> None:
        """A fade lasts through its solid frames, even if they outlast the network's memory."""
        if not solid.any():
            self._hold = 0 if len(solid) else self._hold
            return
        for first, end in zip(*(ends.tolist() for ends in true_runs(solid)), strict=True):
            held = self._hold if first == 0 else 0
            rows = self._chances[offset + first - 1 : offset + min(end, max(first + _LONGEST_HOLD - held, first))]
            fading = np.maximum.accumulate(rows[:, DISSOLVE] + rows[:, FADE] > 0.9)
            rows[1:][fading[:-1]] = np.eye(len(CLASSES))[FADE]
            self._hold = held + end - first
        self._hold *= bool(solid[-1])

    def _decide(self, horizon: int) -> tuple[list[Candidate], int]:
        """The candidates that end by `horizon`, and the first row that is left for later."""
        chances = self._chances
        change, cut = 1 - chances[:, NONE], chances[:, CUT]
        active = change > self._level
        is_cut = active & (2 * cut > change)
        gradual = active & ~is_cut
        gradual[0] = False
        cuts = [row for row in np.flatnonzero(is_cut).tolist() if row and self._stands_alone(row)]
        spans = [(row, row + 1, True) for row in cuts]
        for first, end in zip(*(ends.tolist() for ends in true_runs(gradual)), strict=True):
            joins = spans and not spans[-1][2] and first - spans[-1][1] <= self._bridged
            between = slice(spans[-1][1], first) if joins else slice(0, 0)
            if joins and change[between].min() >= self._floor and not is_cut[between].any():
                first = spans.pop()[0]
            spans.append((first, end, False))

        found = []
        for first, end, single in sorted(spans):
            while end - first > LONGEST and first + LONGEST <= horizon:
                found.append(self._gradual(first, first + LONGEST))
                first += LONGEST
            if end > horizon:
                return found, max(min(first, horizon), 1)
            found.append(self._cut(first) if single else self._gradual(first, end))
        return found, max(horizon, 1)

    def _stands_alone(self, row: int) -> bool:
        """Of two doubtful cuts side by side, the likelier."""
        before, here, *after = self._chances[row - 1 : row + 2, CUT].tolist()
        return bool(here > _SURE_CUT or (here > before and here >= max(after, default=0)))

    def _cut(self, row: int) -> Candidate:
        before, here, *after = self._chances[row - 1 : row + 2, NONE].tolist()
        nearby = _log_odds(1 - before * here * min(after, default=1))
        return Candidate(CUT, self._first + row - 1, self._first + row, (1, _log_odds(1 - here), nearby, 0))

    def _gradual(self, first: int, end: int) -> Candidate:
        rows = self._chances[first:end]
        change = (1 - rows[:, NONE]).tolist()
        peak = max(change)
        inside = [index for index, chance in enumerate(change) if chance >= peak / 2]
        first, end = first + inside[0], first + inside[-1] + 1
        kind = CUT if end - first == 1 else DISSOLVE + int(rows[:, DISSOLVE:].sum(0, np.float64).argmax())
        mean = sum(change[inside[0] : inside[-1] + 1]) / (end - first)
        evidence = 1, _log_odds(peak), _log_odds(mean), math.log(end - first)
        return Candidate(kind, self._first + first - 1, self._first + end - 1, evidence)
