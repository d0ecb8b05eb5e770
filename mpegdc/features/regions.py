"""Joint colour histograms of the regions of a picture, and how they change over time.

A sample is shared between the two nearest bins of each axis. DC images have large flat areas that drift by a level or
two between I frames; with hard bins, such an area on the edge of a bin would look like a cut.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from mpegdc import _core
from mpegdc.errors import OptionError
from mpegdc.features.grid import Planes, contiguous_planes

__all__ = [
    "ColourAxes",
    "coarsen",
    "histogram_distances",
    "hsv",
    "hsv_axes",
    "region_changes",
    "region_histograms",
    "region_map",
    "ycbcr_axes",
]

Histograms = NDArray[np.uint32]

_FIRST_AXIS_BINS = 8
_AXIS_BINS = 16
_SHARES = 16
SAMPLE_WEIGHT = _SHARES**3
"""What one sample adds to a histogram, over all its bins."""
_LEVELS = np.arange(256)
_CHUNK = 16  # frames whose histograms stay in the cache together


@dataclass(frozen=True, eq=False)
class ColourAxes:
    """How three planes fall into bins, as the tables that csrc/kernels/regions.h describes.

    Attributes:
        first_shares: For each level of the first plane, its share in each of that axis's 8 bins.
        places: For each level of the second plane, then of the third, its place on the axis in sixteenths of a bin.
        bin_groups: For each pair of bins on the second and third axes, the group of 8 histogram bins that it counts in.
    """

    first_shares: NDArray[np.uint32]
    places: NDArray[np.uint8]
    bin_groups: NDArray[np.uint8]

    @property
    def bins(self) -> int:
        return (int(self.bin_groups.max()) + 1) * _FIRST_AXIS_BINS


def _places(positions: NDArray[np.float64], bins: int) -> NDArray[np.uint8]:
    places: NDArray[np.uint8] = np.rint(positions.clip(0, bins - 1) * _SHARES).astype(np.uint8)
    return places


def _axes(
    first: NDArray[np.uint8], second: NDArray[np.uint8], third: NDArray[np.uint8], bin_groups: NDArray[np.int_]
) -> ColourAxes:
    bin_centres = _SHARES * np.arange(_FIRST_AXIS_BINS)
    first_shares = np.maximum(_SHARES - abs(first[:, None] - bin_centres), 0)
    table = np.zeros((_AXIS_BINS + 1, _AXIS_BINS + 1), np.uint8)
    table[: bin_groups.shape[0], : bin_groups.shape[1]] = bin_groups
    return ColourAxes(first_shares.astype(np.uint32).ravel(), np.concatenate([second, third]), table.ravel())


@cache
def ycbcr_axes(luma_step: int = 32, chroma_step: int = 16, chroma_bins: int = 5) -> ColourAxes:
    """For planes Y, Cb and Cr. Luma bins are centred on black and every `luma_step` levels above it, chroma bins on
    grey and every `chroma_step` levels to each side. The outer bins take what lies beyond."""
    if luma_step < 32 or chroma_step < 1 or not 1 <= chroma_bins <= _AXIS_BINS:
        raise OptionError(f"the luma step is at least 32, the chroma step positive, with 1 to {_AXIS_BINS} chroma bins")
    chroma = _places((_LEVELS - 128) / chroma_step + chroma_bins // 2, chroma_bins)
    bin_groups = np.arange(chroma_bins**2).reshape(chroma_bins, chroma_bins)
    return _axes(_places((_LEVELS - 16) / luma_step, _FIRST_AXIS_BINS), chroma, chroma, bin_groups)


@cache
def hsv_axes(hue_bins: int = 6, saturation_bins: int = 3, value_bins: int = 8) -> ColourAxes:
    """For planes V, S and H, in that order. Hue goes round in a circle, and grey has one bin whatever its hue."""
    if not (1 <= hue_bins < _AXIS_BINS and 2 <= saturation_bins <= _AXIS_BINS and 1 <= value_bins <= _FIRST_AXIS_BINS):
        raise OptionError("there are 1 to 15 bins of hue, 2 to 16 of saturation and 1 to 8 of value")
    saturation, hue = np.ogrid[:saturation_bins, : hue_bins + 1]
    return _axes(
        _places(_LEVELS / 255 * (value_bins - 1), value_bins),
        _places(_LEVELS / 255 * (saturation_bins - 1), saturation_bins),
        _places(_LEVELS / 256 * hue_bins, hue_bins + 1),
        np.where(saturation == 0, 0, 1 + (saturation - 1) * hue_bins + hue % hue_bins),
    )


def _same_shape(planes: Sequence[Planes]) -> list[Planes]:
    planes = [contiguous_planes(plane) for plane in planes]
    if len({plane.shape for plane in planes}) != 1:
        raise OptionError("colours need three planes of one shape")
    return planes


def hsv(y: Planes, cb: Planes, cr: Planes, *, value_floor: int = 64) -> tuple[Planes, Planes, Planes]:
    """Hue (256 to a turn), saturation and value of three planes of one shape.

    Saturation is relative to a value of at least `value_floor`, so that the noise in black is no vivid colour.

    >>> [int(plane.item()) for plane in hsv(*np.uint8([41, 240, 110]).reshape(3, 1, 1, 1))]
    [170, 255, 255]
    """
    y, cb, cr = _same_shape((y, cb, cr))
    planes = np.empty((3, *y.shape), np.uint8)
    _core.hsv(y.ravel(), cb.ravel(), cr.ravel(), value_floor, planes.reshape(3, -1))
    return planes[0], planes[1], planes[2]


def region_map(shape: tuple[int, ...], proportions: Sequence[int]) -> NDArray[np.uint8]:
    """Each sample's region, numbered row by row, when both sides of `shape` are split in the given proportions.

    >>> region_map((2, 3), (1, 2))
    array([[0, 1, 1],
           [2, 3, 3]], dtype=uint8)
    """
    if not 1 <= len(proportions) <= 16 or min(proportions) < 1:
        raise OptionError(f"a side is split in 1 to 16 positive proportions, not {proportions}")
    edges = np.cumsum(proportions) / sum(proportions)
    rows, columns = (np.searchsorted(edges, (np.arange(size) + 0.5) / size) for size in shape)
    regions: NDArray[np.uint8] = (rows[:, None] * len(proportions) + columns).astype(np.uint8)
    return regions


def region_histograms(
    planes: Sequence[Planes], regions: NDArray[np.uint8], axes: ColourAxes, *, out: Histograms | None = None
) -> Histograms:
    """(frames, regions, bins) of three planes that have the shape of `regions`. A sample adds `SAMPLE_WEIGHT`."""
    first, second, third = (plane.reshape(len(plane), plane.shape[1] * plane.shape[2]) for plane in _same_shape(planes))
    if out is None:
        out = np.empty((len(first), int(regions.max()) + 1, axes.bins), np.uint32)
    _core.region_histograms(first, second, third, regions.ravel(), axes.first_shares, axes.places, axes.bin_groups, out)
    return out


@cache
def _overlaps(fine: int, coarse: int) -> NDArray[np.uint32]:
    """(coarse regions, fine regions): the areas that they share, in the largest unit that keeps them whole."""
    steps = np.arange(fine * coarse)
    along = np.zeros((coarse, fine), np.uint32)
    np.add.at(along, (steps // fine, steps // coarse), 1)
    along //= np.gcd.reduce(along, axis=None)
    return np.kron(along, along).astype(np.uint32)


def coarsen(histograms: Histograms, side: int, *, out: Histograms | None = None) -> Histograms:
    """The histograms of `side` x `side` regions, from those of a finer square of equal regions, without the picture.

    Each is the sum of the finer ones, weighted by the area that they share with it (Xing et al., eq. 3). That is exact
    if `side` divides the finer side, and otherwise takes each finer region to be uniform.
    """
    fine = round(histograms.shape[1] ** 0.5)
    if fine**2 != histograms.shape[1] or not 1 <= side <= fine:
        raise OptionError(f"{histograms.shape[1]} regions cannot be merged into {side}x{side}")
    if out is None:
        out = np.empty((len(histograms), side**2, histograms.shape[2]), np.uint32)
    _core.merge_histograms(histograms, _overlaps(fine, side), out)
    return out


def histogram_distances(histograms: Histograms, lag: int = 1) -> NDArray[np.float32]:
    """(frames, regions): half the L1 distance, from 0 to 1, to the normalised histogram `lag` frames before.

    Frames that have no such predecessor are compared with frame 0.
    """
    common = np.empty(histograms.shape[:2], np.uint32)
    if len(histograms):
        _core.intersect_histograms(histograms, 0, lag, common)
    return _distances(common, histograms[:1])


def _distances(common: NDArray[np.uint32], any_frame: Histograms) -> NDArray[np.float32]:
    totals = any_frame.sum(axis=2, dtype=np.uint32)
    distances: NDArray[np.float32] = (totals - common).astype(np.float32) / totals.clip(1).astype(np.float32)
    return distances


def region_changes(
    planes: Sequence[Planes], regions: NDArray[np.uint8], axes: ColourAxes, scales: Sequence[tuple[int, int]]
) -> list[NDArray[np.float32]]:
    """`histogram_distances` for each (lag, side) of `scales`, holding only the histograms that the lags need.

    A side below that of `regions` is reached by `coarsen`, from the next finer one.
    """
    frames = len(planes[0])
    finest = math.isqrt(int(regions.max()) + 1)
    sides = sorted({finest, *(side for _, side in scales)}, reverse=True)
    # For each side, a ring of whole chunks that holds the present chunk and as many frames before it as a lag needs.
    rings: dict[int, Histograms] = {}
    for side in sides:
        longest_lag = max((lag for lag, its_side in scales if its_side == side), default=0)
        chunks = 1 + math.ceil(min(longest_lag, frames) / _CHUNK)
        rings[side] = np.zeros((chunks * _CHUNK, side**2, axes.bins), np.uint32)
    common = [np.empty((frames, side**2), np.uint32) for _, side in scales]
    for first in range(0, frames, _CHUNK):
        count = min(_CHUNK, frames - first)
        chunk = slice(first, first + count)
        room = {side: ring[first % len(ring) :][:count] for side, ring in rings.items()}
        region_histograms([plane[chunk] for plane in planes], regions, axes, out=room[finest])
        for finer, coarser in pairwise(sides):
            coarsen(room[finer], coarser, out=room[coarser])
        for (lag, side), weights in zip(scales, common, strict=True):
            _core.intersect_histograms(rings[side], first, lag, weights[chunk])
    return [_distances(weights, rings[side][:1]) for (_, side), weights in zip(scales, common, strict=True)]
