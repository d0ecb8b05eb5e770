"""What is laid over or around a whole video, transitions included."""

from collections.abc import Collection

import cv2
import numpy as np
from numpy.random import Generator

from training.composer import titles
from training.composer.chance import any_colour, between, log_uniform, pick, wander
from training.composer.drawing import texture
from training.composer.pixels import BLACK, WHITE, Pixels, Size, repeat, size_of, solid


def picture_size(rng: Generator, size: Size, looks: Collection[str]) -> Size:
    """The size of the picture within its borders."""
    across = down = 1.0
    if "frame" in looks:
        across = rng.uniform(0.4, 0.9)
        down = min(across * rng.uniform(0.85, 1.25), 0.95)
    elif "blurred-fill" in looks or "pillarbox" in looks:
        across = pick(rng, (0.75, 0.75, rng.uniform(0.32, 0.9)))
    elif "letterbox" in looks:
        down = pick(rng, (0.75, 0.75, 0.57, rng.uniform(0.55, 0.92)))
    return round(size[0] * across), round(size[1] * down)


def _studio(rng: Generator, size: Size) -> Pixels:
    """What a broadcast or a stream shows round a small picture."""
    picture = pick(rng, (texture(rng, size), solid(any_colour(rng), size)))
    for _ in range(between(rng, 0, 2)):
        titles.paste(picture, titles.plate(rng, size, rng.uniform(0.1, 0.2)), (0.5, pick(rng, (0.9, 0.9, 0.08))))
    return picture


def surround(rng: Generator, frames: Pixels, size: Size, looks: Collection[str]) -> Pixels:
    width, height = size_of(frames)
    if (width, height) == size:
        return frames
    framed = repeat(_studio(rng, size) if "frame" in looks else solid(BLACK, size), len(frames))
    if "blurred-fill" in looks and "frame" not in looks:
        gain = rng.uniform(0.5, 1)
        for picture, inner in zip(framed, frames, strict=True):
            middle = cv2.resize(inner[height // 4 : height * 3 // 4], (24, 18))
            cv2.resize(cv2.convertScaleAbs(cv2.blur(middle, (5, 5)), alpha=gain), size, picture)
    left, top = (size[0] - width) // 2, (size[1] - height) // 2
    if "frame" in looks:
        left, top = between(rng, 0, 2 * left), between(rng, 0, pick(rng, (top, 2 * top)))
    framed[:, top : top + height, left : left + width] = frames
    return framed


def overlay(rng: Generator, frames: Pixels, looks: Collection[str]) -> None:
    size = size_of(frames)
    if "logo" in looks:
        logo, opacity = titles.emblem(rng, size[1] * rng.uniform(0.1, 0.2)), rng.uniform(0.5, 1)
        corner = pick(rng, (0.1, 0.9)), pick(rng, (0.11, 0.11, 0.88))
        titles.paste(frames, logo, corner, opacity=opacity)
    if "ticker" in looks:
        bar = titles.plate(rng, size, rng.uniform(0.08, 0.2))[..., :3]
        bar, speed = cv2.resize(bar, (size[0], len(bar))), pick(rng, (0, rng.uniform(0.003, 0.01) * size[0]))
        for frame, picture in enumerate(frames):
            picture[-len(bar) :] = np.roll(bar, -round(speed * frame), axis=1)
    if "subtitles" in looks:
        start, row, height = 0, rng.uniform(0.75, 0.9), rng.uniform(0.05, 0.09)
        while start < len(frames):
            words, length = titles.text(rng, size, height, WHITE, lines=between(rng, 1, 2)), between(rng, 15, 90)
            titles.paste(frames[start : start + length], words, (0.5, row))
            start += length + pick(rng, (0, 2, between(rng, 5, 80)))


def unsteady(rng: Generator, frames: Pixels) -> None:
    """The whole picture jitters, as worn film does in a gate."""
    size = size_of(frames)
    jolts = rng.uniform(-1, 1, (len(frames), 2)) * size[0] * log_uniform(rng, 0.003, 0.02)
    for picture, (across, down) in zip(frames, jolts.tolist(), strict=True):
        matrix = np.array([(1, 0, across), (0, 1, down)])
        picture[:] = cv2.warpAffine(picture, matrix, size, borderMode=cv2.BORDER_REPLICATE)


def flicker(rng: Generator, luma: Pixels) -> None:
    """The whole picture's level jumps from frame to frame."""
    count = len(luma)
    waves = pick(rng, (rng.uniform(-1.7, 1.7, count), 1.4 * np.sin(np.arange(count) * rng.uniform(0.5, 3))))
    for picture, lift in zip(luma, (waves * log_uniform(rng, 1.5, 12)).tolist(), strict=True):
        cv2.addWeighted(picture, 1, picture, 0, lift, picture)


def age(rng: Generator, luma: Pixels) -> None:
    """Gives a luma plane the flicker and dirt of old film."""
    count, height, width = luma.shape
    depth, dirt = log_uniform(rng, 0.008, 0.05), log_uniform(rng, 0.1, 2)
    gains = 1 + depth * (rng.normal(size=count) + wander(rng, count, 6)) / 1.4
    for picture, gain, specks in zip(luma, gains, rng.poisson(dirt, count), strict=True):
        cv2.addWeighted(picture, gain, picture, 0, 16 * (1 - gain), picture)
        for _ in range(specks):
            centre = between(rng, 0, width), between(rng, 0, height)
            axes = [round(height * log_uniform(rng, 0.002, most)) for most in (0.08, 0.015)]
            cv2.ellipse(picture, centre, axes, rng.uniform(0, 180), 0, 360, pick(rng, (20, 20, 220)), -1)


def add_noise(rng: Generator, luma: Pixels, strength: float = 1) -> None:
    area = luma[0].size
    # A small picture stands for a scaled-down one, whose noise has been averaged.
    deviation = strength * log_uniform(rng, 2, 9) * min(1, (area / (352 * 288)) ** 0.3)
    noise = np.rint(rng.standard_normal(4 * area, np.float32) * deviation).astype(np.int16)
    for picture, start in zip(luma, rng.integers(3 * area, size=len(luma)), strict=True):
        cv2.add(picture, noise[start : start + area].reshape(picture.shape), picture, dtype=cv2.CV_8U)
