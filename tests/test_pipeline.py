"""`detect` and `stream`, mostly round a scripted detector, so that the right answer is known exactly."""

import io
from dataclasses import fields
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest
from analyses import cuts

import mpegdc
from mpegdc import Flash, Transition, VideoInfo, pipeline
from mpegdc.detectors.registry import METHODS
from mpegdc.errors import DamageError, OptionError
from mpegdc.features.per_frame import FrameMeter, spatial_complexity
from mpegdc.readers.batch import Batch, MacroblockType
from mpegdc.readers.cropping import Crop
from mpegdc.settings import Settings


class Scripted:
    """Reports each transition with the batch that holds its `post`."""

    def __init__(self):
        self.script, self.flashes, self.batches, self.frames = [], [], [], 0

    def create(self, method, **settings):
        self.settings, self.batches, self.frames = settings, [], 0
        return self

    def push(self, batch):
        self.batches.append(batch)
        self.frames += len(batch)
        return [t for t in self.script if self.frames - len(batch) <= t.post < self.frames]

    def finish(self):
        return []


@pytest.fixture
def detector(monkeypatch):
    scripted = Scripted()
    monkeypatch.setattr(pipeline, "create_detector", scripted.create)
    return scripted


@pytest.fixture
def demo(fixtures):
    return fixtures / "demo.mpg"


def test_detect_and_stream_take_every_setting():
    settings = {field.name: field.default for field in fields(Settings)} | {"progress": None}
    assert mpegdc.detect.__kwdefaults__ == settings
    assert mpegdc.stream.__kwdefaults__ | {"per_frame": False} == settings


def test_every_public_name_resolves():
    assert [getattr(mpegdc, name).__name__ for name in mpegdc.__all__] == mpegdc.__all__
    assert not hasattr(mpegdc, "absent")


@pytest.mark.parametrize("method", METHODS)
def test_each_method_streams_what_it_detects_and_its_result_loads(demo, method):
    analysis = mpegdc.detect(demo, method=method)
    assert analysis.transitions
    assert list(mpegdc.stream(io.BytesIO(demo.read_bytes()), method=method)) == analysis.transitions
    assert mpegdc.load(io.BytesIO(analysis.export("json").encode())) == analysis


def test_stream_yields_before_it_has_read_on(demo, detector):
    detector.script = cuts(20, 300)
    transitions = mpegdc.stream(demo, sensitivity=0.7)
    assert next(transitions).post == 20
    assert detector.frames <= 20 + 16
    assert detector.settings == {"frame_rate": 25.0, "sensitivity": 0.7}
    transitions.close()


@pytest.mark.parametrize(
    ("start", "end"), [(100, 150), (4.0, "6s"), ("00:00:03.990", "00:00:06:00"), (Fraction(401, 100), "150")]
)
def test_a_part_keeps_the_files_numbers(demo, detector, start, end):
    detector.script, detector.flashes = [Transition("fade", 10, 20, solid=(14, 15))], [Flash(3, 4)]
    calls = []
    analysis = mpegdc.detect(demo, start=start, end=end, progress=lambda *call: calls.append(call))
    assert (analysis.start, analysis.frames, detector.frames, detector.batches[0].start) == (100, 50, 50, 100)
    assert analysis.transitions == [Transition("fade", 110, 120, solid=(114, 115))]
    assert analysis.flashes == [Flash(103, 104)]
    assert [(shot.start_time, shot.end) for shot in analysis.shots] == [(4, 115), (Fraction(115, 25), 150)]
    assert calls[-1] == (150, 1.0)
    assert list(mpegdc.stream(demo, start=start, end=end)) == analysis.transitions


@pytest.mark.parametrize("options", [{}, {"end": 240}, {"strict": True}])
def test_a_pipe_is_read_in_bulk_unless_something_may_end_it_early(demo, detector, options):
    file = io.BytesIO(demo.read_bytes())
    pipe = SimpleNamespace(read=lambda count: file.read(min(count, 500)))
    frames = mpegdc.detect(pipe, **options).frames
    assert len(detector.batches[-2]) <= 8 if options else len(detector.batches[0]) == frames


def test_seconds_follow_repeated_fields(fixtures, detector):
    whole = mpegdc.detect(fixtures / "pulldown.m2v", end=10**6)
    part = mpegdc.detect(fixtures / "pulldown.m2v", start=whole.timeline.time(11))
    assert (part.start, part.end) == (11, whole.frames)


def test_no_shot_is_shorter_than_asked(demo, detector):
    detector.script = cuts(5, 30, 35, 40, 49, 95)
    for length in (10, "0.4s"):
        assert mpegdc.detect(demo, end=100, min_shot_length=length).transitions == cuts(30, 40)
    assert list(mpegdc.stream(demo, end=100, min_shot_length=10)) == cuts(30, 40)
    assert mpegdc.detect(demo, end=100).transitions == detector.script


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"method": "os"}, "no method"),
        ({"sensitivity": float("nan")}, "from 0 to 1"),
        ({"crop": (0, 16, 0, 0)}, "width, height"),
        ({"crop": (1000, 16, 0, 0)}, "demo.mpg: .* outside"),
        ({"crop": (20, 20, 1, 1)}, "no whole"),
        ({"start": 5, "end": 5}, "after the start"),
        ({"start": "2s", "end": 5}, "no frame"),
        ({"start": "999999999999999s"}, "past the end"),
        ({"threads": 0}, "threads"),
    ],
)
def test_options_that_cannot_be_used(demo, detector, options, cause):
    with pytest.raises(OptionError, match=cause):
        mpegdc.detect(demo, **options)


def test_damage_is_a_warning_or_an_error(demo, detector):
    data = bytearray(demo.read_bytes()[:200_000])
    data[100_000:101_000] = bytes(1000)
    expected = mpegdc.detect(io.BytesIO(data)).warnings
    with pytest.warns(RuntimeWarning) as issued:
        list(mpegdc.stream(io.BytesIO(data)))
    assert [str(warning.message) for warning in issued] == expected
    with pytest.raises(DamageError):
        mpegdc.detect(io.BytesIO(data), strict=True)


def test_observers_see_what_the_detector_sees(demo, detector):
    seen = []
    pipeline.analyse(demo, Settings(start=3, end=20, crop=(64, 32, 16, 16)), observers=[seen.append])
    assert seen == detector.batches
    assert seen[0].y.shape[1:] == (4, 8)


def numbered_batch(types, chroma=(3, 4)):
    """Of a 52x40 picture."""

    def grid(*shape):
        return np.tile(np.arange(np.prod(shape), dtype=np.uint8).reshape(shape), (len(types), 1, 1))

    ones = np.ones(len(types), np.int64)
    arrays = {"y": grid(5, 7), "cb": grid(*chroma), "cr": grid(*chroma), "macroblock_type": grid(3, 4)}
    timing = {"ticks": ones.cumsum() - 1, "durations": ones, "time_base": Fraction(1, 25)}
    motion = np.zeros((len(types), 3, 4, 2, 2), np.float32)
    rest = {"quantiser": grid(3, 4), "bits": ones, "picture_type": np.array(list(types)), "damage": ones * 0.0}
    return Batch(start=0, motion=motion, **arrays, **timing, **rest)


@pytest.mark.parametrize(
    ("chroma", "rows", "columns"), [((3, 4), (1, 2), (1, 4)), ((5, 4), (2, 4), (1, 4)), ((5, 7), (2, 4), (2, 7))]
)
def test_a_crop_keeps_all_grids_aligned(chroma, rows, columns):
    batch = numbered_batch("I", chroma)
    part = Crop((49, 30, 3, 9), VideoInfo("mpeg2video", "mpeg", 52, 40, Fraction(25)))(batch)
    assert np.array_equal(part.y, batch.y[:, 2:4, 2:7])
    assert np.array_equal(part.cr, batch.cr[:, slice(*rows), slice(*columns)])
    assert part.quantiser.tolist() == part.macroblock_type.tolist() == [[[5, 6, 7]]]
    assert part.motion.shape == (1, 1, 3, 2, 2)
    assert part.y.flags.c_contiguous


def test_a_steady_pan_has_one_speed_in_every_type_of_picture():
    batch = numbered_batch("IBBPBBI")
    batch.macroblock_type[:] = MacroblockType.INTRA
    for frame, back, ahead in [(1, 1, 2), (2, 2, 1), (3, 3, 0), (4, 1, 2), (5, 0, 1)]:
        batch.motion[frame, 1:] = [[-3 * back, -4 * back], [3 * ahead, 4 * ahead]]
        batch.macroblock_type[frame, 1:] = MacroblockType.FORWARD * bool(back) | MacroblockType.BACKWARD * bool(ahead)
    meter = FrameMeter()
    meter.push(batch[:2])
    meter.push(batch[2:])
    assert meter.finish()["motion_activity"].tolist() == [5] * 7


def test_spatial_complexity():
    assert spatial_complexity(np.array([[[9, 9], [9, 9]], [[0, 255], [0, 255]]], np.uint8)).tolist() == [0, 127.5]
    assert spatial_complexity(np.ones((1, 1, 1), np.uint8)).tolist() == [0]
