"""The default method on slides, at unusual rates, across long solid stretches and inside borders."""

import numpy as np
import pytest
from drawn_shots import blend, joined, solid, spans, still, streamed

import mpegdc
from mpegdc import _core
from mpegdc.features.grid import GRID

BLACK = 16, 128, 128


def slide(seed, frames):
    """Lines of grey words on white, under a blue bar."""
    random = np.random.default_rng(seed)
    picture = solid((235.0, 128, 128)).copy()
    picture[:, :, :5] = np.reshape((70, 180, 110), (3, 1, 1, 1))
    for row in range(8, GRID[0] - 6, 4):
        length = random.integers(GRID[1] // 3, GRID[1] - 6)
        picture[0, 0, row : row + 2, 3 : 3 + length] -= random.uniform(0, 70, (2, length))
    return np.repeat(picture, frames, axis=1)


def drifting(seed, frames, shape=GRID):
    wide = still(seed, 1, (shape[0], 2 * shape[1]))[:, 0]
    return np.stack([wide[..., frame // 3 : frame // 3 + shape[1]] for frame in range(frames)], axis=1)


def cuts_at(*posts):
    return [("cut", post - 1, post) for post in posts]


@pytest.mark.parametrize("share", [0.3, 0.5, 0.7])
def test_one_mixed_frame_makes_a_cut(share):
    mixed = still(1) + share * (still(2) - still(1))
    (found,) = streamed("auto", joined(still(1, 50), mixed, still(2, 50)))
    assert spans([found]) in (cuts_at(50), cuts_at(51))


def test_slides_of_one_design():
    video = joined(*(slide(seed, 50) for seed in range(6)), noise=0)
    assert spans(streamed("auto", video)) == cuts_at(50, 100, 150, 200, 250)


@pytest.mark.parametrize("visitor", ["pointer", "speaker"])
def test_what_moves_over_slides_is_no_change(visitor):
    video = np.concatenate([slide(1, 90), slide(2, 90)], axis=1)
    if visitor == "pointer":
        frames = np.arange(180)
        video[0, frames, 8 + frames // 20 * 7 % 15, 4 + frames // 10 * 5 % 30] = 40
    else:
        video[:, :, -8:, -10:] = drifting(3, 30, (8, 10))[:, np.abs(np.arange(180) % 58 - 29)]
    assert spans(streamed("auto", joined(video, noise=0))) == cuts_at(90)


@pytest.mark.parametrize(("rate", "frames"), [(1, 2), (5, 6), (120, 200)])
def test_cuts_at_any_rate(rate, frames):
    video = joined(*(still(seed, frames) for seed in range(8)))
    assert spans(streamed("auto", video, frame_rate=rate)) == cuts_at(*range(frames, 8 * frames, frames))


def test_stills_of_many_seconds_with_one_frame_each():
    pictures = [joined(still(seed))[0, 0].repeat(8, 0).repeat(8, 1) for seed in range(8)]
    assert spans(mpegdc.detect_frames(pictures, frame_rate="1/5").transitions) == cuts_at(*range(1, 8))


def test_a_dissolve_and_a_cut_at_120_frames_a_second_in_any_batches():
    video = joined(still(1, 121), blend(still(1), still(2), 240), still(2, 203), still(3, 150))
    dissolve, cut = found = streamed("auto", video, frame_rate=120)
    assert dissolve.kind == "dissolve" and abs(dissolve.pre - 120) <= 4 and abs(dissolve.post - 360) <= 4
    assert spans([cut]) == cuts_at(563)
    assert streamed("auto", video, 7, frame_rate=120) == found


@pytest.mark.parametrize("hold", [130, 750, 1500])
def test_a_fade_lasts_through_a_solid_stretch_of_any_length(hold):
    down, up = blend(still(1), solid(BLACK), 21), blend(solid(BLACK), still(2), 21)
    video = joined(still(1, 30), down, solid(BLACK, hold), up, still(2, 50))
    (found,) = streamed("auto", video)
    assert found.kind == "fade" and abs(found.pre - 29) <= 1 and abs(found.post - (70 + hold)) <= 1
    assert found.solid == (50, 49 + hold)
    assert len(found.mix) == found.post - found.pre - 1
    assert streamed("auto", video, 13) == [found]


def test_a_long_solid_stretch_ends_where_the_picture_comes_back():
    video = joined(still(1, 30), blend(still(1), solid(BLACK), 21), solid(BLACK, 700), still(2, 50))
    (found,) = streamed("auto", video)
    assert (found.kind, found.post, found.solid) == ("fade", 750, (50, 749))


def test_a_long_black_between_cuts_is_a_shot():
    assert spans(streamed("auto", joined(still(1, 30), solid(BLACK, 700), still(2, 30)))) == cuts_at(30, 730)


def test_black_bars_are_left_out():
    luma = np.pad(np.random.default_rng(0).integers(150, 170, (30, 18, 30), np.uint8), ((0, 0), (6, 6), (7, 7)))
    *_, (_, left, top, columns, rows) = _core.AreaFinder(30, 44).push(luma)
    assert 7 <= left <= 8 and 6 <= top <= 7 and (columns, rows) == (44 - 2 * left, 30 - 2 * top)


def framed(picture):
    video = still(9, picture.shape[1], (30, 44))
    video[:, :, 3:20, 16:40] = picture
    return joined(video)


def test_a_still_surround_of_any_pattern_is_left_out():
    picture = np.concatenate([drifting(seed, 40, (17, 24)) for seed in (1, 2)], axis=1)
    *_, (_, left, top, columns, rows) = _core.AreaFinder(30, 44).push(framed(picture)[0])
    assert 16 <= left <= 17 and 3 <= top <= 4 and 39 <= left + columns <= 40 and 19 <= top + rows <= 20


def test_transitions_inside_a_still_surround():
    first, second, third = (still(seed, 1, (17, 24)) for seed in (1, 2, 3))
    parts = first.repeat(50, 1), second.repeat(50, 1), blend(second, third, 21), third.repeat(50, 1)
    cut, dissolve = streamed("auto", framed(np.concatenate(parts, axis=1)))
    assert spans([cut]) == cuts_at(50)
    assert dissolve.kind == "dissolve" and abs(dissolve.pre - 99) <= 1 and abs(dissolve.post - 120) <= 1
