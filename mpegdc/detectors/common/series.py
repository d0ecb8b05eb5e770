"""Small tools on signals over time, shared by the methods. The default method loads them, so they use no SciPy."""

from bisect import bisect_left
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mpegdc.results.transitions import Transition

Floats = NDArray[np.floating[Any]]
Indices = NDArray[np.intp]


def threshold_factor(sensitivity: float) -> float:
    """What a default threshold is multiplied by: 2 at sensitivity 0, 1 at 0.5, and a half at 1."""
    return float(2 ** (1 - 2 * sensitivity))


def frames_in(seconds: float, frame_rate: float) -> int:
    """Rates outside 10 to 60 count as those, which bounds every window whatever a header claims."""
    return max(1, round(seconds * min(max(frame_rate, 10), 60)))


def confidence_of(score: float, threshold: float) -> float:
    """score² / (score² + threshold²): a half at the threshold, rising towards 1."""
    return round(float(score**2 / (score**2 + threshold**2)), 3)


def delayed(signal: NDArray[Any], frames: int) -> NDArray[Any]:
    """Row n is the signal's row n - frames, or the nearest that there is."""
    return signal.take(np.arange(len(signal)) - frames, axis=0, mode="clip")


def true_runs(flags: NDArray[np.bool_], max_gap: int = 0) -> tuple[Indices, Indices]:
    """Starts and exclusive ends of the runs of True, with gaps of up to `max_gap` bridged."""
    where = np.flatnonzero(flags)
    before_gap = np.flatnonzero(np.diff(where) > max_gap + 1)
    firsts = np.append(where[:1], where[before_gap + 1])
    lasts = np.append(where[before_gap], where[-1:])
    return firsts, lasts + 1


def fit_ramp(values: Floats) -> tuple[int, int]:
    """Where the least-squares fit of "flat, straight rise, flat" starts and stops rising.

    There must be two values or more. With the hinge h_a(t) = max(t - a, 0), the ramp from a to b is h_a - h_b. The best
    ramp has the largest covariance with the values over its own deviation, and sums over the hinges give both for
    every a and b at once.
    """
    count = len(values)
    times = np.arange(count)
    hinge_sums = np.cumsum(times, dtype=float)[::-1]
    hinge_squares = np.cumsum(times**2, dtype=float)[::-1]
    centred_backwards = (values - values.mean())[:0:-1]
    hinge_covariances = np.append(np.cumsum(np.cumsum(centred_backwards))[::-1], 0)

    # In these tables the row is a ramp's start, and the column its stop.
    lengths = times - times[:, None]
    ramp_sums = hinge_sums[:, None] - hinge_sums
    ramp_squares = hinge_squares[:, None] - hinge_squares - 2 * lengths * hinge_sums
    deviations = np.sqrt(np.maximum(ramp_squares - ramp_sums**2 / count, 1e-9))
    fits = (hinge_covariances[:, None] - hinge_covariances) / deviations
    fits[lengths <= 0] = -np.inf
    start, stop = divmod(int(fits.argmax()), count)
    return start, stop


def mix_of(weights: Floats | list[float]) -> tuple[float, ...]:
    """Weights as a `Transition` holds them: from 0 to 1, to three places."""
    limited = np.minimum(np.maximum(weights, 0, dtype=float), 1)  # `np.clip` takes several times as long.
    return tuple(limited.round(3).tolist())


def correlation(first: NDArray[np.uint8], second: NDArray[np.uint8]) -> float:
    """Of two pictures. A level is added to each term, so that two flat pictures correlate."""
    a, b = first - first.mean(), second - second.mean()
    return float(((a * b).mean() + 1) / np.sqrt(((a * a).mean() + 1) * ((b * b).mean() + 1)))


def rgb_of(y: float, cb: float, cr: float) -> tuple[int, int, int]:
    """By BT.601, from studio levels."""
    luma, u, v = 1.164 * (y - 16), cb - 128, cr - 128
    primaries = luma + 1.596 * v, luma - 0.392 * u - 0.813 * v, luma + 2.017 * u
    red, green, blue = (min(max(round(primary), 0), 255) for primary in primaries)
    return red, green, blue


def without_overlaps(best_first: Iterable[Transition]) -> list[Transition]:
    """In order of time, those that overlap no better one."""
    kept: list[Transition] = []
    for transition in best_first:
        place = bisect_left(kept, transition.post, key=lambda other: other.pre)
        if place == 0 or kept[place - 1].post <= transition.pre:
            kept.insert(place, transition)
    return kept
