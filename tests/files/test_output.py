import os
import threading

import pytest

from mpegdc.errors import FileError, OptionError
from mpegdc.files.output import atomic_path, binary_output, text_output, write_text
from mpegdc.files.safe_text import clock, csv_cell, printable

posix = pytest.mark.skipif(os.name != "posix", reason="needs links, modes and FIFOs")


@pytest.mark.parametrize("writer", [text_output, binary_output, atomic_path])
def test_an_interruption_leaves_the_old_file_and_nothing_else(tmp_path, writer):
    path = tmp_path / "out.txt"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), writer(path):
        raise KeyboardInterrupt
    assert (path.read_text(), os.listdir(tmp_path)) == ("old", ["out.txt"])


@posix
def test_a_link_is_followed_and_the_mode_kept(tmp_path):
    target, link = tmp_path / ("long" * 63), tmp_path / "link"
    target.write_text("old")
    target.chmod(0o640)
    link.symlink_to(target)
    write_text(link, "né\n")
    assert link.is_symlink()
    assert (target.read_bytes(), target.stat().st_mode & 0o777) == ("né\n".encode(), 0o640)


@posix
@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_an_input_is_never_replaced(tmp_path, link):
    video, other_name = tmp_path / "clip.mpg", tmp_path / "other"
    video.write_text("video")
    link(video, other_name)
    for destination, source in [(video, video), (other_name, video), (video, other_name)]:
        with pytest.raises(OptionError, match="is an input"):
            write_text(destination, "result", inputs=[source])
    assert video.read_text() == other_name.read_text() == "video"


@posix
def test_a_fifo_is_written_and_stays(tmp_path):
    fifo, received = tmp_path / "fifo", []
    os.mkfifo(fifo)
    reader = threading.Thread(target=lambda: received.append(fifo.read_text()), daemon=True)
    reader.start()
    write_text(fifo, "result")
    reader.join(10)
    assert received == ["result"]
    assert fifo.is_fifo()


@pytest.mark.parametrize(("name", "cause"), [("absent/out", "does not exist"), ("", "folder"), ("new/", "folder")])
def test_a_place_that_cannot_be_written(tmp_path, name, cause):
    with pytest.raises(FileError, match=cause):
        write_text(os.path.join(tmp_path, name), "result")


def test_text_stays_text():
    assert printable("été 東京\u3000<b>.mpg") == "été 東京\u3000<b>.mpg"
    assert printable("a\nb\x1b[2J\x9b\udcff\u202e") == r"a\nb\x1b[2J\x9b\xff\u202e"
    assert [csv_cell(text) for text in ("=1+1", " -x", "@a", "\t=1", "a=b")] == ["'=1+1", "' -x", "'@a", r"\t=1", "a=b"]
    assert clock(3599.9996) == "01:00:00.000"
