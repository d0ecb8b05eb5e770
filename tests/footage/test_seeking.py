"""Frames far into a file are reached by seeking, and are still the right ones."""

from contextlib import closing

import pytest
from numbered_video import analysis_with, join, number_of, write_video

from mpegdc.footage.frames import VideoFootage
from mpegdc.readers.containers.programme import Programme
from mpegdc.readers.sources.source import Source

WANTED = [5, 6, 130, 131, 143, 251]


@pytest.fixture(autouse=True)
def eager_seeks(monkeypatch):
    monkeypatch.setattr("mpegdc.readers.containers.seeking._NEAR", 10)


def read(footage, monkeypatch):
    """The numbers that the wanted frames show, and how many packets FFmpeg's demuxer gave for them."""
    taken, read = [], Programme.read
    monkeypatch.setattr(Programme, "read", lambda *given: (taken.append(0) or each for each in read(*given)))
    return [number_of(frame) for _, frame in footage.frames(WANTED, are_shown=False)], len(taken)


@pytest.mark.parametrize("engine", ["auto", "pyav"])
@pytest.mark.parametrize("name", ["film.mpg", "film.ts", "film.m2v", "film.avi", "h264.mkv", "h264.mp4", "h264.ts"])
def test_each_container_is_sought_in(name, engine, tmp_path, monkeypatch):
    video = write_video(tmp_path / name, 256, codec="libx264" if "h264" in name else "mpeg2video")
    footage = VideoFootage([str(video)], analysis_with(video, engine=engine))
    numbers, packets = read(footage, monkeypatch)
    assert numbers == WANTED
    assert packets < 150

    to_and_fro = [255, 130, 131, 129, 0, 11, 200, 12, 255, 255]
    with closing(footage.decoder()) as decoder:
        assert [number_of(decoder.frame(number)) for number in to_and_fro] == to_and_fro


@pytest.mark.parametrize("name", ["film.mpg", "film.ts"])
def test_our_own_demuxers_start_near_a_frame(name, tmp_path, monkeypatch):
    video, sizes, read = write_video(tmp_path / name, 256, qmax="2"), [], Source.read
    with closing(VideoFootage([str(video)], analysis_with(video)).decoder()) as decoder:
        monkeypatch.setattr(Source, "read", lambda *given: sizes.append(len(data := read(*given))) or data)
        assert number_of(decoder.frame(251)) == 251
    assert 0 < sum(sizes) < video.stat().st_size / 3


@pytest.fixture(scope="module")
def joined(tmp_path_factory):
    folder = tmp_path_factory.mktemp("joined")
    video = join(folder / "all.mpg", *(write_video(folder / f"{first}.mpg", 128, first=first) for first in (0, 128)))
    return VideoFootage([str(video)], analysis_with(video, engine="pyav"))


def test_timestamps_that_start_again_mislead_no_seek(joined, monkeypatch):
    numbers, packets = read(joined, monkeypatch)
    assert numbers == WANTED
    assert packets < 150


def test_after_a_seek_that_goes_astray_the_file_is_read_from_its_start(joined, monkeypatch):
    seek = Programme.seek
    monkeypatch.setattr(Programme, "seek", lambda self, position, stamp: seek(self, position + 40_000, stamp))
    numbers, packets = read(joined, monkeypatch)
    assert numbers == WANTED
    assert packets > 250
