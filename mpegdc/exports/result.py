"""The whole result as JSON. `mpegdc.saved` reads it back."""

import json
import math
from dataclasses import asdict
from fractions import Fraction
from typing import Any

from mpegdc import __version__
from mpegdc.analysis import Analysis, Shot
from mpegdc.exports.timecode import with_timecode
from mpegdc.readers.batch import VideoInfo
from mpegdc.timeline import Timeline
from mpegdc.transitions import Transition

# New fields may be added under the same number. It rises only if an older release would misread the file.
SCHEMA = 1


def render(analysis: Analysis, *, timecode: str | None = None) -> str:
    return dumps(to_document(with_timecode(analysis, timecode)))


def to_document(analysis: Analysis) -> dict[str, Any]:
    timeline = analysis.timeline
    document = {
        "schema": SCHEMA,
        "generator": f"mpegdc {__version__}",
        "source": analysis.source,
        "video": _video_record(analysis.info),
        "engine": analysis.engine,
        "method": analysis.method,
        "start": analysis.start,
        "frames": analysis.frames,
        "duration": seconds(timeline.time(analysis.end) - timeline.time(analysis.start)),
        "transitions": [transition_record(transition, timeline) for transition in analysis.transitions],
        "shots": [_shot_record(shot) for shot in analysis.shots],
        "flashes": [asdict(flash) for flash in analysis.flashes],
        "warnings": list(analysis.warnings),
        "timeline": {"time_base": _ratio(timeline.time_base), "runs": timeline.runs},
    }
    if analysis.parts:
        document["parts"] = list(analysis.parts)
    if analysis.lost:
        document["lost"] = [{"first": stretch[0], "last": stretch[-1]} for stretch in analysis.lost]
    if analysis.per_frame is not None:
        document["per_frame"] = {
            name: [None if isinstance(value, float) and math.isnan(value) else value for value in column.tolist()]
            for name, column in analysis.per_frame.items()
        }
    return document


def transition_record(transition: Transition, timeline: Timeline) -> dict[str, Any]:
    """Fields that the transition does not have are left out."""
    details = {name: getattr(transition, name) for name in ("colour", "solid", "direction", "mix", "effect")}
    return {
        "kind": transition.kind,
        "pre": transition.pre,
        "post": transition.post,
        "confidence": transition.confidence,
        "pre_time": seconds(timeline.time(transition.pre)),
        "post_time": seconds(timeline.time(transition.post)),
        **{name: value for name, value in details.items() if value},
    }


def dumps(document: dict[str, Any]) -> str:
    """A line for each field, and for each item of a field that is a list: it reads and diffs well."""

    def text(value: object) -> str:
        if isinstance(value, list) and value:
            return "[\n    " + ",\n    ".join(map(json.dumps, value)) + "\n  ]"
        return json.dumps(value)

    return "{\n" + ",\n".join(f"  {json.dumps(name)}: {text(value)}" for name, value in document.items()) + "\n}\n"


def seconds(time: Fraction) -> float:
    return round(float(time), 6)


def _video_record(info: VideoInfo) -> dict[str, Any]:
    known = {name: value for name, value in asdict(info).items() if value is not None}
    return known | {"frame_rate": _ratio(info.frame_rate), "start_offset": float(info.start_offset)}


def _shot_record(shot: Shot) -> dict[str, Any]:
    return vars(shot) | {"start_time": seconds(shot.start_time), "end_time": seconds(shot.end_time)}


def _ratio(number: Fraction) -> str:
    return f"{number.numerator}/{number.denominator}"
