"""The exact time of every frame, in little memory."""

from array import array
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import accumulate, chain, compress, count, cycle, islice, pairwise
from operator import ne
from typing import NamedTuple

# Soft telecine repeats every 2 frames, 29.97 fps in milliseconds every 30.
_LONGEST_PATTERN = 32
# How many durations are seen before a pattern is chosen for them.
_LOOKAHEAD = 96


class _Run(NamedTuple):
    """Frames whose durations repeat a pattern, up to the next run."""

    first_frame: int
    first_tick: int
    pattern: Sequence[int]

    def tick(self, frame: int) -> int:
        repeats, rest = divmod(frame - self.first_frame, len(self.pattern))
        return self.first_tick + repeats * sum(self.pattern) + sum(self.pattern[:rest])

    def durations_from(self, frame: int) -> Iterator[int]:
        return islice(cycle(self.pattern), (frame - self.first_frame) % len(self.pattern), None)


def _matching(durations: Sequence[int], expected: Iterable[int]) -> int:
    """How many of the first durations are as expected."""
    return next(compress(count(), map(ne, durations, expected)), len(durations))


def _first_run(durations: Sequence[int]) -> tuple[int, Sequence[int]]:
    """The run that covers most of these durations by repeating; all of them once, if nothing repeats."""
    patterns = (durations[:length] for length in range(1, min(_LONGEST_PATTERN, len(durations)) + 1))
    runs = ((_matching(durations, cycle(pattern)), pattern) for pattern in patterns)
    repeating = [(frames, pattern) for frames, pattern in runs if frames >= max(2 * len(pattern), len(durations) // 8)]
    return max(repeating, key=lambda run: run[0], default=(len(durations), durations))


class Timeline:
    """When each frame starts, from frame 0 on.

    `runs` are pairs of a number of frames and their duration in ticks of `time_base`, or a pattern of durations that
    they repeat: `Timeline(Fraction(1001, 60000), [(2400, [3, 2])])` is 2,400 frames of soft telecine.
    """

    LONGEST_RUN_PATTERN = _LOOKAHEAD

    def __init__(self, time_base: Fraction, runs: Iterable[tuple[int, int | Sequence[int]]] = ()) -> None:
        self.time_base = time_base
        self._runs: list[_Run] = []
        self._frames_in_runs = 0
        self._undecided: list[int] = []
        for frames, ticks in runs:
            if frames:
                self._add_run(frames, ticks if isinstance(ticks, Sequence) else [ticks])

    def extend(self, durations: Iterable[int]) -> None:
        """Add frames. The runs that result do not depend on how the frames are split between calls."""
        waiting = self._undecided
        waiting += durations
        while True:
            if self._runs:
                continuing = _matching(waiting, self._runs[-1].durations_from(self._frames_in_runs))
                self._frames_in_runs += continuing
                del waiting[:continuing]
            if len(waiting) < _LOOKAHEAD:
                return
            frames, pattern = _first_run(waiting[:_LOOKAHEAD])
            self._add_run(frames, pattern)
            del waiting[:frames]

    def forget_before(self, frame: int) -> None:
        """Frees what only the times of earlier frames need. Those and `runs` are of no use afterwards."""
        del self._runs[: max(bisect_right(self._runs, frame, key=lambda run: run.first_frame) - 1, 0)]

    @property
    def frames(self) -> int:
        return self._frames_in_runs + len(self._undecided)

    @property
    def runs(self) -> list[tuple[int, list[int]]]:
        """The shortest description that was found, in the form that the constructor takes."""
        edges = pairwise([*(run.first_frame for run in self._runs), self._frames_in_runs])
        runs = [(end - first, list(run.pattern)) for run, (first, end) in zip(self._runs, edges, strict=True)]
        rest = self._undecided
        while rest:
            frames, pattern = _first_run(rest)
            runs.append((frames, list(pattern)))
            rest = rest[frames:]
        return runs

    def time(self, frame: int) -> Fraction:
        """Seconds from frame 0 to the start of `frame`; `time(frames)` is the duration."""
        if not 0 <= frame <= self.frames:
            raise IndexError(f"frame {frame} is outside a timeline of {self.frames} frames")
        return self._tick(frame) * self.time_base

    def frame_at(self, seconds: Fraction | float) -> int:
        """The frame that shows at this time; 0 before the start, and `frames` from the end on."""
        tick = Fraction(seconds) // self.time_base
        return max(0, bisect_right(range(self.frames + 1), tick, key=self._tick) - 1)

    def nearest_frame(self, seconds: Fraction | float) -> int:
        """The frame that starts closest to this time, so that a rounded time finds its frame again."""
        frame = self.frame_at(seconds)
        return frame + (frame < self.frames and 2 * seconds > self.time(frame) + self.time(frame + 1))

    def ticks(self) -> Iterator[int]:
        """The start of each frame, and last the end of all, in units of `time_base`."""
        durations = (islice(cycle(pattern), frames) for frames, pattern in self.runs)
        return accumulate(chain.from_iterable(durations), initial=0)

    def _add_run(self, frames: int, pattern: Sequence[int]) -> None:
        self._runs.append(_Run(self._frames_in_runs, self._tick(self._frames_in_runs), array("q", pattern)))
        self._frames_in_runs += frames

    def _tick(self, frame: int) -> int:
        if frame > self._frames_in_runs:
            return self._tick(self._frames_in_runs) + sum(self._undecided[: frame - self._frames_in_runs])
        if frame == 0:
            return 0
        return self._runs[bisect_right(self._runs, frame, key=lambda run: run.first_frame) - 1].tick(frame)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Timeline) or (self.time_base, self.frames) != (other.time_base, other.frames):
            return False
        return self.runs == other.runs or not any(map(ne, self.ticks(), other.ticks()))

    def __repr__(self) -> str:
        return f"<Timeline of {self.frames} frames, {float(self.time(self.frames)):.3f} s>"
