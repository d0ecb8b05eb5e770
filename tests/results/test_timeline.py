import random
from fractions import Fraction
from itertools import accumulate

import numpy as np
import pytest
from analyses import seeded
from hypothesis import given
from hypothesis import strategies as st

from mpegdc.errors import OptionError
from mpegdc.files.safe_text import clock
from mpegdc.results.position_parsing import length_in_frames, resolve_position
from mpegdc.results.timeline import Timeline

NTSC = Fraction(30000, 1001)
stretches = st.tuples(st.lists(st.integers(1, 4), min_size=1, max_size=5), st.integers(1, 40))
durations = st.lists(stretches, min_size=1, max_size=5).map(lambda parts: [d for part, n in parts for d in part * n])


def filled(values, batch=64, time_base=1 / NTSC):
    timeline = Timeline(time_base)
    for first in range(0, len(values), batch):
        timeline.extend(values[first : first + batch])
    return timeline


@seeded
@given(durations, st.integers(1, 200))
def test_times_are_exact_and_runs_do_not_depend_on_batches(values, batch):
    timeline = filled(values, batch)
    ticks = list(accumulate(values, initial=0))
    assert [timeline.time(frame) * NTSC for frame in range(len(ticks))] == ticks == list(timeline.ticks())
    assert timeline.runs == filled(values, len(values)).runs
    assert list(Timeline(timeline.time_base, timeline.runs).ticks()) == ticks


def test_irregular_durations_are_kept():
    values = random.Random(1).choices(range(1, 50), k=500)
    assert list(filled(values).ticks()) == list(accumulate(values, initial=0))
    assert filled(values) != filled(values[::-1])


def test_telecine_takes_a_run_for_each_break_in_its_cadence():
    assert filled([3, 2] * 50_000).runs == [(100_000, [3, 2])]
    assert filled([3, 2] * 500 + [2] * 300 + [3, 2] * 500).runs == [(1000, [3, 2]), (300, [2]), (1000, [3, 2])]


def test_ntsc_in_milliseconds_is_one_run():
    assert len(filled(np.diff(np.arange(9001) * 1001 // 30).tolist()).runs) <= 2


def test_a_time_finds_its_frame():
    timeline = filled([3, 2] * 100, time_base=Fraction(1001, 60000))
    for frame in range(200):
        assert timeline.frame_at(timeline.time(frame)) == frame
        assert timeline.frame_at(timeline.time(frame + 1) - Fraction(1, 10**9)) == frame
        assert timeline.nearest_frame(resolve_position(clock(timeline.time(frame)), NTSC)) == frame
    assert (timeline.frame_at(-1), timeline.frame_at(1e9), timeline.nearest_frame(1e9)) == (0, 200, 200)
    with pytest.raises(IndexError):
        timeline.time(201)


@pytest.mark.parametrize(
    ("position", "frames"),
    [
        (250, 250),
        (np.int64(250), 250),
        ("250", 250),
        ("250f", 250),
        (10.0, 300),
        (1e-7, 0),
        (Fraction(1001, 100), 300),
        ("10s", 300),
        ("10.0", 300),
        (".5s", 15),
        ("1:00", 1798),
        ("90:00", 161838),
        ("01:00:00.000", 107892),
        ("00:01:00:00", 1800),
        ("00:00:59;29", 1799),
        ("00:01:00;02", 1800),
        ("00:10:00;00", 17982),
        ("01:00:00;00", 107892),
    ],
)
def test_positions(position, frames):
    assert length_in_frames(position, NTSC) == frames


@pytest.mark.parametrize(
    "position", [-1, "-1", "", "ten", "1,5", "1:75", "1:75:00", "00:00:01:30", "00:01:00;01", float("nan"), True, 1e999]
)
def test_what_is_no_position(position):
    with pytest.raises(OptionError):
        resolve_position(position, NTSC)
