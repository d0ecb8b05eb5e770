"""Pictures that come from no stream: `detect_frames`, and numbered images."""

import gc
import io
import tracemalloc
import weakref
from fractions import Fraction

import av
import numpy as np
import pytest
from edited_videos import cuts_of, picture, video

import mpegdc
from mpegdc.errors import DamageError, FormatError, MissingFileError, OptionError

CUTS, FRAMES = [12, 26], 40


def arrays():
    return (picture(sum(cut <= number for cut in CUTS), number) for number in range(FRAMES))


def refilled():
    buffer = np.empty_like(picture(0, 0))
    for array in arrays():
        buffer[:] = array
        yield buffer


KINDS = {
    "rgb": arrays,
    "one array": lambda: np.stack(list(arrays())),
    "grey": lambda: (array[..., 1] for array in arrays()),
    "grey with an axis": lambda: [array[..., :1] for array in arrays()],
    "reversed channels and an odd size": lambda: (array[:93, :125, ::-1] for array in arrays()),
    "one buffer": refilled,
    "pyav": lambda: av.open(io.BytesIO(video("mp4", stamps=range(FRAMES), cuts=CUTS))).decode(video=0),
}


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_frame_gives_the_cuts(kind):
    analysis = mpegdc.detect_frames(KINDS[kind](), frame_rate=25)
    assert (cuts_of(analysis), analysis.frames, analysis.warnings) == (CUTS, FRAMES, [])
    assert mpegdc.load(io.BytesIO(analysis.export("json").encode())) == analysis


def test_frames_give_the_transitions_of_their_file(fixtures):
    with av.open(str(fixtures / "demo.mpg")) as container:
        rgb = (frame.to_ndarray(format="rgb24") for frame in container.decode(video=0))
        found = mpegdc.detect_frames(rgb, frame_rate=container.streams.video[0].guessed_rate, end=170).transitions
    assert [each.kind for each in found] == ["cut", "dissolve", "cut"]
    assert [frame for each in found for frame in (each.pre, each.post)] == pytest.approx(
        [49, 50, 94, 119, 158, 159], abs=2
    )


@pytest.mark.parametrize(
    ("given", "exact"), [(25, 25), (29.97, "30000/1001"), ("23.976", "24000/1001"), (30.0, 30), (12.5, "25/2")]
)
def test_the_rate_gives_the_times(given, exact):
    analysis = mpegdc.detect_frames(arrays(), frame_rate=given, start=5, end=20)
    assert [(shot.start, shot.start_time) for shot in analysis.shots] == [(n, n / Fraction(exact)) for n in (5, 12)]


@pytest.mark.parametrize("rate", [0, -1, None, "fast", float("nan"), "1/0", True])
def test_a_wrong_rate_is_refused(rate):
    with pytest.raises(OptionError, match="not a frame rate"):
        mpegdc.detect_frames(arrays(), frame_rate=rate)


@pytest.mark.parametrize(
    ("wrong", "cause"),
    [
        (picture(0, 0) / 255, "dtype float64"),
        (picture(0, 0).transpose(2, 0, 1), r"shape \(3, 96, 128\)"),
        (np.zeros((96, 128, 4), np.uint8), r"shape \(96, 128, 4\)"),
        (picture(0, 0)[0], r"shape \(128, 3\)"),
        (picture(0, 0)[:64], "128x64 pixels, but those before it have 128x96"),
        (None, "NoneType"),
    ],
)
def test_a_wrong_frame_is_named(wrong, cause):
    with pytest.raises(FormatError, match=f"frame 2 .*{cause}"):
        mpegdc.detect_frames([picture(0, 0), picture(0, 1), wrong], frame_rate=25)


def test_no_frames_and_a_path_are_refused():
    with pytest.raises(FormatError, match="no frames"):
        mpegdc.detect_frames([], frame_rate=25)
    with pytest.raises(OptionError, match=r"use mpegdc\.detect"):
        mpegdc.detect_frames("film.mpg", frame_rate=25)


def test_memory_does_not_grow_with_the_frames():
    alive, held = weakref.WeakValueDictionary(), {}

    def frames():
        for number in range(4097):
            alive[number] = frame = np.full((32, 48), 100, np.uint8)
            assert len(alive) < 5
            if number % 2048 == 0:
                gc.collect()  # PyAV 16 leaves a cycle for each frame, and the collector comes when it likes.
                held[number] = tracemalloc.get_traced_memory()[0]
            yield frame

    tracemalloc.start()
    try:
        mpegdc.detect_frames(frames(), frame_rate=25)
    finally:
        tracemalloc.stop()
    # Once the detector's history is full, further frames take less than their DC images alone would.
    assert held[4096] - held[2048] < 2048 * 24


def write_images(folder, name="%05d.png", first=1, codec="png", pixel_format="rgb24"):
    folder.mkdir(exist_ok=True)
    for number, array in enumerate(arrays(), first):
        encoder = av.CodecContext.create(codec, "w")
        encoder.width, encoder.height, encoder.pix_fmt, encoder.time_base = 128, 96, pixel_format, Fraction(1)
        encoder.thread_count = 1
        frame = av.VideoFrame.from_ndarray(array, "rgb24").reformat(format=pixel_format)
        (folder / (name % number)).write_bytes(b"".join(map(bytes, [*encoder.encode(frame), *encoder.encode(None)])))
    return folder / name


@pytest.mark.parametrize(
    "how",
    [
        ("%05d.png", 1, "png", "rgb24"),
        ("take_%d.JPG", 0, "mjpeg", "yuvj420p"),
        ("a.%04d.tif", 9990, "tiff", "rgb48le"),
        ("%03d.jpg", 7, "png", "rgba"),
    ],
)
def test_numbered_images_are_a_video(how, tmp_path):
    analysis = mpegdc.detect(write_images(tmp_path / "50% %d", *how), frame_rate="30000/1001")
    assert (cuts_of(analysis), analysis.frames, analysis.warnings) == (CUTS, FRAMES, [])
    assert analysis.shots[1].start_time == Fraction(12 * 1001, 30000)


def test_a_gap_and_other_padding_are_warnings(tmp_path):
    pattern = write_images(tmp_path)
    (tmp_path / "00004.png").unlink()
    (tmp_path / "00005.png").rename(tmp_path / "5.png")
    analysis = mpegdc.detect(pattern, frame_rate=25)
    assert cuts_of(analysis) == [cut - 2 for cut in CUTS]
    gap, padding = analysis.warnings
    assert "1 gap (4-5 before frame 3)" in gap and "5.png" in padding
    with pytest.raises(DamageError, match="gap"):
        mpegdc.detect(pattern, frame_rate=25, strict=True)


@pytest.mark.parametrize("how", [("%d.png", 1, "png", "rgb24"), ("%d.jpg", 1, "mjpeg", "yuvj420p")])
def test_a_broken_image_is_named_and_moves_no_frame(how, tmp_path):
    pattern = write_images(tmp_path, *how)
    empty, halved, padded = (tmp_path / (how[0] % number) for number in (1, 20, 30))
    empty.write_bytes(b"")
    halved.write_bytes(halved.read_bytes()[: halved.stat().st_size // 2])
    padded.write_bytes(padded.read_bytes() + bytes(9))
    analysis = mpegdc.detect(pattern, frame_rate=25)
    assert (cuts_of(analysis), analysis.lost) == (CUTS, [range(0, 1), range(19, 20)])
    assert f"2 images cannot be decoded: {empty.name}, {halved.name}" in analysis.warnings


def test_mistakes_with_images_are_explained(tmp_path, fixtures):
    pattern = write_images(tmp_path)
    with pytest.raises(OptionError, match="--frame-rate"):
        mpegdc.detect(pattern)
    with pytest.raises(MissingFileError, match=r"00001\.png has another number of digits"):
        mpegdc.detect(tmp_path / "%03d.png", frame_rate=25)
    with pytest.raises(OptionError, match="has its own frame rate"):
        mpegdc.detect(fixtures / "demo.mpg", frame_rate=25)


def test_every_command_takes_images(call, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_images(tmp_path / "frames")
    images = ("frames/%05d.png", "--frame-rate", 25)
    assert call(*images, "-o", "a.json") == (0, "", "")
    assert call("thumbnails", "a.json", "--png") == (0, "Wrote 3 files to frames-thumbnails\n", "")
    with av.open("frames-thumbnails/frames-002-01.png") as still:
        assert np.array_equal(next(still.decode(video=0)).to_ndarray(format="rgb24"), picture(1, 19))
    assert call("split", *images, "--preset", "ultrafast")[0] == 0
    with av.open("frames-shots/frames-002.mp4") as clip:
        assert len(list(clip.decode(video=0))) == 14
    assert call("report", "a.json") == (0, "Wrote frames.html\n", "")
    assert call("extract", *images)[0] == 0 and np.load("frames.npz")["y"].shape == (FRAMES, 12, 16)
    assert "only encoded" in call("split", "a.json", "--copy")[2]
    assert "this is an input" in call("thumbnails", "a.json", "--png", "-o", "frames", "--name", "{shot:05}")[2]
