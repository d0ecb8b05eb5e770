"""Times for people and players, given to the programs that take them."""

import csv
import shutil
import subprocess
from dataclasses import replace
from fractions import Fraction

import av
import pytest
from analyses import analysis_with, cuts
from numbered_video import NTSC, write_video
from shot_files import numbers_in

import mpegdc
from mpegdc import Transition
from mpegdc.results.timeline import Timeline

FILM = Fraction(24000, 1001)


def late(analysis, seconds):
    return replace(analysis, info=replace(analysis.info, start_offset=Fraction(seconds)))


def column(table, number):
    return [line.split()[number] for line in table.splitlines()[3:-2]]


def test_tables_and_chapters_add_the_offset_and_data_does_not():
    plain = analysis_with([*cuts(50), Transition("dissolve", 90, 110)], end=150)
    analysis = late(plain, "0.8")
    assert column(analysis.export("table"), 0) == ["00:00:02.800", "00:00:04.440"]
    assert analysis.export("shots").splitlines()[2:6] == [
        "shot  start time    end time      length        start  end  frames  begins with",
        "   1  00:00:00.800  00:00:02.800  00:00:02.000      0   50      50",
        "   2  00:00:02.800  00:00:04.800  00:00:02.000     50  100      50  cut",
        "   3  00:00:04.800  00:00:06.800  00:00:02.000    100  150      50  dissolve",
    ]
    assert "00:00:02.800 --> 00:00:04.800" in analysis.export("webvtt")
    assert "TIMEBASE=1/25\nSTART=70\nEND=120" in analysis.export("ffmetadata")
    for format in ("csv", "jsonl", "shots-csv", "scenedetect", "edl", "ffmpeg-keyframes"):
        assert analysis.export(format) == plain.export(format)
    assert list(csv.DictReader(analysis.export("shots-csv").splitlines()))[2] == {
        **{"shot": "3", "start": "100", "end": "150", "frames": "50", "pure_start": "110", "pure_end": "150"},
        **{"start_time": "4.000000", "end_time": "6.000000", "duration": "2.000000", "transition": "dissolve"},
    }


@pytest.mark.skipif(not shutil.which("ffmpeg"), reason="ffmpeg is not installed")
@pytest.mark.parametrize(("name", "rate"), [("film.mp4", FILM), ("film.mkv", FILM), ("film.ts", FILM)])
def test_ffmpeg_cuts_out_exactly_the_shot_between_two_printed_times(tmp_path, name, rate):
    video = write_video(tmp_path / name, 60, codec="libx264", rate=rate)
    analysis = replace(mpegdc.detect(video), transitions=cuts(2, 3, 20, 37))
    starts, ends = (column(analysis.export("shots"), number) for number in (1, 2))
    assert column(analysis.export("table"), 0) == starts[1:]
    clip = tmp_path / "clip.y4m"
    for shot, start, end in zip(analysis.shots, starts, ends, strict=True):
        part, source = ["-ss", start, "-to", end], ["-i", video]
        # FFmpeg does not seek to a key frame in a transport stream, so there the times must follow the input.
        for words in [[*source, *part]] if name.endswith(".ts") else [[*source, *part], [*part, *source]]:
            subprocess.run(["ffmpeg", "-v", "error", "-y", *words, "-fps_mode", "passthrough", clip], check=True)
            assert numbers_in(clip) == list(range(shot.start, shot.end))


@pytest.mark.parametrize(
    ("tick", "ticks", "offset"),
    [
        (Fraction(1, 3 * 10**9), 100_100_000, 0),
        (Fraction(1, 3 * 10**9), 100_100_003, "0.023"),
        (1 / NTSC, 1, "1/90000"),
    ],
)
def test_ffmpeg_can_hold_the_chapters_time_base(tmp_path, tick, ticks, offset):
    analysis = late(analysis_with(cuts(7), timeline=Timeline(tick, [(300, ticks)])), offset)
    (tmp_path / "chapters.txt").write_text(analysis.export("ffmetadata"))
    with av.open(str(tmp_path / "chapters.txt")) as container:
        if not hasattr(container, "chapters"):
            pytest.skip("this PyAV cannot read chapters")
        second = container.chapters()[1]
    assert 0 <= 7 * ticks * tick + Fraction(offset) - second["start"] * Fraction(second["time_base"]) < 1e-9
