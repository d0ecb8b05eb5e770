"""The figures in which accuracy is stated, pooled over the videos of a labelled folder.

    tally = Tally()
    for name, frames in read_manifest(folder).items():
        tally.add(read_spans(folder / f"{name}.csv"), found[name], frames)
    print(tally.figures())

A label and a detection pair up one to one, nearest ends first, if they share a frame. As in TRECVID, a transition of up
to five frames is short and counts as a cut, and a short label reaches five frames further each way.
"""

import csv
import sys
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from mpegdc.errors import FormatError, MissingFileError
from mpegdc.evaluation.files import read_labels
from mpegdc.files.spreadsheets import frame_number
from mpegdc.files.text_input import read_text

VIDEO_SUFFIXES = (".mpg", ".mpeg", ".m1v", ".m2v", ".ts", ".vob", ".mp4", ".mkv", ".mov", ".avi", ".webm")
SHORT_FRAMES = 5
BRIEF_DISSOLVE_FRAMES = 40


class Span(NamedTuple):
    """A label or a detection. Labels may also be of kind `other` (an unnamed effect) or `ignore` (not scored)."""

    kind: str
    pre: int
    post: int
    straight: bool = False

    @property
    def length(self) -> int:
        return self.post - self.pre - 1

    @property
    def short(self) -> bool:
        return self.length <= SHORT_FRAMES

    def shared_frames(self, other: "Span") -> int:
        """Both ends count; negative by the size of the gap if the two are apart."""
        return min(self.post, other.post) - max(self.pre, other.pre) + 1


def _read_columns(path: Path, headings: Sequence[str]) -> list[list[str]] | None:
    """The cells under `headings`, a list for each row that has any; None if no line holds all the headings."""
    lines = read_text(path).splitlines()
    for delimiter in "\t,;|":
        rows = ([cell.strip() for cell in row] for row in csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
        for row in rows:
            header = [cell.lower() for cell in row]
            if set(headings) <= set(header):
                columns = [header.index(heading) for heading in headings]
                body = (cells + [""] * len(header) for cells in rows if any(cells) and cells != row)
                return [[cells[column] for column in columns] for cells in body if not cells[0].startswith("#")]
    return None


def read_manifest(folder: Path) -> dict[str, int]:
    """The number of frames of each video, by name."""
    path = folder / "manifest.tsv"
    lengths = {}
    for name, cell in _read_columns(path, ("id", "frames")) or ():
        if (frames := frame_number(cell)) is None:
            raise FormatError(f"{path}: the frames of {name!r} are not a number: {cell!r}")
        lengths[name] = frames
    if not lengths:
        raise FormatError(f"{path}: no videos under the headings id and frames")
    return lengths


def find_video(folder: Path, name: str) -> Path:
    for suffix in VIDEO_SUFFIXES:
        if (path := folder / f"{name}{suffix}").is_file():
            return path
    raise MissingFileError(f"{folder}: there is no video named {name}")


def read_spans(path: Path) -> list[Span]:
    """A `kind,pre,post` file. A wipe is straight if a `style` column says so."""
    labels = read_labels(path)
    for warning in labels.warnings:
        print(warning, file=sys.stderr)
    styles = _read_columns(path, ("pre", "style")) or ()
    straight = {frame_number(pre) for pre, style in styles if style.lower() == "straight"}
    spans = [Span(label.kind, label.pre, label.post, label.pre in straight) for label in labels.transitions]
    return spans + [Span("ignore", first, last) for first, last in labels.ignored]


def pair_up(labels: Sequence[Span], found: Sequence[Span], *, within_class: bool = False) -> dict[int, int]:
    """For the index of each label that was found, the index of its detection."""
    options = sorted(
        (abs(label.pre - detection.pre) + abs(label.post - detection.post), label_index, found_index)
        for label_index, label in enumerate(labels)
        for found_index, detection in enumerate(found)
        if _reaches(label, detection) and not (within_class and label.short != detection.short)
    )
    partners: dict[int, int] = {}
    taken: set[int] = set()
    for _, label_index, found_index in options:
        if label_index not in partners and found_index not in taken:
            partners[label_index] = found_index
            taken.add(found_index)
    return partners


def _reaches(label: Span, detection: Span) -> bool:
    reach = SHORT_FRAMES if label.short else 0
    return detection.pre <= label.post + reach and detection.post >= label.pre - reach


def scored_spans(labels: Sequence[Span], found: Sequence[Span], frames: int) -> tuple[list[Span], list[Span]]:
    """Without the labels that are not scored, and the detections that only they explain.

    A gradual at either end of the video separates no two shots, so it is not scored.
    """
    scored: list[Span] = []
    unscored: list[Span] = []
    for label in labels:
        at_an_end = not label.short and (label.pre <= 0 or label.post >= frames - 1)
        (unscored if label.kind == "ignore" or at_an_end else scored).append(label)
    paired = {found[index] for index in pair_up(scored, found).values()}
    kept = [span for span in found if span in paired or all(span.shared_frames(label) <= 0 for label in unscored)]
    return scored, kept


@dataclass
class Share:
    """A running mean; 0 while it has no cases."""

    total: float = 0.0
    cases: int = 0

    def add(self, value: float) -> None:
        self.total += value
        self.cases += 1

    @property
    def mean(self) -> float:
        return self.total / self.cases if self.cases else 0.0


RECALLS = ("cut_recall", "dissolve_recall", "fade_recall", "wipe_recall", "dissolve40_recall", "straight_wipe_recall")
SHARES = ("precision", "recall", *RECALLS, "cut_exact", "grad_iou", "type_right")
FIGURES = ("all_f1", "cut_f1", "grad_f1", *SHARES)


@dataclass
class Tally:
    """Counts over videos. `misses` and `false_alarms` list (video, span), for working from the errors."""

    shares: dict[str, Share] = field(default_factory=lambda: {name: Share() for name in SHARES})
    spans: Counter[str] = field(default_factory=Counter)
    pairs: Counter[str] = field(default_factory=Counter)
    misses: list[tuple[str, Span]] = field(default_factory=list)
    false_alarms: list[tuple[str, Span]] = field(default_factory=list)

    def add(self, labels: Iterable[Span], found: Iterable[Span], frames: int, *, video: str = "") -> None:
        """Score one video. Plain `(kind, pre, post)` tuples do for spans."""
        labels, found = scored_spans([Span(*span) for span in labels], [Span(*span) for span in found], frames)
        for span in (*labels, *found):
            self.spans.update(("all", _class_of(span)))

        partners = pair_up(labels, found)
        self.pairs["all"] += len(partners)
        for index, label in enumerate(labels):
            for name in _recalls_of(label):
                self.shares[name].add(index in partners)
            if index in partners:
                self._compare(label, found[partners[index]])
            else:
                self.misses.append((video, label))
        taken = set(partners.values())
        for index, detection in enumerate(found):
            self.shares["precision"].add(index in taken)
            if index not in taken:
                self.false_alarms.append((video, detection))

        for label_index, found_index in pair_up(labels, found, within_class=True).items():
            label, detection = labels[label_index], found[found_index]
            self.pairs[_class_of(label)] += 1
            if not label.short:
                union = max(label.post, detection.post) - min(label.pre, detection.pre) + 1
                self.shares["grad_iou"].add(label.shared_frames(detection) / union)

    def _compare(self, label: Span, detection: Span) -> None:
        if label.kind == "cut":
            self.shares["cut_exact"].add((label.pre, label.post) == (detection.pre, detection.post))
        elif label.kind != "other" and not label.short:
            self.shares["type_right"].add(label.kind == detection.kind)

    def figures(self) -> dict[str, float]:
        """Each of `FIGURES`, to three places; 0 where there is nothing to measure it on."""
        values = {f"{name}_f1": 2 * self.pairs[name] / max(self.spans[name], 1) for name in ("all", "cut", "grad")}
        values |= {name: share.mean for name, share in self.shares.items()}
        return {name: round(value, 3) for name, value in values.items()}


def _class_of(span: Span) -> str:
    return "cut" if span.short else "grad"


def _recalls_of(label: Span) -> list[str]:
    names = ["recall"]
    if f"{label.kind}_recall" in RECALLS:
        names.append(f"{label.kind}_recall")
    if label.kind == "dissolve" and label.length <= BRIEF_DISSOLVE_FRAMES:
        names.append("dissolve40_recall")
    if label.kind == "wipe" and label.straight:
        names.append("straight_wipe_recall")
    return names
