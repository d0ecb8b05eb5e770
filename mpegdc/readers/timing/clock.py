"""The one account of times. Engines deliver frames with whatever timestamps they had, and this settles their times.

FFmpeg is the model: timestamps are believed, and a frame without one follows from the frame rate and its repeat flags.
Unlike FFmpeg's, our times always rise. It works on whole batches, and looks at single frames only where their
timestamps depart from the frame rate.
"""

from collections import deque
from collections.abc import Callable, Collection, Iterator, Sequence
from enum import Enum
from fractions import Fraction
from itertools import count, islice
from math import lcm
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mpegdc import _core
from mpegdc.errors import Error
from mpegdc.readers.batch import Batch

NO_STAMP = int(np.iinfo(np.int64).min)
TICK = Fraction(1, _core.TICKS_PER_SECOND)
"""Seconds per tick of the C's times."""

_MAX_TICKS_PER_SECOND = 1 << 36
WRAP_SECONDS = Fraction(1 << 33, 90000)
# So many later timestamps, among so many frames, may contradict one.
_WITNESSES, _WITNESS_FRAMES = 3, 48
# Some multiplexers stamp pictures in the order of decoding. After a few such, an error of so many frames is ignored.
_FORGIVEN_STRAYS, _STRAY_FRAMES = 3, 4
_MOST_REORDERED_FRAMES = 16


class Stamps(Enum):
    """The kind of timestamps that a container has. The value is the longest pause in seconds; more is a jump."""

    NONE = 0  # An elementary stream.
    BROADCAST = 60  # A program or transport stream, whose clock may wrap, jump or start again.
    FILE = 86400

    @property
    def longest_pause(self) -> int:
        return self.value


class Stamped(NamedTuple):
    """Frames from an engine. `batch.durations` are nominal, in the clock's ticks, and `batch.ticks` are not yet set.

    Attributes:
        stamps: When each frame is shown, in the container's ticks, or `NO_STAMP`.
        splices: Not 0 at a key frame that the stream flags as a splice: 1 more than the frames that this spoils.
        places: Where each frame is coded, in terms that only its engine knows.
    """

    batch: Batch
    stamps: NDArray[np.int64]
    splices: NDArray[np.uint8]
    places: NDArray[np.int64]

    def part(self, frames: slice) -> "Stamped":
        return Stamped(self.batch[frames], self.stamps[frames], self.splices[frames], self.places[frames])

    def with_last_apart(self) -> list["Stamped"]:
        """A batch waits in the clock for the next one's first timestamp. This way, only one frame waits for it."""
        return [self.part(slice(-1)), self.part(slice(-1, None))] if len(self.stamps) > 1 else [self]


class Start(NamedTuple):
    """The first timestamp of the video, and the earliest of the file's streams, in seconds."""

    video: Fraction | None
    file: Fraction | None

    @classmethod
    def among(cls, video: Fraction | None, others: Sequence[Fraction]) -> "Start":
        """For a program or transport stream, whose clock may wrap between the starts of two of its streams."""
        if video is None:
            return cls(None, min(others, default=None))
        leads = ((video - other) % WRAP_SECONDS for other in others)
        on_the_same_clock = (lead for lead in leads if lead <= Stamps.BROADCAST.longest_pause)
        return cls(video, video - max(on_the_same_clock, default=0))

    def since(self, time: Fraction) -> Fraction:
        """Seconds from the file's start to a time on such a clock."""
        return (time - (self.file or 0)) % WRAP_SECONDS


class _Reading(NamedTuple):
    """A timestamp in the clock's ticks, and the nominal time to its frame from an earlier one."""

    time: int
    distance: int


class Clock:
    """Gives each frame its start and duration, in ticks of `time_base` from frame 0.

    A timestamp within rounding error of the frame rate's grid is put on it. One that the next ones contradict is
    passed over. Where they go back or leap, a frame has its nominal length and the count goes on from there.

    Args:
        stamp_base: Seconds per tick of the timestamps.
        resolution: Seconds to which the container rounds them, if that is coarser.
        new_clocks: The first timestamps, in seconds, of clocks that the stream announces. It grows as that is read.

    Attributes:
        field: The ticks of half a frame.
        first_time: Frame 0's time on the container's clock in seconds, once a batch is out; None if it has none.
    """

    def __init__(
        self,
        rate: Fraction,
        stamps: Stamps,
        stamp_base: Fraction,
        *,
        is_mpeg: bool,
        resolution: Fraction | None = None,
        new_clocks: Collection[Fraction] = (),
    ) -> None:
        field = 1 / (2 * rate)
        per_second = lcm(field.denominator, stamp_base.denominator)
        if per_second > _MAX_TICKS_PER_SECOND:
            per_second = field.denominator * max(_MAX_TICKS_PER_SECOND // field.denominator, 1)
        self.time_base = Fraction(1, per_second)
        self.field = int(field * per_second)
        self.first_time: Fraction | None = None
        self.stamp_base = stamp_base
        self._stamps, self._new_clocks = stamps, new_clocks
        # MPEG's multiplexers often put a timestamp on the picture beside the right one.
        self._stamps_stray = is_mpeg and stamps is Stamps.BROADCAST
        self._stamp_ticks = stamp_base * per_second
        self._tolerance = min(max(int((resolution or stamp_base) * per_second), per_second // 1000), self.field // 2)
        self._longest_pause = stamps.longest_pause * per_second
        self._strays = 0
        self._farthest_stray = 2 * self.field * _STRAY_FRAMES
        self._now = 0
        self._origin: int | None = None  # What the timestamps read at our time 0, going by the latest of them.
        self._coming: Iterator[Stamped] = iter(())
        self._waiting: deque[Stamped] = deque()
        self._failure: Error | None = None

    def start_offset(self, start: Start) -> Fraction:
        """Seconds from the file's start to frame 0."""
        if self.first_time is None:
            return Fraction(0)
        from_video = Fraction(0) if start.video is None else self.first_time - start.video
        from_file = Fraction(0) if start.file is None else self.first_time - start.file
        offset = from_file
        if self._stamps is Stamps.BROADCAST:
            # FFmpeg counts from the video if it reads that alone. So do we where earlier sound goes with pictures that
            # a recording missed, and where it leads by too little to seek to another frame.
            from_video, from_file = from_video % WRAP_SECONDS, from_file % WRAP_SECONDS
            starts_in_mid_group = from_video / self.time_base > self._tolerance
            leads_little = from_file / self.time_base < 2 * self.field - self._tolerance
            offset = from_video if starts_in_mid_group or leads_little else from_file
        # Under an edit list, FFmpeg may show the first frames before time 0.
        earliest = -2 * self.field * _MOST_REORDERED_FRAMES * self.time_base if self.first_time < 0 else 0
        return offset if earliest <= offset <= self._stamps.longest_pause else Fraction(0)

    def lead_in(self, start: Start) -> Fraction:
        """Returns the seconds from the video's first timestamp to frame 0, whose pictures cannot be decoded."""
        lead = Fraction(0) if self.first_time is None or start.video is None else self.first_time - start.video
        lead = lead % WRAP_SECONDS if self._stamps is Stamps.BROADCAST else lead
        return lead if self._tolerance * self.time_base < lead <= self._stamps.longest_pause else Fraction(0)

    @property
    def end_time(self) -> Fraction | None:
        """Where the frames so far end, in seconds on the container's clock."""
        return None if self._origin is None else (self._origin + self._now) * self.time_base

    def timed(self, batches: Iterator[Stamped], last_length: Callable[[], Fraction | None]) -> Iterator[Stamped]:
        """The same batches, with their times. `last_length` is asked at the end how long the last frame is shown."""
        self._coming = batches
        while (current := self._look_at(0)) is not None:
            durations = current.batch.durations
            if self._stamps is not Stamps.NONE:
                self._follow_stamps(current)
                if self._look_at(1) is None and not self._failure and (seconds := last_length()):
                    length = min(int(seconds / self.time_base), self._longest_pause)
                    durations[-1] = max(self._on_grid(length), 2 * self.field)
            ends = self._now + durations.cumsum()
            current.batch.ticks[:] = ends - durations
            self._now = int(ends[-1])
            yield self._waiting.popleft()
        if self._failure:
            raise self._failure

    def _look_at(self, place: int) -> Stamped | None:
        """Reads ahead only as far as it must, since a live source makes it wait. An error comes in its turn."""
        while len(self._waiting) <= place:
            try:
                stamped = next(self._coming, None)
            except Error as error:
                self._failure, stamped = error, None
            if stamped is None:
                return None
            if self._stamps is Stamps.FILE:  # The container's rate allows for frames that are repeated whole.
                durations = stamped.batch.durations
                is_repeated = durations > 3 * self.field + 1
                durations[is_repeated] = 2 * self.field
            self._waiting.append(stamped)
        return self._waiting[place]

    def _ticks(self, stamp: int) -> int:
        return stamp * self._stamp_ticks.numerator // self._stamp_ticks.denominator

    def _allowance(self) -> int:
        """How far a timestamp may be from the nominal time and still be taken for it."""
        if self._strays < _FORGIVEN_STRAYS:
            return self._tolerance
        return self._tolerance + self._farthest_stray

    def _on_grid(self, duration: int) -> int:
        nearest = (duration + self.field // 2) // self.field * self.field
        return nearest if nearest and abs(duration - nearest) <= self._tolerance else duration

    def _frames_from(self, first: int) -> Iterator[tuple[int, int]]:
        """The timestamp and nominal duration of each frame from one in the current batch on."""
        for place in count():
            if (stamped := self._look_at(place)) is None:
                return
            for index in range(first, len(stamped.stamps)):
                yield int(stamped.stamps[index]), int(stamped.batch.durations[index])
            first = max(first - len(stamped.stamps), 0)

    def _stamps_from(self, first: int) -> Iterator[_Reading]:
        """The next few timestamps, with their distances from frame `first`."""
        distance = 0
        for stamp, duration in islice(self._frames_from(first), _WITNESS_FRAMES):
            if stamp != NO_STAMP:
                yield _Reading(self._ticks(stamp), distance)
            distance += duration

    def _follow_stamps(self, current: Stamped) -> None:
        """Each frame lasts until the next one's timestamp."""
        if self._now == 0 and (first := next(self._stamps_from(0), None)):
            self._origin = first.time - first.distance
            self.first_time = self._origin * self.time_base
        following = self._look_at(1)
        next_stamps = np.append(current.stamps[1:], NO_STAMP if following is None else following.stamps[0])
        frames = np.flatnonzero(next_stamps != NO_STAMP)
        if not len(frames):
            return
        durations = current.batch.durations
        stamps, ends = next_stamps[frames], (self._now + durations.cumsum())[frames]
        if self._origin is None:
            self._origin = self._ticks(int(stamps[0])) - int(ends[0])
        origins = stamps * float(self._stamp_ticks) - ends  # What each timestamp says of our time 0.
        added = index = 0
        while True:
            departs = np.abs(origins[index:] - float(self._origin + added)) > self._allowance()
            if not departs.any():
                return
            index += int(departs.argmax())
            frame = int(frames[index])
            lateness = self._ticks(int(stamps[index])) - self._origin - int(ends[index]) - added
            if abs(lateness) > self._allowance():
                nominal = int(durations[frame])
                durations[frame] = self._duration(frame, nominal, lateness)
                added += int(durations[frame]) - nominal
            index += 1

    def _starts_new_clock(self, time: int) -> bool:
        """Returns whether a clock was announced at this frame, or at one that is coded before it and shown after."""
        reach = 2 * self.field * _MOST_REORDERED_FRAMES * self.time_base
        # The list is a copy, since another thread may be reading ahead.
        return any((first - time * self.time_base) % WRAP_SECONDS <= reach for first in list(self._new_clocks))

    def _duration(self, frame: int, nominal: int, lateness: int) -> int:
        """Of a frame whose successor's timestamp comes `lateness` ticks after the frame's nominal end."""
        assert self._origin is not None
        stated = nominal + lateness
        claim, *witnesses = islice(self._stamps_from(frame + 1), 1 + _WITNESSES)
        frame_start = claim.time - stated
        is_possible = 0 < stated <= self._longest_pause and not self._starts_new_clock(claim.time)
        for witness in witnesses:
            its_lateness = lateness + (witness.time - witness.distance - claim.time)
            if self._stamps_stray and abs(lateness) >= self.field:
                disagrees = its_lateness < lateness - self.field if lateness > 0 else its_lateness > -self.field
                if disagrees and abs(lateness) <= self._farthest_stray:
                    self._strays += 1
            else:
                disagrees = not is_possible and abs(its_lateness) < self.field
            is_out_of_order = frame_start - self._tolerance <= witness.time < claim.time
            if is_out_of_order or disagrees:
                return nominal
        if is_possible:
            return self._on_grid(stated)
        shares_its_time = self._stamps is Stamps.FILE and -2 * self.field < stated <= 0
        if shares_its_time and any(witness.time > claim.time for witness in witnesses):
            return 2 * self._tolerance + 1  # As short as can be told, so that the later frames keep their times.
        self._origin += lateness  # The clock has jumped.
        return nominal
