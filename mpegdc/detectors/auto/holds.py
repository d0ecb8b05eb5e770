"""Lets a fade last through its solid frames, however long they outlast the network's memory."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from mpegdc.detectors.auto.history import LUMA_ROWS, History
from mpegdc.results.transitions import Transition

_NOISE = 6
"""Levels by which two frames of one colour may differ."""
_SOLID_SHARE = 0.85
"""Of a solid frame, at least so much is of one level. The rest may be a logo or a banner."""
_SLACK = 2
"""Frames by which the network may end a fade before it is solid."""


def _is_solid(thumbnail: NDArray[np.uint8]) -> bool:
    levels = np.sort(thumbnail[:LUMA_ROWS], None, kind="stable")  # For bytes that is a radix sort, and far quicker.
    count = round(_SOLID_SHARE * len(levels))
    spreads = levels[count:] - levels[:-count]
    return bool(spreads.min() <= _NOISE)


def _equal_frames(thumbnails: NDArray[np.uint8], picture: NDArray[np.uint8]) -> int:
    """How many of the first thumbnails show this picture."""
    differing = (np.abs(thumbnails.astype(np.int16) - picture) > _NOISE).sum((1, 2)) > 2
    return int(differing.argmax()) if differing.any() else len(thumbnails)


@dataclass
class _Hold:
    """A fade that has gone out, and the solid picture that it shows up to the frame `end`, as far as is known."""

    fade: Transition
    picture: NDArray[np.uint8]
    end: int
    is_over: bool = False

    def ended_by(self, transition: Transition | None, post: int) -> Transition:
        """The whole fade. `transition` is the one that leaves the solid picture, if any was found."""
        fade = self.fade
        assert fade.solid is not None
        last_solid = min(self.end, post) - 1 if self.is_over else post
        rise: tuple[float, ...] = ()
        if transition and transition.solid:
            last_solid = min(max(transition.solid[1], fade.solid[0]), post - 1)
            rise = transition.mix[max(last_solid - transition.pre, 0) :]
        elif transition:
            rise = tuple(round(1 - weight, 3) for weight in transition.mix[max(last_solid - transition.pre, 0) :])
        fall = fade.mix[: max(post - fade.pre - 1 - len(rise), 0)]
        mix = (*fall, *[1.0] * (post - fade.pre - 1 - len(fall) - len(rise)), *rise)
        return replace(fade, post=post, solid=(min(fade.solid[0], last_solid), last_solid), mix=mix)


class FadeJoiner:
    """Takes transitions in order. A fade-out, its solid frames and what ends them are given back as one."""

    def __init__(self, history: History) -> None:
        self._history = history
        self._hold: _Hold | None = None

    def add(self, transition: Transition, frames: int) -> list[Transition]:
        """`frames` is how many the video has so far."""
        done = self.advance(transition.pre, frames)
        own = transition
        if hold := self._hold:
            self._follow(hold, min(transition.post + 1, frames))
            if transition.post < hold.end:
                return done
            self._hold, transition = None, hold.ended_by(transition, transition.post)
        elif transition.kind == "fade":
            thumbnails = self._history.thumbnails(transition.pre, transition.post + 1)
            if _is_solid(thumbnails[0]) and (still := _equal_frames(thumbnails, thumbnails[0])) > 1:
                if still == len(thumbnails):
                    return done
                own = transition = _from_last_solid(transition)
        self._hold = self._hold_after(own, transition, frames)
        return done if self._hold else [*done, transition]

    def advance(self, decided: int, frames: int) -> list[Transition]:
        """No transition that is yet to come has its `pre` before `decided`."""
        hold = self._hold
        if hold is None:
            return []
        self._follow(hold, min(decided + 1, frames))
        if not hold.is_over or decided < hold.end:
            return []
        self._hold = None
        return [hold.ended_by(None, hold.end)]

    def finish(self, frames: int) -> list[Transition]:
        done = self.advance(frames, frames)
        return [self._hold.ended_by(None, frames - 1)] if self._hold else done

    def _follow(self, hold: _Hold, end: int) -> None:
        if not hold.is_over and hold.end < end:
            hold.end += _equal_frames(self._history.thumbnails(hold.end, end), hold.picture)
            hold.is_over = hold.end < end

    def _hold_after(self, last_part: Transition, whole: Transition, frames: int) -> _Hold | None:
        """A hold, if a fade ends on the solid picture that it went to."""
        if last_part.solid is None:
            return None
        thumbnails = self._history.thumbnails(last_part.post, min(last_part.post + _SLACK + 1, frames))
        deepest = self._history.thumbnails(last_part.solid[1], last_part.solid[1] + 1)
        is_fading_still = last_part.solid[1] == last_part.post
        if not _is_solid(thumbnails[-1]) or not (is_fading_still or _equal_frames(deepest, thumbnails[-1])):
            return None
        return _Hold(whole, thumbnails[-1].copy(), last_part.post + len(thumbnails))


def _from_last_solid(fade: Transition) -> Transition:
    """A fade-in from frames that were solid already begins where they end, unless it opens the video."""
    assert fade.solid is not None
    pre = min(fade.solid[1], fade.post - 1)
    return replace(fade, pre=pre, solid=(pre, pre), mix=fade.mix[pre - fade.pre :]) if fade.pre > 0 else fade
