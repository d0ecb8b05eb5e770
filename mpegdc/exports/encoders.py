"""Hints for encoders.

An encoder counts the frames that it is given, so these count from `Analysis.start`, and leave out lost frames.
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise

from mpegdc.errors import OptionError
from mpegdc.exports.delivered import without_lost_frames
from mpegdc.exports.keyframes import key_frames
from mpegdc.results.analysis import Analysis
from mpegdc.results.position_parsing import PositionLike
from mpegdc.results.saved import dumps


def encoder_keys(analysis: Analysis, intervals: dict[str, PositionLike | None]) -> list[int]:
    analysis = without_lost_frames(analysis)
    return [frame - analysis.start for frame in key_frames(analysis, **intervals)]


def render_qpfile(analysis: Analysis, **intervals: PositionLike | None) -> str:
    """`I` is an IDR frame in both x264 and x265, and -1 leaves the quantiser to the encoder."""
    return "".join(f"{frame} I -1\n" for frame in encoder_keys(analysis, intervals))


def render_av1an(analysis: Analysis, **intervals: PositionLike | None) -> str:
    analysis = without_lost_frames(analysis)
    edges = pairwise([*encoder_keys(analysis, intervals), analysis.frames])
    scenes = [{"start_frame": start, "end_frame": end, "zone_overrides": None} for start, end in edges]
    # Older versions of Av1an encode "scenes"; newer ones encode "split_scenes" and fail without it.
    return dumps({"frames": analysis.frames, "scenes": scenes, "split_scenes": scenes})


def render_ffmpeg(analysis: Analysis, **intervals: PositionLike | None) -> str:
    """Each time is a quarter frame early: FFmpeg takes the first frame at or after it, with or without rounding."""
    analysis = without_lost_frames(analysis)
    time = analysis.timeline.time
    later_keys = key_frames(analysis, **intervals)[1:]
    early = [time(frame) - (time(frame) - time(frame - 1)) / 4 - time(analysis.start) for frame in later_keys]
    return ",".join(f"{float(seconds):.6f}" for seconds in [Fraction(0), *early]) + "\n"


def render_zones(analysis: Analysis, *, zone_bitrate: float = 1.3) -> str:
    """A zone for the frames of each gradual transition."""
    if not 0.01 <= zone_bitrate <= 100:
        raise OptionError(f"the zones' bitrate factor must be from 0.01 to 100, not {zone_bitrate}")
    analysis = without_lost_frames(analysis)
    zones = [
        f"{transition.pre + 1 - analysis.start},{transition.post - 1 - analysis.start},b={zone_bitrate:g}"
        for transition in analysis.transitions
        if transition.post - transition.pre > 1
    ]
    # A zone that changes nothing keeps `--zones $(cat ...)` a valid command.
    return "/".join(zones or [f"0,{analysis.frames - 1},b=1"]) + "\n"


def doubts(analysis: Analysis, _text: str) -> Iterator[str]:
    if analysis.lost and analysis.info.codec == "hevc":
        yield (
            "after a loss in HEVC, older FFmpeg delivers spoilt frames that newer FFmpeg drops, which shifts frame "
            "numbers: only the times of the format ffmpeg-keyframes suit both"
        )
