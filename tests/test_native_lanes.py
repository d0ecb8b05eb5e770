"""The lanes against the serial parser, which is what runs without vector instructions."""

import io
import random

import pytest
from oracle import assert_same, read_in_plain_c, read_whole
from random_streams import random_stream

from mpegdc import _core

pytestmark = pytest.mark.skipif(_core.cpu_level() == 0, reason="the lanes need AVX2")

KINDS = {"mpeg1": {"mpeg2": False}, "mpeg2": {"mpeg2": True}, "422": {"mpeg2": True, "chroma_422": True}}


def declined_of(data, *, program_stream=False):
    """How many pictures the lanes leave to the serial parser, of how many."""
    splitter, run = _core.Splitter(program_stream, (1 << 16, 1 << 24, 64, 1 << 22)), _core.Run(256)
    splitter.feed(data)
    splitter.end()
    splitter.fill(run)
    run.parse()
    return run.declined, len(run)


def read_both_ways(data):
    frames = read_whole(io.BytesIO(data), engine="native")
    assert_same(frames, read_in_plain_c(io.BytesIO(data)))
    return frames


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(5))
def test_random_codes_are_read_alike(kind, seed):
    data = random_stream(seed, groups=6, **KINDS[kind])  # More kinds of picture than the lanes keep grammars for.
    assert declined_of(data) == (0, 42)
    assert read_both_ways(data)["warnings"] == []


@pytest.mark.parametrize("kind", KINDS)
def test_damage_is_read_alike(kind):
    clean, rng, declined = random_stream(0, **KINDS[kind]), random.Random(0), 0
    for _ in range(60):
        data = bytearray(clean)
        for at in rng.sample(range(100, len(data)), 10):
            data[at] ^= 1 << rng.randrange(8)
        read_both_ways(bytes(data))
        declined += declined_of(bytes(data))[0]
    assert 60 < declined < 600


@pytest.mark.parametrize("name", ["demo.mpg", "odd_size.m1v", "studio_422.m2v", "pulldown.m2v"])
def test_the_lanes_take_an_encoders_pictures(fixtures, name):
    declined, pictures = declined_of((fixtures / name).read_bytes(), program_stream=name.endswith(".mpg"))
    assert declined == 0 < pictures


def test_dual_prime_is_left_to_the_serial_parser(fixtures):
    declined, pictures = declined_of((fixtures / "dual_prime.m2v").read_bytes())
    assert 0 < declined < pictures
