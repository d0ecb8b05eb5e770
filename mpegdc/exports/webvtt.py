"""A WebVTT cue per shot, for a web player's chapter track."""

import math
from fractions import Fraction
from itertools import pairwise

from mpegdc.exports.editing import chapter_edges, chapter_titles
from mpegdc.files.safe_text import clock
from mpegdc.results.analysis import Analysis


def render(analysis: Analysis) -> str:
    blocks = ["WEBVTT\n"]
    chapters = zip(chapter_titles(analysis), pairwise(chapter_edges(analysis)), strict=True)
    for number, (title, (start, end)) in enumerate(chapters, 1):
        blocks.append(f"{number}\n{_timestamp(start)} --> {_timestamp(end)}\n{title}\n")
    return "\n".join(blocks)


def _timestamp(seconds: Fraction) -> str:
    """Rounded up: a player that jumps to an earlier time shows the last frame of the shot before."""
    return clock(Fraction(math.ceil(seconds * 1000), 1000))
