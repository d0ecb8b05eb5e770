"""The picture that comes back is the frame that was asked for."""

import re
from fractions import Fraction

import av
import numpy as np
import pytest
from numbered_video import BITS, NTSC, analysis_with, join, made_analysis, number_of, write_video

from mpegdc.errors import FormatError
from mpegdc.footage.frames import VideoFootage
from mpegdc.footage.packets import Packets
from mpegdc.footage.stills import Stills
from mpegdc.readers import video as reader
from mpegdc.readers.display import Display
from mpegdc.readers.orientation import UPRIGHT

FRAMES = 72
PICTURE_START = b"\0\0\1\0"


def shown(path, numbers, **options):
    return [number_of(frame) for _, frame in VideoFootage([str(path)], analysis_with(path, **options)).frames(numbers)]


def assert_exact(path, expected, **options):
    """Far-apart frames at all sorts of places in a GOP, and then all."""
    analysis = analysis_with(path, **options)
    assert analysis.end == len(expected)
    footage = VideoFootage([str(path)], analysis)
    for numbers in [*(range(first, len(expected), 29) for first in range(0, 29, 3)), range(len(expected))]:
        assert [(number, number_of(frame)) for number, frame in footage.frames(numbers)] == [
            (number, expected[number]) for number in numbers
        ]
    return footage


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("late.mpg", {"codec": "mpeg1video", "delay": 3600}),
        ("late.ts", {"delay": 40000, "rate": NTSC}),
        ("wrapping.ts", {"delay": 95442}),
        ("bare.m2v", {}),
        ("closed.vob", {"flags": "+cgop"}),
        ("film.mkv", {"rate": Fraction(24000, 1001)}),
        ("h264.mp4", {"codec": "libx264"}),
        ("open.ts", {"codec": "libx264", "delay": 100, "x264-params": "open-gop=1"}),
        ("refresh.mkv", {"codec": "libx264", "x264-params": "intra-refresh=1"}),
        ("bare.h264", {"codec": "libx264"}),
        ("h264.avi", {"codec": "libx264"}),
        ("mpeg4.avi", {"codec": "mpeg4"}),
    ],
)
def test_every_frame_is_the_right_one(tmp_path, name, options):
    assert_exact(write_video(tmp_path / name, FRAMES, **options), range(FRAMES))


@pytest.mark.parametrize(("extension", "codec"), [("mpg", "mpeg1video"), ("ts", "mpeg2video"), ("ts", "libx264")])
def test_timestamps_that_jump_back_and_forth(tmp_path, extension, codec):
    parts = [
        write_video(tmp_path / f"{part}.{extension}", 24, codec=codec, first=24 * part, delay=delay)
        for part, delay in enumerate([500, 0, 9000])
    ]
    assert_exact(join(tmp_path / f"joined.{extension}", *parts), range(FRAMES))


def test_a_start_in_mid_gop_counts_from_the_first_whole_picture(tmp_path):
    data = write_video(tmp_path / "whole.ts", FRAMES).read_bytes()
    path = tmp_path / "cut.ts"
    path.write_bytes(data[188 * 40 :])
    assert_exact(path, range(12, FRAMES))


def test_a_stream_with_one_sequence_header(tmp_path):
    path = write_video(tmp_path / "once.m2v", FRAMES)
    data = path.read_bytes()
    header = data[: data.index(b"\0\0\1\xb8")]
    assert data.count(header) > 1
    path.write_bytes(header + data.replace(header, b""))
    assert_exact(path, range(FRAMES))


@pytest.mark.parametrize("engine", ["native", "pyav"])
def test_frames_after_a_lost_picture_keep_their_numbers(tmp_path, engine):
    path = write_video(tmp_path / "lost.m2v", FRAMES)
    data = bytearray(path.read_bytes())
    starts = [match.start() for match in re.finditer(PICTURE_START, data)]
    b_picture = [start for start in starts if data[start + 5] >> 3 & 7 == 3][10]
    data[b_picture + 3] = 0xB2  # The header becomes user data.
    path.write_bytes(data)
    for end in (None, 60):
        assert shown(path, [3, 30, 31, 59], end=end, engine=engine) == [3, 30, 31, 59]


@pytest.mark.parametrize("extension", ["ts", "mpg"])
@pytest.mark.parametrize("packets", [10, 40, 120])
def test_frames_after_a_lost_stretch_are_the_engines(tmp_path, extension, packets):
    path = write_video(tmp_path / f"lost.{extension}", 120)
    data = bytearray(path.read_bytes())
    data[188 * 150 : 188 * (150 + packets)] = bytes(188 * packets)
    path.write_bytes(data)
    with reader.open(path) as video:
        stripes = np.concatenate([batch.y[:, 1, ::2] for batch in video])
    seen_by_engine = (stripes > 120) @ (1 << np.arange(BITS))
    numbers = [0, 5, len(stripes) - 20, len(stripes) - 7]
    assert shown(path, numbers) == seen_by_engine[numbers].tolist() == [0, 5, 100, 113]
    assert len(list(VideoFootage([str(path)], analysis_with(path)).frames(range(len(stripes))))) == len(stripes)


def test_only_what_is_needed_is_decoded(tmp_path, monkeypatch):
    path, serials, read = write_video(tmp_path / "film.mpg", FRAMES), [], Packets.read
    monkeypatch.setattr(
        Packets, "read", lambda self, serial, **more: serials.append(serial) or read(self, serial, **more)
    )
    footage = VideoFootage([str(path)], analysis_with(path))
    assert [number_of(frame) for _, frame in footage.frames([36, 40])] == [36, 40]
    assert footage.map.frame_of_packet[serials].tolist() == [36, 39, 42, 40]  # I, P, P and B.


def test_a_part_of_a_video(tmp_path):
    assert shown(write_video(tmp_path / "film.mpg", FRAMES), [20, 40], start=20, end=41) == [20, 40]


def test_a_result_of_a_longer_video_is_refused(tmp_path):
    path = write_video(tmp_path / "short.mpg", 20)
    with pytest.raises(FormatError, match="has 20 frames, but the result has 500"):
        VideoFootage([str(path)], made_analysis(500, []))


@pytest.mark.parametrize("name", ["pulldown.m2v", "interlaced.ts", "odd_size.m1v", "studio_422.m2v", "h264.mp4"])
def test_fixtures_equal_a_plain_decode(fixtures, name):
    with av.open(str(fixtures / name)) as container:
        plain = [frame.to_ndarray(format="gray") for frame in container.decode(video=0)]
    footage = VideoFootage([str(fixtures / name)], analysis_with(fixtures / name))
    for number, expected in enumerate(plain):
        [(_, frame)] = footage.frames([number])
        assert np.array_equal(frame.to_ndarray(format="gray"), expected)


@pytest.mark.parametrize(
    "name",
    [
        "made_reschange.m2v",
        "made_timestamps_restart.mpg",
        "made_dvd_pulldown.vob",
        "made_field_cif.m2ts",
        "gen2brain_opengop.mpg",
    ],
)
def test_real_streams_show_the_engines_frame(shared, name):
    path = shared / "streams" / name
    with reader.open(path) as video:
        images = np.concatenate([batch.y for batch in video]).astype(float)
    footage = VideoFootage([str(path)], analysis_with(path))
    everything = dict(footage.frames(range(len(images))))
    for number, frame in footage.frames(range(1, len(images), 19)):
        assert np.array_equal(frame.to_ndarray(), everything[number].to_ndarray())
    rows, columns = images.shape[1:]
    for number, frame in everything.items():
        if frame.key_frame:  # Elsewhere the DC images drift by more than neighbours differ.
            means = frame.reformat(8 * columns, 8 * rows, "yuv420p").to_ndarray()[: 8 * rows]
            errors = np.abs(images - means.reshape(rows, 8, columns, 8).mean(axis=(1, 3))).mean(axis=(1, 2))
            assert errors[number] <= errors[max(number - 2, 0) : number + 3].min() + 0.3


def test_stills_have_square_pixels_and_fit_the_size():
    frame = av.VideoFrame(720, 576, "yuv420p")
    display = Display((720, 576), Fraction(64, 45), UPRIGHT, 2, 2)
    assert Stills().rgb(frame, display).shape == (576, 1024, 3)
    assert Stills().rgb(frame, display, width=320, height=320).shape == (180, 320, 3)
