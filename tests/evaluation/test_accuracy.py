"""The figures in which the manual states accuracy."""

import csv
import random
import runpy
from collections import Counter

import pytest

from mpegdc.evaluation import Label, read_labels
from mpegdc.evaluation.accuracy import Tally


def labels_of(rows):
    return [Label(*row) for row in rows]


def tally_of(labels, found, frames=1000):
    tally = Tally()
    tally.add(labels_of(labels), labels_of(found), frames, video="clip")
    return tally


@pytest.mark.parametrize(("pre", "recall"), [(93, 0), (94, 1), (106, 1), (107, 0)])
def test_a_cut_reaches_five_frames_each_way(pre, recall):
    assert tally_of([("cut", 100, 101)], [("cut", pre, pre + 1)]).figures()["recall"] == recall


def test_figures_of_a_worked_example():
    labels = [("cut", 10, 11), ("cut", 50, 51), ("dissolve", 100, 119), ("dissolve", 200, 260)]
    labels += [("wipe", 300, 320), ("wipe", 400, 420), ("ignore", 500, 600), ("fade", 980, 999)]
    found = [("cut", 10, 11), ("cut", 52, 53), ("fade", 110, 119), ("cut", 310, 311)]
    found += [("cut", 550, 551), ("cut", 700, 701), ("fade", 985, 999)]
    tally = tally_of(labels, found)
    assert tally.figures() == {
        "all_f1": round(8 / 11, 3),
        "cut_f1": round(4 / 6, 3),
        "grad_f1": 0.4,
        "precision": 0.8,
        "recall": round(4 / 6, 3),
        "cut_recall": 1,
        "dissolve_recall": 0.5,
        "fade_recall": 0,
        "wipe_recall": 0.5,
        "cut_exact": 0.5,
        "grad_iou": 0.5,
        "type_right": 0,
    }
    assert tally.recall(lambda label: label.pre >= 100) == 0.5
    assert tally.misses == [("clip", Label("dissolve", 200, 260)), ("clip", Label("wipe", 400, 420))]
    assert tally.false_alarms == [("clip", Label("cut", 700, 701))]


@pytest.fixture(scope="module")
def scorer(shared):
    """The independent scorer that comes with the labelled videos."""
    return runpy.run_path(str(shared / "score.py"))


def assert_same_figures(scorer, tally, counts):
    expected = scorer["figures"](counts)
    assert {name: tally.figures()[name] for name in expected} == expected


@pytest.mark.parametrize("peer", ["pyscenedetect", "scdet", "transnetv2"])
def test_equal_to_the_independent_scorer_on_other_detectors(shared, scorer, peer):
    folder = shared / "edited"
    tally, counts = Tally(), Counter()
    for row in csv.DictReader((folder / "manifest.tsv").read_text(encoding="utf-8").splitlines(), delimiter="\t"):
        truth, found, frames = folder / f"{row['id']}.csv", folder / "peers" / peer / f"{row['id']}.csv", row["frames"]
        tally.add(read_labels(truth), read_labels(found).transitions, int(frames))
        counts += scorer["count"](scorer["read"](truth), scorer["read"](found), int(frames))
    assert len(tally.hits) > 100
    assert_same_figures(scorer, tally, counts)


def test_equal_to_the_independent_scorer_on_crowded_spans(scorer):
    generator = random.Random(0)

    def rows(kinds):
        starts = [(generator.choice(kinds), generator.randrange(200)) for _ in range(10)]
        return [(kind, pre, pre + (1 if kind == "cut" else generator.randint(2, 25))) for kind, pre in starts]

    kinds = ["cut", "dissolve", "fade", "wipe"]
    for _ in range(200):
        labels, found = rows([*kinds, "other", "ignore"]), rows(kinds)
        assert_same_figures(scorer, tally_of(labels, found, 210), scorer["count"](labels, found, 210))
