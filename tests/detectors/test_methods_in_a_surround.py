"""The papers' methods look only at the active area."""

from functools import cache

import numpy as np
import pytest
from drawn_shots import blend, joined, solid, spans, still, streamed, wipe

from mpegdc.detectors.fade import detect_fades
from mpegdc.features.active_area import Area, Pictures

BLACK, WHITE, BLUE = (16, 128, 128), (235, 128, 128), (90, 190, 100)
METHODS = ("histogram", "dissolve", "fade", "wipe", "multiscale", "fourier")

# Each has the frame's rows and columns, the top and left of the picture in it, and the colour of the rest.
SURROUNDS = {
    "banner below": ((36, 32), (0, 0), BLUE),
    "banner above": ((36, 32), (12, 0), BLUE),
    "letterbox": ((48, 32), (12, 0), BLACK),
    "pillarbox": ((24, 80), (0, 24), BLACK),
    "inset": ((40, 54), (3, 4), BLUE),
}


def framed(video, surround):
    shape, (top, left), colour = SURROUNDS[surround]
    frame = np.empty((*video.shape[:2], *shape), np.uint8)
    frame[:] = np.reshape(colour, (3, 1, 1, 1))
    frame[:, :, top : top + video.shape[2], left : left + video.shape[3]] = video
    return frame


def fade(colour):
    halves = blend(still(0), solid(colour), 12), solid(colour, 5), blend(solid(colour), still(1), 12)
    return joined(still(0, 20), *halves, still(1, 80))


@cache
def every_kind():
    a, b, white = still(0), still(1), solid(WHITE)
    parts = [still(0, 50), blend(a, b, 15), still(1, 50), still(0, 50), wipe(a, b, 20, "down"), still(1, 50)]
    return joined(*parts, blend(b, white, 10), white, blend(white, a, 10), still(0, 60))


@pytest.mark.parametrize("surround", SURROUNDS)
@pytest.mark.parametrize(("colour", "rgb"), [(BLACK, (0, 0, 0)), (WHITE, (255, 255, 255))])
def test_a_fade_is_found_even_as_the_first_change(surround, colour, rgb):
    video = framed(fade(colour), surround)
    (found,) = streamed("fade", video)
    assert (found.pre, found.post, found.solid) == (19, 47, (31, 35))
    assert found.colour == pytest.approx(rgb, abs=2)
    if colour != SURROUNDS[surround][2]:
        assert detect_fades(*video, border=0.2) == [], "the whole picture must not do"


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("surround", ["banner below", "inset"])
def test_a_surround_changes_no_result(method, surround):
    plain, found = streamed(method, every_kind()), streamed(method, framed(every_kind(), surround))
    assert plain
    assert [transition.kind for transition in found] == [transition.kind for transition in plain]
    for (_, *ends), (_, *plain_ends) in zip(spans(found), spans(plain), strict=True):
        assert ends == pytest.approx(plain_ends, abs=2)


@pytest.mark.parametrize("method", ["histogram", "fade", "multiscale"])
def test_a_surround_that_comes_and_goes_adds_only_its_cuts_at_any_batch_size(method):
    whole = joined(still(3, 330, (36, 32)))
    shots = np.concatenate([fade(BLACK), joined(still(1, 200)), fade(BLACK)[:, ::-1]], axis=1)
    # Nothing but a change in the picture tells it from its surround.
    panning = np.stack([np.roll(shots[:, frame], frame // 2, axis=2) for frame in range(shots.shape[1])], axis=1)
    bannered = framed(panning, "banner below")
    video = np.concatenate([whole, bannered, whole], axis=1)
    found = streamed(method, video, 5000)
    expected = {"histogram": ["cut"] * 2, "fade": ["fade"] * 2, "multiscale": ["cut", "fade", "fade", "cut"]}[method]
    assert [transition.kind for transition in found] == expected
    assert all(cut.post in (330, 330 + bannered.shape[1]) for cut in found if cut.kind == "cut")
    assert found == streamed(method, video, 7) == streamed(method, video, 251)


@pytest.mark.parametrize(("chroma_rows", "kept_rows"), [(6, [1, 2, 3]), (12, list(range(1, 9)))], ids=["420", "422"])
def test_chroma_of_the_surround_stays_out(chroma_rows, kept_rows):
    rows, columns = np.indices((chroma_rows, 8), np.uint8)[:, None]
    y, cb, cr = Area(left=3, top=1, columns=10, rows=8).of(Pictures(np.zeros((1, 12, 16), np.uint8), rows, columns))
    assert y.shape == (1, 8, 10)
    assert cb[0, :, 0].tolist() == kept_rows
    assert cr[0, 0].tolist() == [2, 3, 4, 5]
