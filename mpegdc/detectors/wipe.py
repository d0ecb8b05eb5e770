"""Straight wipes, from the moving edge in the motion activity, confirmed by the dominant colours on its two sides.

After a wipe detector on the MPEG-7 descriptors Motion Activity and Dominant Colour; see docs/methods/wipe.md.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mpegdc.detectors.common.edges import above_usual, pool_into_strips, slanted_edges
from mpegdc.detectors.common.series import Floats, confidence_of, frames_in, threshold_factor, without_overlaps
from mpegdc.detectors.common.windowed import WindowedDetector
from mpegdc.features.activity import motion_activity
from mpegdc.features.grid import Planes, to_grid
from mpegdc.features.lines import colour_bins
from mpegdc.results.transitions import Transition

__all__ = ["WipeSignals", "detect_wipes", "dominant_colours", "edge_activity", "find_wipes", "wipe_signals"]

_THRESHOLD = 0.63
_FLOOR = 2.0
_LEAST_COLOUR_CHANGE = 0.2


class WipeSignals(NamedTuple):
    """The four activity vectors of `mpegdc.features.activity`, and `colours`: each sample's quantised colour."""

    sk1: NDArray[np.int32]
    sk2: NDArray[np.int32]
    sw1: NDArray[np.int32]
    sw2: NDArray[np.int32]
    colours: Planes


def wipe_signals(y: Planes, cb: Planes, cr: Planes) -> WipeSignals:
    """The paper's activity vectors, and colours in 5 x 5 bins of chroma by 10 of luma, from DC images of any size."""
    y, cb, cr = to_grid(y, cb, cr)
    colours = colour_bins(y, cb, cr, space="cbcr", bins=5, span=0.2, luma_bins=10)
    return WipeSignals(*motion_activity(y), colours)


def edge_activity(first: NDArray[np.int32], second: NDArray[np.int32], *, band: float = 0.15) -> Floats:
    """From SK1 and SK2, or SW1 and SW2: the activity above the acceptance band, as (16 strips, frames).

    The two halves are joined as sqrt(first * second), so that motion in one half alone does not count.
    The band reaches `band` above the median strip of the same frame, and so follows the content.
    """
    both_halves = np.sqrt(first.astype(np.float32) * second.astype(np.float32))
    return above_usual(pool_into_strips(both_halves), band)


def dominant_colours(colours: Planes, *, count: int = 8) -> Floats:
    """After MPEG-7's Dominant Colour: a region's share in each of 256 colours, but 0 beyond the `count` commonest."""
    shares = np.bincount(colours.ravel(), minlength=256) / max(colours.size, 1)
    commonest_first = np.argsort(-shares, kind="stable")
    shares[commonest_first[count:]] = 0
    return shares


def _likeness(first: Floats, second: Floats) -> float:
    """The intersection of two sets of dominant colours, from 0 to 1."""
    return float(np.minimum(first, second).sum() / max(first.sum(), second.sum()))


def _colour_change(colours: Planes, wipe: Transition) -> float:
    """With the edge in the middle: how much more like the new shot the side behind it is, and like the old one the
    side ahead. From -1 to 1."""
    middle = wipe.pre + int(np.searchsorted([0, *wipe.mix], 0.5))
    pictures = colours[[wipe.pre, middle, wipe.post]]
    # Turn the pictures so that the edge moves down.
    if wipe.direction in ("left", "right"):
        pictures = pictures.swapaxes(1, 2)
    if wipe.direction in ("left", "up"):
        pictures = pictures[:, ::-1]
    side = pictures.shape[1] * 7 // 16  # less than half, to leave the edge itself out
    behind, ahead = pictures[:, :side], pictures[:, -side:]
    return (_lean_to_new_shot(behind) - _lean_to_new_shot(ahead)) / 2


def _lean_to_new_shot(region: Planes) -> float:
    """`region` is one part of three pictures: before, during and after the wipe."""
    old, now, new = map(dominant_colours, region)
    return _likeness(now, new) - _likeness(now, old)


def find_wipes(
    sk1: NDArray[np.int32],
    sk2: NDArray[np.int32],
    sw1: NDArray[np.int32],
    sw2: NDArray[np.int32],
    colours: Planes,
    *,
    band: float = 0.15,
    threshold: float = _THRESHOLD,
    colour_threshold: float = _LEAST_COLOUR_CHANGE,
    max_length: int = 100,
) -> list[Transition]:
    """The wipes in `wipe_signals`. Each one's `mix` is the position of its edge in every frame.

    As in the paper, a wipe is a peak of `edge_activity` that travels across the picture, with other `dominant_colours`
    on its two sides.

    Args:
        band: See `edge_activity`.
        threshold: From 0 to 1, how far the edge must stand out from the frames before and after it.
        colour_threshold: How clearly the dominant colours must tell the old shot from the new; -1 skips that test.
        max_length: In frames.
    """
    frames, rows, columns = colours.shape
    if frames < 3:
        return []
    # Each sum is over half a line, so these are in levels for a sample.
    of_columns = edge_activity(sk1, sk2, band=band) * (2 / rows)
    of_rows = edge_activity(sw1, sw2, band=band) * (2 / columns)
    edges = slanted_edges([of_columns, of_rows], threshold=threshold, floor=_FLOOR, longest=max_length)
    wipes = (edge.transition(frames, confidence_of(edge.score, threshold)) for edge in edges)
    return without_overlaps(wipe for wipe in wipes if _colour_change(colours, wipe) >= colour_threshold)


def detect_wipes(y: Planes, cb: Planes, cr: Planes, *, band: float = 0.15) -> list[Transition]:
    """The wipes in DC images of any size."""
    return find_wipes(*wipe_signals(y, cb, cr), band=band)


def create_detector(*, frame_rate: float, sensitivity: float) -> WindowedDetector:
    longest = frames_in(4, frame_rate)
    decide = partial(find_wipes, threshold=_THRESHOLD * threshold_factor(sensitivity) ** 0.5, max_length=longest)
    return WindowedDetector(wipe_signals, decide, history=1, margin=2 * longest)
