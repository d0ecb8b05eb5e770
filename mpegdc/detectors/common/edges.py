"""Finds the slanted edge that a straight wipe draws in a spatio-temporal image of change."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from mpegdc.detectors.common.series import Floats, Indices, mix_of
from mpegdc.results.transitions import Direction, Transition

STRIPS = 16
"""The lines of a family are pooled into so many strips."""

DIRECTIONS: tuple[tuple[Direction, Direction], ...] = (
    ("right", "left"),
    ("down", "up"),
    ("down-right", "up-left"),
    ("up-right", "down-left"),
)
"""For each family of lines, where an edge goes if it meets them in order, and in reverse."""

_SHORTEST = 6
_LENGTH_RATIO = 1.17
_SHORTEST_SOFT = 9
_STRIP_CENTRES = (np.arange(STRIPS) + 0.5) / STRIPS


class Edge(NamedTuple):
    """An edge that crosses the picture.

    Attributes:
        score: From 0 to 1, how far it stands out from the frames around it, averaged over the strips.
        family: The index of the family of lines that it is parallel to.
        reverse: Whether it meets those lines from last to first.
        crossings: The time at which it is in the middle of each strip, in the order in which it meets them.
        softness: The frames that it takes to pass a point.
    """

    score: float
    family: int
    reverse: bool
    crossings: Floats
    softness: float

    def transition(self, frames: int, confidence: float) -> Transition:
        """The wipe, cut off at the ends of `frames` frames."""
        # The least-squares line through the crossings, from one side of the picture to the other.
        centred = _STRIP_CENTRES - 0.5
        slope = float(np.dot(centred, self.crossings) / np.dot(centred, centred))
        middle = float(self.crossings.mean())
        length = slope + self.softness
        pre = min(max(round(middle - length / 2), 0), frames - 2)
        post = max(min(round(middle + length / 2), frames - 1), pre + 1)
        times = np.clip([pre, *self.crossings, post], pre, post)
        mix = mix_of(np.interp(np.arange(pre + 1, post), times, [0, *_STRIP_CENTRES, 1]))
        return Transition("wipe", pre, post, confidence, direction=DIRECTIONS[self.family][self.reverse], mix=mix)


@cache
def _pooling(lines: int) -> Floats:
    """(STRIPS, lines): each line's weight in the mean of each strip."""
    borders = np.linspace(0, lines, STRIPS + 1)[:, None]
    shares = np.diff(np.clip(borders - np.arange(lines), 0, 1), axis=0)
    return (shares * STRIPS / lines).astype(np.float32)


def pool_into_strips(image: Floats) -> Floats:
    """From (frames, lines) to (STRIPS, frames)."""
    return _pooling(image.shape[1]) @ image.T


def above_usual(strips: Floats, band: float = 0) -> Floats:
    """By how much each strip exceeds its frame's median strip and a share `band` of that."""
    lower_median = np.sort(strips, axis=0)[STRIPS // 2 - 1]
    excess: Floats = np.maximum(strips - np.float32(1 + band) * lower_median, 0)
    return excess


def _ridges(sums: Floats, reach: int, floor: float) -> Floats:
    """From running sums: how far the change within `reach` of each frame exceeds that on its busier side."""
    width = 2 * reach + 1
    boxes = sums[width:] - sums[:-width]
    before, centre, after = boxes[: -2 * width], boxes[width:-width], boxes[2 * width :]
    excess = np.maximum(centre - np.maximum(before, after), 0)
    ridges = np.zeros_like(sums)
    with_both_sides = slice(width + reach + 1, -width - reach)
    ridges[with_both_sides] = excess / (centre + np.float32(floor))
    return ridges


def _shapes(longest: int) -> Iterator[tuple[float, int]]:
    """The lengths to try, each with the frames on either side of its edge that belong to the edge."""
    for step in range(int(np.log(max(longest / _SHORTEST, 1)) / np.log(_LENGTH_RATIO)) + 1):
        length = _SHORTEST * _LENGTH_RATIO**step
        reach = 2 ** int(np.log2(max(length / 9, 1)))
        yield length, reach
        # A soft edge is wider, and so needs fewer lengths.
        if step % 2 and length >= _SHORTEST_SOFT:
            yield length, 2 * reach


def slanted_edges(
    images: Sequence[Floats], *, threshold: float, floor: float, longest: int, thickness: int = 1
) -> list[Edge]:
    """A Hough transform over time and length. The best edge comes first, and edges may overlap.

    Args:
        images: For each family of lines, (STRIPS, frames): the change from the frame before to each frame.
        threshold: The least score.
        floor: A strip whose change adds up to this as the edge passes counts half.
        longest: In frames.
        thickness: The frames over which an instant's change is spread.
    """
    frames = images[0].shape[1]
    shapes = [(length, reach + thickness // 2) for length, reach in _shapes(longest)]
    lengths, reaches = zip(*shapes, strict=True)
    pad = int(max(lengths) / 2) + 3 * max(reaches) + 3
    # Time comes before the family, so that a strip's share of every score is one contiguous run.
    change = np.zeros((STRIPS, frames + 2 * pad, len(images)), np.float32)
    for family, image in enumerate(images):
        change[:, pad:-pad, family] = image
    offsets = np.rint(np.outer(lengths, _STRIP_CENTRES - 0.5)).astype(int) + pad
    scores = _votes(change, offsets, reaches, floor, frames)
    best = scores.max(axis=(0, 1)).max(axis=1) / STRIPS  # for each frame, of any shape, direction and family
    edges = []
    while (score := float(best.max())) >= threshold:
        middle = int(best.argmax())
        candidates = scores[:, :, middle]
        index, reverse, family = map(int, np.unravel_index(candidates.argmax(), candidates.shape))
        image = change[::-1, :, family] if reverse else change[:, :, family]
        crossings, width = _crossings(image, middle + offsets[index], reaches[index])
        softness = max(width - lengths[index] / STRIPS - thickness, 0)
        edges.append(Edge(score, family, bool(reverse), crossings - pad - (thickness - 1) / 2, softness))
        half = int(lengths[index] / 2)
        best[max(middle - half, 0) : middle + half + 1] = -np.inf
    return edges


def _votes(change: Floats, offsets: Indices, reaches: Sequence[int], floor: float, frames: int) -> Floats:
    """(shapes, 2 directions, frames, families): the ridges, summed along the edge whose middle is at that frame.

    `offsets` is (shapes, STRIPS): where in the padded `change` an edge with its middle at frame 0 meets each strip.
    """
    scores = np.zeros((len(offsets), 2, frames, change.shape[2]), np.float32)
    starts_by_shape = offsets.tolist()
    for strip, sums in enumerate(np.cumsum(change, axis=1)):
        ridges = {reach: _ridges(sums, reach, floor) for reach in set(reaches)}
        for (forward, backward), reach, starts in zip(scores, reaches, starts_by_shape, strict=True):
            forward_start, backward_start = starts[strip], starts[STRIPS - 1 - strip]
            forward += ridges[reach][forward_start : forward_start + frames]
            backward += ridges[reach][backward_start : backward_start + frames]
    return scores


def _crossings(image: Floats, expected: Indices, reach: int) -> tuple[Floats, float]:
    """The centroid of each strip's change near its expected frame, and how many frames that change usually lasts."""
    half = reach + reach // 2 + 1
    near = np.arange(-half, half + 1)
    patch = np.take_along_axis(image, expected[:, None] + near, axis=1)
    weights = (patch - patch.min(axis=1, keepdims=True)) ** 2
    totals = weights.sum(axis=1) + 1e-12
    widths = np.sort(totals / (weights.max(axis=1) + 1e-12))
    # A change happens half a frame before it shows.
    return np.sort(expected + weights @ near / totals - 0.5), float(widths[STRIPS // 2])
