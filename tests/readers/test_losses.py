"""Nothing is lost in silence: later frames keep their numbers and times, and no cut is invented."""

import io
from fractions import Fraction

import av
import pytest
from edited_videos import CUTS, FRAMES, Pipe, cuts_of, detect, overwritten, packet_places, times_of, video

from mpegdc.errors import DamageError, FormatError

MPEG = [("mpeg2video", "native"), ("mpeg2video", "pyav")]
STEADY = [Fraction(frame, 25) for frame in range(FRAMES)]


@pytest.fixture(scope="module")
def long_broadcast():
    return video("mpegts", stamps=range(120), cuts=[12, 100])


def in_containers(codecs, *containers):
    return [(container, *codec) for container in containers for codec in codecs]


def assert_warns(data, **options):
    analysis = detect(data, **options)
    assert analysis.warnings
    with pytest.raises(DamageError):
        detect(data, strict=True, **options)
    return analysis


@pytest.mark.parametrize(
    ("container", "codec", "engine"),
    [
        *in_containers([*MPEG, ("libx264", "pyav")], "mp4", "matroska", "avi"),
        *in_containers(MPEG, "mxf"),
        ("flv", "libx264", "pyav"),
    ],
)
@pytest.mark.parametrize("bytes_of_the_last", [0, 40])
def test_a_file_shorter_than_it_says(tmp_path, container, codec, engine, bytes_of_the_last):
    data = video(container, codec)
    if container == "mp4":  # Only a named file can have its index moved to the front.
        with (
            av.open(io.BytesIO(data)) as source,
            av.open(str(tmp_path / "a.mp4"), "w", container_options={"movflags": "faststart"}) as output,
        ):
            stream = output.add_stream_from_template(source.streams.video[0])
            for packet in source.demux(video=0):
                if packet.size:
                    packet.stream = stream
                    output.mux(packet)
        data = (tmp_path / "a.mp4").read_bytes()
    assert detect(data, engine=engine, strict=True).frames == FRAMES
    short = data[: packet_places(data)[40] + bytes_of_the_last]
    analysis = assert_warns(short, engine=engine)
    assert f"after frame {analysis.frames - 1}" in analysis.warnings[-1]
    assert analysis.warnings[-1] not in detect(short, engine=engine, end=20).warnings


@pytest.mark.parametrize(
    ("container", "codec", "engine"),
    [
        *in_containers([*MPEG, ("libx264", "pyav"), ("libx265", "pyav")], "mp4", "matroska", "mpegts"),
        *in_containers([*MPEG, ("mjpeg", "pyav"), ("mpeg4", "pyav")], "avi"),
        ("webm", "libvpx-vp9", "pyav"),
        ("flv", "libx264", "pyav"),
    ],
)
@pytest.mark.parametrize("threads", [1, 2])
def test_a_hole(container, codec, engine, threads):
    muxer = {"cluster_time_limit": "200"} if container in ("matroska", "webm") else None
    data = video(container, codec, muxer=muxer, cuts=[12, 60])
    places = packet_places(data)
    analysis = assert_warns(overwritten(data, places[27], places[33]), engine=engine, threads=threads)
    assert (analysis.frames, cuts_of(analysis)) == (FRAMES, [12, 60])
    assert [analysis.timeline.time(frame) for frame in range(FRAMES)] == STEADY
    assert analysis.lost and all(24 <= lost.start < lost.stop <= 48 for lost in analysis.lost)


@pytest.mark.parametrize(("codec", "engine"), [*MPEG, ("libx264", "pyav")])
def test_a_file_whose_second_half_is_zeros(codec, engine):
    data = video("mov", codec)
    assert_warns(overwritten(data, packet_places(data)[37], data.rindex(b"moov") - 4), engine=engine)


@pytest.mark.parametrize(("codec", "engine"), [*MPEG, ("libx264", "pyav")])
def test_a_hole_too_long_to_fill_keeps_the_times(codec, engine):
    data = video("matroska", codec, stamps=range(400), cuts=[], muxer={"cluster_time_limit": "200"})
    places = packet_places(data)
    analysis = assert_warns(overwritten(data, places[20] - 8, places[360]), engine=engine)
    assert times_of(analysis)[-1] == Fraction(399, 25)
    assert any("nothing can be read from" in warning for warning in analysis.warnings)


@pytest.mark.parametrize("threads", [1, 2])
def test_packets_that_lean_on_a_refused_one_keep_their_places(threads):
    data = video("mp4", "libx265", **{"x265-params": "keyint=999:scenecut=0:pools=none:log-level=none"})
    places = packet_places(data)
    analysis = assert_warns(overwritten(data, places[1], places[2], b"\xff"), threads=threads)
    assert times_of(analysis) == STEADY


def long_hevc():
    return video("mp4", "libx265", **{"x265-params": "keyint=999:scenecut=0:b-adapt=0:pools=none:log-level=none"})


@pytest.mark.parametrize("threads", [1, 2])
def test_hevc_is_decoded_on_after_a_lost_reference(threads):
    data = long_hevc()
    places = packet_places(data)
    analysis = assert_warns(overwritten(data, places[2], places[3], b"\xff"), threads=threads)
    assert (sum(map(len, analysis.lost)), cuts_of(analysis)) == (1, CUTS)


def test_the_grey_that_stands_in_for_a_lost_reference_is_no_transition():
    data = long_hevc()
    places = packet_places(data)
    analysis = assert_warns(overwritten(data, places[9], places[10], b"\xff"))
    *early, last = cuts_of(analysis)
    assert (len(early) <= 1, last) == (True, 48)


def test_a_refused_first_picture():
    data = video("mp4", "libx264")
    places = packet_places(data)
    analysis = assert_warns(overwritten(data, places[0], places[1], b"\xff"))
    assert times_of(analysis) == STEADY[12:]


@pytest.mark.parametrize(("codec", "engine"), [*MPEG, ("libx264", "pyav")])
def test_a_cut_in_a_dropout_does_not_come_again_at_the_next_key_frame(codec, engine):
    options = {"x264-params": "keyint=30:bframes=0:scenecut=0"} if codec == "libx264" else {"g": "30", "bf": "0"}
    data = video("mpegts", codec, stamps=range(120), cuts=[35, 100], **options)
    places = packet_places(data)
    analysis = assert_warns(data[: places[35] + 2 * 188] + data[places[38] :], engine=engine)
    *early, last = cuts_of(analysis)
    assert (analysis.frames, last) == (120, 100)
    assert len(early) <= 1


def on_pids(codec, *pids):
    length = FRAMES // len(pids)
    return b"".join(
        video(
            "mpegts",
            codec,
            stamps=range(10 + first, 10 + first + length),
            first=first,
            muxer={"mpegts_start_pid": str(pid), "mpegts_service_id": str(pid), "mpegts_pmt_start_pid": str(pid + 99)},
        )
        for first, pid in zip(range(0, FRAMES, length), pids, strict=True)
    )


@pytest.mark.parametrize(("codec", "engine"), [*MPEG, ("libx264", "pyav")])
@pytest.mark.parametrize("pids", [(256, 512), (256, 512, 256), (256, 512, 768)])
def test_the_video_is_followed_to_another_pid(codec, engine, pids):
    for source in (on_pids(codec, *pids), Pipe(on_pids(codec, *pids))):
        analysis = detect(source, engine=engine)
        assert (times_of(analysis), cuts_of(analysis), analysis.warnings) == (STEADY, CUTS, [])


def test_a_move_that_cannot_be_followed_is_told():
    data = video("mpegts", "libx264") + video("mpegts", muxer={"mpegts_start_pid": "512", "mpegts_service_id": "2"})
    assert "not h264" in assert_warns(data, video_stream=0).warnings[-1]


def test_an_index_at_the_end_is_named_as_the_cause():
    data = video("mp4", "libx264", stamps=range(200), crf="1")
    with pytest.raises(FormatError, match="index at the end cannot be read from a pipe"):
        detect(Pipe(data))
    with pytest.raises(FormatError, match="without its index"):
        detect(data[: len(data) // 2])


@pytest.mark.parametrize("engine", ["native", "pyav"])
@pytest.mark.parametrize("first", range(26, 38))
@pytest.mark.parametrize("packets", [8, 19, 34])
def test_a_dropout_anywhere_in_a_group(long_broadcast, engine, first, packets):
    places = packet_places(long_broadcast)
    analysis = detect(long_broadcast[: places[first] + 188] + long_broadcast[places[first + packets] :], engine=engine)
    assert (analysis.frames, analysis.timeline.time(120), cuts_of(analysis)) == (120, Fraction(120, 25), [12, 100])
    assert analysis.warnings


class Unseekable:
    def __init__(self):
        self.data = bytearray()

    def write(self, data):
        self.data += data

    def getvalue(self):
        return bytes(self.data)


@pytest.mark.parametrize("container", ["avi", "mxf", "matroska", "flv"])
def test_a_file_that_was_written_to_a_pipe_states_no_length(container):
    data = video(container, "libx264" if container == "flv" else "mpeg2video", file=Unseekable())
    assert detect(data, strict=True).frames == FRAMES
