import contextlib
import io
import re
from fractions import Fraction

import av
import numpy as np
import pytest
from made_videos import block_means, encoded, moving_picture, read_all, studio_levels

import mpegdc
from mpegdc import MacroblockType
from mpegdc.detectors.auto.detector import LearnedDetector
from mpegdc.errors import DamageError, Error

MPEG = {"qmax": "3", "g": "12", "bf": "2", "sc_threshold": "1000000000"}


def read(source, **options):
    return read_all(source, engine="pyav", **options)


def seconds(batch):
    return [int(ticks) * batch.time_base for ticks in batch.durations]


def picture_starts(stream):
    return [match.start() for match in re.finditer(b"\0\0\1\0", stream)]


@pytest.mark.parametrize(
    ("container", "codec", "pixel_format", "options"),
    [
        ("mpeg", "mpeg1video", "yuv420p", {"g": "1", "qmax": "2"}),
        ("mpegts", "mpeg2video", "yuv420p", {"g": "1", "qmax": "2"}),
        ("mp4", "libx264", "yuv444p", {"crf": "5"}),
        ("matroska", "libvpx-vp9", "yuv420p", {"lossless": "1", "cpu-used": "8"}),
        ("avi", "mjpeg", "yuvj420p", {"qmax": "2"}),
        ("avi", "mpeg4", "yuv420p", {"qmax": "2", "bf": "2"}),
        ("matroska", "ffv1", "yuv420p10le", {}),
        ("matroska", "ffv1", "yuv444p16le", {}),
        ("matroska", "ffv1", "yuv411p", {}),
        ("matroska", "ffv1", "gbrp10le", {}),
        ("mov", "png", "rgb24", {}),
        ("nut", "rawvideo", "nv12", {}),
        ("avi", "rawvideo", "bgr24", {}),
    ],
)
def test_any_codec_gives_studio_range_block_means(container, codec, pixel_format, options):
    video, batch = read(encoded(container, codec, size=(72, 40), pixel_format=pixel_format, **options))
    assert (video.info.width, video.info.height, video.info.frame_rate, video.warnings) == (72, 40, 25, [])
    assert (batch.y.shape, batch.cb.shape, batch.motion.shape) == ((12, 5, 9), (12, 3, 5), (12, 3, 5, 2, 2))
    assert seconds(batch) == [Fraction(1, 25)] * 12
    assert batch.picture_type[0] == "I"
    assert batch.bits.min() > 0
    for number in (0, 11):
        y, cb, cr = studio_levels(moving_picture(number, (72, 40)))
        assert np.abs(batch.y[number] - block_means(y)).max() < 2
        for image, plane in ((batch.cb, cb), (batch.cr, cr)):
            assert np.abs(image[number] - block_means(plane, 16, 16))[:2, :4].max() < 3


def test_grey_video_has_neutral_chroma():
    _, batch = read(encoded("matroska", "ffv1", pixel_format="gray"))
    assert np.abs(batch.y[0] - block_means(studio_levels(moving_picture(0))[0])).max() < 2
    assert (batch.cb == 128).all()
    assert (batch.cr == 128).all()


@pytest.mark.parametrize(
    ("name", "luma", "chroma"), [("odd_size.m1v", (10, 13), (5, 7)), ("studio_422.m2v", (12, 16), (12, 8))]
)
def test_sizes_are_those_of_the_visible_picture(fixtures, name, luma, chroma):
    _, batch = read(fixtures / name)
    assert (batch.y.shape, batch.cr.shape) == ((36, *luma), (36, *chroma))


@pytest.mark.parametrize(("container", "codec"), [("mpeg", "mpeg1video"), ("mp4", "libx264"), ("avi", "mpeg4")])
def test_vectors_point_to_the_reference_in_pixels_up_to_the_last_frame(container, codec):
    _, batch = read(encoded(container, codec, frames=8, size=(128, 96), bf="0", refs="1", qmax="12"))
    assert "".join(batch.picture_type) == "IPPPPPPP"
    assert (batch.macroblock_type[0] == MacroblockType.INTRA).all()
    assert np.median(batch.motion[1:, :, :, 0], axis=(1, 2)).tolist() == [[-2, 0]] * 7
    assert not batch.motion[..., 1, :].any()


def test_b_frames_have_backward_vectors():
    _, batch = read(encoded("mpeg", "mpeg2video", size=(128, 96), **MPEG))
    assert "".join(batch.picture_type[:4]) == "IBBP"
    backward = batch.macroblock_type[2] & MacroblockType.BACKWARD > 0
    assert np.median(batch.motion[2][backward][:, 1], axis=0).tolist() == [2, 0]


@pytest.mark.parametrize(("container", "codec"), [("mpeg2video", "mpeg2video"), ("h264", "libx264")])
def test_a_change_of_size_is_resampled_and_drops_no_frame(container, codec):
    small, large = (encoded(container, codec, size=size) for size in ((64, 48), (128, 96)))
    video, batch = read(small + large + small)
    assert (batch.y.shape, video.warnings) == ((36, 6, 8), [])
    assert np.abs(batch.y[12] - block_means(studio_levels(moving_picture(0, (128, 96)))[0], 16, 16)).max() < 4
    assert np.median(batch.motion[12:24, :, :, 0, 0][batch.picture_type[12:24] == "P"]) < 0
    assert np.array_equal(batch.y[:12], batch.y[24:])


def test_repeated_fields_add_time_and_no_frames(fixtures):
    _, batch = read(fixtures / "pulldown.m2v")
    assert len(batch) == 36
    assert set(seconds(batch)) == {Fraction(1001, 30000), Fraction(1001, 20000)}
    assert sum(seconds(batch)) == 36 * Fraction(1001, 24000)


@pytest.mark.parametrize("container", ["matroska", "flv", "mpegts", "mp4", "avi", "h264"])
def test_rounded_and_absent_timestamps_give_exact_times(container):
    _, batch = read(encoded(container, "libx264", frames=60, rate=Fraction(24000, 1001)))
    assert seconds(batch) == [Fraction(1001, 24000)] * 60


def test_a_variable_frame_rate_is_kept():
    stamps = [500, 540, 580, 620, 750, 757, 4000, 4040]
    _, batch = read(encoded("matroska", "libx264", stamps=stamps))
    assert batch.time * 1000 == pytest.approx(np.subtract(stamps, 500), abs=1)


@pytest.mark.parametrize("codec", ["mpeg2video", "libx264"])
def test_times_go_on_where_joined_files_restart(codec):
    _, batch = read(encoded("mpegts", codec) * 3)
    assert seconds(batch) == [Fraction(1, 25)] * 36


@pytest.fixture(scope="module")
def elementary():
    return encoded("mpeg2video", "mpeg2video", frames=48, size=(128, 96), **MPEG)


def test_damage_is_warned_of_and_shifts_nothing(elementary):
    at = picture_starts(elementary)[1] + 100
    damaged = elementary[:at] + bytes(60) + elementary[at + 60 :]
    video, batch = read(damaged)
    assert video.warnings == ["damage in frame 3"]
    assert np.array_equal(batch.y[12:], read(elementary)[1].y[12:])
    with pytest.raises(DamageError, match="damage in frame 3"):
        read(damaged, strict=True)


@pytest.mark.parametrize("picture", [13, 14, 17])
def test_a_lost_picture_header_shifts_nothing(elementary, picture):
    at = picture_starts(elementary)[picture]
    video, batch = read(elementary[:at] + bytes(17) + elementary[at + 17 :])
    assert len(batch) == 48
    assert np.array_equal(batch.y[24:], read(elementary)[1].y[24:])
    assert len(video.warnings) == 1


def test_frames_lost_from_a_transport_stream_keep_their_numbers():
    whole = encoded("mpegts", "libx264", frames=48, size=(128, 96), g="12", bf="0", crf="10")
    with av.open(io.BytesIO(whole)) as container:
        places = [packet.pos for packet in container.demux(video=0) if packet.size]
    video, batch = read(whole[: places[15]] + whole[places[17] :])
    assert "".join(batch.picture_type[14:18]) == "P??P"
    assert np.array_equal(batch.y[24:], read(whole)[1].y[24:])
    assert seconds(batch) == [Fraction(1, 25)] * 48
    assert len(video.warnings) == 1


def test_the_log_is_left_as_it_was(elementary, capfd):
    read(elementary[:-200])
    assert av.logging.get_level() is None
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("name", ["interlaced.ts", "h264.mp4"])
def test_batch_size_and_threads_change_nothing(fixtures, name):
    _, whole = read(fixtures / name, threads=1)
    _, pieces = read(fixtures / name, threads=2, batch_size=5)
    for field in ("y", "cb", "cr", "motion", "macroblock_type", "bits", "picture_type", "ticks"):
        assert np.array_equal(getattr(whole, field), getattr(pieces, field)), field


@pytest.mark.parametrize("name", ["interlaced.ts", "h264.mp4", "odd_size.m1v"])
def test_random_damage_gives_frames_or_a_clear_error(fixtures, name, capfd):
    random = np.random.default_rng(2)
    whole = np.frombuffer((fixtures / name).read_bytes(), np.uint8)
    readable = 0
    for _ in range(25):
        data = whole.copy()
        data[random.integers(0, len(data), 12)] = random.integers(0, 256, 12)
        with contextlib.suppress(Error):
            assert read(data.tobytes())[1].durations.min() > 0
            readable += 1
    assert readable > 15
    assert capfd.readouterr().err == ""


def test_real_streams_have_their_frame_counts(shared):
    header, *rows = (line.split("\t") for line in (shared / "streams/manifest.tsv").read_text().splitlines())
    for row in (dict(zip(header, row, strict=True)) for row in rows):
        if "d_pictures" in row["features"]:
            continue
        _, batch = read(shared / "streams" / row["file"])
        assert len(batch) == int(row["coded_frames" if "resolution_change" in row["features"] else "frames"]), row[
            "file"
        ]
        assert row["pyav_errors"] == "yes" or not batch.damage.any(), row["file"]


def batch_seen_by_the_detector(data, monkeypatch, **options):
    seen, push = [], LearnedDetector.push
    with monkeypatch.context() as patch:
        patch.setattr(LearnedDetector, "push", lambda self, batch: seen.append(batch) or push(self, batch))
        mpegdc.detect(io.BytesIO(data), **options)
    return seen[0]


def test_detection_asks_only_for_what_it_uses(monkeypatch):
    data = encoded("mp4", "libx264", size=(128, 96), crf="35")
    _, whole = read(data)
    plain, measured = (batch_seen_by_the_detector(data, monkeypatch, per_frame=wanted) for wanted in (False, True))
    assert whole.motion.any() and not plain.motion.any()
    assert np.array_equal(measured.motion, whole.motion)
    assert np.array_equal(measured.y, plain.y)
    assert 0 < np.abs(plain.y.astype(int) - whole.y).mean() < 1.5


def test_detection_lets_no_reference_picture_of_hevc_drift(monkeypatch):
    options = {"preset": "ultrafast", "x265-params": "sao=1:crf=35:pools=none:log-level=none"}
    data = encoded("mp4", "libx265", size=(128, 96), **options)
    whole, seen = read(data)[1], batch_seen_by_the_detector(data, monkeypatch)
    anchors = whole.picture_type != "B"
    assert anchors.sum() > 2
    assert np.array_equal(seen.y[anchors], whole.y[anchors])
