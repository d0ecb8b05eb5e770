"""Thumbnails and clips look as the source does in a player: shape, way up and colours."""

import shutil
import struct
import subprocess
from fractions import Fraction

import av
import numpy as np
import pytest
from numbered_video import HEIGHT, WIDTH, join, picture, write_video
from shot_files import frames_in, numbers_in, run, saved

GREEN = (32, 192, 64)
needs_ffmpeg = pytest.mark.skipif(not shutil.which("ffmpeg"), reason="ffmpeg is not installed")


def ffmpeg(*words):
    return subprocess.run(
        ["ffmpeg", "-v", "error", "-nostdin", *map(str, words)], check=True, capture_output=True
    ).stdout


def shown(path, pixel_format):
    """The first picture as the FFmpeg program shows it."""
    exactly = ["-sws_flags", "accurate_rnd+full_chroma_int", "-pix_fmt", pixel_format]
    return np.frombuffer(ffmpeg("-i", path, "-frames:v", 1, *exactly, "-f", "rawvideo", "-"), np.uint8)


def aspect_of(path):
    with av.open(str(path)) as container:
        return Fraction(container.streams.video[0].sample_aspect_ratio or 1)


@pytest.mark.parametrize(("codec", "extension"), [("mpeg2video", "ts"), ("mpeg2video", "mpg"), ("libx264", "ts")])
def test_each_shot_has_its_own_shape(tmp_path, codec, extension):
    parts = [
        write_video(
            tmp_path / f"{part}.{extension}", 12, codec=codec, first=12 * part, delay=part * 0.48, aspect=aspect
        )
        for part, aspect in enumerate(["1/1", "4/3", "1/1"])
    ]
    video = join(tmp_path / f"all.{extension}", *parts)
    assert [frames_in(file)[0].width for file in run("thumbnails", saved(video, [12, 24]))] == [128, 171, 128]
    # The first cuts come a little before and after the changes of shape.
    for cuts, options in (([10, 26], []), ([12, 24], ["--copy"]), ([12, 24], ["--copy", "--container", "mkv"])):
        shutil.rmtree(tmp_path / "out")
        assert list(map(aspect_of, run("split", saved(video, cuts), *options))) == [1, Fraction(4, 3), 1]


@needs_ffmpeg
def test_a_containers_shape_overrules_the_streams(tmp_path):
    ffmpeg("-i", write_video(tmp_path / "a.mp4", 4, codec="libx264"), "-c", "copy", "-aspect", 2, tmp_path / "b.mkv")
    result = saved(tmp_path / "b.mkv", [])
    assert frames_in(run("thumbnails", result)[0])[0].width == 2 * HEIGHT
    assert aspect_of(run("split", result)[-1]) == Fraction(3, 2)


def turned(path, a, b, c, d):
    """Writes a display matrix into an MP4's track header."""
    data = bytearray(path.read_bytes())
    struct.pack_into(">5i", data, data.index(b"tkhd") + 44, a << 16, b << 16, 0, c << 16, d << 16)
    path.write_bytes(data)
    return path


@needs_ffmpeg
@pytest.mark.parametrize("matrix", [(0, 1, -1, 0), (0, -1, 1, 0), (-1, 0, 0, -1), (-1, 0, 0, 1), (0, 1, 1, 0)])
def test_turned_and_mirrored_video_comes_out_upright(tmp_path, matrix):
    video = turned(write_video(tmp_path / "film.mp4", 1, codec="libx264"), *matrix)
    upright = shown(video, "gray").reshape((WIDTH, HEIGHT) if matrix[1] else (HEIGHT, WIDTH)).astype(int)
    assert np.abs(upright.ravel() - picture(0).ravel()).mean() > 20
    result = saved(video, [])
    run("thumbnails", result, "--png")
    for file in run("split", result, "--container", "mkv"):
        assert np.abs(frames_in(file)[0].to_ndarray(format="gray") - upright).mean() < 4
    run("split", result, "--copy")
    assert np.array_equal(shown(tmp_path / "out" / "film-001.mp4", "gray"), upright.ravel())


@needs_ffmpeg
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("rgb.mov", "-c:v png"),
        ("planar_rgb.mkv", "-c:v libx264rgb"),
        ("palette.mov", "-vf split[a][b];[a]palettegen[p];[b][p]paletteuse -c:v png"),
        ("full_range.avi", "-c:v mjpeg -pix_fmt yuvj422p"),
        ("bt709.mp4", "-vf scale=out_color_matrix=bt709 -pix_fmt yuv420p -colorspace bt709"),
        (
            "full.mkv",
            "-vf scale=out_color_matrix=bt709:out_range=pc -pix_fmt yuv444p -colorspace bt709 -color_range pc",
        ),
        ("bt2020.mp4", "-vf scale=out_color_matrix=bt2020 -pix_fmt yuv420p10le -colorspace bt2020nc"),
        (
            "reserved.m2v",
            "-bsf:v mpeg2_metadata=matrix_coefficients=3:colour_primaries=3:transfer_characteristics=3",
        ),
        ("unknown.m2v", "-bsf:v mpeg2_metadata=matrix_coefficients=99"),
    ],
)
def test_colours_stay(tmp_path, name, options):
    (tmp_path / "green.rgb").write_bytes(bytes(GREEN) * 64 * 48 * 3)
    source = ["-f", "rawvideo", "-pix_fmt", "rgb24", "-s", "64x48", "-i", tmp_path / "green.rgb"]
    ffmpeg(*source, *options.split(), tmp_path / name)
    result = saved(tmp_path / name, [])
    run("thumbnails", result)
    run("thumbnails", result, "--png")
    for file in run("split", result):
        assert shown(file, "rgb24").reshape(-1, 3).mean(axis=0) == pytest.approx(GREEN, abs=4), file.name


def packed_avi(path, frames):
    """As DivX writes B frames: the first shares a packet with the picture before it, and a stub follows the last."""
    with av.open(str(write_video(path.with_name("plain.avi"), frames, codec="mpeg4"))) as plain:
        pictures = [bytes(packet) for packet in plain.demux() if packet.size]
        start = b"\0\0\1\xb6"
        types = ["IPBS"[data.partition(start)[2][0] >> 6] for data in pictures]
        pictures[0] = pictures[0].replace(start, b"\0\0\1\xb2DivX503b1393p" + start)
        packets, waiting = [], None
        for data, kind in zip(pictures, types, strict=True):
            if kind != "B":
                packets += [waiting] if waiting else []
                packets.append((data, kind == "I"))
                waiting = None
            elif waiting:
                packets.append((data, False))
            else:
                packets[-1] = (packets[-1][0] + data, packets[-1][1])
                waiting = (start + b"\x50\x9f", packets[-1][1])
        with av.open(str(path), "w") as output:
            stream = output.add_stream_from_template(plain.streams.video[0])
            stream.time_base = Fraction(1, 25)
            for number, (data, is_key) in enumerate(packets + ([waiting] if waiting else [])):
                packet = av.Packet(data)
                packet.stream, packet.time_base, packet.is_keyframe = stream, Fraction(1, 25), is_key
                packet.pts = packet.dts = number
                output.mux(packet)
    return path


@pytest.mark.parametrize("options", [[], ["--copy"], ["--copy", "--container", "mkv"]])
def test_packed_b_frames_lose_no_frame(tmp_path, options):
    video = packed_avi(tmp_path / "film.avi", 49)
    assert numbers_in(video) == list(range(49))
    shots = [range(0, 11), range(11, 24), range(24, 29), range(29, 49)]
    for shot, file in zip(shots, run("split", saved(video, [11, 24, 29]), *options), strict=True):
        numbers = numbers_in(file)
        first = numbers.index(shot.start) if "mkv" in options else 0
        assert numbers[first:][: len(shot)] == list(shot)
