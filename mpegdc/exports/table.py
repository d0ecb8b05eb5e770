"""The result as people read it. Programs should take JSON or CSV: this layout may change."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import get_args

from mpegdc.exports.seeking import clock_for, seek_time
from mpegdc.files.safe_text import clock, counted, hex_colour, printable
from mpegdc.results.analysis import Analysis
from mpegdc.results.transitions import Kind, Transition

_HEADINGS = ("time", "kind", "pre", "post", "confidence", "details")
_ALIGNMENTS = "<<>>><"


def render(analysis: Analysis) -> str:
    lines = [title(analysis), ""]
    if analysis.transitions:
        times = [seek_time(analysis, found.pre + 1) for found in analysis.transitions]
        rows = map(_row, map(clock_for(times), times), analysis.transitions)
        lines += [*aligned([_HEADINGS, *rows], _ALIGNMENTS), ""]
    return "\n".join([*lines, summary(analysis), ""])


def aligned(rows: Sequence[Sequence[str]], alignments: str) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = zip(row, alignments, widths, strict=True)
        yield "  ".join(f"{cell:{alignment}{width}}" for cell, alignment, width in cells).rstrip()


def title(analysis: Analysis) -> str:
    info, timeline = analysis.info, analysis.timeline
    frames = f"frames {analysis.start} to {analysis.end - 1}" if analysis.start else counted(analysis.frames, "frame")
    duration = clock(timeline.time(analysis.end) - timeline.time(analysis.start))
    picture = f"{info.codec} {info.width}x{info.height}, {float(info.frame_rate):.5g} fps"
    return printable(f"{analysis.source}: {picture}, {frames}, {duration}")


def _row(time: str, transition: Transition) -> tuple[str, ...]:
    details = [transition.effect] if transition.effect else []
    if transition.kind != "cut":
        details.append(counted(transition.post - transition.pre - 1, "frame"))
    if transition.direction:
        details.append(f"moving {transition.direction}")
    if transition.colour:
        details.append(hex_colour(transition.colour))
    if transition.solid:
        details.append("solid {}-{}".format(*transition.solid))
    return (
        time,
        transition.kind,
        str(transition.pre),
        str(transition.post),
        f"{transition.confidence:.2f}",
        ", ".join(details),
    )


def summary(analysis: Analysis) -> str:
    counts = Counter(transition.kind for transition in analysis.transitions)
    kinds = ", ".join(counted(counts[kind], kind) for kind in get_args(Kind) if counts[kind]) or "no transitions"
    flashes = f"; {counted(len(analysis.flashes), 'flash')}" if analysis.flashes else ""
    return f"{counted(len(analysis.transitions) + 1, 'shot')}: {kinds}{flashes}"
