"""Text and logos, over footage or on cards of their own. A sprite is an 8-bit RGBA picture."""

import string

import cv2
import numpy as np
from numpy.random import Generator

from training.composer.chance import any_colour, between, duration, log_uniform, pick, ramp, sign, stretch, weighted
from training.composer.drawing import fill, outline, paint
from training.composer.pixels import (
    BLACK,
    WHITE,
    Colour,
    Pixels,
    Size,
    coordinates,
    ease,
    repeat,
    size_of,
    solid,
)

FONTS = (cv2.FONT_HERSHEY_SIMPLEX, cv2.FONT_HERSHEY_DUPLEX, cv2.FONT_HERSHEY_TRIPLEX)
ENTRANCES = ("fade", "fade", "slide", "type", "scale", "pop")
Point = tuple[float, float]


def text(rng: Generator, size: Size, line_height: float, colour: Colour, *, lines: int = 1) -> Pixels:
    """Centred lines of nonsense that fit a picture of `size`; `line_height` is a share of its height."""
    letters = max(3, round(rng.uniform(0.4, 0.9) * size[0] / (0.5 * line_height * size[1])))
    alphabet = pick(rng, (string.ascii_uppercase, string.ascii_lowercase)) + " " * 4
    font, weight = pick(rng, FONTS), between(rng, 2, 4)
    mask = np.zeros((36 * lines, 20 * letters + 8), np.uint8)
    for line in range(lines):
        words = "".join(alphabet[k] for k in rng.integers(len(alphabet), size=between(rng, letters * 2 // 3, letters)))
        width = cv2.getTextSize(words, font, 1, weight)[0][0]
        cv2.putText(mask, words, ((mask.shape[1] - width) // 2, 36 * line + 27), font, 1, 255, weight)
    scale = line_height * size[1] / 36
    mask = cv2.resize(mask, [max(2, round(side * scale)) for side in mask.shape[::-1]], interpolation=cv2.INTER_AREA)
    return np.dstack([solid(colour, mask.shape[::-1]), mask])


def emblem(rng: Generator, side: float) -> Pixels:
    colour = any_colour(rng, darkest=0.6)
    sprite = np.full((64, 64, 4), (*colour, 0), np.uint8)
    fill(sprite, 32 + 23 * outline(rng), (*colour, 255))
    fill(sprite, 32 + 12 * outline(rng), (*any_colour(rng), 255))
    return cv2.resize(sprite, (max(2, round(side)),) * 2, interpolation=cv2.INTER_AREA)


def plate(rng: Generator, size: Size, height: float) -> Pixels:
    """Text on a coloured bar."""
    ground = any_colour(rng)
    bar = solid(ground, (max(2, round(size[0] * rng.uniform(0.5, 1))), max(2, round(size[1] * height))))
    width, rows = size_of(bar)
    paste(bar, text(rng, (width, rows), 0.4, ink_for(rng, ground), lines=2), (0.5, 0.5))
    return np.dstack([bar, np.full((rows, width), between(rng, 170, 255), np.uint8)])


def ink_for(rng: Generator, ground: Colour) -> Colour:
    colour = any_colour(rng, darkest=0.6)
    if rng.random() < 0.4 and abs(sum(colour) - sum(ground)) > 240:
        return colour
    return WHITE if sum(ground) < 420 else BLACK


def paste(pictures: Pixels, sprite: Pixels, centre: Point, *, scale: float = 1, opacity: float = 1) -> None:
    """Draws on a picture, or on each of a stack; `centre` is in shares of the width and height, and is not rounded."""
    (width, height), (across, down) = size_of(pictures), size_of(sprite)
    x, y = centre[0] * width - across * scale / 2, centre[1] * height - down * scale / 2
    left, right = max(0, int(x)), min(width, int(x + across * scale) + 1)
    top, bottom = max(0, int(y)), min(height, int(y + down * scale) + 1)
    if left < right and top < bottom:
        placing = np.array([(scale, 0, x - left), (0, scale, y - top)])
        layer = cv2.warpAffine(sprite, placing, (right - left, bottom - top))
        alpha = cv2.cvtColor(cv2.convertScaleAbs(cv2.extractChannel(layer, 3), alpha=opacity), cv2.COLOR_GRAY2RGB)
        ink, kept = cv2.multiply(cv2.cvtColor(layer, cv2.COLOR_RGBA2RGB), alpha, scale=1 / 255), ~alpha
        for picture in pictures if pictures.ndim == 4 else (pictures,):
            area = picture[top:bottom, left:right]
            cv2.add(cv2.multiply(area, kept, scale=1 / 255), ink, area)


def animate(rng: Generator, frames: Pixels, sprite: Pixels, centre: Point, during: range, entrance: str) -> None:
    """Brings a sprite in at the start of `during`, and takes it out the same way if the shot goes on after it."""
    length = 1 if entrance == "pop" else duration(rng, 12, 0.6, 3, 50)
    shown = np.arange(1, len(during) + 1) / length
    if during.stop < len(frames):
        shown = np.minimum(shown, shown[::-1])
    side = np.array(pick(rng, ((-1, 0), (1, 0), (0, 0.5 if centre[1] > 0.5 else -0.6))))
    first_scale = pick(rng, (0.05, 0.05, 3))
    settled = []
    for frame, share in zip(during, ease(shown, rng.random()), strict=True):
        if share == 1:
            settled.append(frame)
        elif entrance == "slide":
            paste(frames[frame], sprite, tuple(centre + side * (1 - share)))
        elif entrance == "type":
            typed = sprite.copy()
            typed[:, round(share * sprite.shape[1]) :, 3] = 0
            paste(frames[frame], typed, centre)
        elif entrance == "scale":
            scale = first_scale + (1 - first_scale) * share
            paste(frames[frame], sprite, centre, scale=scale, opacity=min(1, 2 * share))
        else:
            paste(frames[frame], sprite, centre, opacity=share)
    if settled:
        paste(frames[settled[0] : settled[-1] + 1], sprite, centre)


def _show(rng: Generator, frames: Pixels, pure: range, sprite: Pixels, centre: Point) -> None:
    during = stretch(rng, pure, between(rng, 20, 90))
    if rng.random() < 0.4:
        during = range(during.start, len(frames))
    animate(rng, frames, sprite, centre, during, pick(rng, ENTRANCES))


def caption(rng: Generator, frames: Pixels, pure: range) -> None:
    sprite = text(rng, size_of(frames), rng.uniform(0.06, 0.14), ink_for(rng, BLACK), lines=between(rng, 1, 2))
    _show(rng, frames, pure, sprite, (0.5, pick(rng, (0.85, 0.8, 0.5, 0.15))))


def title(rng: Generator, frames: Pixels, pure: range) -> None:
    size = size_of(frames)
    if rng.random() < 0.3:
        sprite = emblem(rng, size[1] * rng.uniform(0.3, 0.8))
    else:
        sprite = text(rng, size, rng.uniform(0.13, 0.3), ink_for(rng, BLACK), lines=between(rng, 1, 3))
    _show(rng, frames, pure, sprite, (rng.uniform(0.35, 0.65), rng.uniform(0.35, 0.65)))


def lower_third(rng: Generator, frames: Pixels, pure: range) -> None:
    sprite = plate(rng, size_of(frames), rng.uniform(0.1, 0.26))
    _show(rng, frames, pure, sprite, (rng.uniform(0.4, 0.5), rng.uniform(0.75, 0.88)))


def panel(rng: Generator, frames: Pixels, pure: range) -> None:
    """A graphic takes over one side of the picture, as a wipe that stops short would."""
    width, height = size_of(frames)
    share, ground = rng.uniform(0.25, 0.45), any_colour(rng)
    size = max(2, round(width * share)), height
    sheet = solid(ground, size)
    paste(sheet, text(rng, size, 0.08, ink_for(rng, ground), lines=between(rng, 2, 7)), (0.5, 0.5))
    side, shown = sign(rng), ease(ramp(len(frames), stretch(rng, pure, duration(rng, 12, 0.5, 4, 40))), rng.random())
    sprite = cv2.cvtColor(sheet, cv2.COLOR_RGB2RGBA)
    for picture, part in zip(frames, pick(rng, (shown, shown, 1 - shown)), strict=True):
        paste(picture, sprite, (0.5 + side * (0.5 + share * (0.5 - part)), 0.5))


def roll_credits(rng: Generator, frames: Pixels, pure: range, ink: Colour = WHITE) -> None:
    size = size_of(frames)
    page = text(rng, size, rng.uniform(0.06, 0.13), ink, lines=24)
    height, speed, start = page.shape[0] / size[1], log_uniform(rng, 0.003, 0.025), rng.uniform(0, 0.7)
    for frame, picture in enumerate(frames):
        paste(picture, page, (0.5, start + height / 2 - speed * frame))


def card(rng: Generator, count: int, size: Size, pure: range, ground: Colour | None = None) -> Pixels:
    """A shot of text or a logo on plain ground.

    Something is on it from the start: text that fades in on bare ground is a fade, and is made as one.
    """
    ground = ground or weighted(rng, {BLACK: 4, WHITE: 2, any_colour(rng): 4})
    ink, backdrop = ink_for(rng, ground), solid(ground, size)
    if rng.random() < 0.35:
        x, y = coordinates(size)
        field = pick(rng, (np.hypot(x, y) / 1.42, (y + 1) / 2))
        backdrop = paint(field * rng.uniform(0.2, 0.6), [ground, any_colour(rng)])
    frames = repeat(backdrop, count)
    if rng.random() < 0.12:
        roll_credits(rng, frames, pure, ink)
        return frames
    if rng.random() < 0.35:
        headline = emblem(rng, size[1] * rng.uniform(0.3, 0.7))
    else:
        headline = text(rng, size, log_uniform(rng, 0.08, 0.28), ink, lines=between(rng, 1, 3))
    centre, growth = (0.5, rng.uniform(0.35, 0.5)), pick(rng, (0, sign(rng) * log_uniform(rng, 0.0005, 0.005)))
    growing = min(count, 150) if growth else 0
    for frame in range(growing):
        paste(frames[frame], headline, centre, scale=np.exp(growth * frame))
    paste(frames[growing:], headline, centre, scale=np.exp(growth * growing))
    for row in (0.74, 0.88, 0.12)[: between(rng, 0, 3) if len(pure) > 12 else 0]:
        sprite = text(rng, size, rng.uniform(0.07, 0.16), ink)
        if rng.random() < 0.25:
            sprite = emblem(rng, size[1] * rng.uniform(0.2, 0.45))
        animate(rng, frames, sprite, (0.5, row), range(pick(rng, pure[2:-4]), count), pick(rng, ENTRANCES))
    return frames


def notice(rng: Generator, count: int, size: Size, pure: range) -> Pixels:
    """A card whose small print is typed, added to and replaced, while the shot goes on."""
    ground = weighted(rng, {BLACK: 6, WHITE: 2, any_colour(rng): 2})
    ink, frames = ink_for(rng, ground), repeat(solid(ground, size), count)
    line_height, top = log_uniform(rng, 0.05, 0.12), rng.uniform(0.2, 0.5)
    room = round(size[0] * rng.uniform(0.4, 1)), size[1]
    heading = pick(rng, (text(rng, size, line_height, ink), emblem(rng, size[1] * rng.uniform(0.12, 0.3))))
    paste(frames, heading, (0.5, top))
    entrance, lines = pick(rng, ("type", "type", "pop", "fade", "slide")), between(rng, 1, 3)
    starts = sorted(pick(rng, pure[2:-4]) for _ in range(between(rng, 1, 5) if len(pure) > 12 else 0))
    for number, start in enumerate(starts):
        end = starts[number + lines] if number + lines < len(starts) else count
        row = top + 1.3 * line_height * (1 + number % lines)
        animate(rng, frames, text(rng, room, line_height, ink), (0.5, row), range(start, end), entrance)
    return frames


EFFECTS = {"caption": caption, "title": title, "lower-third": lower_third, "panel": panel, "credits": roll_credits}
