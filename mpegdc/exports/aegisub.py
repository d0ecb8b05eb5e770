"""Aegisub's key frame file: the first frame of each shot, to which subtitles snap."""

from mpegdc.exports.delivered import without_lost_frames
from mpegdc.results.analysis import Analysis


def render(analysis: Analysis) -> str:
    """Aegisub writes a rate of 0 itself, and ignores the one that it reads."""
    starts = "".join(f"{shot.start}\n" for shot in without_lost_frames(analysis).shots)
    return f"# keyframe format v1\nfps 0\n{starts}"
