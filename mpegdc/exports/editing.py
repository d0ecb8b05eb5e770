"""What the formats for editors and players share."""

from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from mpegdc.files.safe_text import counted
from mpegdc.results.analysis import Analysis
from mpegdc.results.position_parsing import resolve_position
from mpegdc.results.timecode import check_timecode
from mpegdc.results.transitions import Transition
from mpegdc.results.video_info import on_players_clock


class Clip(NamedTuple):
    """A shot on an editor's timeline, whose frames all last the same. Ends are excluded.

    The transition that it `enters_by` runs from `first` to `pure_start`; the shot itself begins at `start`.
    """

    enters_by: Transition | None
    first: int
    start: int
    pure_start: int
    pure_end: int
    end: int


def clips(analysis: Analysis) -> list[Clip]:
    """The shots in frames at the video's stated rate. These are our own frames, unless durations vary."""

    def place(frame: int, least: int) -> int:
        return max(round(analysis.timeline.time(frame) * analysis.info.frame_rate), least)

    placed = []
    first = start = place(analysis.start, 0)
    for enters_by, shot in zip([None, *analysis.transitions], analysis.shots, strict=True):
        pure_start = place(shot.pure_start, start)
        pure_end = place(shot.pure_end, pure_start + 1)
        end = place(shot.end, pure_end)
        placed.append(Clip(enters_by, first, start, pure_start, pure_end, end))
        first, start = pure_end, end
    return placed


def with_timecode(analysis: Analysis, timecode: str | None) -> Analysis:
    """Returns the analysis with frame 0 at this timecode instead of the source's, if one is given."""
    if timecode is None:
        return analysis
    resolve_position(check_timecode(timecode), analysis.info.frame_rate)  # Refuses a label that the rate lacks.
    return replace(analysis, info=replace(analysis.info, timecode=timecode))


def describe(transition: Transition) -> str:
    """As "dissolve", "wipe left" or "fade through #ffffff"."""
    if transition.colour:
        return f"{transition.kind} through #{bytes(transition.colour).hex()}"
    return f"{transition.kind} {transition.direction}" if transition.direction else transition.kind


def marker_title(clip: Clip) -> str | None:
    """As "dissolve, 20 frames", for a clip that a gradual transition leads into."""
    length = clip.pure_start - clip.first
    return f"{describe(clip.enters_by)}, {counted(length, 'frame')}" if clip.enters_by and length else None


def chapter_titles(analysis: Analysis) -> list[str]:
    return [f"Shot {number}" for number in range(1, len(analysis.shots) + 1)]


def chapter_edges(analysis: Analysis) -> list[Fraction]:
    """When each shot starts, and the last one ends, on the player's clock."""
    times = [*(shot.start_time for shot in analysis.shots), analysis.shots[-1].end_time]
    return [on_players_clock(analysis.info, time) for time in times]
