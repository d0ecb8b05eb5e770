"""PySceneDetect's scene list. It counts frames from 1, and includes a scene's last.

It takes a frame's number for its time multiplied by a constant rate, and counts time from the video's first timestamp,
even if the first pictures cannot be decoded.
"""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from mpegdc.exports.editing import clips
from mpegdc.exports.media import lead_in, summary_of
from mpegdc.files.safe_text import clock
from mpegdc.results.analysis import Analysis

_HEADER = (
    "Scene Number,Start Frame,Start Timecode,Start Time (seconds),End Frame,End Timecode,End Time (seconds),"
    "Length (frames),Length (timecode),Length (seconds)"
)


def render(analysis: Analysis) -> str:
    if _durations_vary(analysis) and (summary := summary_of(analysis)) and (rate := summary.average_rate):
        # The rate that its reader, OpenCV, sees. Under soft telecine that is neither the film's nor the video's.
        analysis = replace(analysis, info=replace(analysis.info, frame_rate=rate))
    lines, lead = [_HEADER], lead_in(analysis) or Fraction(0)
    lead_frames = round(lead * analysis.info.frame_rate)
    for number, (shot, clip) in enumerate(zip(analysis.shots, clips(analysis), strict=True), 1):
        start = (lead_frames + clip.start + 1, lead + shot.start_time)
        end = (lead_frames + clip.end, lead + shot.end_time)
        groups = (start, end, (clip.end - clip.start, shot.end_time - shot.start_time))
        cells = (f"{frames},{clock(seconds)},{float(round(seconds, 3)):.3f}" for frames, seconds in groups)
        lines.append(",".join([str(number), *cells]))
    return "\n".join(lines) + "\n"


def doubts(analysis: Analysis, _text: str) -> Iterator[str]:
    if lead_in(analysis) is None:
        yield f"{analysis.source} is not here; if it starts in mid-group, PySceneDetect will load every scene too early"
    if _durations_vary(analysis):
        yield (
            "the frames' durations vary, so the list's frame numbers are times at the rate that PySceneDetect sees by "
            'default; for another backend, give load-scenes -c "Start Timecode"'
        )


def _durations_vary(analysis: Analysis) -> bool:
    """Enough to move the end of a shot to another frame."""
    return any(round(shot.end_time * analysis.info.frame_rate) != shot.end for shot in analysis.shots)
