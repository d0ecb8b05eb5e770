import colorsys

import numpy as np
import pytest

from mpegdc import _core
from mpegdc.errors import OptionError
from mpegdc.features.regions import (
    SAMPLE_WEIGHT,
    coarsen,
    histogram_distances,
    hsv,
    hsv_axes,
    region_changes,
    region_histograms,
    region_map,
    ycbcr_axes,
)


def random_planes(frames, rows, columns):
    return np.random.default_rng(0).integers(0, 256, (3, frames, rows, columns), np.uint8)


def direct_histograms(planes, side):
    return region_histograms(planes, region_map(planes.shape[2:], [1] * side), ycbcr_axes())


def tents(positions, bins):
    return (1 - abs(positions.clip(0, bins - 1)[..., None] - np.arange(bins))).clip(0)


@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (7, 5), (24, 32)])
def test_histograms_share_each_sample_between_its_nearest_bins(cpu_level, shape):
    planes = random_planes(3, *shape)
    planes[0] &= 0xFE  # a sample is split in 16 parts, and luma bins are 32 levels apart
    regions = region_map(shape, (1, 1))
    y, cb, cr = planes.astype(float)
    member = regions[..., None] == np.arange(regions.max() + 1)
    shares = tents((cb - 96) / 16, 5), tents((cr - 96) / 16, 5), tents((y - 16) / 32, 8)
    expected = np.einsum("yxr,fyxa,fyxb,fyxc->frabc", member, *shares, optimize=True) * SAMPLE_WEIGHT
    np.testing.assert_array_equal(region_histograms(planes, regions, ycbcr_axes()).ravel(), expected.ravel())


def test_hsv_agrees_with_the_standard_library(cpu_level):
    y, cb, cr = planes = random_planes(1, 31, 33)
    matrix = np.array([[298, 0, 409], [298, -100, -208], [298, 516, 0]]) / 256
    rgb = np.floor((planes.reshape(3, -1).T - np.array([16, 128, 128])) @ matrix.T + 0.5).clip(0, 255)
    expected = np.array([colorsys.rgb_to_hsv(*colour) for colour in rgb]) * [256, 255, 1]
    found = np.stack(hsv(y, cb, cr, value_floor=1)).reshape(3, -1).T
    np.testing.assert_array_equal(found, np.floor(expected + 1e-6) % 256)


def hsv_distance(first, second):
    hue, saturation, value = np.uint8([first, second]).T.reshape(3, 2, 1, 1)
    histograms = region_histograms((value, saturation, hue), np.zeros((1, 1), np.uint8), hsv_axes())
    return histogram_distances(histograms)[1, 0]


def test_hue_is_a_circle_and_grey_has_none():
    assert hsv_distance((255, 255, 200), (1, 255, 200)) < 0.15
    assert hsv_distance((0, 255, 200), (128, 255, 200)) == 1
    assert hsv_distance((0, 0, 200), (128, 0, 200)) == 0


@pytest.mark.parametrize("side", [4, 2, 1])
def test_summed_histograms_equal_direct_ones(cpu_level, side):
    planes = random_planes(2, 24, 32)
    np.testing.assert_array_equal(coarsen(direct_histograms(planes, 8), side), direct_histograms(planes, side))


def test_three_by_three_merges_into_two_by_two_by_shared_area(cpu_level):
    planes = random_planes(2, 3, 3).repeat(4, axis=2).repeat(4, axis=3)
    merged, direct = coarsen(direct_histograms(planes, 3), 2), direct_histograms(planes, 2)
    np.testing.assert_allclose(merged / merged.sum(2, keepdims=True), direct / direct.sum(2, keepdims=True))


@pytest.mark.parametrize("lag", [1, 3, 50])
def test_distance_is_half_the_l1_distance(cpu_level, lag):
    histograms = direct_histograms(random_planes(6, 9, 11), 3)
    shares = histograms / histograms.sum(2, keepdims=True)
    expected = abs(shares - shares[(np.arange(6) - lag).clip(0)]).sum(2) / 2
    np.testing.assert_allclose(histogram_distances(histograms, lag), expected, atol=1e-6)


@pytest.mark.parametrize("frames", [0, 1, 32, 33, 150])
def test_changes_in_bounded_memory_equal_those_of_whole_arrays(frames):
    planes = random_planes(frames, 8, 8)
    scales = [(1, 4), (32, 4), (33, 2), (32, 1), (1000, 1)]
    changes = region_changes(planes, region_map((8, 8), [1] * 4), ycbcr_axes(), scales)
    for (lag, side), change in zip(scales, changes, strict=True):
        np.testing.assert_array_equal(change, histogram_distances(direct_histograms(planes, side), lag))


def test_three_five_three():
    assert np.bincount(region_map((11, 11), (3, 5, 3)).ravel()).tolist() == [9, 15, 9, 15, 25, 15, 9, 15, 9]


def test_bad_arguments_are_refused():
    planes = random_planes(2, 4, 4)
    for call in (
        lambda: ycbcr_axes(luma_step=8),
        lambda: hsv_axes(hue_bins=16),
        lambda: region_map((4, 4), ()),
        lambda: hsv(planes[0], planes[1, :1], planes[2]),
        lambda: coarsen(direct_histograms(planes, 2), 3),
    ):
        with pytest.raises(OptionError):
            call()
    with pytest.raises(ValueError, match="one size"):
        region_histograms(planes, region_map((5, 4), (1, 1)), ycbcr_axes())
    with pytest.raises(ValueError, match="every region"):
        region_histograms(planes, region_map((4, 4), (1, 1)), ycbcr_axes(), out=np.empty((2, 3, 200), np.uint32))
    with pytest.raises(ValueError, match="each region"):
        _core.intersect_histograms(direct_histograms(planes, 2), 0, 1, np.empty((2, 3), np.uint32))
