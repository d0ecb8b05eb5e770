"""H.264 on several threads gives what one thread gives."""

import gc
import io
import random
import threading

import av
import numpy as np
import pytest
from edited_videos import Pipe, overwritten, packet_places, remuxed
from made_videos import encoded, read_all

import mpegdc
from mpegdc.errors import FormatError
from mpegdc.readers.containers import programme
from mpegdc.readers.decoded import stretches

FRAMES, GROUP = 96, 12
OF_PICTURES = ("y", "cb", "cr", "motion", "macroblock_type")
OF_THE_ACCOUNT = ("bits", "picture_type", "damage", "ticks", "durations")


def h264(kind="mpegts", parameters="", **settings):
    parameters = f"keyint={GROUP}:min-keyint={GROUP}:scenecut=0:b-adapt=0:{parameters}"
    return encoded(kind, "libx264", frames=FRAMES, preset="superfast", **{"x264-params": parameters}, **settings)


@pytest.fixture
def taken(monkeypatch):
    """Makes stretches short, and lists for each packet after the first frame whether a helper's frames were used."""
    monkeypatch.setattr(stretches, "_LEAST_PACKETS", 10)
    monkeypatch.setattr(stretches, "_MOST_OVERLAP", 9)
    decode, notes = stretches.StretchDecoder.decode, []

    def noting(self, packet):
        notes.append(bool(self._offered) and self._has_agreed)
        return decode(self, packet)

    monkeypatch.setattr(stretches.StretchDecoder, "decode", noting)
    return notes


def read_alike(data, threads=2):
    (alone, expected), (together, batch) = (read_all(data, threads=count) for count in (1, threads))
    # FFmpeg conceals damage with whatever its buffers hold. That shows from the B frames before it to a key frame.
    sound = np.ones(len(expected), bool)
    for frame in np.flatnonzero(expected.damage):
        sound[max(frame - 3, 0) : (frame // GROUP + 1) * GROUP] = False
    for field in (*OF_PICTURES, *OF_THE_ACCOUNT):
        frames = sound if field in OF_PICTURES else ...
        np.testing.assert_array_equal(getattr(batch, field)[frames], getattr(expected, field)[frames], err_msg=field)
    assert (together.warnings, together.lost) == (alone.warnings, alone.lost)
    return together.warnings


@pytest.mark.parametrize(
    ("kind", "parameters", "pixel_format"),
    [
        ("mp4", "", "yuv420p"),
        ("h264", "bframes=0", "yuvj420p"),
        ("mpegts", "open-gop=1:interlaced=1", "yuv420p"),
        ("matroska", "open-gop=1", "yuv422p10le"),
    ],
)
def test_helpers_decode_much_of_a_sound_video(taken, kind, parameters, pixel_format):
    assert read_alike(h264(kind, parameters, pixel_format=pixel_format), threads=3) == []
    assert sum(taken) > FRAMES / 4


def test_a_change_of_size_between_stretches(taken):
    assert read_alike(h264("h264") + h264("h264", size=(96, 64))) == []
    assert any(taken[FRAMES:])


def test_packets_that_are_wrongly_flagged_as_key_frames_start_nothing(taken):
    def flagged(packet):
        packet.is_keyframe = True
        return packet

    assert read_alike(remuxed(h264("mp4", "keyint=999"), "mp4", change=flagged)) == []
    assert taken and not any(taken)


def test_intra_refresh(taken):
    assert read_alike(h264("mp4", "intra-refresh=1:bframes=0:ref=1")) == []


@pytest.mark.parametrize("kind", ["mp4", "mpegts"])
def test_damage_is_found_alike(taken, kind):
    clean, rng, warned = h264(kind, crf="10"), random.Random(0), 0
    places = packet_places(clean)
    for _ in range(15):
        packet = rng.randrange(14, FRAMES - 2)
        at = rng.randrange(places[packet], places[packet + 1])
        warned += bool(read_alike(overwritten(clean, at, at + rng.choice([8, 60, 400]), b"\x55")))
    assert warned > 7
    assert np.mean(taken) > 0.25


def test_an_error_ahead_comes_in_its_turn(taken, monkeypatch):
    data, check = h264("mp4"), programme.check_picture_bytes

    def frames_before_the_error(threads):
        packets = iter(range(FRAMES))

        def refuse_one(*arguments):
            check(*arguments)
            if next(packets) == 50:
                raise FormatError("too large")

        monkeypatch.setattr(programme, "check_picture_bytes", refuse_one)
        batches = []
        with pytest.raises(FormatError, match="too large"):
            batches.extend(mpegdc.open(io.BytesIO(data), threads=threads, batch_size=1))
        return len(batches)

    assert frames_before_the_error(2) == frames_before_the_error(1) > 30


def test_closing_early_leaves_no_thread(taken):
    before = set(threading.enumerate())
    with mpegdc.open(io.BytesIO(h264()), threads=2, batch_size=8) as video:
        next(iter(video))
        assert set(threading.enumerate()) - before
    assert not set(threading.enumerate()) - before


def test_whole_frames_do_not_pile_up():
    def frames_alive():
        gc.collect()
        return sum(type(each) is av.VideoFrame for each in gc.get_objects())

    data = h264()
    before = frames_alive()
    with mpegdc.open(io.BytesIO(data), threads=2, batch_size=FRAMES // 3) as video:
        next(iter(video))
        assert frames_alive() - before < 16


def test_a_pipe_is_not_read_ahead(taken):
    assert len(read_all(Pipe(h264()), threads=2)[1]) == FRAMES
    assert not taken
