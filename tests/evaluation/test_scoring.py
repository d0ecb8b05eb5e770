import random
import runpy
from collections import Counter

import pytest

from mpegdc.errors import FormatError
from training.scoring import Span, Tally, read_manifest, read_spans


def tally_of(labels, found, frames=1000):
    tally = Tally()
    tally.add(labels, found, frames, video="clip")
    return tally


@pytest.mark.parametrize(("pre", "recall"), [(93, 0), (94, 1), (106, 1), (107, 0)])
def test_a_cut_reaches_five_frames_each_way(pre, recall):
    assert tally_of([("cut", 100, 101)], [("cut", pre, pre + 1)]).figures()["recall"] == recall


def test_figures_of_a_worked_example():
    labels = [("cut", 10, 11), ("cut", 50, 51), ("dissolve", 100, 119), ("dissolve", 200, 260)]
    labels += [("wipe", 300, 320, True), ("wipe", 400, 420), ("ignore", 500, 600), ("fade", 980, 999)]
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
        "dissolve40_recall": 1,
        "straight_wipe_recall": 1,
        "cut_exact": 0.5,
        "grad_iou": 0.5,
        "type_right": 0,
    }
    assert tally.misses == [("clip", Span("dissolve", 200, 260)), ("clip", Span("wipe", 400, 420))]
    assert tally.false_alarms == [("clip", Span("cut", 700, 701))]


@pytest.mark.parametrize(("encoding", "delimiter"), [("utf-8", ","), ("utf-16", "\t"), ("utf-8-sig", ";")])
def test_folders_as_spreadsheets_save_them(tmp_path, encoding, delimiter):
    labels = "Labels\nKind,Pre,Post,Style\nwipe,5,20,Straight\n\nwipe,30,50,iris\nignore,60,70\n"
    for name, text in {"a.csv": labels, "manifest.tsv": "ID,Frames\n\na, 100\n"}.items():
        (tmp_path / name).write_text(text.replace(",", delimiter), encoding, newline="\r\n")
    assert read_manifest(tmp_path) == {"a": 100}
    assert read_spans(tmp_path / "a.csv") == [Span("wipe", 5, 20, True), Span("wipe", 30, 50), Span("ignore", 60, 70)]


@pytest.mark.parametrize("text", ["", "name\tlength\na\t5\n", "id\tframes\na\tmany\n"])
def test_a_bad_manifest_is_named(tmp_path, text):
    (tmp_path / "manifest.tsv").write_text(text)
    with pytest.raises(FormatError, match="manifest"):
        read_manifest(tmp_path)


@pytest.fixture(scope="module")
def reference(shared):
    return runpy.run_path(str(shared / "score.py"))


def assert_same_figures(reference, videos):
    tally, counts = Tally(), Counter()
    for labels, found, frames in videos:
        tally.add(labels, found, frames)
        counts += reference["count"]([span[:3] for span in labels], [span[:3] for span in found], frames)
    expected = reference["figures"](counts)
    assert {name: tally.figures()[name] for name in expected} == expected


@pytest.mark.parametrize("peer", ["pyscenedetect", "scdet", "transnetv2"])
def test_equal_to_the_reference_scorer_on_other_detectors(shared, reference, peer):
    folder = shared / "edited"
    videos = [
        (read_spans(folder / f"{name}.csv"), read_spans(folder / "peers" / peer / f"{name}.csv"), frames)
        for name, frames in read_manifest(folder).items()
    ]
    assert_same_figures(reference, videos)


def test_equal_to_the_reference_scorer_on_crowded_spans(reference):
    generator = random.Random(0)

    def spans(kinds):
        starts = [(generator.choice(kinds), generator.randrange(200)) for _ in range(10)]
        return [(kind, pre, pre + (1 if kind == "cut" else generator.randint(2, 25))) for kind, pre in starts]

    kinds = ["cut", "dissolve", "fade", "wipe"]
    for _ in range(200):
        assert_same_figures(reference, [(spans([*kinds, "other", "ignore"]), spans(kinds), 210)])
