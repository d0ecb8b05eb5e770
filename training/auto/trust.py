"""How many of the detector's errors the queue of a review holds."""

from collections.abc import Mapping

from mpegdc import Analysis
from mpegdc.evaluation.accuracy import Tally
from mpegdc.results.doubts import queue_of_doubts

_IN_SIGHT = 2
"""A miss is seen by whoever is shown a doubt within so many frames of it."""


def print_queue(title: str, tally: Tally, analyses: Mapping[str, Analysis]) -> None:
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
    print(f"{title}: {caught} of {errors} errors lie in a queue of {doubts} doubts, for {transitions} transitions")
