"""Joins the default method's steps: features, the network, candidates, and a fit for each."""

import math
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from mpegdc.detectors.auto import fits
from mpegdc.detectors.auto.candidates import CUT, DISSOLVE, FADE, LONGEST, WIPE, Candidate, Segmenter
from mpegdc.detectors.auto.damage import DamageGuard
from mpegdc.detectors.auto.history import History
from mpegdc.detectors.auto.model import FLASH, Model
from mpegdc.detectors.common.series import mix_of, true_runs
from mpegdc.features.learned import FeatureStream, Rows
from mpegdc.results.transitions import Flash, Kind, Transition

if TYPE_CHECKING:
    from mpegdc.readers.batch import Batch

_KINDS: dict[int, Kind] = {CUT: "cut", DISSOLVE: "dissolve", FADE: "fade", WIPE: "wipe"}
SOLID_DEVIATION = 1.25
USUAL_LEVEL = 0.3
"""The chance at which a frame joins a candidate, unless a high sensitivity lowers it."""


def least_confidence(sensitivity: float) -> float:
    """0.98 at sensitivity 0, a half at 0.5, and 0.02 at 1."""
    return 1 / (1 + math.exp(8 * (sensitivity - 0.5)))


class LearnedDetector:
    def __init__(self, model: Model, *, frame_rate: float, sensitivity: float) -> None:
        self.flashes: list[Flash] = []
        self.near_misses: list[Transition] = []
        self._model = model
        self._least_confidence = least_confidence(sensitivity)
        self._features = FeatureStream(frame_rate=frame_rate, margin=model.margin)
        self._history = History(-model.margin, 2 * LONGEST)
        self._segmenter = Segmenter(min(USUAL_LEVEL, self._least_confidence), high_rate=frame_rate > 40)
        self._guard = DamageGuard()
        self._frames = self._judged = self._last_post = 0

    def push(self, batch: "Batch") -> list[Transition]:
        self._frames += len(batch)
        self._guard.watch(batch)
        return self._transitions(self._judge(self._features.push(batch), last=False))

    def finish(self) -> list[Transition]:
        return self._transitions(self._judge(self._features.finish(), last=True))

    def _judge(self, rows: Rows, *, last: bool) -> list[Candidate]:
        self._history.add(rows)
        chances = self._model.push(rows.features)
        if not len(chances):
            return []
        first, self._judged = self._judged, self._judged + len(chances)
        self._note_flashes(first, chances[:, FLASH] > 0.5)
        follows_solid = self._history.levels(first - 1, self._judged - 1)[:, 1] < SOLID_DEVIATION
        return self._segmenter.push(chances, follows_solid, last=last)

    def _note_flashes(self, offset: int, lit: NDArray[np.bool_]) -> None:
        if not lit.any():
            return
        for first, end in zip(*((ends + offset).tolist() for ends in true_runs(lit)), strict=True):
            if self.flashes and self.flashes[-1].last == first - 1:
                first = self.flashes.pop().first
            self.flashes.append(Flash(first, end - 1))

    def _transitions(self, candidates: list[Candidate]) -> list[Transition]:
        found = []
        for candidate in candidates:
            confidence = candidate.confidence(self._model.calibration)
            if confidence < least_confidence(1) or candidate.post <= self._last_post:
                continue
            if confidence < self._least_confidence:
                self.near_misses.append(Transition(_KINDS[candidate.kind], candidate.pre, candidate.post, confidence))
            elif self._guard.allows(candidate, self._history):
                cut = candidate.kind == CUT
                found.append(
                    Transition("cut", *candidate[1:3], confidence) if cut else self._fit(candidate, confidence)
                )
                self._last_post = found[-1].post
        return found

    def _fit(self, candidate: Candidate, confidence: float) -> Transition:
        kind, pre, post, _ = candidate
        context = fits.context_for(post - pre if kind == DISSOLVE else 0)
        first, end = pre - context, post + 1 + context
        thumbnails, levels = self._history.thumbnails(first, end), self._history.levels(first, end)
        if kind == FADE:
            leaving = arriving = fits.fade_depths(levels)
        else:
            leaving = fits.blend_weights(thumbnails) if kind == DISSOLVE else fits.wipe_progress(thumbnails)
            arriving = leaving[-1] - leaving
        earlier, later = fits.refined_ends(leaving, arriving, context)
        pre = max(pre + earlier, self._last_post)
        post = min(max(post + later, pre + 1), self._frames - 1)
        own = slice(pre - first, post + 1 - first)
        if post == pre + 1:
            return Transition("cut", pre, post, confidence)
        if kind == FADE:
            depths = fits.fade_depths(levels[own])
            colour, (start, stop) = fits.colour_of(thumbnails[own][depths.argmax()]), fits.solid_stretch(depths)
            solid, mix = (pre + start, pre + stop), mix_of(depths[1:-1])
            return Transition("fade", pre, post, confidence, colour=colour, solid=solid, mix=mix)
        mix = fits.rising(leaving[own])
        if kind == DISSOLVE:
            return Transition("dissolve", pre, post, confidence, mix=mix)
        return Transition("wipe", pre, post, confidence, direction=fits.wipe_direction(thumbnails[own]), mix=mix)


def create_detector(*, frame_rate: float, sensitivity: float) -> LearnedDetector:
    return LearnedDetector(Model(), frame_rate=frame_rate, sensitivity=sensitivity)
