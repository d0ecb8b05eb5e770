"""Fades, from the variance and the mean luminance of each quarter of the picture.

A. M. Alattar, "Detecting fade regions in uncompressed video sequences".
"""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from mpegdc.detectors.common.series import (
    Floats,
    delayed,
    fit_ramp,
    frames_in,
    mix_of,
    rgb_of,
    threshold_factor,
    true_runs,
)
from mpegdc.detectors.common.windowed import WindowedDetector
from mpegdc.features.grid import BORDER, Planes, centre, to_grid
from mpegdc.features.quarters import quarter_moments
from mpegdc.results.transitions import Transition

__all__ = ["FadeSignals", "detect_fades", "fade_signals", "find_fades", "second_difference"]

_TOLERANCE = 1.0
_LEAST_RISE = 3.0  # levels of deviation
_DEPTH = 0.35  # the share of the picture that may be left at the deepest frame
_LARGEST_STEP = 0.62  # of a whole ramp
_LARGEST_LEAD = 0.3  # of one quarter over the others, likewise
_DRIFT = 0.025  # the share that prediction errors may leave in a solid frame
_KNEE = 0.45  # a ramp ends where its slope falls to this share
_TAIL = 4  # frames after a ramp that its fit sees
_LONGEST_RAMP = 400
_SOLID_WEIGHT = 0.985
_RISE_SHARE, _RISE_LEVELS = 0.002, 0.02  # a step of the contrast that exceeds both together is a rise
_COLLAPSE_SHARE, _COLLAPSE_LEVELS = 0.25, 1  # a fall that does is no pause, but the end of a rise


class FadeSignals(NamedTuple):
    """Each is (frames, 4): the top left, top right, bottom left and bottom right quarter.

    Attributes:
        mean: Of the luminance.
        variance: Of the luminance.
        cb: The mean of Cb.
        cr: The mean of Cr.
    """

    mean: Floats
    variance: Floats
    cb: Floats
    cr: Floats


class _Ramp(NamedTuple):
    """Half a fade, from its deepest frame to the nearest pure one, in either direction of time."""

    deep: int
    pure: int
    confidence: float

    @property
    def fades_in(self) -> bool:
        return self.deep < self.pure


def fade_signals(y: Planes, cb: Planes, cr: Planes, *, border: float = 0) -> FadeSignals:
    """Alattar's signals, the mean and the variance of each quarter, from DC images of any size.

    The share `border` at each side of the picture is left out.
    """
    y, cb, cr = (centre(plane, border) for plane in to_grid(y, cb, cr))
    mean, variance = quarter_moments(y)
    mean_cb, _ = quarter_moments(cb)
    mean_cr, _ = quarter_moments(cr)
    return FadeSignals(mean, variance, mean_cb, mean_cr)


def second_difference(variance: Floats) -> Floats:
    """d2(n) = v(n) - 2 v(n - 1) + v(n - 2), with frame 0 standing in for the frames before it.

    Over a fade-in of M frames to a variance s it is 2 s / M², and at frame M + 1 it is the spike s (1 - 2 M) / M².
    These are Alattar's equations 7 and 8, derived anew.

    >>> second_difference(np.array([0.0, 1, 4, 9, 9, 9]))
    array([ 0.,  1.,  2.,  2., -5.,  0.])
    """
    difference: Floats = variance - 2 * delayed(variance, 1) + delayed(variance, 2)
    return difference


def _distance(mean: Floats, variance: Floats, colour: Floats) -> Floats:
    """The root mean square distance from a solid colour, which a linear fade changes by a constant step.

    That step is the paper's change of luminance, but does not vanish when the colour is as bright as the picture.
    """
    distance: Floats = np.sqrt(variance + (mean - colour) ** 2)
    return distance


def _rises(contrast: Floats, max_gap: int) -> Iterator[tuple[int, int]]:
    """The lowest and the last frame of each stretch over which the contrast grows manifold."""
    steps = np.diff(contrast)
    rising = steps > _RISE_SHARE * contrast[1:] + _RISE_LEVELS
    for start, end in zip(*true_runs(rising, max_gap), strict=True):
        rising[start:end] = True
    collapses = steps < -_COLLAPSE_SHARE * contrast[:-1] - _COLLAPSE_LEVELS
    for start, end in zip(*true_runs(rising & ~collapses), strict=True):
        stretch = contrast[start : end + 1]
        highest = int(stretch.argmax())
        lowest = int(stretch[: highest + 1].argmin())
        if stretch[lowest] < min(_DEPTH * stretch.max(), stretch.max() - _LEAST_RISE):
            yield int(start + lowest), int(min(end, start + lowest + _LONGEST_RAMP))


def _ramp_ends(distance: Floats, variance: Floats) -> tuple[int, int]:
    """Where `distance` leaves the colour, and the negative spike in `variance` at which its steady change ends."""
    # A spike comes one frame after its knee, and the end of the file counts as one.
    spikes = np.append(second_difference(variance)[1:] < 0, True)
    deep, pure = fit_ramp(distance)
    slope = (distance[pure] - distance[deep]) / (pure - deep)
    # The lead over a shallower line is greatest where the slope falls below that line's.
    lead = distance - _KNEE * slope * np.arange(len(distance))
    lead_at_spikes = np.where(spikes, lead, -np.inf)
    knee = deep + 1 + int(lead_at_spikes[deep + 1 :].argmax())
    return deep, knee


def _fading_quarters(distance: Floats) -> int:
    """How many quarters change steadily over a ramp, and in step with the others."""
    change = distance - distance[0]
    progress = change / np.maximum(change[-1], 1e-6)
    usual = change.sum(axis=1, keepdims=True) / max(change[-1].sum(), 1e-6)
    is_steady = np.abs(np.diff(progress, axis=0)).max(axis=0) < _LARGEST_STEP
    is_in_step = np.abs(progress - usual).max(axis=0) < _LARGEST_LEAD
    return int((is_steady & is_in_step).sum())


def _fade_ins(
    mean: Floats, variance: Floats, contrast: Floats, *, quarters: int, min_length: int, max_gap: int, tolerance: float
) -> Iterator[_Ramp]:
    """The ramps that rise from a solid colour. On signals reversed in time, they are the fade-outs."""
    for start, end in _rises(contrast, max_gap):
        span = slice(start, end + 1 + _TAIL)
        distance = _distance(mean[span], variance[span], mean[start])
        deep, pure = _ramp_ends(distance.sum(axis=1), variance[span].sum(axis=1))
        full = contrast[start + pure]
        allowed = tolerance + _DRIFT * full
        # At a cut or at the end of the file, a fade may stop one step short of its colour.
        step = full / (pure - deep + 1)
        if start < 2 or contrast[start - 2 : start].max() > contrast[start] + step / 2:
            allowed += step
        # The contrast that is left at the deepest frame, as a share of what may be.
        left = contrast[start] / min(allowed, _DEPTH * max(full, _LEAST_RISE))
        if pure - deep >= min_length and left < 1 and _fading_quarters(distance[deep : pure + 1]) >= quarters:
            yield _Ramp(start + deep, start + pure, 1 - left / 2)


def _are_one_fade(first: _Ramp, second: _Ramp, contrast: Floats, max_hold: int, tolerance: float) -> bool:
    if first.fades_in or not second.fades_in or second.deep - first.deep > max_hold:
        return False
    ceiling = max(contrast[first.deep], contrast[second.deep]) + tolerance
    return bool((contrast[first.deep : second.deep] <= ceiling).all())


def _far_end(ramp: _Ramp, contrast: Floats, max_hold: int, tolerance: float) -> int:
    """A lone half reaches through its solid frames to the cut, or to the end of the file, beyond them."""
    last = len(contrast) - 1
    step = -1 if ramp.fades_in else 1
    limit = 0 if ramp.fades_in else last
    beyond = (ramp.deep + step * np.arange(max_hold + 2)).clip(0, last)
    is_end = (contrast[beyond] > contrast[ramp.deep] + tolerance) | (beyond == limit)
    return int(beyond[is_end.argmax()])


def _describe(pre: int, post: int, confidence: float, signals: FadeSignals, contrast: Floats) -> Transition:
    """The fade with its colour, its solid frames and the colour's weight in each frame."""
    mean, variance, cb, cr = (signal[pre : post + 1] for signal in signals)
    deepest = int(contrast[pre : post + 1].argmin())
    distance = _distance(mean, variance, mean[deepest]).mean(axis=1)
    distance -= distance[deepest]
    pure = np.where(np.arange(len(distance)) < deepest, distance[0], distance[-1])
    least_pure = distance.max() / 4 + 1e-6  # A lone half has no picture at its other end.
    weight = 1 - distance / np.maximum(pure, least_pure)
    solid = pre + np.flatnonzero(weight >= _SOLID_WEIGHT)
    colour = rgb_of(*(float(np.median(signal[deepest])) for signal in (mean, cb, cr)))
    mix = mix_of(weight[1:-1])
    return Transition("fade", pre, post, confidence, colour=colour, solid=(int(solid[0]), int(solid[-1])), mix=mix)


def find_fades(
    mean: Floats,
    variance: Floats,
    cb: Floats,
    cr: Floats,
    *,
    quarters: int = 3,
    min_length: int = 3,
    max_gap: int = 3,
    max_hold: int = 125,
    tolerance: float = _TOLERANCE,
) -> list[Transition]:
    """The fades in `fade_signals`. A fade-out, its solid frames and the fade-in are one fade.

    After Alattar, half a fade is a constant change, here of sqrt(variance + (mean - colour)²), that ends in a negative
    spike of the variance's `second_difference`.

    Args:
        quarters: How many of the four must fade.
        min_length: The fewest steps from picture to colour, or back.
        max_gap: Pauses of up to so many frames within a fade are bridged.
        max_hold: A solid stretch longer than this is a shot of its own.
        tolerance: The deviation, in levels, that a solid frame may have.
    """
    last = len(mean) - 1
    colour = np.median(mean, axis=1, keepdims=True)
    # So many of the quarters are at least this near to the colour.
    contrast = np.sort(_distance(mean, variance, colour), axis=1)[:, quarters - 1]
    fade_ins = partial(_fade_ins, quarters=quarters, min_length=min_length, max_gap=max_gap, tolerance=tolerance)
    ramps = list(fade_ins(mean, variance, contrast))
    for ramp in fade_ins(mean[::-1], variance[::-1], contrast[::-1]):
        ramps.append(_Ramp(last - ramp.deep, last - ramp.pure, ramp.confidence))
    ramps.sort(key=lambda ramp: ramp.deep + ramp.pure)
    fades: list[Transition] = []
    while ramps:
        first = second = ramps.pop(0)
        if ramps and _are_one_fade(first, ramps[0], contrast, max_hold, tolerance):
            second = ramps.pop(0)
            pre, post = first.pure, second.pure
        else:
            pre, post = sorted((first.pure, _far_end(first, contrast, max_hold, tolerance)))
        pre = max(pre, fades[-1].post) if fades else pre
        if post > pre + 1:
            confidence = round(float(first.confidence + second.confidence) / 2, 3)
            fades.append(_describe(pre, post, confidence, FadeSignals(mean, variance, cb, cr), contrast))
    return fades


def detect_fades(y: Planes, cb: Planes, cr: Planes, *, quarters: int = 3, border: float = 0) -> list[Transition]:
    """The fades in DC images of any size."""
    return find_fades(*fade_signals(y, cb, cr, border=border), quarters=quarters)


def create_detector(*, frame_rate: float, sensitivity: float) -> WindowedDetector:
    decide = partial(
        find_fades,
        max_gap=frames_in(0.12, frame_rate),
        max_hold=frames_in(5, frame_rate),
        tolerance=_TOLERANCE / threshold_factor(sensitivity),
    )
    return WindowedDetector(partial(fade_signals, border=BORDER), decide, margin=frames_in(12, frame_rate))
