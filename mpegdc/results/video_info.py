"""What is known of a video as a whole."""

from dataclasses import dataclass
from fractions import Fraction


@dataclass(frozen=True)
class VideoInfo:
    """The video as its first picture describes it. `codec` and `container` are FFmpeg's names.

    Attributes:
        start_offset: Seconds from the file's start to frame 0. Add it to a time to get that on a player's clock.
        timecode: The source timecode of frame 0, as "HH:MM:SS:FF", with ";" before the frames if it is drop-frame.
    """

    codec: str
    container: str
    width: int
    height: int
    frame_rate: Fraction
    start_offset: Fraction = Fraction(0)
    timecode: str | None = None


def on_players_clock(info: VideoInfo, seconds: Fraction) -> Fraction:
    """Returns a time from frame 0 as a player counts it. Frames that an edit list puts before time 0 show at 0."""
    return max(info.start_offset + seconds, Fraction(0))
