"""Keeps the places of frames that FFmpeg's decoders never deliver."""

from collections import deque
from collections.abc import Iterable, Iterator

from mpegdc.limits import MAX_LOST_RUN
from mpegdc.readers.decoded.decoder import Decoded

_LOOKAHEAD = 5


def with_lost_frames(frames: Iterable[Decoded], stamps_per_frame: float) -> Iterator[Decoded]:
    """Adds an empty entry for each frame that damage took, so that later frames keep their numbers.

    The numbers in MPEG's picture headers show short gaps. Timestamps show those that are left.
    """
    numbered = _with_gaps_filled(frames)
    return _with_gaps_filled(_placed_by_stamps(numbered, stamps_per_frame))


def _placed_by_stamps(frames: Iterable[Decoded], stamps_per_frame: float) -> Iterator[Decoded]:
    repeated_fields = 0
    for frame in frames:
        frame.place = None if frame.stamp is None else frame.stamp / stamps_per_frame - repeated_fields / 2
        repeated_fields += frame.fields - 2
        yield frame


def _bring_forward(window: deque[Decoded], place: float) -> None:
    """A decoder that has lost a reference frame holds the one before it back for too long."""
    first = window[0]
    if first.place is None:
        return
    due = [frame for frame in window if frame.place is not None and -0.5 < frame.place - place < _LOOKAHEAD]
    earliest = min(due, key=lambda frame: frame.place or 0, default=first)
    if earliest.stamp is None or first.stamp is None or earliest.stamp < first.stamp:
        window.remove(earliest)
        window.appendleft(earliest)


def _windows(frames: Iterable[Decoded]) -> Iterator[deque[Decoded]]:
    """The next few frames, again and again. The caller takes the first out each time."""
    window: deque[Decoded] = deque()
    for frame in frames:
        window.append(frame)
        if len(window) == _LOOKAHEAD:
            yield window
    while window:
        yield window


def _gaps(window: deque[Decoded], expected: float) -> list[int]:
    """How many frames are missing before the first, going by the place of each frame that has one."""
    return [round(frame.place - ahead - expected) for ahead, frame in enumerate(window) if frame.place is not None]


def _with_gaps_filled(frames: Iterable[Decoded]) -> Iterator[Decoded]:
    """A gap counts only next to damage, and only if the frames after it agree.

    So one wrong number shifts nothing, and neither does a variable frame rate.
    """
    expected: float | None = None
    budget = MAX_LOST_RUN  # Grows with the real frames, so a tiny file cannot demand many.
    for window in _windows(frames):
        is_in_doubt = window[0].place != expected and any(frame.suspect for frame in window)
        if expected is not None and is_in_doubt:
            _bring_forward(window, expected)
        first = window[0]
        if first.place is None or first.place == expected:
            pass
        elif expected is None or not is_in_doubt:
            expected = first.place
        else:
            gaps = _gaps(window, expected)
            some_agree = len(set(gaps)) < len(gaps)
            if some_agree and 0 < min(gaps) <= min(budget, MAX_LOST_RUN):
                yield from (Decoded(damaged=True) for _ in range(min(gaps)))
                budget -= min(gaps)
                expected += min(gaps)
            elif len(gaps) > 1 and min(gaps) > 0:  # Too long or too unclear to fill.
                first.damaged |= first.follows_break
                expected = first.place
            elif len(gaps) > 1 and max(gaps) < 0:
                expected += max(gaps)  # Not by this frame's own place, which may be the one that is wrong.
        yield window.popleft()
        budget += 1
        if expected is not None:
            expected += 1
