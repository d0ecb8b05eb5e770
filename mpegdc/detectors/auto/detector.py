"""Joins the default method's steps: features, the network, candidates, and a fit for each."""

import math
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from mpegdc.detectors.auto import fits
from mpegdc.detectors.auto.candidates import LONGEST, Candidate, Segmenter
from mpegdc.detectors.auto.damage import DamageGuard
from mpegdc.detectors.auto.history import History
from mpegdc.detectors.auto.holds import FadeJoiner
from mpegdc.detectors.auto.model import CUT, DISSOLVE, FADE, FLASH, Model
from mpegdc.detectors.common.series import mix_of, true_runs
from mpegdc.features.learned import FeatureStream, Rows
from mpegdc.results.transitions import Flash, Transition

if TYPE_CHECKING:
    from mpegdc.readers.batch import Batch


def least_confidence(sensitivity: float) -> float:
    """0.98 at sensitivity 0, a half at 0.5, and 0.02 at 1."""
    return 1 / (1 + math.exp(8 * (sensitivity - 0.5)))


class LearnedDetector:
    """
    Attributes:
        near_misses: The candidates that were not confident enough, in order.
    """

    def __init__(self, model: Model, *, sensitivity: float) -> None:
        self.flashes: list[Flash] = []
        self.near_misses: list[Transition] = []
        self._model = model
        self._least_confidence = least_confidence(sensitivity)
        self._features = FeatureStream(margin=model.margin)
        self._history = History(-model.margin, 2 * LONGEST)
        self._segmenter = Segmenter()
        self._guard = DamageGuard()
        self._joiner = FadeJoiner(self._history)
        self._frames = self._judged = self._last_post = 0

    def push(self, batch: "Batch") -> list[Transition]:
        self._frames += len(batch)
        self._guard.watch(batch)
        found = self._transitions(self._judge(self._features.push(batch), last=False))
        return found + self._joiner.advance(self._segmenter.decided, self._frames)

    def finish(self) -> list[Transition]:
        found = self._transitions(self._judge(self._features.finish(), last=True))
        return found + self._joiner.finish(self._frames)

    def _judge(self, rows: Rows, *, last: bool) -> list[Candidate]:
        self._history.add(rows)
        chances = self._model.push(rows.features)
        if not len(chances):
            return []
        self._note_flashes(self._judged, chances[:, FLASH] > 0.5)
        self._judged += len(chances)
        return self._segmenter.push(chances, last=last)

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
            if candidate.post <= self._last_post or confidence < least_confidence(1):
                continue
            if candidate.kind == CUT and fits.only_a_speck_moves(
                self._history.thumbnails(candidate.pre, candidate.post + 1)
            ):
                continue
            if confidence < self._least_confidence:
                self.near_misses.append(self._fit(candidate, confidence))
            elif self._guard.allows(candidate, self._history):
                transition = self._fit(self._guard.sharpened(candidate, self._history), confidence)
                self._last_post = transition.post
                found += self._joiner.add(transition, self._frames)
        return found

    def _fit(self, candidate: Candidate, confidence: float) -> Transition:
        kind, pre, post, effect = candidate.kind, candidate.pre, candidate.post, candidate.effect
        if kind == CUT:
            return Transition("cut", pre, post, confidence)
        if candidate.cut_frame and candidate.cut_frame > self._last_post:
            return Transition("cut", candidate.cut_frame - 1, candidate.cut_frame, confidence, effect=effect)
        context = fits.context_for(post - pre if kind == DISSOLVE else 0)
        first, end = pre - context, post + 1 + context
        thumbnails = self._history.thumbnails(first, end)
        if kind == FADE:
            levels = self._history.levels(first, end)
            leaving = arriving = fits.fade_depths(levels)
        else:
            leaving = fits.blend_weights(thumbnails) if kind == DISSOLVE else fits.wipe_progress(thumbnails)
            arriving = [leaving[-1] - weight for weight in leaving]
        earlier, later = fits.refined_ends(leaving, arriving, context)
        pre = max(pre + earlier, self._last_post)
        post = min(max(post + later, pre + 1), self._frames - 1)
        own = slice(pre - first, post + 1 - first)
        if post == pre + 1:
            return Transition("cut", pre, post, confidence)
        if kind == FADE:
            depths = fits.fade_depths(levels[own])
            colour = fits.colour_of(thumbnails[own][depths.index(max(depths))])
            start, stop = fits.solid_stretch(depths)
            solid, mix = (pre + start, pre + stop), mix_of(depths[1:-1])
            return Transition("fade", pre, post, confidence, colour=colour, solid=solid, mix=mix, effect=effect)
        mix = fits.rising(leaving[own])
        if post == pre + 2:
            # One frame is blended, or has a field of each shot. It goes with the shot that it is nearer.
            first_new = post if mix[0] < 0.5 else pre + 1
            return Transition("cut", first_new - 1, first_new, confidence, effect=effect)
        if kind == DISSOLVE:
            return Transition("dissolve", pre, post, confidence, mix=mix, effect=effect)
        direction = fits.wipe_direction(thumbnails[own])
        return Transition("wipe", pre, post, confidence, direction=direction, mix=mix, effect=effect)
