"""Frames far into a file are reached by seeking, and are still the right ones."""

import pytest
from numbered_video import analysis_with, join, number_of, write_video

from mpegdc.footage.frames import Footage
from mpegdc.readers.container import Container

WANTED = [5, 6, 130, 131, 143, 251]


@pytest.fixture(autouse=True)
def eager_seeks(monkeypatch):
    monkeypatch.setattr("mpegdc.footage.seeking._NEAR", 10)


def read(footage, monkeypatch):
    """The numbers that the wanted frames show, and how many packets were read in order from the start."""
    in_order, packets = [], Container.packets
    monkeypatch.setattr(Container, "packets", lambda self: (in_order.append(0) or each for each in packets(self)))
    return [number_of(frame) for _, frame in footage.frames(WANTED)], len(in_order)


@pytest.mark.parametrize("name", ["film.mpg", "film.ts", "film.m2v", "film.avi", "h264.mkv", "h264.mp4"])
def test_each_container_is_sought_in(name, tmp_path, monkeypatch):
    video = write_video(tmp_path / name, 256, codec="libx264" if "h264" in name else "mpeg2video")
    footage = Footage(str(video), analysis_with(video))
    numbers, in_order = read(footage, monkeypatch)
    assert numbers == WANTED
    assert in_order < 20

    footage.keep_open()
    to_and_fro = [255, 130, 131, 129, 0, 11, 200, 12, 255, 255]
    assert [number_of(next(footage.frames([number]))[1]) for number in to_and_fro] == to_and_fro


@pytest.fixture(scope="module")
def joined(tmp_path_factory):
    folder = tmp_path_factory.mktemp("joined")
    return join(folder / "all.mpg", *(write_video(folder / f"{first}.mpg", 128, first=first) for first in (0, 128)))


def test_timestamps_that_start_again_mislead_no_seek(joined, monkeypatch):
    numbers, in_order = read(Footage(str(joined), analysis_with(joined)), monkeypatch)
    assert numbers == WANTED
    assert in_order < 20


def test_after_a_seek_that_goes_astray_the_file_is_read_from_its_start(joined, monkeypatch):
    seek = Container.packets_from
    monkeypatch.setattr(Container, "packets_from", lambda self, position, stamp: seek(self, position + 40_000, stamp))
    numbers, in_order = read(Footage(str(joined), analysis_with(joined)), monkeypatch)
    assert numbers == WANTED
    assert in_order > 250
