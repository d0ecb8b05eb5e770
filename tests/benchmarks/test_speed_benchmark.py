import os
import shutil
import subprocess
import sys
from dataclasses import replace

import pytest

import mpegdc
from benchmarks.speed import tables
from benchmarks.speed.contenders import OTHERS
from benchmarks.speed.inputs import Store
from benchmarks.speed.measuring import Command, Cost, race, typical

pytestmark = pytest.mark.skipif(not shutil.which("ffmpeg") or not hasattr(os, "wait4"), reason="needs ffmpeg and POSIX")


@pytest.fixture
def store(fixtures, tmp_path):
    (tmp_path / "footage").mkdir()
    shutil.copy(fixtures / "h264.mp4", tmp_path / "footage")
    (tmp_path / "tsduck025_midgop.ts").write_bytes((fixtures / "interlaced.ts").read_bytes()[:-3000])
    return Store(tmp_path, tmp_path / "footage", tmp_path / "cache", length=0)


@pytest.mark.once
def test_the_benchmark_builds_its_inputs_and_prints_its_tables(fixtures, store):
    options = "--inputs sd --others scdet --length 0 --rounds 1 --cache"
    command = [sys.executable, "-m", "benchmarks.speed", store.streams, store.footage, *options.split(), store.cache]
    printed = subprocess.run(command, cwd=fixtures.parent, capture_output=True, text=True, check=True).stdout
    comparison, measures, _machine = (table.splitlines() for table in printed.split("\n\n"))
    assert comparison[0] == "| input | frames | Mbit/s | decode, CPU s | mpegdc | scdet | peak MB |"
    assert (len(comparison), len(measures)) == (3, 4)
    # A stream that broke off is looped without damage.
    assert f"| {mpegdc.detect(store.clip('sd').path, strict=True).frames:,} |" in comparison[2]


def test_a_slow_contender_is_scaled_with_one_start_up(store):
    (row,) = tables.comparison(replace(store, length=1 / 120), ["sif"], [OTHERS["scdet"]])
    decode, ours, tenth, start_up = (Cost(cpu, 0, 70) for cpu in (42, 7, 3, 1))
    assert row.cells(decode, ours, tenth, start_up)[2:] == ["42.0", "**6.00**", "2.00", "70"]


def test_a_command_that_fails_leaves_a_dash_and_the_others_run():
    runs = race([Command(("false",)), Command(("true",))], rounds=2, seconds=600)
    assert [len(each) for each in runs.values()] == [0, 2]
    row = tables.Row("both", [*runs], lambda *costs: [f"{cost.cpu * 0:.0f}" for cost in costs])
    printed = tables.markdown("abc", [row], {command: typical(each) for command, each in runs.items()})
    assert printed.endswith("| both | - | 0 |")
