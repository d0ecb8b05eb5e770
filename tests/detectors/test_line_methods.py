"""What the histogram, dissolve, fade and wipe methods have in common."""

import csv
import doctest
import io
import pickle
from functools import cache, partial
from importlib import import_module
from itertools import combinations

import numpy as np
import pytest
from drawn_shots import blend, checked_transitions, joined, pushed, solid, spans, still, streamed, wipe

import mpegdc
from mpegdc import _core
from mpegdc.detectors.common.series import fit_ramp
from mpegdc.detectors.common.windowed import WindowedDetector
from mpegdc.detectors.dissolve import detect_dissolves
from mpegdc.detectors.fade import detect_fades
from mpegdc.detectors.histogram import detect_cuts_and_wipes
from mpegdc.detectors.wipe import detect_wipes
from mpegdc.results.transitions import Flash, Transition

METHODS = {
    "histogram": partial(detect_cuts_and_wipes, luma=True),
    "dissolve": partial(detect_dissolves, luma=True),
    "fade": partial(detect_fades, border=0.2),
    "wipe": detect_wipes,
}
KINDS = {"histogram": ("cut", "wipe"), "dissolve": ("dissolve",), "fade": ("fade",), "wipe": ("wipe",)}


@cache
def every_kind():
    a, b, black = still(0), still(1), solid((16, 128, 128))
    parts = [still(0, 20), blend(a, b, 15), still(1, 20), wipe(b, a, 15, "up"), still(0, 20)]
    return joined(*parts, blend(a, black, 8), black, blend(black, b, 8), still(1, 17))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("start", [0, 40, 70])
def test_streaming_equals_the_plain_function_at_any_batch_size(method, start):
    video = np.tile(every_kind(), (1, 19, 1, 1))[:, start:]
    found = streamed(method, video, 5000)
    assert len(found) >= 18
    assert spans(found) == spans(METHODS[method](*video))
    assert found == streamed(method, video, 7)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.filterwarnings("error")
def test_any_video_gives_well_formed_transitions(method):
    random = np.random.default_rng(0)
    clips = [every_kind()[:, first:end] for first, end in np.sort(random.integers(0, 121, (25, 2)))]
    clips += [every_kind()[:, random.integers(0, 120, 60).repeat(2)], every_kind()[:, ::4], every_kind()[:, :, :1, :1]]
    for transition in checked_transitions(method, METHODS[method], clips):
        assert len(transition.mix) == transition.post - transition.pre - 1


@pytest.mark.parametrize("method", METHODS)
def test_the_demo_clip(method, fixtures):
    with open(fixtures / "demo.csv", newline="") as file:
        labels = [row for row in csv.DictReader(file) if row["kind"] in KINDS[method]]
    found = mpegdc.detect(fixtures / "demo.mpg", method=method).transitions
    assert [transition.kind for transition in found] == [label["kind"] for label in labels]
    for transition, label in zip(found, labels, strict=True):
        assert (transition.pre, transition.post) == pytest.approx((int(label["pre"]), int(label["post"])), abs=1)


def brightness(y, cb, cr):
    level = y[:, 0, 0].astype(int)
    return [np.diff(level, prepend=level[0])]


def jumps(steps):
    ups = [Transition("fade", frame - 1, frame, solid=(frame, frame)) for frame in np.flatnonzero(steps > 0)]
    return ups + [Flash(frame, frame) for frame in np.flatnonzero(steps < 0)]


def pickled_size(detector):
    file = io.BytesIO()
    pickler = pickle.Pickler(file)
    pickler.dispatch_table = {_core.AreaFinder: lambda _: (tuple, ())}  # It is allocated once, in C.
    pickler.dump(detector)
    return file.tell()


def test_windows_number_frames_and_keep_memory_flat():
    detector = WindowedDetector(brightness, jumps, history=1, margin=8, step=10, grid=(1, 1))
    video = np.broadcast_to(np.arange(300, dtype=np.uint8)[:, None, None] % 2, (3, 300, 1, 1))
    found = pushed(detector, video, 7) + detector.finish()
    assert [transition.solid[0] for transition in found] == [fade.post for fade in found] == list(range(1, 300, 2))
    assert [flash.first for flash in detector.flashes] == list(range(2, 300, 2))

    detector, sizes = WindowedDetector(brightness, jumps, history=1, margin=8, step=10), []
    for _ in range(5):
        pushed(detector, np.zeros((3, 600, 1, 1), np.uint8), 50)
        sizes.append(pickled_size(detector))
    assert max(sizes) == sizes[0]


def test_the_ramp_fit_is_the_best_of_all_ramps():
    for values in np.random.default_rng(0).random((10, 14)).cumsum(axis=1):
        fits = {
            ends: np.corrcoef(np.interp(range(14), ends, [0, 1]), values)[0, 1] for ends in combinations(range(14), 2)
        }
        assert fit_ramp(values) == max(fits, key=fits.get)


@pytest.mark.parametrize(
    "module",
    [
        "features.grid",
        "features.activity",
        "features.quarters",
        "features.lines",
        "detectors.fade",
        "detectors.dissolve",
    ],
)
def test_examples_in_docstrings(module):
    failed, attempted = doctest.testmod(import_module(f"mpegdc.{module}"))
    assert attempted and not failed
