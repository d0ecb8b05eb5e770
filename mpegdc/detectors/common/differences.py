"""What the methods on histograms share: from curves of their differences to transitions.

Row n of a difference at interval k compares frame n - k with frame n. Boundary n lies between frames n - 1 and n.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from mpegdc.detectors.common.series import Floats, confidence_of, delayed, rgb_of, true_runs
from mpegdc.features.grid import Planes, centre
from mpegdc.features.quarters import quarter_moments
from mpegdc.results.transitions import Transition

_SOLID_DEVIATION = 3.0  # levels of luma
_FADE_SLACK = 4  # frames between a solid stretch and the changes that lead to it
_SOLID_SPREAD = 0.5  # levels of deviation by which the solid frames of one fade may differ
_SPIKE_WINDOW = np.ones(7, bool)
_LEAST_SPIKE = 0.05  # above the drift that an I frame corrects
_LASTING = 0.55  # the share of a cut's difference that no pair of frames across it goes below
_COLOUR, _DEVIATION = slice(0, 3), 3  # the columns of `tones`


def tones(y: Planes, cb: Planes, cr: Planes) -> Floats:
    """(frames, 4): the mean Y, Cb and Cr and the deviation of Y, away from the borders' bars, logos and captions."""
    luma, variances = quarter_moments(centre(y))
    blue, _ = quarter_moments(centre(cb))
    red, _ = quarter_moments(centre(cr))
    deviation = np.sqrt(variances.mean(axis=1) + luma.var(axis=1))
    return np.stack([luma.mean(axis=1), blue.mean(axis=1), red.mean(axis=1), deviation], axis=1)


def is_solid(tone: Floats) -> NDArray[np.bool_]:
    """Which frames of `tones` are of one colour."""
    return tone[:, _DEVIATION] < _SOLID_DEVIATION


def ranked(signal: Floats, rank: int, window: NDArray[np.bool_], mode: str = "mirror") -> Floats:
    """At each frame, the value of that rank (-1 is the largest) among those that the centred `window` marks."""
    # As one column: SciPy's path for one dimension ignores holes in a window, and errs on signals shorter than it.
    column: Floats = ndimage.rank_filter(signal[:, None], rank, footprint=window[:, None], mode=mode)
    return column.ravel()


def lasting(difference: Floats, interval: int) -> Floats:
    """At each boundary, the least difference of all pairs of frames across it: high at a cut, low at a flash."""
    least: Floats = ndimage.minimum_filter1d(difference, interval, mode="nearest", origin=-(interval // 2))
    return least


def find_spikes(steps: Floats, ratio: float) -> NDArray[np.bool_]:
    """Where a difference at interval 1 is `ratio` times the third largest around it."""
    third_largest = ranked(steps, -3, _SPIKE_WINDOW)
    spikes: NDArray[np.bool_] = steps > ratio * third_largest + _LEAST_SPIKE
    return spikes


def without_spikes(steps: Floats, ratio: float) -> Floats:
    """`steps` with the median of the frames around in place of each spike."""
    medians = ranked(steps, len(_SPIKE_WINDOW) // 2, _SPIKE_WINDOW)
    return np.where(find_spikes(steps, ratio), medians, steps)


def is_peak(curve: Floats) -> NDArray[np.bool_]:
    """Local maxima; of a flat top, its last sample."""
    before, after = delayed(curve, 1), np.append(curve[1:], -np.inf)
    peaks: NDArray[np.bool_] = (curve >= before) & (curve > after)
    return peaks


def is_lasting_spike(steps: Floats, ratio: float, difference: Floats, interval: int) -> NDArray[np.bool_]:
    """The spikes after which the picture does not come back, judged by `difference` at the longer `interval`."""
    lasts = lasting(difference, interval) > _LASTING * steps
    return find_spikes(steps, ratio) & is_peak(steps) & lasts


def cuts_at(is_cut: NDArray[np.bool_], score: Floats, threshold: Floats) -> list[Transition]:
    boundaries = np.flatnonzero(is_cut).tolist()
    return [Transition("cut", n - 1, n, confidence_of(score[n], threshold[n])) for n in boundaries]


def crosses(boundaries: NDArray[np.bool_], interval: int) -> NDArray[np.bool_]:
    """Which rows of a difference at `interval` compare frames across one of the marked boundaries."""
    passed = boundaries.cumsum()
    crossing: NDArray[np.bool_] = passed > delayed(passed, interval)
    return crossing


def assemble(cuts: list[Transition], graduals: Iterable[Transition], tone: Floats, max_hold: int) -> list[Transition]:
    """One list in order of time. Graduals end at cuts, and whatever leads into and out of solid frames is one fade."""
    found = list(cuts)
    cut_frames = [cut.pre for cut in cuts]
    for gradual in _joined(graduals):
        pre, post = _longest_piece(gradual, cut_frames)
        if post > pre + 1:
            found.append(Transition("dissolve", pre, post, gradual.confidence))
    found.sort(key=lambda transition: transition.pre)
    for start, end in zip(*true_runs(is_solid(tone)), strict=True):
        first = bisect_left(found, start - _FADE_SLACK, key=lambda transition: transition.post)
        last = bisect_right(found, end - 1 + _FADE_SLACK, key=lambda transition: transition.pre)
        if end - start <= max_hold and any(transition.kind != "cut" for transition in found[first:last]):
            found[first:last] = [_fade(found[first:last], int(start), int(end), tone)]
    return found


def _longest_piece(gradual: Transition, cut_frames: list[int]) -> tuple[int, int]:
    """The `pre` and `post` of the gradual's longest part between cuts. `cut_frames` are the cuts' `pre`, in order."""
    inside = cut_frames[bisect_left(cut_frames, gradual.pre) : bisect_left(cut_frames, gradual.post)]
    pres = [gradual.pre, *(frame + 1 for frame in inside)]
    posts = [*inside, gradual.post]
    longest = int(np.subtract(posts, pres).argmax())
    return pres[longest], posts[longest]


def _joined(graduals: Iterable[Transition]) -> list[Transition]:
    """In order of time, with those that overlap made one."""
    joined: list[Transition] = []
    for gradual in sorted(graduals, key=lambda transition: transition.pre):
        if joined and gradual.pre < joined[-1].post:
            earlier = joined.pop()
            post, confidence = max(earlier.post, gradual.post), max(earlier.confidence, gradual.confidence)
            gradual = Transition("dissolve", earlier.pre, post, confidence)
        joined.append(gradual)
    return joined


def _fade(parts: list[Transition], start: int, end: int, tone: Floats) -> Transition:
    """One fade from the transitions around the solid frames `start` to `end`, the end excluded."""
    pre = max(min(parts[0].pre, start - 1), 0)
    post = min(max(parts[-1].post, end), len(tone) - 1)
    deviation = tone[start:end, _DEVIATION]
    solid = start + np.flatnonzero(deviation <= deviation.min() + _SOLID_SPREAD)
    colour = rgb_of(*tone[solid[len(solid) // 2], _COLOUR])
    confidence = max(part.confidence for part in parts)
    return Transition("fade", pre, post, confidence, colour=colour, solid=(int(solid[0]), int(solid[-1])))
