"""An edit with each kind of transition, for the tests of the formats for editors."""

from fractions import Fraction

from numbered_video import NTSC

from mpegdc.results.transitions import Transition

TRANSITIONS = [
    Transition("cut", 99, 100),
    Transition("dissolve", 1789, 1810),
    Transition("wipe", 1810, 1821, direction="down"),
    Transition("fade", 17950, 18011, colour=(255, 255, 255), solid=(17960, 17970)),
    Transition("wipe", 19000, 19006, direction="left"),
]
STARTS = [0, 100, 1800, 1816, 17965, 19003]
FRAMES = 20000
RATES = [Fraction(25), NTSC, Fraction(24000, 1001), Fraction(60000, 1001)]


def clip_ranges(timeline):
    ranges = [clip.source_range for clip in timeline.find_clips()]
    return [(round(each.start_time.value), round(each.end_time_exclusive().value)) for each in ranges]
