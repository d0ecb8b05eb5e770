"""Cuts and wipes, as straight and slanted edges in spatio-temporal images of chromaticity histograms.

M. S. Drew, Z.-N. Li and X. Zhong, "Video dissolve and wipe detection via spatio-temporal images of chromatic
histogram differences", section 2.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from mpegdc.detectors.common.differences import lasting, ranked
from mpegdc.detectors.common.edges import above_usual, pool_into_strips, slanted_edges
from mpegdc.detectors.common.series import Floats, confidence_of, frames_in, threshold_factor, without_overlaps
from mpegdc.detectors.common.windowed import WindowedDetector
from mpegdc.features.grid import Planes, to_grid
from mpegdc.features.lines import ColourSpace, colour_bins, line_families, line_intersections, line_lengths
from mpegdc.results.transitions import Flash, Transition

__all__ = ["HistogramSignals", "cut_strength", "detect_cuts_and_wipes", "find_cuts_and_wipes", "histogram_signals"]

_CUT_THRESHOLD = 0.38
_WIPE_THRESHOLD = 0.58
_WIPE_FLOOR = 0.15
_LEAST_WIPE_CHANGE = 0.5
_NEARBY = 3  # frames on each side of a cut from which it must stand out
_FLASH_RETURN = 0.6  # of the jump, at most, is left after a flash


class HistogramSignals(NamedTuple):
    """What the method measures.

    Attributes:
        intersections: (frames, lines), the four spatio-temporal images side by side, as `line_families` orders them.
        colours: (frames, rows, columns), each sample's bin.
    """

    intersections: Floats
    colours: Planes


def histogram_signals(
    y: Planes, cb: Planes, cr: Planes, *, space: ColourSpace = "rg", luma: bool = False, lag: int = 1, window: int = 1
) -> HistogramSignals:
    """The spatio-temporal images of Drew et al., section 2, from DC images of any size.

    For each line and frame t, the value is the sum over all bins of min(H_t, H_(t - lag)), where H is the line's
    histogram, scaled to add up to 1.

    Args:
        space: "rg" chromaticity or "cbcr".
        luma: Use 4x4 bins of chromaticity and 16 of luma. Without it there are 16x16 of chromaticity, as in the paper.
        lag: Each line is compared with itself so many frames before.
        window: 1, 3, 5 or 7 neighbouring lines share a histogram.
    """
    planes = to_grid(y, cb, cr)
    if luma:
        colours = colour_bins(*planes, space=space, bins=4, span=0.2, luma_bins=16)
    else:
        colours = colour_bins(*planes, space=space, bins=16, span=0.4)
    return HistogramSignals(line_intersections(colours, lag=lag, window=window), colours)


def _change(intersections: Floats, shape: tuple[int, ...]) -> Floats:
    """From 0 to 1 for each frame; a line counts by its length."""
    lengths = line_lengths(shape).astype(np.float32)
    change: Floats = 1 - intersections @ (lengths / lengths.sum())
    return change


class _StraightEdges(NamedTuple):
    """How far an edge that starts at each frame stands out."""

    as_cut: Floats
    as_side_of_flash: Floats


def _straight_edges(intersections: Floats, shape: tuple[int, ...], lag: int) -> _StraightEdges:
    change = _change(intersections, shape)
    edge = lasting(change, lag)
    # An edge is `lag` frames thick. Offsets count from its first frame.
    offsets = np.arange(-lag - _NEARBY, lag + _NEARBY + 1)
    distances = np.where(offsets < 0, -offsets, offsets - lag + 1)
    adjacent = ranked(change, -1, distances == 1, mode="constant")
    # The busiest frame nearby is passed over, as it may be the next cut, or the flash's other side.
    nearby = (distances >= 1) & (distances <= _NEARBY)
    second_busiest = ranked(change, -2, nearby, mode="constant")
    return _StraightEdges(edge - np.maximum(adjacent, second_busiest), edge - second_busiest)


def cut_strength(intersections: Floats, colours: Planes, *, lag: int = 1) -> Floats:
    """For each frame, how strong a straight edge starts there.

    That is the change, 1 minus the mean intersection of all lines, less the change of the frames nearby. Drew et al.
    show the edge, and the measure is ours.
    """
    return _straight_edges(intersections, colours.shape[1:], lag).as_cut


def _change_between(colours: Planes, pairs: list[tuple[int, int]]) -> Floats:
    """For each pair of frame numbers, the change from the first to the second."""
    pictures = colours.take(np.ravel(pairs), axis=0, mode="clip")
    second_against_first = line_intersections(pictures)[1::2]
    return _change(second_against_first, colours.shape[1:])


def _flash_at(colours: Planes, frame: int, longest: int) -> Flash | None:
    """The flash that the jump to `frame` starts or ends, if the picture is alike before and after it."""
    flashes = [
        flash
        for length in range(1, longest + 1)
        for flash in (Flash(frame, frame + length - 1), Flash(frame - length, frame - 1))
        if flash.first > 0 and flash.last + 1 < len(colours)
    ]
    around_flashes = [(flash.first - 1, flash.last + 1) for flash in flashes]
    jump, *changes_across = _change_between(colours, [(frame - 1, frame), *around_flashes])
    for flash, change in zip(flashes, changes_across, strict=True):
        if change < _FLASH_RETURN * jump:
            return flash
    return None


def _wipes(intersections: Floats, colours: Planes, lag: int, threshold: float, longest: int) -> list[Transition]:
    images = [
        above_usual(1 - pool_into_strips(intersections[:, family])) for family in line_families(colours.shape[1:])
    ]
    edges = slanted_edges(images, threshold=threshold, floor=_WIPE_FLOOR * lag, longest=longest, thickness=lag)
    wipes = [edge.transition(len(colours), confidence_of(edge.score, threshold)) for edge in edges]
    return [wipe for wipe in wipes if _change_between(colours, [(wipe.pre, wipe.post)])[0] >= _LEAST_WIPE_CHANGE]


def find_cuts_and_wipes(
    intersections: Floats,
    colours: Planes,
    *,
    lag: int = 1,
    cut_threshold: float = _CUT_THRESHOLD,
    wipe_threshold: float = _WIPE_THRESHOLD,
    max_flash: int = 4,
    max_length: int = 100,
) -> list[Transition | Flash]:
    """The transitions in `histogram_signals`, in order, and then the flashes.

    After Drew et al., section 2, a cut is an edge that all lines cross in one frame, and a wipe is one that they cross
    in turn. The rules that find those edges are ours.

    Args:
        lag: The one that the signals were measured with.
        cut_threshold: The least `cut_strength`.
        wipe_threshold: From 0 to 1, how far a slanted edge must stand out from the frames before and after it.
        max_flash: If the picture returns within so many frames, it was a flash and not two cuts.
        max_length: Of a wipe, in frames.
    """
    if len(colours) < 2:
        return []
    edges = _straight_edges(intersections, colours.shape[1:], lag)
    cuts: list[Transition] = []
    flashes: list[Flash] = []
    for frame in np.flatnonzero(edges.as_side_of_flash >= cut_threshold).tolist():
        if frame == 0 or (flashes and frame <= flashes[-1].last + 1):
            continue
        if flash := _flash_at(colours, frame, max_flash):
            flashes.append(flash)
        elif edges.as_cut[frame] >= cut_threshold:
            cuts.append(Transition("cut", frame - 1, frame, confidence_of(edges.as_cut[frame], cut_threshold)))
    wipes = _wipes(intersections, colours, lag, wipe_threshold, max_length)
    return [*without_overlaps(cuts + wipes), *flashes]


def detect_cuts_and_wipes(
    y: Planes, cb: Planes, cr: Planes, *, space: ColourSpace = "rg", luma: bool = False, lag: int = 1, window: int = 1
) -> list[Transition]:
    """The transitions in DC images of any size. The options are those of `histogram_signals`."""
    signals = histogram_signals(y, cb, cr, space=space, luma=luma, lag=lag, window=window)
    return [event for event in find_cuts_and_wipes(*signals, lag=lag) if isinstance(event, Transition)]


def create_detector(*, frame_rate: float, sensitivity: float) -> WindowedDetector:
    factor, longest = threshold_factor(sensitivity), frames_in(4, frame_rate)
    decide = partial(
        find_cuts_and_wipes,
        cut_threshold=_CUT_THRESHOLD * factor,
        wipe_threshold=_WIPE_THRESHOLD * factor**0.5,
        max_flash=frames_in(0.16, frame_rate),
        max_length=longest,
    )
    return WindowedDetector(partial(histogram_signals, luma=True), decide, history=1, margin=2 * longest)
