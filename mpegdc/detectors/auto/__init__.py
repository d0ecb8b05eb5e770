"""The default method: a small network over cheap features, then a fit for each transition. See docs/accuracy.md."""

from mpegdc.detectors.auto.detector import LearnedDetector
from mpegdc.detectors.auto.model import WEIGHTS, Model
from mpegdc.detectors.auto.thinning import ThinningDetector

__all__ = ["create_detector"]

_HIGHEST_RATE = 65
"""Up to this rate, every frame is looked at."""


def create_detector(
    *, frame_rate: float, sensitivity: float, weights: str = WEIGHTS
) -> LearnedDetector | ThinningDetector:
    detector = LearnedDetector(Model(weights), sensitivity=sensitivity)
    return detector if frame_rate <= _HIGHEST_RATE else ThinningDetector(detector, _HIGHEST_RATE)
