"""Maps the frames of a video whose result was saved, with the reader that counted them, but without analysing."""

from collections.abc import Sequence

from mpegdc.readers import video as reader
from mpegdc.readers.engine import MPEG_CODECS, Needs
from mpegdc.readers.timing.frame_map import FrameMap
from mpegdc.results.analysis import Analysis

_FOR_A_MAP = Needs(vectors=False, exact_means=False, frame_map=True)


def engine_for(analysis: Analysis) -> str:
    """Returns the engine that counts as the result's did. Round damage to MPEG-1/2, the two may differ."""
    return "pyav" if analysis.engine == "pyav" and analysis.info.codec in MPEG_CODECS else "auto"


def map_video(paths: Sequence[str], analysis: Analysis, video_stream: int | None, threads: int | None) -> FrameMap:
    """Returns the map of the analysed frames, and of a few more if there are any."""
    frames = analysis.end
    with reader.open_video(paths, engine_for(analysis), 1, video_stream, False, "bulk", needs=_FOR_A_MAP) as video:
        skimmed = reader.frame_map_of(video, frames) if reader.skim_whole(video, frames) else None
    if skimmed and (video.engine == "native" or _counts_alike(skimmed, analysis)):
        return skimmed
    with reader.open_video(paths, "pyav", threads, video_stream, False, None, needs=_FOR_A_MAP) as video:
        decoded = reader.frame_map_of(video, frames)
    assert decoded
    return decoded


def _counts_alike(frame_map: FrameMap, analysis: Analysis) -> bool:
    """Returns whether the timestamps give the result's last frame its time. A packet without a frame would shift it."""
    last, timeline = analysis.end - 1, frame_map.timeline
    if analysis.lost or timeline.frames <= last:
        return False
    return timeline.nearest_frame(analysis.timeline.time(last)) == last
