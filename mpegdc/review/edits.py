"""The corrections that a review can make. Each leaves what it was given as it was."""

from dataclasses import replace
from typing import NamedTuple

from mpegdc.errors import OptionError
from mpegdc.results.analysis import Analysis
from mpegdc.results.corrections import checked
from mpegdc.results.doubts import judged_transitions
from mpegdc.results.findings import Finding, Verdict
from mpegdc.results.transitions import Kind, Transition


class Edit(NamedTuple):
    """The corrected result, the finding as it now is, and what was done, as "removed the cut at 50"."""

    analysis: Analysis
    finding: Finding
    summary: str


def accept(analysis: Analysis, finding: Finding) -> Edit:
    """There is a transition, just as it was found."""
    if finding.transition is None:
        raise OptionError("no transition was found here: say where it is")
    verdict = finding.verdict if finding.verdict in ("changed", "added") else "accepted"
    accepted = replace(finding, verdict=verdict)
    verb = "kept" if finding.separates_shots else "added"
    return Edit(_with(_without(analysis, finding), accepted), accepted, f"{verb} {_named(accepted)}")


def reject(analysis: Analysis, finding: Finding) -> Edit:
    """There is no transition."""
    rejected = replace(finding, verdict="rejected")
    verb = "removed" if finding.separates_shots else "dismissed"
    return Edit(_with(_without(analysis, finding), rejected), rejected, f"{verb} {_named(finding)}")


def add(analysis: Analysis, kind: Kind, pre: int, post: int) -> Edit:
    """A new transition, which takes the place of any shorter ones within it."""
    added = Finding.of(_shaped(analysis, Transition(kind, pre, post), kind, pre, post), verdict="added")
    within = [each for each in judged_transitions(analysis) if pre <= each.pre and each.post <= post]
    replaced = [each for each in within if each.post - each.pre < post - pre]
    for finding in replaced:
        analysis = reject(analysis, finding).analysis
    summary = f"added {_named(added)}" + (f" in place of {', '.join(map(_named, replaced))}" if replaced else "")
    return Edit(_with(analysis, added), added, summary)


def change(analysis: Analysis, finding: Finding, kind: Kind, pre: int, post: int) -> Edit:
    """The finding's transition is of this kind, and has these ends."""
    is_new = finding.transition is None or finding.verdict == "added"
    verdict: Verdict = "added" if is_new else "changed"
    transition = _shaped(analysis, finding.transition or Transition(kind, pre, post), kind, pre, post)
    changed = Finding.of(transition, finding.subject, verdict)
    summary = f"added {_named(changed)}"
    if finding.separates_shots:
        summary = f"changed {_named(finding)} to {_named(changed, 'a')}"
    return Edit(_with(_without(analysis, finding), changed), changed, summary)


def _shaped(analysis: Analysis, old: Transition, kind: Kind, pre: int, post: int) -> Transition:
    """Of what was measured, it keeps what still holds."""
    if (kind, pre, post) == (old.kind, old.pre, old.post):
        new = old
    elif kind == old.kind:
        solid = old.solid if old.solid and pre <= old.solid[0] and old.solid[1] <= post else None
        new = replace(old, pre=pre, post=post, solid=solid, mix=())
    else:
        new = Transition(kind, pre, post, old.confidence)
    return checked(new, range(analysis.start, analysis.end))


def _without(analysis: Analysis, finding: Finding) -> Analysis:
    def others(transitions: list[Transition], is_among: bool) -> list[Transition]:
        return [each for each in transitions if not (is_among and (each.pre, each.post) == (finding.pre, finding.post))]

    return replace(
        analysis,
        transitions=others(analysis.transitions, finding.separates_shots),
        near_misses=others(analysis.near_misses, finding.subject == "near-miss"),
        decisions=[each for each in analysis.decisions if each.key != finding.key],
    )


def _with(analysis: Analysis, decision: Finding) -> Analysis:
    transitions = analysis.transitions
    if decision.separates_shots and decision.transition:
        for other in transitions:
            if other.pre < decision.post and decision.pre < other.post:
                raise OptionError(f"{_named(Finding.of(other))} is in the way")
        # A person has seen it, so it is certain. The decision keeps the detector's confidence.
        transitions = sorted([*transitions, replace(decision.transition, confidence=1.0)], key=lambda each: each.pre)
    decisions = [each for each in analysis.decisions if each.key != decision.key]
    return replace(analysis, transitions=transitions, decisions=[*decisions, decision])


def _named(finding: Finding, article: str = "the") -> str:
    name = finding.transition.kind if finding.transition else finding.subject
    place = f"at {finding.post}" if name == "cut" else f"from {finding.pre} to {finding.post}"
    return f"{article} {name} {place}"
