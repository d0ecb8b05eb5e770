"""Shots, saved results and the formats that list transitions or frames."""

import csv
import io
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from analyses import analyses, analysis_with, cuts, seeded
from hypothesis import given

import mpegdc
from mpegdc import Flash, Transition
from mpegdc.errors import FormatError, LimitError, OptionError
from mpegdc.results import saved
from mpegdc.results.formats import FORMATS

# Written by the first release. Every later one must read it: never make it again.
SCHEMA_1 = Path(__file__).parents[1] / "data" / "schema1.json"


def reloaded(text, encoding="utf-8"):
    return mpegdc.load(io.BytesIO(text.encode(encoding)))


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def measures(frames):
    return {
        "picture_type": np.full(frames, "P"),
        "bits": np.arange(frames),
        "motion_activity": np.full(frames, np.nan),
        "spatial_complexity": np.full(frames, 2.5),
    }


@seeded
@given(analyses())
def test_shots_cover_every_frame_once(analysis):
    frames = range(analysis.start, analysis.end)
    assert [frame for shot in analysis.shots for frame in range(shot.start, shot.end)] == list(frames)
    assert all(shot.start <= shot.pure_start < shot.pure_end <= shot.end for shot in analysis.shots)
    pure = {frame for shot in analysis.shots for frame in range(shot.pure_start, shot.pure_end)}
    mixed = {frame for transition in analysis.transitions for frame in range(transition.pre + 1, transition.post)}
    assert pure == set(frames) - mixed


def test_shots_meet_in_the_middle_of_a_dissolve_and_in_the_dark_of_a_fade():
    transitions = [*cuts(10), Transition("dissolve", 20, 31), Transition("fade", 50, 90, solid=(54, 57))]
    assert [shot.start for shot in analysis_with(transitions).shots] == [0, 10, 26, 56]


@seeded
@given(analyses())
def test_exports_round_trip(analysis):
    again = reloaded(analysis.export("json"))
    assert again == analysis
    assert again.export("json") == analysis.export("json")
    expected = [(t.kind, t.pre, t.post, t.confidence) for t in analysis.transitions]
    for records in (rows(analysis.export("csv")), map(json.loads, analysis.export("jsonl").splitlines())):
        assert [(r["kind"], int(r["pre"]), int(r["post"]), float(r["confidence"])) for r in records] == expected


@seeded
@given(analyses())
def test_frames_has_a_row_for_each_frame_also_from_json(analysis):
    analysis = replace(analysis, per_frame=measures(analysis.frames))
    text = analysis.export("frames")
    assert reloaded(analysis.export("json")).export("frames") == text
    table = rows(text)
    assert [(int(row["frame"]), int(row["bits"])) for row in table] == [
        (analysis.start + n, n) for n in range(analysis.frames)
    ]
    assert {int(row["frame"]): row["kind"] for row in table if row["kind"]} == {
        frame: t.kind for t in analysis.transitions for frame in range(t.pre + 1, max(t.post, t.pre + 2))
    }


def test_frames_gives_mix_and_edge():
    transitions = [
        Transition("wipe", 0, 3, direction="left", mix=(0.25, 0.5)),
        Transition("dissolve", 3, 5),
        Transition("fade", 5, 10, solid=(7, 8)),
    ]
    table = rows(analysis_with(transitions, end=5000, per_frame=measures(5000)).export("frames"))
    assert [row["mix"] and float(row["mix"]) for row in table[:11]] == ["", 0.25, 0.5, "", 0.5, "", 0.5, 1, 1, 0.5, ""]
    assert [row["edge"] for row in table[:5]] == ["", "0.7500", "0.5000", "", ""]
    assert list(table[-1].values())[:7] == ["4999", "199.960000", "P", "4999", "", "2.5", "3"]


def test_the_first_schema_still_opens():
    analysis = mpegdc.load(SCHEMA_1)
    assert (analysis.source, analysis.start, analysis.frames, analysis.info.width) == ("café.mpg", 2, 18, 720)
    assert analysis.transitions == [
        Transition("cut", 3, 4, 0.99),
        Transition("dissolve", 5, 8, 0.8, mix=(0.3, 0.7)),
        Transition("fade", 9, 14, 0.9, colour=(255, 255, 255), solid=(11, 12)),
        Transition("wipe", 15, 17, 0.6, direction="down-left", mix=(0.5,)),
    ]
    assert analysis.flashes == [Flash(18, 18)]
    assert analysis.timeline.time(20) * 60000 == 50 * 1001
    assert analysis.per_frame["bits"][-1] == 17
    stored, written = json.loads(SCHEMA_1.read_text()), json.loads(analysis.export("json"))
    assert written["video"].pop("start_offset") == 0
    assert all(written[name] == value for name, value in stored.items() if name != "generator")


@pytest.mark.parametrize("format", FORMATS)
def test_every_format_works_from_a_saved_result(format):
    assert mpegdc.load(SCHEMA_1).export(format).endswith("\n")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_json_as_other_programs_save_it(encoding):
    document = json.loads(SCHEMA_1.read_text()) | {"frames": 18.0, "from a later release": 1}
    text = json.dumps(document, indent="\t", sort_keys=True, ensure_ascii=False).replace("\n", "\r\n")
    assert reloaded(text, encoding) == mpegdc.load(SCHEMA_1)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"schema": 1', '"schema": 2', "upgrade mpegdc"),
        ('"schema": 1,', "", 'no "schema"'),
        ('"frames": 18', '"frames": 19', "timeline has 20 frames"),
        ('"frames": 18', '"frames": 1000000000000', "at most 50,000,000 frames"),
        ('"pre": 5', '"pre": 3', r"transitions\[1\].pre must be a whole number from 4 to 18, not 3"),
        ('"post": 4', '"post": 5', r"transitions\[0\].post"),
        ('"wipe"', '"swipe"', "one of cut, dissolve, fade, wipe"),
        ("0.99", "NaN", "confidence must be a number from 0 to 1"),
        ('"1001/60000"', '"1e999999999"', "time_base must be a ratio"),
        ('"engine"', '"motor"', "engine is missing"),
        ('"warnings": [', '"warnings": ' + "[" * 100_000, "nested too deeply"),
        ('"start": 2,', '"start": 2', "not valid JSON at line 9"),
    ],
    ids=lambda value: value[:24],
)
def test_a_faulty_result_is_refused_by_place_and_cause(tmp_path, old, new, cause):
    path = tmp_path / "result.json"
    path.write_text(SCHEMA_1.read_text().replace(old, new, 1))
    with pytest.raises(FormatError, match=f"result.json: .*{cause}"):
        mpegdc.load(path)


def test_any_value_of_a_wrong_type_is_refused_or_harmless():
    def places(node):
        for key in node if isinstance(node, dict) else range(min(len(node), 4)):
            yield node, key
            if isinstance(node[key], dict | list):
                yield from places(node[key])

    document, refusals = json.loads(SCHEMA_1.read_text()), 0
    for node, key in places(document):
        original = node[key]
        for node[key] in (None, -1, 1e400, 10**30, "x", [], [[]], {}, True):
            try:
                assert saved.from_document(document).export("table")
            except FormatError:
                refusals += 1
        node[key] = original
    assert refusals > 500


def test_load_refuses_what_is_missing_too_large_or_a_video(tmp_path, fixtures, monkeypatch):
    with pytest.raises(FileNotFoundError, match="no such file"):
        mpegdc.load(tmp_path / "absent.json")
    with pytest.raises(FormatError, match="not a saved result"):
        mpegdc.load(fixtures / "demo.mpg")
    monkeypatch.setattr(saved, "MAX_RESULT_BYTES", 100)
    with pytest.raises(LimitError):
        mpegdc.load(SCHEMA_1)


def test_save_writes_what_load_reads_but_not_over_the_video(tmp_path):
    video = tmp_path / "clip.mpg"
    video.write_bytes(b"video")
    analysis = analysis_with(cuts(5), source=str(video))
    analysis.save(tmp_path / "clip.json")
    assert mpegdc.load(tmp_path / "clip.json") == analysis
    with pytest.raises(OptionError, match="input"):
        analysis.save(video)


def test_the_table():
    assert mpegdc.load(SCHEMA_1).export("table").splitlines() == [
        "café.mpg: mpeg2video 720x480, 29.97 fps, frames 2 to 19, 00:00:00.751",
        "",
        "time             kind      pre  post  confidence  details",
        "00:00:00.166833  cut         3     4        0.99",
        "00:00:00.250255  dissolve    5     8        0.80  2 frames",
        "00:00:00.417088  fade        9    14        0.90  4 frames, #ffffff, solid 11-12",
        "00:00:00.667333  wipe       15    17        0.60  1 frame, moving down-left",
        "",
        "5 shots: 1 cut, 1 dissolve, 1 fade, 1 wipe; 1 flash",
    ]


def test_an_effect_is_in_every_list_of_transitions():
    analysis = analysis_with([Transition("cut", 9, 10, effect="light-leak"), *cuts(20)])
    assert [list(row.items())[-1] for row in rows(analysis.export("csv"))] == [("effect", "light-leak"), ("effect", "")]
    assert [json.loads(line).get("effect") for line in analysis.export("jsonl").splitlines()] == ["light-leak", None]
    assert analysis.export("table").splitlines()[3].endswith("1.00  light-leak")


def test_words_may_be_typed_with_capitals_and_spaces():
    document = json.loads(analysis_with().export("json"))
    document["transitions"] = [
        {"kind": "CUT", "pre": 1, "post": 2, "effect": ""},
        {"kind": " Wipe", "pre": 5, "post": 9, "direction": "Up Left", "effect": "Light leak"},
    ]
    expected = [*cuts(2), Transition("wipe", 5, 9, direction="up-left", effect="light-leak")]
    assert reloaded(json.dumps(document)).transitions == expected
    document["transitions"][0]["effect"] = "=1,2"
    with pytest.raises(FormatError, match=r"transitions\[0\].effect must be a short name"):
        reloaded(json.dumps(document))


def test_lost_frames_are_saved():
    lost = [range(3, 4), range(50, 84)]
    assert reloaded(analysis_with(lost=lost).export("json")).lost == lost
