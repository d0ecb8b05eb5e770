"""Checking transitions that a person has changed, in Python or in a spreadsheet."""

import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise
from numbers import Integral, Real
from typing import Any, get_args

from mpegdc.errors import OptionError
from mpegdc.results.transitions import EFFECT_NAME, Direction, Kind, Transition

_KINDS, _DIRECTIONS = get_args(Kind), get_args(Direction)
# The plain types come first, since a test for the abstract ones is slow.
_WHOLE, _ANY_NUMBER = (int, Integral), (float, Real)


def settled(transitions: Iterable[object], frames: range) -> list[Transition]:
    """The transitions in order of time, and with Python's own numbers in place of NumPy's.

    Raises:
        OptionError: One of them is impossible within these frames, or two overlap.
    """
    in_order = sorted((checked(each, frames) for each in transitions), key=lambda each: each.pre)
    for earlier, later in pairwise(in_order):
        if later.pre < earlier.post:
            raise OptionError(f"{_named(later)} overlaps {_named(earlier)}: a shot needs at least one frame of its own")
    return in_order


def checked(transition: object, frames: range) -> Transition:
    if not isinstance(transition, Transition):
        raise OptionError(f"the transitions must be of the class mpegdc.Transition, not {type(transition).__name__}")
    if fault := _fault_of_place(transition, frames) or _fault_of_details(transition):
        raise OptionError(f"{_named(transition)} is impossible: {fault}")
    colour, solid, mix = transition.colour, transition.solid, transition.mix
    if type(mix) is tuple and all(type(pair) in (tuple, type(None)) for pair in (colour, solid)):
        numbers = (transition.pre, transition.post, transition.confidence, *(colour or ()), *(solid or ()), *mix)
        if set(map(type, numbers)) <= {int, float}:
            return transition
    return replace(
        transition,
        pre=int(transition.pre),
        post=int(transition.post),
        confidence=float(transition.confidence),
        colour=None if colour is None else (int(colour[0]), int(colour[1]), int(colour[2])),
        solid=None if solid is None else (int(solid[0]), int(solid[1])),
        mix=tuple(map(float, mix)),
    )


def _named(transition: Transition) -> str:
    kind = transition.kind if transition.kind in _KINDS else "transition"
    return f"the {kind} from frame {transition.pre} to {transition.post}"


def _fault_of_place(transition: Transition, frames: range) -> str | None:
    pre, post = transition.pre, transition.post
    if transition.kind not in _KINDS:
        return f"its kind must be one of {', '.join(_KINDS)}, not {transition.kind!r}"
    if not isinstance(pre, _WHOLE) or not isinstance(post, _WHOLE):
        return "pre and post must be whole numbers"
    if post <= pre:
        return "post, the new shot's first frame, must come after pre, the old shot's last"
    if transition.kind == "cut" and post != pre + 1:
        return "a cut's post must be pre + 1"
    if pre < frames.start or post >= frames.stop:
        return f"the frames run from {frames.start} to {frames.stop - 1}"
    return None


def _fault_of_details(transition: Transition) -> str | None:
    pre, post, solid, effect = transition.pre, transition.post, transition.solid, transition.effect
    if not _are_numbers([transition.confidence], 1, _ANY_NUMBER, 0, 1):
        return "its confidence must be from 0 to 1"
    if transition.colour is not None and not _are_numbers(transition.colour, 3, _WHOLE, 0, 255):
        return "its colour must be three whole numbers from 0 to 255"
    if solid is not None and not (_are_numbers(solid, 2, _WHOLE, pre, post) and solid[0] <= solid[1]):
        return f"its solid frames, {solid}, must be a first and a last from pre to post"
    if transition.direction not in (None, *_DIRECTIONS):
        return f"its direction must be one of {', '.join(_DIRECTIONS)}"
    mix = transition.mix
    if not (_are_numbers(mix, 0, _ANY_NUMBER, 0, 1) or _are_numbers(mix, post - pre - 1, _ANY_NUMBER, 0, 1)):
        return "its mix must have a weight from 0 to 1 for each frame between pre and post, or be left out as mix=()"
    if effect is not None and not (isinstance(effect, str) and re.fullmatch(EFFECT_NAME, effect)):
        return 'its effect must be a short name of small letters, digits and hyphens, such as "light-leak"'
    return None


def _are_numbers(values: Any, count: int, kind: Any, least: int, most: int) -> bool:
    if not hasattr(values, "__len__") or len(values) != count:
        return False
    return all(isinstance(value, kind) and least <= value <= most for value in values)
