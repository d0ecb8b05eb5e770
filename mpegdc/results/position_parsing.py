"""Places and lengths in a video as users give them: in frames, in seconds or as timecode."""

import math
import re
from fractions import Fraction
from numbers import Integral, Real

from mpegdc.errors import OptionError
from mpegdc.results.timecode import Timecode

PositionLike = int | float | Fraction | str

_FRAMES = r"(\d{1,15})f?"
_SECONDS = r"(\d{1,15}\.?\d{0,30}|\.\d{1,30})s?"
_CLOCK = r"(?:(\d{1,9}):(?=[0-5]?\d:))?(\d{1,9}):([0-5]?\d(?:\.\d{1,30})?)"


def parse_position(value: PositionLike) -> int | Fraction | Timecode:
    """An `int` stands for frames and a `Fraction` for seconds, in the result as in the argument."""
    if isinstance(value, str):
        text = value.strip()
        if match := re.fullmatch(_FRAMES, text):
            return int(match[1])
        if match := re.fullmatch(_SECONDS, text):
            return Fraction(match[1])
        if match := re.fullmatch(_CLOCK, text):
            return int(match[1] or 0) * 3600 + int(match[2]) * 60 + Fraction(match[3])
        if timecode := Timecode.parse(text):
            return timecode
    elif isinstance(value, Real) and not isinstance(value, bool) and 0 <= float(value) < math.inf:
        return int(value) if isinstance(value, Integral) else Fraction(str(value))
    raise OptionError(f"{value!r} is not a number of frames (250), of seconds (10s, 10.0) or a timecode (00:00:10.000)")


def resolve_position(value: PositionLike, frame_rate: Fraction) -> int | Fraction:
    """Frames as an `int`, or seconds as a `Fraction`."""
    position = parse_position(value)
    return position.frame(frame_rate) if isinstance(position, Timecode) else position


def length_in_frames(value: PositionLike, frame_rate: Fraction) -> int:
    length = resolve_position(value, frame_rate)
    return length if isinstance(length, int) else round(length * frame_rate)
