"""The edit decision list: how long each shot is and what joins it to the next."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from numpy.random import Generator

from training.composer import blends, disguises, wipes
from training.composer.borrowed import XFADE_KINDS
from training.composer.chance import any_colour, between, duration, log_uniform, pick, weighted
from training.composer.pixels import BLACK, WHITE, Colour
from training.composer.style import Style

CUTS = ("cut", "jump", "reframe", "matched", "return", "burst", "flash-cut", "black", "small-jump", "long-burst")
CUTS += ("dressed", "echo", "echo-burst", "stray")
FADES = ("fade", "eased-fade", "clipped-fade", "fade-cut", "cut-fade", "dip", "card-fade")
RELATIONS = ("jump", "small-jump", "reframe", "return", "matched", "echo")
LEAST_SHOT = 5


@dataclass(frozen=True)
class Joint:
    """A transition to be made from the `tail` of the old shot and the `head` of the new one, in frames.

    A fade shows them in turn, with `hold` solid frames between; other transitions show them at once.
    `relation` is one of RELATIONS if the new shot is to be like an earlier one. An `xfade` has its name in `variant`.
    """

    kind: str
    style: str
    tail: int = 0
    head: int = 0
    hold: int = 0
    colour: Colour | None = None
    relation: str | None = None
    variant: str | None = None

    @property
    def length(self) -> int:
        return self.tail + self.hold + self.head if self.colour and self.kind == "fade" else self.tail


EDGE = Joint("edge", "edge")  # the start or end of a video that does not fade


@dataclass(frozen=True)
class Slot:
    """The place of a shot: its untouched frames, and the joints on either side."""

    before: Joint
    pure: int
    after: Joint
    black: bool = False

    @property
    def count(self) -> int:
        return self.before.head + self.pure + self.after.tail


def _least(frames: int, pace: float) -> int:
    """A least length, which shrinks at rates under 12 frames a second."""
    return max(1, round(frames * min(1, pace / 0.48)))


def _fade(rng: Generator, name: str, pace: float, looks: Collection[str]) -> Joint:
    if name == "dip":
        return Joint("fade", name, between(rng, 2, 6), between(rng, 3, 10), between(rng, 1, 2), WHITE)
    tail = duration(rng, 14 * pace, 0.6, _least(3, pace), 80)
    head = tail if rng.random() < 0.5 else duration(rng, 14 * pace, 0.7, _least(3, pace), 80)
    hold = pick(rng, (1, duration(rng, 6 * pace, 0.9, 1, 70), duration(rng, 6 * pace, 0.9, 1, 70)))
    if name == "eased-fade" and rng.random() < 0.2:
        hold = 0
    colour = weighted(rng, {BLACK: 15, WHITE: 3, any_colour(rng): 2})
    if name == "card-fade":
        colour = pick(rng, (colour, any_colour(rng)))
    if (name == "clipped-fade" or "monochrome" in looks) and colour != WHITE:
        colour = BLACK
    return Joint("fade", name, 0 if name == "cut-fade" else tail, 0 if name == "fade-cut" else head, hold, colour)


def _joint(rng: Generator, name: str, style: Style, pace: float, looks: Collection[str]) -> Joint:
    if name in CUTS:
        return Joint(
            "cut", name, colour=BLACK if name == "black" else None, relation=name if name in RELATIONS else None
        )
    if name in FADES:
        return _fade(rng, name, pace, looks)
    if name in wipes.STYLES:
        median, least = (7, 2) if name == "swift-push" else (14, 6) if name in wipes.MOVING else (22, 6)
        length = duration(rng, median * pace, 0.5, _least(least, pace), 100)
        return Joint("wipe", name, length, length)
    if name in disguises.STYLES:
        effect = disguises.STYLES[name]
        length = duration(rng, (11 if effect in ("object", "light-leak") else 6) * pace, 0.55, _least(2, pace), 60)
        return Joint("wipe" if effect in ("whip", "object") else "dissolve", name, length, length)
    if name == "sting":
        length = max(round(rng.uniform(9, 40) * pace), 2)
        return Joint("wipe", name, length, length)
    if name == "xfade":
        kind = weighted(rng, {"wipe": 6, "dissolve": 3.3, "fade": 0.7})
        variant = pick(rng, [variant for variant in XFADE_KINDS if XFADE_KINDS[variant] == kind])
        length = duration(rng, 20 * pace, 0.5, _least(6, pace), 100)
        return Joint(kind, name, length, length, variant=variant)
    if name not in blends.DISSOLVES:
        raise ValueError(f"no transition is named {name!r}")
    if name in ("blended", "fields"):
        length = 1
    elif name == "slow":
        length = round(rng.uniform(60, 165) * pace)
    elif name == "brief":
        length = between(rng, 2, 8)
    elif name in ("zoom", "blur"):
        length = duration(rng, 13 * pace, 0.4, _least(6, pace), 60)
    elif rng.random() < style.extremes:
        length = round(
            pick(rng, (log_uniform(rng, 2, 150), rng.uniform(2, 150))) * (pace if style.paced_extremes else 1)
        )
    else:
        length = duration(rng, 20 * pace, 0.65, _least(2, pace), 150)
    return Joint("dissolve", name, max(length, 1), max(length, 1))


def plan(rng: Generator, count: int, style: Style, looks: Collection[str], pace: float) -> list[Slot]:
    """Slots that fill exactly `count` frames."""
    weights = {name: weight * rng.lognormal(0, style.habit) for name, weight in style.transitions.items()}
    median = log_uniform(rng, *style.shot_seconds) * 25 * pace
    opening = replace(_fade(rng, "cut-fade", pace, looks), style="fade-in")
    closing = replace(_fade(rng, "fade-cut", pace, looks), style="fade-out")
    before = opening if "fade-in" in looks and 3 * opening.length < count else EDGE
    closing = closing if "fade-out" in looks and 3 * closing.length < count else EDGE
    left = count - before.length - closing.length
    slots: list[Slot] = []
    burst = beat = 0
    echoes = False
    while True:
        pure = duration(rng, median, 0.65, _least(LEAST_SHOT, pace), max(round(12 * median), 2))
        after = _joint(rng, weighted(rng, weights), style, pace, looks) if weights else EDGE
        if style.kinship and after.kind != "cut" and rng.random() < style.kinship:
            after = replace(after, relation=pick(rng, ("matched", "matched", "reframe")))
        black = before.colour is not None and before.kind == "cut"
        if black:
            pure, after = duration(rng, 12 * pace, 0.8, 2, 100), Joint("cut", "black")
        elif burst:
            burst -= 1
            pure = beat or pick(rng, (1, 2, 2, 2, 3, 3, 3, 4, 5, 6))
            after = Joint("cut", "burst", relation="echo" if echoes else pick(rng, (None, None, "matched")))
        elif after.style == "stray":
            burst, beat, echoes = 1, pick(rng, (1, 1, 1, 2)), False
        elif after.style == "burst":
            burst, beat, echoes = between(rng, 1, 6), 0, False
        elif after.style in ("long-burst", "echo-burst"):
            burst, beat, echoes = between(rng, 6, 24), pick(rng, (2, 2, 3, 3, 4, 5)), after.style == "echo-burst"
        if after is EDGE or pure + after.length + LEAST_SHOT > left:
            return [*slots, Slot(before, left, closing, black and closing is EDGE)]
        slots.append(Slot(before, pure, after, black))
        left -= pure + after.length
        before = after
