"""The demultiplexer in C: against PyAV's on real files, and against what was put into handmade ones."""

import io
import random

import av
import pytest
from random_streams import random_stream
from transport_streams import (
    FRAME_TIME,
    H264,
    MPEG2,
    Muxer,
    changed,
    interleaved,
    map_section,
    pes,
    pictures_of,
    pid_of,
    spaced,
)

from mpegdc import _core
from mpegdc.readers.containers.transport import main_video
from mpegdc.readers.timing.clock import NO_STAMP

TICKS = _core.TICKS_PER_SECOND // 90000
FIRST, SECOND, THIRD = (pictures_of(random_stream(seed, mpeg2=True, groups=2, columns=8)) for seed in range(3))
NOT_MPEG = [b"\0\0\0\1\x09\xf0\0\0\1\x41" + bytes(range(1, 250))] * 14
REAL_FILES = [
    "422_480x270.ts",
    "atsc_720p_cut.ts",
    "dlna_544x480.ts",
    "field_cif_ipb.ts",
    "field_dualprime_capture.ts",
    "made_field_cif.m2ts",
    "made_timestamps_jump_reschange.ts",
    "tsduck025_midgop.ts",
    "tsduck108_multiprogram.ts",
    "tsduck202_dvb.ts",
]


def new_splitter():
    return _core.Splitter(False, (1 << 16, 1 << 24, 64, 1 << 22))


def pictures_in(splitter):
    splitter.end()
    run, pictures = _core.Run(64), []
    while True:
        splitter.fill(run)
        if not len(run):
            return pictures
        pictures += _core.coded_pictures(run)
        run.clear()


class Reading:
    def __init__(self, data, pid=0x100, piece_size=1 << 16):
        data = data if isinstance(data, bytes) else b"".join(data)
        splitter = new_splitter()
        self.stream = _core.TransportStream(splitter, pid)
        for at in range(0, len(data), piece_size):
            self.stream.feed(data[at : at + piece_size])
        self.stream.feed(b"")
        self.pictures = pictures_in(splitter)
        self.contents = [content for content, _, _ in self.pictures]
        self.times = [times[0] for _, times, _ in self.pictures]
        self.after_losses = [number for number, (_, _, follows_loss) in enumerate(self.pictures) if follows_loss]
        counts = ("moves", "breaks", "gaps", "scrambled_packets", "foreign_packets")
        self.trouble = {name: count for name in counts if (count := getattr(self.stream, name))}


def contents_of(*videos):
    return [picture[picture.index(b"\0\0\1\0") :] for video in videos for picture in video]


def recording(pid=0x100, pictures=FIRST, program=1, kind=MPEG2, **options):
    muxer = Muxer()
    return muxer.tables({program: {pid: kind}}) + muxer.video(pid, pictures, **options)


def start_of(packets, picture):
    return [at for at, packet in enumerate(packets) if pid_of(packet) == 0x100 and packet[1] & 0x40][picture]


def assert_read_as_by_pyav(data):
    survey = _core.TransportSurvey(data)
    with av.open(io.BytesIO(data)) as container:
        assert [video.pid for video in survey.videos] == [stream.id for stream in container.streams.video]
    videos = [video for video in survey.videos if video.width]
    assert videos
    for video in videos:
        # Without its parser, FFmpeg gives the PES packets as they are, with only the times that they state.
        with av.open(io.BytesIO(data), options={"fflags": "+noparse+nofillin", "correct_ts_overflow": "0"}) as source:
            stream = next(stream for stream in source.streams if stream.id == video.pid)
            packets = [(bytes(packet), packet.pts, packet.dts) for packet in source.demux(stream) if packet.size]
        splitter = new_splitter()
        for content, *times in packets:
            splitter.feed(content, *(NO_STAMP if time is None else time * TICKS for time in times))
        expected = pictures_in(splitter)
        # Where a header has no decoding time, FFmpeg repeats the other.
        found = [
            (content, (shown, shown if decoded == NO_STAMP else decoded))
            for content, (shown, decoded), _ in Reading(data, video.pid).pictures
        ]
        assert found == [picture[:2] for picture in expected]
        assert video.first_timestamp == next(time * TICKS for _, time, _ in packets if time is not None)


def test_a_muxers_file_is_read_as_by_pyav(fixtures):
    assert_read_as_by_pyav((fixtures / "interlaced.ts").read_bytes())


@pytest.mark.parametrize("name", REAL_FILES)
def test_recordings_are_read_as_by_pyav(shared, name):
    assert_read_as_by_pyav((shared / "streams" / name).read_bytes())


@pytest.mark.parametrize("size", [188, 192, 204])
@pytest.mark.parametrize("piece_size", [1, 187, 1000, 4000, 5000, 1 << 16])
def test_every_packet_size_in_pieces_of_any_size(size, piece_size):
    data = spaced(recording(), size)
    reading = Reading(data, piece_size=piece_size)
    assert reading.contents == contents_of(FIRST)
    assert reading.times == [(90000 + FRAME_TIME * number) * TICKS for number in range(len(FIRST))]
    assert (reading.trouble, reading.after_losses, _core.TransportSurvey(data).packet_size) == ({}, [], size)


@pytest.mark.parametrize(
    "options", [{"first_size": 2}, {"first_size": 11}, {"stuffing": 240}, {"states_length": True}, {"start": 2**33 - 1}]
)
def test_pes_headers(options):
    reading = Reading(recording(**options))
    assert (reading.contents, reading.trouble) == (contents_of(FIRST), {})
    start = options.get("start", 90000)
    assert reading.times == [(start + FRAME_TIME * number) % 2**33 * TICKS for number in range(len(FIRST))]


def test_padding_is_left_out_but_video_past_a_wrong_length_is_not():
    units = [pes(picture, 0, states_length=True) for picture in FIRST]
    units[1] += b"\xff" * (-len(units[1]) % 184)
    units[2] = units[2][:4] + b"\0\x20" + units[2][6:]
    units.insert(4, b"\0\0\1\xbe\0\x10" + b"\xff" * 16)
    muxer = Muxer()
    reading = Reading([packet for unit in units for packet in muxer.packets(0x100, unit)])
    assert (reading.contents, reading.trouble, reading.after_losses) == (contents_of(FIRST), {}, [])


def test_bytes_that_look_like_sync_bytes_are_passed_over():
    timed = b"".join(b"\x47\x47\x10\x10" + packet for packet in recording())
    assert Reading(timed).contents == contents_of(FIRST)
    muxer = Muxer()
    packets = muxer.video(0x147, [b"\xff" * 2000, *FIRST])
    assert Reading(b"".join(packets)[189:], 0x147).contents == contents_of(FIRST)


def test_junk_in_front_is_measured():
    data = random.Random(0).randbytes(5000) + b"".join(recording())
    reading = Reading(data)
    assert (reading.contents, reading.trouble) == (contents_of(FIRST), {})
    assert _core.TransportSurvey(data).first_packet == 5000


@pytest.mark.parametrize("data", [b"", b"\x47" * 5000, random.Random(0).randbytes(1 << 18), b"".join(FIRST)], ids=len)
def test_other_files_have_no_packets(data):
    survey = _core.TransportSurvey(data)
    assert (survey.packet_size, survey.videos, Reading(data).pictures) == (0, [], [])


@pytest.mark.parametrize(
    ("damage", "trouble"),
    [
        (lambda packet: b"", {"gaps": 1}),
        (lambda packet: changed(packet, 1, 0x80), {"gaps": 1}),
        (lambda packet: changed(packet, 3, 0x80), {"scrambled_packets": 1}),
        (lambda packet: changed(packet, 0, 0xFF), {"breaks": 1, "gaps": 1}),
        (lambda packet: packet[:100], {"breaks": 1, "gaps": 1}),
        (lambda packet: packet + bytes(3000), {"breaks": 1}),
    ],
    ids=["lost", "flagged", "scrambled", "no sync byte", "cut short", "junk after it"],
)
@pytest.mark.parametrize("piece_size", [50, 1 << 16])
def test_a_damaged_packet_is_marked_and_spoils_only_its_picture(damage, trouble, piece_size):
    packets = recording()
    at = start_of(packets, 7) + 1
    packets[at] = damage(packets[at])
    reading, whole = Reading(packets, piece_size=piece_size), contents_of(FIRST)
    assert reading.contents[:7] + reading.contents[8:] == whole[:7] + whole[8:]
    assert (reading.trouble, reading.after_losses) == (trouble, [8])


def test_a_loss_that_the_counter_misses_shows_in_a_stated_length():
    packets = recording(pictures=[FIRST[0], FIRST[1] + bytes(4000), *FIRST[2:]], states_length=True)
    del packets[start_of(packets, 2) - 17 : start_of(packets, 2) - 1]
    reading = Reading(packets)
    assert (reading.trouble, reading.after_losses) == ({"gaps": 1}, [2])


def test_repeated_packets_count_once():
    reading = Reading([packet for packet in recording() for _ in range(2)])
    assert (reading.contents, reading.trouble) == (contents_of(FIRST), {})


def test_a_counter_that_never_advances_loses_nothing():
    pictures = [picture + bytes(1000) for picture in FIRST]
    packets = [changed(packet, 3, packet[3] & 15) for packet in recording(pictures=pictures)]
    assert Reading(packets).contents == contents_of(pictures)


@pytest.mark.parametrize(("is_announced", "trouble"), [(True, {}), (False, {"gaps": 1})])
def test_a_counter_may_restart_where_that_is_announced(is_announced, trouble):
    first, second = recording(), recording(pictures=SECOND, first_size=100)
    assert first[-1][3] & 15 not in (0, 15)
    second[2] = changed(second[2], 5, 0x80 * is_announced)
    reading = Reading(first + second)
    assert (reading.contents, reading.trouble) == (contents_of(FIRST, SECOND), trouble)


def test_the_packet_size_may_change():
    reading = Reading(spaced(recording(), 188) + spaced(recording(pictures=SECOND), 192))
    assert reading.contents == contents_of(FIRST, SECOND)


def test_scrambled_video_is_told_from_video_that_is_only_marked_so():
    noise = [random.Random(0).randbytes(999)] * 5
    scrambled_packets = [changed(packet, 3, 0x80 * (pid_of(packet) == 0x100)) for packet in recording(pictures=noise)]
    for packets in (scrambled_packets, recording(pictures=noise, flags=0x90)):
        assert _core.TransportSurvey(b"".join(packets)).videos[0].is_scrambled
        assert Reading(packets).trouble == {"scrambled_packets": 30}
    marked = recording(flags=0x90)
    assert not _core.TransportSurvey(b"".join(marked)).videos[0].is_scrambled
    assert Reading(marked).contents == contents_of(FIRST)


@pytest.mark.parametrize("program", [1, 2])
@pytest.mark.parametrize("tables", ["first", "late", "never", "nowhere"])
@pytest.mark.parametrize("repeats", [1, 5])
def test_a_video_that_moves_is_followed_and_loses_nothing(program, tables, repeats):
    first, second = recording(), recording(0x200, SECOND * repeats, program)
    packets = {
        "first": first + second,
        "late": first + second[2:20] + second[:2] + second[20:],
        "never": first + second[2:],
        "nowhere": first[2:] + second[2:],
    }[tables]
    reading = Reading(packets)
    assert reading.contents == contents_of(FIRST, SECOND * repeats)
    assert (reading.trouble, reading.after_losses, reading.stream.pid) == ({"moves": 1}, [len(FIRST)], 0x200)
    assert [video.pid for video in _core.TransportSurvey(b"".join(packets)).videos] == [0x100]


def test_a_video_may_move_back_and_to_the_pid_of_a_table():
    packets = recording() + recording(0x1001, SECOND, 2) + recording(pictures=THIRD)
    reading = Reading(packets)
    assert (reading.contents, reading.trouble) == (contents_of(FIRST, SECOND, THIRD), {"moves": 2})


@pytest.mark.parametrize("pid", [0x100, 0x200])
def test_a_stretch_in_another_codec_is_counted_and_left_out(pid):
    foreign = recording(pid, NOT_MPEG, kind=H264)
    reading = Reading(recording() + foreign + recording(pictures=SECOND))
    assert reading.contents == contents_of(FIRST, SECOND)
    assert reading.trouble["foreign_packets"] == len(foreign) - 2


@pytest.mark.parametrize("tables", ["stay", "drop it", "replace it", "none"])
def test_another_channel_never_continues_one_that_ends(tables):
    muxer, programs = Muxer(), {1: {0x100: MPEG2}, 2: {0x200: MPEG2}}
    packets = muxer.tables(programs) * (tables != "none")
    packets += interleaved(muxer.video(0x100, FIRST), muxer.video(0x200, SECOND))
    later = {"drop it": {2: programs[2]}, "replace it": {2: programs[2], 3: {0x300: MPEG2}}}
    packets += muxer.tables(later[tables]) if tables in later else []
    packets += interleaved(muxer.video(0x200, SECOND * 6), muxer.video(0x300, THIRD * 5))
    reading = Reading(packets)
    assert (reading.contents, reading.trouble) == (contents_of(FIRST), {})
    assert Reading(packets, 0x200).contents == contents_of(SECOND * 7)


@pytest.mark.parametrize("fault", ["checksum", "not yet current"])
def test_a_table_that_does_not_hold_moves_nothing(fault):
    muxer = Muxer()
    packets = muxer.tables({1: {0x100: MPEG2}}) + muxer.video(0x100, FIRST)
    (table,) = muxer.map(1, {0x200: MPEG2}, is_current=fault == "checksum")
    packets += [changed(table, 187, fault == "checksum")]
    packets += interleaved(muxer.video(0x200, THIRD), muxer.video(0x100, SECOND))
    assert Reading(packets).contents == contents_of(FIRST, SECOND)


def test_the_survey_lists_tracks_in_the_order_of_the_tables():
    muxer = Muxer()
    packets = muxer.association([1], part=(0, 1)) + muxer.association([2], part=(1, 1))
    long_map = map_section(2, {0x300: H264, 0x200: 0x80, 0x201: 0x03, 0x202: 0x06}, descriptors=30)
    packets += muxer.packets(0x1002, b"\0" + map_section(9, {0x400: MPEG2}) + long_map) + muxer.map(1, {0x100: MPEG2})
    packets += muxer.packets(0x201, pes(b"sound", 80000, stream_id=0xC0))
    packets += muxer.packets(0x202, pes(b"\x10 teletext", 5, stream_id=0xBD))
    packets += interleaved(muxer.video(0x100, FIRST), muxer.video(0x200, SECOND), muxer.video(0x300, NOT_MPEG))
    survey = _core.TransportSurvey(b"".join(packets))
    videos = [(video.pid, video.program, video.stream_type, video.width, video.height) for video in survey.videos]
    assert videos == [(0x300, 2, H264, 0, 0), (0x200, 2, 0x80, 128, 32), (0x100, 1, MPEG2, 128, 32)]
    assert [(sound.pid, sound.first_timestamp) for sound in survey.sounds] == [(0x201, 80000 * TICKS)]
    assert survey.programs == 2
    assert Reading(packets, 0x200).contents == contents_of(SECOND)


@pytest.mark.parametrize(
    ("kinds", "main_of_one_program", "main_of_several"),
    [
        (["small", "large"], 1, 0),
        (["silent", "scrambled", "small"], 2, 2),
        (["small", "h264"], 0, 0),
        (["h264", "large"], 1, 0),
        (["scrambled"], 0, 0),
    ],
)
def test_the_main_video(kinds, main_of_one_program, main_of_several):
    large = pictures_of(random_stream(0, mpeg2=True, groups=1, columns=9))
    pictures = {"small": FIRST, "large": large, "h264": NOT_MPEG, "silent": [], "scrambled": [bytes(range(250))] * 14}
    muxer, streams, videos = Muxer(), {}, []
    for pid, kind in enumerate(kinds, 0x100):
        streams[pid] = H264 if kind == "h264" else MPEG2
        videos.append([changed(packet, 3, 0x80 * (kind == "scrambled")) for packet in muxer.video(pid, pictures[kind])])
    several = {number: {pid: streams[pid]} for number, pid in enumerate(streams, 1)}
    for programs, main in ({1: streams}, main_of_one_program), (several, main_of_several):
        data = b"".join(muxer.tables(programs) + interleaved(*videos))
        assert main_video(_core.TransportSurvey(data), data) == main
