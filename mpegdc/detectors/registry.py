"""The methods by name. Each is imported only when it is used."""

from importlib import import_module
from typing import TYPE_CHECKING, Protocol

from mpegdc.results.transitions import Flash, Transition

if TYPE_CHECKING:
    from mpegdc.readers.batch import Batch

METHODS = ("auto", "histogram", "dissolve", "fade", "wipe", "multiscale", "fourier")


class Detector(Protocol):
    """Finds transitions in bounded memory, with the same result however the frames are split into batches.

    It numbers frames from the first that it was given. Its transitions come in order, each with
    `pre` at or after the `post` of the one before, and with both ends within the frames given.

    Attributes:
        flashes: Those so far. A caller may remove all but the last.
    """

    flashes: list[Flash]

    def push(self, batch: "Batch") -> list[Transition]:
        """Take the next frames; return the transitions that have become certain."""
        ...

    def finish(self) -> list[Transition]:
        """Return the rest, at the end of the video."""
        ...


def create_detector(method: str, *, frame_rate: float, sensitivity: float) -> Detector:
    """`sensitivity` runs from 0 to 1; at 0.5 a method has its default thresholds."""
    module = import_module(f"mpegdc.detectors.{method}")
    detector: Detector = module.create_detector(frame_rate=frame_rate, sensitivity=sensitivity)
    return detector
