"""Times for people, spelled so that `ffmpeg -ss A -to B` gives just the frames from A up to B.

FFmpeg starts at the first frame at or after A, and keeps B - A seconds from that frame on. So a time may not be later
than its frame's timestamp, and two times may not be further apart than their frames' timestamps are.
"""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction

from mpegdc.files.safe_text import clock
from mpegdc.results.analysis import Analysis
from mpegdc.results.video_info import on_players_clock

# To what these containers round their timestamps. The timeline holds the frame rate's exact times instead.
_STAMPS_PER_SECOND = {"matroska,webm": 1000, "flv": 1000, "mpegts": 90000, "mpeg": 90000}
# Matroska may also count in nanoseconds, and then so does the timeline.
_FINE_TICK = Fraction(1, 10**9)


def seek_time(analysis: Analysis, frame: int) -> Fraction:
    """The frame's timestamp on the player's clock."""
    time = analysis.timeline.time(frame)
    stamps = _STAMPS_PER_SECOND.get(analysis.info.container)
    if stamps and stamps % time.denominator and analysis.timeline.time_base > _FINE_TICK:
        time = Fraction(math.floor(time * stamps + Fraction(1, 2)), stamps)
    return on_players_clock(analysis.info, time)


def clock_for(times: Iterable[Fraction]) -> Callable[[Fraction], str]:
    """Spells these times in milliseconds if those are exact, and else rounded down to microseconds."""
    decimals = 3 if all(1000 % time.denominator == 0 for time in times) else 6
    return lambda time: clock(Fraction(time.numerator * 10**decimals // time.denominator, 10**decimals), decimals)
