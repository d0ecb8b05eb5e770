import json
import shutil
import subprocess
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import av
import numpy as np
import pytest
from analyses import analyses, analysis_with, cuts, seeded
from hypothesis import given
from hypothesis import strategies as st
from numbered_video import number_of, write_video

import mpegdc
from mpegdc import Flash, Transition
from mpegdc.errors import OptionError
from mpegdc.exports.keyframes import key_frames
from mpegdc.results.formats import doubts
from mpegdc.results.timeline import Timeline

FRAMES = 150
RATES = ["24000/1001", "30000/1001"]
TRANSITIONS = [
    *cuts(13, 14, 17),
    Transition("dissolve", 30, 41),
    Transition("fade", 50, 70, solid=(58, 61)),
    *cuts(149),
]
INTERVALS = {"min_keyint": 1, "max_keyint": 50}
KEYS = [0, 13, 14, 17, 41, 61, 105, 149]
FFMPEG = ["ffmpeg", "-v", "error", "-nostdin", "-y"]


def test_key_frames_go_on_cuts_and_where_the_old_shot_is_gone():
    assert key_frames(analysis_with(TRANSITIONS, end=FRAMES), **INTERVALS) == KEYS


def test_of_transitions_too_close_a_cut_wins_and_then_the_longest_shot():
    assert key_frames(analysis_with(cuts(100, 103, 106))) == [0, 106]
    assert key_frames(analysis_with([*cuts(100), Transition("dissolve", 101, 105)])) == [0, 100]


def test_key_frames_step_aside_for_a_flash():
    flashes = [Flash(100, 101), Flash(102, 102), Flash(299, 304)]
    assert key_frames(analysis_with(cuts(100), end=500, flashes=flashes)) == [0, 103, 305]


@pytest.mark.once
@seeded
@given(analyses(), st.integers(1, 60), st.integers(0, 100))
def test_intervals_always_hold(analysis, shortest, room):
    keys = key_frames(analysis, min_keyint=shortest, max_keyint=shortest + room)
    assert keys[0] == analysis.start
    assert all(shortest <= later - earlier <= shortest + room for earlier, later in pairwise(keys))
    assert 0 < analysis.end - keys[-1] <= shortest + room


@seeded
@given(analyses())
def test_no_key_frame_is_on_a_flash_and_scenes_cover_all(analysis):
    keys = key_frames(analysis, max_keyint=50)
    assert not any(flash.first <= key <= flash.last for key in keys[1:] for flash in analysis.flashes)
    document = json.loads(analysis.export("av1an", max_keyint=50))
    assert document["split_scenes"] == document["scenes"]
    scenes = [range(scene["start_frame"], scene["end_frame"]) for scene in document["scenes"]]
    assert [frame for scene in scenes for frame in scene] == list(range(document["frames"]))
    assert ([scene.start + analysis.start for scene in scenes], document["frames"]) == (keys, analysis.frames)


def test_the_text_of_each_format_counts_from_the_part_analysed():
    analysis = analysis_with([*cuts(60), Transition("wipe", 90, 110)], start=10, end=200)
    assert analysis.export("qpfile") == "0 I -1\n50 I -1\n100 I -1\n"
    assert analysis.export("svt-keyframes") == "0f,50f,100f\n"
    assert analysis.export("ffmpeg-keyframes") == "0.000000,1.990000,3.990000\n"
    assert analysis.export("zones", zone_bitrate=2) == "81,99,b=2\n"


@pytest.mark.parametrize("options", [{"max_keyint": 0}, {"min_keyint": "2s", "max_keyint": 49}, {"zone_bitrate": 1}])
def test_options_that_cannot_hold(options):
    with pytest.raises(OptionError):
        analysis_with().export("qpfile", **options)


def run(*command):
    if not shutil.which(command[0]):
        pytest.skip(f"{command[0]} is not installed")
    subprocess.run(list(map(str, command)), check=True, capture_output=True, timeout=120)


def decoded(path):
    with av.open(path) as container:
        return list(container.decode(video=0))


def encoded_keys(path, frames=FRAMES):
    pictures = decoded(path)
    assert len(pictures) == frames
    return [number for number, picture in enumerate(pictures) if picture.key_frame]


def timed_as(path, transitions=()):
    """The file's real times, with transitions at places that no encoder would choose by itself."""
    with mpegdc.open(path) as video:
        timeline = Timeline(video.time_base)
        for batch in video:
            timeline.extend(batch.durations.tolist())
    return analysis_with(transitions, info=video.info, timeline=timeline)


def hints(path, format):
    return timed_as(path, TRANSITIONS).export(format, **INTERVALS)


@pytest.fixture(scope="module", params=[(RATES[0], 0), (RATES[1], 0), (RATES[1], 3600.37)], ids=str)
def video(request, tmp_path_factory):
    """A transport stream, and beside it its frames as Y4M."""
    rate, start = request.param
    path = tmp_path_factory.mktemp("video") / "clip.ts"
    pictures = ["-f", "lavfi", "-i", f"testsrc2=size=64x64:rate={rate}", "-frames:v", FRAMES]
    run(*FFMPEG, *pictures, "-c:v", "mpeg2video", "-bf", 2, "-output_ts_offset", start, path)
    run(*FFMPEG, "-i", path, "-fps_mode", "passthrough", path.with_suffix(".y4m"))
    return path


@pytest.mark.parametrize(("program", "name"), [("x264", "out.264"), ("x265", "out.hevc")])
def test_x264_and_x265_obey_the_qpfile(video, tmp_path, program, name):
    qpfile = tmp_path / "keys.qp"
    qpfile.write_text(hints(video, "qpfile"))
    options = ["--preset", "veryfast", "--no-scenecut", "--qpfile", qpfile]
    run(program, *options, "-o", tmp_path / name, video.with_suffix(".y4m"))
    assert encoded_keys(tmp_path / name) == KEYS


def test_svt_av1_obeys_the_list(video, tmp_path):
    options = ["--preset", 12, "--lp", 1, "--keyint", 1000, "--force-key-frames", hints(video, "svt-keyframes").strip()]
    run("SvtAv1EncApp", *options, "-i", video.with_suffix(".y4m"), "-b", tmp_path / "out.ivf")
    assert encoded_keys(tmp_path / "out.ivf") == KEYS


def encode_with_ffmpeg(video, times, output):
    timing = ["-vf", "setpts=PTS-STARTPTS", "-fps_mode", "passthrough", "-enc_time_base", "1/90000"]
    codec = ["-c:v", "libx264", "-preset", "veryfast", "-sc_threshold", 0, "-forced-idr", 1]
    run(*FFMPEG, "-i", video, "-an", *timing, *codec, "-force_key_frames", times.strip(), output)


def test_ffmpeg_obeys_the_times(video, tmp_path):
    times = hints(video, "ffmpeg-keyframes").strip()
    run(*FFMPEG, "-i", video, "-c:v", "libx264", "-sc_threshold", 0, "-force_key_frames", times, tmp_path / "plain.mp4")
    encode_with_ffmpeg(video, times, tmp_path / "exact.mp4")
    assert encoded_keys(tmp_path / "plain.mp4") == encoded_keys(tmp_path / "exact.mp4") == KEYS


def test_ffmpeg_obeys_the_times_if_the_sound_starts_first(video, tmp_path):
    late = tmp_path / "late.ts"
    run(*FFMPEG, "-itsoffset", 0.31, "-i", video, "-f", "lavfi", "-i", "sine=d=2", "-c:v", "copy", late)
    encode_with_ffmpeg(late, hints(late, "ffmpeg-keyframes"), tmp_path / "out.mp4")
    assert encoded_keys(tmp_path / "out.mp4") == KEYS


def test_ffmpeg_obeys_the_times_of_soft_telecine(fixtures, tmp_path):
    analysis = timed_as(fixtures / "pulldown.m2v")
    assert analysis.timeline.time(1) * 2 != analysis.timeline.time(2)
    keys = list(range(0, analysis.frames, 3))
    times = analysis.export("ffmpeg-keyframes", min_keyint=3, max_keyint=3)
    encode_with_ffmpeg(fixtures / "pulldown.m2v", times, tmp_path / "out.mp4")
    assert encoded_keys(tmp_path / "out.mp4", analysis.frames) == keys


@pytest.mark.parametrize("video", [(RATES[0], 0)], indirect=True, ids=str)
@pytest.mark.parametrize(("program", "name"), [("x264", "out.264"), ("x265", "out.hevc")])
def test_zones_raise_the_quality_of_graduals(video, tmp_path, program, name):
    source = video.with_suffix(".y4m")
    errors = []
    for transitions in ([], [Transition("dissolve", 40, 80)]):
        zones = analysis_with(transitions, end=FRAMES, rate=Fraction(RATES[0])).export("zones", zone_bitrate=4)
        run(program, "--preset", "veryfast", "--zones", zones.strip(), "-o", tmp_path / name, source)
        pairs = zip(decoded(source), decoded(tmp_path / name), strict=True)
        errors.append(np.array([np.mean((a.to_ndarray() - b.to_ndarray().astype(float)) ** 2) for a, b in pairs]))
    plain, zoned = errors
    assert zoned[41:80].mean() < 0.6 * plain[41:80].mean()
    assert zoned[:30].mean() > 0.9 * plain[:30].mean()


def test_every_hint_leaves_lost_frames_out():
    transitions = [*cuts(20), Transition("dissolve", 45, 65), *cuts(100), Transition("wipe", 120, 131)]
    analysis = analysis_with(transitions, start=10, end=200, lost=[range(2, 4), range(50, 60), range(100, 105)])
    assert analysis.export("qpfile", min_keyint=1) == "0 I -1\n10 I -1\n45 I -1\n80 I -1\n106 I -1\n"
    assert analysis.export("svt-keyframes", min_keyint=1) == "0f,10f,45f,80f,106f\n"
    assert analysis.export("zones") == "36,44,b=1.3/96,105,b=1.3\n"
    document = json.loads(analysis.export("av1an", min_keyint=1))
    assert (document["frames"], document["scenes"][-1]["start_frame"]) == (175, 106)
    assert analysis.export("ffmpeg-keyframes", min_keyint=1) == "0.000000,0.390000,2.190000,3.740000,4.830000\n"
    assert analysis.export("aegisub").split("\n")[2:] == ["8", "18", "48", "88", "109", ""]


@seeded
@given(analyses(), st.integers(0, 100), st.integers(1, 400))
def test_intervals_hold_among_the_frames_that_are_left(analysis, first, length):
    lost = range(analysis.start + 1, analysis.end)[first:][:length]
    scenes = json.loads(replace(analysis, lost=[lost]).export("av1an", max_keyint=30))["scenes"]
    assert all(0 < scene["end_frame"] - scene["start_frame"] <= 30 for scene in scenes)
    assert (scenes[0]["start_frame"], scenes[-1]["end_frame"]) == (0, analysis.frames - len(lost))


@pytest.mark.parametrize("engine", ["native", "pyav"])
def test_after_a_dropout_key_frames_land_on_the_cuts_that_the_encoder_sees(tmp_path, engine):
    data = write_video(tmp_path / "whole.ts", 120).read_bytes()
    packets = len(data) // 188
    video = tmp_path / "dropout.ts"
    video.write_bytes(data[: packets * 3 // 10 * 188] + data[packets * 5 // 10 * 188 :])
    analysis = replace(mpegdc.detect(video, engine=engine), transitions=cuts(15, 88, 105), flashes=[])
    assert analysis.frames == 120
    assert sum(map(len, analysis.lost)) > 12
    (tmp_path / "keys.qp").write_text(analysis.export("qpfile"))
    run(*FFMPEG, "-i", video, "-fps_mode", "passthrough", tmp_path / "in.y4m")
    run("x264", "--no-scenecut", "--qpfile", tmp_path / "keys.qp", "-o", tmp_path / "out.264", tmp_path / "in.y4m")
    encode_with_ffmpeg(video, analysis.export("ffmpeg-keyframes"), tmp_path / "out.mp4")
    for name in ("out.264", "out.mp4"):
        assert [number_of(frame) for frame in decoded(tmp_path / name) if frame.key_frame] == [0, 15, 88, 105]


@pytest.mark.parametrize("format", ["qpfile", "svt-keyframes"])
def test_a_loss_in_hevc_makes_frame_numbers_doubtful(format):
    mpeg = analysis_with(lost=[range(5, 9)])
    hevc = replace(mpeg, info=replace(mpeg.info, codec="hevc"))
    assert [len(doubts(each, format, "")) for each in (mpeg, hevc, replace(hevc, lost=[]))] == [0, 1, 0]
