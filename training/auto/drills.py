"""Styles that dwell on what a network that knows ordinary editing still gets wrong."""

from dataclasses import replace

from numpy.random import Generator

from training.composer import TRICKY, Style
from training.composer.chance import pick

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
# fmt: on


def draw_drill(rng: Generator) -> tuple[Style, float]:
    """A style, and the frame rate to compose it at."""
    styles = [_WIPES_AMID_MOTION, _CUTS_AMID_MOTION, _BURSTS, _SLIDE_SHOWS]
    style = styles[rng.choice(len(styles), p=[0.45, 0.27, 0.2, 0.08])]
    return style, pick(rng, (0.2, 0.5, 1, 1, 2) if style is _SLIDE_SHOWS else (25, 25, 30))
