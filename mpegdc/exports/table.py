"""The result as people read it. Programs should take JSON or CSV: this layout may change."""

from collections import Counter
from typing import get_args

from mpegdc.analysis import Analysis
from mpegdc.text import clock, counted, hex_colour, printable
from mpegdc.transitions import Kind, Transition

_HEADINGS = ("time", "kind", "pre", "post", "confidence", "details")
_ALIGNMENTS = "<<>>><"


def render(analysis: Analysis) -> str:
    lines = [_title(analysis), ""]
    if analysis.transitions:
        rows = [_HEADINGS, *(_row(analysis, transition) for transition in analysis.transitions)]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        for row in rows:
            cells = zip(row, _ALIGNMENTS, widths, strict=True)
            lines.append("  ".join(f"{cell:{alignment}{width}}" for cell, alignment, width in cells).rstrip())
        lines.append("")
    return "\n".join([*lines, _summary(analysis), ""])


def _title(analysis: Analysis) -> str:
    info, timeline = analysis.info, analysis.timeline
    frames = f"frames {analysis.start} to {analysis.end - 1}" if analysis.start else counted(analysis.frames, "frame")
    duration = clock(timeline.time(analysis.end) - timeline.time(analysis.start))
    picture = f"{info.codec} {info.width}x{info.height}, {float(info.frame_rate):.5g} fps"
    return printable(f"{analysis.source}: {picture}, {frames}, {duration}")


def _row(analysis: Analysis, transition: Transition) -> tuple[str, ...]:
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
        clock(analysis.timeline.time(transition.pre + 1)),
        transition.kind,
        str(transition.pre),
        str(transition.post),
        f"{transition.confidence:.2f}",
        ", ".join(details),
    )


def _summary(analysis: Analysis) -> str:
    counts = Counter(transition.kind for transition in analysis.transitions)
    kinds = ", ".join(counted(counts[kind], kind) for kind in get_args(Kind) if counts[kind]) or "no transitions"
    flashes = f"; {counted(len(analysis.flashes), 'flash')}" if analysis.flashes else ""
    return f"{counted(len(analysis.transitions) + 1, 'shot')}: {kinds}{flashes}"
