"""A line for each transition, as CSV or as JSON."""

import json

from mpegdc.files.safe_text import hex_colour
from mpegdc.results.analysis import Analysis
from mpegdc.results.saved import transition_record
from mpegdc.results.timeline import Timeline
from mpegdc.results.transitions import Transition


def render_csv(analysis: Analysis) -> str:
    lines = ["kind,pre,post,confidence,pre_time,post_time,direction,colour,solid_first,solid_last,effect\n"]
    for transition in analysis.transitions:
        cells = [
            transition.kind,
            transition.pre,
            transition.post,
            f"{transition.confidence:.4f}",
            *(f"{float(analysis.timeline.time(frame)):.6f}" for frame in (transition.pre, transition.post)),
            transition.direction or "",
            hex_colour(transition.colour) if transition.colour else "",
            *(transition.solid or ("", "")),
            transition.effect or "",
        ]
        lines.append(",".join(map(str, cells)) + "\n")
    return "".join(lines)


def render_jsonl(analysis: Analysis) -> str:
    return "".join(json_line(transition, analysis.timeline) for transition in analysis.transitions)


def json_line(transition: Transition, timeline: Timeline) -> str:
    return json.dumps(transition_record(transition, timeline)) + "\n"
