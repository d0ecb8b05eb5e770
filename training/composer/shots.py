"""Fills the slots of a plan with shots, such that each transition can be seen."""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise

import cv2
from numpy.random import Generator

from mpegdc.errors import FormatError
from training.composer import disguises, grading, lens, lighting, stings, titles
from training.composer.camera import Panorama, Take, film, frame_up
from training.composer.chance import between, log_uniform, pick, sign, some, stretch, weighted
from training.composer.drawing import DrawnScene
from training.composer.library import Library
from training.composer.pixels import BLACK, Floats, Pixels, Size, difference, repeat, solid
from training.composer.plan import Joint, Slot
from training.composer.slides import Deck, add_pointer, add_speaker
from training.composer.style import Style

SAME_SCENE = ("jump", "small-jump", "reframe", "return")
LEAST_FOR_EVENTS = 12  # pure frames
TRIES = 100
Effect = Callable[[Generator, Pixels, range], None]


@dataclass
class Shot:
    frames: Pixels
    take: Take | None = None  # None for a card or black
    grade: Floats = field(default_factory=grading.grade)
    flashes: list[tuple[str, range]] = field(default_factory=list)
    is_slide: bool = False


def _visible(one: Pixels, other: Pixels, *, mean: float = 6, share: float = 0.015) -> bool:
    found_mean, found_share = difference(one, other)
    return found_mean >= mean or found_share >= share


def _stands_out(old: Pixels, new: Pixels, *, least: float = 5, ratio: float = 2.2, least_share: float = 0.05) -> bool:
    """Whether a cut within one scene is plainly more than the motion on either side of it."""
    mean, share = difference(old[-1], new[0])
    motion = max((difference(*pair)[0] for pair in (*pairwise(old[-4:]), *pairwise(new[:2]))), default=math.inf)
    return mean >= max(least, ratio * motion) and share >= least_share


def _one_scene(one: Take, other: Take) -> bool:
    return one.footage is other.footage or (one.source is not None and one.source == other.source)


class Crew:
    """Makes the shots of one video in order."""

    def __init__(
        self, rng: Generator, library: Library, size: Size, style: Style, looks: Collection[str], pace: float
    ) -> None:
        self._library, self._size, self._style, self._looks, self._pace = library, size, style, looks, pace
        self._grade = grading.video_grade(rng, looks)
        self._kinds = {name: weight * rng.lognormal(0, 1.5 * style.habit) for name, weight in style.shots.items()}
        self._recent: list[Shot] = []
        self._deck = Deck(rng, size) if "slides" in looks else None

    def shoot(self, rng: Generator, slot: Slot) -> tuple[Shot, Joint]:
        """The next shot, and the joint before it: a plain cut where the planned one could not be made visible."""
        for attempt in range(TRIES):
            before = slot.before
            if before.relation in SAME_SCENE and (attempt >= 3 or self._revisited(before) is None):
                plain = Joint("cut", "cut") if before.kind == "cut" else replace(before, relation=None)
                slot = replace(slot, before=plain)
            shot = self._make(rng, slot, last_resort=attempt >= TRIES // 2)
            if slot.black or self._fits(shot, slot):
                self._light_flashes(rng, shot, slot)
                self._recent = [*self._recent[-1:], shot]
                return shot, slot.before
        raise FormatError("the clips are too dark or too much alike to be edited")

    def present(self, rng: Generator, frames: Pixels) -> None:
        """Adds to a whole video of slides what a lecture has."""
        if rng.random() < 0.5:
            add_pointer(rng, frames)
        if rng.random() < 0.4:
            add_speaker(rng, frames, self._new_take(rng, "clip", 0).footage)

    def _revisited(self, joint: Joint) -> Shot | None:
        """The earlier shot whose scene a joint carries on."""
        back = 2 if joint.relation == "return" else 1
        if len(self._recent) < back:
            return None
        shot, last = self._recent[-back], self._recent[-1]
        if shot.take is None or (joint.relation in ("jump", "small-jump") and shot.take.speed == 0):
            return None
        return None if back == 2 and last.take and _one_scene(last.take, shot.take) else shot

    def _new_take(self, rng: Generator, kind: str, count: int) -> Take:
        # A short shot between two parts of one source would pass for a flash, so two shots back count too.
        used = {shot.take.source for shot in self._recent if shot.take}
        clips = [clip for clip in self._library.clips if clip.source not in used]
        if kind == "drawn" or not clips:
            return frame_up(rng, DrawnScene(rng, self._library.size), None, count, self._pace, still=kind == "still")
        for _ in range(4):
            clip = pick(rng, clips)
            footage = self._library.frames(clip)
            if 3 * len(footage) * self._pace >= count:
                break
        return frame_up(rng, footage, clip.source, count, self._pace, still=kind == "still")

    def _later_take(self, rng: Generator, earlier: Shot, relation: str | None) -> Take:
        take = earlier.take
        assert take is not None
        skip = sign(rng) * log_uniform(rng, 12, 90) if relation == "jump" else between(rng, 0, 60)
        if relation == "small-jump":
            skip = sign(rng) * log_uniform(rng, 5, 40)
        take = replace(take, time=take.time + take.speed * len(earlier.frames) + round(skip))
        if relation == "reframe":
            zoom = rng.uniform(1, take.zoom / 1.3) if take.zoom > 1.45 else take.zoom * rng.uniform(1.3, 2)
            mirrored = take.mirrored ^ (rng.random() < 0.25)
            return replace(take, zoom=zoom, place=(rng.uniform(-1, 1), rng.uniform(-1, 1)), mirrored=mirrored)
        return take

    def _make(self, rng: Generator, slot: Slot, *, last_resort: bool) -> Shot:
        count, relation = slot.count, slot.before.relation
        pure = range(slot.before.head, slot.before.head + slot.pure)
        if slot.black:
            return Shot(repeat(solid(BLACK, self._size), count))
        if self._deck and not last_resort and relation not in SAME_SCENE and rng.random() < 0.9:
            return Shot(self._deck.slide(rng, count, pure), is_slide=True)
        between_cards = [joint for joint in (slot.before, slot.after) if joint.style in ("cards", "card-fade")]
        kind = "card" if between_cards else weighted(rng, self._kinds)
        if last_resort:
            kind = "drawn"
        if kind == "notice" and relation not in SAME_SCENE:
            return Shot(titles.notice(rng, count, self._size, pure))
        if kind == "build-up" and relation not in SAME_SCENE:
            return Shot(stings.build_up(rng, count, self._size))
        if kind == "card" and relation not in SAME_SCENE:
            frames = titles.card(rng, count, self._size, pure, between_cards[0].colour if between_cards else None)
            if "monochrome" in self._looks:  # now, so that visibility is judged without colour
                grading.apply(frames, grading.grade(saturation=0))
            return Shot(frames)

        events = some(rng, self._style.events) if len(pure) >= LEAST_FOR_EVENTS else []
        if kind == "still" and rng.random() < 0.7:
            events.append(pick(rng, ("zoom", "zoom", "pan")))
        calm = pure[2:-2] or pure
        earlier = self._revisited(slot.before) if relation in SAME_SCENE else None
        take = self._later_take(rng, earlier, relation) if earlier else self._new_take(rng, kind, count)
        filmed = take
        if "sweep" in events and rng.random() < 0.5:
            filmed = replace(take, footage=Panorama(rng, take.footage, self._new_take(rng, "clip", 0).footage))
        frames = film(rng, filmed, count, self._size, calm, {*events, *self._looks})
        if "cartoon" in self._looks and take.source is not None:
            grading.flatten(rng, frames)
        self._apply(rng, lens.EFFECTS, events, frames, calm)
        last = self._recent[-1] if self._recent else None
        if earlier:
            grade = earlier.grade
        elif relation == "echo" and len(self._recent) == 2 and self._recent[0].take and not last_resort:
            grade = grading.matching_grade(frames, self._recent[0].frames[-1])
        elif last and last.take and not last_resort and (relation == "matched" or "one-scene" in self._looks):
            model = last.frames[len(last.frames) // 2]
            grade = grading.matching_grade(frames, model)
        else:
            grade = self._grade @ grading.shot_grade(rng)
            if "recoloured" in self._looks:
                grade = grade[:, [*rng.permutation(3), 3]]
        grading.apply(frames, grade)
        self._apply(rng, lighting.EFFECTS | {"inset": self._inset} | titles.EFFECTS, events, frames, calm)
        if "ornament" in events:
            disguises.ornament(rng, frames, calm)
        if slot.before.style == "dressed" and rng.random() < 0.85:
            disguises.dress_end(rng, frames[: pure.stop])
        if slot.after.style == "dressed" and rng.random() < 0.25:
            disguises.dress_end(rng, frames[pure.start :][::-1])
        shot = Shot(frames, take, grade)
        for name in ("flash", "strobe"):
            if name in events and not shot.flashes:
                shot.flashes = [(name, lit) for lit in lighting.flash_times(rng, calm, strobe=name == "strobe")]
        return shot

    @staticmethod
    def _apply(
        rng: Generator, effects: Mapping[str, Effect], events: Collection[str], frames: Pixels, pure: range
    ) -> None:
        for name, effect in effects.items():
            if name in events:
                effect(rng, frames, pure)

    def _inset(self, rng: Generator, frames: Pixels, pure: range) -> None:
        """A picture in the picture, which comes and goes by cuts of its own."""
        share = rng.uniform(0.22, 0.42)
        width, height = (max(2, round(side * share)) for side in self._size)
        left, top = (round(side * pick(rng, (0.04, 0.95 - share))) for side in self._size)
        during = pick(rng, (range(len(frames)), stretch(rng, pure, between(rng, 15, 80))))
        change = pick(rng, during)
        for part in (range(during.start, change), range(change, during.stop)):
            footage = self._new_take(rng, "clip", 0).footage
            for index, frame in enumerate(part):
                picture = footage[min(index, len(footage) - 1)]
                frames[frame, top : top + height, left : left + width] = cv2.resize(picture, (width, height))

    def _fits(self, shot: Shot, slot: Slot) -> bool:
        frames, before, after = shot.frames, slot.before, slot.after
        for joint, pictures in ((before, (0, before.head)), (after, (-1, -1 - after.tail))):
            if joint.colour is not None and not shot.is_slide and not (joint is before and joint.kind == "cut"):
                ground = solid(joint.colour, self._size)
                if not all(_visible(frames[picture], ground) for picture in pictures):
                    return False
        if before.kind == "fade" or not self._recent:
            return True
        old = self._recent[-1]
        if old.is_slide and shot.is_slide:
            return difference(old.frames[-1], frames[0])[0] >= 0.3
        if before.relation == "small-jump":
            return _stands_out(old.frames, frames, least=2.5, ratio=2.5, least_share=0.02)
        if before.relation in ("jump", "reframe"):
            return _stands_out(old.frames, frames)
        # Between two cards a change of the text alone could as well be a caption's, unless it is large.
        share = 0.3 if before.kind == "wipe" else 0.015 if old.take or shot.take or before.style == "black" else 0.06
        pairs = (old.frames[-max(1, before.head)], frames[0]), (old.frames[-1], frames[max(0, before.head - 1)])
        return all(_visible(*pair, mean=10, share=share) for pair in pairs)

    @staticmethod
    def _light_flashes(rng: Generator, shot: Shot, slot: Slot) -> None:
        """Lights a shot's flashes, with those that a flash-cut asks for, before or after the cut."""
        count = len(shot.frames)
        if shot.take and slot.pure >= LEAST_FOR_EVENTS:
            gap, length = between(rng, 0, 2), between(rng, 1, 2)
            near = []
            if slot.after.style == "flash-cut":
                near = [range(count - gap - length, count - gap)]
            elif slot.before.style == "flash-cut" and rng.random() < 0.4:
                near = [range(gap, gap + length)]
            shot.flashes = [("flash", lit) for lit in near] or shot.flashes
        for _, lit in shot.flashes:
            lighting.flash(rng, shot.frames, lit)
