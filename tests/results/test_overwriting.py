"""No way of writing a result loses a person's corrections."""

import json
import os
import shutil
import warnings
from pathlib import Path

import pytest

import mpegdc
from mpegdc.results.doubts import judged_transitions
from mpegdc.review import edits
from mpegdc.review.result_file import ResultFile


def reviewed(path):
    file = ResultFile(str(path))
    analysis = file.read()
    file.write(edits.accept(analysis, judged_transitions(analysis)[0]).analysis)


def edited_by_hand(path):
    path.write_text(path.read_text().replace('"kind": "dissolve"', '"kind": "wipe"'), encoding="utf-16")


def edited_in_python(path):
    analysis = mpegdc.load(path)
    del analysis.transitions[0]
    analysis.save(path)


def edited_by_hand_in_an_older_release(path):
    document = json.loads(path.read_text())
    del document["detected_checksum"], document["transitions"][0]
    path.write_text(json.dumps(document))


def edited_with_a_slip(path):
    path.write_text(path.read_text().replace('"pre": 49,', '"pre": 48'))


CORRECTIONS = [reviewed, edited_by_hand, edited_in_python, edited_by_hand_in_an_older_release]


@pytest.fixture
def video(fixtures, tmp_path):
    return Path(shutil.copy(fixtures / "demo.mpg", tmp_path))


@pytest.mark.parametrize("correct", [*CORRECTIONS, edited_with_a_slip])
def test_only_force_replaces_a_corrected_result_and_it_leaves_a_copy(call, video, tmp_path, correct):
    result, raw = tmp_path / "result.json", tmp_path / "raw.json"
    for _ in range(2):
        assert call(video, "-o", result, "-o", raw) == (0, "", "")
    correct(result)
    corrected = result.read_bytes()
    for words in ([video], [raw], [video, "-f", "jsonl"], [video, "-f", "csv"], ["report", video], ["extract", video]):
        status, _, messages = call(*words, "-o", result)
        assert (status, "corrections" in messages, result.read_bytes()) == (2, True, corrected)
    for copy in ("result.json.bak", "result.json.2.bak"):
        result.write_bytes(corrected)
        status, _, messages = call(video, "-o", result, "--force")
        assert (status, copy in messages) == (0, True)
        assert ((tmp_path / copy).read_bytes(), result.read_bytes()) == (corrected, raw.read_bytes())


def test_an_untouched_result_of_an_older_release_is_replaced(call, fixtures, video, tmp_path):
    result = shutil.copy(fixtures.parent / "tests/stored/result_version_1/demo.json", tmp_path)
    assert call(video, "-o", result) == (0, "", "")


def test_save_copies_only_the_corrections_of_others(video, tmp_path):
    result, analysis = tmp_path / "result.json", mpegdc.detect(video)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for _ in range(2):
            del analysis.transitions[0]
            analysis.save(result)
        edited_in_python(result)
    theirs = result.read_bytes()
    with pytest.warns(RuntimeWarning, match="result.json.bak"):
        analysis.save(result)
    assert [path.read_bytes() for path in tmp_path.glob("*.bak")] == [theirs]


@pytest.mark.parametrize("correct", CORRECTIONS)
def test_a_scan_keeps_corrections_and_counts_them(call, video, tmp_path, correct):
    run = tmp_path / "run"
    result = Path(mpegdc.scan(video, run)[0].result)
    correct(result)
    corrected, transitions = result.read_bytes(), len(mpegdc.load(result).transitions)
    (record,) = mpegdc.scan(video, run)
    assert record.cuts + record.dissolves + record.fades + record.wipes == transitions

    os.utime(video, (1, 1))
    for options in ([], ["--sensitivity", "0.6"]):
        status, _, messages = call("scan", video, "-o", run, *options)
        assert (status, "kept" in messages, result.read_bytes()) == (0, True, corrected)
        assert "corrections" in messages or correct is edited_in_python  # That does not say what it was made from.

    whole = video.read_bytes()
    video.write_text("no video")
    assert (call("scan", video, "-o", run, "--force")[0], result.read_bytes()) == (1, corrected)
    video.write_bytes(whole)
    assert ".json.bak" in call("scan", video, "-o", run, "--force")[2]
    assert Path(f"{result}.bak").read_bytes() == corrected != result.read_bytes()
