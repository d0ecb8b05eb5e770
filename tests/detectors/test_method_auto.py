"""The default method, from its features to what it reports."""

import io
import random

import numpy as np
import pytest
from drawn_shots import DIRECTIONS, blend, joined, pushed, solid, spans, still, streamed, wipe
from hypothesis import given, settings
from hypothesis import strategies as st

import mpegdc
from mpegdc import _core
from mpegdc.detectors.auto import create_detector, fits
from mpegdc.detectors.auto.candidates import LONGEST, Segmenter
from mpegdc.detectors.auto.model import CLASSES, CUT, NONE, OPENS, OUTPUTS, WEIGHTS, Model
from mpegdc.features.learned import DEVIATION, MEAN, FeatureStream
from mpegdc.readers.engine import FEW_FRAMES
from training.labelled import read_spans


@pytest.fixture(scope="module")
def demo(fixtures):
    return mpegdc.detect(fixtures / "demo.mpg")


def test_the_demo_clip(fixtures, demo):
    labels = read_spans(fixtures / "demo.csv")
    assert [transition.kind for transition in demo.transitions] == [label.kind for label in labels]
    for found, label in zip(demo.transitions, labels, strict=True):
        assert max(abs(found.pre - label.pre), abs(found.post - label.post)) <= (label.kind != "cut")
        assert len(found.mix) == found.post - found.pre - 1
    assert demo.flashes == [mpegdc.Flash(188, 189)]


def test_both_engines_find_the_same(fixtures, demo):
    other = mpegdc.detect(fixtures / "demo.mpg", engine="pyav")
    assert [transition.kind for transition in other.transitions] == [transition.kind for transition in demo.transitions]


def test_a_cut_just_after_a_chosen_start_is_found(fixtures):
    assert spans(mpegdc.detect(fixtures / "demo.mpg", start=151, end=180).transitions) == [("cut", 158, 159)]


def test_every_cpu_level_gives_the_same_bits(fixtures, demo, cpu_level):
    assert mpegdc.detect(fixtures / "demo.mpg", threads=2).transitions == demo.transitions


@pytest.mark.parametrize("shape", [(1, 1), (3, 5), (24, 32), (36, 44), (135, 240)])
def test_features_of_noise_agree_between_cpu_levels(shape):
    rng = np.random.default_rng(0)
    frames = rng.integers(0, 256, (40, *shape), np.uint8)
    frames[10:14], frames[20:24] = 0, 255
    rows = []
    for level in (0, 2):
        _core.limit_cpu_level(level)
        extractor = _core.Extractor(shape, shape, 0)
        features = np.empty((24, _core.FEATURES), np.float32)
        thumbnails = np.empty((24, *_core.THUMBNAIL_SHAPE), np.uint8)
        extractor.push(
            frames, frames, frames, np.full(40, 0.04, np.float32), None, None, None, None, None, features, thumbnails
        )
        rows.append(features)
    np.testing.assert_array_equal(*rows)
    assert np.isfinite(rows[0]).all()
    np.testing.assert_allclose(rows[0][:, MEAN], thumbnails[:, :24].mean((1, 2)), atol=1e-3)
    np.testing.assert_allclose(rows[0][:, DEVIATION], thumbnails[:, :24].std((1, 2)), atol=1e-2)


def test_the_network_computes_its_layers(fixtures, cpu_level):
    with mpegdc.open(fixtures / "demo.mpg") as video:
        features = FeatureStream(margin=0).push(next(iter(video))).features
    arrays = np.load(WEIGHTS)
    rows, weights, biases = (features - arrays["offsets"]) * arrays["scales"], arrays["weights"], arrays["biases"]
    residual = 0
    for inputs, outputs, dilation, rectify in arrays["layers"].tolist():
        taps = [rows[: -2 * dilation], rows[dilation:-dilation], rows[2 * dilation :]] if dilation else [rows]
        own, weights = np.split(weights, [len(taps) * inputs * outputs])
        bias, biases = np.split(biases, [outputs])
        matrix = own.reshape(-1, len(taps) * inputs // 2, _core.OUTPUT_GROUP, 2).transpose(1, 3, 0, 2)
        rows = np.hstack(taps) @ matrix.reshape(-1, outputs) + bias / 2**_core.ACTIVATION_BITS
        rows = rows / 2**_core.WEIGHT_BITS + residual
        rows, residual = (rows.clip(0) if rectify else rows), (taps[1] if dilation else 0)
    odds = np.exp(rows[:, : len(CLASSES)])
    assert len(odds) > 0
    np.testing.assert_allclose(Model().push(features)[:, : len(CLASSES)], odds / odds.sum(1)[:, None], atol=0.03)


@settings(max_examples=8, derandomize=True, deadline=None, database=None)
@given(batch_size=st.integers(1, 300))
def test_the_batch_size_changes_nothing(fixtures, batch_size):
    def detected(size):
        detector = create_detector(frame_rate=25, sensitivity=0.9)
        with mpegdc.open(fixtures / "demo.mpg", batch_size=size) as video:
            return [one for batch in video for one in detector.push(batch)] + detector.finish(), detector.flashes

    assert detected(batch_size) == detected(500)


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(
    runs=st.lists(
        st.tuples(st.sampled_from([1, 1, 2, 3, 4, 30, 700]), st.integers(0, 4), st.floats(0, 1), st.floats(0, 1)),
        min_size=1,
        max_size=14,
    ),
    size=st.sampled_from([1, 2, 5, 16, 256]),
)
def test_candidates_are_in_order_and_the_same_in_any_batches(runs, size):
    only = np.eye(OUTPUTS)
    rows = [only[kind] * chance + only[NONE] * (1 - chance) + only[OPENS] * opens for _, kind, chance, opens in runs]
    chances = np.repeat(rows, [run[0] for run in runs], axis=0).astype(np.float32)
    whole = Segmenter().push(chances, last=True)
    segmenter, parts = Segmenter(), []
    for first in range(0, len(chances), size):
        part = slice(first, first + size)
        parts += segmenter.push(chances[part], last=part.stop >= len(chances))
    assert parts == whole
    ends = [end for candidate in whole for end in (candidate.pre, candidate.post)]
    assert ends == sorted(ends) and all(0 <= end < len(chances) for end in ends)
    assert all(0 < one.post - one.pre <= (1 if one.kind == CUT else LONGEST) for one in whole)


def test_each_transition_is_reported_within_100_frames(fixtures):
    read = []
    transitions = mpegdc.stream(fixtures / "demo.mpg", progress=lambda frames, _share: read.append(frames))
    # Progress is told once a batch has been dealt with.
    delays = [read[-1] + FEW_FRAMES - transition.post for transition in transitions]
    assert len(delays) == 6 and max(delays) <= 100


def test_a_higher_sensitivity_finds_fainter_cuts():
    shots = [still(1, 30)]
    for seed, share in enumerate(np.geomspace(0.004, 0.5, 30), 2):
        shots.append(shots[-1] + share * (still(seed) - shots[-1]))
    low, usual, high = (len(streamed("auto", joined(*shots), sensitivity=value)) for value in (0, 0.5, 1))
    assert low < usual < high


@pytest.mark.parametrize("frames", [1, 2, 17, 70])
def test_a_short_still_video_has_no_transition(frames):
    assert streamed("auto", joined(still(1, frames))) == []


@pytest.mark.parametrize("beat", [2, 3])
def test_a_burst_of_cuts(beat):
    video = joined(still(0, 40), *(still(seed, beat) for seed in range(1, 12)), still(20, 40))
    assert spans(streamed("auto", video)) == [("cut", 39 + beat * n, 40 + beat * n) for n in range(12)]


@pytest.mark.parametrize("length", [8, 40, 150])
def test_a_dissolve_to_the_frame(length):
    (found,) = streamed("auto", joined(still(1, 80), blend(still(1), still(2), length + 1), still(2, 80)))
    assert found.kind == "dissolve" and abs(found.pre - 79) <= 1 and abs(found.post - 80 - length) <= 1
    np.testing.assert_allclose(found.mix, (np.arange(found.pre + 1, found.post) - 79) / (length + 1), atol=0.07)


@pytest.mark.parametrize(("levels", "rgb"), [((16, 128, 128), (0, 0, 0)), ((235, 128, 128), (255, 255, 255))])
def test_a_fade_gives_its_colour_and_solid_stretch(levels, rgb):
    down, up = blend(still(1), solid(levels), 16), blend(solid(levels), still(2), 21)
    (found,) = streamed("auto", joined(still(1, 50), down, solid(levels, 10), up, still(2, 50)))
    assert found.kind == "fade" and abs(found.pre - 49) <= 1 and abs(found.post - 95) <= 1
    assert found.solid == (65, 74)
    np.testing.assert_allclose(found.colour, rgb, atol=3)


@pytest.mark.parametrize("direction", DIRECTIONS)
def test_a_wipe_gives_its_direction(direction):
    (found,) = streamed("auto", joined(still(1, 50), wipe(still(1), still(2), 20, direction), still(2, 50)))
    assert (found.kind, found.direction) == ("wipe", direction)


@pytest.mark.parametrize(("early", "late"), [(0, 0), (3, -2), (-3, 1)])
def test_a_clean_ramp_corrects_the_ends(early, late):
    ramp = np.clip((np.arange(-early - 5, 31 - late + 5)) / 30, 0, 1)
    assert fits.refined_ends(ramp.tolist(), (1 - ramp).tolist(), 5) == (early, late)
    shaky = ramp + 0.03 * (-1) ** np.arange(len(ramp))
    assert fits.refined_ends(shaky.tolist(), (1 - shaky).tolist(), 5) == (0, 0)


@pytest.mark.parametrize("seed", range(12))
def test_damage_does_not_become_a_transition(fixtures, demo, seed):
    data, chance = bytearray((fixtures / "demo.mpg").read_bytes()), random.Random(seed)
    for _ in range(25 * (seed % 2)):
        data[chance.randrange(20_000, len(data))] ^= chance.randrange(1, 256)
    for _ in range(2 * (1 - seed % 2)):
        start = chance.randrange(20, len(data) // 2048 - 10) * 2048
        data[start : start + 8 * 2048] = bytes(8 * 2048)
    damaged = mpegdc.detect(io.BytesIO(data))
    assert damaged.warnings and len(demo.transitions) - 1 <= len(damaged.transitions) <= len(demo.transitions)
    for found in damaged.transitions:
        assert any(found.pre <= true.post + 15 and true.pre - 15 <= found.post for true in demo.transitions)


def test_a_detector_that_was_given_nothing_finishes():
    assert pushed(create_detector(frame_rate=25, sensitivity=0.5), joined(still(1, 0)), 8) == []
