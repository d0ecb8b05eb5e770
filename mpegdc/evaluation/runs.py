"""Scoring a whole set of videos."""

import os
from dataclasses import dataclass

from mpegdc.errors import FormatError
from mpegdc.evaluation.labels import Label, Labels
from mpegdc.evaluation.matching import match
from mpegdc.evaluation.scores import Score, score
from mpegdc.evaluation.sets import Member, pair, read_set
from mpegdc.files.safe_text import counted, some_names


@dataclass(frozen=True)
class ScoredVideo:
    """`result` is the file that was scored; None if there was none, and every reference counts as missed."""

    name: str
    reference: str
    result: str | None
    score: Score
    misses: tuple[Label, ...]
    false_alarms: tuple[Label, ...]


@dataclass(frozen=True)
class Evaluation:
    """`files` are those that the references and results came from, scored or not."""

    videos: list[ScoredVideo]
    warnings: list[str]
    files: list[str]

    @property
    def total(self) -> Score:
        return sum((video.score for video in self.videos), Score())


def evaluate(
    reference: str | os.PathLike[str],
    results: str | os.PathLike[str],
    *,
    run: str | None = None,
    skip_missing: bool = False,
) -> Evaluation:
    """Score results against references. Each is a file or a folder, and `results` may be a scan's folder.

    Args:
        run: The `sysId` to score, if a submission holds several.
        skip_missing: Leave out the references that have no result, instead of counting their transitions as missed.
    """
    reference, results = os.fspath(reference), os.fspath(results)
    warnings: list[str] = []
    wanted, given = read_set(reference, None, warnings), read_set(results, run, warnings)
    one_reference = len(wanted) == 1 and not os.path.isdir(reference)
    one_result = len(given) == 1 and not os.path.isdir(results)
    partners = {wanted[0]: given[0]} if one_reference and one_result else pair(wanted, given)
    if not partners:
        raise FormatError(f"{results}: no result is named like a reference in {reference} ({_some_names(wanted)})")
    if _look_like_references(given) and not _look_like_references(wanted):
        warnings.append(f"{results}: this looks like the reference, which must be given first")

    scored = set(partners.values())
    if not one_reference and (extra := [member for member in given if member not in scored]):
        warnings.append(f"{counted(len(extra), 'result')} without a reference, not scored: {_some_names(extra)}")
    if not one_result and (missing := [member for member in wanted if member not in partners]):
        outcome = "left out" if skip_missing else "counted as missed"
        warnings.append(f"{counted(len(missing), 'reference')} without a result, {outcome}: {_some_names(missing)}")
    chosen = partners if one_result or skip_missing else wanted
    videos = [_score_video(member, partners.get(member), warnings) for member in chosen]
    return Evaluation(videos, warnings, list(dict.fromkeys(member.file for member in wanted + given)))


def _score_video(reference: Member, result: Member | None, warnings: list[str]) -> ScoredVideo:
    truth, found = reference.labels(), result.labels() if result else Labels(())
    warnings += truth.warnings + found.warnings
    if result and truth.frames and found.frames and truth.frames != found.frames:
        warnings.append(
            f"{result.file}: has {found.frames} frames where {reference.file} has {truth.frames}; "
            "their frame numbers may not agree"
        )
    matching = match(truth, found.transitions)
    return ScoredVideo(
        name=reference.paths[0],
        reference=reference.file,
        result=result.file if result else None,
        score=score(truth, found.transitions),
        misses=matching.misses,
        false_alarms=matching.false_alarms,
    )


def _look_like_references(members: list[Member]) -> bool:
    return any(
        os.path.basename(member.file).startswith("ref_") or (member.content and member.content.ignored)
        for member in members
    )


def _some_names(members: list[Member]) -> str:
    return some_names([member.paths[0] for member in members])
