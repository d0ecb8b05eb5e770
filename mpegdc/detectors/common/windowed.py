"""Turns a method that works on whole arrays into a `Detector` that streams."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from mpegdc.features.active_area import ActiveArea, Pictures, Stretch
from mpegdc.features.grid import GRID, Planes, to_grid
from mpegdc.results.transitions import Flash, Transition

if TYPE_CHECKING:
    from mpegdc.readers.batch import Batch

Signals = Sequence[NDArray[Any]]


class WindowedDetector:
    """Measures the active area of every frame once, and decides on overlapping windows that lie at fixed frame numbers.

    Args:
        measure: From Y, Cb and Cr on the grid to signals: arrays with a row for each frame given.
        decide: From those signals, one argument each, to the transitions in them and perhaps flashes.
        history: How many earlier frames `measure` needs to see for a frame's row to be right.
        margin: The frames that `decide` sees on each side of those that it decides on. It should
            exceed the longest transition together with the context that it needs.
        step: The frames that one window decides on.
        grid: The rows and columns that `measure` is given.
    """

    def __init__(
        self,
        measure: Callable[[Planes, Planes, Planes], Signals],
        decide: Callable[..., Sequence[Transition | Flash]],
        *,
        history: int = 0,
        margin: int = 200,
        step: int = 1000,
        grid: tuple[int, int] = GRID,
    ) -> None:
        self.flashes: list[Flash] = []
        self._measure, self._decide = measure, decide
        self._history, self._margin, self._step, self._grid = history, margin, step, grid
        self._area = ActiveArea(history)
        self._pictures: list[Signals] = []  # the history, then the frames not yet measured
        self._signals: list[Signals] = []
        self._received = self._measured = self._decided = 0  # counts of frames
        self._last_post = 0

    def push(self, batch: "Batch") -> list[Transition]:
        return self._take(self._area.push(Pictures(batch.y, batch.cb, batch.cr)))

    def finish(self) -> list[Transition]:
        found = self._take(self._area.finish())
        if self._received > self._decided:
            found += self._decide_until(self._received)
        return found

    def _take(self, stretches: list[Stretch]) -> list[Transition]:
        found: list[Transition] = []
        for pictures, earlier in stretches:
            if earlier is not None:
                self._measure_waiting()
                self._pictures = [to_grid(*earlier, self._grid)]
            first, frames = 0, len(pictures.y)
            while first < frames:
                window_end = self._decided + self._step + self._margin
                end = min(frames, first + window_end - self._received)
                self._pictures.append(to_grid(*pictures.frames(first, end), self._grid))
                self._received += end - first
                first = end
                if self._received == window_end:
                    found += self._decide_until(self._decided + self._step)
        return found

    def _measure_waiting(self) -> None:
        waiting = self._received - self._measured
        if waiting:
            planes = _joined(self._pictures)
            self._signals.append([signal[-waiting:] for signal in self._measure(*planes)])
            history_start = max(len(planes[0]) - self._history, 0)
            self._pictures = [[plane[history_start:] for plane in planes]]
            self._measured = self._received

    def _decide_until(self, end: int) -> list[Transition]:
        self._measure_waiting()
        signals = _joined(self._signals)
        origin = self._measured - len(signals[0])
        # Two windows may disagree on which of them a transition starts in; the later one gets a second look.
        begin = self._decided - self._margin // 4
        found = []
        for event in self._decide(*signals):
            if isinstance(event, Flash):
                if self._decided <= origin + event.first < end:
                    self.flashes.append(Flash(origin + event.first, origin + event.last))
            elif max(begin, self._last_post) <= origin + event.pre < end:
                found.append(_shifted(event, origin))
                self._last_post = found[-1].post
        next_window_start = max(end - self._margin - origin, 0)
        self._signals = [[signal[next_window_start:] for signal in signals]]
        self._decided = end
        return found


def _joined(parts: list[Signals]) -> Signals:
    return [np.concatenate(pieces) for pieces in zip(*parts, strict=True)]


def _shifted(transition: Transition, frames: int) -> Transition:
    solid = None
    if transition.solid:
        first, last = transition.solid
        solid = (first + frames, last + frames)
    return replace(transition, pre=transition.pre + frames, post=transition.post + frames, solid=solid)
