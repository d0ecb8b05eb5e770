"""The main command; as a real process where signals, pipes or imports matter."""

import csv
import io
import json
import os
import select
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from analyses import analysis_with

import mpegdc
from mpegdc.cli import COMMANDS, console

ROOT = Path(__file__).resolve().parents[2]
DEMO = ROOT / "fixtures" / "demo.mpg"
SAVED = ROOT / "tests" / "data" / "schema1.json"
MPEGDC = [sys.executable, "-m", "mpegdc"]
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals, pipes and devices")


def run(*words, program=MPEGDC, **settings):
    defaults = {"cwd": ROOT, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "timeout": 60}
    return subprocess.run([*program, *map(str, words)], **defaults | settings)


def start_on_a_pipe(*words, command=()):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    process = subprocess.Popen([*MPEGDC, *command, "-", *map(str, words)], cwd=ROOT, **pipes)
    process.stdin.write(DEMO.read_bytes()[: DEMO.stat().st_size * 3 // 5])
    process.stdin.flush()
    return process


def test_help_fits_on_a_screen_and_begins_with_examples(call):
    status, text, _ = call("--help")
    assert (status, text.splitlines()[0]) == (0, "Examples:")
    assert len(text.splitlines()) < 24
    assert max(map(len, text.splitlines())) < 80
    assert "--max-keyint" in call("--help-all")[1]


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_has_help(call, command):
    status, text, _ = call(command, "--help")
    assert status == 0
    assert f"mpegdc {command}" in text


def test_a_saved_result_exports_as_the_video_does(call, tmp_path):
    result = tmp_path / "demo.json"
    assert call(DEMO, "--per-frame", "-o", result) == (0, "", "")
    for format in ("table", "jsonl", "frames", "qpfile"):
        assert call(result, "--format", format) == call(DEMO, "--format", format)
    rows = list(csv.DictReader(io.StringIO(call(result, "--format", "frames")[1])))
    assert len(rows) == json.loads(result.read_text())["frames"]
    assert (rows[0]["picture_type"], rows[50]["kind"], rows[50]["time"]) == ("I", "cut", "2.000000")


def test_frames_from_a_result_without_them_says_what_to_do(call, tmp_path):
    call(DEMO, "--end", 10, "-o", tmp_path / "demo.json")
    status, _, message = call(tmp_path / "demo.json", "--format", "frames")
    assert status == 1
    assert "--per-frame" in message


def test_a_list_too_long_for_svt_av1_gets_a_warning(call, tmp_path):
    analysis_with(end=2000).save(tmp_path / "long.json")
    assert call(tmp_path / "long.json", "--format", "svt-keyframes")[2] == ""
    assert "ignores" in call(tmp_path / "long.json", "--format", "svt-keyframes", "--max-keyint", 4)[2]


@pytest.mark.parametrize(
    "words",
    [
        [],
        [DEMO, "--format", "xls"],
        [DEMO, "--threads", "0"],
        [DEMO, "--sensitivity", "2"],
        [DEMO, "--crop", "10x10"],
        [DEMO, "--start", "soon"],
        [DEMO, "--start", "9", "--end", "3"],
        [DEMO, "--max-keyint", "50"],
        [DEMO, "two\nlines"],
        [SAVED, "--sensitivity", "0.9"],
        [SAVED, "--reel", "A001"],
        [SAVED, "-f", "edl", "--reel", "two words"],
        [SAVED, "-f", "edl", "--reel", "BL"],
        [SAVED, "-f", "edl", "--timecode", "10:00:00"],
        [SAVED, "-f", "edl", "--timecode", "24:00:00:00"],
        [SAVED, "-q", "-f", "edl", "--timecode", "10:00:00:30"],
        [SAVED, "-q", "-f", "edl", "--timecode", "10:01:00;00"],
        [SAVED, "-o", "-", "-o", "-"],
        [SAVED, "-o", "-", "-o", os.devnull, "-f", "csv"],
        [SAVED, DEMO, "--join"],
        [DEMO, DEMO],
        ["-", DEMO, "--join"],
        ["report", DEMO, "-o", "-", "-o", os.devnull],
    ],
)
def test_wrong_usage_is_one_line_and_status_2(call, words):
    status, text, message = call(*words)
    assert (status, text, message.count("\n")) == (2, "", 1)


@pytest.mark.parametrize("content", [None, b"", b"some text", b'{"schema": 1', b'{"other": 1}'])
def test_a_bad_file_is_one_line_and_status_1(call, tmp_path, content):
    path, output = tmp_path / "bad.mpg", tmp_path / "out.csv"
    if content is not None:
        path.write_bytes(content)
    status, text, message = call(path, "-o", output)
    assert (status, text, message.count("\n"), output.exists()) == (1, "", 1, False)
    assert "bad.mpg" in message


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such names")
def test_an_awkward_name_stays_text(call, tmp_path):
    path = tmp_path / os.fsdecode(b"=a\n\x1b[2J\xff.mpg")
    assert r"=a\n\x1b[2J\xff.mpg" in call(path)[2]
    shutil.copy(DEMO, path)
    assert r"=a\n\x1b[2J\xff.mpg" in call(path, "--end", 5)[1]
    assert json.loads(call(path, "--end", 5, "--format", "json")[1])["source"] == str(path)


def test_no_output_replaces_the_input(call, tmp_path):
    copy = shutil.copy(SAVED, tmp_path)
    assert call(copy, "-o", copy)[0] == 2
    with open(copy, "rb") as reading, open(copy, "ab") as appending:
        assert run("-", "-o", copy, stdin=reading).returncode == run(copy, stdout=appending).returncode == 2
    assert Path(copy).read_bytes() == SAVED.read_bytes()


def test_a_saved_result_may_be_piped_in():
    assert run("-", "-f", "csv", input=SAVED.read_bytes()).stdout.decode() == mpegdc.load(SAVED).export("csv")


@posix
def test_dev_stdout_adds_to_the_shells_file(tmp_path):
    log = tmp_path / "log"
    log.write_text("before\n")
    with log.open("ab") as appending:
        run(SAVED, "-f", "qpfile", "-o", "/dev/stdout", stdout=appending)
    assert log.read_text() == "before\n" + mpegdc.load(SAVED).export("qpfile")


@posix
def test_jsonl_prints_while_the_pipe_is_open():
    with start_on_a_pipe("--format", "jsonl") as process:
        assert select.select([process.stdout], [], [], 30)[0]
        assert json.loads(process.stdout.readline())["post"] == 50
        process.communicate(timeout=30)
    assert process.returncode == 0


@posix
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("others", [[], ["all.json"]])
def test_jsonl_from_a_pipe_grows_and_a_signal_keeps_it(tmp_path, number, others):
    lines = tmp_path / "out.jsonl"
    with start_on_a_pipe("-o", lines, *(f"--output={tmp_path / name}" for name in others)) as process:
        deadline = time.monotonic() + 30
        while not (lines.exists() and lines.read_text()):
            assert time.monotonic() < deadline
            time.sleep(0.01)
        process.send_signal(number)
        process.wait(30)
        assert (process.returncode, process.stderr.read()) == (-number, b"")
    assert os.listdir(tmp_path) == [lines.name]
    assert json.loads(lines.read_text().splitlines()[0])["post"] == 50


@posix
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_quietly_and_leaves_no_partial_file(tmp_path, number):
    with start_on_a_pipe("-o", tmp_path / "out.npz", command=["extract"]) as process:
        deadline = time.monotonic() + 30
        while not os.listdir(tmp_path):
            assert time.monotonic() < deadline
            time.sleep(0.01)
        process.send_signal(number)
        process.wait(30)
        assert (process.returncode, process.stderr.read()) == (-number, b"")
    assert os.listdir(tmp_path) == []


@posix
def test_a_closed_pipe_ends_quietly():
    reading, writing = os.pipe()
    os.close(reading)
    result = run(SAVED, "--quiet", stdout=writing)
    os.close(writing)
    assert (result.returncode, result.stderr) == (141, b"")


@posix
@pytest.mark.parametrize("to_stdout", [False, True])
def test_a_full_disk_is_one_line(tmp_path, to_stdout):
    limited = ["sh", "-c", 'ulimit -f 1; exec "$@"', "sh", sys.executable, "-B", "-m", "mpegdc"]
    output = tmp_path / "out.json"
    output.write_text("old")
    with open(tmp_path / "stdout", "wb") as stdout:
        result = run(SAVED, "-q", "-f", "json", "-o", "-" if to_stdout else output, program=limited, stdout=stdout)
    assert (result.returncode, result.stderr.count(b"\n")) == (1, 1)
    assert b"cannot write" in result.stderr
    assert (output.read_text(), sorted(os.listdir(tmp_path))) == ("old", ["out.json", "stdout"])


@pytest.mark.parametrize(
    ("terminal", "options", "shown"), [(True, [], True), (True, ["-q"], False), (False, [], False)]
)
def test_progress_shows_on_a_terminal_only(call, monkeypatch, terminal, options, shown):
    monkeypatch.setattr(console, "_REDRAW_SECONDS", 1e-9)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    drawn = call(DEMO, "--end", 30, *options)[2]
    assert ("100% [####" in drawn and drawn.endswith(" \r")) if shown else drawn == ""


def after_main(*words, report):
    script = f"import os, sys; from mpegdc.cli import main\ntry: main()\nfinally: print({report}, file=sys.stderr)"
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "4"}
    return run(*words, program=[sys.executable, "-c", script], env=environment).stderr.decode().split()


def test_a_default_run_imports_only_what_it_uses():
    modules = set(after_main(DEMO, "--end", 25, report="*sys.modules"))
    assert "mpegdc.exports.table" in modules
    heavy = {"av", "scipy", "torch", "distributed", "PIL", "multiprocessing", "subprocess", "csv", "xml", "numpy.ma"}
    # An old NumPy, or one on an old Python, loads some of them by itself.
    numpy_alone = run(program=[sys.executable, "-c", "import sys, numpy; print(*sys.modules)"])
    heavy -= set(numpy_alone.stdout.decode().split())
    ours = {"results.saved", "readers.cropping", "features.per_frame", "evaluation", "detectors.fourier"}
    assert not modules & {*heavy, *(f"mpegdc.{name}" for name in ours), *(f"mpegdc.cli.{name}" for name in COMMANDS)}


def test_help_needs_no_numpy():
    modules = after_main("--help", report="*sys.modules")
    assert "mpegdc.cli.detect" in modules
    assert "numpy" not in modules


@pytest.mark.skipif(not os.path.isdir("/proc/self/task"), reason="counts threads through /proc")
def test_one_thread_leaves_no_blas_threads():
    assert after_main(DEMO, "--end", 25, "--threads", 1, report="len(os.listdir('/proc/self/task'))") == ["1"]


def test_an_unbuilt_checkout_says_what_to_do(tmp_path):
    shutil.copytree(ROOT / "mpegdc", tmp_path / "mpegdc", ignore=shutil.ignore_patterns("*.so", "*.pyd", "__pycache__"))
    result = run(DEMO, program=[sys.executable, "-S", "-m", "mpegdc"], cwd=tmp_path)
    assert (result.returncode, result.stderr.count(b"\n")) == (1, 1)
    assert b"pip install" in result.stderr
