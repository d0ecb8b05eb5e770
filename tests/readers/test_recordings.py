"""Recordings as they come off the air or out of a browser: joined, moved, re-clocked or without a stated rate."""

import io
import itertools
import random
import warnings
from fractions import Fraction
from xml.etree import ElementTree

import av
import pytest
from edited_videos import CUTS, FRAMES, Pipe, cuts_of, detect, packet_places, video
from numbered_video import analysis_with, made_analysis, write_video
from random_videos import turn
from transport_streams import Muxer, pid_of, section

import mpegdc
from mpegdc import pipeline
from mpegdc.readers.side_data import filtered
from mpegdc.readers.timing.rates import measured_rate
from mpegdc.results.timeline import Timeline

CODECS = pytest.mark.parametrize(
    ("codec", "engine"), [("mpeg2video", "native"), ("mpeg2video", "pyav"), ("libx264", "auto"), ("libx265", "auto")]
)


def segments(codec, starts, **second_muxer):
    """Three shots in files of their own, so that the continuity counter starts again with each."""
    return [
        video("mpegts", codec, stamps=range(start, start + 24), first=24 * part, muxer=second_muxer if part else {})
        for part, start in enumerate(starts)
    ]


@CODECS
@pytest.mark.parametrize("starts", [(10, 34, 58), (10, 10, 10)], ids=["one clock", "three"])
def test_joined_segments_are_no_damage(codec, engine, starts):
    analysis = detect(b"".join(segments(codec, starts)), engine=engine, strict=True)
    assert (analysis.frames, cuts_of(analysis), analysis.warnings) == (FRAMES, CUTS, [])


@CODECS
def test_a_missing_segment_is_damage(codec, engine):
    first, _, last = segments(codec, (10, 34, 58))
    assert detect(first + last, engine=engine).damage


@CODECS
@pytest.mark.parametrize(("flags", "seconds"), [("initial_discontinuity", Fraction(72, 25)), ("0", Fraction(822, 25))])
def test_a_new_clock_that_is_announced_is_no_pause(codec, engine, flags, seconds):
    analysis = detect(b"".join(segments(codec, (10, 784, 808), mpegts_flags=flags)), engine=engine)
    assert analysis.frames == FRAMES
    assert analysis.timeline.time(FRAMES) == seconds


@CODECS
def test_a_video_is_followed_under_the_tables_of_a_whole_multiplex(tmp_path, codec, engine):
    data = b"".join(segments(codec, (10, 34, 58), mpegts_start_pid="512"))
    (table,) = Muxer().packets(0, b"\0" + section(0, 1, b"\0\1\xf0\0" + b"\0\2\xf0\2" + b"\0\3\xf0\3"))
    packets = (data[at : at + 188] for at in range(0, len(data), 188))
    (path := tmp_path / "moved.ts").write_bytes(b"".join(packet if pid_of(packet) else table for packet in packets))
    analysis = mpegdc.detect(path, engine=engine, strict=True)
    assert (analysis.frames, cuts_of(analysis)) == (FRAMES, CUTS)
    assert len({pictures[0].tobytes() for _, pictures in mpegdc.pictures(analysis)}) == 3


@pytest.mark.parametrize("rate", [Fraction(15), Fraction(30), Fraction(60), Fraction(25, 2)])
def test_a_rate_is_measured_through_jitter_and_dropped_frames(rate):
    for chance in map(random.Random, range(50)):
        frames = [frame for frame in range(62) if chance.random() > 0.03]
        stamps = [round(1000 * (frame + chance.uniform(-0.12, 0.12)) / rate) for frame in frames]
        assert measured_rate(stamps, Fraction(1, 1000)) == (
            rate if rate.denominator == 1 else pytest.approx(rate, rel=0.02)
        )
    ntsc = Fraction(30000, 1001)
    assert measured_rate([round(1000 * frame / ntsc) for frame in range(60)], Fraction(1, 1000)) == ntsc
    assert measured_rate([round(1000 * frame / 30) for frame in range(60)], Fraction(1, 1000)) == 30


def test_a_browsers_recording_has_the_rate_of_its_timestamps():
    chance = random.Random(0)
    stamps = [round(frame * 1000 / 30 + chance.uniform(0, 6)) for frame in range(FRAMES)]
    data = video("webm", "libvpx-vp9", stamps=stamps, rate=1000)
    assert detect(data).info.frame_rate == detect(Pipe(data)).info.frame_rate == 30


@pytest.mark.parametrize(("length", "cuts"), [("2s", CUTS), ("2.5s", []), (24, CUTS), (25, [])])
def test_a_length_in_seconds_is_seconds_at_a_variable_rate(length, cuts):
    """Each shot has 24 frames in 2.4 s, where the stated rate would make 0.96 s of them."""
    stamps = list(itertools.accumulate([1, 4] * 36, initial=0))[:FRAMES]
    found = cuts_of(detect(video("mp4", "libx264", stamps=stamps), min_shot_length=length))
    assert found == cuts if cuts else len(found) < 2


def test_key_frame_intervals_in_seconds_are_seconds_too():
    timeline = Timeline(Fraction(1, 25), [(100, 1), (100, 5)])
    keys = made_analysis(200, [], timeline=timeline).export("qpfile", max_keyint="2s").split()[::3]
    times = [timeline.time(frame) for frame in [*map(int, keys), 200]]
    assert all(1 < later - earlier <= 2 for earlier, later in itertools.pairwise(times[:-1]))
    assert times[-1] - times[-2] <= 2


def test_frames_that_an_edit_list_shows_before_time_0_keep_their_times(tmp_path):
    (path := tmp_path / "trimmed.mov").write_bytes(video("mov", "mpeg1video", stamps=range(-11, FRAMES - 11)))
    with av.open(str(path)) as container:
        times = [frame.time for frame in container.decode(video=0)]
    analysis = mpegdc.detect(path)
    analysis.save(tmp_path / "result.json")
    offset = mpegdc.load(tmp_path / "result.json").info.start_offset
    assert [offset + analysis.timeline.time(cut) for cut in cuts_of(analysis)] == pytest.approx(
        [times[cut] for cut in cuts_of(analysis)]
    )
    assert times[0] < 0
    assert "-" not in analysis.export("webvtt").replace("-->", "")


def test_pyscenedetects_list_counts_from_before_a_start_in_mid_group(tmp_path):
    data = video("mpegts")
    (path := tmp_path / "late.ts").write_bytes(data[packet_places(data)[4] :])
    analysis = mpegdc.detect(path)
    lead, cuts = round(analysis.info.start_offset * 25), cuts_of(analysis)
    text = analysis.export("scenedetect")
    assert lead > 0
    assert [int(line.split(",")[1]) for line in text.splitlines()[1:]] == [lead + 1 + frame for frame in [0, *cuts]]
    older = "Scene Number,Start Frame\n" + "".join(f"1,{frame + 1}\n" for frame in [0, *cuts])
    for each in (text, older):
        loaded = mpegdc.load(io.BytesIO(each.encode()), video=path)
        assert (cuts_of(loaded), loaded.warnings) == (cuts, analysis.warnings)


@pytest.mark.parametrize("name", ["film.mp4", "film.ts", "film.mkv", "film.m2v"])
def test_a_timeline_states_the_whole_files_length(tmp_path, name):
    analysis = analysis_with(write_video(tmp_path / name, 60), end=20)
    assert ElementTree.fromstring(analysis.export("fcpxml")).find(".//asset").get("duration") == "60/25s"
    assert ElementTree.fromstring(analysis.export("fcp7")).findtext(".//file/duration") == "60"


def test_a_timeline_is_upright(tmp_path):
    turn(path := write_video(tmp_path / "film.mp4", 3, codec="libx264"), 1)
    picture = ElementTree.fromstring(analysis_with(path).export("fcpxml")).find(".//format")
    assert (picture.get("width"), picture.get("height")) == ("96", "128")
    assert ElementTree.fromstring(analysis_with(path).export("fcp7")).findtext(".//format//width") == "96"


@pytest.mark.parametrize(("order", "word"), [("tff", "upper"), ("bff", "lower")])
def test_a_timeline_states_the_field_order(tmp_path, order, word):
    with av.open(str(path := tmp_path / "film.ts"), "w") as output:
        stream = output.add_stream("mpeg2video", rate=25, options={"flags": "+ildct"}, width=64, height=64)
        for number in range(5):
            frame = filtered(av.VideoFrame(64, 64, "yuv420p"), f"setfield={order}")
            frame.pts, frame.time_base = number, Fraction(1, 25)
            output.mux(stream.encode(frame))
        output.mux(stream.encode())
    assert f'fieldOrder="{word} first"' in analysis_with(path).export("fcpxml")
    assert f"<fielddominance>{word}<" in analysis_with(path).export("fcp7")


def test_a_jpeg_with_exif_is_read_and_turned(tmp_path):
    with (
        av.open(io.BytesIO(video("avi", "mjpeg"))) as source,
        av.open(str(path := tmp_path / "film.avi"), "w") as output,
    ):
        stream = output.add_stream_from_template(source.streams.video[0])
        stream.time_base = Fraction(1, 25)
        exif = b"Exif\0\0MM\0*\0\0\0\x08\0\2" + b"\1\x0f\0\2\0\0\0\3ab\0\0" + b"\1\x12\0\3\0\0\0\1\0\6\0\0" + bytes(4)
        for number, original in enumerate(each for each in source.demux() if each.size):
            packet = av.Packet(b"\xff\xd8\xff\xe1" + (len(exif) + 2).to_bytes(2, "big") + exif + bytes(original)[2:])
            packet.stream, packet.time_base, packet.pts, packet.dts, packet.is_keyframe = (
                stream,
                Fraction(1, 25),
                number,
                number,
                True,
            )
            output.mux(packet)
    analysis = mpegdc.detect(path)
    assert cuts_of(analysis) == CUTS
    assert next(mpegdc.pictures(analysis))[1][0].shape == (128, 96, 3)


@pytest.mark.parametrize("codec", ["mpeg2video", "libx264"])
def test_live_a_warning_comes_when_the_damage_does(codec):
    data = video("mpegts", codec, stamps=range(900), cuts=[400])
    places = packet_places(data)
    pipe = Pipe(damaged := data[: places[100] + 188] + data[places[103] :])
    read_by_then = []
    with warnings.catch_warnings():
        warnings.simplefilter("always")
        warnings.showwarning = lambda message, *_: read_by_then.append((str(message), counted[0]))
        counted = [0]
        list(mpegdc.stream(pipe, progress=lambda frames, _: counted.__setitem__(0, frames)))
    assert [message for message, _ in read_by_then] == detect(damaged).warnings != []
    assert max(frames for _, frames in read_by_then) < 300


def test_live_nothing_piles_up(fixtures, monkeypatch):
    """The demo has a flash, and at this sensitivity near misses."""
    detectors, create = [], pipeline.create_detector
    monkeypatch.setattr(
        pipeline, "create_detector", lambda *given, **more: detectors.append(create(*given, **more)) or detectors[0]
    )
    data = (fixtures / "demo.mpg").read_bytes() * 6
    assert len(mpegdc.detect(io.BytesIO(data), sensitivity=0).flashes) == 6
    detectors.clear()
    list(mpegdc.stream(io.BytesIO(data), sensitivity=0))
    assert len(detectors[0].flashes) + len(detectors[0].near_misses) <= 2


def test_a_timeline_can_forget_its_past():
    timeline, chance = Timeline(Fraction(1, 1000)), random.Random(0)
    timeline.extend(chance.randint(30, 36) for _ in range(5000))
    time = timeline.time(4000)
    timeline.forget_before(4000)
    assert timeline.time(4000) == time
    assert sum(frames for frames, _ in timeline.runs) < 1200
