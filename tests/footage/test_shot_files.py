"""`mpegdc thumbnails` and `mpegdc split`."""

import io
import os
import subprocess
import sys
from fractions import Fraction

import av
import pytest
from numbered_video import HOSTILE_NAMES, NTSC, analysis_with, beeps_in, join, number_of, write_video
from shot_files import TRANSITIONS, frames_in, numbers_in, run, saved

from mpegdc.cli import main

SHOTS = [range(0, 17), range(17, 41), range(41, 61), range(61, 62), range(62, 75)]


@pytest.fixture
def film(tmp_path):
    return write_video(tmp_path / "film.ts", 75, delay=1000, beeps=[0.2, 1.0, 2.0, 2.7])


@pytest.mark.parametrize("options", [[], ["--png"]])
def test_a_thumbnail_is_the_middle_of_the_pure_frames(film, options):
    files = run("thumbnails", saved(film), *options)
    assert files[1].name == f"film-002-01.{'png' if options else 'jpg'}"
    assert [numbers_in(file) for file in files] == [[8], [26], [53], [61], [68]]


def test_several_scaled_thumbnails_even_of_a_one_frame_shot(film):
    frames = [frames_in(file)[0] for file in run("thumbnails", saved(film), "--count", "3", "--width", "256")]
    assert {(frame.width, frame.height) for frame in frames} == {(256, 192)}
    assert [number_of(frame) for frame in frames[6:12]] == [48, 53, 58, 61, 61, 61]


@pytest.mark.parametrize("container", ["mp4", "mkv"])
def test_split_is_exact_in_picture_and_sound(film, container):
    files = run("split", saved(film), "--container", container)
    assert [numbers_in(file) for file in files] == [list(shot) for shot in SHOTS]
    expected = [[0.2], [1.0 - 17 / 25], [2.0 - 41 / 25], [], [2.7 - 62 / 25]]
    assert [beeps_in(file) for file in files] == [pytest.approx(times, abs=0.012) for times in expected]
    if container == "mp4":
        with av.open(str(files[1])) as second:
            lengths = [float(stream.duration * stream.time_base) for stream in second.streams]
        assert lengths == pytest.approx([24 / 25] * 2, abs=0.001)


def test_pure_shots_of_a_part(film):
    files = run("split", saved(film, TRANSITIONS[1:2], start=20, end=55), "--pure")
    assert [numbers_in(file) for file in files] == [list(range(20, 36)), list(range(46, 55))]
    assert beeps_in(files[1]) == pytest.approx([2.0 - 46 / 25], abs=0.012)


@pytest.mark.parametrize(
    ("name", "codec"), [("a.vob", "mpeg2video"), ("a.ts", "mpeg2video"), ("a.ts", "libx264"), ("a.mp4", "libx264")]
)
def test_a_copy_starts_at_its_shot_and_loses_no_frame(tmp_path, name, codec):
    video = write_video(tmp_path / name, 75, codec=codec, rate=NTSC, delay=7, beeps=[1.0])
    originals = frames_in(video)
    files = run("split", saved(video), "--copy")
    for shot, file in zip(SHOTS, files, strict=True):
        frames = frames_in(file)
        assert len(shot) <= len(frames) <= len(shot) + 3
        for number, frame in zip(shot, frames, strict=False):
            assert (frame.to_ndarray() == originals[number].to_ndarray()).all()
    assert beeps_in(files[1]) == pytest.approx([beeps_in(video)[0] - float(17 / NTSC)], abs=0.003)


@pytest.mark.parametrize(("codec", "container"), [("mpeg2video", "mkv"), ("mpeg1video", "mp4"), ("mpeg1video", "mkv")])
def test_other_copies_start_at_the_key_frame_before(tmp_path, codec, container):
    film = write_video(tmp_path / "film.mpg", 75, codec=codec, beeps=[1.0])
    files = run("split", saved(film), "--copy", "--container", container)
    assert numbers_in(files[1])[:29] == list(range(12, 41))
    assert beeps_in(files[1]) == pytest.approx([1.0 - 12 / 25], abs=0.012)


@pytest.mark.parametrize("options", [[], ["--copy"]])
@pytest.mark.parametrize("extension", ["mpg", "ts"])
def test_sound_stays_in_step_where_timestamps_jump(tmp_path, extension, options):
    parts = [
        write_video(tmp_path / f"{part}.{extension}", 50, first=50 * part, delay=delay, beeps=[0.4, 1.7])
        for part, delay in enumerate([0, 0, 700])
    ]
    files = run("split", saved(join(tmp_path / f"all.{extension}", *parts), [55, 105]), *options)
    assert [numbers_in(file)[0] for file in files] == [0, 55, 105]
    expected = [[0.4, 1.7], [0.2, 1.5], [0.2, 1.5]]
    assert [beeps_in(file) for file in files] == [pytest.approx(times, abs=0.03) for times in expected]


@pytest.mark.parametrize("options", [[], ["--copy"]])
def test_damaged_sound_stops_nothing(tmp_path, options):
    video = write_video(tmp_path / "film.ts", 75, beeps=[2.7], sound="aac")
    data = bytearray(video.read_bytes())
    data[data.index(b"\xff\xf1\x4c\x40", len(data) // 3) + 2] = 0x7C  # No such sample rate.
    video.write_bytes(data)
    assert beeps_in(run("split", saved(video), *options)[-1]) == pytest.approx([2.7 - 62 / 25], abs=0.012)


def test_sound_that_the_container_cannot_hold_is_encoded(tmp_path, capsys):
    video = write_video(tmp_path / "film.mkv", 75, beeps=[1.0], sound="pcm_s16le")
    second = run("split", saved(video), "--copy", "--container", "mp4")[1]
    assert "cannot be copied into mp4, and is encoded again" in capsys.readouterr().err
    with av.open(str(second)) as container:
        assert [stream.codec_context.name for stream in container.streams] == ["mpeg2video", "aac"]
    assert beeps_in(second) == pytest.approx([1.0 - 17 / 25], abs=0.012)


def test_soft_telecine_keeps_its_length_and_odd_sizes_theirs(fixtures, tmp_path):
    for name in ("pulldown.m2v", "odd_size.m1v", "studio_422.m2v", "interlaced.ts"):
        analysis = analysis_with(fixtures / name, [3])
        (tmp_path / name).mkdir()
        analysis.save(tmp_path / name / "result.json")
        for shot, file in zip(analysis.shots, run("split", tmp_path / name / "result.json"), strict=True):
            frames = frames_in(file)
            times = [analysis.timeline.time(number) - shot.start_time for number in range(shot.start, shot.end)]
            assert [frame.pts * Fraction(frame.time_base) for frame in frames] == times
            assert (frames[0].width, frames[0].height) == (analysis.info.width, analysis.info.height)
            assert frames[0].interlaced_frame or name != "interlaced.ts"


@pytest.mark.parametrize("name", [*HOSTILE_NAMES, "concat:a|b.mpg", "x" * 251 + ".mpg"])
def test_any_name_gives_plain_files(tmp_path, name):
    (tmp_path / name).mkdir()
    video = write_video(tmp_path / "plain.mpg", 4).rename(tmp_path / name / name)
    result = saved(video, [2])
    run("thumbnails", result)
    files = run("split", result)
    assert [numbers_in(file) for file in files] == [[1], [0, 1], [3], [2, 3]]
    assert all(file.name.isprintable() or "\u2028" in name for file in files)
    assert not any(file.name.startswith("-") for file in files)


def test_a_moved_video_is_found_beside_the_result_or_by_option(film, tmp_path, capsys):
    result = saved(film)
    (tmp_path / "moved").mkdir()
    film = film.rename(tmp_path / "moved" / film.name)
    assert main(["thumbnails", str(result), "-o", str(tmp_path / "out")]) == 1
    assert "give it with --video" in capsys.readouterr().err
    assert len(run("thumbnails", result, "--video", str(film))) == 5
    assert len(run("thumbnails", result.rename(film.parent / result.name))) == 5


def test_no_output_replaces_the_video(film, tmp_path):
    before = film.read_bytes()
    (tmp_path / "film-003.mp4").symlink_to(film)
    assert main(["split", str(saved(film)), "-o", str(tmp_path)]) == 2
    assert film.read_bytes() == before
    assert not (tmp_path / "film-001.mp4").exists()


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
@pytest.mark.parametrize("options", [[], ["--copy"]])
def test_a_full_disk_is_one_line(film, tmp_path, capfd, options):
    (tmp_path / "film-002.mp4").symlink_to("/dev/full")
    assert main(["split", str(saved(film)), "-o", str(tmp_path), *options]) == 1
    assert capfd.readouterr().err == f"mpegdc: {tmp_path}/film-002.mp4: cannot write: no space left on device\n"


def test_a_video_from_a_pipe(fixtures, tmp_path):
    command = [
        sys.executable,
        "-m",
        "mpegdc",
        "thumbnails",
        "-",
        "--method",
        "histogram",
        "--end",
        "80",
        "-o",
        tmp_path,
    ]
    subprocess.run(command, input=(fixtures / "demo.mpg").read_bytes(), cwd=fixtures.parent, check=True)
    assert sorted(file.name for file in tmp_path.iterdir()) == ["stdin-001-01.jpg", "stdin-002-01.jpg"]


@pytest.mark.parametrize("command", ["thumbnails", "split", "report"])
def test_a_file_without_video_is_one_line(fixtures, tmp_path, capsys, command):
    assert main([command, str(fixtures / "audio_only.mpg"), "-o", str(tmp_path / "out")]) == 1
    assert capsys.readouterr().err.count("\n") == 1
    assert not (tmp_path / "out").exists()


def test_an_error_names_the_pipe_and_not_its_copy(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO()))
    assert main(["split", "-", "-o", str(tmp_path)]) == 1
    assert capsys.readouterr().err == "mpegdc: standard input: is empty\n"
