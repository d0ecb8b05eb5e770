"""TRECVID's rules, one by one, and the fast matcher against the rules as they are stated."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mpegdc.evaluation import Label, Labels, match, score
from mpegdc.evaluation.scores import Counts


def cut(pre):
    return Label("cut", pre, pre + 1)


def gradual(pre, post):
    return Label("dissolve", pre, post)


@pytest.mark.parametrize(
    ("reference", "found", "is_hit"),
    [
        (cut(100), cut(106), True),
        (cut(100), cut(107), False),
        (cut(100), cut(94), True),
        (cut(100), cut(93), False),
        (cut(100), gradual(98, 104), True),
        (cut(100), gradual(98, 105), False),
        (gradual(98, 104), cut(108), True),
        (gradual(98, 105), cut(100), False),
        (gradual(100, 120), Label("wipe", 118, 140), True),
        (gradual(100, 120), gradual(119, 140), False),
        (Label("cut", 100, 120), cut(110), True),
    ],
)
def test_what_is_a_hit(reference, found, is_hit):
    assert bool(match(Labels((reference,)), [found]).hits) == is_hit


def test_the_earlier_reference_chooses_first_and_takes_the_largest_overlap():
    first, second, short, long = gradual(100, 130), gradual(130, 190), gradual(96, 108), gradual(110, 190)
    matching = match(Labels((first, second)), [long, short])
    assert (matching.hits, matching.misses, matching.false_alarms) == (((first, long),), (second,), (short,))


def test_of_equal_overlaps_the_more_precise_wins():
    reference, loose, tight = gradual(100, 140), gradual(50, 111), gradual(120, 131)
    assert match(Labels((reference,)), [loose, tight]).hits == ((reference, tight),)


def test_in_a_burst_the_error_is_listed_where_it_is():
    burst = (cut(100), cut(103), cut(106))
    assert match(Labels(burst), burst[1:]).misses == (cut(100),)
    assert match(Labels(burst[1:]), burst).false_alarms == (cut(100),)


def test_ignored_stretches_excuse_only_what_answers_no_reference():
    reference = Labels((cut(48), gradual(200, 230)), ignored=((50, 80), (60, 62), (225, 240)))
    matching = match(reference, [cut(50), cut(80), cut(81), cut(226)])
    assert matching.hits == ((cut(48), cut(50)),)
    assert (matching.ignored, matching.false_alarms) == ((cut(80),), (cut(81), cut(226)))


def test_measures():
    reference = Labels((cut(10), cut(50), gradual(100, 121), gradual(200, 230)))
    result = score(reference, [cut(10), gradual(110, 126), cut(215), cut(300)])
    assert (result.cuts, result.graduals) == (Counts(1, 1, 2), Counts(1, 1, 0))
    assert (result.cuts.recall, result.cuts.precision, result.cuts.f1) == (1 / 2, 1 / 3, 2 / 5)
    assert (result.all, result.any_class) == (Counts(2, 2, 2), Counts(3, 1, 1))
    assert (result.gradual_frames.recall, result.gradual_frames.precision) == (10 / 20, 10 / 15)


def test_a_video_without_cuts_has_no_recall():
    assert score(Labels(()), [cut(5)]).cuts.recall is None
    assert score(Labels(()), []).all.f1 is None


def hits_by_the_book(reference, found):
    def frames(label, widening):
        if label.post - label.pre <= 6:
            return {("cut", frame) for frame in range(label.pre - widening, label.post + widening + 1)}
        return {("gradual", frame) for frame in range(label.pre + 1, label.post)}

    free, hits = [frames(label, 0) for label in found], []
    for wanted in (frames(label, 5) for label in reference):
        best = max(free, key=lambda given: (len(given & wanted), len(given & wanted) / len(given)), default=set())
        if best & wanted:
            free.remove(best)
            hits.append(best & wanted)
    shared = [len(hit) for hit in hits if min(hit)[0] == "gradual"]
    return len(hits) - len(shared), len(shared), sum(shared)


spans = st.lists(st.tuples(st.integers(0, 80), st.sampled_from([1, 1, 1, 3, 6, 7, 12, 40])), max_size=12).map(
    lambda pairs: tuple(gradual(pre, pre + length) for pre, length in sorted(pairs))
)


@settings(derandomize=True, deadline=None, max_examples=300)
@given(spans, spans)
def test_the_sweep_equals_the_rules_as_stated(reference, found):
    result = score(Labels(reference), found)
    assert (result.cuts.hits, result.graduals.hits, result.gradual_frames.hits) == hits_by_the_book(reference, found)
    assert (result.all.reference, result.all.found) == (len(reference), len(found))
