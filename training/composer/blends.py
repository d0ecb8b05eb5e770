"""Dissolves and fades."""

import cv2
import numpy as np
from numpy.random import Generator

from training.composer.chance import pick
from training.composer.pixels import (
    BLACK,
    LEVELS,
    WHITE,
    Colour,
    Pixels,
    blur,
    ease,
    magnify,
    mix,
    size_of,
    solid,
    steps,
    to_bytes,
)

DISSOLVES = ("linear", "eased", "additive", "dithered", "light", "zoom", "blur", "cards", "blended", "fields")
DISSOLVES += ("uneven", "brief", "slow")
GAMMA = 2.2
_TO_LIGHT = (LEVELS**GAMMA).astype(np.float32)


def dissolve(rng: Generator, style: str, old: Pixels, new: Pixels) -> Pixels:
    width, height = size_of(old)
    frames = old.copy()
    weights = steps(len(old))
    if style == "fields":
        frames[:, 1::2] = new[:, 1::2]
        return frames
    if style == "blended":
        weights = rng.uniform(0.25, 0.75, len(old))
    elif style in ("eased", "zoom", "blur"):
        weights = ease(weights, rng.uniform(0.5, 1))
    elif style == "slow":
        weights = ease(weights, pick(rng, (0, 0, rng.random())))
    elif style == "uneven":  # as when frames were dropped from it, or it was drawn by hand
        weights = np.cumsum(rng.gamma(1.5, size=len(old) + 1))
        weights = (weights[:-1] / weights[-1]).clip(0.03, 0.97)
    elif style == "dithered":
        grain = max(1, round(width / pick(rng, (352, 352, 176, 88, 44))))
        order = rng.random((-(-height // grain), -(-width // grain))).repeat(grain, 0).repeat(grain, 1)[:height, :width]
    strength, new_zooms = rng.uniform(0.5, 1.5), rng.random() < 0.6
    for picture, arriving, weight in zip(frames, new, weights.tolist(), strict=True):
        if style == "additive":  # the new shot is added at full strength before the old one is taken away
            cv2.addWeighted(picture, min(1, 2 - 2 * weight), arriving, min(1, 2 * weight), 0, picture)
        elif style == "dithered":
            cv2.copyTo(arriving, (order < weight).view(np.uint8), picture)
        elif style == "light":
            light = cv2.addWeighted(cv2.LUT(picture, _TO_LIGHT), 1 - weight, cv2.LUT(arriving, _TO_LIGHT), weight, 0)
            cv2.convertScaleAbs(light ** (1 / GAMMA), picture, 255)
        elif style == "zoom":
            arriving = magnify(arriving, 1 + new_zooms * strength * (1 - weight))
            mix(magnify(picture, 1 + strength * weight), arriving, weight, picture)
        elif style == "blur":
            reach = 0.1 * strength * width * np.sin(np.pi * weight)
            picture[:] = blur(mix(picture, arriving, weight), reach, reach)
        else:
            mix(picture, arriving, weight, picture)
    return frames


def fade_out(rng: Generator, style: str, frames: Pixels, colour: Colour) -> None:
    """Takes `frames` towards a colour in place; the next step would be solid. Reversed frames give a fade-in."""
    if not len(frames):
        return
    weights = steps(len(frames))
    clipped = style == "clipped-fade" or (style == "dip" and rng.random() < 0.6)
    if style != "fade" and not clipped and (style == "eased-fade" or rng.random() < 0.4):
        weights = pick(rng, (ease(weights), ease(weights), weights**1.6, 1 - (1 - weights) ** 1.6))
    if clipped and colour in (BLACK, WHITE):
        # Every level moves by the same amount, and the farthest ones arrive at the end.
        farthest = np.percentile(frames[-1, ::2, ::2], 99.5 if colour == BLACK else 0.5)
        for picture, weight in zip(frames, weights, strict=True):
            picture[:] = cv2.LUT(picture, to_bytes(255 * LEVELS + weight * (colour[0] - farthest)))
    else:
        ground = solid(colour, size_of(frames))
        for picture, weight in zip(frames, weights, strict=True):
            mix(picture, ground, weight, picture)
