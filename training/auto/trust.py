"""How far the detector's doubts can be trusted: its confidence, and the queue of a review."""

from collections.abc import Mapping
from itertools import pairwise
from statistics import fmean

from mpegdc import Analysis
from mpegdc.evaluation.accuracy import Tally
from mpegdc.results.doubts import queue_of_doubts

_CONFIDENCES = 0.5, 0.9, 0.99, 1.01
_IN_SIGHT = 2
"""A miss is seen by whoever is shown a doubt within so many frames of it."""


def print_calibration(tally: Tally) -> None:
    judged = [(found.confidence, True) for _, found in tally.hits]
    judged += [(found.confidence, False) for _, found in tally.false_alarms]
    for least, most in pairwise(_CONFIDENCES):
        if cases := [case for case in judged if least <= case[0] < most]:
            confidence, right = map(fmean, zip(*cases, strict=True))
            print(f"from {least}: {len(cases)} transitions, mean confidence {confidence:.3f}, right {right:.3f}")


def print_queue(tally: Tally, analyses: Mapping[str, Analysis]) -> None:
    """`analyses` has the result for each video of the tally, by name."""
    queues = {video: queue_of_doubts(analysis) for video, analysis in analyses.items()}
    places = {(video, doubt.pre, doubt.post) for video, queue in queues.items() for doubt in queue}
    caught = sum((video, found.pre, found.post) in places for video, found in tally.false_alarms)
    for video, label in tally.misses:
        caught += any(
            doubt.pre < label.post + _IN_SIGHT and label.pre - _IN_SIGHT < doubt.post for doubt in queues[video]
        )
    errors, doubts = len(tally.misses) + len(tally.false_alarms), sum(map(len, queues.values()))
    transitions = sum(len(analysis.transitions) for analysis in analyses.values())
    print(f"{caught} of {errors} errors lie in a queue of {doubts} doubts, for {transitions} transitions")
