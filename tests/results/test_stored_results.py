"""Results that 0.1.0 stored, beside what it exported from them. Never make these files again."""

import json
from pathlib import Path

import pytest

import mpegdc

STORED = Path(__file__).parents[1] / "stored" / "result_version_1"
NAMES = ["demo", "part", "interlaced", "pulldown"]


@pytest.mark.parametrize("name", NAMES)
def test_a_stored_result_is_saved_again_whole(name):
    stored = json.loads((STORED / f"{name}.json").read_text())
    written = json.loads(mpegdc.load(STORED / f"{name}.json").export("json"))
    assert written["video"].pop("start_offset") == 0
    assert written | {"generator": stored["generator"]} == stored


@pytest.mark.parametrize("name", NAMES)
def test_a_stored_result_exports_as_before(name):
    analysis = mpegdc.load(STORED / f"{name}.json")
    before = json.loads((STORED / f"{name}.exports.json").read_text())
    header, *rows = before["csv"].splitlines()
    before["csv"] = "".join([f"{header},effect\n", *(f"{row},\n" for row in rows)])
    if name == "pulldown":  # Two faults of 0.1.0: a time rounded to milliseconds, and a scene that loaded too early.
        before["table"] = before["table"].replace("time  ", "time     ").replace("00.834 ", "00.834166 ")
        del before["scenedetect"]
        assert "2,26,00:00:00.834,0.834,45," in analysis.export("scenedetect")
    assert {format: analysis.export(format) for format in before} == before


def test_an_older_result_has_its_damage_only_in_its_warnings(tmp_path):
    stored = json.loads((STORED / "demo.json").read_text())
    stored["warnings"] = ["damage in frames 150-160 (4 of them)", "damage in frame 199", "damage in frame 900", "other"]
    (tmp_path / "damaged.json").write_text(json.dumps(stored))
    assert mpegdc.load(tmp_path / "damaged.json").damage == [range(150, 161), range(199, 200)]
