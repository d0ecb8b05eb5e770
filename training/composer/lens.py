"""What comes between the camera and the scene. Each effect alters `frames` in place."""

import cv2
import numpy as np
from numpy.random import Generator

from training.composer.chance import any_colour, between, duration, log_uniform, pick, ramp, sign, stretch
from training.composer.drawing import SUBPIXEL_BITS, clouds, fill, outline, paint, texture
from training.composer.pixels import BLACK, WHITE, Pixels, blur, cover, ease, magnify, size_of, solid
from training.composer.titles import paste


def thing(rng: Generator, frames: Pixels) -> Pixels:
    """A small sprite with soft edges."""
    skin = pick(rng, ("dark", "cloth", "scene", "pattern"))
    if skin == "scene":
        surface = cv2.resize(magnify(frames[0], rng.uniform(2, 4), rng.uniform(0, 360)), (64, 64))
    elif skin == "pattern":
        surface = texture(rng, (64, 64))
    else:
        surface = paint(clouds(rng, (64, 64)) * (0.25 if skin == "dark" else 1), [BLACK, any_colour(rng)])
    mask = np.zeros((64, 64), np.uint8)
    shape = outline(rng)
    fill(mask, 32 + 27 * shape / np.abs(shape).max(axis=0), (255,))
    softness = log_uniform(rng, 0.5, 6)
    return blur(np.dstack([surface, mask]), softness, softness)


def crossing(rng: Generator, frames: Pixels, pure: range) -> None:
    """Something passes close to the lens. It may hide all, but then the same scene is back."""
    width, height = size_of(frames)
    sprite = thing(rng, frames)
    across, down = log_uniform(rng, 0.3, 1.9), rng.uniform(0.9, 2.2)
    sprite = cv2.resize(sprite, (round(across * width), round(down * height)))
    path = np.array([(1 + across) / 2, rng.uniform(-0.2, 0.2)] if rng.random() < 0.85 else [0, (1 + down) / 2])
    path, middle = path * sign(rng), np.array([0.5, rng.uniform(0.5, 0.75) if path[0] else 0.5])
    during = stretch(rng, pure, duration(rng, 15, 0.55, 5, 60))
    for frame, progress in zip(during, np.linspace(-1, 1, len(during)), strict=True):
        paste(frames[frame], sprite, tuple(middle + progress * path))


def entrance(rng: Generator, frames: Pixels, pure: range) -> None:
    """Something large comes into the picture and stays, or leaves it."""
    width, height = size_of(frames)
    size = rng.uniform(0.35, 1.1, 2)
    sprite = cv2.resize(thing(rng, frames), (round(size[0] * width), round(size[1] * height)))
    rest = rng.uniform(0.3, 0.7, 2)
    away = np.array(pick(rng, ((1, 0), (-1, 0), (0, 1), (0, -1)))) * (0.7 + size / 2)
    progress = ease(ramp(len(frames), stretch(rng, pure, duration(rng, 12, 0.7, 3, 60))), rng.random())
    for picture, gone in zip(frames, pick(rng, (progress, 1 - progress)), strict=True):
        if gone < 1:
            paste(picture, sprite, tuple(rest + gone * away))


def shadow(rng: Generator, frames: Pixels, pure: range) -> None:
    """The edge of a shadow or of a light sweeps over the scene."""
    width, height = size_of(frames)
    angle, softness, gain = rng.uniform(0, 2 * np.pi), log_uniform(rng, 0.05, 0.5), log_uniform(rng, 0.45, 1.7)
    along = np.linspace(-0.5, 0.5, width) * np.cos(angle) + np.linspace(-0.5, 0.5, height)[:, None] * np.sin(angle)
    progress = ramp(len(frames), stretch(rng, pure, duration(rng, 18, 0.6, 5, 70)))
    for frame in np.flatnonzero(progress):
        covered = (((2 * progress[frame] - 1) * (0.71 + softness) - along) / softness + 0.5).clip(0, 1)
        cover(frames[frame], cv2.convertScaleAbs(frames[frame], alpha=gain), covered.astype(np.float32))


def focus(rng: Generator, frames: Pixels, pure: range) -> None:
    progress = ramp(len(frames), stretch(rng, pure, duration(rng, 20, 0.5, 6, 70)))
    widths = pick(rng, (ease(progress), 1 - ease(progress), np.sin(np.pi * progress) ** 2))
    widths = widths * size_of(frames)[0] * log_uniform(rng, 0.02, 0.1)
    for frame in np.flatnonzero(widths > 0.1):
        frames[frame] = blur(frames[frame], widths[frame], widths[frame])


def haze(rng: Generator, frames: Pixels, pure: range) -> None:
    """Smoke or mist drifts by."""
    width, height = size_of(frames)
    density = np.clip(clouds(rng, (3 * width, height)) * 1.6 - 0.5, 0, 1) * rng.uniform(0.5, 0.9)
    layer, speed = solid((between(rng, 60, 240),) * 3, (width, height)), sign(rng) * log_uniform(rng, 0.004, 0.04)
    for frame, picture in enumerate(frames):
        drift = np.array([(1, 0, width * (speed * frame - 1)), (0, 1, 0)])
        cover(picture, layer, cv2.warpAffine(density, drift, (width, height), borderMode=cv2.BORDER_REFLECT))


def particles(rng: Generator, frames: Pixels, pure: range) -> None:
    """Snow, sparks or confetti."""
    size, count = np.array(size_of(frames)), between(rng, 8, 30)
    colour, unit = pick(rng, (WHITE, any_colour(rng, darkest=0.7))), 2**SUBPIXEL_BITS
    starts, speeds = rng.random((count, 2)), rng.normal(rng.normal(0, 0.02, 2), 0.008, (count, 2))
    radii = (rng.uniform(0.3, 1, count) * log_uniform(rng, 0.01, 0.05) * size[1] * unit).astype(int).tolist()
    for frame, picture in enumerate(frames):
        centres = (((starts + speeds * frame) % 1.1 - 0.05) * size * unit).astype(int).tolist()
        for centre, radius in zip(centres, radii, strict=True):
            cv2.circle(picture, centre, radius, colour, -1, cv2.LINE_8, SUBPIXEL_BITS)


EFFECTS = {"crossing": crossing, "focus": focus, "haze": haze, "particles": particles}
EFFECTS |= {"entrance": entrance, "shadow": shadow}
