import io
import os

import pytest

from mpegdc.errors import FormatError, MissingFileError
from mpegdc.scanning.discovery import discover


@pytest.fixture
def found(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("a.mpg", "notes.txt", "._a.mpg", "sub/B.VOB", "sub/deep/café [1].ts", ".trash/c.mpg", "raw"):
        (tmp_path / "videos" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "videos" / name).touch()
    return lambda *paths, lists=(): [os.path.relpath(video, "videos") for video in discover(paths, lists).videos]


ALL = ["a.mpg", "sub/B.VOB", "sub/deep/café [1].ts"]


def test_a_folder_gives_the_videos_below_it(found):
    assert found("videos") == ALL
    assert discover(["videos"]).passed_over == 2


def test_patterns_and_names(found):
    assert found("videos/**/*.ts") == found("videos/sub/deep/café [1].ts") == ALL[2:]
    assert found("videos/r*") == found("videos/raw") == ["raw"]
    assert found("videos/*.avi", "videos/gone.mpg") == ["*.avi", "gone.mpg"]


def test_each_file_comes_once(found):
    os.symlink("..", "videos/sub/loop")
    os.symlink("a.mpg", "videos/0 link.mpg")
    assert found("videos", "videos/a.mpg", "./videos/sub/../a.mpg", "videos/sub") == ALL


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_list_files(found, tmp_path, encoding):
    lines = ["# tapes", "", f'"{tmp_path}/videos/a.mpg" ', "videos\\sub\\B.VOB", "sub/deep/café [1].ts", "r?w"]
    (tmp_path / "videos/list.txt").write_bytes("\r\n".join(lines).encode(encoding))
    assert found(lists=["videos/list.txt"]) == sorted([*ALL, "raw"])


def test_a_list_on_standard_input_may_hold_any_name(found, monkeypatch):
    open("videos/two\nlines.mpg", "w").close()
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b"videos/two\nlines.mpg\0videos/a.mpg\0")))
    assert found(lists=["-"]) == ["a.mpg", "two\nlines.mpg"]


def test_a_file_is_a_list_only_if_it_is_given_as_one(found, tmp_path, fixtures):
    (tmp_path / "videos/notes.txt").write_text("a.mpg\n")
    assert found("videos/notes.txt") == ["notes.txt"]
    with pytest.raises(FormatError, match="not a list of paths"):
        found(lists=[str(fixtures / "demo.mpg")])
    with pytest.raises(MissingFileError):
        found(lists=["absent.txt"])
