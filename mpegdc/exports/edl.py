"""A CMX3600 edit decision list: an event per shot, in which source and record times are the same.

A list that runs past midnight would go backwards. Its record times count from 00:00:00:00 instead, and the one
event that spans midnight in the source ends at hour 24, so that readers get its length right.
"""

import os
import re
from collections.abc import Iterator

from mpegdc.errors import OptionError
from mpegdc.exports.editing import Clip, clips, describe, with_timecode
from mpegdc.exports.media import doubts_of_parts
from mpegdc.files.safe_text import printable
from mpegdc.results.analysis import Analysis
from mpegdc.results.timecode import Counter
from mpegdc.results.transitions import Transition

_LONGEST_TITLE = 70
_LONGEST_EFFECT = 999  # The field has three digits.
_MOST_EVENTS = 999
_REEL_COLUMNS = 8
# Readers take these for black and for colour bars.
_GENERATORS = ("BL", "BLK", "BLACK", "BARS")


def render(analysis: Analysis, *, timecode: str | None = None, reel: str = "AX") -> str:
    check_reel(reel)
    name = printable(os.path.basename(analysis.source))
    counter = Counter.of(with_timecode(analysis, timecode).info)
    lines = [f"TITLE: {name[:_LONGEST_TITLE]}", f"FCM: {'DROP' if counter.drop_frame else 'NON-DROP'} FRAME"]
    placed = clips(analysis)
    passes_midnight = counter.label(placed[-1].end) != counter.label(placed[-1].end, day_of=placed[0].first)
    record = counter._replace(origin=-placed[0].first) if passes_midnight else counter
    for number, clip in enumerate(placed, 1):
        lines += ["", *_event(number, clip, name, reel, (counter, record))]
    return "\n".join(lines) + "\n"


def check_reel(reel: object) -> str:
    if not isinstance(reel, str) or not re.fullmatch(r"[A-Za-z0-9_.-]{1,32}", reel):
        raise OptionError(f"{reel!r} is not a reel's name: up to 32 letters, digits, '_', '.' and '-'")
    if reel.upper() in _GENERATORS:
        raise OptionError(f"an editor would take the reel {reel} for black or for colour bars: choose another name")
    return reel


def doubts(analysis: Analysis, text: str) -> Iterator[str]:
    yield from doubts_of_parts(analysis)
    if re.search(rf"^001  \S{{{_REEL_COLUMNS + 1}}}", text, re.MULTILINE):
        yield f"CMX3600 allows a reel {_REEL_COLUMNS} characters, and strict readers refuse more"
    if len(analysis.shots) > _MOST_EVENTS:
        yield (
            f"CMX3600 allows {_MOST_EVENTS} events, and strict readers refuse these {len(analysis.shots):,}: "
            "use otio, fcpxml or fcp7"
        )
    if re.search(r"^[0-9]{3,}  .* (2[4-9]|[3-9][0-9]):[0-9]{2}:", text, re.MULTILINE):
        yield "the timecode passes midnight, so one event ends at hour 24, and the record times start at 00:00:00:00"


def _event(number: int, clip: Clip, name: str, reel: str, counters: tuple[Counter, Counter]) -> Iterator[str]:
    """An event begins where the effect that leads into it does. The counters are the source's and the record's."""

    def edit(code: str, length: str, end: int) -> str:
        times = " ".join(f"{counter.label(clip.first)} {counter.label(end, day_of=clip.first)}" for counter in counters)
        return f"{number:03}  {reel:{_REEL_COLUMNS}} V     {code:<4} {length:3} {times}"

    length = min(clip.pure_start - clip.first, _LONGEST_EFFECT)
    if clip.enters_by is None or not length:
        yield edit("C", "", clip.pure_end)
        yield f"* FROM CLIP NAME: {name}"
        return
    yield edit("C", "", clip.first)
    yield edit(_effect_code(clip.enters_by), f"{length:03}", clip.pure_end)
    yield f"* FROM CLIP NAME: {name}"
    yield f"* TO CLIP NAME: {name}"
    yield f"* COMMENT: {describe(clip.enters_by).upper()}"


def _effect_code(transition: Transition) -> str:
    if transition.kind != "wipe":
        return "D"
    return "W002" if transition.direction in ("up", "down") else "W001"
