"""The options of an analysis, checked before any file is opened."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral, Real

from mpegdc.detectors.registry import METHODS
from mpegdc.errors import OptionError
from mpegdc.results.frame_rates import RateLike
from mpegdc.results.position_parsing import PositionLike, parse_position
from mpegdc.results.timecode import Timecode


@dataclass(frozen=True, kw_only=True)
class Settings:
    """`mpegdc.detect` describes each. Those that are about reading are checked by `mpegdc.open`."""

    method: str = "auto"
    engine: str = "auto"
    threads: int | None = None
    sensitivity: float = 0.5
    min_shot_length: PositionLike | None = None
    crop: tuple[int, int, int, int] | None = None
    start: PositionLike | None = None
    end: PositionLike | None = None
    video_stream: int | None = None
    strict: bool = False
    per_frame: bool = False
    frame_rate: RateLike | None = None

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise OptionError(f"there is no method {self.method!r}: choose from {', '.join(METHODS)}")
        if not isinstance(self.sensitivity, Real) or not 0 <= self.sensitivity <= 1:
            raise OptionError(f"the sensitivity must be from 0 to 1, not {self.sensitivity!r}")
        if self.crop is not None and not _is_rectangle(self.crop):
            raise OptionError(f"the crop must be (width, height, left, top) in pixels, not {self.crop!r}")
        if self.min_shot_length is not None:
            parse_position(self.min_shot_length)
        start = parse_position(0 if self.start is None else self.start)
        if self.end is not None:
            end = parse_position(self.end)
            # In different units they can be compared only once the video is open.
            comparable = not isinstance(start, Timecode) and not isinstance(end, Timecode) and type(start) is type(end)
            if end == 0 or (comparable and end <= start):
                raise OptionError(f"the end ({self.end}) must be after the start ({self.start or 0})")


def _is_rectangle(crop: object) -> bool:
    if not isinstance(crop, Sequence) or len(crop) != 4 or not all(isinstance(number, Integral) for number in crop):
        return False
    return bool(min(crop[:2]) > 0 and min(crop[2:]) >= 0)
