"""Cuts and graduals, from weighted subregion histograms compared at several intervals.

Y.-C. Xing, E.-Q. Sun, Y. Lu and Z.-M. Lu, "Multi-scale shot segmentation based on weighted subregion color histogram".
"""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from mpegdc.detectors.common.differences import (
    assemble,
    crosses,
    cuts_at,
    find_spikes,
    is_lasting_spike,
    is_peak,
    is_solid,
    lasting,
    tones,
    without_spikes,
)
from mpegdc.detectors.common.series import Floats, confidence_of, delayed, frames_in, threshold_factor
from mpegdc.detectors.common.windowed import WindowedDetector
from mpegdc.errors import OptionError
from mpegdc.features.grid import Planes, to_grid
from mpegdc.features.regions import region_changes, region_map, ycbcr_axes
from mpegdc.results.transitions import Transition

__all__ = [
    "INTERVALS",
    "Curves",
    "MultiscaleSignals",
    "adaptive_thresholds",
    "detect_multiscale",
    "find_multiscale",
    "multiscale_signals",
    "product_curves",
    "weighted_difference",
]

INTERVALS = (1, 2, 4, 8, 16, 32)
"""The frames between two that are compared, for each column of the differences."""

_ABRUPT_INTERVALS, _GRADUAL_INTERVALS = (1, 2, 4, 8), (4, 8, 16, 32)
_GRID = (12, 16)
_WINDOW = 1024
_CUT_FLOOR, _CUT_SHARE = 0.18, 0.5  # a flat picture that drifts by one level on every axis stays below the floor
_GRADUAL_FLOOR, _GRADUAL_SHARE = 0.07, 0.6
_SPIKE_RATIO = 3.0
_SMOOTHING = 5  # frames, which hides the ripple of B frames
_VALLEY = 0.6  # of a peak's height, at most
_LEAST_CHANGE = 0.4  # within a gradual, at its best interval


class MultiscaleSignals(NamedTuple):
    """A row for each frame.

    Attributes:
        differences: (frames, 6), from 0 to 1: each frame against the one that lies each of `INTERVALS` before it.
        tone: (frames, 4): the mean Y, Cb and Cr and the deviation of Y, which tell the solid frames of a fade.
    """

    differences: Floats
    tone: Floats


class Curves(NamedTuple):
    """A value for the boundary before each frame.

    Attributes:
        abrupt: For cuts, of the intervals 1 to 8.
        gradual: For graduals, of the intervals 4 to 32.
    """

    abrupt: Floats
    gradual: Floats


def weighted_difference(distances: Floats, *, suppressed: float = 0.25, suppressed_weight: float = 0.1) -> Floats:
    """The weighted mean of (frames, regions), in which the share `suppressed` that changed most counts for little.

    That is sum(w d) / sum(w), with w = `suppressed_weight` for those regions and 1 for the others. Xing et al. give
    the idea, and the weights are ours.

    >>> weighted_difference(np.array([[0.1, 0.9, 0.1, 0.1]]), suppressed_weight=0).round(3)
    array([0.1])
    """
    if not (0 <= suppressed < 1 and suppressed_weight >= 0):
        raise OptionError("the suppressed share is at least 0 and below 1, and its weight is not negative")
    regions = distances.shape[1]
    weights = np.where(np.arange(regions) < regions - int(suppressed * regions), 1, suppressed_weight)
    difference: Floats = (np.sort(distances, axis=1) * weights).sum(axis=1) / weights.sum()
    return difference


def multiscale_signals(
    y: Planes,
    cb: Planes,
    cr: Planes,
    *,
    sides: Sequence[int] = (4, 4, 2, 2, 1, 1),
    luma_step: int = 32,
    chroma_step: int = 16,
    chroma_bins: int = 5,
    suppressed: float = 0.25,
    suppressed_weight: float = 0.1,
) -> MultiscaleSignals:
    """The differences of Xing et al. at each of `INTERVALS`, from DC images of any size.

    Each is the `weighted_difference` of the subregions' distances, half the L1 distance between their histograms.

    Args:
        sides: For each of `INTERVALS`, the subregions along a side of the picture. Larger ones bear more motion.
        luma_step: The levels between two bins of Y.
        chroma_step: The levels between two bins of Cb and of Cr.
        chroma_bins: Of each, around grey; 16 span all levels. The outer bins take what lies beyond.
        suppressed: The share of subregions, those that changed most, that get `suppressed_weight` in place of 1.
    """
    if len(sides) != len(INTERVALS) or min(sides) < 1 or max(sides) not in (1, 2, 4):
        raise OptionError(f"there are {len(INTERVALS)} positive sides, the largest 1, 2 or 4, not {sides}")
    planes = to_grid(y, cb, cr, _GRID)
    regions, axes = region_map(_GRID, [1] * max(sides)), ycbcr_axes(luma_step, chroma_step, chroma_bins)
    changes = region_changes(planes, regions, axes, list(zip(INTERVALS, sides, strict=True)))
    weigh = partial(weighted_difference, suppressed=suppressed, suppressed_weight=suppressed_weight)
    return MultiscaleSignals(np.stack([weigh(change) for change in changes], axis=1), tones(*planes))


def product_curves(differences: Floats) -> Curves:
    """The curves "1-8" and "4-32" of Xing et al.: (d1 d2 d4 d8)^(1/4) and (d4 d8 d16 d32)^(1/4), by interval.

    In the first, each interval gives the least of its pairs across the boundary. In the second it gives the pair
    centred there, or, if a jump from one frame to the next lies between those two, what the interval below gave.
    """
    centred = _centred(differences)
    abrupt = np.prod([lasting(_at(differences, interval), interval) for interval in _ABRUPT_INTERVALS], axis=0)
    gradual = np.prod([centred[interval] for interval in _GRADUAL_INTERVALS], axis=0)
    return Curves(abrupt**0.25, _sliding_mean(gradual**0.25, _SMOOTHING))


def _at(differences: Floats, interval: int) -> Floats:
    return differences[:, INTERVALS.index(interval)]


def _centred(differences: Floats) -> dict[int, Floats]:
    """By interval, the difference of the pair centred on each boundary; across a spike, that of the interval below."""
    steps = _at(differences, 1)
    spikes = find_spikes(steps, _SPIKE_RATIO)
    curves = {1: without_spikes(steps, _SPIKE_RATIO)}
    for below, interval in pairwise(INTERVALS):
        ahead = -(interval // 2)
        spans_a_spike = delayed(crosses(spikes, interval), ahead)
        curves[interval] = np.where(spans_a_spike, curves[below], delayed(_at(differences, interval), ahead))
    return curves


def _sliding_mean(curve: Floats, window: int) -> Floats:
    """Near the ends, the mean is of those values that there are."""
    padded_mean = ndimage.uniform_filter1d(curve, window, output=float, mode="constant")
    share_inside = ndimage.uniform_filter1d(np.ones(len(curve)), window, mode="constant")
    mean: Floats = padded_mean / share_inside
    return mean


def adaptive_thresholds(curves: Curves, *, window: int = _WINDOW) -> Curves:
    """For each curve, floor + share * its mean over the `window` frames around each boundary.

    The window is that of Xing et al., who give no rule; the floors and shares are ours.
    """
    return Curves(
        _CUT_FLOOR + _CUT_SHARE * _sliding_mean(curves.abrupt, window),
        _GRADUAL_FLOOR + _GRADUAL_SHARE * _sliding_mean(curves.gradual, window),
    )


def find_multiscale(
    differences: Floats,
    tone: Floats,
    *,
    window: int = _WINDOW,
    factor: float = 1.0,
    reach: int = 60,
    max_hold: int = 125,
) -> list[Transition]:
    """The transitions in `multiscale_signals`. A gradual is a fade if it has solid frames, and otherwise a dissolve.

    After Xing et al., a cut is where the abrupt one of the `product_curves` exceeds its threshold, and a gradual is a
    peak of the other that has a valley on each side.

    Args:
        window: The frames over which the thresholds adapt.
        factor: Multiplies the thresholds; its root multiplies the least change that a gradual must make.
        reach: How far from a gradual's peak, in frames, its valleys may lie.
        max_hold: A solid stretch longer than this is a shot of its own.
    """
    if window < 1 or reach < 1:
        raise OptionError(f"the window and the reach must be positive, not {window} and {reach}")
    if len(differences) < 2:
        return []
    curves = product_curves(differences)
    cut_threshold, gradual_threshold = (factor * threshold for threshold in adaptive_thresholds(curves, window=window))
    is_cut = is_lasting_spike(_at(differences, 1), _SPIKE_RATIO, _at(differences, 8), interval=8)
    cuts = cuts_at(is_cut & (curves.abrupt > cut_threshold), curves.abrupt, cut_threshold)
    change = np.max(list(_centred(differences).values()), axis=0)
    # Long intervals look past the solid frames of a fade, which would hide the valley between its halves.
    gradual = np.where(is_solid(tone), 0, curves.gradual)
    graduals = [
        found
        for found in _peaks_between_valleys(gradual, gradual_threshold, reach)
        if change[found.pre : found.post + 1].max() > factor**0.5 * _LEAST_CHANGE
    ]
    return assemble(cuts, graduals, tone, max_hold)


def _peaks_between_valleys(curve: Floats, threshold: Floats, reach: int) -> Iterator[Transition]:
    for peak in np.flatnonzero(is_peak(curve) & (curve > threshold)).tolist():
        before, after = _half_width(curve[peak::-1], reach), _half_width(curve[peak:], reach)
        if before is not None and after is not None:
            yield Transition("dissolve", peak - before, peak + after, confidence_of(curve[peak], threshold[peak]))


def _half_width(slope: Floats, reach: int) -> int | None:
    """The frames from a peak to halfway down to its valley; None if the curve tops the peak before it has one."""
    peak = slope[0]
    slope = slope[: reach + 1]
    higher = np.flatnonzero(slope > peak)
    if len(higher):
        slope = slope[: higher[0]]
    valley = slope.min()
    if valley > _VALLEY * peak:
        return None
    halfway = valley + (peak - valley) / 2
    return int(np.argmax(slope <= halfway))


def detect_multiscale(y: Planes, cb: Planes, cr: Planes) -> list[Transition]:
    """The transitions in DC images of any size, with the default parameters."""
    return find_multiscale(*multiscale_signals(y, cb, cr))


def create_detector(*, frame_rate: float, sensitivity: float) -> WindowedDetector:
    decide = partial(
        find_multiscale,
        factor=threshold_factor(sensitivity),
        reach=frames_in(2.4, frame_rate),
        max_hold=frames_in(5, frame_rate),
    )
    margin = _WINDOW // 2 + 4 * INTERVALS[-1]
    return WindowedDetector(multiscale_signals, decide, history=INTERVALS[-1], margin=margin, step=_WINDOW, grid=_GRID)
