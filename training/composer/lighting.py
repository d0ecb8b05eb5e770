"""Changes of light within a shot. Each effect alters `frames` in place; sudden ones keep to the `pure` frames."""

import cv2
import numpy as np
from numpy.random import Generator

from training.composer.chance import any_colour, between, duration, log_uniform, pick, ramp, stretch, wander
from training.composer.pixels import Floats, Pixels, coordinates, cover, ease, size_of, solid


def _scale(frames: Pixels, gains: Floats) -> None:
    """Multiplies each frame by its gain, or by its three gains."""
    for picture, gain in zip(frames, np.broadcast_to(gains.reshape(len(frames), -1), (len(frames), 3)), strict=True):
        cv2.transform(picture, np.diag(gain), picture)


def _change(rng: Generator, count: int, during: range) -> Floats:
    """From 0 to 1, from 1 to 0, or there and back."""
    progress = ramp(count, during)
    return pick(rng, (ease(progress), 1 - ease(progress), np.sin(np.pi * progress) ** 2))


def _spot(rng: Generator, frames: Pixels) -> Floats:
    x, y = coordinates(size_of(frames))
    return np.exp(-((x - rng.uniform(-1, 1)) ** 2 + (y - rng.uniform(-1, 1)) ** 2) / log_uniform(rng, 0.2, 2.5))


def exposure(rng: Generator, frames: Pixels, pure: range) -> None:
    gain = pick(rng, (rng.uniform(0.4, 0.75), rng.uniform(1.3, 2.1)))
    _scale(frames, gain ** _change(rng, len(frames), stretch(rng, pure, duration(rng, 22, 0.6, 6, 100))))


def white_balance(rng: Generator, frames: Pixels, pure: range) -> None:
    change = _change(rng, len(frames), stretch(rng, pure, duration(rng, 20, 0.6, 4, 100)))
    _scale(frames, rng.lognormal(0, 0.22, 3) ** change[:, None])


def switch(rng: Generator, frames: Pixels, pure: range) -> None:
    """A lamp goes on or off."""
    progress = ramp(len(frames), stretch(rng, pure, between(rng, 0, 3)))
    gains = rng.uniform(0.45, 0.8) * rng.lognormal(0, 0.08, 3)
    _scale(frames, gains ** pick(rng, (progress, 1 - progress))[:, None])


def stage(rng: Generator, frames: Pixels, pure: range) -> None:
    """Coloured lights that keep changing."""
    period, depth = log_uniform(rng, 3, 25), rng.uniform(0.15, 0.4)
    _scale(frames, np.exp(depth * np.stack([wander(rng, len(frames), period) for _ in range(3)], -1) - 0.15))


def glow(rng: Generator, frames: Pixels, pure: range) -> None:
    """A flare, a fire or a shadow comes over part of the picture."""
    layer = solid(pick(rng, ((255, 245, 220), (255, 170, 70), (0, 0, 0), any_colour(rng))), size_of(frames))
    spot = _spot(rng, frames) * rng.uniform(0.5, 0.95)
    change = _change(rng, len(frames), stretch(rng, pure, duration(rng, 20, 0.6, 6, 80)))
    for frame in np.flatnonzero(change > 0.005):
        cover(frames[frame], layer, spot * float(change[frame]))


def disco(rng: Generator, frames: Pixels) -> None:
    """Strobes and coloured lights over stretches of a whole video, without regard to its cuts."""
    for _ in range(1 + len(frames) // 250):
        during = stretch(rng, range(len(frames)), between(rng, 30, 160))
        lit = frames[during.start : during.stop]
        beat, depth = pick(rng, (1, 1, 2, 3)), rng.uniform(0.1, 0.55)
        gains = rng.lognormal(-0.05, depth, (len(lit), 1)) * rng.lognormal(0, pick(rng, (0, 0.1, 0.3)), (len(lit), 3))
        _scale(lit, gains[np.arange(len(lit)) // beat])
        if rng.random() < 0.5:
            for times in flash_times(rng, range(len(lit)), strobe=True):
                flash(rng, lit, times)


def flash(rng: Generator, frames: Pixels, lit: range) -> None:
    """Lights the frames `lit`, the first most: all over, about one spot, or in a rolling shutter's band."""
    gain, lift, decay = rng.uniform(1.3, 3), log_uniform(rng, 15, 150), rng.uniform(0.45, 0.9)
    _, y = coordinates(size_of(frames))
    band = np.clip(pick(rng, (-12, 12)) * (y - rng.uniform(-0.4, 0.4)), 0, 1)
    reach = pick(rng, (np.ones_like(y), np.ones_like(y), 0.25 + 0.75 * _spot(rng, frames), band))
    for age, frame in enumerate(lit):
        cover(frames[frame], cv2.convertScaleAbs(frames[frame], alpha=gain, beta=lift), reach * decay**age)


def flash_times(rng: Generator, within: range, *, strobe: bool) -> list[range]:
    """The frames of each flash. At least one unlit frame lies between two."""
    start, period = pick(rng, within), between(rng, 2, 6)
    times = []
    for _ in range(between(rng, 4, 14) if strobe else pick(rng, (1, 1, 1, 2, 3))):
        length = 1 + period // 5 if strobe else pick(rng, (1, 1, 1, 2, 2, 3, 4))
        if start < within.stop:
            times.append(range(start, min(start + length, within.stop)))
        start += period if strobe else length + between(rng, 1, 14)
    return times


EFFECTS = {"exposure": exposure, "white-balance": white_balance, "switch": switch, "glow": glow, "stage": stage}
