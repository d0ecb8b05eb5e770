"""The figures in which the manual states accuracy, pooled over videos.

    tally = Tally()
    tally.add(read_labels("news.csv"), analysis.transitions, analysis.frames)
    print(tally.figures())

Transitions are classed, and cuts are widened, as by TRECVID's rules in `matching`. Three things differ: a gradual also
occupies its `pre` and `post` frames, the nearest ends pair up first, and a gradual at either end is not scored.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any

from mpegdc.evaluation.labels import Label, Labels
from mpegdc.evaluation.matching import CUT_TOLERANCE, LONGEST_SHORT_GRADUAL, Found, Span, shared_frames
from mpegdc.evaluation.scores import Counts

_GRADUAL_KINDS = ("dissolve", "fade", "wipe")


def pair_up(labels: Sequence[Span], found: Sequence[Span], *, within_class: bool = False) -> dict[int, int]:
    """For the index of each label that was found, the index of its detection."""
    options = []
    for label_index, label in enumerate(labels):
        reach = _frames(label, CUT_TOLERANCE if _is_short(label) else 0)
        for found_index, detection in enumerate(found):
            if within_class and _is_short(label) != _is_short(detection):
                continue
            if shared_frames(reach, _frames(detection)):
                distance = abs(label.pre - detection.pre) + abs(label.post - detection.post)
                options.append((distance, label_index, found_index))
    partners: dict[int, int] = {}
    taken: set[int] = set()
    for _, label_index, found_index in sorted(options):
        if label_index not in partners and found_index not in taken:
            partners[label_index] = found_index
            taken.add(found_index)
    return partners


def scored_spans(labels: Iterable[Found], found: Sequence[Found], frames: int) -> tuple[list[Found], list[Found]]:
    """The labels that are scored, and the detections without those that only the other labels explain."""
    scored: list[Found] = []
    unscored: list[range] = []
    for label in labels:
        separates_no_shots = not _is_short(label) and (label.pre <= 0 or label.post >= frames - 1)
        if label.kind == "ignore" or separates_no_shots:
            unscored.append(_frames(label))
        else:
            scored.append(label)
    paired = [found[index] for index in pair_up(scored, found).values()]
    kept = [
        detection
        for detection in found
        if detection in paired or not any(shared_frames(_frames(detection), stretch) for stretch in unscored)
    ]
    return scored, kept


@dataclass
class Tally:
    """What was right and wrong in the videos added so far. Spans are kept as they were given.

    Attributes:
        hits: Pairs of a label and its detection, of any class.
        class_hits: The same when cuts may answer only cuts, and graduals only graduals.
        misses: Each with the name of its video.
        false_alarms: Likewise.
    """

    hits: list[tuple[Any, Any]] = field(default_factory=list)
    class_hits: list[tuple[Any, Any]] = field(default_factory=list)
    misses: list[tuple[str, Any]] = field(default_factory=list)
    false_alarms: list[tuple[str, Any]] = field(default_factory=list)

    def add(self, reference: Labels | Iterable[Span], found: Iterable[Span], frames: int, *, video: str = "") -> None:
        """Score one video. In a plain list of labels, the kind "ignore" marks a stretch that is not scored."""
        if isinstance(reference, Labels):
            reference = [*reference.transitions, *(Label("ignore", first, last) for first, last in reference.ignored)]
        labels, detections = scored_spans(reference, list(found), frames)
        partners = pair_up(labels, detections)
        class_partners = pair_up(labels, detections, within_class=True)
        taken = set(partners.values())
        self.hits += [(labels[label], detections[partner]) for label, partner in partners.items()]
        self.class_hits += [(labels[label], detections[partner]) for label, partner in class_partners.items()]
        self.misses += [(video, label) for index, label in enumerate(labels) if index not in partners]
        self.false_alarms += [(video, span) for index, span in enumerate(detections) if index not in taken]

    def recall(self, where: Callable[[Any], bool]) -> float:
        """The share of the labels chosen by `where` that were found, to three places."""
        hits = sum(where(label) for label, _ in self.hits)
        misses = sum(where(label) for _, label in self.misses)
        return _rounded(Counts(hits, misses).recall)

    def figures(self) -> dict[str, float]:
        """Each of `FIGURES`, to three places; 0 where there is nothing to measure it on."""
        any_class = Counts(len(self.hits), len(self.misses), len(self.false_alarms))
        cuts = [(label, found) for label, found in self.hits if label.kind == "cut"]
        graduals = [(label, found) for label, found in self.class_hits if not _is_short(label)]
        named = [(label, found) for label, found in self.hits if label.kind in _GRADUAL_KINDS and not _is_short(label)]
        return {
            "all_f1": _rounded(any_class.f1),
            "cut_f1": _rounded(self._class_counts(short=True).f1),
            "grad_f1": _rounded(self._class_counts(short=False).f1),
            "precision": _rounded(any_class.precision),
            "recall": _rounded(any_class.recall),
            **{f"{kind}_recall": self._kind_recall(kind) for kind in ("cut", *_GRADUAL_KINDS)},
            "cut_exact": _mean([_frames(label) == _frames(found) for label, found in cuts]),
            "grad_iou": _mean([_intersection_over_union(label, found) for label, found in graduals]),
            "type_right": _mean([label.kind == found.kind for label, found in named]),
        }

    def _kind_recall(self, kind: str) -> float:
        return self.recall(lambda label: label.kind == kind)

    def _class_counts(self, *, short: bool) -> Counts:
        labels = [label for label, _ in self.hits] + [label for _, label in self.misses]
        detections = [found for _, found in self.hits] + [found for _, found in self.false_alarms]
        hits = sum(_is_short(label) == short for label, _ in self.class_hits)
        misses = sum(_is_short(label) == short for label in labels) - hits
        false_alarms = sum(_is_short(found) == short for found in detections) - hits
        return Counts(hits, misses, false_alarms)


def _is_short(span: Span) -> bool:
    return span.post - span.pre - 1 <= LONGEST_SHORT_GRADUAL


def _frames(span: Span, margin: int = 0) -> range:
    return range(span.pre - margin, span.post + 1 + margin)


def _intersection_over_union(label: Span, found: Span) -> float:
    shared = shared_frames(_frames(label), _frames(found))
    return shared / (len(_frames(label)) + len(_frames(found)) - shared)


def _mean(values: Sequence[float]) -> float:
    return _rounded(fmean(values) if values else None)


def _rounded(value: float | None) -> float:
    return round(value or 0.0, 3)


FIGURES = tuple(Tally().figures())
