"""Keeps damage from passing for a transition."""

from collections import deque
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from mpegdc.detectors.auto.candidates import Candidate
from mpegdc.detectors.auto.history import LUMA_ROWS, History
from mpegdc.detectors.common.series import correlation

if TYPE_CHECKING:
    from mpegdc.readers.batch import Batch

_REORDERED = 3
"""B frames that are shown before the damaged frame that they refer to."""
_REACH_BACK, _REACH_AHEAD = 320, 55
_ECHO = 20
"""A transition whose own pictures are damaged shows again at the next I frame, within about so many frames."""
_LONG_LOSS = 12
_MARGIN = 2
_SHARP_SHARE = 0.7
_OPEN = 1 << 62


def _are_different_shots(first: NDArray[np.uint8], second: NDArray[np.uint8], *, far_apart: bool) -> bool:
    """Both the arrangement and the distribution of levels differ, or the latter does greatly.

    Over a long loss one shot may change much, so pictures that are `far_apart` must differ more.
    """
    likeness = correlation(first[:LUMA_ROWS], second[:LUMA_ROWS])
    parts = np.s_[:LUMA_ROWS], np.s_[LUMA_ROWS:, :16], np.s_[LUMA_ROWS:, 16:]
    luma, cb, cr = (np.abs(np.sort(first[p], None).astype(int) - np.sort(second[p], None)).mean() for p in parts)
    distance = luma + 2 * (cb + cr)
    great, least, most_correlation = (60, 25, 0.2) if far_apart else (30, 10, 0.6)
    return bool(distance > great or (likeness < most_correlation and distance > least))


@dataclass
class _Stretch:
    """Spoilt frames, between the sound ones `before` and `after`.

    Attributes:
        keys: The last two I frames before it.
        lost: How many of its frames only stand in for lost ones.
    """

    before: int
    after: int
    last_damaged: int
    keys: tuple[int, ...]
    lost: int = 0

    def only_heals(self, pre: int, post: int, last_post: int) -> bool:
        """Whether a change at its end is the picture coming right, after a cut whose own pictures were damaged.

        Nothing sound of the new shot is there to compare with. But an I frame out of its turn is the encoder's own cut.
        """
        cut_was_damaged = self.before < last_post <= self.last_damaged + 1 + _REORDERED and last_post < self.after
        is_at_the_end = pre < self.after <= post + _REORDERED
        return cut_was_damaged and is_at_the_end and self._ends_on_a_regular_key()

    def _ends_on_a_regular_key(self) -> bool:
        if len(self.keys) < 2:
            return True
        earlier, latest = self.keys
        return (self.after - latest) % (latest - earlier) == 0


class DamageGuard:
    """Damage spoils frames up to the next sound I frame. Among those, only a plain change of scene is believed."""

    def __init__(self) -> None:
        self._spoilt: deque[_Stretch] = deque()
        self._frames = 0
        self._first_sound = 0  # Frames before a stream's first I frame are predicted from grey.
        self._last_post = -_ECHO
        self._keys: deque[int] = deque(maxlen=2)

    def watch(self, batch: "Batch") -> None:
        start, self._frames = self._frames, self._frames + len(batch)
        if start == 0 and batch.predicted and batch.start == 0:
            self._first_sound = _REACH_AHEAD
        if start < self._first_sound:
            keys = start + np.flatnonzero((batch.picture_type == "I") | (batch.picture_type == "D"))
            self._first_sound = min([self._first_sound, *keys[:1].tolist()])
        is_open = bool(self._spoilt) and self._spoilt[-1].after == _OPEN
        if is_open or batch.damage.any():
            for frame in np.flatnonzero((batch.damage > 0) | (batch.picture_type == "I")).tolist():
                self._note(start + frame, bool(batch.damage[frame]), str(batch.picture_type[frame]))
        else:
            self._keys += (start + np.flatnonzero(batch.picture_type == "I")[-2:]).tolist()
        while self._spoilt and self._spoilt[0].after < start - 4 * _REACH_BACK:
            self._spoilt.popleft()

    def _note(self, frame: int, damaged: bool, picture_type: str) -> None:
        last = self._spoilt[-1] if self._spoilt else None
        if not damaged:
            self._keys.append(frame)
            if last and last.after == _OPEN:
                last.after = frame
            return
        before, after = (frame - 1, frame + 1) if picture_type == "B" else (frame - 1 - _REORDERED, _OPEN)
        if last and before < last.after:
            last.after, last.last_damaged = max(last.after, after), frame
        else:
            self._spoilt.append(_Stretch(before, after, frame, tuple(self._keys)))
        self._spoilt[-1].lost += picture_type == "?"

    def allows(self, candidate: Candidate, history: History) -> bool:
        """Takes the candidates in order."""
        pre, post = candidate.pre, candidate.post
        if pre < self._first_sound and post <= self._first_sound + 1:
            return False
        if not all(self._is_plain(pre, post, stretch, history) for stretch in self._touched_by(candidate)):
            return False
        self._last_post = post
        return True

    def sharpened(self, candidate: Candidate, history: History) -> Candidate:
        """Spoilt frames can blur a cut. A gradual among them is one, if a single step makes most of its change."""
        if candidate.post == candidate.pre + 1 or not self._touched_by(candidate):
            return candidate
        frames = history.thumbnails(candidate.pre, candidate.post + 1).astype(np.int16)
        steps = np.abs(np.diff(frames, axis=0)).sum((1, 2))
        if steps.max() < _SHARP_SHARE * np.abs(frames[-1] - frames[0]).sum():
            return candidate
        return candidate._replace(cut_frame=candidate.pre + 1 + int(steps.argmax()))

    def _touched_by(self, candidate: Candidate) -> list[_Stretch]:
        return [one for one in self._spoilt if one.before < candidate.post and candidate.pre < one.after]

    def _is_plain(self, pre: int, post: int, stretch: _Stretch, history: History) -> bool:
        """Whether a change among spoilt frames is one of scene, even between the sound frames around them."""
        is_echo = stretch.before < self._last_post and pre - self._last_post < _ECHO and stretch.after <= post + _ECHO
        if is_echo or stretch.only_heals(pre, post, self._last_post):
            return False
        sound_pre = min(stretch.before, pre) if stretch.before >= pre - _REACH_BACK else pre
        sound_post = max(stretch.after, post) if stretch.after <= post + _REACH_AHEAD else post
        for pair in ((pre, post), (pre - _MARGIN, post + _MARGIN), (sound_pre, sound_post)):
            earlier, later = (history.thumbnails(frame, frame + 1)[0] for frame in pair)
            if not _are_different_shots(earlier, later, far_apart=stretch.lost >= _LONG_LOSS):
                return False
        return True
