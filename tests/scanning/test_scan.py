import csv
import io
import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
from scans import METHOD, ROOT, results, stalled_processes, start_scan, statuses, summary, trapped_environment, wait_for

import mpegdc
from mpegdc.cli import main
from mpegdc.scanning.folder import ScanFolder, result_name, stamp
from mpegdc.scanning.records import Job

VERSION_1 = Path(__file__).parents[1] / "stored" / "scan_version_1"
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs signals and unusual file names")


@pytest.fixture
def videos(tmp_path, fixtures, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def add(*names, source="odd_size.m1v"):
        for name in names:
            (tmp_path / "videos" / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(fixtures / source, tmp_path / "videos" / name)

    return add


@pytest.fixture
def run(tmp_path):
    return tmp_path / "run"


def scan(*words):
    return main(["scan", "videos", "-o", "run", *METHOD, "--threads", "1", *words])


def printed(capsys, *words):
    capsys.readouterr()
    assert main(list(words)) == 0
    return capsys.readouterr().out


def test_a_scan_gives_what_detect_gives_in_every_form(videos, run, fixtures, capsys):
    videos("1/news.mpg", "demo.mpg", source="demo.mpg")
    videos("2/news.mpg")
    assert scan("--threads", "2") == 0
    assert "3 videos: 3 done, 0 failed" in capsys.readouterr().out
    rows = summary(run)
    expected = [mpegdc.detect(row["video"], method="histogram") for row in rows]
    assert [mpegdc.load(run / row["result"]) for row in rows] == expected
    assert [int(row["frames"]) for row in rows] == [analysis.frames for analysis in expected]
    assert int(rows[0]["cuts"]) == sum(transition.kind == "cut" for transition in expected[0].transitions) > 0

    Path("run.xml").write_text(printed(capsys, "scan", "-o", "run", "--format", "trecvid", "--run", "mine"))
    root = ElementTree.parse("run.xml").getroot()
    assert [seg.get("src") for seg in root] == ["1/news.mpg", "2/news.mpg", "demo.mpg"]
    assert root.get("sysId") == "mine"
    assert float(root.get("totalRunTime")) == pytest.approx(sum(float(row["run_seconds"]) for row in rows), abs=1e-3)
    shots = csv.DictReader(io.StringIO(printed(capsys, "scan", "-o", "run", "--format", "master-shots")))
    assert [shot["shot_id"] for shot in shots if shot["first_frame"] == "0"] == ["shot1_1", "shot2_1", "shot3_1"]
    assert printed(capsys, "scan", "-o", "run", "--format", "csv") == (run / "summary.csv").read_text()
    assert json.loads(printed(capsys, "scan", "-o", "run", "--format", "json"))["records"][2]["video"].endswith(
        "demo.mpg"
    )

    tables = [printed(capsys, "eval", str(fixtures / "demo.csv"), form) for form in ("run", "run.xml")]
    assert tables[0].splitlines()[-6:] == tables[1].splitlines()[-6:]
    assert json.loads(printed(capsys, "eval", str(fixtures / "demo.csv"), "run", "-f", "json"))["cuts"]["hits"] > 0


def test_only_what_is_missing_changed_or_made_otherwise_is_redone(videos, run, capsys):
    videos("changed.mpg", "damaged.mpg", "deleted.mpg", "kept.mpg")

    def redone(*words):
        before = results(run)
        assert scan(*words) == 0
        return sorted(name.split(".")[0] for name, _ in results(run).items() - before.items())

    everything = redone()
    assert len(everything) == 4
    assert redone("--threads", "2", "--sensitivity", "0.5") == []
    assert "4 results kept" in capsys.readouterr().err
    os.utime("videos/changed.mpg", (0, 0))
    next(run.glob("results/damaged.*")).write_text('{"schema": 1, "sou')
    next(run.glob("results/deleted.*")).unlink()
    videos("new.mpg")
    assert redone() == ["changed", "damaged", "deleted", "new"]
    assert len(redone("--crop", "16:16:0:0")) == 5
    assert redone("--crop", "16:16:0:0") == []
    assert len(redone("--crop", "16:16:0:0", "--force")) == 5


@posix_only
def test_bad_files_are_recorded_and_the_rest_go_on(videos, run, tmp_path):
    videos("good.mpg", "poison.mpg", '=<b>"\n\udcff.mpg')
    videos("audio.mpg", source="audio_only.mpg")
    Path("videos/empty.mpg").touch()
    os.mkfifo("videos/pipe.mpg")
    process = start_scan(trapped_environment(tmp_path), "videos", "gone.mpg", "-o", run, "--threads", "1", "-q")
    output, errors = process.communicate(timeout=120)
    assert process.returncode == 1 and "7 videos: 2 done, 5 failed" in output
    assert [name for name, status in statuses(run).items() if status == "ok"] == ['=<b>"\\n\\xff.mpg', "good.mpg"]
    assert sorted(errors.splitlines()) == sorted(f"mpegdc: {row['error']}" for row in summary(run) if row["error"])
    assert "poison.mpg: its worker died each of 2 times (killed by SIGKILL)" in errors


@posix_only
def test_a_file_that_hangs_is_given_up(videos, run, tmp_path):
    videos("stall.mpg")
    Path("videos/gate").touch()
    process = start_scan(trapped_environment(tmp_path), "videos/stall.mpg", "-o", run, "--timeout", "1")
    assert process.communicate(timeout=120)[1].endswith("stall.mpg: not done within the timeout of 1 s\n")
    assert process.returncode == 1 and statuses(run) == {"stall.mpg": "failed"}


@posix_only
def test_a_full_disk_ends_the_scan_and_leaves_nothing_half_written(videos, run):
    videos("a.mpg", "b.mpg")
    assert scan() == 0
    os.unlink(run / result_name(os.path.abspath("videos/a.mpg")))
    program = "import resource as r, mpegdc.cli as cli; r.setrlimit(r.RLIMIT_FSIZE, (500, 500)); exit(cli.main())"
    command = [sys.executable, "-c", program, "scan", "videos", "-o", "run", *METHOD]
    environment = {**os.environ, "PYTHONPATH": str(ROOT), "PYTHONDONTWRITEBYTECODE": "1"}
    process = subprocess.run(command, env=environment, capture_output=True, text=True)
    [line] = process.stderr.splitlines()
    assert process.returncode == 1 and "cannot write" in line
    assert [name.split(".")[0] for name in os.listdir(run / "results")] == ["b"]


def test_a_result_goes_when_its_file_turns_bad_but_not_when_it_is_out_of_reach(videos, run):
    videos("spoiled.mpg", "unmounted.mpg")
    assert scan() == 0
    Path("videos/spoiled.mpg").write_text("no video")
    os.unlink("videos/unmounted.mpg")
    assert main(["scan", "videos", "videos/unmounted.mpg", "-o", "run", *METHOD]) == 1
    assert [name.split(".")[0] for name in results(run)] == ["unmounted"]


@posix_only
@pytest.mark.parametrize("stop", ["SIGKILL", "SIGINT"])
def test_a_stopped_scan_leaves_no_worker_and_resumes(videos, run, tmp_path, fixtures, capsys, stop):
    videos("first.mpg", source="demo.mpg")
    videos("stall.mpg", "then.mpg")
    Path("videos/gate").touch()
    process = start_scan(trapped_environment(tmp_path), "videos", "-o", run, "--threads", "1", "-q")
    try:
        stalled_processes(tmp_path / "videos")
        before = wait_for(lambda: results(run))
        assert scan() == 1 and "another scan is writing" in capsys.readouterr().err
        process.send_signal(getattr(signal, stop))
        # The worker shares this standard error, which therefore ends only when the worker has gone too.
        assert process.communicate(timeout=60) == ("", "")
    finally:
        process.kill()
        os.unlink("videos/gate")
    assert process.returncode == -getattr(signal, stop)
    assert main(["eval", str(fixtures / "demo.csv"), "run"]) == 1 and "has not finished" in capsys.readouterr().err
    (run / "results/.partial-0123456789ab.json").touch()
    assert scan() == 0
    assert len(before) == 1 and before.items() < results(run).items()
    assert len(os.listdir(run / "results")) == 3


def test_refusals(videos, run, capsys):
    videos("a.mpg")
    os.mkdir("mine")
    Path("mine/summary.csv").write_text("mine")
    shutil.copytree(VERSION_1, "newer")
    Path("newer/scan.json").write_text('{"mpegdc_scan": 2}')
    for words, status, cause in (
        (["videos", "-o", "mine"], 2, "a summary.csv that no scan wrote"),
        (["videos", "-o", "videos/a.mpg"], 1, "cannot make the folder"),
        (["videos", "-o", "newer"], 1, "upgrade mpegdc"),
        (["mine", "-o", "run"], 1, "no videos found: passed over 1 file"),
        (["-o", "run"], 2, "give a PATH"),
        (["-", "-o", "run"], 2, "--list -"),
    ):
        assert main(["scan", *words]) == status
        [line] = capsys.readouterr().err.splitlines()
        assert cause in line
    assert Path("mine/summary.csv").read_text() == "mine" and not run.exists()


def test_a_folder_of_version_1_still_opens(capsys, fixtures):
    """Never make this folder again: it stands for those that users have."""
    assert main(["scan", "-o", str(VERSION_1), "--format", "trecvid"]) == 1
    output, errors = capsys.readouterr()
    assert "empty.mpg" in errors
    assert [seg.get("src") for seg in ElementTree.fromstring(output)] == ["demo.mpg", "odd_size.m1v"]
    scored = json.loads(printed(capsys, "eval", str(VERSION_1), str(VERSION_1), "-f", "json"))
    assert scored["all"]["hits"] == output.count("<trans ") > 0

    made = json.loads((VERSION_1 / result_name("/archive/demo.mpg")).read_text())["scan"]["source"]
    job = Job("/archive/demo.mpg", made["size"], made["modified_ns"], {"method": "histogram"})
    assert ScanFolder(str(VERSION_1)).stored(job.video) == (ScanFolder(str(VERSION_1)).records()[0], stamp(job), False)
