"""Each format for editors and players, read back by a program that uses it."""

import csv
import os
import shutil
import subprocess
import sys
from fractions import Fraction
from urllib.parse import unquote_to_bytes, urlparse

import av
import pytest
from edit_lists import FRAMES, RATES, STARTS, TRANSITIONS, clip_ranges
from numbered_video import HOSTILE_NAMES, NTSC, analysis_with, made_analysis, write_video

from mpegdc.files.safe_text import printable
from mpegdc.results.formats import render
from mpegdc.results.timecode import Counter
from mpegdc.results.timeline import Timeline
from mpegdc.results.transitions import Transition


def timecode(frame, rate):
    return Counter.of(made_analysis(1, [], rate=rate).info).label(frame)


def read_timeline(analysis, format):
    otio = pytest.importorskip("opentimelineio")
    if format == "otio":
        return otio.adapters.read_from_string(render(analysis, "otio"), "otio_json")
    pytest.importorskip("otio_cmx3600_adapter")
    return otio.adapters.read_from_string(render(analysis, "edl"), "cmx_3600", rate=float(analysis.info.frame_rate))


def effects(timeline):
    found = [item for item in timeline.tracks[0] if item.schema_name() == "Transition"]
    return [(item.transition_type, item.in_offset.value, item.out_offset.value) for item in found]


@pytest.mark.parametrize(
    ("frame", "label"),
    [(1799, "00:00:59;29"), (1800, "00:01:00;02"), (17982, "00:10:00;00"), (107892, "01:00:00;00")],
)
def test_drop_frame_labels(frame, label):
    assert timecode(frame, NTSC) == timecode(frame, Fraction(2997, 100)) == label


@pytest.mark.parametrize("rate", [*RATES, Fraction(30), Fraction(50)])
def test_timecode_agrees_with_opentimelineio(rate):
    opentime = pytest.importorskip("opentimelineio").opentime
    for frame in [*range(0, 250000, 997), *range(1795, 1805), *range(3594, 3606), *range(35960, 35970)]:
        assert timecode(frame, rate) == opentime.to_timecode(opentime.RationalTime(frame, float(rate)))


@pytest.mark.parametrize("rate", RATES)
def test_edl_has_real_effects(rate):
    analysis = made_analysis(FRAMES, TRANSITIONS, rate=rate)
    timeline = read_timeline(analysis, "edl")
    assert clip_ranges(timeline) == [(0, 100), (100, 1790), (1790, 1811), (1811, 17951), (17951, 19001), (19001, 20000)]
    dissolve, wipe = "SMPTE_Dissolve", "SMPTE_Wipe"
    assert effects(timeline) == [(dissolve, 0, 20), (wipe, 0, 10), (dissolve, 0, 60), (wipe, 0, 5)]
    text = render(analysis, "edl")
    assert [line.split()[3] for line in text.splitlines() if " W0" in line] == ["W002", "W001"]
    assert ("FCM: DROP FRAME" in text) == (round(rate) in (30, 60))


def test_edl_effect_length_keeps_to_three_digits():
    timeline = read_timeline(made_analysis(3000, [Transition("fade", 9, 2000)]), "edl")
    assert effects(timeline) == [("SMPTE_Dissolve", 0, 999)]


@pytest.mark.parametrize("rate", RATES)
def test_otio_has_a_clip_per_shot(rate):
    timeline = read_timeline(made_analysis(FRAMES, TRANSITIONS, rate=rate), "otio")
    assert clip_ranges(timeline) == list(zip(STARTS, [*STARTS[1:], FRAMES], strict=True))
    assert [effect[1:] for effect in effects(timeline)] == [(10, 10), (5, 5), (14, 46), (2, 3)]
    assert (timeline.duration().value, timeline.duration().rate) == (FRAMES, float(rate))
    assert timeline.tracks[0][4].metadata["mpegdc"]["direction"] == "down"


@pytest.mark.parametrize("format", ["edl", "otio"])
def test_editors_count_soft_telecine_in_video_frames(format):
    timeline = Timeline(Fraction(1001, 60000), [(240, [3, 2])])
    analysis = made_analysis(240, [Transition("cut", 95, 96)], rate=NTSC, timeline=timeline)
    assert clip_ranges(read_timeline(analysis, format)) == [(0, 120), (120, 300)]


@pytest.mark.parametrize("format", ["edl", "otio"])
def test_a_part_keeps_its_place_and_no_shot_vanishes(format):
    timeline = Timeline(Fraction(1, 100), [(50, 4), (4, 1), (46, 4)])
    analysis = made_analysis(100, [Transition("cut", 49, 50), Transition("cut", 50, 51)], timeline=timeline, start=20)
    assert clip_ranges(read_timeline(analysis, format)) == [(20, 50), (50, 51), (51, 97)]


@pytest.mark.parametrize("name", HOSTILE_NAMES)
def test_names_stay_text(name):
    analysis = made_analysis(FRAMES, TRANSITIONS, source=f"/films/{name}")
    assert [clip.name for clip in read_timeline(analysis, "edl").find_clips()] == [printable(name)] * len(STARTS)
    timeline = read_timeline(analysis, "otio")
    assert timeline.name == printable(name)
    url = urlparse(timeline.tracks[0][0].media_reference.target_url)
    assert unquote_to_bytes(url.path) == os.fsencode(analysis.source)
    for format in ("scenedetect", "ffmetadata", "webvtt"):
        assert render(analysis, format) == render(made_analysis(FRAMES, TRANSITIONS), format)


@pytest.mark.parametrize("rate", RATES)
def test_ffmpeg_reads_exact_chapters(rate, tmp_path):
    path = tmp_path / "chapters.txt"
    path.write_text(render(made_analysis(FRAMES, TRANSITIONS, rate=rate), "ffmetadata"))
    with av.open(str(path)) as container:
        if not hasattr(container, "chapters"):
            pytest.skip("this PyAV cannot read chapters")
        chapters = container.chapters()
    assert [chapter["start"] * chapter["time_base"] * rate for chapter in chapters] == STARTS
    assert [chapter["end"] * chapter["time_base"] * rate for chapter in chapters] == [*STARTS[1:], FRAMES]
    assert chapters[1]["metadata"] == {"title": "Shot 2"}


@pytest.mark.parametrize("rate", RATES)
def test_webvtt_cues_start_inside_their_first_frame(rate):
    webvtt = pytest.importorskip("webvtt")
    cues = webvtt.from_string(render(made_analysis(FRAMES, TRANSITIONS, rate=rate), "webvtt"))
    starts = [cue.start_in_seconds + Fraction(cue.start_time.milliseconds, 1000) for cue in cues]
    assert [int(start * rate) for start in starts] == STARTS
    assert [cue.end for cue in cues[:-1]] == [cue.start for cue in cues[1:]]
    assert cues[-1].text == "Shot 6"


def test_pyscenedetect_loads_the_scenes_and_writes_them_back_unchanged(tmp_path):
    pytest.importorskip("scenedetect")
    write_video(tmp_path / "film.mp4", 60, codec="mpeg4", rate=NTSC)
    ours = render(
        made_analysis(60, [Transition("cut", 9, 10), Transition("dissolve", 30, 41)], rate=NTSC), "scenedetect"
    )
    (tmp_path / "ours.csv").write_text(ours)
    command = "-q -i film.mp4 load-scenes -i ours.csv list-scenes --skip-cuts -f theirs.csv"
    subprocess.run([sys.executable, "-m", "scenedetect", *command.split()], cwd=tmp_path, check=True)
    theirs = list(csv.reader((tmp_path / "theirs.csv").read_text().splitlines()))
    assert theirs == list(csv.reader(ours.splitlines()))
    assert [row[1] for row in theirs[1:]] == ["1", "11", "37"]


def test_pyscenedetect_loads_soft_telecine_at_the_right_time(fixtures, tmp_path):
    pytest.importorskip("scenedetect")
    if not shutil.which("ffmpeg"):
        pytest.skip("ffmpeg is not installed")
    (tmp_path / "film.m2v").write_bytes((fixtures / "pulldown.m2v").read_bytes() * 6)
    muxing = "ffmpeg -v error -fflags +genpts -i film.m2v -c copy film.vob"
    subprocess.run(muxing.split(), cwd=tmp_path, check=True)
    analysis = analysis_with(tmp_path / "film.vob", [48, 168])
    (tmp_path / "ours.csv").write_text(render(analysis, "scenedetect"))
    command = "-q -i film.vob load-scenes -i ours.csv list-scenes --skip-cuts -f theirs.csv"
    subprocess.run([sys.executable, "-m", "scenedetect", *command.split()], cwd=tmp_path, check=True)
    theirs = csv.DictReader((tmp_path / "theirs.csv").read_text().splitlines())
    assert [float(row["Start Time (seconds)"]) for row in theirs] == pytest.approx([0, 2.002, 7.007], abs=0.03)
