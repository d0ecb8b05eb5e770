"""What the multiscale and fourier methods have in common."""

import doctest
from functools import cache
from importlib import import_module

import numpy as np
import pytest
from drawn_shots import blend, checked_transitions, joined, solid, spans, still, streamed

import mpegdc
from benchmarks import accuracy
from mpegdc.detectors.fourier import detect_fourier
from mpegdc.detectors.multiscale import detect_multiscale

METHODS = {"multiscale": detect_multiscale, "fourier": detect_fourier}
each_method = pytest.mark.parametrize("method", METHODS)


def lit(levels, frames):
    return still(0, frames) + np.reshape([levels, 0, 0], (3, 1, 1, 1))


@cache
def every_kind():
    a, b, black = still(0), still(1), solid((16, 128, 128))
    parts = [still(0, 50), blend(a, b, 15), still(1, 50), still(0, 50)]
    return joined(*parts, blend(a, black, 10), black, blend(black, b, 10), still(1, 50))


@each_method
def test_streaming_equals_the_plain_function_at_any_batch_size(method):
    video = np.tile(every_kind(), (1, 13, 1, 1))
    found = streamed(method, video, 5000)
    assert [transition.kind for transition in found] == (["dissolve", "cut", "fade", "cut"] * 13)[:-1]
    assert spans(found) == spans(METHODS[method](*video))
    assert found == streamed(method, video, 37)


@each_method
def test_every_cpu_level_finds_the_same(method, cpu_level):
    found = METHODS[method](*every_kind())
    assert [transition.kind for transition in found] == ["dissolve", "cut", "fade"]
    assert spans(found)[1] == ("cut", 113, 114)


@each_method
@pytest.mark.parametrize("pre", [0, 1, 30, 57, 58])
@pytest.mark.parametrize("monochrome", [False, True])
def test_a_cut_is_exact_anywhere(method, pre, monochrome):
    video = joined(still(0, pre + 1, monochrome=monochrome), still(1, 59 - pre, monochrome=monochrome))
    assert spans(METHODS[method](*video)) == [("cut", pre, pre + 1)]


@each_method
@pytest.mark.parametrize("frames", [1, 2, 4])
def test_a_flash_is_no_transition(method, frames):
    assert METHODS[method](*joined(still(0, 50), lit(90, frames), still(0, 50))) == []


@each_method
def test_drift_of_a_flat_picture_is_no_cut(method):
    for level in range(16, 235, 7):
        assert METHODS[method](*joined(solid((level, 127, 127), 15), solid((level + 1, 128, 128), 15), noise=0)) == []


@each_method
@pytest.mark.parametrize(("colour", "rgb"), [((16, 128, 128), (0, 0, 0)), ((235, 128, 128), (255, 255, 255))])
@pytest.mark.parametrize("hold", [1, 40])
def test_a_fade_is_one_transition_with_its_colour_and_solid_frames(method, colour, rgb, hold):
    halves = blend(still(0), solid(colour), 12), solid(colour, hold), blend(solid(colour), still(1), 12)
    (found,) = METHODS[method](*joined(still(0, 50), *halves, still(1, 50)))
    assert (found.kind, found.solid) == ("fade", (61, 60 + hold))
    assert found.colour == pytest.approx(rgb, abs=1)
    assert (found.pre, found.post) == pytest.approx((49, 72 + hold), abs=4)


@each_method
def test_hard_cuts_to_and_from_black_are_cuts(method):
    video = joined(still(0, 40), solid((16, 128, 128), 20), still(1, 40))
    assert spans(METHODS[method](*video)) == [("cut", 39, 40), ("cut", 59, 60)]


@each_method
def test_sensitivity_finds_fainter_cuts(method):
    shots = [lit(level, 40) for level in np.cumsum([0, 5, -8, 12, -18, 27, -40])]
    low, middle, high = (len(streamed(method, joined(*shots), sensitivity=value)) for value in (0, 0.5, 1))
    assert low < middle < high


@each_method
@pytest.mark.filterwarnings("error")
def test_any_video_gives_well_formed_transitions(method):
    random = np.random.default_rng(0)
    clips = [every_kind()[:, first:end] for first, end in np.sort(random.integers(0, 233, (30, 2)))]
    clips += [every_kind()[:, np.cumsum(random.choice([1, 1, 1, 1, 2, 0, 40], 400)) % 233] for _ in range(20)]
    clips += [every_kind()[:, ::4], every_kind()[:, :, :1, :1]]
    for transition in checked_transitions(method, METHODS[method], clips):
        assert (transition.kind == "cut") == (transition.post == transition.pre + 1)


@each_method
def test_the_fade_of_the_demo_clip_has_both_halves_and_not_the_flash_before_it(method, fixtures):
    (fade,) = (
        found for found in mpegdc.detect(fixtures / "demo.mpg", method=method).transitions if found.kind == "fade"
    )
    assert (fade.pre, fade.post) == pytest.approx((218, 250), abs=3)


def test_the_benchmark_finds_all_of_the_demo_clip(fixtures, tmp_path, capsys):
    (tmp_path / "manifest.tsv").write_text("id\tframes\ndemo\t425\n")
    (tmp_path / "demo.csv").write_text((fixtures / "demo.csv").read_text() + "cut,20,21\n")
    accuracy.main([str(tmp_path), "--videos", str(fixtures), "--method", *METHODS, "--errors"])
    printed = capsys.readouterr()
    rows = {cells[0]: cells[1:] for cells in map(str.split, printed.out.replace("|", "").splitlines())}
    assert rows["precision"] == rows["cut_exact"] == ["1.000"] * 2
    assert rows["recall"] == [f"{6 / 7:.3f}"] * 2
    assert rows["straight_wipe_recall"] == ["-"] * 2
    assert rows["fourier"] == ["miss", "demo", "cut", "20", "21"]
    assert not printed.err


@pytest.mark.parametrize("module", ["features.regions", "detectors.multiscale", "detectors.fourier"])
def test_examples_in_docstrings(module):
    failed, attempted = doctest.testmod(import_module(f"mpegdc.{module}"))
    assert attempted and not failed
