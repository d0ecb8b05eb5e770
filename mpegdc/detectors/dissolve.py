"""Dissolves, from the histogram distance D² of every column, row and diagonal.

M. S. Drew, Z.-N. Li and X. Zhong, "Video dissolve and wipe detection via spatio-temporal images of chromatic
histogram differences", section 3.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mpegdc.detectors.common.series import (
    Floats,
    confidence_of,
    delayed,
    fit_ramp,
    frames_in,
    mix_of,
    threshold_factor,
    without_overlaps,
)
from mpegdc.detectors.common.windowed import WindowedDetector
from mpegdc.features.grid import GRID, Planes, centre, to_grid
from mpegdc.features.lines import line_lengths, line_sums
from mpegdc.features.quarters import whole_variance
from mpegdc.results.transitions import Transition

__all__ = [
    "DissolveSignals",
    "d_squared",
    "d_squared_at_lag",
    "detect_dissolves",
    "dissolve_signals",
    "find_dissolves",
]

_THRESHOLD = 0.15
_QUARTER_LENGTHS = (1, 2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 24, 32, 40, 48, 64)
_CHROMA_GAIN = 3.0  # chroma varies about a third as much as luma
_LEAST_DISTANCE = 3.0  # levels between the two shots' lines
_SOLID_DEVIATION = 2.0
_LEAST_LINEARITY = 0.93  # the correlation of the root of D² with time
_LONGEST_STEP = 0.6  # of the whole way, in one quarter of a plateau


class DissolveSignals(NamedTuple):
    """What the method measures.

    Attributes:
        sums: (frames, axes, lines), each line's sum of Cb, of Cr and perhaps of Y, as `line_families` orders them.
        variance: (frames,), of the whole picture's luma.
        centre_variance: Likewise, without the picture's borders. Where it vanishes there is a fade.
    """

    sums: NDArray[np.int32]
    variance: Floats
    centre_variance: Floats


def dissolve_signals(y: Planes, cb: Planes, cr: Planes, *, luma: bool = False) -> DissolveSignals:
    """The sums of each line that D² needs (Drew et al., equation 8), from DC images of any size.

    Without `luma`, as in the paper, D² is blind on monochrome film.
    """
    y, cb, cr = to_grid(y, cb, cr)
    sums = np.stack([line_sums(plane) for plane in ((cb, cr, y) if luma else (cb, cr))], axis=1)
    return DissolveSignals(sums, whole_variance(y), whole_variance(centre(y)))


def d_squared(first: NDArray[np.int32], second: NDArray[np.int32]) -> Floats:
    """D² of each line between sums of the shape (..., axes, lines), which broadcast.

    Equation 8 of Drew et al. equals 2 |sum R(t1) - sum R(t2)|² / dmax², where R are the colours on the line and dmax
    is the colour cube's diagonal.

    >>> d_squared(np.array([[255], [0]]), np.array([[0], [0]]))
    array([1.])
    """
    difference = np.subtract(first, second, dtype=np.float64)
    result: Floats = 2 * (difference**2).sum(axis=-2) / (255**2 * difference.shape[-2])
    return result


def d_squared_at_lag(sums: NDArray[np.int32], *, lag: int = 5) -> Floats:
    """D²(t - lag, t) as (frames, lines), with frame 0 standing in for the frames before it.

    In a linear dissolve D² is proportional to lag², so it is a plateau on every line (Drew et al., section 3).
    """
    return d_squared(sums, delayed(sums, lag))


class _Path:
    """Frames as points whose squared distance is the lines' D² pooled, scaled to be a mean square of levels."""

    def __init__(self, sums: NDArray[np.int32]) -> None:
        frames, axes, _ = sums.shape
        lengths = line_lengths(GRID)
        gains = np.array([_CHROMA_GAIN, _CHROMA_GAIN, 1][:axes])[:, None]
        points = np.subtract(sums, 128 * lengths, dtype=np.float32)
        points *= (gains / np.sqrt(lengths * lengths.sum())).astype(np.float32)
        self.points = points.reshape(frames, -1)
        self._means = points @ np.sqrt(lengths / lengths.sum()).astype(np.float32)
        self._squares = _row_products(self.points, 0)
        self._spread = np.sqrt(np.maximum(self._squares - _row_products(self._means, 0), 0.01))
        self._products: dict[int, Floats] = {}

    def _product(self, lag: int) -> Floats:
        if lag not in self._products:
            self._products[lag] = _row_products(self.points, lag)
        return self._products[lag]

    def root(self, lag: int) -> Floats:
        """The root of D² from each frame to the one `lag` after it."""
        root: Floats = np.sqrt(np.maximum(self._squares[:-lag] + self._squares[lag:] - 2 * self._product(lag), 0))
        return root

    def correlation(self, lag: int) -> Floats:
        """Likewise, of the lines without the picture's mean colour. A change of light leaves it near 1."""
        covariance = self._product(lag) - _row_products(self._means, lag)
        correlation: Floats = covariance / (self._spread[:-lag] * self._spread[lag:])
        return correlation

    def weights(self, pre: int, post: int, frames: slice) -> Floats:
        """The new shot's weight in the blend of `pre` and `post` that is nearest to each of `frames`."""
        chord = self.points[post] - self.points[pre]
        weights: Floats = (self.points[frames] - self.points[pre]) @ chord / max(chord @ chord, 1e-6)
        return weights


def _row_products(rows: Floats, lag: int) -> Floats:
    """The dot product of each row with the one `lag` after it."""
    products: Floats = (rows[: len(rows) - lag, None] @ rows[lag:, :, None]).ravel()
    return products


def _plateau_scores(path: _Path, variance: Floats, quarter: int, lag: int) -> Floats:
    """For each first frame, how much the next 4 * `quarter` frames look like a dissolve."""
    length = 4 * quarter
    lag = min(lag, 2 * quarter)
    whole = path.root(length) + 0.01

    def later(signal: Floats, frames: int) -> Floats:
        """The signal so many frames after each first frame."""
        return signal[frames : frames + len(whole)]

    # On a plateau each quarter covers just a quarter of the way; motion, cuts and wipes make some of them longer.
    steps = path.root(quarter)
    longest_step = np.max([later(steps, part * quarter) for part in range(4)], axis=0) / whole
    # Beside it, D² at the fixed lag is lower.
    pace = np.pad(path.root(lag), lag) * (length / lag)
    pace_before, pace_after = later(pace, 0), later(pace, lag + length)
    sides = np.minimum(pace_before / whole, 1) + np.minimum(pace_after / whole, 1)
    # Equation 7's terms within one frame are its variance: a parabola that sags in the middle of a dissolve.
    ends = later(variance, 0) + later(variance, length)
    middle = later(variance, length // 2)
    sag = np.clip((ends - 2 * middle) / (ends + 1), -0.5, 0.5)
    alike = np.maximum(path.correlation(length), 0) ** 2
    # Chance makes a short plateau more often than a long one.
    scores = 1 - 2 * longest_step - 0.2 * sides + 0.4 * sag - 0.3 * alike + 0.1 * np.log(length / 16)
    return np.where((whole > _LEAST_DISTANCE) & (longest_step < _LONGEST_STEP), scores, -1)


def _has_linear_root(path: _Path, pre: int, post: int) -> bool:
    """Whether the root of D² from frame `pre` grows in step with time."""
    root = np.linalg.norm(path.points[pre : post + 1] - path.points[pre], axis=1)
    return bool(root.any() and np.corrcoef(root, np.arange(len(root)))[0, 1] > _LEAST_LINEARITY)


def _confirm(path: _Path, centre_variance: Floats, first: int, length: int, confidence: float) -> Transition | None:
    """Fit the ends of a plateau, and test it."""
    begin = max(first - length // 3 - 2, 0)
    around = slice(begin, first + length + length // 3 + 3)
    if centre_variance[around].min() < _SOLID_DEVIATION**2:
        return None  # a fade
    start, stop = fit_ramp(path.weights(first, first + length, around))
    pre, post = begin + start, begin + stop
    if post - pre < 3 or not _has_linear_root(path, pre, post):
        return None
    return Transition("dissolve", pre, post, confidence, mix=mix_of(path.weights(pre, post, slice(pre + 1, post))))


def find_dissolves(
    sums: NDArray[np.int32],
    variance: Floats,
    centre_variance: Floats,
    *,
    lag: int = 5,
    threshold: float = _THRESHOLD,
    max_length: int = 100,
) -> list[Transition]:
    """The dissolves in `dissolve_signals`.

    In a linear dissolve, D²(t1, t2) is proportional to (t2 - t1)² (Drew et al., section 3). The paper gives no rule, so
    the search for stretches in which that holds is ours.

    Args:
        lag: At which D² must fall on both sides of a plateau.
        threshold: The least score of a plateau. A perfect one of 16 frames has about 0.7.
        max_length: Of a plateau, in frames.
    """
    frames = len(sums)
    quarters = [quarter for quarter in _QUARTER_LENGTHS if 4 * quarter <= min(max_length, frames - 1)]
    if not quarters:
        return []
    path = _Path(sums)
    scores = np.full((len(quarters), frames), -1.0)
    for row, quarter in zip(scores, quarters, strict=True):
        row[: -4 * quarter] = _plateau_scores(path, variance, quarter, lag)
    found = []
    while (score := scores.max()) >= threshold:
        best_row, first = divmod(int(scores.argmax()), frames)
        length = 4 * quarters[best_row]
        found.append(_confirm(path, centre_variance, first, length, confidence_of(score, threshold)))
        # Plateaus that overlap this one are out of the running.
        for row, quarter in zip(scores, quarters, strict=True):
            row[max(first - 4 * quarter + 1, 0) : first + length] = -np.inf
    return without_overlaps(filter(None, found))


def detect_dissolves(y: Planes, cb: Planes, cr: Planes, *, lag: int = 5, luma: bool = False) -> list[Transition]:
    """The dissolves in DC images of any size."""
    return find_dissolves(*dissolve_signals(y, cb, cr, luma=luma), lag=lag)


def create_detector(*, frame_rate: float, sensitivity: float) -> WindowedDetector:
    longest = frames_in(4, frame_rate)
    threshold = _THRESHOLD * threshold_factor(sensitivity) ** 2
    decide = partial(find_dissolves, lag=frames_in(0.2, frame_rate), threshold=threshold, max_length=longest)
    return WindowedDetector(partial(dissolve_signals, luma=True), decide, margin=2 * longest)
