"""An OpenTimelineIO timeline: a clip per shot, a transition at each gradual one, and a track for the sound."""

import json
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from mpegdc.exports.editing import chapter_titles, clips, describe, with_timecode
from mpegdc.exports.media import doubts_of_link, media_of
from mpegdc.results.analysis import Analysis
from mpegdc.results.timecode import Counter
from mpegdc.results.transitions import Transition

Node = dict[str, Any]


def render(analysis: Analysis, *, timecode: str | None = None) -> str:
    origin = Counter.of(with_timecode(analysis, timecode).info).origin
    rate = float(analysis.info.frame_rate)

    def time(frames: int) -> Node:
        return _node("RationalTime.1", rate=rate, value=float(frames))

    def time_range(start: int, end: int) -> Node:
        return _node("TimeRange.1", start_time=time(origin + start), duration=time(end - start))

    placed = clips(analysis)
    media = media_of(analysis, placed[-1].end)
    reference = _node(
        "ExternalReference.1",
        name=media.name,
        target_url=media.url,
        available_range=time_range(0, media.frames),
    )
    children, shots = [], []
    for title, clip in zip(chapter_titles(analysis), placed, strict=True):
        found = _metadata(clip.enters_by)
        if clip.enters_by and clip.pure_start > clip.first:
            effect = _node(
                "Transition.1",
                name=describe(clip.enters_by),
                transition_type="SMPTE_Wipe" if clip.enters_by.kind == "wipe" else "SMPTE_Dissolve",
                in_offset=time(clip.start - clip.first),
                out_offset=time(clip.pure_start - clip.start),
                metadata=found,
            )
            children.append(effect)
        source_range = time_range(clip.start, clip.end)
        shots.append(_node("Clip.1", name=title, source_range=source_range, media_reference=reference))
        children.append(shots[-1] | {"metadata": found})
    tracks = [_node("Track.1", name="V1", kind="Video", children=children)]
    if media.audio:
        tracks.append(_node("Track.1", name="A1", kind="Audio", children=shots))
    timeline = _node(
        "Timeline.1",
        name=media.name,
        global_start_time=time(origin + placed[0].start),
        tracks=_node("Stack.1", name="tracks", children=tracks),
    )
    return json.dumps(timeline, indent=2) + "\n"


def doubts(analysis: Analysis, _text: str) -> Iterator[str]:
    return doubts_of_link(analysis)


def _node(schema: str, **fields: object) -> Node:
    return {"OTIO_SCHEMA": schema, **fields}


def _metadata(transition: Transition | None) -> Node:
    if transition is None:
        return {}
    return {"mpegdc": {key: value for key, value in asdict(transition).items() if key != "mix" and value is not None}}
