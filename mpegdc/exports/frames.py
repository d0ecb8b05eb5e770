"""A CSV row for each frame."""

import io
import math
from collections.abc import Iterator, Sequence
from itertools import islice, repeat

from mpegdc.errors import OptionError
from mpegdc.results.analysis import Analysis, boundary
from mpegdc.results.transitions import Transition

_MEASURES = ("picture_type", "bits", "motion_activity", "spatial_complexity")
_NO_TRANSITION = ",,,"
_ROWS_AT_ONCE = 4096


def render(analysis: Analysis) -> str:
    if analysis.per_frame is None:
        raise OptionError(f"{analysis.source}: the format frames needs an analysis made with per_frame=True")
    ticks = islice(analysis.timeline.ticks(), analysis.start, None)
    numerator, denominator = analysis.timeline.time_base.as_integer_ratio()
    shots = (number for number, shot in enumerate(analysis.shots) for _ in range(shot.start, shot.end))
    context = zip(range(analysis.start, analysis.end), ticks, shots, _transition_cells(analysis), strict=False)
    text = io.StringIO()
    text.write(f"frame,time,{','.join(_MEASURES)},shot,kind,mix,direction,edge\n")
    for first in range(0, analysis.frames, _ROWS_AT_ONCE):
        measures = zip(*(analysis.per_frame[name][first:][:_ROWS_AT_ONCE].tolist() for name in _MEASURES), strict=True)
        rows = (
            f"{frame},{tick * numerator / denominator:.6f},{picture_type},{bits},"
            f"{'' if math.isnan(motion) else motion},{detail},{shot},{cells}\n"
            for (picture_type, bits, motion, detail), (frame, tick, shot, cells) in zip(measures, context, strict=False)
        )
        text.write("".join(rows))
    return text.getvalue()


def _transition_cells(analysis: Analysis) -> Iterator[str]:
    """kind,mix,direction,edge for each frame. A cut has no frames of its own, so it marks the new shot's first."""
    frame = analysis.start
    for transition in analysis.transitions:
        yield from repeat(_NO_TRANSITION, transition.pre + 1 - frame)
        weights = _mix(transition) or [1.0]
        for weight in weights:
            yield f"{transition.kind},{weight:.4f},{transition.direction or ''},{_edge(transition, weight)}"
        frame = transition.pre + 1 + len(weights)
    yield from repeat(_NO_TRANSITION, analysis.end - frame)


def _mix(transition: Transition) -> Sequence[float]:
    """As measured; even steps if the method measures none."""
    pre, post = transition.pre, transition.post
    frames = range(pre + 1, post)
    if len(transition.mix) == len(frames):
        return transition.mix
    if transition.kind != "fade":
        return [(frame - pre) / (post - pre) for frame in frames]
    first, last = transition.solid or (boundary(transition),) * 2
    return [
        (frame - pre) / (first - pre) if frame < first else (post - frame) / (post - last) if frame > last else 1.0
        for frame in frames
    ]


def _edge(transition: Transition, way_gone: float) -> str:
    """A wipe's edge, as a share of the width from the left; of the height from the top if it moves up or down."""
    if transition.direction is None:
        return ""
    backwards = transition.direction == "up" or transition.direction.endswith("left")
    return f"{1 - way_gone if backwards else way_gone:.4f}"
