"""Damage of each kind: the scan goes on, says where, and later frames keep their numbers."""

import io
import random
import re

import av
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numbered_video import write_video
from oracle import assert_same, read_whole

PICTURE = re.compile(rb"\x00\x00\x01\x00")
HEADER = re.compile(rb"\x00\x00\x01[\x00\xb3\xb8]")


def remuxed(path, container_format):
    buffer = io.BytesIO()
    with av.open(str(path)) as source, av.open(buffer, "w", format=container_format) as target:
        stream = target.add_stream_from_template(source.streams.video[0])
        for packet in source.demux(video=0):
            if packet.dts is not None:
                packet.stream = stream
                target.mux(packet)
    return buffer.getvalue()


@pytest.fixture(scope="module")
def streams(fixtures):
    demo = fixtures / "demo.mpg"
    return {"ps": demo.read_bytes(), "es": remuxed(demo, "mpeg1video"), "ts": remuxed(demo, "mpegts")}


@pytest.fixture(scope="module")
def clean(streams):
    return read(streams["ps"])


def read(data, **options):
    return read_whole(io.BytesIO(data), engine="native", **options)


def assert_recovers(data, clean):
    frames = read(data)
    assert len(frames["y"]) == len(clean["y"])
    np.testing.assert_array_equal(frames["y"][-20:], clean["y"][-20:])
    assert (np.diff(frames["ticks"]) > 0).all()
    return frames


@pytest.mark.parametrize("kind", ["es", "ps", "ts"])
@pytest.mark.parametrize("seed", range(10))
def test_flipped_bytes(streams, clean, kind, seed):
    data, chance = bytearray(streams[kind]), random.Random(seed)
    for _ in range(60):
        data[chance.randrange(len(data) // 10, len(data) * 8 // 10)] ^= chance.randrange(1, 256)
    assert any("damage in frame" in warning for warning in assert_recovers(data, clean)["warnings"])


@pytest.mark.parametrize("kind", ["es", "ps", "ts"])
@pytest.mark.parametrize("sectors", [2, 8, 40])
@pytest.mark.parametrize("seed", range(8))
def test_zeroed_sectors(streams, clean, kind, sectors, seed):
    data = bytearray(streams[kind])
    start = random.Random(seed).randrange(len(data) // 8, len(data) * 6 // 10) // 2048 * 2048
    data[start : start + 2048 * sectors] = bytes(2048 * sectors)
    assert assert_recovers(data, clean)["warnings"]


@pytest.mark.parametrize("packets", [3, 30, 300])
@pytest.mark.parametrize("seed", range(8))
def test_lost_transport_packets(streams, clean, packets, seed):
    data = streams["ts"]
    start = random.Random(seed).randrange(len(data) // 8, len(data) * 6 // 10) // 188 * 188
    assert_recovers(data[:start] + data[start + 188 * packets :], clean)


@pytest.mark.parametrize("first", range(130, 200, 10))
def test_small_pictures_that_are_lost_without_a_broken_slice(tmp_path, first):
    write_video(tmp_path / "small.ts", 120)
    data = (tmp_path / "small.ts").read_bytes()
    assert assert_recovers(data[: 188 * first] + bytes(188 * 40) + data[188 * (first + 40) :], read(data))["warnings"]


@pytest.mark.parametrize("kind", ["es", "ps"])
@pytest.mark.parametrize("picture", range(40, 58))
def test_a_lost_picture_header(streams, clean, kind, picture):
    data = bytearray(streams[kind])
    start = list(PICTURE.finditer(data))[picture].start()
    data[start : start + 4] = b"\xff" * 4
    assert (assert_recovers(data, clean)["picture_type"] == "?").sum() == 1


@pytest.mark.parametrize("picture", range(40, 58))
def test_a_picture_that_is_cut_out_whole(streams, clean, picture):
    data = streams["es"]
    start = list(PICTURE.finditer(data))[picture].start()
    frames = assert_recovers(data[:start] + data[HEADER.search(data, start + 4).start() :], clean)
    assert np.flatnonzero(frames["damage"]).tolist() == np.flatnonzero(frames["picture_type"] == "?").tolist()


@pytest.mark.parametrize("kind", ["es", "ps", "ts"])
@pytest.mark.parametrize("size", [1, 5000, 3_000_000])
def test_junk_in_front(streams, clean, kind, size):
    junk = np.random.default_rng(size).integers(2, 256, size, np.uint8).tobytes()
    np.testing.assert_array_equal(read(junk + streams[kind])["y"], clean["y"])


@pytest.mark.parametrize("kind", ["es", "ps", "ts"])
@pytest.mark.parametrize("share", [0.31, 0.47, 0.62, 0.83, 1])
def test_a_file_joined_to_one_that_is_cut_short(streams, clean, kind, share):
    front = streams[kind][: int(len(streams[kind]) * share) // 188 * 188 if share < 1 else None]
    joined = read(front + streams[kind])
    assert len(joined["y"]) == len(read(front)["y"]) + len(clean["y"])
    np.testing.assert_array_equal(joined["y"][-len(clean["y"]) :], clean["y"])
    assert share < 1 or not joined["warnings"]


@pytest.mark.parametrize("renumber", [lambda reference: 0, lambda reference: 2 * reference])
def test_odd_temporal_references_add_no_frames(streams, clean, renumber):
    data = bytearray(streams["es"])
    for match in PICTURE.finditer(streams["es"]):
        word = int.from_bytes(data[match.end() : match.end() + 2], "big")
        data[match.end() : match.end() + 2] = (renumber(word >> 6) << 6 | word & 63).to_bytes(2, "big")
    np.testing.assert_array_equal(read(data)["y"], clean["y"])


def test_misnumbered_b_pictures_add_no_frames(streams, clean):
    """Some editors leave B pictures numbered past the picture that follows them."""
    data = bytearray(streams["es"])
    for match in list(PICTURE.finditer(streams["es"]))[44:46]:
        data[match.end()] += 5
    assert len(read(data)["y"]) == len(clean["y"])


class Pipe(io.RawIOBase):
    def __init__(self, data, sizes):
        self.data, self.sizes = io.BytesIO(data), sizes

    def read(self, count):
        self.sizes = self.sizes[1:] + self.sizes[:1]
        return self.data.read(min(count, self.sizes[0]))


@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(
    kind=st.sampled_from(["es", "ps"]),
    sizes=st.lists(st.sampled_from([1, 2, 3, 5, 188, 2047, 70_000]), min_size=1, max_size=6).map(lambda s: [*s, 400]),
    batch_size=st.integers(1, 70),
    threads=st.integers(1, 4),
    flips=st.lists(st.tuples(st.integers(20_000, 149_999), st.integers(0, 255)), max_size=30),
)
def test_chunks_batches_and_threads_change_nothing(streams, kind, sizes, batch_size, threads, flips):
    data = bytearray(streams[kind][:150_000])
    for position, value in flips:
        data[position] = value
    expected = read(data)
    assert_same(read_whole(Pipe(data, sizes), engine="native", batch_size=batch_size), expected)
    assert_same(read(data, threads=threads, batch_size=batch_size), expected)
