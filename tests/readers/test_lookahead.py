"""Reading on several threads must not show: not in results, errors or warnings, nor in threads left behind."""

import io
import threading

import pytest
from handmade import intra_blocks, picture_header, sequence_header, slice_of
from oracle import assert_same, read_whole

import mpegdc
from mpegdc.errors import LimitError


def pictures(count):
    """Enough of them fill many runs. Each has its own level."""
    units = (picture_header(n % 1024, "I") + slice_of(0, "1 1" + intra_blocks(n % 100)) for n in range(count))
    return sequence_header(16, 16) + b"".join(units)


def our_threads():
    return [thread for thread in threading.enumerate() if thread.name.startswith("mpegdc")]


@pytest.mark.parametrize("threads", [2, 3, 16])
def test_frames_come_in_order(threads):
    data = pictures(3000)
    frames = read_whole(io.BytesIO(data), threads=threads, batch_size=100)
    assert frames["y"][:, 0, 0].tolist() == [128 + n % 100 for n in range(3000)]
    assert_same(frames, read_whole(io.BytesIO(data), threads=1))


@pytest.mark.parametrize("threads", [2, 3])
def test_the_caller_is_one_of_the_threads_and_closing_ends_the_others(threads):
    before = set(our_threads())
    with mpegdc.open(io.BytesIO(pictures(3000)), threads=threads) as video:
        next(iter(video))
        assert len(set(our_threads()) - before) == threads - 1
    assert set(our_threads()) <= before


def test_a_file_object_of_an_unknown_kind_is_read_by_the_caller():
    readers = set()

    class Bound(io.BytesIO):
        def read(self, count):
            readers.add(threading.current_thread())
            return super().read(min(count, 1000))

    assert len(read_whole(Bound(pictures(3000)), threads=2)["y"]) == 3000
    assert readers == {threading.current_thread()}


def test_an_error_comes_after_the_same_frames():
    data = pictures(1500) + picture_header(0, "I") + (b"\0\0\1\1" + b"\xff" * (1 << 20)) * 17
    counts = []
    for threads in (1, 2):
        counts.append(0)
        with pytest.raises(LimitError), mpegdc.open(io.BytesIO(data), threads=threads, batch_size=10) as video:
            for batch in video:
                counts[-1] += len(batch)
    assert counts[0] == counts[1] > 1000


@pytest.mark.parametrize("threads", [1, 2])
def test_a_warning_about_the_end_waits_for_the_end(fixtures, threads):
    second_stream = b"\0\0\1\xe1\0\x09\x0f" + b"\xff" * 8
    data = (fixtures / "demo.mpg").read_bytes() * 3 + second_stream
    with mpegdc.open(io.BytesIO(data), threads=threads) as video:
        batches = iter(video)
        next(batches)
        assert video.warnings == []
        list(batches)
        assert any("2 video streams" in warning for warning in video.warnings)
