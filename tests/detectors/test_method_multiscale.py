import numpy as np
import pytest
from drawn_shots import blend, joined, solid, spans, still, wipe

from mpegdc.detectors.multiscale import (
    INTERVALS,
    Curves,
    adaptive_thresholds,
    detect_multiscale,
    find_multiscale,
    multiscale_signals,
    product_curves,
    weighted_difference,
)
from mpegdc.errors import OptionError
from mpegdc.features.regions import histogram_distances, region_histograms, region_map, ycbcr_axes


def differences_of(level):
    """Of a video whose frames differ as the values of `level` do."""
    frames = np.arange(len(level))
    return np.stack([abs(level - level[(frames - interval).clip(0)]) for interval in INTERVALS], axis=1)


@pytest.mark.parametrize(("side", "shift"), [(8, 1), (8, 3), (16, 1), (16, 3)])
def test_motion_changes_a_subregion_by_the_area_that_it_uncovers(side, shift):
    """Eq. 2: (2 W A - A**2) / W**2."""
    planes = np.full((3, 2, side, side), 128, np.uint8)
    planes[0, 0], planes[0, 1] = 16, 235
    planes[0, 1, shift:, shift:] = 16
    distance = histogram_distances(region_histograms(planes, region_map((side, side), [1]), ycbcr_axes()))[1, 0]
    assert distance == pytest.approx((2 * side * shift - shift**2) / side**2)


def test_the_most_changed_subregions_are_suppressed():
    distances = np.array([[0.9, 0.1, 0.3, 0.2]])
    assert weighted_difference(distances) == pytest.approx((0.6 + 0.1 * 0.9) / 3.1)
    assert weighted_difference(distances, suppressed=0) == pytest.approx(distances.mean())


def test_weighting_hides_an_object_and_keeps_a_cut():
    video = joined(still(0, 10), still(1, 5))
    video[0, 5:10, :12, :16] = 235
    plain, weighted = (multiscale_signals(*video, suppressed=share).differences[:, 0] for share in (0, 0.25))
    assert weighted[5] < plain[5] / 4
    assert weighted[10] > plain[10] * 0.8


def test_each_interval_sees_a_cut_for_as_many_frames():
    differences = multiscale_signals(*joined(still(0, 40), still(1, 40), noise=0)).differences
    for interval, difference in zip(INTERVALS, differences.T, strict=True):
        assert np.flatnonzero(difference).tolist() == list(range(40, 40 + interval))


def test_the_products_of_a_step_a_flash_and_a_ramp():
    frames = np.arange(400)
    level = 0.5 * (frames >= 50) + 0.5 * np.isin(frames, (120, 121)) + np.interp(frames, (200, 300), (0, 0.4))
    abrupt, gradual = product_curves(differences_of(level))
    assert abrupt[50] == pytest.approx(0.5)
    assert np.flatnonzero(abrupt[:190]).tolist() == [50]
    assert not gradual[:180].any()
    assert abrupt[250] ** 4 == pytest.approx(0.004**4 * 1 * 2 * 4 * 8)
    assert gradual[250] ** 4 == pytest.approx(0.004**4 * 4 * 8 * 16 * 32)


def test_the_product_has_sharper_peaks_than_any_interval():
    """Table 1: its deviation is larger against its mean."""
    differences = multiscale_signals(*joined(*(still(seed, 50) for seed in range(6)), noise=4)).differences
    product = product_curves(differences).abrupt ** 4
    assert product.std() / product.mean() > (differences.std(axis=0) / differences.mean(axis=0)).max()


def test_thresholds_follow_the_1024_frames_around():
    curve = np.repeat([0.0, 0.2], 2000)
    for threshold in adaptive_thresholds(Curves(curve, curve)):
        np.testing.assert_allclose(threshold[: 2000 - 511], threshold[0])
        np.testing.assert_allclose(threshold[2000 + 512 :], threshold[-1])
        assert (np.diff(threshold[2000 - 512 : 2000 + 513]) > 0).all()


def test_a_weak_cut_counts_in_calm_video_alone_and_with_less_confidence():
    def found(level):
        return find_multiscale(differences_of(level), np.full((len(level), 4), 50.0))

    step = np.arange(200) >= 100
    (weak,), (strong,) = found(0.2 * step), found(0.8 * step)
    assert 0.5 < weak.confidence < strong.confidence < 1
    busy = np.maximum(differences_of(0.2 * step), 0.1 * (abs(np.arange(200) - 100) > 10)[:, None])
    assert find_multiscale(busy, np.full((200, 4), 50.0)) == []


@pytest.mark.parametrize("steps", [8, 24, 50])
@pytest.mark.parametrize("between", [blend, lambda *pictures: wipe(*pictures, "left")], ids=["dissolve", "wipe"])
def test_graduals_of_any_kind_and_length(steps, between):
    (found,) = detect_multiscale(*joined(still(0, 70), between(still(0), still(1), steps), still(1, 70)))
    assert (found.pre, found.post) == pytest.approx((69, 69 + steps), abs=5)


def test_a_long_solid_stretch_is_a_shot():
    black = solid((16, 128, 128))
    parts = still(0, 50), blend(still(0), black, 12), solid((16, 128, 128), 200), still(1, 50)
    assert spans(detect_multiscale(*joined(*parts)))[-1] == ("cut", 260, 261)


@pytest.mark.parametrize(
    "options", [{"sides": (4, 2)}, {"sides": (3,) * 6}, {"sides": (4,) * 5 + (0,)}, {"suppressed": 1}, {"luma_step": 0}]
)
def test_bad_parameters_are_refused(options):
    with pytest.raises(OptionError):
        multiscale_signals(*joined(still(0, 2)), **options)
