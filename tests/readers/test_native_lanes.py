"""The lanes against the serial parser, and vector prediction against the scalar one."""

import io
import random

import pytest
from oracle import assert_same, read_whole
from random_streams import random_stream

from mpegdc import _core

SCALAR = -1
KINDS = {
    "mpeg1": {"mpeg2": False},
    "mpeg2": {"mpeg2": True},
    "422": {"mpeg2": True, "chroma_422": True},
    "fields": {"mpeg2": True, "fields": True},
    "422 fields": {"mpeg2": True, "chroma_422": True, "fields": True},
}


def declined_of(data, *, program_stream=False):
    """How many pictures the lanes leave to the serial parser, of how many."""
    splitter, run = _core.Splitter(program_stream, (1 << 16, 1 << 24, 64, 1 << 22)), _core.Run(256)
    splitter.feed(data)
    splitter.end()
    splitter.fill(run)
    run.parse()
    return run.declined, len(run)


def read_at_every_level(data):
    best = _core.cpu_level()
    try:
        _core.limit_cpu_level(SCALAR)
        declined, pictures = declined_of(data)
        assert declined == pictures
        model = read_whole(io.BytesIO(data), engine="native")
        for level in range(best + 1):
            _core.limit_cpu_level(level)
            assert_same(read_whole(io.BytesIO(data), engine="native"), model)
    finally:
        _core.limit_cpu_level(best)
    return model


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("columns", [1, 2, 3, 37, 40])
@pytest.mark.once
def test_random_codes_are_read_alike(kind, columns):
    # There are more kinds of picture than the lanes keep grammars for.
    data = random_stream(columns, groups=6, columns=columns, **KINDS[kind])
    assert declined_of(data) == (0, data.count(b"\0\0\1\0"))
    frames = read_at_every_level(data)
    assert (len(frames["y"]), frames["warnings"]) == (42, [])


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.once
def test_damage_is_read_alike(kind):
    clean, rng, declined = random_stream(0, **KINDS[kind]), random.Random(0), 0
    for _ in range(60):
        data = bytearray(clean)
        for at in rng.sample(range(100, len(data)), 10):
            data[at] ^= 1 << rng.randrange(8)
        read_at_every_level(bytes(data))
        declined += declined_of(bytes(data))[0]
    assert 60 < declined < 600


@pytest.mark.parametrize("name", ["demo.mpg", "odd_size.m1v", "studio_422.m2v", "pulldown.m2v", "dual_prime.m2v"])
def test_the_lanes_take_an_encoders_pictures(fixtures, name, cpu_level):
    declined, pictures = declined_of((fixtures / name).read_bytes(), program_stream=name.endswith(".mpg"))
    assert declined == 0 < pictures


@pytest.mark.parametrize("name", ["iso_sony_ct3_field.bs", "iso_tcela6.bits", "made_frame_dualprime.m2v"])
def test_real_field_pictures_and_dual_prime_are_read_alike(shared, name):
    data = (shared / "streams" / name).read_bytes()
    declined, pictures = declined_of(data)
    assert declined == 0 < pictures
    read_at_every_level(data)
