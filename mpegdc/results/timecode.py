"""SMPTE timecode, as editors count the frames of a source. All of Python's drop-frame arithmetic is here."""

import re
from fractions import Fraction
from typing import NamedTuple

from mpegdc.errors import OptionError
from mpegdc.results.frame_rates import ntsc_rate
from mpegdc.results.video_info import VideoInfo

SMPTE_TIMECODE = r"(\d\d):([0-5]\d):([0-5]\d)([:;])(\d{2,3})"
DROP_FRAME_RATES = (30, 60)


class Timecode(NamedTuple):
    """A frame's label, from 00:00:00:00."""

    minutes: int
    seconds: int
    frames: int
    drop_frame: bool

    @classmethod
    def parse(cls, text: str) -> "Timecode | None":
        match = re.fullmatch(SMPTE_TIMECODE, text)
        return match and cls(int(match[1]) * 60 + int(match[2]), int(match[3]), int(match[5]), match[4] == ";")

    def frame(self, frame_rate: Fraction) -> int:
        """Returns the number of the frame that has this label, and refuses a label that the rate lacks."""
        counter = Counter.at(frame_rate, drop_frame=self.drop_frame)
        if self.frames >= counter.nominal:
            raise OptionError(f"a timecode's frames must be below {counter.nominal} at {float(frame_rate):g} fps")
        if self.drop_frame and not counter.drop_frame:
            raise OptionError(f"there is no drop-frame timecode at {float(frame_rate):g} fps: write ':' for ';'")
        if self.minutes % 10 and self.seconds == 0 and self.frames < counter.skipped:
            raise OptionError(f"drop-frame timecode skips this label: the minute begins at ;{counter.skipped:02}")
        return counter.frames_to(self)


class Counter(NamedTuple):
    """How a source's frames are labelled: `nominal` labels to a second, and frame 0 `origin` frames after midnight."""

    nominal: int
    drop_frame: bool
    origin: int = 0

    @classmethod
    def at(cls, frame_rate: Fraction, *, drop_frame: bool) -> "Counter":
        """Returns one that counts from 0, and drops frames only if the rate has that."""
        nominal = max(1, round(frame_rate))
        return cls(nominal, drop_frame and nominal in DROP_FRAME_RATES)

    @classmethod
    def of(cls, info: VideoInfo) -> "Counter":
        """Returns a source's. One without timecode counts from 0, in drop-frame at the two rates that have it."""
        if not (first := Timecode.parse(info.timecode or "")):
            return cls.at(info.frame_rate, drop_frame=ntsc_rate(info.frame_rate) is not None)
        counter = cls.at(info.frame_rate, drop_frame=first.drop_frame)
        return counter._replace(origin=counter.frames_to(first))

    @property
    def skipped(self) -> int:
        """Drop-frame skips so many labels at the start of each minute but every tenth, to keep up with the clock."""
        return self.nominal // 15 if self.drop_frame else 0

    def frames_to(self, label: Timecode) -> int:
        """Returns the frames from midnight to this label."""
        labels = (label.minutes * 60 + label.seconds) * self.nominal + label.frames
        return labels - self.skipped * (label.minutes - label.minutes // 10)

    def label(self, frame: int, *, day_of: int | None = None) -> str:
        """Returns a frame's timecode. Hours start again at midnight, or go on from the `day_of` an earlier frame."""
        count, skipped = self.origin + frame, self.skipped
        tens, rest = divmod(count, 600 * self.nominal - 9 * skipped)
        short_minutes = 9 * tens + max(rest - skipped, 0) // (60 * self.nominal - skipped)
        seconds, frames = divmod(count + skipped * short_minutes, self.nominal)
        days = (self.origin + (frame if day_of is None else day_of)) // self.frames_to(Timecode(24 * 60, 0, 0, False))
        hours = seconds // 3600 - 24 * days
        return f"{hours:02}:{seconds // 60 % 60:02}:{seconds % 60:02}{';' if skipped else ':'}{frames:02}"


def check_timecode(timecode: object) -> str:
    """All that can be checked without the frame rate."""
    if not isinstance(timecode, str) or not re.fullmatch(SMPTE_TIMECODE, timecode) or int(timecode[:2]) > 23:
        raise OptionError(f"{timecode!r} is not a timecode such as 10:00:00:00, or 10:00:00;00 for drop-frame")
    return timecode
