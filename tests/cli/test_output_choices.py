"""What the commands write where, what they refuse to replace, and which files they read as one."""

import json
import shutil
import wave
from pathlib import Path

import numpy as np
import pytest
from made_videos import encoded
from numbered_video import write_video
from shot_files import numbers_in, saved

import mpegdc
from mpegdc.errors import OptionError

SAVED = Path(__file__).parents[1] / "data" / "schema1.json"


def sound_file(path):
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, 8000, 0, "NONE", ""))
        file.writeframes(bytes(16000))
    return path.read_bytes()


@pytest.mark.parametrize("kind", ["mp4", "mp4 without index", "matroska", "mpegts", "y4m", "m2v", "wav", "mp2"])
def test_no_text_replaces_video_or_sound_of_any_name(call, fixtures, tmp_path, kind):
    victim = tmp_path / "precious"
    data = {
        "mp4": lambda: encoded("mp4", "mpeg4"),
        "mp4 without index": lambda: encoded("mp4", "mpeg4")[:600],
        "matroska": lambda: encoded("matroska", "mpeg4"),
        "mpegts": (fixtures / "interlaced.ts").read_bytes,
        "y4m": lambda: b"YUV4MPEG2 W16 H16 F25:1 Cmono\nFRAME\n" + b"a" * 256,
        "m2v": (fixtures / "pulldown.m2v").read_bytes,
        "wav": lambda: sound_file(victim),
        "mp2": (fixtures / "audio_only.mpg").read_bytes,
    }[kind]()
    victim.write_bytes(data)
    video = fixtures / "odd_size.m1v"
    for words in ([video], [video, "-f", "jsonl"], [SAVED], ["report", video], ["extract", video]):
        status, _, message = call(*words, "-o", victim)
        assert (status, "holds video or sound" in message) == (2, True)
    with pytest.raises(OptionError):
        mpegdc.load(SAVED).save(victim)
    assert victim.read_bytes() == data


def test_raw_video_is_known_by_its_name(call, tmp_path):
    (tmp_path / "a.yuv").write_bytes(bytes(range(256)) * 9)
    assert call(SAVED, "-o", tmp_path / "a.yuv")[0] == 2


@pytest.mark.parametrize(
    ("name", "data"),
    [("a.mp4", b"text\n"), ("a.mp4", b""), ("a.csv", "é,1\n".encode("utf-16") * 900), ("a.bin", bytes(range(256)))],
    ids=["text", "empty", "utf-16", "binary"],
)
def test_other_files_are_replaced(call, tmp_path, name, data):
    (tmp_path / name).write_bytes(data)
    assert call(SAVED, "-f", "csv", "-o", tmp_path / name)[0] == 0
    assert (tmp_path / name).read_text().startswith("kind,")


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("x.html", "mpegdc report"),
        ("x.XML", "fcp7"),
        ("x.xlsx", "--format csv"),
        ("x.srt", "webvtt"),
        ("x.mp4", "split"),
    ],
)
def test_a_name_that_promises_another_format_gets_advice(call, tmp_path, name, advice):
    status, _, message = call(SAVED, "-o", tmp_path / name)
    assert (status, advice in message) == (0, True)
    assert (tmp_path / name).read_text(encoding="utf-8") == call(SAVED)[1]
    assert "plain table" not in call(SAVED, "-o", tmp_path / name, "-f", "table")[2]
    assert "plain table" not in call(SAVED, "-o", tmp_path / "x.txt")[2]


def test_several_outputs_come_from_one_pass(call, fixtures, tmp_path):
    video = [fixtures / "demo.mpg", "--end", 70]
    names = {"a.csv": [], "a.edl": ["--reel", "R1"], "a.jsonl": [], "a.qp": []}
    assert call(*video, "--reel", "R1", *(f"--output={tmp_path / name}" for name in names)) == (0, "", "")
    for (name, options), format in zip(names.items(), ["csv", "edl", "jsonl", "qpfile"], strict=True):
        assert (tmp_path / name).read_text() == call(*video, "-f", format, *options)[1]
    text = call(*video, "-f", "frames", "-o", tmp_path / "b", "-f", "aegisub", "-o", "-")[1]
    assert text == "# keyframe format v1\nfps 0\n0\n50\n"
    assert len((tmp_path / "b").read_text().splitlines()) == 71


def test_if_one_output_is_refused_none_is_written(call, tmp_path):
    assert call(SAVED, "-o", tmp_path / "a.csv", "-o", tmp_path / "no" / "a.edl")[0] == 1
    assert call(SAVED, "-o", tmp_path / "a.csv", "-o", f"{tmp_path}/./a.csv")[0] == 2
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("command", "ending"), [("split", ".mp4"), ("thumbnails", "-01.jpg")])
def test_files_of_an_earlier_run_are_named_and_kept(call, tmp_path, command, ending):
    video, folder = write_video(tmp_path / "film.mpg", 8), tmp_path / "out"
    assert call(command, saved(video, [2, 4, 6]), "-o", folder) == (0, "", "")
    shutil.copy(folder / f"film-001{ending}", folder / f"other-009{ending}")
    status, _, message = call(command, saved(video, [4]), "-o", folder)
    assert (status, message.rpartition(": ")[2]) == (0, f"film-003{ending}, film-004{ending}\n")
    assert len(list(folder.iterdir())) == 5


@pytest.fixture
def parts(tmp_path):
    data = write_video(tmp_path / "whole.vob", 40).read_bytes()
    middle = len(data) // 4096 * 2048
    for name, piece in (("a.vob", data[:middle]), ("b.vob", data[middle:])):
        (tmp_path / name).write_bytes(piece)
    return [tmp_path / "a.vob", tmp_path / "b.vob"]


def test_every_command_joins_parts(call, parts, tmp_path):
    first, second = parts
    for words in ([first, second, "--join"], ["--join", first, second], [first, "--join", second]):
        document = json.loads(call(*words, "-f", "json")[1])
        assert (document["frames"], document["parts"]) == (40, [str(first), str(second)])
    assert call("extract", *parts, "--join", "-o", tmp_path / "a.npz")[0] == 0
    assert len(np.load(tmp_path / "a.npz")["y"]) == 40
    assert call("report", *parts, "--join", "-o", tmp_path / "a.html")[0] == 0
    assert '"end":40,' in (tmp_path / "a.html").read_text(encoding="utf-8")
    assert call("split", *parts, "--join", "-o", tmp_path / "clips")[0] == 0
    assert [n for file in sorted((tmp_path / "clips").iterdir()) for n in numbers_in(file)] == list(range(40))
    assert "join the parts into one" in call(*parts, "--join", "-f", "edl")[2]
    assert "is an input" in call(*parts, "--join", "-o", second)[2]


def test_a_saved_result_finds_its_parts(call, parts, tmp_path):
    result = tmp_path / "result.json"
    assert call(*parts, "--join", "--start", 30, "--min-shot-length", 99, "-o", result)[0] == 0
    assert call("thumbnails", result, "-o", tmp_path / "found")[0] == 0
    moved = [part.rename(part.with_suffix(".mpg")) for part in parts]
    assert call("thumbnails", result, "--video", *moved, "--join", "-o", tmp_path / "given")[0] == 0
    assert [numbers_in(tmp_path / folder / "a-001-01.jpg") for folder in ("found", "given")] == [[35], [35]]


def test_a_comment_in_front_of_a_result_is_named_as_the_fault(call, tmp_path):
    (tmp_path / "a.json").write_bytes(b"// corrected\n" + SAVED.read_bytes())
    status, _, message = call(tmp_path / "a.json")
    assert (status, "nothing before the brace" in message) == (1, True)
