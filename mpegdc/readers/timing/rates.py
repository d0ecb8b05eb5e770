"""A video's nominal frame rate, from what its stream, its container and its timestamps say."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from mpegdc.readers.timing.clock import Stamps

_USUAL_FRAME_RATE = Fraction(25)
_NTSC, _FILM_ON_VIDEO = Fraction(30000, 1001), Fraction(4, 5)
# A measured rate that is off a whole number by less than this share is that number, with jitter.
_JITTER_SHARE = 0.02


def plausible(rate: Fraction | None) -> Fraction | None:
    """Returns the rate if it can be a frame rate. A higher one is only a container's time base."""
    return rate if rate and rate < 1000 else None


def frame_rate(
    of_stream: Fraction | None,
    of_container: Fraction | None,
    stamps: Stamps,
    *,
    is_mpeg: bool,
    measured: Fraction | None = None,
) -> Fraction:
    """Returns the nominal rate. A container may play the pictures at another than their own headers state."""
    of_stream, of_container = plausible(of_stream), plausible(of_container)
    if not of_stream or not of_container:
        return of_stream or of_container or plausible(measured) or _USUAL_FRAME_RATE
    ratio = of_container / of_stream
    if stamps is Stamps.NONE or (is_mpeg and stamps is Stamps.BROADCAST) or abs(ratio - 1) < 0.0001:
        return of_stream
    counts_fields = abs(ratio - 2) < 0.02
    is_telecine = of_stream == _NTSC and abs(ratio - _FILM_ON_VIDEO) < 0.005
    return of_stream if is_mpeg and (counts_fields or is_telecine) else of_container


def measured_rate(stamps: Sequence[int], time_base: Fraction) -> Fraction | None:
    """Returns the rate that these timestamps show in spite of jitter and dropped frames, if there are enough."""
    ticks = np.unique(stamps) - min(stamps, default=0)
    if len(ticks) < 2:
        return None
    steps = np.diff(ticks)
    frames = np.maximum(np.rint(steps / np.median(steps)), 1)
    usual = frames == 1
    rate = usual.sum() / (steps[usual].sum() * float(time_base))
    whole = Fraction(round(rate))
    ntsc = whole * Fraction(1000, 1001)
    if whole and np.ptp(ticks - np.append(0, frames.cumsum()) / float(ntsc * time_base)) <= 1:
        return ntsc  # Only timestamps without jitter can tell it from the whole number.
    return whole if abs(rate - whole) < _JITTER_SHARE * rate else Fraction(rate).limit_denominator(100) or None
