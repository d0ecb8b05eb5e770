"""PySceneDetect's scene list. It counts frames from 1, and includes a scene's last.

It takes a frame's number for its time multiplied by a constant rate.
"""

from collections.abc import Iterator
from dataclasses import replace

from mpegdc.exports.editing import clips
from mpegdc.exports.media import media_of
from mpegdc.files.safe_text import clock
from mpegdc.results.analysis import Analysis

_HEADER = (
    "Scene Number,Start Frame,Start Timecode,Start Time (seconds),End Frame,End Timecode,End Time (seconds),"
    "Length (frames),Length (timecode),Length (seconds)"
)


def render(analysis: Analysis) -> str:
    if _durations_vary(analysis) and (rate := media_of(analysis).average_rate):
        # The rate that its reader, OpenCV, sees. Under soft telecine that is neither the film's nor the video's.
        analysis = replace(analysis, info=replace(analysis.info, frame_rate=rate))
    lines = [_HEADER]
    for number, (shot, clip) in enumerate(zip(analysis.shots, clips(analysis), strict=True), 1):
        length = (clip.end - clip.start, shot.end_time - shot.start_time)
        groups = ((clip.start + 1, shot.start_time), (clip.end, shot.end_time), length)
        cells = (f"{frames},{clock(seconds)},{float(round(seconds, 3)):.3f}" for frames, seconds in groups)
        lines.append(",".join([str(number), *cells]))
    return "\n".join(lines) + "\n"


def doubts(analysis: Analysis, _text: str) -> Iterator[str]:
    if _durations_vary(analysis):
        yield (
            "the frames' durations vary, so the list's frame numbers are times at the rate that PySceneDetect sees by "
            'default; for another backend, give load-scenes -c "Start Timecode"'
        )


def _durations_vary(analysis: Analysis) -> bool:
    """Enough to move the end of a shot to another frame."""
    return any(round(shot.end_time * analysis.info.frame_rate) != shot.end for shot in analysis.shots)
