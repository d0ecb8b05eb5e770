"""The queue of doubts, and the saved fields that it rests on."""

import json
from dataclasses import replace
from io import BytesIO

import pytest
from numbered_video import made_analysis, write_video

import mpegdc
from mpegdc.results.doubts import queue_of_doubts
from mpegdc.results.findings import Finding
from mpegdc.results.transitions import Flash, Transition


def cut(post, confidence):
    return Transition("cut", post - 1, post, confidence)


ANALYSIS = made_analysis(
    200,
    [cut(10, 0.99), cut(20, 0.7), Transition("dissolve", 30, 40, 0.55), cut(152, 1)],
    near_misses=[cut(35, 0.4), cut(41, 0.2), cut(60, 0.49), cut(70, 0.05)],
    flashes=[Flash(0, 1), Flash(10, 10), Flash(60, 61), Flash(90, 92)],
    damage=[range(150, 161), range(199, 200)],
)


def queue(analysis):
    found = queue_of_doubts(analysis, doubtful_below=0.9, near_miss_above=0.1)
    return [(each.subject, each.pre, each.post, each.verdict) for each in found]


def test_the_likeliest_errors_come_first_and_each_place_once():
    assert queue(ANALYSIS) == [
        ("near-miss", 59, 60, None),
        ("transition", 30, 40, None),
        ("transition", 19, 20, None),
        ("near-miss", 40, 41, None),
        ("damage", 149, 161, None),
        ("damage", 198, 199, None),
        ("flash", 0, 2, None),
        ("flash", 89, 93, None),
    ]


def test_what_was_judged_keeps_its_place_and_is_saved():
    decisions = [
        Finding.of(cut(20, 0.7), verdict="accepted"),
        Finding.of(Transition("dissolve", 30, 40, 0.55), verdict="rejected"),
        Finding.of(cut(60, 0.49), "near-miss", "accepted"),
        Finding("flash", 89, 93, verdict="rejected"),
        Finding.of(cut(120, 0.6), verdict="accepted"),  # Since deleted by hand.
    ]
    judged = replace(ANALYSIS, transitions=[cut(10, 0.99), cut(20, 1), cut(60, 1)], decisions=decisions)
    assert [each[:3] for each in queue(judged)] == [each[:3] for each in queue(ANALYSIS)]
    assert [each[3] for each in queue(judged)] == ["accepted", "rejected", "accepted", *[None] * 4, "rejected"]
    assert mpegdc.load(BytesIO(judged.export("json").encode())) == judged


@pytest.mark.parametrize(
    ("field", "record", "place"),
    [
        ("near_misses", {"kind": "cut", "pre": 199, "post": 200}, r"near_misses\[0\].pre"),
        ("decisions", {"verdict": "maybe", "subject": "flash", "pre": 1, "post": 3}, r"decisions\[0\].verdict"),
        ("decisions", {"verdict": "accepted", "subject": "flash", "pre": 1, "post": 3}, r"decisions\[0\].kind"),
    ],
)
def test_a_wrong_record_is_named(field, record, place):
    document = json.loads(ANALYSIS.export("json")) | {field: [record]}
    with pytest.raises(mpegdc.Error, match=place):
        mpegdc.load(BytesIO(json.dumps(document).encode()))


def test_what_a_low_sensitivity_drops_becomes_a_near_miss(fixtures, monkeypatch):
    usual = mpegdc.detect(fixtures / "demo.mpg", start=20, end=200)
    # Nothing is sure enough at this sensitivity.
    monkeypatch.setattr("mpegdc.detectors.auto.detector.least_confidence", lambda level: 2 if level == 0 else 0.02)
    strict = mpegdc.detect(fixtures / "demo.mpg", start=20, end=200, sensitivity=0)
    assert strict.transitions == []
    likely = [miss for miss in strict.near_misses if miss.confidence >= 0.5]
    assert [miss.kind for miss in likely] == ["cut", "dissolve", "cut"]
    assert likely[0] == usual.transitions[0]


def test_the_damage_that_a_reader_reports_is_queued(tmp_path):
    video = write_video(tmp_path / "film.m2v", 60)
    data = bytearray(video.read_bytes())
    data[len(data) // 2 : len(data) // 2 + 300] = b"\xff" * 300
    video.write_bytes(data)
    [damage] = [each for each in queue_of_doubts(mpegdc.detect(video)) if each.subject == "damage"]
    assert 15 < damage.pre < 40
