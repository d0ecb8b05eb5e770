import numpy as np
import pytest
from drawn_shots import DIRECTIONS, blend, joined, spans, still, wipe

from mpegdc.detectors.histogram import detect_cuts_and_wipes, find_cuts_and_wipes, histogram_signals
from mpegdc.features.lines import line_families
from mpegdc.results.transitions import Flash

OPTIONS = [
    {},
    {"space": "cbcr"},
    {"luma": True},
    {"luma": True, "space": "cbcr"},
    {"lag": 2},
    {"lag": 3, "window": 3},
]


def test_a_cut_is_a_straight_edge_as_thick_as_the_lag():
    intersections, _ = histogram_signals(*joined(still(0, 10), still(1, 10), noise=0), lag=3)
    assert np.flatnonzero(intersections.mean(axis=1) < 0.3).tolist() == [10, 11, 12]
    assert (np.delete(intersections, [10, 11, 12], axis=0) == 1).all()


def test_a_wipe_is_a_slanted_edge():
    video = joined(still(0), wipe(still(0), still(1), 32, "right"), still(1), noise=0)
    columns = histogram_signals(*video).intersections[1:, line_families().columns]
    assert np.array_equal(columns < 1, np.eye(32))


def test_chromaticity_ignores_shading():
    y, cb, cr = still(1)
    shaded = np.array([16 + (y - 16) * 0.8, 128 + (cb - 128) * 0.8, 128 + (cr - 128) * 0.8])
    video = joined(still(1), shaded, noise=0)
    assert histogram_signals(*video, luma=False).intersections[1].mean() > 0.85
    assert histogram_signals(*video, luma=True).intersections[1].mean() < 0.6


@pytest.mark.parametrize("options", OPTIONS, ids=str)
def test_a_cut_and_a_wipe_are_found_with_any_option(options):
    video = joined(still(0, 30), still(1, 30), wipe(still(1), still(2), 24, "left"), still(2, 30))
    cut, found = detect_cuts_and_wipes(*video, **options)
    assert spans([cut]) == [("cut", 29, 30)]
    assert (found.kind, found.direction) == ("wipe", "left")
    assert (found.pre, found.post) == pytest.approx((59, 83), abs=1)


@pytest.mark.parametrize("direction", DIRECTIONS)
def test_wipes_have_their_direction(direction):
    (found,) = detect_cuts_and_wipes(*joined(still(0, 20), wipe(still(0), still(1), 20, direction), still(1, 20)))
    assert found.direction == direction
    assert (found.pre, found.post) == pytest.approx((19, 39), abs=1)


def test_cuts_at_both_ends_and_three_frames_apart():
    video = joined(still(0), still(1, 10), still(2, 3), still(3, 10), still(4))
    assert [cut.post for cut in detect_cuts_and_wipes(*video, luma=True)] == [1, 11, 14, 24]


def test_only_luma_sees_a_cut_in_monochrome():
    video = joined(still(0, 10, monochrome=True), still(1, 10, monochrome=True))
    assert spans(detect_cuts_and_wipes(*video, luma=True)) == [("cut", 9, 10)]
    assert detect_cuts_and_wipes(*video) == []


@pytest.mark.parametrize("length", [1, 2, 4])
def test_a_flash_is_listed_and_is_no_cut(length):
    lit = still(0, length) + np.reshape([110, 0, 0], (3, 1, 1, 1))
    signals = histogram_signals(*joined(still(0, 10), lit, still(0, 10)), luma=True)
    assert find_cuts_and_wipes(*signals) == [Flash(10, 9 + length)]


def test_a_dissolve_draws_no_edge():
    assert detect_cuts_and_wipes(*joined(still(0, 20), blend(still(0), still(1), 20), still(1, 20))) == []
