import os
import shutil
import subprocess
import sys

import pytest


@pytest.mark.skipif(not shutil.which("ffmpeg") or not hasattr(os, "wait4"), reason="needs ffmpeg and POSIX")
def test_the_benchmark_builds_its_inputs_and_prints_its_tables(fixtures, tmp_path):
    (tmp_path / "footage").mkdir()
    shutil.copy(fixtures / "h264.mp4", tmp_path / "footage")
    options = "--inputs sif --contenders read extract --length 0 --rounds 1 --cache"
    command = [sys.executable, "-m", "benchmarks.speed", tmp_path / "footage", *options.split(), tmp_path / "cache"]
    printed = subprocess.run(command, cwd=fixtures.parent, capture_output=True, text=True, check=True).stdout
    assert "500 frames of 352x240" in printed
    rows = [line for line in printed.splitlines() if line.startswith(("| mpegdc", "| ffmpeg"))]
    assert len(rows) == 4
    assert rows[2].endswith("| 1.00 |")
