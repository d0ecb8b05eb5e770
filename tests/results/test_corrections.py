"""An `Analysis` in a user's hands: corrected, printed, shown in a notebook and put into pandas."""

import json
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from analyses import analysis_with, cuts

import mpegdc
from mpegdc import Transition
from mpegdc.errors import OptionError
from mpegdc.results.formats import FORMATS

EXPORTS = sorted(FORMATS.keys() - {"frames"})


def starts(analysis):
    return [shot.start for shot in analysis.shots]


def test_shots_follow_each_kind_of_edit():
    analysis = analysis_with(cuts(50, 100, 200))
    assert starts(analysis) == [0, 50, 100, 200]
    del analysis.transitions[0]
    assert starts(analysis) == [0, 100, 200]
    analysis.transitions.append(Transition("dissolve", 9, 20))
    assert starts(analysis) == [0, 15, 100, 200]
    analysis.transitions[1] = replace(analysis.transitions[1], pre=109, post=110)
    assert starts(analysis) == [0, 15, 110, 200]
    analysis.transitions = [each for each in analysis.transitions if each.kind == "cut"]
    analysis.shots.clear()
    assert starts(analysis) == [0, 110, 200]


@pytest.mark.parametrize("format", EXPORTS)
def test_every_export_follows_the_edit(format):
    analysis = analysis_with(cuts(50, 100))
    analysis.export(format)
    del analysis.transitions[0]
    analysis.transitions.append(Transition("dissolve", np.int64(19), np.int64(40), np.float32(0.5)))
    expected = analysis_with([Transition("dissolve", 19, 40, 0.5), *cuts(100)])
    assert analysis.export(format) == expected.export(format)


@pytest.mark.parametrize(
    ("transition", "cause"),
    [
        (Transition("cut", 299, 300), "frames run from 0 to 299"),
        (Transition("cut", -1, 0), "frames run from 0 to 299"),
        (Transition("cut", 10, 15), r"post must be pre \+ 1"),
        (Transition("wipe", 20, 10), "must come after pre"),
        (Transition("cut", 9.5, 10.5), "whole numbers"),
        (Transition("jump", 9, 10), "not 'jump'"),
        (Transition("cut", 49, 50), "overlaps the cut from frame 49 to 50"),
        (Transition("dissolve", 40, 60), "overlaps the dissolve from frame 40 to 60"),
        (Transition("cut", 9, 10, 80), "confidence"),
        (Transition("fade", 9, 20, solid=(5, 12)), "solid"),
        (Transition("fade", 9, 20, colour="black"), "colour"),
        (Transition("wipe", 9, 20, direction="sideways"), "direction"),
        (Transition("dissolve", 9, 20, mix=(0.5,)), r"mix=\(\)"),
        (Transition("cut", 9, 10, effect="=1,2"), "effect"),
        (120, "not int"),
    ],
)
def test_an_impossible_edit_is_refused_and_can_be_undone(transition, cause, tmp_path):
    analysis = analysis_with(cuts(50))
    analysis.transitions.append(transition)
    for use in (lambda: analysis.shots, lambda: analysis.export("csv"), lambda: analysis.save(tmp_path / "a.json")):
        with pytest.raises(OptionError, match=cause):
            use()
    assert not list(tmp_path.iterdir())
    analysis.transitions.pop()
    assert starts(analysis) == [0, 50]


def test_the_chosen_stream_is_saved(tmp_path):
    analysis_with(video_stream=1).save(tmp_path / "a.json")
    assert mpegdc.load(tmp_path / "a.json").video_stream == 1
    assert "video_stream" not in json.loads(analysis_with().export("json"))


def test_the_repr_is_one_line():
    analysis = analysis_with(cuts(50, 100), source="a\nb.mpg", warnings=["damage"])
    assert repr(analysis) == r"<Analysis of a\nb.mpg: 3 shots, 300 frames, 00:00:12.000, 1 warning>"


def test_the_notebook_view_has_a_timeline_and_a_table_and_keeps_text_as_text():
    name = "<script>alert(1)</script>&.mpg"
    analysis = analysis_with([*cuts(30), Transition("dissolve", 149, 180)], source=name, warnings=[name])
    view = ElementTree.fromstring(analysis._repr_html_())
    assert not view.findall(".//script")
    assert [name in code.text for code in view.iter("code")] == [True, True]
    assert [(mark.get("x"), mark.get("width")) for mark in view.find("svg")[1:]] == [("100", "2"), ("500", "100")]
    assert [cell.text for cell in view.find("table")[2]][2:] == ["149", "180", "00:00:06.000", "1.00"]


def test_the_notebook_view_of_a_long_film_stays_small():
    view = analysis_with(cuts(*range(10, 50_000, 10)), end=50_000)._repr_html_()
    assert "and 4,979 more transitions" in view
    assert len(view) < 120_000


def test_pandas_gets_numeric_columns():
    pandas = pytest.importorskip("pandas")
    table = pandas.DataFrame(analysis_with(cuts(50, 125)).shots).select_dtypes("number")
    assert table.iloc[1].to_dict() == {
        **{"start": 50, "end": 125, "pure_start": 50, "pure_end": 125, "frames": 75},
        **{"start_seconds": 2.0, "end_seconds": 5.0, "duration": 3.0},
    }
