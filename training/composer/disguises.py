"""Effects that editors lay over a change of shot to hide it, and also over one shot for its own sake.

Each alters `frames` in place by a `strength` for each frame. Over a change of shot that rises from 0 to 1 and then
comes back from -1, so that a move goes on in one direction; within a shot it goes there and back.
"""

import cv2
import numpy as np
from numpy.random import Generator

from training.composer import lens
from training.composer.chance import any_colour, between, duration, log_uniform, pick, sign, stretch
from training.composer.drawing import clouds
from training.composer.pixels import Floats, Pixels, blur, coordinates, cover, magnify, mix, size_of, solid, steps
from training.composer.titles import paste

_BORDERS = (cv2.BORDER_REFLECT, cv2.BORDER_REFLECT, cv2.BORDER_WRAP, cv2.BORDER_REPLICATE)


def _shifted(picture: Pixels, across: float, down: float, border: int) -> Pixels:
    return cv2.warpAffine(picture, np.array([(1, 0, across), (0, 1, down)], float), size_of(picture), borderMode=border)


def whip(rng: Generator, frames: Pixels, strength: Floats) -> None:
    way = np.array(pick(rng, ((1, 0), (1, 0), (1, 0), (0, 1), (0, 1), (1, 0.6)))) * sign(rng) * size_of(frames)
    travel, smear, border = rng.uniform(0.05, 0.6), log_uniform(rng, 0.08, 0.8), pick(rng, _BORDERS)
    for picture, amount in zip(frames, strength.tolist(), strict=True):
        picture[:] = blur(_shifted(picture, *(way * travel * amount), border), *np.abs(way * smear * amount))


def _swing(frames: Pixels, strength: Floats, zooms: Floats, degrees: float, shutter: float) -> None:
    """Zooms and turns, with the blur of doing so while the shutter is open."""
    for picture, amount, zoom_factor in zip(frames, strength.tolist(), zooms.tolist(), strict=True):
        shares = 1 - shutter * np.linspace(-0.5, 0.5, 4)
        views = [magnify(picture, zoom_factor**share, degrees * amount * share) for share in shares.tolist()]
        mix(mix(views[0], views[1], 0.5), mix(views[2], views[3], 0.5), 0.5, picture)


def zoom(rng: Generator, frames: Pixels, strength: Floats) -> None:
    most = log_uniform(rng, 1.3, 5)
    # Into one shot and out of the other, or onward through both.
    exponents = np.abs(strength) if rng.random() < 0.55 else np.maximum(strength * sign(rng), -0.5 * np.abs(strength))
    _swing(frames, strength, most**exponents, pick(rng, (0, 0, rng.normal(0, 12))), rng.uniform(0, 0.9))


def spin(rng: Generator, frames: Pixels, strength: Floats) -> None:
    zooms = pick(rng, (1, rng.uniform(1, 2))) ** np.abs(strength)
    _swing(frames, strength, zooms, sign(rng) * log_uniform(rng, 15, 180), rng.uniform(0, 0.5))


def defocus(rng: Generator, frames: Pixels, strength: Floats) -> None:
    """A blur, a mosaic, or a blurred shake."""
    width, height = size_of(frames)
    reach, form = log_uniform(rng, 0.06, 0.3) * width, pick(rng, ("blur", "blur", "shake", "shake", "mosaic"))
    for picture, amount in zip(frames, np.abs(strength).tolist(), strict=True):
        if form == "mosaic":
            cell = 1 + 0.6 * reach * amount
            coarse = cv2.resize(picture, (max(2, round(width / cell)), max(2, round(height / cell))))
            cv2.resize(coarse, (width, height), picture, interpolation=cv2.INTER_NEAREST)
        elif form == "shake":
            jolt = rng.normal(0, 0.5, 2) * reach * amount
            picture[:] = blur(_shifted(picture, *jolt, cv2.BORDER_REFLECT), *np.abs(1.5 * jolt))
        else:
            picture[:] = blur(picture, reach * amount, reach * amount)


def glitch(rng: Generator, frames: Pixels, strength: Floats) -> None:
    """Torn bands, split colours, and frames that are inverted or burnt out."""
    width, height = size_of(frames)
    tearing, wildness = rng.uniform(0.05, 0.4), pick(rng, (0, 0.3, 0.7))
    for picture, amount in zip(frames, (0.3 + 0.7 * np.abs(strength)).tolist(), strict=True):
        for _ in range(between(rng, 2, 9)):
            top = between(rng, 0, height - 1)
            band = picture[top : top + 1 + round(height * rng.uniform(0, 0.3))]
            band[:] = np.roll(band, round(rng.normal() * tearing * width * amount), 1)
            if rng.random() < 0.25 * amount:
                band[..., rng.integers(3)] = rng.integers(256)
        channel = rng.integers(3)
        picture[..., channel] = np.roll(picture[..., channel], round(rng.normal() * 0.06 * width * amount), 1)
        if rng.random() < wildness * amount:
            burnt = cv2.threshold(picture, float(picture.mean()), 255, cv2.THRESH_BINARY)[1]
            picture[:] = pick(rng, (~picture, burnt, picture // 6, magnify(picture, rng.uniform(1.3, 3))))


def flare(rng: Generator, frames: Pixels, strength: Floats) -> None:
    """The picture burns towards white or sinks towards black, smoothly or on alternate frames."""
    amounts = np.abs(strength)
    if rng.random() < 0.3:
        amounts = np.where(np.arange(len(frames)) % 2, 0.15 * amounts, 0.5 + 0.6 * amounts)
    gain, lift = pick(rng, ((rng.uniform(1, 6), rng.uniform(10, 140)), (0, rng.uniform(120, 300))))
    is_dark = rng.random() < 0.15
    for picture, amount in zip(frames, amounts.tolist(), strict=True):
        if is_dark:
            cv2.convertScaleAbs(picture, picture, max(1 - 0.85 * amount, 0))
        else:
            cv2.convertScaleAbs(picture, picture, 1 + gain * amount**2, lift * amount)


def light_leak(rng: Generator, frames: Pixels, strength: Floats) -> None:
    """Coloured light drifts over the picture, as on film that was fogged."""
    size = size_of(frames)
    x, y = coordinates(size)
    colour = pick(rng, ((255, 150, 50), (255, 215, 140), (255, 80, 40), (255, 245, 230), any_colour(rng, darkest=0.8)))
    layer, mottle = solid(colour, size), 0.5 + clouds(rng, size, 0.35)
    start, end, radius, depth = *rng.uniform(-1.3, 1.3, (2, 2)), rng.uniform(1, 3), rng.uniform(0.8, 1.8)
    for picture, amount, along in zip(frames, np.abs(strength).tolist(), steps(len(frames)).tolist(), strict=True):
        centre_x, centre_y = (start + (end - start) * along).tolist()
        spot = np.exp(-((x - centre_x) ** 2 + (y - centre_y) ** 2) / radius**2)
        cover(picture, cv2.addWeighted(layer, 0.9, picture, 0.4, 0), (spot * mottle * depth * amount).clip(0, 1))


EFFECTS = {
    "whip": whip, "zoom": zoom, "spin": spin, "blur": defocus, "glitch": glitch, "flash": flare,
    "light-leak": light_leak,
}  # fmt: skip
STYLES = {f"hidden-{name}": name for name in (*EFFECTS, "object")}
"""The styles of transition, and the effect that each shows."""


def _rise(rng: Generator, count: int) -> Floats:
    """From a strength that can just be seen, up to 1."""
    return 0.08 + 0.92 * (np.arange(1, count + 1) / max(count, 1)) ** rng.uniform(1, 2.2)


def _behind_object(rng: Generator, old: Pixels, new: Pixels) -> Pixels:
    """Something crosses the lens, and the new shot is behind it."""
    width, height = size_of(old)
    frames, across, way = old.copy(), log_uniform(rng, 0.3, 2), sign(rng)
    sprite = cv2.resize(lens.thing(rng, old), (round(across * width), round(rng.uniform(2, 3) * height)))
    for picture, arriving, progress in zip(frames, new, steps(len(old)).tolist(), strict=True):
        centre = 0.5 + way * (progress - 0.5) * (1 + 0.75 * across)
        edge = min(max(round(centre * width), 0), width)
        passed = slice(0, edge) if way > 0 else slice(edge, width)
        picture[:, passed] = arriving[:, passed]
        paste(picture, sprite, (centre, 0.5))
    return frames


def hide_change(rng: Generator, style: str, old: Pixels, new: Pixels) -> Pixels:
    """The frames of a transition: a cut or a very short dissolve, under one effect or two."""
    if STYLES[style] == "object":
        return _behind_object(rng, old, new)
    count = len(old)
    switch = round(count * rng.uniform(0.25, 0.75))
    frames = np.concatenate([old[:switch], new[switch:]])
    if rng.random() < 0.4:
        blended = min(count, pick(rng, (1, 2, 3, count // 2 + 1)))
        first = min(max(switch - blended // 2, 0), count - blended)
        for frame, weight in enumerate(steps(blended).tolist(), first):
            mix(old[frame], new[frame], weight, frames[frame])
    strength = np.concatenate([_rise(rng, switch), -_rise(rng, count - switch)[::-1]])
    EFFECTS[STYLES[style]](rng, frames, strength)
    if rng.random() < 0.35:
        pick(rng, (flare, flare, defocus, zoom, light_leak))(rng, frames, strength * rng.uniform(0.2, 0.7))
    return frames


def ornament(rng: Generator, frames: Pixels, pure: range) -> None:
    """One of the effects within a shot: afterwards the picture is what it was."""
    effect = pick(rng, (whip, zoom, zoom, spin, defocus, defocus, glitch, glitch, flare, flare, light_leak, light_leak))
    during = stretch(rng, pure, duration(rng, 16 if effect is light_leak else 7, 0.6, 2, 50))
    peak = round(len(during) * pick(rng, (0, rng.uniform(0.2, 0.7))))
    strength = np.concatenate([_rise(rng, peak), _rise(rng, len(during) - peak)[::-1]])
    most = rng.uniform(0.15, 0.6) if effect in (whip, zoom, spin) else rng.uniform(0.4, 1)
    effect(rng, frames[during.start : during.stop], strength * most)


def dress_end(rng: Generator, frames: Pixels) -> None:
    """A mild effect on one side of a cut, which stays a cut. It is strongest on the first of `frames`."""
    effect = pick(rng, (whip, zoom, zoom, defocus, defocus, flare))
    count = min(len(frames), between(rng, 2, 9))
    dressed = frames[:count].copy()
    effect(rng, dressed, _rise(rng, count)[::-1] * rng.uniform(0.15, 0.6))
    frames[:count] = dressed
