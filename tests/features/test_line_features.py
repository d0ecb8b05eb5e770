"""Each kernel, at each CPU level, against its definition in NumPy."""

import numpy as np
import pytest

from mpegdc.features.activity import motion_activity
from mpegdc.features.grid import resample, to_grid
from mpegdc.features.lines import colour_bins, line_families, line_intersections, line_sums
from mpegdc.features.quarters import quarter_moments

SHAPES = [(1, 1), (1, 7), (5, 1), (2, 2), (15, 22), (24, 32), (31, 45)]


def noise(shape, frames=4, levels=256, seed=0):
    return np.random.default_rng(seed).integers(0, levels, (frames, *shape), dtype=np.uint8)


def overlaps(source, target):
    """How much of each source sample lies in each target sample, where a target sample is `source` long."""
    starts, source_starts = np.arange(target)[:, None] * source, np.arange(source) * target
    return (np.minimum(starts + source, source_starts + target) - np.maximum(starts, source_starts)).clip(0) * 1.0


def area_means(planes, shape):
    _, rows, columns = planes.shape
    sums = overlaps(rows, shape[0]) @ planes @ overlaps(columns, shape[1]).T
    return (2 * sums + rows * columns) // (2 * rows * columns)


def line_masks(shape):
    y, x = np.indices(shape)
    return [[index == line for line in range(index.max() + 1)] for index in (x, y, x + y, x + shape[0] - 1 - y)]


def test_resampling_is_the_exact_area_mean(cpu_level):
    random = np.random.default_rng(1)
    sources = [*SHAPES, (30, 44), (72, 90), (135, 240), (61, 257), (62, 259), (544, 16), (545, 16), (2, 4096)]
    cases = [(source, target) for source in sources for target in [(24, 32), (1, 1), (7, 64), (22, 33)]]
    cases += [(random.integers(1, 140, 2), random.integers(1, 70, 2)) for _ in range(150)]
    for source, target in cases:
        planes = noise(source, 3)
        planes[1], planes[2] = 255, planes[2] // 128 + 254
        assert np.array_equal(resample(planes, tuple(target)), area_means(planes, target)), (source, target)


@pytest.mark.parametrize(
    "view", [np.s_[:, 3:27, 5:40], np.s_[::2, ::-1], np.s_[:, :, ::2], np.s_[:, :, 4:5], np.s_[:0]]
)
def test_resampling_reads_views(cpu_level, view):
    planes = noise((30, 44))[view]
    assert np.array_equal(resample(planes), area_means(planes, (24, 32)))


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("lag", [1, 2, 9])
def test_activity_sums_half_lines_of_the_difference(cpu_level, shape, lag):
    y = noise(shape)
    difference = np.abs(y.astype(int) - y[(np.arange(len(y)) - lag).clip(0)])
    top, bottom = np.split(difference, [shape[0] // 2], axis=1)
    left, right = np.split(difference, [shape[1] // 2], axis=2)
    expected = [top.sum(1), bottom.sum(1), left.sum(2), right.sum(2)]
    for found, sums in zip(motion_activity(y, lag=lag), expected, strict=True):
        assert np.array_equal(found, sums)


@pytest.mark.parametrize("shape", SHAPES)
def test_quarter_moments(cpu_level, shape):
    y = noise(shape)
    means, variances = quarter_moments(y)
    halves = np.split(y, [shape[0] // 2], axis=1)
    for index, quarter in enumerate(part for half in halves for part in np.split(half, [shape[1] // 2], axis=2)):
        assert means[:, index] == pytest.approx(quarter.mean((1, 2)) if quarter.size else 0)
        assert variances[:, index] == pytest.approx(quarter.var((1, 2)) if quarter.size else 0)


@pytest.mark.parametrize("shape", SHAPES)
def test_line_sums(cpu_level, shape):
    planes = noise(shape)
    for family, masks in zip(line_families(shape), line_masks(shape), strict=True):
        assert np.array_equal(line_sums(planes)[:, family].T, [planes[:, mask].sum(1) for mask in masks])


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(("lag", "window", "levels"), [(1, 1, 256), (2, 3, 5), (9, 5, 2)])
def test_line_intersections_equal_those_of_direct_histograms(cpu_level, shape, lag, window, levels):
    bins = noise(shape, levels=levels)
    found = line_intersections(bins, lag=lag, window=window)
    for family, masks in zip(line_families(shape), line_masks(shape), strict=True):
        for line in range(len(masks)):
            pool = np.any(masks[max(line - window // 2, 0) : line + window // 2 + 1], axis=0)
            counts = np.array([np.bincount(frame[pool], minlength=256) for frame in bins])
            common = np.minimum(counts, counts[(np.arange(len(bins)) - lag).clip(0)]).sum(1)
            assert np.allclose(found[:, family][:, line], common / pool.sum())


def test_colour_bins_follow_the_chromaticity(cpu_level):
    y, cb, cr = (noise((31, 45), seed=seed) for seed in range(3))
    luma, u, v = 298 * (y - 16.0), cb - 128.0, cr - 128.0
    rgb = (np.array([luma + 409 * v, luma - 100 * u - 208 * v, luma + 516 * u]) / 256).clip(0, 255) + 16
    r, g = ((rgb[:2] / rgb.sum(0) - 1 / 3) * 16 + 5.5).astype(int).clip(0, 15)
    assert np.array_equal(colour_bins(y, cb, cr), r * 16 + g)
    blue, red = (np.array([u, v]) / 16 + 4.5).astype(int).clip(0, 7)
    assert np.array_equal(colour_bins(y, cb, cr, space="cbcr", bins=8, span=0.5, luma_bins=4), y & 192 | blue * 8 + red)


@pytest.mark.parametrize("space", ["rg", "cbcr"])
def test_every_grey_with_a_little_noise_is_one_bin(space):
    y, cb, cr = noise((24, 32)), 127 + noise((24, 32), levels=3, seed=1), np.full((4, 24, 32), 128, np.uint8)
    assert len(np.unique(colour_bins(y, cb, cr, space=space))) == 1


@pytest.mark.parametrize(
    "call",
    [
        lambda y: resample(y[0]),
        lambda y: resample(y.astype(float)),
        lambda y: resample(y, (0, 4)),
        lambda y: resample(y, (1, 5000)),
        lambda y: to_grid(y, y[1:], y),
        lambda y: line_sums(y[:, :0]),
        lambda y: motion_activity(y, lag=0),
        lambda y: line_intersections(y, window=2),
        lambda y: line_intersections(y, window=9),
        lambda y: colour_bins(y, y, y, space="hsv"),
        lambda y: colour_bins(y, y, y, luma_bins=2),
        lambda y: colour_bins(y, y, y, span=0),
        lambda y: colour_bins(y, y[:, 1:], y),
    ],
)
def test_bad_arguments_are_refused(call):
    with pytest.raises(ValueError):
        call(noise((24, 32)))
