"""A chapter per shot for FFmpeg, on the player's clock."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from math import lcm

from mpegdc.exports.editing import chapter_edges, chapter_titles
from mpegdc.results.analysis import Analysis

# FFmpeg holds each part of a time base in 32 bits.
_MOST = 2**31 - 1
_NANOSECOND = Fraction(1, 10**9)


def render(analysis: Analysis) -> str:
    edges = chapter_edges(analysis)
    tick = _time_base(analysis.timeline.time_base, edges)
    lines = [";FFMETADATA1"]
    for title, (start, end) in zip(chapter_titles(analysis), pairwise(edges), strict=True):
        lines += [
            "[CHAPTER]",
            f"TIMEBASE={tick.numerator}/{tick.denominator}",
            f"START={start // tick}",
            f"END={end // tick}",
            f"title={title}",
        ]
    return "\n".join(lines) + "\n"


def _time_base(own: Fraction, times: Sequence[Fraction]) -> Fraction:
    """One in which nothing is rounded, if FFmpeg can hold it; the video's own is preferred."""
    for tick in (own, Fraction(1, lcm(*(time.denominator for time in times)))):
        if max(tick.numerator, tick.denominator) <= _MOST and not any(time % tick for time in times):
            return tick
    return _NANOSECOND
