"""Composes a video: plans it, shoots it, joins the shots and finishes it."""

from collections.abc import Collection, Sequence

import numpy as np
from numpy.random import Generator

from mpegdc.errors import OptionError
from training.composer import blends, disguises, finishing, grading, lighting, stings, wipes
from training.composer.borrowed import xfade
from training.composer.cadence import Cadence, draw_cadence, retime, smear
from training.composer.chance import log_uniform, some
from training.composer.labels import Label
from training.composer.library import Library
from training.composer.pixels import Pixels, Planes, Size, repeat, size_of, solid, to_planes
from training.composer.plan import Joint, Slot, plan
from training.composer.shots import Crew
from training.composer.style import PLAIN, Style

LEAST_SIDE = 32
_EFFECTS = {"zoom": "zoom", "zoomin": "zoom", "blur": "blur", "hblur": "blur", "pixelize": "blur"}
_EFFECTS |= dict.fromkeys(wipes.MOVING, "push")
_EFFECTS |= {move + way: "push" for move in ("slide", "cover", "reveal") for way in wipes.STRAIGHT}


def _join(rng: Generator, joint: Joint, old: Pixels, new: Pixels, out: Pixels, start: int) -> Label:
    """Writes a joint's frames to `out`, the whole video, from frame `start`."""
    frames = out[start : start + joint.length]
    pre, post = max(0, start - 1), min(len(out) - 1, start + joint.length)
    if joint.variant:
        frames[:] = xfade(joint.variant, old, new)
        return Label(joint.kind, pre, post, joint.style, effect=_EFFECTS.get(joint.variant))
    if joint.style in disguises.STYLES:
        frames[:] = disguises.hide_change(rng, joint.style, old, new)
        return Label(joint.kind, pre, post, joint.style, effect=disguises.STYLES[joint.style])
    if joint.style == "sting":
        frames[:] = stings.sting(rng, old, new)
        return Label("wipe", pre, post, "sting", effect="sting")
    if joint.kind == "wipe":
        frames[:], direction, edge = wipes.wipe(rng, joint.style, old, new)
        return Label("wipe", pre, post, joint.style, direction, edge, effect=_EFFECTS.get(joint.style))
    if joint.kind == "fade":
        assert joint.colour is not None
        rise = joint.tail + joint.hold
        frames[:] = np.concatenate([old, repeat(solid(joint.colour, size_of(out)), joint.hold), new])
        blends.fade_out(rng, joint.style, frames[: joint.tail], joint.colour)
        blends.fade_out(rng, joint.style, frames[rise:][::-1], joint.colour)
        deepest = start + min(joint.tail, rise - 1), start + rise - 1
        return Label("fade", pre, post, joint.style, colour=joint.colour, solid=deepest)
    if joint.kind == "dissolve":
        frames[:] = blends.dissolve(rng, joint.style, old, new)
    return Label(joint.kind, pre, post, joint.style, effect=_EFFECTS.get(joint.style))


def _assemble(rng: Generator, crew: Crew, slots: list[Slot], out: Pixels) -> list[Label]:
    labels = []
    position, tail = 0, out[:0]
    # Each shot has its own generator, so that a change to one effect leaves the other shots' choices alone.
    for slot, own in zip(slots, rng.spawn(len(slots)), strict=True):
        shot, joint = crew.shoot(own, slot)
        if joint.kind != "edge":
            labels.append(_join(own, joint, tail, shot.frames[: joint.head], out, position))
        position += joint.length
        out[position : position + slot.pure] = shot.frames[joint.head : joint.head + slot.pure]
        offset = position - joint.head
        labels += [Label("flash", offset + lit.start - 1, offset + lit.stop, name) for name, lit in shot.flashes]
        position += slot.pure
        tail = shot.frames[joint.head + slot.pure :]
    if slots[-1].after.kind != "edge":
        labels.append(_join(rng, slots[-1].after, tail, out[:0], out, position))
    return labels


def compose(
    library: Library,
    seed: int | Sequence[int],
    frames: int,
    size: Size,
    style: Style = PLAIN,
    *,
    rate: float = 25.0,
    looks: Collection[str] | None = None,
) -> tuple[Planes, list[Label]]:
    """Edits one video. The same arguments give the same video.

    Args:
        frames: Its exact length. Memory peaks at about 8 bytes a pixel of the whole video.
        size: Width and height, both multiples of 4.
        rate: The frame rate, which scales the speed of footage and the lengths of shots and transitions.
        looks: Names from `Style.looks`, to be used instead of a random draw.

    Returns:
        The pictures, and the transitions and flashes in order.
    """
    if frames < 1 or min(size) < LEAST_SIDE or size[0] % 4 or size[1] % 4:
        raise OptionError(f"a video needs a frame or more, and sides that are multiples of 4 from {LEAST_SIDE} up")
    rng = np.random.default_rng(seed)
    looks = some(rng, style.looks) if looks is None else looks
    cadence = draw_cadence(rng, frames, looks, rate)
    count, pace = (int(cadence.second[-1]) + 1, cadence.ratio * rate / 25) if cadence else (frames, rate / 25)
    if "hurried" in looks:  # as when a low rate is played at a usual one
        pace *= log_uniform(rng, 0.17, 0.6)
    width, height = finishing.picture_size(rng, size, looks)
    slots = plan(rng, count, style, looks, pace)
    pictures = np.empty((count, height, width, 3), np.uint8)
    crew = Crew(rng, library, (width, height), style, looks, pace)
    labels = _assemble(rng, crew, slots, pictures)
    if "slides" in looks:
        crew.present(rng, pictures)
    return finish(rng, pictures, labels, size, looks, cadence)


def finish(
    rng: Generator, pictures: Pixels, labels: list[Label], size: Size, looks: Collection[str], cadence: Cadence | None
) -> tuple[Planes, list[Label]]:
    """Gives edited pictures the looks of a whole video. They may be altered in place."""
    if "disco" in looks:
        lighting.disco(rng, pictures)
    if "monochrome" in looks or "archive" in looks:  # lights and captions have added colour since the shots were graded
        grading.apply(pictures, grading.grade(saturation=0))
    if "faint" in looks or "archive" in looks:
        contrast = log_uniform(rng, 0.16, 0.4) if "faint" in looks else rng.uniform(0.35, 0.9)
        grading.apply(pictures, grading.grade(contrast, (1 - contrast) * rng.uniform(40, 170)))
    if "archive" in looks:
        finishing.unsteady(rng, pictures)
    if cadence:
        pictures, labels = retime(cadence, pictures, labels)
    if "smeared" in looks:
        labels = smear(rng, pictures, labels)
    pictures = finishing.surround(rng, pictures, size, looks)
    finishing.overlay(rng, pictures, looks)
    planes = to_planes(pictures, interlaced=bool(cadence and cadence.woven))
    if "film" in looks or "archive" in looks:
        finishing.age(rng, planes.y)
    if "archive" in looks:
        finishing.flicker(rng, planes.y)
    if "noise" in looks or "archive" in looks:
        finishing.add_noise(rng, planes.y, 2 if "archive" in looks else 1)
    return planes, labels
