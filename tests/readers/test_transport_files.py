"""The native engine gives the same from a transport stream with its own demultiplexer as with PyAV's."""

import io
import random
import re
import subprocess
import sys

import pytest
from edited_videos import CUTS, FRAMES, Pipe, cuts_of, detect, packet_places, video
from oracle import assert_same, read_whole
from transport_streams import changed, pid_of

import mpegdc
from mpegdc.errors import DamageError
from mpegdc.readers import video as reader


def packets_of(data):
    return [data[at : at + 188] for at in range(0, len(data), 188)]


def without(data, first, end):
    places = packet_places(data)
    return data[: places[first] + 188] + data[places[end] :]


def with_one_late_sequence_header(data):
    """The first two become user data."""
    return re.sub(b"\0\0\1\xb3", b"\0\0\1\xb2", data, count=2)


def on_another_pid(codec):
    return video("mpegts", codec, muxer={"mpegts_start_pid": "512", "mpegts_service_id": "2"})


RECORDINGS = {
    "whole": lambda: video("mpegts"),
    "192 bytes": lambda: video("mpegts", muxer={"mpegts_m2ts_mode": "1"}),
    "mid-group": lambda: video("mpegts")[188 * 19 + 50 :],
    "late header": lambda: with_one_late_sequence_header(video("mpegts")),
    "wrap": lambda: video("mpegts", stamps=range(2**33 // 3600 - 30, 2**33 // 3600 + 30)),
    "dropout": lambda: without(video("mpegts"), 28, 40),
    "long hole": lambda: without(video("mpegts", stamps=[*range(36), *range(600, 636)]), 30, 40),
}


def read(source, **options):
    with mpegdc.open(source(), **options) as opened:
        return read_whole(source(), **options) | {"info": opened.info}


@pytest.mark.parametrize("name", RECORDINGS)
def test_frames_times_and_warnings_are_as_through_pyav(monkeypatch, name):
    data = RECORDINGS[name]()
    with monkeypatch.context() as patch:
        patch.setattr(reader, "_open_container", None)
        from_file, from_pipe = read(lambda: io.BytesIO(data)), read(lambda: Pipe(data))
    monkeypatch.setattr(reader, "_own_demuxer", lambda *_: None)
    expected = read(lambda: io.BytesIO(data))
    assert_same(from_file, expected)
    assert_same(from_pipe, expected)
    assert any("nothing can be read" in warning for warning in expected["warnings"]) == (name == "long hole")


def test_a_program_stream_too_counts_from_an_i_picture_before_its_first_header():
    data = with_one_late_sequence_header(video("vob"))
    assert detect(data).frames == detect(data, engine="pyav").frames == FRAMES


def test_a_pipe_is_followed_to_another_pid():
    analysis = detect(Pipe(video("mpegts") + on_another_pid("mpeg2video")))
    assert (analysis.frames, analysis.warnings) == (2 * FRAMES, [])


@pytest.mark.parametrize("engine", ["native", "pyav"])
def test_a_part_in_another_codec_is_told(engine):
    analysis = detect(video("mpegts") + on_another_pid("libx264"), engine=engine, video_stream=0)
    assert (analysis.frames, cuts_of(analysis)) == (FRAMES, CUTS)
    assert analysis.warnings == [
        "the video goes on under PID 512, where it is not mpeg2video, and that part is not read"
    ]


@pytest.mark.parametrize("codec", ["mpeg2video", "libx264"])
def test_an_end_that_is_scrambled_is_told_from_one_that_is_only_marked_so(codec):
    data = video("mpegts", codec)
    end = packet_places(data)[60]
    marked = [changed(each, 3, 0x80 * (pid_of(each) == 256)) for each in packets_of(data[end:])]
    still_clear = detect(data[:end] + b"".join(marked), strict=True)
    assert (still_clear.frames, cuts_of(still_clear)) == (FRAMES, CUTS)
    noise = random.Random(0).randbytes
    data = data[:end] + b"".join(each[:4] + noise(184) if pid_of(each) == 256 else each for each in marked)
    assert "scrambled" in detect(data).warnings[-1]
    with pytest.raises(DamageError):
        detect(data, strict=True)


def test_pyav_is_not_loaded(fixtures):
    script = "import sys, mpegdc; print(mpegdc.detect(sys.argv[1]).frames, 'av' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script, fixtures / "interlaced.ts"]).split() == [
        b"36",
        b"False",
    ]
