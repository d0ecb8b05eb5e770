"""Fits the confidence to the share of candidates that are right, on videos that the network did not learn from."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from mpegdc.detectors.auto.candidates import Candidate, Segmenter
from mpegdc.detectors.auto.model import CLASSES, CUT, Model
from mpegdc.evaluation.accuracy import pair_up, scored_spans
from training.auto.examples import Example
from training.labelled import Span

UNCALIBRATED = np.array([[0.0, 1, 0, 0, 0, 0, 0], [0.0, 0, 1, 0, 0, 0, 0]])
Outcome = tuple[Candidate, bool]


def judge(candidates: list[Candidate], labels: list[Span], frames: int) -> list[Outcome]:
    """Of several candidates that would answer one label, the likeliest is right: the others would be false alarms."""
    found = {Span(CLASSES[one.kind], one.pre, one.post): one for one in candidates}
    labels, scored = scored_spans(labels, list(found), frames)
    right: set[Span] = set()
    for least in (0.8, 0.5, 0):
        likely = [span for span in scored if span not in right and found[span].confidence(UNCALIBRATED) >= least]
        partners = pair_up(labels, likely)
        right |= {likely[index] for index in partners.values()}
        labels = [label for index, label in enumerate(labels) if index not in partners]
    return [(found[span], span in right) for span in scored]


def outcomes(weights: Path, examples: Iterable[Example]) -> list[Outcome]:
    judged = []
    for example in examples:
        chances = Model(str(weights)).push(example.features.astype(np.float32))
        judged += judge(Segmenter().push(chances, last=True), example.transitions, len(example.targets))
    return judged


def calibrate(judged: list[Outcome]) -> NDArray[np.float64]:
    """A logistic regression for cuts and one for graduals, by Newton's method, drawn gently to the uncalibrated."""
    calibration = UNCALIBRATED.copy()
    for gradual, weights in enumerate(calibration):
        cases = [(one.evidence, right) for one, right in judged if (one.kind != CUT) == gradual]
        evidence, right = (np.array(column, float) for column in zip(*cases, strict=True))
        for _ in range(200):
            chances = 1 / (1 + np.exp(-evidence @ weights))
            slope = evidence.T @ (right - chances) - (weights - UNCALIBRATED[gradual])
            curvature = evidence.T * (chances * (1 - chances) + 0.002) @ evidence + np.eye(len(weights))
            weights += 0.5 * np.linalg.solve(curvature, slope)
    return calibration
