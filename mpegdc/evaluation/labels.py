"""A video's transitions as a file lists them, and the repair of entries that make no sense."""

import heapq
from collections.abc import Iterable
from dataclasses import dataclass

from mpegdc.errors import FormatError, LimitError
from mpegdc.files.spreadsheets import THREE_ZEROS, frame_number, plain_words
from mpegdc.limits import MAX_OVERLAPPING_LABELS

_KINDS = {
    "cut": ("cut", "hard cut", "hard", "abrupt"),
    "dissolve": ("dissolve", "dis", "cross dissolve", "crossfade", "cross fade"),
    "fade": ("fade", "foi", "fade in", "fade out"),
    "wipe": ("wipe",),
    "other": ("other", "oth", "gradual", "grad"),
    "ignore": ("ignore",),
}
KIND_BY_SPELLING = {spelling: kind for kind, spellings in _KINDS.items() for spelling in spellings}

# Ends in the wrong order that lie further apart than any transition lasts are a mistyped number.
_LONGEST_SWAPPED = 300
_MOST_WARNINGS = 20


class NotLabelsError(FormatError):
    """A file is of another kind altogether, as a folder of labels may also hold."""


@dataclass(frozen=True)
class Label:
    """A listed transition. `kind` is one of `Transition`'s, or "other" for a gradual of no named kind."""

    kind: str
    pre: int
    post: int


@dataclass(frozen=True)
class Labels:
    """The transitions of one video, as a reference or a detector gives them.

    Attributes:
        transitions: In order of time.
        ignored: First and last frames of the stretches that are not scored.
        video: The video's name, if the file gives it.
        frames: The video's length, if the file gives it.
        warnings: What was wrong in the file, and what was done about it.
    """

    transitions: tuple[Label, ...]
    ignored: tuple[tuple[int, int], ...] = ()
    video: str | None = None
    frames: int | None = None
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Entry:
    """A transition as it is spelled in a file, at a `place` such as "line 7"."""

    place: str
    kind: str
    pre: str
    post: str


def build_labels(file: str, entries: Iterable[Entry], *, video: str | None = None, frames: int | None = None) -> Labels:
    """Repair what can be repaired and leave out the rest, with a warning for each."""
    faults: list[str] = []
    placed: list[tuple[Label, str]] = []
    ignored = []
    for entry in entries:
        label = _repair(_parse(file, entry, faults), entry.place, faults)
        if label and label.kind == "ignore":
            ignored.append((label.pre, label.post))
        elif label:
            placed.append((label, entry.place))
            if frames is not None and label.post > frames:
                faults.append(f"{entry.place}: frame {label.post} is past the video's {frames} frames; scored as it is")
    placed.sort(key=lambda item: (item[0].pre, item[0].post))
    faults += _overlaps(file, placed)
    if len(faults) > _MOST_WARNINGS:
        faults[_MOST_WARNINGS:] = [f"{len(faults) - _MOST_WARNINGS} more faults"]
    transitions = tuple(label for label, _ in placed)
    return Labels(transitions, tuple(sorted(ignored)), video, frames, tuple(f"{file}: {fault}" for fault in faults))


def _parse(file: str, entry: Entry, faults: list[str]) -> Label:
    # One end at 12.000 is twelve thousand. With both ends so, these are decimals: no transition lasts 1,000 frames.
    decimals = [match[1] for match in map(THREE_ZEROS.fullmatch, (entry.pre, entry.post)) if match]
    pre, post = map(frame_number, decimals if len(decimals) == 2 else (entry.pre, entry.post))
    if pre is None or post is None:
        name, text = ("pre", entry.pre) if pre is None else ("post", entry.post)
        raise FormatError(f"{file}: {entry.place}: {name} must be a frame number, not {text[:40]!r}")
    kind = KIND_BY_SPELLING.get(plain_words(entry.kind))
    if kind is None:
        faults.append(f"{entry.place}: unknown kind {entry.kind[:40]!r}; scored as a gradual of its length")
    return Label(kind or "other", pre, post)


def _repair(label: Label, place: str, faults: list[str]) -> Label | None:
    pre, post = label.pre, label.post
    # A fade-in from the very first frame has no frame before it, which some lists write as -1.
    if min(pre, post) < -1 or pre - post > _LONGEST_SWAPPED:
        faults.append(f"{place}: nothing runs from frame {pre} to {post}; left out")
        return None
    if post < pre:
        faults.append(f"{place}: post {post} is before pre {pre}; swapped")
        pre, post = post, pre
    elif post == pre and label.kind != "ignore":
        post += 1
        faults.append(f"{place}: pre and post are both {pre}; read as {pre} to {post}")
    if label.kind == "cut" and post > pre + 1:
        faults.append(f"{place}: a cut spans frames {pre} to {post}; scored as a cut")
    return Label(label.kind, pre, post)


def _overlaps(file: str, placed: list[tuple[Label, str]]) -> list[str]:
    faults = []
    unfinished: list[tuple[int, str]] = []
    for label, place in placed:
        while unfinished and unfinished[0][0] <= label.pre:
            heapq.heappop(unfinished)
        if unfinished:
            faults.append(f"{place}: frames {label.pre} to {label.post} overlap {unfinished[0][1]}; both are scored")
        heapq.heappush(unfinished, (label.post, place))
        if len(unfinished) > MAX_OVERLAPPING_LABELS:
            raise LimitError(f"{file}: {place}: more than {MAX_OVERLAPPING_LABELS} entries overlap at one frame")
    return faults
