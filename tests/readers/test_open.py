import io
import os
import re
import select
import shutil
import signal
import socket
import subprocess
import sys
import threading
from dataclasses import replace

import av
import numpy as np
import pytest
from made_videos import add_video, encoded, read_all

import mpegdc
from mpegdc.errors import FileError, FormatError, MissingFileError, OptionError
from mpegdc.readers.damage import DamageLog
from mpegdc.readers.sources.source import Source

both_engines = pytest.mark.parametrize("engine", ["auto", "pyav"])
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX file names, signals or limits")


def refusal(path, kind=FormatError, **options):
    with pytest.raises(kind) as caught:
        read_all(path, **options)
    assert re.fullmatch(f"{re.escape(str(path))}: .+", str(caught.value))
    return str(caught.value).removeprefix(str(path))


def saved(folder, name, data):
    (folder / name).write_bytes(data)
    return folder / name


def song_with_cover():
    file = io.BytesIO()
    with av.open(file, "w", format="flac") as output:
        stream = output.add_stream("flac", rate=8000, layout="mono")
        sound = av.AudioFrame.from_ndarray(np.zeros((1, 8000), np.int16), format="s16", layout="mono")
        sound.sample_rate = 8000
        output.mux(stream.encode(sound) + stream.encode())
    song, image = file.getvalue(), encoded("image2pipe", "png", frames=1, pixel_format="rgb24")
    numbers = b"".join(number.to_bytes(4, "big") for number in (0, 64, 48, 24, 0, len(image)))
    picture = b"\0\0\0\3\0\0\0\x09image/png" + numbers + image
    return song[:42] + b"\6" + len(picture).to_bytes(3, "big") + picture + song[42:]


@both_engines
def test_what_is_no_video_gets_its_cause(fixtures, tmp_path, engine, capfd):
    assert "no such file" in refusal(tmp_path / "missing.mpg", MissingFileError, engine=engine)
    assert "directory" in refusal(tmp_path, FileError, engine=engine)
    assert "audio but no video" in refusal(fixtures / "audio_only.mpg", engine=engine)
    for name, data, cause in [
        ("empty.mpg", b"", "is empty"),
        ("notes.txt", b"Words, and more words.\n" * 500, "is text"),
        ("noise.mpg", np.random.default_rng(0).bytes(50_000), "not a video"),
        ("zeros.bin", bytes(160 * 25), "not a video"),
        ("cut_short.mp4", (fixtures / "h264.mp4").read_bytes()[:3000], "header is damaged"),
        ("still.png", encoded("image2pipe", "png", frames=1, pixel_format="rgb24"), "still image"),
        ("song.flac", song_with_cover(), "audio but no video"),
    ]:
        assert cause in refusal(saved(tmp_path, name, data), engine=engine), name
    assert capfd.readouterr().err == ""


@both_engines
def test_a_scrambled_transport_stream_is_named(fixtures, tmp_path, engine):
    packets = np.frombuffer((fixtures / "interlaced.ts").read_bytes(), np.uint8).reshape(-1, 188).copy()
    video = (packets[:, 1] & 0x1F == 1) & (packets[:, 2] == 0)
    packets[video, 3] |= 0x80
    packets[video, 12:] ^= np.random.default_rng(0).integers(0, 256, packets[video, 12:].shape, np.uint8)
    assert "scrambled" in refusal(saved(tmp_path, "pay.ts", packets.tobytes()), engine=engine)


@both_engines
def test_a_scrambled_program_stream_is_named(tmp_path, engine):
    stream = encoded("dvd", "mpeg2video", size=(128, 96), qmax="2", g="1")
    sectors = np.frombuffer(stream, np.uint8).reshape(-1, 2048).copy()
    video = sectors[:, 17] == 0xE0
    sectors[video, 20] |= 0x10
    sectors[video, 128:] ^= np.random.default_rng(0).integers(0, 256, sectors[video, 128:].shape, np.uint8)
    assert "scrambled" in refusal(saved(tmp_path, "disc.vob", sectors.tobytes()), engine=engine)


@posix_only
@both_engines
def test_a_path_is_only_a_path(fixtures, tmp_path, monkeypatch, engine):
    monkeypatch.chdir(tmp_path)
    shutil.copy(fixtures / "interlaced.ts", "a1.ts")
    for name in ("concat:a1.ts|a1.ts", "file:a1.ts", "pipe:0", "a%d.ts", "*.ts"):
        assert "no such file" in refusal(name, MissingFileError, engine=engine)
        shutil.copy(fixtures / "odd_size.m1v", name)
        assert read_all(name, engine=engine)[0].info.width == 99


@both_engines
def test_no_playlist_opens_a_file_or_a_connection(fixtures, tmp_path, monkeypatch, engine):
    monkeypatch.chdir(tmp_path)
    shutil.copy(fixtures / "interlaced.ts", "a.ts")
    with socket.create_server(("127.0.0.1", 0)) as server:
        for target in ("a.ts", f"http://127.0.0.1:{server.getsockname()[1]}/a.ts"):
            for name, text in [
                ("list.m3u8", f"#EXTM3U\n#EXT-X-TARGETDURATION:2\n#EXTINF:2,\n{target}\n#EXT-X-ENDLIST\n"),
                ("list.mpg", f"ffconcat version 1.0\nfile '{target}'\n"),
            ]:
                assert "playlist" in refusal(saved(tmp_path, name, text.encode()), engine=engine)
        assert not select.select([server], [], [], 0)[0]


def test_a_name_stays_on_one_line(tmp_path):
    with pytest.raises(MissingFileError, match=r"a\\nb\.mpg: no such file$"):
        mpegdc.open(tmp_path / "a\nb.mpg")
    with pytest.raises(FileError, match="cannot be read"):
        mpegdc.open("a\0b")


@pytest.mark.parametrize("option", [{"engine": "gpu"}, {"threads": 0}, {"batch_size": 1.5}, {"video_stream": -1}])
def test_bad_options_are_refused(fixtures, option):
    with pytest.raises(OptionError, match=next(iter(option))):
        mpegdc.open(fixtures / "odd_size.m1v", **option)


def test_chroma_that_only_pyav_reads_is_not_refused(fixtures):
    data = bytearray((fixtures / "studio_422.m2v").read_bytes())
    for match in re.finditer(rb"\x00\x00\x01\xb5[\x10-\x1f]", bytes(data)):
        data[match.end()] |= 0x06
    assert read_all(bytes(data))[0].engine == "pyav"


def test_the_native_engine_refuses_other_codecs(fixtures):
    assert "only MPEG-1/2 video, not h264" in refusal(fixtures / "h264.mp4", engine="native")


@both_engines
@pytest.mark.parametrize("container", ["mpegts", "matroska"])
def test_the_largest_of_several_streams_is_the_main_one(tmp_path, container, engine):
    path = tmp_path / "two"
    with av.open(str(path), "w", format=container) as output:
        for packets in [add_video(output, "mpeg2video", size=size) for size in ((64, 48), (128, 96))]:
            output.mux(list(packets))
    video, _ = read_all(path, engine=engine)
    assert video.info.width == 128
    assert "2 video streams" in video.warnings[0]
    video, batch = read_all(path, engine=engine, video_stream=0)
    assert (video.info.width, len(batch), video.warnings) == (64, 12, [])
    assert "no video stream 2" in refusal(path, OptionError, engine=engine, video_stream=2)


@both_engines
def test_a_file_object_is_read_from_where_it_stands_and_left_open(fixtures, engine):
    file = io.BytesIO(b"junk" + (fixtures / "h264.mp4").read_bytes())
    file.seek(4)
    video, batch = read_all(file, engine=engine)
    assert (len(batch), video.progress, file.closed) == (36, 1.0, False)


@posix_only
@both_engines
@pytest.mark.parametrize("container", ["mpeg", "mpegts"])
def test_frames_come_from_a_pipe_that_is_still_open(container, engine):
    data = encoded(container, "mpeg2video", frames=150, size=(128, 96), qmax="3")
    reading, writing = os.pipe()
    seen = threading.Event()

    def feed():
        with open(writing, "wb") as pipe:
            pipe.write(data)
            pipe.flush()
            seen.wait(20)

    feeder = threading.Thread(target=feed)
    feeder.start()
    frames = 0
    with open(reading, "rb") as pipe, mpegdc.open(pipe, engine=engine) as video:
        assert video.progress is None
        for batch in video:
            frames += len(batch)
            if frames > 110 and not seen.is_set():
                assert feeder.is_alive()
                seen.set()
    assert frames == 150


def test_peeking_consumes_nothing():
    source = Source(io.BytesIO(b"abcdef"))
    assert (source.peek(4), source.read(2), source.position, source.peek(9)) == (b"abcd", b"ab", 2, b"cdef")


class Failing(io.RawIOBase):
    def __init__(self, data, fail):
        self.data, self.fail = io.BytesIO(data), fail

    def read(self, count):
        return self.data.read(count) or self.fail()


@both_engines
def test_a_read_error_or_ctrl_c_is_not_taken_for_the_end(fixtures, engine, capfd):
    data = (fixtures / "demo.mpg").read_bytes()
    with pytest.raises(FileError, match="cannot be read"):
        read_all(Failing(data, lambda: os.read(-1, 1)), engine=engine)
    with pytest.raises(KeyboardInterrupt):
        read_all(Failing(data, lambda: signal.default_int_handler(signal.SIGINT, None)), engine=engine)
    assert capfd.readouterr().err == ""


def test_a_closed_video_cannot_be_read(fixtures):
    with mpegdc.open(fixtures / "h264.mp4", batch_size=4) as video:
        assert [next(iter(video)).start for _ in range(2)] == [0, 4]
    with pytest.raises(OptionError, match="closed"):
        next(iter(video))


def test_warnings_are_few_however_much_is_damaged(fixtures):
    _, batch = read_all(fixtures / "h264.mp4")
    log = DamageLog()
    for start in range(0, 36_000, 36):
        log.add(replace(batch, start=start, damage=np.isin(np.arange(36), (2, 3))))
    assert len(log.warnings) == 20
    assert log.warnings[0] == "damage in frames 2-3"
    assert log.warnings[-1] == "damage in frames 686-35967 (1962 of them)"


CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_CPU, (10, 10))
resource.setrlimit(resource.RLIMIT_DATA, (400 << 20, 400 << 20))
import mpegdc
for path in sys.argv[2:]:
    try:
        print(sum(map(len, mpegdc.open(path, engine=sys.argv[1], threads=1))))
    except mpegdc.Error as error:
        print(type(error).__name__, error)
"""


@posix_only
@both_engines
def test_limits_are_quick_refusals_in_little_memory(fixtures, tmp_path, engine):
    small = encoded("mpeg2video", "mpeg2video")
    huge = bytearray(small)
    huge[4:7] = b"\xff\x0f\xf0"
    huge[17] |= 0x01
    huge[18] |= 0xE0
    large = small[:4] + b"\xff\x0f\xf0" + small[7:]
    files = {
        "hollow.m2v": large[: large.index(b"\0\0\1\2")] * 200,
        "huge.m2v": huge,
        "heavy.m2v": small + (b"\0\0\1\3" + b"\x55" * 1020) * (17 << 10),
        "huge.y4m": b"YUV4MPEG2 W16000 H16000 F25:1\nFRAME\n" + bytes(100),
    }
    if engine == "pyav":  # The native engine takes this for a damaged header.
        files["grows.m2v"] = small + huge
    paths = [saved(tmp_path, name, data) for name, data in files.items()]
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-c", CAPPED, engine, *paths]
    result = subprocess.run(command, capture_output=True, text=True, cwd=fixtures.parent, env=environment, timeout=120)
    assert [line.split()[0] for line in result.stdout.splitlines()] == ["LimitError"] * len(files), result
