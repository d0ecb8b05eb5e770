import numpy as np
import pytest
from drawn_shots import blend, joined, solid, still, wipe

from mpegdc.detectors.wipe import detect_wipes, dominant_colours, edge_activity, find_wipes, wipe_signals


@pytest.mark.parametrize("direction", ["right", "left", "down", "up"])
@pytest.mark.parametrize("steps", [7, 22, 90])
def test_direction_ends_and_edge_positions(direction, steps):
    (found,) = detect_wipes(*joined(still(0, 30), wipe(still(0), still(1), steps, direction), still(1, 30)))
    assert (found.kind, found.direction) == ("wipe", direction)
    assert (found.pre, found.post) == pytest.approx((29, 29 + steps), abs=1 + steps // 40)
    assert found.mix == pytest.approx((np.arange(found.pre + 1, found.post) - 29) / steps, abs=0.06)


@pytest.mark.parametrize("steps", [16, 36, 70])
def test_a_soft_edge_a_third_of_the_picture_wide(steps):
    soft = wipe(still(0), still(1), steps, "left", softness=11)
    (found,) = detect_wipes(*joined(still(0, 40), soft, still(1, 40)))
    assert (found.pre, found.post) == pytest.approx((39, 39 + steps), abs=1 + steps // 20)


def test_both_sk_vectors_peak_at_the_edge():
    signals = wipe_signals(*joined(still(0), wipe(still(0), still(1), 32, "right"), still(1)))
    assert signals.sk1[1:].argmax(axis=1).tolist() == signals.sk2[1:].argmax(axis=1).tolist() == list(range(32))


def test_an_edge_in_one_half_is_no_wipe():
    video = joined(still(0, 20), wipe(still(0), still(1), 20, "right"), still(1, 20), noise=0)
    video[:, :, 12:] = video[:, :1, 12:]
    assert find_wipes(*wipe_signals(*video), colour_threshold=-1) == []


@pytest.mark.parametrize("level", [10, 1000])
def test_the_acceptance_band_follows_the_content(level):
    activity = np.full((1, 16), level)
    activity[0, 3], activity[0, 9] = 1.1 * level, 2 * level
    assert edge_activity(activity, activity).ravel() == pytest.approx(0.85 * level * (np.arange(16) == 9))


def test_dominant_colours_reject_a_pole_that_crosses_the_picture():
    video = still(0, 72)
    for column in range(32):
        video[:, 20 + column, :, column] = solid((235, 128, 128))[:, 0, :, 0]
    signals = wipe_signals(*joined(video))
    assert len(find_wipes(*signals, colour_threshold=-1)) == 1
    assert find_wipes(*signals) == []


def test_dominant_colours_are_the_commonest():
    shares = dominant_colours(np.array([7, 7, 7, 7, 2, 2, 2, 9], np.uint8), count=2)
    assert {colour: shares[colour] for colour in np.flatnonzero(shares)} == {7: 0.5, 2: 0.375}


def test_cuts_and_dissolves_are_no_wipes():
    assert detect_wipes(*joined(still(2, 20), still(1, 20), blend(still(1), still(0), 12), still(0, 20))) == []
