"""Lengths as users give them. Seconds are measured on the timeline, so they mean seconds at any frame rate."""

from fractions import Fraction

from mpegdc.results.position_parsing import PositionLike, resolve_position
from mpegdc.results.timeline import Timeline


class Length:
    """A length in frames or in seconds. Seconds are good to half a frame, as if they were rounded to frames.

    Attributes:
        size: Frames as an `int`, or seconds as a `Fraction`.
    """

    def __init__(self, value: PositionLike, timeline: Timeline, frame_rate: Fraction) -> None:
        self.size = resolve_position(value, frame_rate)
        self._timeline, self._half_a_frame = timeline, 1 / (2 * frame_rate)

    def place(self, frame: int) -> int | Fraction:
        """Returns where a frame starts, in the length's own unit."""
        return frame if isinstance(self.size, int) else self._timeline.time(frame)

    def after(self, frame: int) -> int | Fraction:
        """Returns the first place that is at least this length after a frame."""
        return self.place(frame) + self.size - (0 if isinstance(self.size, int) else self._half_a_frame)

    def times_between(self, first: int, end: int) -> Fraction:
        """Returns how often the length fits between two frames."""
        return Fraction(self.place(end) - self.place(first)) / self.size

    def frame_after(self, frame: int, share: Fraction | int = 1) -> int:
        """Returns the last frame that starts within this share of the length after a frame."""
        place = self.place(frame) + share * self.size
        return int(place) if isinstance(self.size, int) else self._timeline.frame_at(place)
