"""Fits a model of its kind to each transition. Functions take its frames with both pure ends.

A curve has a value for each frame. Curves are plain lists, since they are too short for NumPy to pay.
"""

import math
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from mpegdc.detectors.auto.history import LUMA_ROWS
from mpegdc.detectors.common.series import mix_of, rgb_of
from mpegdc.results.transitions import Direction

Curve = list[float]

_CLEAN_FIT = 0.02
"""The error, in frames of the rise for each frame of context, up to which a fit does as well as the network."""
_SOLID_WEIGHT = 0.97
_DIRECTIONS: tuple[Direction, ...] = ("right", "down-right", "down", "down-left", "left", "up-left", "up", "up-right")
_EDGE_STAGES, _EDGE_SCORE, _EDGE_MARGIN = 6, 1.9, 1.2
_PLAIN_EDGE = 3
_SLIDE_GAIN = 0.8
_SPECK_SAMPLES, _SPECK_SHARE = 8, 0.85
"""A pointer leaves up to four samples and comes to four others. They then hold this share of the squared change."""


def context_for(length: int) -> int:
    """The frames beyond each end that `refined_ends` looks at. A slow change shows its ends less plainly."""
    return 5 if length < 50 else min(length // 3, 50)


def _inward_shift(progress: Curve, context: int) -> int:
    """Fits "flat, then a straight rise" by least squares, with each frame in turn as the knee."""
    well_under_way = next((frame for frame, value in enumerate(progress) if value > 0.6), 0)
    rise = min(well_under_way - context, 2 * context - 1)
    if rise < 3:
        return 0
    count = context + rise + 1
    mean = math.fsum(progress[:count]) / count
    values = [value - mean for value in progress[:count]]
    # Summing twice from the end gives the values' product with a rise of 1, 2, 3 ... frames.
    products = list(accumulate(accumulate(reversed(values))))
    explained, best_knee, slope = -1.0, 0, 0.0
    for knee in range(2, min(2 * context - 2, count - 3) + 1):
        steps = count - 1 - knee
        total = steps * (steps + 1) / 2
        energy = total * (2 * steps + 1) / 3 - total * total / count
        product = products[steps - 1]
        if product * product / energy > explained:
            explained, best_knee, slope = product * product / energy, knee, product / energy
    error = math.fsum([value * value for value in values]) - explained
    is_clean = slope > 0 and error < count * (_CLEAN_FIT * context * slope) ** 2
    return best_knee - context if is_clean else 0


def refined_ends(leaving: Curve, arriving: Curve, context: int) -> tuple[int, int]:
    """What to add to `pre` and `post`. The curves run from `context` frames before `pre` to as many after `post`; the
    first rises from 0 as the old shot goes, and the second falls to 0 as the new one comes."""
    return _inward_shift(leaving, context), -_inward_shift(arriving[::-1], context)


def only_a_speck_moves(thumbnails: NDArray[np.uint8]) -> bool:
    """Whether all that differs between the first frame and the last is something as small as a pointer."""
    squares = np.subtract(thumbnails[-1], thumbnails[0], dtype=np.int32).ravel() ** 2
    enough = _SPECK_SHARE * int(squares.sum())
    is_possible = _SPECK_SAMPLES * int(squares.max()) > enough  # This spares most cuts the sorting.
    return is_possible and int(np.sort(squares)[-_SPECK_SAMPLES:].sum()) > enough


def blend_weights(thumbnails: NDArray[np.uint8]) -> Curve:
    """How far each frame is along the line from the first to the last, by least squares."""
    frames = thumbnails.reshape(len(thumbnails), -1).astype(np.int32)
    # Integers, so that no library's order of summation shows in the result.
    along = np.einsum("ij,j->i", frames, frames[-1] - frames[0]).tolist()
    length = max(along[-1] - along[0], 1)
    return [(place - along[0]) / length for place in along]


def rising(weights: Curve) -> tuple[float, ...]:
    """The inner frames' weights, made to go from 0 to 1 and never to fall."""
    scaled = (np.array(weights) - weights[0]) / max(weights[-1] - weights[0], 0.01)
    return mix_of((np.maximum.accumulate(scaled) + np.minimum.accumulate(scaled[::-1])[::-1])[1:-1] / 2)


def fade_depths(levels: NDArray[np.float32]) -> Curve:
    """The colour's weight in each frame, from the distance to the flattest frame."""
    means, deviations = levels.T.astype(np.float64)
    deepest = int(deviations.argmin())
    distances = np.hypot(means - means[deepest], deviations - deviations[deepest]).tolist()
    least = max(distances) / 4 + 1
    before, after = max(distances[0], least), max(distances[-1], least)
    return [1 - distance / (before if frame < deepest else after) for frame, distance in enumerate(distances)]


def solid_stretch(depths: Curve) -> tuple[int, int]:
    solid = [frame for frame, depth in enumerate(depths) if depth >= _SOLID_WEIGHT]
    return solid[0], solid[-1]


def colour_of(thumbnail: NDArray[np.uint8]) -> tuple[int, int, int]:
    """The median colour of the middle, which bars, logos and subtitles leave alone."""
    luma, chroma = thumbnail[8:16, 8:24], thumbnail[LUMA_ROWS + 4 : LUMA_ROWS + 8]
    y, cb, cr = (sorted(part.ravel().tolist())[part.size // 2] for part in (luma, chroma[:, 4:12], chroma[:, 20:28]))
    return rgb_of(y, cb, cr)


def _edge_direction(luma: NDArray[np.int16]) -> tuple[Direction | None, float]:
    """Tries each straight edge: how much of each sample's change comes in the stage when that edge would pass it?"""
    stages = min(_EDGE_STAGES, len(luma) - 1)
    change = np.abs(np.diff(luma[np.arange(stages + 1) * (len(luma) - 1) // stages], axis=0)).astype(np.float64)
    shares, weights = (change**2 + 1) / (change**2 + 1).sum(0), np.minimum(change.max(0), 20) + 0.1
    down, across = np.meshgrid(*((np.arange(size) + 0.5) / size for size in weights.shape), indexing="ij")
    ways = np.stack([across, (across + down) / 2, down, (1 - across + down) / 2])
    passing = (np.concatenate([ways, 1 - ways]) * stages).astype(np.intp)
    scores = (np.take_along_axis(shares, passing, 0) * weights).sum((1, 2)) / weights.sum() * stages
    second, best = np.argsort(scores, kind="stable")[-2:]
    stands_out = scores[best] > max(_EDGE_SCORE, _EDGE_MARGIN * scores[second])
    return _DIRECTIONS[int(best)] if stands_out else None, float(scores[best])


def _slide_direction(luma: NDArray[np.int16]) -> Direction | None:
    """In a push or slide, each sample either stands still or moves with the edge."""
    steps = len(luma) - 1
    lag = max(steps // 8, 1)
    starts = np.arange(steps // 4, max(steps * 3 // 4 - lag, steps // 4) + 1, lag)
    before, after = luma[starts], luma[starts + lag]
    still = np.abs(after - before)
    shares = {}
    for axis, size in ((2, luma.shape[2]), (1, luma.shape[1])):
        step = size * lag / steps
        for shift in {max(round(step * factor), 1) for factor in (0.8, 1, 1.25, 1.5)}:
            for sign in (1, -1):
                moved = np.abs(after - np.roll(before, sign * shift, axis))
                direction = _DIRECTIONS[(0 if axis == 2 else 2) + (0 if sign > 0 else 4)]
                shares[direction, shift] = int(np.minimum(moved, still).sum())
    (best, _), least = min(shares.items(), key=lambda item: item[1])
    others = min(share for (direction, _), share in shares.items() if direction != best)
    return best if least < _SLIDE_GAIN * others else None


def wipe_direction(thumbnails: NDArray[np.uint8]) -> Direction | None:
    luma = thumbnails[:, :LUMA_ROWS].astype(np.int16)
    edge, score = _edge_direction(luma)
    return edge if edge and score > _PLAIN_EDGE else _slide_direction(luma) or edge


def wipe_progress(thumbnails: NDArray[np.uint8]) -> Curve:
    """The share of the picture that is more like the last frame than the first."""
    luma = thumbnails[:, :LUMA_ROWS].astype(np.int16)
    distinct = np.abs(luma[-1] - luma[0]) > 4
    turned = (np.abs(luma - luma[-1]) < np.abs(luma - luma[0])) & distinct
    whole = max(int(distinct.sum()), 1)
    return [count / whole for count in turned.sum((1, 2)).tolist()]
