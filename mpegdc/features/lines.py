"""Sums and histogram intersections along every column, row and diagonal.

Results have the shape (frames, lines), with all lines side by side; `line_families` tells which are which.
"""

from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mpegdc import _core
from mpegdc.errors import OptionError
from mpegdc.features.grid import GRID, Planes, contiguous_planes

__all__ = ["LineFamilies", "colour_bins", "line_families", "line_intersections", "line_lengths", "line_sums"]

ColourSpace = Literal["rg", "cbcr"]

_GREY = {"rg": 1 / 3, "cbcr": 1 / 2}
_MOST_BINS = 256


class LineFamilies(NamedTuple):
    """Where each family lies among a picture's lines.

    Attributes:
        columns: From left to right.
        rows: From top to bottom.
        diagonals: Of constant x + y, from the top left corner to the bottom right.
        antidiagonals: Of constant x - y, from the bottom left corner to the top right.
    """

    columns: slice
    rows: slice
    diagonals: slice
    antidiagonals: slice


def line_families(shape: tuple[int, ...] = GRID) -> LineFamilies:
    """The families of a picture of `shape` (rows, columns)."""
    rows, columns = shape
    straight, slanted = rows + columns, rows + columns - 1
    return LineFamilies(
        slice(0, columns),
        slice(columns, straight),
        slice(straight, straight + slanted),
        slice(straight + slanted, straight + 2 * slanted),
    )


def line_sums(planes: Planes) -> NDArray[np.int32]:
    """The sum of the samples on each line.

    >>> line_sums(np.array([[[1, 2], [4, 8]]], np.uint8))
    array([[ 5, 10,  3, 12,  1,  6,  8,  4,  9,  2]], dtype=int32)
    """
    planes = contiguous_planes(planes)
    sums = np.empty((len(planes), line_families(planes.shape[1:]).antidiagonals.stop), np.int32)
    _core.line_sums(planes, sums)
    return sums


def line_lengths(shape: tuple[int, ...] = GRID) -> NDArray[np.int32]:
    """The number of samples on each line of a picture of `shape` (rows, columns)."""
    lengths: NDArray[np.int32] = line_sums(np.ones((1, *shape), np.uint8))[0]
    return lengths


def colour_bins(
    y: Planes, cb: Planes, cr: Planes, *, space: ColourSpace = "rg", bins: int = 16, span: float = 1, luma_bins: int = 1
) -> Planes:
    """Each sample's histogram bin, from three planes of one size.

    Args:
        space: "rg" for r = R / (R + G + B) and g = G / (R + G + B), or "cbcr". R, G and B are raised by 16 levels,
            so that black is grey and not the colour of its noise.
        bins: On each of the two chromaticity axes. Grey is in the middle of a bin.
        span: The share of an axis, around grey, that the bins divide. The outer bins take what lies beyond.
        luma_bins: On a third axis. There are at most 256 bins in all.
    """
    if space not in _GREY:
        raise OptionError(f"the colour space is 'rg' or 'cbcr', not {space!r}")
    y, cb, cr = map(contiguous_planes, (y, cb, cr))
    if not y.shape == cb.shape == cr.shape or bins < 1:
        raise OptionError("colours need three planes of one shape, and at least one bin")
    grey = _GREY[space]
    # Half of the bins lie below grey, unless they would then reach below 0.
    bins_below_grey = min(bins // 2, int(grey * bins / max(span, grey)))
    origin = grey - span * (bins_below_grey + 0.5) / bins
    result = np.empty_like(y)
    _core.colour_bins(y.ravel(), cb.ravel(), cr.ravel(), space == "rg", bins, origin, span, luma_bins, result.ravel())
    return result


def line_intersections(bins: Planes, *, lag: int = 1, window: int = 1) -> NDArray[np.float32]:
    """Swain and Ballard's intersection, from 0 to 1, of each line's histogram with its own `lag` frames before.

    That is the sum over all bins of the smaller of the two counts, divided by the line's number of samples.

    Args:
        bins: Each sample's bin, as from `colour_bins`.
        lag: Frames that have no such predecessor are compared with frame 0.
        window: An odd number of neighbouring lines that share a histogram; together at most 255 samples.
    """
    bins = contiguous_planes(bins)
    if lag < 1 or window < 1 or window % 2 == 0:
        raise OptionError(f"the lag must be positive and the window positive and odd, not {lag} and {window}")
    samples = _window_samples(bins.shape[1:], window)
    common = np.empty((len(bins), len(samples)), np.uint8)
    recent = np.empty((min(lag, len(bins) + 1) + 1, len(samples) * _MOST_BINS), np.uint8)
    _core.intersect_lines(bins, window // 2, recent, common)
    shares: NDArray[np.float32] = np.divide(common, samples, dtype=np.float32)
    return shares


@lru_cache(maxsize=16)
def _window_samples(shape: tuple[int, ...], window: int) -> NDArray[np.float32]:
    lengths = line_lengths(shape)
    pools = [
        np.convolve(np.pad(lengths[lines], window // 2), np.ones(window), "valid") for lines in line_families(shape)
    ]
    return np.concatenate(pools, dtype=np.float32)
