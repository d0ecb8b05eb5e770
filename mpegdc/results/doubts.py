"""Where a result is most likely to be wrong."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import accumulate

from mpegdc.results.analysis import Analysis
from mpegdc.results.findings import Finding, Subject

DOUBTFUL_BELOW = 0.97
"""A transition is doubtful if its confidence is under this."""
NEAR_MISS_ABOVE = 0.1
"""A near miss is listed if its confidence is over this."""


def queue_of_doubts(
    analysis: Analysis, *, doubtful_below: float = DOUBTFUL_BELOW, near_miss_above: float = NEAR_MISS_ABOVE
) -> list[Finding]:
    """What a person should check, the likeliest errors first. What has been judged keeps its place, with a verdict."""
    transitions = judged_transitions(analysis)
    rejected = [decision for decision in analysis.decisions if not decision.separates_shots]
    known = transitions + [finding for finding in rejected if finding.subject != "damage"]
    candidates = [Finding.of(miss, "near-miss") for miss in analysis.near_misses if miss.confidence > near_miss_above]
    near_misses = _apart_from(known, candidates)
    lit = [(flash.first, flash.last) for flash in analysis.flashes]
    flashes = _apart_from(known + near_misses, _around(lit, "flash", analysis))
    # A damaged stretch may hide more transitions than were found in it.
    judged_damage = [finding for finding in transitions + rejected if finding.subject == "damage"]
    damaged = [(frames[0], frames[-1]) for frames in analysis.damage]
    damage = _apart_from(judged_damage, _around(damaged, "damage", analysis))
    listed = [
        finding
        for finding in transitions + rejected
        if finding.subject != "transition" or (finding.transition and finding.transition.confidence < doubtful_below)
    ]
    return sorted(listed + near_misses + flashes + damage, key=_urgency)


def judged_transitions(analysis: Analysis) -> list[Finding]:
    """A finding for each transition. Where they were edited by hand after a review, its record gives way."""
    decisions = {(each.pre, each.post): each for each in analysis.decisions if each.separates_shots}
    findings = []
    for transition in analysis.transitions:
        if (decision := decisions.get((transition.pre, transition.post))) and decision.transition:
            as_found = replace(transition, confidence=decision.transition.confidence)
            findings.append(replace(decision, transition=as_found))
        else:
            findings.append(Finding.of(transition))
    return findings


def _urgency(finding: Finding) -> tuple[float, bool, int]:
    """By the chance that the detector is wrong. Nothing measures that for damage and flashes, which come last."""
    chance = 0.0
    if finding.transition and finding.subject == "transition":
        chance = 1 - finding.transition.confidence
    elif finding.transition and finding.subject == "near-miss":
        chance = finding.transition.confidence
    return -chance, finding.subject == "flash", finding.pre


def _around(stretches: Iterable[tuple[int, int]], subject: Subject, analysis: Analysis) -> Iterator[Finding]:
    """From the frame before each stretch to the frame after it, within what was analysed."""
    for first, last in stretches:
        pre, post = max(first - 1, analysis.start), min(last + 1, analysis.end - 1)
        if pre < post:
            yield Finding(subject, pre, post)


def _apart_from(others: Sequence[Finding], candidates: Iterable[Finding]) -> list[Finding]:
    """The candidates that share no step from a frame to the next with any of the others."""
    in_order = sorted(others, key=lambda other: other.pre)
    starts = [other.pre for other in in_order]
    furthest_ends = list(accumulate((other.post for other in in_order), max, initial=0))
    return [each for each in candidates if furthest_ends[bisect_left(starts, each.post)] <= each.pre]
