"""PySceneDetect's scene list. It counts frames from 1, and includes a scene's last.

It turns a frame number into a time by the video's stated rate, so the numbers are those of an editor's timeline.
"""

from mpegdc.analysis import Analysis
from mpegdc.exports.editing import clips
from mpegdc.text import clock

_HEADER = (
    "Scene Number,Start Frame,Start Timecode,Start Time (seconds),End Frame,End Timecode,End Time (seconds),"
    "Length (frames),Length (timecode),Length (seconds)"
)


def render(analysis: Analysis) -> str:
    lines = [_HEADER]
    for number, (shot, clip) in enumerate(zip(analysis.shots, clips(analysis), strict=True), 1):
        length = (clip.end - clip.start, shot.end_time - shot.start_time)
        groups = ((clip.start + 1, shot.start_time), (clip.end, shot.end_time), length)
        cells = (f"{frames},{clock(seconds)},{float(round(seconds, 3)):.3f}" for frames, seconds in groups)
        lines.append(",".join([str(number), *cells]))
    return "\n".join(lines) + "\n"
