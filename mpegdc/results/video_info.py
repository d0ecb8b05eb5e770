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
