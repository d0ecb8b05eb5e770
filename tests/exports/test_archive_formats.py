import csv
import io
from fractions import Fraction
from xml.etree import ElementTree

import pytest

from mpegdc import Analysis, Transition, VideoInfo
from mpegdc.cli import main
from mpegdc.results.formats import render
from mpegdc.results.timeline import Timeline


def analysis(transitions, frames, source="tapes/news.mpg"):
    timeline = Timeline(Fraction(1, 25))
    timeline.extend([1] * frames)
    info = VideoInfo("mpeg1video", "mpeg", 352, 288, Fraction(25))
    return Analysis(
        source=source, info=info, engine="native", method="auto", timeline=timeline, transitions=transitions
    )


def cuts(*posts):
    return [Transition("cut", post - 1, post) for post in posts]


def master_shots(result):
    return list(csv.DictReader(io.StringIO(render(result, "master-shots"))))


def test_a_submission_has_trecvids_types_and_unknown_times():
    transitions = [*cuts(10), Transition("dissolve", 20, 31), Transition("fade", 40, 60), Transition("wipe", 70, 80)]
    root = ElementTree.fromstring(render(analysis(transitions, 100), "trecvid"))
    assert (root.tag, root.get("sysId"), root.get("totalRunTime")) == ("shotBoundaryResult", "mpegdc", "-1")
    assert root.find("seg").get("src") == "news.mpg"
    assert [tuple(entry.attrib.values()) for entry in root.iter("trans")] == [
        ("CUT", "9", "10"),
        ("DIS", "20", "31"),
        ("FOI", "40", "60"),
        ("OTH", "70", "80"),
    ]


def test_one_video_comes_with_its_timings(fixtures, capsys):
    assert main([str(fixtures / "demo.mpg"), "--method", "histogram", "--format", "trecvid"]) == 0
    root = ElementTree.fromstring(capsys.readouterr().out)
    run, decode, segment = (float(root.get(f"total{part}Time")) for part in ("Run", "Decode", "Segmentation"))
    assert decode > 0 and segment > 0 and run == pytest.approx(decode + segment)


def test_names_stay_text():
    result = analysis([], 10, "=\"<a>&'\n\udcff.mpg")
    assert ElementTree.fromstring(render(result, "trecvid")).find("seg").get("src") == "=\"<a>&'\\n\\xff.mpg"
    assert master_shots(result)[0]["video"] == "'=\"<a>&'\\n\\xff.mpg"


@pytest.mark.parametrize(
    ("transitions", "frames", "expected"),
    [
        (cuts(50), 100, [(0, 49, 1), (50, 99, 1)]),
        (cuts(49, 60), 120, [(0, 59, 2), (60, 119, 1)]),
        (cuts(50, 100, 110), 149, [(0, 49, 1), (50, 148, 3)]),
        (cuts(5, 10), 20, [(0, 19, 3)]),
        ([Transition("dissolve", 49, 70)], 120, [(0, 59, 1), (60, 119, 1)]),
    ],
)
def test_master_shots_have_no_gaps_and_last_two_seconds(transitions, frames, expected):
    rows = master_shots(analysis(transitions, frames))
    assert [(int(row["first_frame"]), int(row["last_frame"]), int(row["subshots"])) for row in rows] == expected


def test_a_master_shots_key_frame_is_in_the_middle_of_its_longest_part():
    assert render(analysis(cuts(10, 51), 110), "master-shots").splitlines()[1:] == [
        "shot1_1,news.mpg,0,50,0.000000,2.040000,30,2",
        "shot1_2,news.mpg,51,109,2.040000,4.400000,80,1",
    ]
