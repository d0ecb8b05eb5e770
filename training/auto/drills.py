"""Styles that dwell on what a network that knows ordinary editing still gets wrong."""

from dataclasses import replace

from numpy.random import Generator

from training.composer import TRICKY, Style
from training.composer.chance import pick, weighted

# fmt: off
_WORN = {
    **TRICKY.looks, "slides": 0, "one-scene": 0.4, "archive": 0.12, "frame": 0.12, "smeared": 0.08, "telecine": 0.08,
}
_LIVELY = {
    **TRICKY.events, "track": 0.15, "whip": 0.15, "crash-zoom": 0.12, "crossing": 0.15, "entrance": 0.2,
    "frantic": 0.15, "close-up": 0.3,
}

_WIPES_AMID_MOTION = replace(
    TRICKY,
    transitions={"cut": 5, "slide": 7, "push": 3, "curl": 3, "straight": 2, "shape": 4, "xfade": 5, "linear": 2},
    events=_LIVELY, looks=_WORN, shot_seconds=(0.7, 1.6), kinship=0.35,
)
_CUTS_AMID_MOTION = replace(
    TRICKY,
    transitions={
        "cut": 6, "matched": 6, "small-jump": 5, "jump": 3, "reframe": 3, "dressed": 4, "linear": 2, "fade": 1,
    },
    events=_LIVELY, looks=_WORN, shot_seconds=(0.6, 1.4),
)
_BURSTS = replace(
    TRICKY,
    transitions={"cut": 5, "flash-cut": 2, "burst": 1, "long-burst": 1, "echo-burst": 1.5, "linear": 1},
    shots={"clip": 5, "still": 3, "drawn": 2},
    events={**TRICKY.events, "strobe": 0.15, "flash": 0.15},
    looks={**TRICKY.looks, "slides": 0, "hurried": 0, "smeared": 0},
    shot_seconds=(1, 2), habit=0.4,
)
_SLIDE_SHOWS = replace(
    TRICKY,
    transitions={"cut": 10, "matched": 3, "echo": 8},
    shots={"clip": 3, "still": 4, "drawn": 2, "card": 1},
    shot_seconds=(1.5, 6),
)
_SPORT = replace(
    TRICKY,
    transitions={"cut": 10, "matched": 5, "sting": 6, "linear": 2, "brief": 1.5, "push": 0.7, "slide": 0.7},
    shots={"clip": 10, "build-up": 1.5},
    events={**_LIVELY, "sweep": 0.45, "arrival": 0.25, "departure": 0.15, "lower-third": 0.1},
    looks={**TRICKY.looks, "slides": 0, "logo": 0.6, "one-scene": 0.3}, shot_seconds=(1.2, 2.5), kinship=0.3,
)
_SLOW_DISSOLVES = replace(
    TRICKY, transitions={"cut": 3, "slow": 8, "linear": 1}, shots={"clip": 10, "still": 1.5, "drawn": 0.5},
    looks={**TRICKY.looks, "slides": 0, "hurried": 0}, shot_seconds=(1.2, 3), habit=0.3,
)
_MIXED_FRAMES = replace(
    TRICKY, transitions={"cut": 6, "matched": 2, "fields": 5, "blended": 3, "stray": 2}, events=_LIVELY,
    looks={**TRICKY.looks, "slides": 0, "telecine": 0.4, "interlaced": 0.2}, shot_seconds=(0.6, 1.2),
)
_LECTURES = replace(
    TRICKY, transitions={"cut": 20, "linear": 1, "brief": 1}, looks={"slides": 1, "noise": 0.1, "logo": 0.1},
    shot_seconds=(1, 3),
)
_USUAL_RATES = 25, 25, 30
_DRILLS = (
    (_WIPES_AMID_MOTION, 17, _USUAL_RATES),
    (_CUTS_AMID_MOTION, 10, _USUAL_RATES),
    (_BURSTS, 8, _USUAL_RATES),
    (_SLIDE_SHOWS, 3, (0.2, 0.5, 1, 1, 2)),
    (_SPORT, 22, (25, 30, 30, 50)),
    (_SLOW_DISSOLVES, 20, (24, 25, 30)),
    (_MIXED_FRAMES, 7, _USUAL_RATES),
    (_LECTURES, 8, (25, 25, 30, 10, 5)),
    (replace(TRICKY, shot_seconds=(2, 6)), 5, (1, 1.25, 2, 3, 4, 5)),
)
"""Each style, its weight, and the frame rates that it is composed at."""
# fmt: on


def draw_drill(rng: Generator) -> tuple[Style, float]:
    """A style, and the frame rate to compose it at."""
    style, _, rates = _DRILLS[weighted(rng, {number: drill[1] for number, drill in enumerate(_DRILLS)})]
    return style, pick(rng, rates)
