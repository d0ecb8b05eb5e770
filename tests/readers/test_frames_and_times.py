"""Frame N is the Nth that FFmpeg shows, at FFmpeg's time, on either engine."""

import io
import re
import struct
from fractions import Fraction
from itertools import accumulate

import av
import numpy as np
import pytest
from edited_videos import CUTS, FRAMES, HEIGHT, PICTURE, WIDTH, cuts_of, detect, remuxed, times_of, video
from made_videos import read_all
from numbered_video import analysis_with, number_of, write_video

import mpegdc
from mpegdc.errors import FormatError, MissingFileError, OptionError
from mpegdc.footage.frames import VideoFootage
from mpegdc.pipeline import analyse
from mpegdc.settings import Settings

both_engines = pytest.mark.parametrize("engine", ["native", "pyav"])
NTSC = Fraction(30000, 1001)


def seconds(stamps, rate=25):
    return [Fraction(stamp) / rate for stamp in stamps]


@both_engines
def test_an_edit_list_hides_frames(engine):
    analysis = detect(video("mov", stamps=range(-7, FRAMES - 7)), engine=engine)
    assert (cuts_of(analysis), analysis.warnings) == ([cut - 7 for cut in CUTS], [])
    assert times_of(analysis) == seconds(range(FRAMES - 7))


def with_edits(data, edits):
    """Replaces the one edit of a 25 fps file, whose index is at its end, by stretches of frames."""
    at = data.rindex(b"elst") - 4
    (delay,) = struct.unpack_from(">i", data, at + 20)
    entries = b"".join(struct.pack(">IiI", 40 * len(edit), delay + 512 * edit.start, 1 << 16) for edit in edits)
    edited = bytearray(data[: at + 12] + struct.pack(">I", len(edits)) + entries + data[at + 28 :])
    for box in (b"moov", b"trak", b"edts", b"elst"):
        start = data.rindex(box) - 4
        struct.pack_into(">I", edited, start, struct.unpack_from(">I", data, start)[0] + len(entries) - 12)
    return bytes(edited)


@pytest.mark.parametrize(("codec", "engine"), [("mpeg2video", "native"), ("mpeg2video", "pyav"), ("libx264", "pyav")])
def test_several_edits_give_ffmpegs_frames_to_footage_too(tmp_path, codec, engine):
    path = write_video(tmp_path / "edited.mov", FRAMES, codec=codec)
    path.write_bytes(with_edits(path.read_bytes(), [range(4, 20), range(41, 60)]))
    with av.open(str(path)) as container:
        shown = [(number_of(frame), frame.time) for frame in container.decode(video=0)]
    analysis = analysis_with(path, engine=engine)
    assert (analysis.frames, analysis.warnings) == (35, [])
    assert list(map(float, times_of(analysis))) == pytest.approx([time for _, time in shown])
    footage = VideoFootage([str(path)], analysis)
    for wanted in (range(35), [15], [16], [34]):
        assert [number_of(frame) for _, frame in footage.frames(wanted)] == [shown[index][0] for index in wanted]


@pytest.mark.parametrize(("codec", "engine"), [("mpeg2video", "native"), ("mpeg2video", "pyav"), ("libx264", "pyav")])
@pytest.mark.parametrize("container", ["matroska", "mov", "mpegts"])
def test_variable_rates_and_pauses_are_kept(container, codec, engine):
    stamps = [0, *accumulate([1] * 30 + [500] + [1] * 10 + [3, 1, 2] * 10)]
    analysis = detect(video(container, codec, stamps=stamps), engine=engine)
    assert (times_of(analysis), cuts_of(analysis), analysis.warnings) == (seconds(stamps), CUTS, [])


@both_engines
def test_a_start_in_mid_group_keeps_the_players_clock(engine):
    data = video("mpegts")
    with av.open(io.BytesIO(data)) as container:
        place, stamp = [(packet.pos, packet.pts) for packet in container.demux(video=0)][4]
        missed = Fraction(stamp - container.streams.video[0].start_time, 90000)
    analysis = detect(data[: 3 * 188] + data[place:], engine=engine)
    assert [time + missed for time in times_of(analysis)] == seconds(range(12, FRAMES))


@both_engines
@pytest.mark.parametrize("container", ["vob", "matroska"])
def test_stills_last_and_are_cut(container, engine):
    muxer = {"packetsize": "256"} if container == "vob" else None  # Only a packet's first picture has a timestamp.
    data = video(container, stamps=[0, 100, 200, 300], cuts=[1, 3], muxer=muxer, g="1", bf="0")
    analysis = detect(data, engine=engine)
    assert (times_of(analysis), cuts_of(analysis)) == ([0, 4, 8, 12], [1, 3])


def with_rate_code(data, code):
    return re.sub(rb"(?s)(\x00\x00\x01\xb3...)(.)", lambda found: found[1] + bytes([found[2][0] & 0xF0 | code]), data)


@both_engines
@pytest.mark.parametrize("container", ["matroska", "mov", "avi"])
def test_the_containers_rate_goes_before_the_streams(container, engine):
    film = Fraction(24000, 1001)
    analysis = detect(with_rate_code(video(container, rate=film), 3), engine=engine)
    assert (analysis.info.frame_rate, analysis.timeline.time(FRAMES)) == (film, FRAMES / film)


@both_engines
def test_repeated_frames_are_not_counted_twice_in_a_container(engine):
    extension = rb"(?s)(\x00\x00\x01\xb5[\x80-\x8f]..)(.)"
    data = re.sub(extension, lambda found: found[1] + bytes([found[2][0] & 0x7F | 2]), video("mov", rate=NTSC))
    assert detect(with_rate_code(data, 7), engine=engine).timeline.time(FRAMES) == FRAMES / NTSC


@pytest.mark.parametrize("rate", [Fraction(25, 2), Fraction(50), Fraction(75), Fraction(50, 3)])
def test_bare_h264_has_its_own_rate(rate):
    assert times_of(detect(video("h264", "libx264", rate=rate, stamps=range(20)))) == seconds(range(20), rate)


def test_h264_repeat_flags_add_time():
    """x264 writes the flags, but through FFmpeg it sets only 'a frame'. Two pictures in four get three fields."""
    data = video("h264", "libx264", rate=NTSC, stamps=range(20), **{"x264-params": "bframes=0:pic-struct=1"})
    structures = iter([5, 4, 6, 3] * 5)

    def timing(found):
        structure = next(structures)
        return found[1] + bytes([structure << 4 | (1 if structure in (5, 6) else 2)])

    analysis = detect(re.sub(rb"(?s)(\x00\x00\x01\x06\x01\x01).", timing, data))
    assert analysis.timeline.time(20) == 25 / NTSC


@both_engines
def test_low_delay_may_skip_temporal_references(engine):
    data = bytearray(video("mpeg2video", bf="0", g="600", flags="+low_delay"))
    for number, found in enumerate(PICTURE.finditer(bytes(data))):
        (word,) = struct.unpack_from(">H", data, found.end())
        struct.pack_into(">H", data, found.end(), word + (number // 20 << 6))
    analysis = detect(bytes(data), engine=engine)
    assert (analysis.frames, analysis.warnings) == (FRAMES, [])


@both_engines
def test_klv_headers_are_no_damage(engine):
    def wrapped(packet):
        key = bytes.fromhex("060e2b34010201010d0103010501010083")
        new = av.Packet(key + packet.size.to_bytes(3, "big") + bytes(packet))
        new.pts, new.dts, new.time_base, new.is_keyframe = packet.pts, packet.dts, packet.time_base, True
        new.duration = packet.duration
        return new

    analysis = detect(remuxed(video("mov", g="1", bf="0"), "mov", change=wrapped), engine=engine, strict=True)
    assert (analysis.frames, cuts_of(analysis)) == (FRAMES, CUTS)


def with_broken_links(data, groups):
    data = bytearray(data)
    starts = [found.end() for found in re.finditer(b"\0\0\1\xb8", data)]
    for group in groups:
        data[starts[group] + 3] |= 0x20
    return bytes(data)


@both_engines
def test_a_flagged_splice_is_a_cut_even_within_a_scene(engine):
    data = video("mpeg2video")
    assert cuts_of(detect(with_broken_links(data, [3]), engine=engine, strict=True)) == [24, 36, 48]
    assert cuts_of(detect(with_broken_links(data, [2]), engine=engine)) == CUTS
    assert cuts_of(detect(with_broken_links(data, range(6)), engine=engine)) == CUTS
    assert cuts_of(detect(with_broken_links(data, [1, 3]), engine=engine, start=20, end=40)) == [24, 36]


@both_engines
def test_the_source_timecode_is_that_of_frame_0(engine):
    assert detect(video("mpeg2video"), engine=engine).info.timecode is None
    data = video("mpeg2video", rate=NTSC, gop_timecode="10:00:59;25")
    assert detect(data, engine=engine).info.timecode == "10:00:59;25"
    assert detect(data[data.index(b"\0\0\1\xb3", 4) :], engine=engine).info.timecode == "10:01:00;09"
    tagged = video("mov", tags={"timecode": "01:02:03:04"})
    with mpegdc.open(io.BytesIO(tagged), engine=engine) as opened:
        assert opened.info.timecode == "01:02:03:04"


@both_engines
def test_parts_are_joined_and_one_alone_says_that_there_are_more(tmp_path, engine):
    data = video("vob")
    first, second = tmp_path / "VTS_01_1.VOB", tmp_path / "VTS_01_2.VOB"
    first.write_bytes(data[: len(data) // 4096 * 2048])
    second.write_bytes(data[len(data) // 4096 * 2048 :])
    analysis = mpegdc.detect([first, second], engine=engine)
    assert (analysis.frames, cuts_of(analysis), analysis.warnings) == (FRAMES, CUTS, [])
    assert analysis.parts == (str(first), str(second))
    assert [number for number, _ in VideoFootage(analysis.parts, analysis).frames([0, 71])] == [0, 71]
    assert "more parts (VTS_01_2.VOB)" in mpegdc.detect(first, engine=engine).warnings[0]


def test_what_cannot_be_joined_is_refused(fixtures):
    demo = fixtures / "demo.mpg"
    for other, error in [("h264.mp4", FormatError), ("interlaced.ts", FormatError), ("none.mpg", MissingFileError)]:
        with pytest.raises(error, match=other):
            mpegdc.detect([demo, fixtures / other])
    with pytest.raises(OptionError):
        mpegdc.detect([])


@pytest.mark.parametrize("codec", ["mpeg2video", "libx264"])
@pytest.mark.parametrize(
    ("matrix", "upright"),
    [
        ((0, 1, -1, 0), lambda image: np.rot90(image, -1)),
        ((0, -1, 1, 0), np.rot90),
        ((-1, 0, 0, -1), lambda image: np.rot90(image, 2)),
        ((-1, 0, 0, 1), np.fliplr),
    ],
)
def test_a_crop_is_of_the_upright_picture(codec, matrix, upright):
    data = bytearray(video("mov", codec, stamps=range(4)))
    a, b, c, d = (number << 16 for number in matrix)
    struct.pack_into(">5i", data, data.rindex(b"tkhd") + 44, a, b, 0, c, d)
    whole = upright(read_all(bytes(data))[1].y[0])
    top = (WIDTH if b else HEIGHT) - 32
    batches = []
    analyse(io.BytesIO(data), Settings(crop=(48, 32, 16, top)), observers=[batches.append])
    assert np.array_equal(upright(batches[0].y[0]), whole[top // 8 :, 2:8])
