"""SMPTE timecode, as editors count the frames of a source."""

import re
from dataclasses import replace
from typing import NamedTuple

from mpegdc.errors import OptionError
from mpegdc.results.analysis import Analysis
from mpegdc.results.frame_rates import ntsc_rate
from mpegdc.results.position_parsing import SMPTE_TIMECODE, length_in_frames
from mpegdc.results.video_info import VideoInfo


class Counter(NamedTuple):
    """How a source's frames are labelled: `nominal` labels to a second, and frame 0 `origin` frames after midnight."""

    nominal: int
    drop_frame: bool
    origin: int = 0

    @classmethod
    def of(cls, info: VideoInfo) -> "Counter":
        """A source without timecode counts from 0, in drop-frame at the two rates that have it."""
        nominal = max(1, round(info.frame_rate))
        may_drop = nominal in (30, 60)
        if not (match := re.fullmatch(SMPTE_TIMECODE, info.timecode or "")):
            return cls(nominal, may_drop and ntsc_rate(info.frame_rate) is not None)
        counter = cls(nominal, may_drop and match[4] == ";")
        minutes = int(match[1]) * 60 + int(match[2])
        labels = (minutes * 60 + int(match[3])) * nominal + int(match[5])
        return counter._replace(origin=labels - counter.skipped * (minutes - minutes // 10))

    @property
    def skipped(self) -> int:
        """Drop-frame skips so many labels at the start of each minute but every tenth, to keep up with the clock."""
        return self.nominal // 15 if self.drop_frame else 0

    def label(self, frame: int) -> str:
        count, skipped = self.origin + frame, self.skipped
        tens, rest = divmod(count, 600 * self.nominal - 9 * skipped)
        short_minutes = 9 * tens + max(rest - skipped, 0) // (60 * self.nominal - skipped)
        seconds, frames = divmod(count + skipped * short_minutes, self.nominal)
        return (
            f"{seconds // 3600 % 24:02}:{seconds // 60 % 60:02}:{seconds % 60:02}{';' if skipped else ':'}{frames:02}"
        )


def check_timecode(timecode: object) -> str:
    """All that can be checked without the frame rate."""
    if not isinstance(timecode, str) or not re.fullmatch(SMPTE_TIMECODE, timecode) or int(timecode[:2]) > 23:
        raise OptionError(f"{timecode!r} is not a timecode such as 10:00:00:00, or 10:00:00;00 for drop-frame")
    return timecode


def with_timecode(analysis: Analysis, timecode: str | None) -> Analysis:
    """The analysis with frame 0 at this timecode instead of the source's, if one is given."""
    if timecode is None:
        return analysis
    length_in_frames(check_timecode(timecode), analysis.info.frame_rate)  # Refuses a label that the rate lacks.
    return replace(analysis, info=replace(analysis.info, timecode=timecode))
