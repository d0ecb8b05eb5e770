"""Counting pictures instead of parsing them must leave every frame from the start on as it would be."""

import io
import random
import re

import av
import numpy as np
import pytest
from edited_videos import cuts_of, video
from oracle import FIELDS, read_whole
from random_streams import random_stream

import mpegdc
from mpegdc import _core
from mpegdc.readers.native import engine as native


@pytest.fixture
def read_from(monkeypatch):
    """Reads the frames from a start on in both ways. Returns the share of the earlier images that were left unmade."""
    monkeypatch.setattr(native, "_RUN_PICTURES", 9)
    split, empty_batch = native.NativeEngine._split, native.empty_batch

    def black_batch(*arguments, **options):
        batch = empty_batch(*arguments, **options)
        batch.y[:] = 0
        return batch

    monkeypatch.setattr(native, "empty_batch", black_batch)

    def read(data, start, **options):
        whole = read_whole(io.BytesIO(data), engine="native")
        with monkeypatch.context() as patch:
            patch.setattr(
                native.NativeEngine, "_split", lambda *given: _core.skimmed_before(split(*given), frame=start)
            )
            skimmed = read_whole(io.BytesIO(data), engine="native", **options)
        assert len(whole["y"]) > start
        for name in FIELDS:
            np.testing.assert_array_equal(skimmed[name][start:], whole[name][start:], err_msg=name)
        return (skimmed["y"][:start] != whole["y"][:start]).any(axis=(1, 2)).mean()

    return read


def encoded(container, codec, frames=600):
    rng, file = np.random.default_rng(0), io.BytesIO()
    with av.open(file, "w", format=container) as output:
        stream = output.add_stream(codec, rate=25, options={"g": "12", "bf": "2", "sc_threshold": "1000000000"})
        stream.codec_context.width, stream.codec_context.height = 48, 32
        for _ in range(frames):
            output.mux(stream.encode(av.VideoFrame.from_ndarray(rng.integers(256, size=(32, 48, 3), dtype=np.uint8))))
        output.mux(stream.encode())
    return file.getvalue()


@pytest.mark.parametrize("fields", [False, True])
@pytest.mark.parametrize("threads", [1, 2])
def test_most_of_a_regular_stream_is_skimmed(read_from, fields, threads):
    assert read_from(random_stream(0, mpeg2=True, fields=fields, groups=50, columns=2), 300, threads=threads) > 0.7


def test_joins_do_not_stop_the_skimming(read_from):
    assert read_from(encoded("mpeg1video", "mpeg1video", frames=37) * 20, 700) > 0.8


def test_nothing_is_skimmed_without_an_i_frame_to_start_from(read_from):
    stream = random_stream(0, mpeg2=False, groups=1, columns=2)
    pictures = stream.split(b"\0\0\1\0")
    tail = pictures[2][2:]
    later = (b"\0\0\1\0" + (number << 6 | 0x17).to_bytes(2, "big") + tail for number in range(1, 800))
    assert read_from(b"\0\0\1\0".join(pictures[:2]) + b"".join(later), 700) == 0


@pytest.mark.parametrize(
    ("container", "codec"), [("mpeg1video", "mpeg1video"), ("mpeg", "mpeg1video"), ("mpeg2video", "mpeg2video")]
)
def test_holes_before_the_start_are_counted_alike(read_from, container, codec):
    clean, rng, shares = encoded(container, codec), random.Random(0), []
    pictures = [match.start() for match in re.finditer(b"\0\0\1\0", clean)]
    # After a hole of whole groups the temporal references run on, and only the damage tells it from a pause.
    for lost in [1, 2, 5, 12, 24, 36] * 3:
        first = rng.randrange(20, 300)
        start, end = (rng.randrange(pictures[at] + 20, pictures[at + 1]) for at in (first, first + lost))
        shares.append(read_from(clean[:start] + clean[end:], 500))
    assert np.mean(shares) > 0.5


PAUSED = [*range(150), *range(1150, 1400)]


@pytest.mark.parametrize(
    ("container", "stamps", "start"),
    [("vob", range(400), 300), ("mpegts", range(400), "12s"), ("matroska", PAUSED, "52s"), ("mpegts", PAUSED, "52s")],
    ids=["frames", "seconds", "a pause in a file", "a pause in a broadcast"],
)
def test_a_start_skims_and_changes_no_result(read_from, container, stamps, start):
    data, earlier_images = video(container, stamps=stamps, cuts=[100, 305, 350]), []
    sequenced = native.NativeEngine._finished

    def keep(engine, frames, must_wait):
        earlier_images.extend(frames.batch.y.any(axis=(1, 2)))
        return sequenced(engine, frames, must_wait)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(native.NativeEngine, "_finished", keep)
        skimmed = mpegdc.detect(io.BytesIO(data), start=start)
    assert sum(earlier_images[:300]) < (200 if stamps is PAUSED else 130)  # The pictures around a pause are parsed.
    assert (skimmed.start, cuts_of(skimmed)) == (300, [305, 350])
    parsed = mpegdc.detect(io.BytesIO(data), start=start, strict=True)
    assert (skimmed.transitions, skimmed.timeline) == (parsed.transitions, parsed.timeline)
