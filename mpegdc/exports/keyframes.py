"""Where an encoder should put its key frames."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from itertools import pairwise

from mpegdc.errors import OptionError
from mpegdc.results.analysis import Analysis, boundary
from mpegdc.results.lengths import Length
from mpegdc.results.position_parsing import PositionLike, length_in_frames
from mpegdc.results.transitions import Flash, Transition

# The default --keyint of x264 and x265, which then have no reason to add key frames of their own.
_LONGEST_FRAMES = 250
_SHORTEST_SECONDS = 0.5


def key_frames(
    analysis: Analysis, *, min_keyint: PositionLike | None = None, max_keyint: PositionLike | None = None
) -> list[int]:
    """The first frame, a frame for each transition that the intervals have room for, and even steps between."""
    planner = _Planner(analysis, *_intervals(analysis, min_keyint, max_keyint))
    # Where not all fit, cuts go first, and then the longest shots: they gain most from a clean start.
    by_worth = sorted(
        zip(analysis.transitions, analysis.shots[1:], strict=True),
        key=lambda pair: (pair[0].kind != "cut", pair[1].start - pair[1].end),
    )
    for transition, shot in by_worth:
        planner.offer(best_frame(transition), before=shot.end)
    return list(planner.filled())


def best_frame(transition: Transition) -> int:
    """The first that holds nothing of the old shot: a fade's last solid frame, which costs few bits, or `post`."""
    if transition.kind != "fade":
        return transition.post
    return max(transition.solid[1], transition.pre + 1) if transition.solid else boundary(transition)


def _intervals(
    analysis: Analysis, min_keyint: PositionLike | None, max_keyint: PositionLike | None
) -> tuple[Length, Length]:
    rate, timeline = analysis.info.frame_rate, analysis.timeline
    shortest = None if min_keyint is None else length_in_frames(min_keyint, rate)
    longest = max(_LONGEST_FRAMES, 2 * (shortest or 0)) if max_keyint is None else length_in_frames(max_keyint, rate)
    if longest < 1:
        raise OptionError(f"the longest key frame interval ({max_keyint}) must be at least one frame")
    if shortest is None:
        shortest = min(length_in_frames(_SHORTEST_SECONDS, rate), longest // 2)
        min_keyint = _SHORTEST_SECONDS if shortest < longest // 2 else shortest
    if shortest > longest:
        raise OptionError(f"the shortest key frame interval ({min_keyint}) is above the longest ({max_keyint})")
    is_steady = all(ticks * timeline.time_base * rate == 1 for _, pattern in timeline.runs for ticks in pattern)

    def length(given: PositionLike | None, frames: int) -> Length:
        """Where all frames last equally long, seconds are a whole number of them."""
        return Length(max(frames, 1) if is_steady or not frames or given is None else given, timeline, rate)

    return length(min_keyint, shortest), length(max_keyint, longest)


class _Planner:
    """Holds key frames whose gaps can all be divided into allowed intervals. The last may be as short as it likes."""

    def __init__(self, analysis: Analysis, shortest: Length, longest: Length) -> None:
        self._keys = [analysis.start]
        self._end = analysis.end
        self._shortest = shortest
        self._longest = longest
        self._flashes = _joined(analysis.flashes)

    def offer(self, frame: int, *, before: int) -> None:
        if flash := self._flash_at(frame):
            frame = flash.last + 1
        place = bisect_left(self._keys, frame)
        following = self._keys[place] if place < len(self._keys) else self._end
        if frame < before and self._divisible(self._keys[place - 1], frame) and self._divisible(frame, following):
            self._keys.insert(place, frame)

    def filled(self) -> Iterator[int]:
        for key, following in pairwise([*self._keys, self._end]):
            yield key
            while following - key > 1 and self._fewest_intervals(key, following) > 1:
                key = self._step(key, following)
                yield key

    def _step(self, key: int, following: int) -> int:
        share = self._longest.times_between(key, following) / self._fewest_intervals(key, following)
        soonest, latest = self._shortest.frame_after(key), self._longest.frame_after(key)
        even = min(max(min(soonest, latest), self._longest.frame_after(key, share), key + 1), following - 1)
        flash = self._flash_at(even)
        beside = (flash.last + 1, flash.first - 1) if flash else ()
        fitting = (
            frame for frame in beside if max(soonest, key + 1) <= frame <= latest and self._divisible(frame, following)
        )
        # If the intervals leave no way round a flash, they win: players and packagers rely on them.
        return next(fitting, even)

    def _fewest_intervals(self, first: int, end: int) -> int:
        return math.ceil(self._longest.times_between(first, end))

    def _divisible(self, first: int, end: int) -> bool:
        return first < end and (
            end == self._end or self._fewest_intervals(first, end) <= self._shortest.times_between(first, end)
        )

    def _flash_at(self, frame: int) -> Flash | None:
        place = bisect_right(self._flashes, frame, key=lambda flash: flash.first)
        return self._flashes[place - 1] if place and frame <= self._flashes[place - 1].last else None


def _joined(flashes: Iterable[Flash]) -> list[Flash]:
    """In order, with an unlit frame between any two."""
    joined: list[Flash] = []
    for flash in sorted(flashes, key=lambda flash: flash.first):
        if joined and flash.first <= joined[-1].last + 1:
            joined[-1] = Flash(joined[-1].first, max(flash.last, joined[-1].last))
        else:
            joined.append(flash)
    return joined
