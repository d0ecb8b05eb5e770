"""The rows of the report's list, and the pictures of their filmstrips."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from mpegdc.evaluation import Labels, Matching, match
from mpegdc.footage.display import PixelShapes
from mpegdc.footage.frames import Footage
from mpegdc.footage.stills import to_jpeg, to_rgb
from mpegdc.reporting.packing import base64, jpeg_within
from mpegdc.results.analysis import Analysis
from mpegdc.results.transitions import Transition

_MOST_PICTURES = 8000
_PICTURES_BYTES = 10_000_000
# Pictures are shown 78 pixels high; where there are few, they are sharp on dense screens too.
_FEW_PICTURES = 1500
_SHARP_SIZE, _PLAIN_SIZE = (312, 156), (144, 72)


@dataclass(frozen=True)
class Item:
    """A found transition or, without a confidence, a missed one. `frames` are those of its filmstrip."""

    kind: str
    pre: int
    post: int
    confidence: float | None = None
    verdict: str | None = None
    direction: str | None = None
    colour: tuple[int, int, int] | None = None
    effect: str | None = None
    frames: tuple[int, ...] = ()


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
    for found in analysis.transitions:
        confidence = round(found.confidence, 3)
        details = found.direction, found.colour, found.effect
        items.append(Item(found.kind, found.pre, found.post, confidence, verdicts.get(found), *details))
    return sorted(_with_filmstrips(items, range(analysis.start, analysis.end)), key=lambda item: (item.pre, item.post))


def _with_filmstrips(items: Sequence[Item], frames: range) -> Iterable[Item]:
    """Shorter strips where there are many. Past the limit, errors and the least confident come first."""
    brief = 5 * len(items) > _MOST_PICTURES
    room = _MOST_PICTURES
    for item in sorted(items, key=lambda item: (item.verdict not in ("miss", "false alarm"), item.confidence or 0)):
        length = item.post - item.pre
        if length == 1:
            strip = {item.pre, item.post} if brief else {item.pre - 1, item.pre, item.post, item.post + 1}
        else:
            steps = 3 if brief else 5
            strip = {item.pre + round(length * step / steps) for step in range(steps + 1)}
        room -= len(strip)
        yield replace(item, frames=tuple(sorted(frame for frame in strip if frame in frames))) if room >= 0 else item


def filmstrip_pictures(
    footage: Footage, items: Sequence[Item], progress: Callable[[int, float], None]
) -> dict[int, str]:
    wanted = {frame for item in items for frame in item.frames}
    width, height = _SHARP_SIZE if len(wanted) <= _FEW_PICTURES else _PLAIN_SIZE
    pictures: dict[int, str] = {}
    room, shapes = _PICTURES_BYTES, PixelShapes(footage)
    for number, frame in footage.frames(wanted):
        rgb = to_rgb(frame, shapes.of(frame), width=width, height=height)
        share = room // (len(wanted) - len(pictures))
        jpeg = jpeg_within(share, partial(to_jpeg, rgb))
        room -= len(jpeg)
        pictures[number] = base64(jpeg)
        progress(len(pictures), len(pictures) / len(wanted))
    return pictures
