"""How often the composer does what. docs/composer.md explains each name."""

from collections.abc import Mapping
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Style:
    """A mix of transitions and of what is no transition.

    Attributes:
        transitions: The relative weight of each style of transition.
        shots: The relative weight of each kind of shot.
        events: The chance of each thing that may happen within a shot.
        looks: The chance of each treatment of a whole video.
        shot_seconds: The range from which a video's median shot length is drawn.
        extremes: The share of dissolves whose length is drawn from all of 2 to 150 frames, not from real editing's.
        habit: How far one video's weights stray from the above (the deviation of their logarithm).
        kinship: The share of gradual transitions that join two shots that are much alike.
        paced_extremes: Whether the lengths of `extremes` are at 25 frames a second, and scale with the rate.
    """

    transitions: Mapping[str, float]
    shots: Mapping[str, float]
    events: Mapping[str, float]
    looks: Mapping[str, float]
    shot_seconds: tuple[float, float] = (1.6, 2.4)
    extremes: float = 0.1
    habit: float = 0.0
    kinship: float = 0.0
    paced_extremes: bool = False


# fmt: off
PLAIN = Style(
    transitions={
        "cut": 50,
        "linear": 13, "eased": 4, "additive": 2, "dithered": 2,
        "fade": 11,
        "straight": 10, "diagonal": 1.5, "iris": 1, "box": 1, "clock": 1, "barn-door": 1, "blinds": 1,
        "push": 1, "slide": 1,
    },
    shots={"clip": 1},
    events={"flash": 0.07, "exposure": 0.07, "whip": 0.04, "zoom": 0.08, "caption": 0.12},
    looks={
        "letterbox": 0.2, "logo": 0.25, "monochrome": 0.1, "dark": 0.1, "noise": 0.2,
        "repeated": 0.07, "telecine": 0.07,
    },
)

HARD = Style(
    transitions={
        "cut": 26, "jump": 5, "reframe": 6, "matched": 6, "return": 3, "burst": 2, "flash-cut": 2, "black": 1.5,
        "blended": 1, "fields": 0.5,
        "linear": 10, "eased": 3, "additive": 1.2, "dithered": 1, "light": 2, "zoom": 0.8, "blur": 0.8, "cards": 0.7,
        "fade": 5, "eased-fade": 2.5, "clipped-fade": 2, "fade-cut": 1.5, "cut-fade": 2, "dip": 1.5,
        "straight": 4.5, "diagonal": 1.2, "iris": 1, "box": 0.8, "clock": 0.8, "barn-door": 0.8, "blinds": 0.8,
        "push": 1, "slide": 1,
    },
    shots={"clip": 78, "still": 8, "drawn": 7, "card": 7},
    events={
        "zoom": 0.1, "pan": 0.08, "whip": 0.05, "crash-zoom": 0.03, "shake": 0.06, "jolt": 0.03,
        "roll": 0.02, "speed-up": 0.04, "slow-motion": 0.08, "freeze": 0.02,
        "crossing": 0.08, "focus": 0.04, "haze": 0.03, "particles": 0.02,
        "exposure": 0.08, "white-balance": 0.03, "switch": 0.02, "glow": 0.04, "stage": 0.02,
        "flash": 0.06, "strobe": 0.015,
        "inset": 0.03, "caption": 0.08, "title": 0.05, "lower-third": 0.04, "panel": 0.025, "credits": 0.01,
    },
    looks={
        "letterbox": 0.25, "pillarbox": 0.06, "blurred-fill": 0.04, "frame": 0.03,
        "logo": 0.2, "ticker": 0.05, "subtitles": 0.12,
        "monochrome": 0.1, "tinted": 0.15, "dark": 0.17, "washed": 0.05, "one-scene": 0.15, "cartoon": 0.08,
        "noise": 0.25, "film": 0.08,
        "repeated": 0.07, "telecine": 0.04, "converted": 0.03, "interlaced": 0.04,
        "fade-in": 0.15, "fade-out": 0.15,
    },
    shot_seconds=(0.9, 3.2),
    extremes=0.2,
    habit=0.7,
)

TRICKY = replace(
    HARD,
    transitions={
        **HARD.transitions,
        "cut": 18, "small-jump": 8, "long-burst": 0.5, "dressed": 3, "uneven": 1.5, "brief": 3, "card-fade": 0.8,
        "straight": 2.5, "shape": 4, "xfade": 6, "push": 2.2, "slide": 2, "swift-push": 2, "squeeze": 0.6,
        "curl": 1.2,
        "hidden-whip": 1.5, "hidden-zoom": 1.5, "hidden-spin": 0.4, "hidden-blur": 0.8, "hidden-glitch": 0.7,
        "hidden-flash": 1.2, "hidden-light-leak": 0.7, "hidden-object": 0.7,
        "sting": 2.2, "slow": 1, "stray": 0.7, "fields": 1.2,
    },
    shots={**HARD.shots, "notice": 3.5, "build-up": 3.5},
    events={
        **HARD.events,
        "entrance": 0.12, "shadow": 0.04, "crossing": 0.1, "pan": 0.1, "shake": 0.08, "speed-up": 0.06, "haze": 0.04,
        "frantic": 0.07, "track": 0.07, "close-up": 0.1, "ornament": 0.08, "whip": 0.04,
        "sweep": 0.08, "arrival": 0.06, "departure": 0.04,
    },
    looks={
        **HARD.looks,
        "letterbox": 0.18, "frame": 0.07, "one-scene": 0.2, "recoloured": 0.3, "slides": 0.05, "hurried": 0.13,
        "disco": 0.06, "archive": 0.06, "faint": 0.04, "smeared": 0.05, "held": 0.04, "converted": 0.04,
    },
    shot_seconds=(0.7, 2.6),
    extremes=0.12,
    kinship=0.15,
    paced_extremes=True,
)

FLASHY = replace(
    TRICKY,
    transitions={
        "cut": 16, "matched": 5, "reframe": 4, "jump": 4, "return": 2, "burst": 2, "long-burst": 0.7, "dressed": 7,
        "flash-cut": 2, "black": 0.7, "brief": 4, "linear": 3, "zoom": 1, "blur": 1, "dip": 2.5, "fade": 1.5,
        "fade-cut": 0.7, "cut-fade": 1.2, "swift-push": 3.5, "push": 2, "slide": 2, "shape": 1.5, "xfade": 1.5,
        "hidden-whip": 7, "hidden-zoom": 7, "hidden-spin": 2, "hidden-blur": 4, "hidden-glitch": 3.5,
        "hidden-flash": 5.5, "hidden-light-leak": 2.5, "hidden-object": 2, "sting": 1.5,
    },
    events={**TRICKY.events, "ornament": 0.4, "frantic": 0.12, "close-up": 0.2, "crash-zoom": 0.08, "flash": 0.1},
    looks={**TRICKY.looks, "slides": 0, "hurried": 0.04, "archive": 0.02, "disco": 0.15, "one-scene": 0.3},
    shot_seconds=(0.5, 1.6),
    extremes=0.02,
    kinship=0.3,
)
# fmt: on

PRESETS = {"plain": PLAIN, "hard": HARD, "tricky": TRICKY, "flashy": FLASHY}
