"""Edits, their history, and the file that they are saved to."""

import json
import os
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numbered_video import made_analysis
from reviews import extents, session_of

import mpegdc
from mpegdc.errors import FileError, OptionError
from mpegdc.results.transitions import Flash, Transition
from mpegdc.review.result_file import ConflictError, ResultFile
from mpegdc.review.session import Session

FADE = Transition("fade", 20, 30, 0.6, colour=(0, 0, 0), solid=(24, 26), mix=(0.5,) * 9)
FOUND = made_analysis(
    60,
    [Transition("cut", 9, 10, 0.55), FADE],
    near_misses=[Transition("cut", 39, 40, 0.45)],
    flashes=[Flash(50, 51)],
    damage=[range(3, 13)],
)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "result.json"


def do(session, action, key=None, *place):
    request = {"action": action, "key": key, "revision": session.state()["revision"]}
    return session.perform(request | dict(zip(("kind", "pre", "post"), place, strict=False)))


def test_the_file_records_each_decision(path):
    session = session_of(FOUND, path)
    do(session, "reject", "transition 9 10")
    do(session, "accept", "near-miss 39 40")
    do(session, "change", "near-miss 39 40", "cut", 40, 41)
    do(session, "accept", "transition 20 30")
    do(session, "reject", "flash 49 52")
    do(session, "change", "damage 2 13", "cut", 5, 6)
    do(session, "add", None, "wipe", 54, 58)
    saved = mpegdc.load(path)
    assert extents(saved) == [("cut", 5, 6), ("fade", 20, 30), ("cut", 40, 41), ("wipe", 54, 58)]
    assert saved.transitions[1] == replace(FADE, confidence=1)
    assert [(each["verdict"], each["subject"], each["pre"]) for each in json.loads(path.read_text())["decisions"]] == [
        ("rejected", "transition", 9),
        ("changed", "near-miss", 40),
        ("accepted", "transition", 20),
        ("rejected", "flash", 49),
        ("added", "damage", 5),
        ("added", "transition", 54),
    ]
    assert session.open_doubts == 0


def test_a_rejected_transition_comes_back_whole_after_a_restart(path):
    do(session_of(FOUND, path), "reject", "transition 20 30")
    do(session_of(mpegdc.load(path), path), "accept", "transition 20 30")
    assert mpegdc.load(path).transitions[1] == replace(FADE, confidence=1)


def test_a_change_keeps_only_the_measures_that_still_hold(path):
    session = session_of(FOUND, path)
    do(session, "change", "transition 20 30", "fade", 21, 30)
    assert session.analysis.transitions[1] == Transition("fade", 21, 30, colour=(0, 0, 0), solid=(24, 26))
    do(session, "change", "transition 21 30", "fade", 21, 25)
    assert session.analysis.transitions[1] == Transition("fade", 21, 25, colour=(0, 0, 0))
    do(session, "change", "transition 21 25", "wipe", 21, 25)
    assert session.analysis.transitions[1] == Transition("wipe", 21, 25)


def test_a_new_gradual_replaces_what_lies_within_it_and_nothing_else_may_overlap(path):
    session = session_of(FOUND, path)
    for request in (
        ("add", None, "cut", 24, 25),
        ("add", None, "cut", 9, 10),
        ("change", "transition 20 30", "fade", 9, 30),
    ):
        with pytest.raises(OptionError, match="is in the way"):
            do(session, *request)
    assert do(session, "add", None, "dissolve", 7, 20)["summary"].endswith("in place of the cut at 10")
    assert extents(mpegdc.load(path)) == [("dissolve", 7, 20), ("fade", 20, 30)]


EDITS = st.tuples(
    st.sampled_from(["accept", "reject", "add", "change", "undo", "redo"]),
    st.integers(0, 9),
    st.integers(-1, 59),
    st.sampled_from([1, 1, 3, 15]),
)


@settings(max_examples=25, deadline=None)
@given(edits=st.lists(EDITS, min_size=5, max_size=15))
def test_any_edits_resume_as_they_were_and_undo_to_the_start(tmp_path_factory, edits):
    path = tmp_path_factory.mktemp("edits") / "result.json"
    session = session_of(FOUND, path)
    original = path.read_bytes()
    for action, choice, pre, length in edits:
        items, before = session.state()["items"], path.read_bytes()
        key = None if action == "add" else items[choice % len(items)]["key"]
        try:
            do(session, action, key, "cut" if length == 1 else "wipe", pre, pre + length)
        except OptionError:
            assert path.read_bytes() == before
        shown = session.state()["items"]
        assert Session(mpegdc.load(path), ResultFile("")).state()["items"] == shown
        assert [(each["kind"], each["pre"], each["post"]) for each in shown if each["separates"]] == extents(
            mpegdc.load(path)
        )
    while session.state()["undo"]:
        do(session, "undo")
    assert path.read_bytes() == original


def test_what_another_program_wrote_is_kept(path):
    session = session_of(FOUND, path)
    do(session, "accept", "transition 9 10")
    document = json.loads(path.read_text())
    document |= {"transitions": document["transitions"][:1], "note": "theirs"}
    path.write_text(theirs := json.dumps(document))
    for action in ("reject", "undo"):
        with pytest.raises(ConflictError, match="another program"):
            do(session, action, "transition 9 10")
    assert path.read_text() == theirs
    assert os.listdir(path.parent) == [path.name]

    assert do(session, "reload")["undo"] is None
    do(session, "accept", "near-miss 39 40")
    assert extents(mpegdc.load(path)) == [("cut", 9, 10), ("cut", 39, 40)]
    assert json.loads(path.read_text())["note"] == "theirs"

    path.write_text(made_analysis(61, []).export("json"))
    with pytest.raises(ConflictError, match="other frames"):
        do(session, "reload")


def test_an_edit_that_cannot_be_saved_is_not_made(path, monkeypatch):
    session = session_of(FOUND, path)
    before = session.state()

    def full(_descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(FileError, match="no space left"):
        do(session, "reject", "transition 9 10")
    assert (session.state(), mpegdc.load(path)) == (before, FOUND)
