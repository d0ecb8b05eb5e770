"""A result in the numbers of a program that counts the frames which its decoder delivers."""

from bisect import bisect_left
from dataclasses import replace
from itertools import pairwise

from mpegdc.results.analysis import Analysis
from mpegdc.results.timeline import Timeline
from mpegdc.results.transitions import Flash, Transition


def without_lost_frames(analysis: Analysis) -> Analysis:
    """Later frames move up, and keep their times: the frame before a loss lasts until the frame after it."""
    lost = {frame for stretch in analysis.lost for frame in stretch}
    if not lost or lost.issuperset(range(analysis.start, analysis.end)):
        return analysis
    in_order = sorted(lost)

    def at_or_after(frame: int) -> int:
        return frame - bisect_left(in_order, frame)

    def at_or_before(frame: int) -> int:
        return at_or_after(frame + 1) - 1

    timeline = Timeline(analysis.timeline.time_base)
    ticks = (tick for frame, tick in enumerate(analysis.timeline.ticks()) if frame not in lost)
    timeline.extend(end - start for start, end in pairwise(ticks))
    start = at_or_after(analysis.start)
    transitions: list[Transition] = []
    for found in analysis.transitions:
        pre = max(at_or_before(found.pre), transitions[-1].post if transitions else start)
        post = at_or_after(found.post)
        if pre < post < timeline.frames:
            solid = found.solid and (at_or_after(found.solid[0]), at_or_after(found.solid[1]))
            transitions.append(replace(found, pre=pre, post=post, solid=solid, mix=()))
    flashes = (Flash(at_or_after(flash.first), at_or_before(flash.last)) for flash in analysis.flashes)
    return replace(
        analysis,
        timeline=timeline,
        start=start,
        transitions=transitions,
        flashes=[flash for flash in flashes if flash.first <= flash.last],
        lost=[],
        per_frame=None,
    )
