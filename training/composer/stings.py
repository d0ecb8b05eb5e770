"""Graphics in motion: the logo stings that broadcasters put round a replay, and shots that build up."""

import cv2
import numpy as np
from numpy.random import Generator

from training.composer import blends, titles, wipes
from training.composer.chance import any_colour, between, log_uniform, pick, sign, weighted
from training.composer.drawing import DrawnScene, texture
from training.composer.pixels import BLACK, Pixels, Size, coordinates, ease, magnify, repeat, size_of, solid, steps

_COVERS = {"straight": 4, "diagonal": 3, "iris": 2, "box": 1, "barn-door": 1, "blinds": 1, "shape": 2, "clock": 0.5}
_COVERS |= {"slide": 3, "push": 1.5, "linear": 3, "zoom": 2}


def _logo(rng: Generator, size: Size) -> Pixels:
    if rng.random() < 0.6:
        return titles.emblem(rng, size[1] * rng.uniform(0.4, 1.1))
    return titles.text(rng, size, rng.uniform(0.18, 0.4), titles.ink_for(rng, BLACK), lines=between(rng, 1, 2))


def _backdrop(rng: Generator, count: int, size: Size) -> Pixels:
    form = weighted(rng, {"plain": 3, "texture": 3, "turning": 3, "drawn": 2})
    if form == "drawn":
        scene, speed = DrawnScene(rng, size), between(rng, 1, 5)
        return np.stack([scene[frame * speed % len(scene)] for frame in range(count)])
    picture = solid(any_colour(rng), size) if form == "plain" else texture(rng, size)
    if form != "turning":
        return repeat(picture, count)
    growth, turn = rng.normal(0, 0.5), rng.normal(0, 40)
    return np.stack([magnify(picture, 1.3 * np.exp(growth * share), turn * share) for share in steps(count).tolist()])


def _behind_a_card(rng: Generator, old: Pixels, new: Pixels) -> Pixels:
    """A card with a logo covers the old shot, stays for a moment, and uncovers the new one."""
    count, size = len(old), size_of(old)
    frames, logo = _backdrop(rng, count, size), _logo(rng, size)
    growth, drift = pick(rng, (0, rng.normal(0, 0.7))), pick(rng, (0, 0, rng.normal(0, 0.6)))
    for picture, share in zip(frames, (steps(count) - 0.5).tolist(), strict=True):
        titles.paste(picture, logo, (0.5 + drift * share, 0.5), scale=np.exp(growth * share))
    covering = max(1, round(count * rng.uniform(0.15, 0.5)))
    uncovering = min(max(1, round(count * rng.uniform(0.15, 0.5))), count - covering)
    first = weighted(rng, _COVERS)
    for style, part, before, after in (
        (first, slice(0, covering), old, frames),
        (pick(rng, (first, weighted(rng, _COVERS))), slice(count - uncovering, count), frames, new),
    ):
        if style in blends.DISSOLVES:
            frames[part] = blends.dissolve(rng, style, before[part], after[part])
        else:
            frames[part] = wipes.wipe(rng, style, before[part], after[part])[0]
    return frames


def _behind_bands(rng: Generator, old: Pixels, new: Pixels) -> Pixels:
    """Bands of colour cross the picture one after another, and the new shot follows the last."""
    size = size_of(old)
    x, y = coordinates(size)
    along = pick(rng, (x, x + y * rng.normal(0, 0.5), y, np.hypot(x, y), x + 0.5 * np.abs(y))) * sign(rng)
    along = (along - along.min()) / np.ptp(along)
    edges = np.cumsum([0, *rng.uniform(0.08, 0.9, between(rng, 1, 5))]).tolist()
    bands = [pick(rng, (solid(any_colour(rng), size), texture(rng, size))) for _ in edges[1:]]
    titles.paste(bands[int(np.diff(edges).argmax())], _logo(rng, size), (0.5, 0.5))
    frames, fronts = old.copy(), ease(steps(len(old)), rng.uniform(-0.8, 0.5)) * (1 + edges[-1])
    for picture, arriving, front in zip(frames, new, fronts.tolist(), strict=True):
        for layer, edge in zip([*bands, arriving], edges, strict=True):
            cv2.copyTo(layer, (along < front - edge).view(np.uint8), picture)
    return frames


def _behind_a_logo(rng: Generator, old: Pixels, new: Pixels) -> Pixels:
    """A logo flies at the viewer or across the picture, and the shots change while it is largest."""
    count, size = len(old), size_of(old)
    switch = min(max(round(count * rng.uniform(0.35, 0.7)), 1), count - 1)
    frames, logo = np.concatenate([old[:switch], new[switch:]]), titles.emblem(rng, size[1])
    nearness = np.concatenate([steps(switch), -steps(count - switch)[::-1]])
    most, way = log_uniform(rng, 1.5, 5), pick(rng, (0, 0, sign(rng)))
    grows_on, power = rng.random() < 0.4, rng.uniform(0.6, 1.6)
    for picture, near in zip(frames, nearness.tolist(), strict=True):
        scale, opacity, away = most * (0.08 + 0.92 * abs(near) ** power), 1.0, 1 - abs(near)
        if way:
            scale = most
        elif grows_on and near < 0:
            scale, opacity = most * (1 + 2 * away), abs(near)
        across = 0.5 + way * np.sign(near) * away * (0.5 + 0.25 * most * size[1] / size[0])
        titles.paste(picture, logo, (across, 0.5), scale=scale, opacity=opacity)
    return frames


def sting(rng: Generator, old: Pixels, new: Pixels) -> Pixels:
    """Returns the frames of a sting, which are two or more."""
    return weighted(rng, {_behind_a_card: 5, _behind_bands: 2.5, _behind_a_logo: 2.5})(rng, old, new)


def build_up(rng: Generator, count: int, size: Size) -> Pixels:
    """Returns a shot whose panels, logos and text fly in from its first frame on."""
    frames = _backdrop(rng, count, size)
    for number in range(between(rng, 2, 6)):
        sprite = pick(rng, (_logo(rng, size), titles.plate(rng, size, rng.uniform(0.12, 0.5))))
        start = min(between(rng, 0, 4 * number), count - 1)
        centre = rng.uniform(0.3, 0.7), rng.uniform(0.15, 0.85)
        titles.animate(rng, frames, sprite, centre, range(start, count), pick(rng, ("slide", "scale", "type", "fade")))
    return frames
