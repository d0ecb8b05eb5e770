"""Wipes: each pixel changes shot when the wipe's progress passes that pixel's place in an order."""

import cv2
import numpy as np
from numpy.random import Generator

from training.composer.chance import any_colour, between, log_uniform, pick, sign, weighted
from training.composer.drawing import clouds
from training.composer.pixels import (
    BLACK,
    WHITE,
    Floats,
    Pixels,
    Size,
    blur,
    coordinates,
    cover,
    ease,
    mix,
    size_of,
    solid,
    steps,
)

STYLES = ("straight", "diagonal", "iris", "box", "clock", "barn-door", "blinds", "shape", "push", "slide")
STYLES += ("swift-push", "squeeze", "curl")
MOVING = ("push", "slide", "swift-push", "squeeze")
STRAIGHT = {"right": (1, 0), "left": (-1, 0), "down": (0, 1), "up": (0, -1)}
DIAGONAL = {"down-right": (1, 1), "down-left": (-1, 1), "up-right": (1, -1), "up-left": (-1, -1)}


def _odd_order(rng: Generator, size: Size) -> Floats:
    """A simple pattern, perhaps turned, mirrored about the middle or tiled: most of the SMPTE wipes are such."""
    x, y = coordinates(size)
    x, y = pick(rng, ((x, y), (y, x)))
    x, y = x * sign(rng), y * sign(rng)
    if rng.random() < 0.35:
        x = 2 * abs(x) - 1
    if rng.random() < 0.25:
        y = 2 * abs(y) - 1
    if rng.random() < 0.12:
        x, y = (((axis + 1) * between(rng, 2, 5)) % 2 - 1 for axis in (x, y))
    across, down = x - pick(rng, (0, 0, -1, rng.uniform(-1, 1))), y - pick(rng, (0, 0, -1, rng.uniform(-1, 1)))
    angle, bands = np.arctan2(across, down), between(rng, 3, 10)
    band = np.floor((y + 1) / 2 * bands)
    patterns = {
        "fan": lambda: angle,
        "double fan": lambda: abs(angle),
        "pinwheel": lambda: angle % (2 * np.pi / pick(rng, (2, 3, 4))),
        "diamond": lambda: abs(across) + abs(down),
        "vee": lambda: abs(x) * rng.uniform(0.3, 2) + y,
        "slant": lambda: pick(rng, (x + y * rng.uniform(0.1, 1), abs(x + y), abs(abs(x) - abs(y)))),
        "box": lambda: np.maximum(abs(across), abs(down)),
        "cross": lambda: np.minimum(abs(across), abs(down)),
        "star": lambda: np.hypot(across, down) * (1 + rng.uniform(0, 0.4) * np.cos(between(rng, 3, 6) * angle)),
        "snake": lambda: band + x * (-1) ** band / 2,
        "combs": lambda: x * (-1) ** band,
        "tiles": lambda: cv2.resize(rng.random((bands, bands)), size, interpolation=cv2.INTER_NEAREST),
        "ink": lambda: clouds(rng, size, rng.uniform(0.3, 0.7)) + pick(rng, (0, 0.4)) * x,
    }
    return pick(rng, list(patterns.values()))()


def _order(rng: Generator, style: str, direction: str | None, size: Size) -> Floats:
    """For each pixel, when it changes, from 0 to 1."""
    x, y = coordinates(size)
    if direction:
        across, down = (STRAIGHT | DIAGONAL)[direction]
        order = across * x + down * y
    elif style == "shape":
        order = _odd_order(rng, size)
    elif style == "iris":
        order = np.hypot(x * size[0], y * size[1])
    elif style == "box":
        corner_x, corner_y = pick(rng, ((0, 0), (0, 0), (sign(rng), sign(rng))))
        order = np.maximum(abs(x - corner_x), abs(y - corner_y))
    elif style == "clock":
        order = np.arctan2(-x * size[0], y * size[1])
    elif style == "barn-door":
        order = abs(pick(rng, (x, y)))
    else:
        order = (pick(rng, (x, y)) + 1) / 2 * between(rng, 4, 12) % 1
    if not direction and rng.random() < 0.35:
        order = -order
    return (order - order.min()) / np.ptp(order)


def _move(rng: Generator, style: str, direction: str, old: Pixels, new: Pixels) -> Pixels:
    """A push moves both shots; a slide moves one, over or off the other; a squeeze narrows them, as on a cube."""
    old_moves = style != "slide" or rng.random() < 0.3
    new_moves = style != "slide" or not old_moves
    frames = np.empty_like(old)
    across, down = STRAIGHT[direction]
    # Views in which the edge runs from the first row to the last.
    views = [(stack.swapaxes(1, 2) if across else stack)[:, :: across + down] for stack in (frames, old, new)]
    side = views[0].shape[1]
    for picture, leaving, arriving, progress in zip(*views, ease(steps(len(old)), pick(rng, (0, 0.8))), strict=True):
        edge = min(side - 1, max(1, round(progress * side)))
        if style == "squeeze":
            picture[:edge] = arriving[np.arange(edge) * side // edge]
            picture[edge:] = leaving[np.arange(side - edge) * side // (side - edge)]
            continue
        picture[:edge] = arriving[-edge:] if new_moves else arriving[:edge]
        picture[edge:] = leaving[:-edge] if old_moves else leaving[edge:]
    if style == "swift-push":
        smear = pick(rng, (0, rng.uniform(0.2, 1))) * side / len(frames)
        for picture in frames:
            picture[:] = blur(picture, smear * abs(across), smear * abs(down))
    return frames


def _curl(rng: Generator, old: Pixels, new: Pixels) -> Pixels:
    """A page is turned or peeled: its back, paler or shaded, lies folded over what is left of it."""
    size = width, height = size_of(old)
    angle = pick(rng, (0, 0, 1, 1, 0.5, -0.5)) * np.pi + pick(rng, (0, rng.uniform(-0.8, 0.8)))
    normal = np.array([np.cos(angle), np.sin(angle)])
    along = np.add.outer(np.arange(height) * normal[1], np.arange(width) * normal[0]).astype(np.float32)
    reach = np.ptp(along) * pick(rng, (1, rng.uniform(0.1, 0.5)))
    paper, paleness = solid(pick(rng, (WHITE, (190, 190, 190), BLACK)), size), pick(rng, (0, rng.uniform(0.3, 1)))
    folds = along.min() + np.ptp(along) * ease(steps(len(old)), pick(rng, (0, 0.7)))
    frames = old.copy()
    for picture, arriving, fold in zip(frames, new, folds.tolist(), strict=True):
        mirror = np.c_[np.eye(2) - 2 * np.outer(normal, normal), 2 * fold * normal]
        back = cv2.warpAffine(mix(picture, paper, paleness), mirror, size)
        on_page = cv2.warpAffine(np.ones((height, width), np.uint8), mirror, size)
        cv2.copyTo(back, on_page * (along < fold + reach), picture)
        cv2.copyTo(arriving, (along < fold).view(np.uint8), picture)
        cover(picture, solid(BLACK, size), 0.5 * np.exp(-np.abs(along - fold) / (0.05 * width)))
    return frames


def wipe(rng: Generator, style: str, old: Pixels, new: Pixels) -> tuple[Pixels, str | None, str]:
    """The wipe's frames, its direction if it has one, and the kind of its edge."""
    if style in MOVING:
        way = pick(rng, list(STRAIGHT))
        return _move(rng, style, way, old, new), way, "hard"
    if style == "curl":
        return _curl(rng, old, new), None, "bordered"
    direction = pick(rng, list({"straight": STRAIGHT, "diagonal": DIAGONAL}.get(style, [None])))
    size = size_of(old)
    order = _order(rng, style, direction, size)
    edge = weighted(rng, {"hard": 5, "soft": 3, "bordered": 2})
    width = {"hard": 0, "soft": log_uniform(rng, 0.04, 0.35), "bordered": rng.uniform(0.015, 0.06)}[edge]
    border = solid(pick(rng, (WHITE, BLACK, any_colour(rng))), size)
    frames = old.copy()
    fronts = ease(steps(len(old)), pick(rng, (0, 0, 0, 0.7))) * (1 + width)
    for picture, arriving, front in zip(frames, new, fronts.tolist(), strict=True):
        if edge == "soft":
            cover(picture, arriving, np.clip((front - order) / width, 0, 1))
            continue
        if edge == "bordered":
            cv2.copyTo(border, (order < front).view(np.uint8), picture)
        cv2.copyTo(arriving, (order < front - width).view(np.uint8), picture)
    return frames, direction, edge
