"""What the tests of `mpegdc scan` share: real processes, and videos that crash or stall whoever opens them."""

import csv
import os
import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
METHOD = ("--method", "histogram")

# Python runs this at start-up. A name with "stall" holds its reader while the file "gate" is beside it, and
# "stalled" then says which process that is and whose child.
TRAPS = """
import os, signal, sys, time

def trap(event, details):
    if event != "open" or not isinstance(details[0], (str, bytes)):
        return
    folder, name = os.path.split(os.fsdecode(details[0]))
    if name == "poison.mpg":
        os.kill(os.getpid(), signal.SIGKILL)
    if name == "stall.mpg" and os.path.exists(gate := os.path.join(folder, "gate")):
        if not os.path.lexists(stalled := os.path.join(folder, "stalled")):
            os.symlink(f"{os.getpid()} {os.getppid()}", stalled)
        while os.path.exists(gate):
            time.sleep(0.05)

sys.addaudithook(trap)
"""


def trapped_environment(folder):
    (folder / "traps").mkdir(exist_ok=True)
    (folder / "traps" / "sitecustomize.py").write_text(TRAPS)
    return {**os.environ, "PYTHONPATH": os.pathsep.join([str(folder / "traps"), str(ROOT)])}


def start_scan(environment, *words):
    command = [sys.executable, "-m", "mpegdc", "scan", *METHOD, *map(str, words)]
    return subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return value


def stalled_processes(folder):
    """The process that stalls on a video, and its parent."""
    wait_for((folder / "stalled").is_symlink)
    return tuple(map(int, os.readlink(folder / "stalled").split()))


def summary(folder):
    with (folder / "summary.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def statuses(folder):
    return {os.path.basename(row["video"]): row["status"] for row in summary(folder)}


def results(folder):
    """Each result's identity: a result that is written again gets another."""
    files = (folder / "results").glob("[!.]*.json")
    return {path.name: (path.stat().st_ino, path.stat().st_mtime_ns) for path in files}
