"""Where `mpegdc review` saves, when it resumes, and what it refuses."""

import os
import shutil
import threading
from pathlib import Path

import pytest

import mpegdc
from mpegdc.review.server import Server

STORED = Path(__file__).parent.parent / "stored" / "result_version_1"


@pytest.fixture
def review(call, fixtures, tmp_path, monkeypatch):
    """Runs the command beside a copy of the demo. Its user presses C at frame 20, and then Ctrl-C."""

    def use(server, application):
        if not application.page().count("transition 19 20"):
            application.edit({"action": "add", "kind": "cut", "pre": 19, "post": 20, "revision": 1})
        assert application.picture(20, small=True).startswith(b"\xff\xd8")
        raise KeyboardInterrupt

    monkeypatch.setattr(Server, "serve", use)
    monkeypatch.setattr("webbrowser.open", lambda _address: None)
    monkeypatch.chdir(tmp_path)
    shutil.copy(fixtures / "demo.mpg", tmp_path)
    return lambda *words: call("review", *words)


def test_a_video_is_analysed_and_the_same_command_resumes(review, monkeypatch):
    opened, has_opened = [], threading.Event()
    monkeypatch.setattr("webbrowser.open", lambda address: (opened.append(address), has_opened.set()))
    status, address, messages = review("demo.mpg")
    assert status == 0
    assert "demo.review.json: 8 shots" in messages
    assert has_opened.wait(30)
    assert opened[0].split("/")[2] == address.split("/")[2]
    saved = Path("demo.review.json").read_bytes()

    status, _, messages = review("demo.mpg", "--sensitivity", "0.1", "--no-browser")
    assert (status, len(opened), Path("demo.review.json").read_bytes()) == (0, 1, saved)
    assert "going on with the review" in messages
    assert "have no effect" in messages


def test_a_result_of_the_first_release_is_reviewed_in_place_or_in_a_copy(review):
    shutil.copy(STORED / "demo.json", "old.json")
    assert review("old.json", "--video", "demo.mpg", "-o", "copy.json")[0] == 0
    assert Path("old.json").read_bytes() == (STORED / "demo.json").read_bytes()
    assert review("old.json", "--video", "demo.mpg")[0] == 0
    assert mpegdc.load("old.json") == mpegdc.load("copy.json")
    assert mpegdc.load("old.json").transitions[1:] == mpegdc.load(STORED / "demo.json").transitions


def test_it_overwrites_nothing_and_resumes_no_other_video(review):
    assert review("demo.mpg", "--end", "60")[0] == 0
    Path("notes.txt").write_text("mine")
    shutil.copy("demo.mpg", "demo.m1v")
    later = os.path.getmtime("demo.review.json") + 10
    os.utime("demo.mpg", (later, later))
    before = {path: path.read_bytes() for path in Path().iterdir()}
    for words, cause in {
        "demo.mpg -o demo.mpg": "this is an input",
        "demo.mpg -o notes.txt": "is no saved result",
        "demo.mpg -o -": "an ordinary file",
        "demo.m1v": "is a review of demo.mpg",
        "demo.mpg --stream 1": "another --stream or --join",
        "demo.mpg demo.m1v --join": "another --stream or --join",
        "demo.mpg": "is newer than its review",
        "-": "give -o",
        "missing/film.mpg": "film.mpg: no such file",
    }.items():
        status, address, messages = review(*words.split())
        assert (status > 0, address, len(messages.splitlines())) == (True, "", 1)
        assert cause in messages
    assert before == {path: path.read_bytes() for path in Path().iterdir()}


def test_a_port_in_use_is_named_before_the_analysis(review):
    with Server(0) as other:
        port = other.server_address[1]
        status, _, messages = review("demo.mpg", "--port", port)
    assert status == 1
    assert f"cannot listen on port {port}" in messages
    assert not Path("demo.review.json").exists()
