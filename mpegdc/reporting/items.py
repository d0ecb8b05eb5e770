"""The rows of the report's list, and the pictures of their filmstrips and of the storyboard."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from mpegdc.evaluation import Labels, Matching, match
from mpegdc.footage.frames import Footage
from mpegdc.footage.stills import Stills
from mpegdc.reporting.packing import base64, jpeg_within
from mpegdc.results.analysis import Analysis
from mpegdc.results.doubts import judged_transitions, queue_of_doubts
from mpegdc.results.findings import Finding
from mpegdc.results.transitions import Transition

_MOST_PICTURES = 8000
_PICTURES_BYTES = 10_000_000
# Pictures are shown 78 pixels high; where there are few, they are sharp on dense screens too.
_FEW_PICTURES = 1500
_SHARP_SIZE, _PLAIN_SIZE = (312, 156), (144, 72)


@dataclass(frozen=True)
class Item:
    """A finding as the pages show it, or a transition that was missed.

    Attributes:
        kind: That of its transition; or "flash" or "damage", which like a miss have no confidence.
        verdict: How it compares with the labels.
        frames: Those of its filmstrip.
        separates: Whether it is among the result's transitions.
        doubt: Its place in the queue of doubts.
        decision: What a review made of it.
    """

    kind: str
    pre: int
    post: int
    confidence: float | None = None
    verdict: str | None = None
    direction: str | None = None
    colour: tuple[int, int, int] | None = None
    effect: str | None = None
    frames: tuple[int, ...] = ()
    subject: str = "transition"
    separates: bool = False
    doubt: int | None = None
    decision: str | None = None


def item_of(finding: Finding, doubt: int | None) -> Item:
    details: dict[str, Any] = {}
    if found := finding.transition:
        details = {"direction": found.direction, "colour": found.colour, "effect": found.effect}
    return Item(
        found.kind if found else finding.subject,
        finding.pre,
        finding.post,
        round(found.confidence, 3) if found else None,
        subject=finding.subject,
        separates=finding.separates_shots,
        doubt=doubt,
        decision=finding.verdict,
        **details,
    )


def judge(analysis: Analysis, labels: Labels) -> Matching[Transition]:
    """Labels outside the frames that were analysed are no misses."""
    inside = (label for label in labels.transitions if label.post > analysis.start and label.pre < analysis.end - 1)
    return match(replace(labels, transitions=tuple(inside)), analysis.transitions)


def list_items(analysis: Analysis, matching: Matching[Transition] | None) -> list[Item]:
    verdicts: dict[Transition, str] = {}
    items = []
    if matching:
        verdicts = {found: "hit" for _, found in matching.hits} | dict.fromkeys(matching.false_alarms, "false alarm")
        verdicts |= dict.fromkeys(matching.ignored, "not scored")
        for label in matching.misses:
            items.append(
                Item(label.kind, max(label.pre, analysis.start), min(label.post, analysis.end - 1), None, "miss")
            )
    queue = queue_of_doubts(analysis)
    ranks = {doubt.key: rank for rank, doubt in enumerate(queue)}
    for found, finding in zip(analysis.transitions, judged_transitions(analysis), strict=True):
        items.append(replace(item_of(finding, ranks.get(finding.key)), verdict=verdicts.get(found)))
    items += [item_of(doubt, ranks[doubt.key]) for doubt in queue if not (doubt.separates_shots or doubt.verdict)]
    return sorted(_with_filmstrips(items, range(analysis.start, analysis.end)), key=lambda item: (item.pre, item.post))


def _with_filmstrips(items: Sequence[Item], frames: range) -> Iterable[Item]:
    """Shorter strips where there are many. Past the limit, errors and then the most doubtful come first."""
    brief = 5 * len(items) > _MOST_PICTURES
    room = _MOST_PICTURES
    for item in sorted(items, key=_need_of_pictures):
        length = item.post - item.pre
        if length == 1:
            strip = {item.pre, item.post} if brief else {item.pre - 1, item.pre, item.post, item.post + 1}
        else:
            steps = 3 if brief else 5
            strip = {item.pre + round(length * step / steps) for step in range(steps + 1)}
        room -= len(strip)
        yield replace(item, frames=tuple(sorted(frame for frame in strip if frame in frames))) if room >= 0 else item


def _need_of_pictures(item: Item) -> tuple[bool, float, float]:
    is_error = item.verdict in ("miss", "false alarm")
    return not is_error, math.inf if item.doubt is None else item.doubt, item.confidence or 0


def _storyboard_frames(analysis: Analysis) -> list[int]:
    """Each shot's middle frame. Its first and last are in the filmstrips, but for the video's own."""
    middles = [(shot.pure_start + shot.pure_end) // 2 for shot in analysis.shots]
    return [analysis.start, analysis.end - 1, *middles]


def filmstrip_pictures(
    footage: Footage, items: Sequence[Item], progress: Callable[[int, float], None]
) -> dict[int, str]:
    wanted = {frame for item in items for frame in item.frames}
    wanted.update(_storyboard_frames(footage.analysis)[: max(_MOST_PICTURES - len(wanted), 0)])
    width, height = _SHARP_SIZE if len(wanted) <= _FEW_PICTURES else _PLAIN_SIZE
    pictures: dict[int, str] = {}
    room, stills = _PICTURES_BYTES, Stills()
    for number, frame in footage.frames(wanted):
        rgb = stills.rgb(frame, footage.displays.of(frame), width=width, height=height)
        share = room // (len(wanted) - len(pictures))
        jpeg = jpeg_within(share, partial(stills.jpeg, rgb))
        room -= len(jpeg)
        pictures[number] = base64(jpeg)
        progress(len(pictures), len(pictures) / len(wanted))
    return pictures
