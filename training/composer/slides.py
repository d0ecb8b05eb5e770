"""Slides of one design, which differ by their text alone, and what moves over them without being a change."""

import cv2
import numpy as np
from numpy.random import Generator

from training.composer import titles
from training.composer.chance import any_colour, between, log_uniform, pick, ramp, stretch, wander, weighted
from training.composer.drawing import texture
from training.composer.pixels import BLACK, WHITE, Pixels, Size, ease, mix, repeat, size_of, solid


class Deck:
    """The design of one video's slides."""

    def __init__(self, rng: Generator, size: Size) -> None:
        self._size = size
        ground = weighted(rng, {WHITE: 5, BLACK: 3, any_colour(rng): 3})
        self._backdrop = solid(ground, size)
        if rng.random() < 0.25:
            self._backdrop = mix(self._backdrop, texture(rng, size), rng.uniform(0.05, 0.3))
        self._ink = self._title_ink = titles.ink_for(rng, ground)
        self._is_centred = rng.random() < (0.7 if ground == BLACK else 0.2)
        if not self._is_centred and rng.random() < 0.6:
            bar = any_colour(rng)
            self._backdrop[: round(0.17 * size[1])] = bar
            self._title_ink = titles.ink_for(rng, bar)
        self._line_height, self._boldness = log_uniform(rng, 0.05, 0.11), rng.uniform(0.45, 1)

    def _write(self, rng: Generator, pictures: Pixels, row: float, *, is_title: bool = False) -> None:
        room = round(self._size[0] * rng.uniform(0.4, 0.95)), self._size[1]
        height, ink = (1.3 * self._line_height, self._title_ink) if is_title else (self._line_height, self._ink)
        words = titles.text(rng, room, height, ink)
        across = 0.5 if self._is_centred else 0.04 + words.shape[1] / self._size[0] / 2
        titles.paste(pictures, words, (across, row), opacity=self._boldness)

    def slide(self, rng: Generator, count: int, pure: range) -> Pixels:
        picture, spacing = self._backdrop.copy(), 1.25 * self._line_height
        lines = between(rng, 2, min(7, int(0.62 / spacing)))
        top = 0.5 - spacing * lines / 2 if self._is_centred else 0.27
        if not self._is_centred:
            self._write(rng, picture, 0.085, is_title=True)
        for line in range(lines):
            self._write(rng, picture, top + spacing * line)
        frames = repeat(picture, count)
        if len(pure) > 20 and rng.random() < 0.15:  # one more point on the same slide
            self._write(rng, frames[pick(rng, pure[5:-5]) :], top + spacing * lines)
        return frames


def add_pointer(rng: Generator, frames: Pixels) -> None:
    """A mouse pointer or a laser spot that rests and darts."""
    count, size = len(frames), np.array(size_of(frames))
    places = np.tile(rng.uniform(0.1, 0.9, 2), (count, 1))
    for _ in range(count // between(rng, 12, 80)):
        moved = ease(ramp(count, stretch(rng, range(count), between(rng, 0, 25))))
        places += np.outer(moved, rng.normal(0, 0.2, 2))
    places[:, 0] += pick(rng, (0, 0, 0.2)) * wander(rng, count, 20)
    places = np.abs((places + 1) % 2 - 1)
    colour, half = pick(rng, (WHITE, BLACK, (255, 0, 0), (255, 230, 0))), size[1] * log_uniform(rng, 0.01, 0.04)
    for picture, centre in zip(frames, (16 * places * size).astype(int).tolist(), strict=True):
        cv2.circle(picture, centre, round(16 * half), colour, -1, cv2.LINE_AA, 4)


def add_speaker(rng: Generator, frames: Pixels, footage: Pixels) -> None:
    """Footage that plays to and fro in a corner."""
    share = rng.uniform(0.15, 0.36)
    width, height = (max(2, round(side * share)) for side in size_of(frames))
    left, top = (round(side * pick(rng, (0.01, 0.99 - share, 0.99 - share))) for side in size_of(frames))
    small = np.stack([cv2.resize(footage[frame], (width, height)) for frame in range(len(footage))])
    order = np.concatenate([np.arange(len(small)), np.arange(len(small))[::-1]])
    frames[:, top : top + height, left : left + width] = small[np.resize(order, len(frames))]
