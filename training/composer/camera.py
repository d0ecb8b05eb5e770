"""Films footage again: a moving crop, on a clock of its own."""

from collections.abc import Collection
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.random import Generator

from training.composer.chance import between, duration, log_uniform, pick, ramp, sign, stretch, wander
from training.composer.drawing import DrawnScene, clouds
from training.composer.pixels import Floats, Pixels, Size, blur, coordinates, cover, ease, mix, size_of

_FASTEST_SWEEP = 0.13
"""Picture widths a frame, on average. Any faster, and it could not be told from a whip pan that hides a cut."""


class Panorama:
    """Two scenes that run into each other, as a pitch does into its stands. It is indexed like a clip's frames."""

    def __init__(self, rng: Generator, first: Pixels | DrawnScene, second: Pixels | DrawnScene) -> None:
        self._first, self._second, self._size = first, second, size_of(first[0])
        self.axis = pick(rng, (0, 1))  # Across, or down.
        along = (coordinates(self._size)[self.axis] + 1) / 2
        seam = along + rng.uniform(0.15, 0.5) * (clouds(rng, self._size) - 0.5)
        self._opacity = ((seam - 0.5) / log_uniform(rng, 0.03, 0.3) + 0.5).clip(0, 1)

    def __len__(self) -> int:
        return len(self._first)

    def __getitem__(self, frame: int) -> Pixels:
        picture = self._first[frame].copy()
        cover(picture, cv2.resize(self._second[frame * len(self._second) // len(self)], self._size), self._opacity)
        return picture


@dataclass(frozen=True)
class Take:
    """Footage and how it is framed.

    Attributes:
        time: The footage's frame at the start of the shot. Past either end, the footage plays back again.
        speed: Frames of footage per frame; 0 is a still.
        place: The crop's x and y, from -1 to 1 of the room that it has.
    """

    footage: Pixels | DrawnScene | Panorama
    source: str | None
    time: float
    speed: float
    zoom: float
    place: tuple[float, float]
    mirrored: bool


def frame_up(
    rng: Generator, footage: Pixels | DrawnScene, source: str | None, count: int, pace: float, *, still: bool = False
) -> Take:
    """A random take of `count` frames; `pace` is the frame rate over 25."""
    speed = 0.0 if still else pick(rng, (1, 1, 1, 1, log_uniform(rng, 0.4, 2))) / pace
    time = float(between(rng, 0, int(len(footage) - 1 - speed * count)))
    if rng.random() < 0.3:
        time, speed = len(footage) - 1 - time, -speed
    zoom = 1 + 0.7 * rng.random() ** 2
    return Take(footage, source, time, speed, zoom, (rng.uniform(-1, 1), rng.uniform(-1, 1)), rng.random() < 0.5)


def _clock(rng: Generator, take: Take, count: int, pure: range, events: Collection[str]) -> Floats:
    speeds = np.full(count, take.speed)
    if "slow-motion" in events:
        speeds *= rng.uniform(0.15, 0.5)
    if "frantic" in events:
        speeds *= rng.uniform(1.5, 4)
    if "speed-up" in events:
        speeds[stretch(rng, pure, between(rng, 8, 50))] *= rng.uniform(2, 5)
    if "freeze" in events:
        speeds[stretch(rng, pure, between(rng, 8, 50))] = 0
    last = max(1, len(take.footage) - 1)
    return np.minimum(last - np.abs((take.time + np.cumsum(speeds)) % (2 * last) - last), len(take.footage) - 1)


def _framing(rng: Generator, take: Take, count: int, pure: range, events: Collection[str]) -> tuple[Floats, Floats]:
    """Zoom and place for each frame."""
    zoom, place = np.full(count, take.zoom), np.tile(take.place, (count, 1))
    if "close-up" in events:
        zoom *= rng.uniform(1.4, 2.4)
    if "zoom" in events:
        progress = ease(np.linspace(0, 1, count), rng.random())
        reach = min(2.2, np.exp(count * log_uniform(rng, 0.001, 0.015)))
        zoom *= reach ** progress[:: sign(rng)]
    if "crash-zoom" in events:
        progress = ease(ramp(count, stretch(rng, pure, between(rng, 5, 16))))
        zoom *= rng.uniform(1.4, 2.6) ** pick(rng, (progress, 1 - progress))
    if "pan" in events:
        zoom *= rng.uniform(1.1, 1.6)
        end = np.array(pick(rng, ((1, 0), (1, 0), (0, 1), (1, 1), (1, -1)))) * sign(rng)
        place = np.outer(2 * ease(np.linspace(0, 1, count), rng.random()) - 1, end) * min(1, count / 30)
    if "sweep" in events:  # It ends on a wholly different picture, as when the camera follows a ball.
        zoom = np.full(count, rng.uniform(2.1, 3.4))
        axis = take.footage.axis if isinstance(take.footage, Panorama) else pick(rng, (0, 1))
        during = stretch(rng, pure, duration(rng, 20, 0.5, 8, 60))
        progress = ease(ramp(count, during), rng.uniform(0.6, 1))
        place = place.astype(float)
        place[:, axis] = sign(rng) * (2 * progress - 1) * min(1, _FASTEST_SWEEP * len(during) / (zoom[0] - 1))
        place[:, 1 - axis] = (place[:, 1 - axis] + rng.normal(0, 0.4) * progress).clip(-1, 1)
    return zoom, place


def _sway(rng: Generator, count: int, pure: range, events: Collection[str]) -> Floats:
    """For each frame, shifts in x and y as shares of the picture, and roll in radians."""
    sway = np.zeros((count, 3))

    def tremor(period: float) -> Floats:
        return np.stack([wander(rng, count, period) for _ in range(3)], -1)

    if "film" in events:
        sway += rng.normal(0, rng.uniform(0.0005, 0.003), (count, 3))
    if "shake" in events:
        period = log_uniform(rng, 2, 12)
        sway += tremor(period) * period * log_uniform(rng, 0.001, 0.008)
    if "frantic" in events:
        period = log_uniform(rng, 3, 14)
        sway += tremor(period) * period * log_uniform(rng, 0.003, 0.02)
    if "track" in events:  # steady, up to and through the transitions
        sway[:, pick(rng, (0, 0, 0, 1))] += sign(rng) * log_uniform(rng, 0.008, 0.09) * (np.arange(count) - count / 2)
    if "roll" in events:
        sway[:, 2] += sign(rng) * log_uniform(rng, 0.003, 0.04) * np.arange(count)
    if "jolt" in events:
        since = np.arange(count) - pick(rng, pure)
        sway += tremor(2) * (rng.uniform(0.02, 0.07) * (since >= 0) * 0.8 ** np.abs(since))[:, None]
    if "whip" in events:
        during = stretch(rng, pure, duration(rng, 12, 0.4, 6, 30))
        distance = sign(rng) * len(during) * rng.uniform(0.04, 0.14)
        progress = ease(ramp(count, during))
        # Beyond the footage lies its mirror image, which the shorter part of the shot gets to show.
        sway[:, pick(rng, (0, 0, 0, 1))] += distance * (progress - round(progress.mean()))
    for event, order in (("arrival", 1), ("departure", -1)):  # The shot is cut in the middle of a fast move.
        if event in events:
            length = duration(rng, 12, 0.5, 5, 30)
            left = (1 - np.arange(count) / length).clip(0) ** 2
            sway[:, pick(rng, (0, 0, 1))] += sign(rng) * length * log_uniform(rng, 0.015, 0.08) * left[::order]
    return sway


def film(rng: Generator, take: Take, count: int, size: Size, pure: range, events: Collection[str]) -> Pixels:
    """`count` frames of a take. Sudden moves stay within the `pure` frames, but for an arrival or a departure."""
    times = _clock(rng, take, count, pure, events)
    zoom, place = _framing(rng, take, count, pure, events)
    sway = _sway(rng, count, pure, events)
    if "cartoon" in events:
        held = np.arange(count)
        held -= held % pick(rng, (1, 2, 2, 3, 3, 4))
        times = times[held]
        if rng.random() < 0.5:
            zoom, place, sway = zoom[held], place[held], sway[held]
    if abs(take.speed) >= 1 or rng.random() < 0.25:
        times = np.floor(times)  # otherwise, times between two frames blend them

    whole, view = np.array(size_of(take.footage[0])), np.array(size)
    scale = (min(whole / view) / zoom)[:, None]
    centre = (whole - 1) / 2 + place * (whole - view * scale) / 2 + sway[:, :2] * view * scale
    cosine, sine = np.cos(sway[:, 2]), np.sin(sway[:, 2])
    linear = (np.stack([cosine, -sine, sine, cosine], -1) * scale).reshape(count, 2, 2)
    linear[:, :, 0] *= -1 if take.mirrored else 1
    matrices = np.dstack([linear, centre - linear @ ((view - 1) / 2)])
    travel = centre / (view * scale) if "sweep" in events else sway[:, :2]
    smear = np.abs(np.diff(travel, axis=0, prepend=travel[:1])) * view * rng.uniform(0.3, 0.8)
    changed = np.diff(np.c_[times, matrices.reshape(count, 6)], axis=0, prepend=np.nan).any(axis=1)

    border = cv2.BORDER_REFLECT if np.abs(sway).max() > 0.02 else cv2.BORDER_REPLICATE  # which is twice as fast
    frames = np.empty((count, size[1], size[0], 3), np.uint8)
    for frame, (time, (across, down)) in enumerate(zip(times.tolist(), smear.tolist(), strict=True)):
        if not changed[frame]:
            frames[frame] = frames[frame - 1]
            continue
        picture = take.footage[int(time)]
        if time % 1 > 0.01:
            picture = mix(picture, take.footage[int(time) + 1], time % 1)
        cv2.warpAffine(picture, matrices[frame], size, frames[frame], cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP, border)
        if max(across, down) > 0.01 * size[0]:
            frames[frame] = blur(frames[frame], across, down)
    return frames
