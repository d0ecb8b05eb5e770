"""Cuts from an iterated threshold, and graduals from the shape of a Fourier fit, on 3:5:3 HSV block histograms.

F. Liu, Y.-W. Guo and K.-Y. Yin, "Shot boundary detection using adaptive threshold and Fourier fitting",
Journal of Software 23 (Suppl. 2), 2012, 105-114.
"""

from collections.abc import Sequence
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import ndimage
from scipy.spatial.distance import cdist

from mpegdc.detectors.common.differences import (
    assemble,
    crosses,
    cuts_at,
    is_lasting_spike,
    is_solid,
    lasting,
    tones,
    without_spikes,
)
from mpegdc.detectors.common.series import (
    Floats,
    Indices,
    confidence_of,
    delayed,
    frames_in,
    threshold_factor,
    true_runs,
    without_overlaps,
)
from mpegdc.detectors.common.windowed import WindowedDetector
from mpegdc.errors import OptionError
from mpegdc.features.grid import Planes, to_grid
from mpegdc.features.regions import hsv, hsv_axes, region_changes, region_map
from mpegdc.results.transitions import Transition

__all__ = [
    "Candidates",
    "FourierSignals",
    "candidate_shapes",
    "cut_threshold",
    "default_templates",
    "detect_fourier",
    "find_candidates",
    "find_fourier",
    "fourier_fit",
    "fourier_signals",
    "gaussian_smooth",
    "gradual_curve",
    "iterated_threshold",
    "pair_counts",
    "template_differences",
]

TEMPLATES_FILE = Path(__file__).with_name("fourier_templates.json")
SHAPE_POINTS = 48

_GRID = (11, 22)
_BLOCK_WEIGHTS = np.array([1, 1, 1, 2, 4, 2, 1, 1, 1]) / 14
_INTERVALS = (1, 8, 32)
_CUT_LASTS = 8  # frames; one of the intervals
_PERIODS = (0.8, 1.0, 1.25, 1.6)  # of the fit's fundamental, in lengths of the candidate
_SHIFTS = (-4, -2, 0, 2, 4)  # points by which a template may slide to align
_SPIKE_RATIO = 2.0
_CUT_FLOOR = 0.15  # the iteration splits any series in two, also one without cuts
_CUT_SHARE = 0.6  # of the iterated threshold, which the strongest cuts pull up
_VARIATION, _VARIATION_FLOOR = 0.08, 0.002  # the deviation that a rise or fall needs: of its mean, and on top
_PAD = 2  # frames from the last window that rises or falls to the foot of the slope
_FOOT = 0.7  # of a candidate's mean height, at most
_LULL = 0.25  # of its mean height, at least, between its rise and its fall
_LEAST_CHANGE = 0.5  # within a gradual, at the interval 8 or 32


class FourierSignals(NamedTuple):
    """A row for each frame.

    Attributes:
        differences: (frames, 3), from 0 to 1: eq. 1 against the frame 1, 8 and 32 before. The first column is the
            paper's similarity sequence.
        tone: (frames, 4): the mean Y, Cb and Cr and the deviation of Y, which tell the solid frames of a fade.
    """

    differences: Floats
    tone: Floats


class Candidates(NamedTuple):
    """Pairs of a rising stretch and a later falling one, which may overlap other pairs.

    Attributes:
        first: Where the rise starts.
        rise: Its middle.
        fall: The middle of the fall.
        last: Where the fall ends.
    """

    first: Indices
    rise: Indices
    fall: Indices
    last: Indices


def fourier_signals(y: Planes, cb: Planes, cr: Planes, *, bins: tuple[int, int, int] = (6, 3, 8)) -> FourierSignals:
    """Eq. 1 of Liu et al., from DC images of any size: the sum over the nine blocks of weight * histogram distance.

    `bins` are those of hue, saturation and value.
    """
    planes = to_grid(y, cb, cr, _GRID)
    scales = [(interval, 3) for interval in _INTERVALS]
    hue, saturation, value = hsv(*planes)
    changes = region_changes((value, saturation, hue), region_map(_GRID, (3, 5, 3)), hsv_axes(*bins), scales)
    differences = np.stack([(change * _BLOCK_WEIGHTS).sum(axis=1) for change in changes], axis=1)
    return FourierSignals(differences, tones(*planes))


def gaussian_smooth(signal: Floats, sigma: int) -> Floats:
    """Eq. 3 of Liu et al.: the mean weighted by exp(-k² / (2 sigma²)), for offsets k up to `sigma` frames each way."""
    smooth: Floats = ndimage.gaussian_filter1d(signal, max(sigma, 1), radius=sigma, output=float, mode="mirror")
    return smooth


def gradual_curve(differences: Floats, *, sigma: int = 3) -> Floats:
    """The smoothed similarity sequence, without the spikes of cuts and flashes, which would become humps."""
    lasting_steps = np.minimum(_at(differences, 1), lasting(_at(differences, _CUT_LASTS), _CUT_LASTS))
    return gaussian_smooth(without_spikes(lasting_steps, _SPIKE_RATIO), sigma)


def _at(differences: Floats, interval: int) -> Floats:
    return differences[:, _INTERVALS.index(interval)]


def iterated_threshold(values: Floats) -> float:
    """Algorithm 1 of Liu et al.: repeats T = (mean of the values above T + mean of the others) / 2 until T settles.

    >>> iterated_threshold(np.array([0.0, 1, 2, 9]))
    5.0
    """
    threshold = float(values.mean())
    # Each round lowers the variance within the two groups, so none comes twice.
    for _ in range(len(values)):
        above = values > threshold
        if above.all() or not above.any():
            break
        previous, threshold = threshold, float(values[above].mean() + values[~above].mean()) / 2
        if threshold == previous:
            break
    return threshold


def cut_threshold(steps: Floats) -> float:
    """What a cut must exceed in the similarity sequence: max(0.6 * `iterated_threshold`, 0.15). Both are ours."""
    return max(_CUT_SHARE * iterated_threshold(steps), _CUT_FLOOR)


def pair_counts(windows: Floats) -> tuple[Indices, Indices]:
    """Definition 1 of Liu et al.: in each row, the pairs that are in rising order, and the inversions.

    >>> pair_counts(np.array([[1, 3, 2, 3]]))
    (array([4]), array([1]))
    """
    earlier_places, later_places = np.triu_indices(windows.shape[1], 1)
    earlier, later = windows.T[earlier_places], windows.T[later_places]
    return (earlier < later).sum(axis=0), (earlier > later).sum(axis=0)


def find_candidates(curve: Floats, *, window: int = 7, mu: float = 5, max_length: int = 160) -> Candidates:
    """Each rise in `gradual_curve`, with each fall that starts within `max_length` frames of its end.

    As in Liu et al., a `window` (odd) rises if ordered pairs > `mu` * inversions and it varies enough; falls likewise.
    """
    windows = sliding_window_view(np.pad(curve, window // 2, "reflect"), 2 * (window // 2) + 1)
    ordered, inverted = pair_counts(windows)
    is_steep = windows.std(axis=1) > _VARIATION * windows.mean(axis=1) + _VARIATION_FLOOR
    rise_starts, rise_ends = true_runs(is_steep & (ordered > mu * inverted))
    fall_starts, fall_ends = true_runs(is_steep & (inverted > mu * ordered))
    earliest, beyond = fall_starts.searchsorted([rise_ends, rise_ends + max_length])
    pairs = [(rise, fall) for rise in range(len(rise_ends)) for fall in range(earliest[rise], beyond[rise])]
    rises, falls = np.array(pairs, np.intp).reshape(-1, 2).T
    last_frame = len(curve) - 1
    return Candidates(
        first=np.maximum(rise_starts[rises] - _PAD, 0),
        rise=(rise_starts[rises] + rise_ends[rises]) // 2,
        fall=np.minimum((fall_starts[falls] + fall_ends[falls]) // 2, last_frame),
        last=np.minimum(fall_ends[falls] - 1 + _PAD, last_frame),
    )


@cache
def _projection(points: int, order: int, period: float) -> Floats:
    """The matrix that takes a curve to its least-squares fit by a Fourier series of this period."""
    angles = 2 * np.pi * np.outer(np.linspace(0, 1, points), np.arange(1, order + 1)) / period
    basis = np.column_stack([np.ones(points), np.cos(angles), np.sin(angles)])
    projection: Floats = basis @ np.linalg.pinv(basis)
    return projection


def fourier_fit(curves: Floats, *, order: int = 4, periods: Sequence[float] = _PERIODS) -> Floats:
    """Eq. 7 of Liu et al. for each row, by least squares: a0 + the sum over i of a_i cos(i w t) + b_i sin(i w t).

    With t from 0 to 1, w is 2 pi over whichever of `periods` fits that row best.
    """
    fits = np.array([curves @ _projection(curves.shape[1], order, period) for period in periods])
    errors = ((fits - curves) ** 2).sum(axis=2)
    best: Floats = fits[errors.argmin(axis=0), np.arange(len(curves))]
    return best


def normalised(shapes: Floats) -> Floats:
    """Each row, scaled to run from 0 to 1."""
    raised = shapes - shapes.min(axis=1, keepdims=True)
    scaled: Floats = raised / raised.max(axis=1, keepdims=True).clip(1e-9)
    return scaled


def candidate_shapes(curve: Floats, first: Indices, last: Indices, *, order: int = 4) -> Floats:
    """(candidates, 48): the fit of `curve` from each `first` to its `last`, at one length and from 0 to 1."""
    times = np.linspace(first, last, SHAPE_POINTS, axis=1)
    return normalised(fourier_fit(np.interp(times, np.arange(len(curve)), curve), order=order))


def shifted_copies(shapes: Floats) -> Floats:
    """(shapes, shifts, points): each shape at every alignment that is tried."""
    return shapes.take(np.add.outer(_SHIFTS, np.arange(shapes.shape[1])), axis=1, mode="clip")


def template_differences(shapes: Floats, templates: Floats) -> Floats:
    """Eq. 9 of Liu et al., as (shapes, templates): the mean of |shape - template| at the best alignment."""
    points = templates.shape[1]
    distances = cdist(shapes, shifted_copies(templates).reshape(-1, points), "cityblock") / points
    differences: Floats = distances.reshape(len(shapes), len(templates), len(_SHIFTS)).min(axis=2)
    return differences


@cache
def default_templates() -> Floats:
    """(4, 48): the dissolve, then three fades, as training/fourier_templates.py made them."""
    import json

    templates = np.array(json.loads(TEMPLATES_FILE.read_bytes()))
    templates.flags.writeable = False
    return templates


def find_fourier(
    differences: Floats,
    tone: Floats,
    *,
    sigma: int = 3,
    window: int = 7,
    mu: float = 5,
    order: int = 4,
    tolerance: float = 0.17,
    templates: Floats | None = None,
    factor: float = 1.0,
    max_length: int = 160,
    max_hold: int = 125,
) -> list[Transition]:
    """The transitions in `fourier_signals`.

    After Liu et al., a cut is a step above `cut_threshold`, and a gradual is a rise and a fall whose `fourier_fit` is
    within `tolerance` of a template, by `template_differences`.

    Args:
        sigma: Of the Gaussian, in frames.
        window: The odd number of frames in which inversions are counted.
        mu: By how many times ordered pairs outnumber inversions in a rise, and the reverse in a fall.
        order: Of the Fourier fit.
        tolerance: The largest difference from a template that is a match.
        templates: The shape of a dissolve, then any number of fades; `default_templates()` if None.
        factor: Multiplies the thresholds; its root multiplies the least change that a gradual must make.
        max_length: The most frames from a rise to its fall.
        max_hold: A solid stretch longer than this is a shot of its own.
    """
    if sigma < 0 or window < 3 or window % 2 == 0 or order < 1:
        raise OptionError("sigma is not negative, the window is odd and at least 3, and the order is positive")
    templates = default_templates() if templates is None else templates
    if templates.shape[1:] != (SHAPE_POINTS,) or not len(templates):
        raise OptionError(f"templates are rows of {SHAPE_POINTS} points, not of shape {templates.shape}")
    if len(differences) < 2:
        return []
    steps = _at(differences, 1)
    threshold = np.full(len(steps), factor * cut_threshold(steps))
    is_cut = is_lasting_spike(steps, _SPIKE_RATIO, _at(differences, _CUT_LASTS), _CUT_LASTS) & (steps > threshold)

    curve = gradual_curve(differences, sigma=sigma)
    found = find_candidates(curve, window=window, mu=mu, max_length=max_length)
    is_fade = _sums(is_solid(tone), found) > 0
    holds_cut = _sums(is_cut, found) > 0
    changes_picture = _sums(_changes_picture(differences, is_cut, factor), found) > 0
    near_solid = ndimage.binary_dilation(is_solid(tone), iterations=sigma + _PAD)
    may_be_gradual = changes_picture & (is_fade | ~holds_cut)
    humps = _humps(curve, found, near_solid)
    kept = humps[may_be_gradual[humps]]

    shapes = candidate_shapes(curve, found.first[kept], found.last[kept], order=order)
    misfits = template_differences(shapes, templates)
    dissolve_misfit = misfits[:, 0]
    misfit = np.where(is_fade[kept], misfits.min(axis=1), dissolve_misfit)
    graduals = without_overlaps(
        Transition("dissolve", int(found.rise[index]) - 1, int(found.fall[index]), confidence_of(tolerance, error))
        for index, error in zip(kept, misfit, strict=True)
        if error <= tolerance
    )
    return assemble(cuts_at(is_cut, steps, threshold), graduals, tone, max_hold)


def _humps(curve: Floats, candidates: Candidates, near_solid: NDArray[np.bool_]) -> Indices:
    """The candidates that stand clear of their feet and have no lull, the one with the largest area first."""
    lengths = candidates.fall + 1 - candidates.rise
    height = _sums(curve, candidates) / lengths
    foot = np.maximum(curve[candidates.first], curve[candidates.last])
    # Between the halves of a fade, the curve may rest.
    lowest = _least(np.where(near_solid, np.inf, curve), candidates)
    humps = np.flatnonzero((foot < _FOOT * height) & (lowest > _LULL * height))
    areas = (height - foot) * lengths
    return humps[np.argsort(-areas[humps], kind="stable")]


def _sums(signal: Floats | NDArray[np.bool_], candidates: Candidates) -> Floats:
    """From the middle of each rise to the middle of its fall."""
    totals = np.append(0.0, signal.cumsum())
    sums: Floats = totals[candidates.fall + 1] - totals[candidates.rise]
    return sums


def _least(signal: Floats, candidates: Candidates) -> Floats:
    """Between the middle of each rise and the middle of its fall."""
    starts = np.minimum(candidates.rise + 1, candidates.fall)
    edges = np.column_stack([starts, candidates.fall]).ravel()
    # Every second result is that of the stretch from one candidate to the next.
    return np.minimum.reduceat(signal, edges)[::2]


def _changes_picture(differences: Floats, is_cut: NDArray[np.bool_], factor: float) -> NDArray[np.bool_]:
    """Where the frames to either side differ as two shots do, with no cut between them."""
    changes = np.zeros(len(differences), bool)
    for interval in _INTERVALS[1:]:
        differs = _at(differences, interval) > factor**0.5 * _LEAST_CHANGE
        changes |= delayed(differs & ~crosses(is_cut, interval), -(interval // 2))
    return changes


def detect_fourier(y: Planes, cb: Planes, cr: Planes) -> list[Transition]:
    """The transitions in DC images of any size, with the default parameters."""
    return find_fourier(*fourier_signals(y, cb, cr))


def create_detector(*, frame_rate: float, sensitivity: float) -> WindowedDetector:
    longest = frames_in(6.4, frame_rate)
    decide = partial(
        find_fourier, factor=threshold_factor(sensitivity), max_length=longest, max_hold=frames_in(5, frame_rate)
    )
    return WindowedDetector(fourier_signals, decide, history=_INTERVALS[-1], margin=2 * longest, step=1000, grid=_GRID)
