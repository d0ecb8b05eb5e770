"""CSV lists as a result, after people have corrected them and spreadsheets have saved them."""

import io
import re
from dataclasses import replace

import pytest
from numbered_video import analysis_with, write_video
from shot_files import numbers_in

import mpegdc
from mpegdc import Transition
from mpegdc.errors import FormatError, OptionError

TRANSITIONS = [
    Transition("cut", 9, 10, 0.75, effect="light-leak"),
    Transition("dissolve", 15, 22),
    Transition("fade", 30, 45, colour=(0, 16, 255), solid=(33, 35)),
    Transition("wipe", 50, 55, direction="up-left"),
]
STARTS = [0, 10, 19, 34, 53]


@pytest.fixture(scope="module")
def analysis(tmp_path_factory):
    return analysis_with(write_video(tmp_path_factory.mktemp("lists") / "film.mpg", 60), TRANSITIONS)


@pytest.fixture
def load(analysis):
    return lambda text: mpegdc.load(io.BytesIO(text.encode() if isinstance(text, str) else text), video=analysis.source)


def starts(analysis):
    return [shot.start for shot in analysis.shots]


def without_line(text, number):
    return "".join(line for place, line in enumerate(text.splitlines(True), 1) if place != number)


def test_each_list_gives_back_all_that_it_holds(analysis, load):
    assert load(analysis.export("csv")) == replace(analysis, method="imported")
    assert load(analysis.export("shots-csv")).shots == analysis.shots
    assert load(analysis.export("shots-csv")).export("shots-csv") == analysis.export("shots-csv")
    assert load(analysis.export("scenedetect")).transitions == [Transition("cut", n - 1, n) for n in STARTS[1:]]


SAVED_BY = {
    "excel": lambda text: b"\xef\xbb\xbf" + text.replace("\n", "\r\n").encode() + b",,,\r\n",
    "german excel": lambda text: "sep=;\n" + text.replace(",", ";").replace(".", ","),
    "r": lambda text: re.sub(",(?=[,\n])", ",NA", text),
    "unicode text": lambda text: text.replace(",", "\t").encode("utf-16"),
    "title and capitals": lambda text: "Schnitte für Film 2\n\n".encode("cp1252") + text.upper().encode(),
    "quoted": lambda text: "".join('"' + line.replace(",", '","') + '"\r' for line in text.splitlines()),
    "sorted downwards": lambda text: "\n".join([text.splitlines()[0], *text.splitlines()[:0:-1], "Total,5,7"]),
    "with the timecode list": lambda text: "Timecode List:,00:00:00.400,00:00:00.760\n" + text,
}


@pytest.mark.parametrize("saver", SAVED_BY)
@pytest.mark.parametrize("format", ["csv", "shots-csv", "scenedetect"])
def test_a_list_loads_however_it_was_saved(format, saver, analysis, load):
    loaded = load(SAVED_BY[saver](analysis.export(format)))
    assert (starts(loaded), loaded.warnings) == (STARTS, [])


@pytest.mark.parametrize(("format", "line"), [("csv", 2), ("shots-csv", 3), ("scenedetect", 3)])
def test_deleting_a_row_joins_two_shots(format, line, analysis, load):
    loaded = load(without_line(analysis.export(format), line))
    assert starts(loaded) == [0, 19, 34, 53]
    assert loaded.transitions[0].kind == ("cut" if format == "scenedetect" else "dissolve")


@pytest.mark.parametrize(
    ("format", "row"),
    [
        ("csv", "Cut,4,5"),
        ("csv", ",,5"),
        ("csv", "cut,,,,,0.2"),
        ("shots-csv", ",5"),
        ("shots-csv", ",,,,0:00.2"),
        ("scenedetect", ",6"),
    ],
)
def test_a_new_row_needs_only_a_frame_or_a_time(format, row, analysis, load):
    assert starts(load(analysis.export(format) + row)) == [0, 5, *STARTS[1:]]


def test_what_is_overruled_is_a_warning(analysis, load):
    loaded = load(analysis.export("csv").replace("0.360000,0.400000", "0.200000,0.240000"))
    assert starts(loaded) == STARTS and "disagree (line 2)" in loaded.warnings[0]
    loaded = load(without_line(analysis.export("scenedetect"), 6))
    assert starts(loaded) == STARTS[:-1] and "ends at frame 53" in loaded.warnings[0]
    loaded = load(analysis.export("shots-csv").replace("\n3,19,", "\n3,25,"))
    assert loaded.transitions[1] == Transition("cut", 24, 25) and "begins with a cut" in "".join(loaded.warnings)


def test_a_table_of_shots_comes_back_from_pandas(analysis, load):
    loaded = load(pytest.importorskip("pandas").DataFrame(analysis.shots).to_csv())
    assert (starts(loaded), loaded.warnings) == (STARTS, [])


def test_other_ways_to_count(load):
    assert starts(load("Scene Number,Start Frame\n1,0\n2,10\n")) == [0, 10]
    assert starts(load("kind;pre;post\ncut;9,000;10,000\nignore;20,000;30,000\n")) == [0, 10]
    assert starts(load("kind,pre,post\n")) == [0]


def test_a_scene_list_of_soft_telecine_goes_by_its_times(fixtures):
    analysis = analysis_with(fixtures / "pulldown.m2v", [11, 20])
    scenes = io.BytesIO(analysis.export("scenedetect").encode())
    assert b"\n2,12," not in scenes.getvalue()
    assert starts(mpegdc.load(scenes, video=analysis.source)) == [0, 11, 20]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("kind,pre,post\ncut,9,12", r"line 2: .*pre \+ 1"),
        ("kind,pre,post\n\ncut,70,71", "line 3: .*from 0 to 59"),
        ("kind,pre,post\ncut,nine,10", "line 2: pre must be a frame number"),
        ("kind,pre,post\ncut,nine,ten", "line 2: pre must be a frame number"),
        ("kind,pre,post\nswish,9,10", "line 2: kind must be"),
        ("kind,pre,post\ndissolve,9,", "line 2: post is empty"),
        ("kind,pre,post\ncut,9,10\nwipe,5,15", "overlaps"),
        ("kind,pre,post\ndissolve,1,009,1,020", "line 2: more numbers than headings"),
        ("Scene Number,Start Frame\n1,1\n2,99", "line 3: the shot starts outside the video"),
        ("from,to\n0,2\n", "a list needs a header"),
    ],
)
def test_a_fault_is_named_with_its_line(text, cause, load):
    with pytest.raises(FormatError, match=cause):
        load(text)


def test_a_list_serves_the_commands(analysis, call, tmp_path):
    cuts = tmp_path / "cuts.csv"
    cuts.write_text(analysis.export("csv"))
    given = (cuts, "--video", analysis.source)
    assert call(*given, "-f", "edl") == (0, analysis.export("edl"), "")
    assert call(*given, "-f", "jsonl") == (0, analysis.export("jsonl"), "")
    assert call("thumbnails", *given, "-o", tmp_path / "out") == (0, "", "")
    assert [numbers_in(path) for path in sorted(tmp_path.glob("out/film-*"))] == [[5], [13], [26], [48], [57]]
    for words, cause in [
        ((cuts,), "needs its video"),
        (("split", cuts), "needs its video"),
        ((*given, "--sensitivity", 1), "cannot change"),
        ((*given, "-o", cuts), "this is an input"),
        ((analysis.source, "--video", analysis.source), "this is a video"),
    ]:
        status, _, message = call(*words)
        assert status == 2 and cause in message
    with pytest.raises(OptionError, match="video="):
        mpegdc.load(cuts)


def test_a_saved_result_can_be_linked_to_a_moved_video(analysis, tmp_path):
    analysis.save(tmp_path / "a.json")
    assert mpegdc.load(tmp_path / "a.json", video="moved.mpg") == replace(analysis, source="moved.mpg")
