"""Frames as a change of frame rate or interlacing leaves them, and their labels with them."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from training.composer.chance import pick
from training.composer.labels import Label
from training.composer.pixels import Floats, Pixels, mix

NAMES = ("telecine", "converted", "repeated", "held", "interlaced")


@dataclass(frozen=True)
class Cadence:
    """Shown frame k is edited frame `first[k]`, with `weight[k]` of the next one mixed in.

    Attributes:
        ratio: Edited frames per shown frame.
        woven: Whether only the bottom field is mixed.
    """

    name: str
    ratio: float
    first: np.ndarray
    weight: Floats
    woven: bool

    @property
    def second(self) -> np.ndarray:
        return self.first + (self.weight > 0)

    def within(self, count: int) -> "Cadence":
        """As much of it as `count` edited frames fill."""
        shown = self.second < count
        return replace(self, first=self.first[shown], weight=self.weight[shown])


def draw_cadence(rng: Generator, count: int, looks: Collection[str], rate: float) -> Cadence | None:
    name = next((name for name in NAMES if name in looks and rate > 20), None)
    frame = np.arange(count)
    if name == "telecine":
        top, bottom = (4 * frame + 1) // 5, (4 * frame + 3) // 5
        return Cadence(name, 0.8, top, (bottom - top).astype(float), True)
    if name == "converted":
        ratio = pick(rng, (0.8, 5 / 6, 0.96))
        first = np.floor(frame * ratio + 0.2).astype(int)
        weight = frame * ratio - first
        return Cadence(name, ratio, first, np.where(weight < 0.2, 0, weight), False)
    if name == "repeated":
        ratio = pick(rng, (0.5, 0.5, 0.6, 0.8, 5 / 6))
        return Cadence(name, ratio, (frame * ratio).astype(int), np.zeros(count), False)
    if name == "held":
        ratio = pick(rng, (0.5, 0.5, 0.5, 0.4, 1 / 3))
        return Cadence(name, ratio, (frame * ratio).astype(int), np.zeros(count), False)
    if name == "interlaced":  # each field is a moment of its own
        return Cadence(name, 2, 2 * frame, np.ones(count), True)
    return None


def _relabel(label: Label, cadence: Cadence) -> Label:
    first, second, last = cadence.first, cadence.second, len(cadence.first) - 1

    def last_up_to(frame: int) -> int:
        return max(0, int(np.searchsorted(second, frame, side="right")) - 1)

    def first_from(frame: int) -> int:
        return min(last, int(np.searchsorted(first, frame)))

    pre = 0 if label.style == "fade-in" else last_up_to(label.pre)
    post = last if label.style == "fade-out" else first_from(label.post)
    if label.solid:
        end = last_up_to(label.solid[1])
        start = min(first_from(label.solid[0]), post - (label.style != "fade-out"))
        label = replace(label, solid=(start, max(start, end)))
    if label.kind == "cut" and post > pre + 1:
        label = replace(label, kind="dissolve", style="fields" if cadence.woven else "blended")
    return replace(label, pre=pre, post=post)


def retime(cadence: Cadence, frames: Pixels, labels: list[Label]) -> tuple[Pixels, list[Label]]:
    shown = frames[cadence.first]
    rows = slice(1, None, 2) if cadence.woven else slice(None)
    for frame in np.flatnonzero(cadence.weight):
        shown[frame, rows] = mix(shown[frame], frames[cadence.first[frame] + 1], cadence.weight[frame])[rows]
    moved = [_relabel(label, cadence) for label in labels]
    return shown, in_order([label for label in moved if label.pre < label.post])


def in_order(labels: list[Label]) -> list[Label]:
    """Mixing frames lengthens transitions. One that then reaches into the next gives way, or is dropped."""
    kept: list[Label] = []
    following = None
    for label in reversed(labels):
        if label.kind not in ("flash", "ignore"):
            if following and label.post > following.pre:
                is_one_step = following.pre == label.pre + 1
                label = replace(label, kind="cut" if is_one_step else label.kind, post=following.pre)
            if label.post <= label.pre:
                continue
            following = label
        kept.append(label)
    return kept[::-1]


def smear(rng: Generator, frames: Pixels, labels: list[Label]) -> list[Label]:
    """Mixes each frame with the one or two before it, in place, as a noise reducer does."""
    own, before, earlier = pick(rng, ((1, 1, 1), (1, 1, 1), (3, 2, 1), (4, 2, 1), (1, 1, 0), (2, 1, 0)))
    for frame in range(len(frames) - 1, 0, -1):
        past = mix(frames[frame - 1], frames[max(frame - 2, 0)], earlier / (before + earlier))
        mix(frames[frame], past, 1 - own / (own + before + earlier), frames[frame])
    longer = [replace(label, post=min(label.post + 1 + bool(earlier), len(frames) - 1)) for label in labels]
    return in_order([replace(one, kind="dissolve", style="blended") if one.kind == "cut" else one for one in longer])
