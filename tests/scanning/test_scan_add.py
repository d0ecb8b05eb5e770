"""Several scans into one folder, and the folder's files after other programs and locales have handled them."""

import os
import pickle
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
from scans import METHOD, ROOT, results, statuses

from mpegdc.cli import main

VERSION_1 = ROOT / "tests" / "stored" / "scan_version_1"
RUN = Path("run")


@pytest.fixture(autouse=True)
def videos(tmp_path, fixtures, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("a.mpg", "b.mpg", "café.mpg"):
        shutil.copy(fixtures / "odd_size.m1v", name)


def scan(*words):
    return main(["scan", "-o", "run", *METHOD, "--threads", "1", *words])


def submitted(capsys):
    capsys.readouterr()
    main(["scan", "-o", "run", "--format", "trecvid"])
    return [seg.get("src") for seg in ElementTree.fromstring(capsys.readouterr().out)]


def test_a_scan_names_what_it_drops_and_add_brings_that_back(capsys):
    assert scan("a.mpg", "café.mpg") == 0
    assert scan("a.mpg", "café.mpg") == 0
    assert "warning" not in capsys.readouterr().err
    assert scan("b.mpg", "café.mpg") == 0
    errors = capsys.readouterr().err
    assert "lose 1 video" in errors and "a.mpg" in errors and "--add" in errors
    assert submitted(capsys) == ["b.mpg", "café.mpg"]

    before = results(RUN)
    os.unlink("a.mpg")
    assert scan("b.mpg", "--add") == 0
    assert "warning" not in capsys.readouterr().err
    assert submitted(capsys) == ["a.mpg", "b.mpg", "café.mpg"]
    assert results(RUN) == before


def test_add_takes_a_video_once_under_any_name(capsys):
    os.symlink("a.mpg", "link.mpg")
    assert scan("a.mpg") == scan("link.mpg", "--add") == 0
    assert submitted(capsys) == ["link.mpg"]


def test_add_to_a_folder_of_version_1_keeps_its_results_and_its_failure(capsys):
    shutil.copytree(VERSION_1, RUN)
    assert scan("a.mpg", "--add", "--sensitivity", "0.6") == 1
    errors = capsys.readouterr().err
    assert "empty.mpg" in errors and "keeping 2 results made with other options" in errors
    assert statuses(RUN) == {"demo.mpg": "ok", "empty.mpg": "failed", "odd_size.m1v": "ok", "a.mpg": "ok"}
    assert sorted(submitted(capsys)) == ["a.mpg", "demo.mpg", "odd_size.m1v"]


def test_add_names_a_result_that_is_gone(capsys):
    assert scan("a.mpg") == 0
    next(RUN.glob("results/a.*")).write_text("{")
    assert scan("b.mpg", "--add") == 0
    assert "a.mpg); their results are missing or damaged" in capsys.readouterr().err


def test_a_summary_that_a_spreadsheet_saved(capsys):
    shutil.copytree(VERSION_1, RUN)
    lines = (RUN / "summary.csv").read_text().replace(",", ";").replace(";17.0;", ";17,0;").splitlines()
    (RUN / "summary.csv").write_text("\r\n".join([*lines, ";;;"]), "utf-16")
    assert submitted(capsys) == ["demo.mpg", "odd_size.m1v"]
    (RUN / "summary.csv").write_text("\n".join(lines[:2]))
    assert main(["scan", "-o", "run"]) == 1
    assert "lists 1 video where the scan had 3" in capsys.readouterr().err


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere the file system's encoding is always UTF-8")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_accented_names_where_the_file_system_is_ascii(encoding, capsys):
    def in_ascii(*words):
        locale = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0", "PYTHONPATH": str(ROOT)}
        command = [sys.executable, "-m", "mpegdc", "scan", "-o", "run", *words]
        process = subprocess.run(command, env=os.environ | locale, capture_output=True, encoding="utf-8")
        assert process.returncode == 0 and "warning" not in process.stderr, process.stderr
        return process.stdout

    assert scan("café.mpg") == 0
    assert 'src="café.mpg"' in in_ascii("--format", "trecvid")
    before = results(RUN)
    Path("list.txt").write_text("café.mpg\n", encoding)
    assert 'src="café.mpg"' in in_ascii("--list", "list.txt", *METHOD, "--format", "trecvid")
    assert results(RUN) == before


@pytest.mark.skipif(sys.platform == "win32", reason="the null device has no identity there")
def test_a_worker_waits_for_jobs_elsewhere_than_on_standard_input():
    """On Windows, NumPy and SciPy hang while they load if another thread is reading that."""
    program = (
        "import os; from mpegdc.scanning import child\n"
        "child._attempt = lambda job: os._exit(42 if os.path.samestat(os.fstat(0), os.stat(os.devnull)) else 1)\n"
        "child.serve()"
    )
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    with subprocess.Popen([sys.executable, "-c", program], env=environment, stdin=subprocess.PIPE) as worker:
        worker.stdin.write(pickle.dumps("a job"))
        worker.stdin.flush()
        assert worker.wait(60) == 42
