"""The trained network: from rows of features to the chance of each kind of transition at each frame."""

import os
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mpegdc import _core

CLASSES = ("none", "cut", "dissolve", "fade", "wipe")
"""Output n is about the step from frame n - 1 to frame n. The chances of the classes add up to 1."""
NONE, CUT, DISSOLVE, FADE, WIPE = range(len(CLASSES))
FLASH, OPENS, NEAR = range(len(CLASSES), len(CLASSES) + 3)
"""The chances that the frame is lit by a flash, that the step is a transition's first, and that one is within reach."""
NEAR_REACH = 3
EFFECTS = (None, "whip", "zoom", "spin", "blur", "glitch", "flash", "light-leak", "push", "object")
"""What hides a change of shot, if there is one. Their chances add up to 1, and are the last outputs."""
FIRST_EFFECT = NEAR + 1
OUTPUTS = FIRST_EFFECT + len(EFFECTS)

WEIGHTS_VERSION = 2
WEIGHTS = os.path.join(os.path.dirname(__file__), "weights.npy")
"""One record, with a field for each array. NumPy loads that without `zipfile`, which is slow to import."""


@cache
def _load(path: str) -> dict[str, NDArray[Any]]:
    record = np.load(path, allow_pickle=False)
    return {name: record[name].copy() for name in record.dtype.names}


def save_weights(path: str | os.PathLike[str], **arrays: NDArray[Any]) -> None:
    arrays = {"version": np.array(WEIGHTS_VERSION, np.int64), **arrays}
    fields = [(name, array.dtype, array.shape) for name, array in arrays.items()]
    with open(path, "wb") as file:
        np.save(file, np.array(tuple(arrays.values()), fields))


class Model:
    """It needs `margin` rows on each side of a frame, so its outputs run that far behind its inputs."""

    def __init__(self, path: str = WEIGHTS) -> None:
        arrays = _load(path)
        self.calibration: NDArray[np.float64] = arrays["calibration"]
        dilations = arrays["layers"][:, 2]
        self.margin = int(dilations.sum())
        self._network = _core.Network(*(arrays[name] for name in ("layers", "weights", "biases", "offsets", "scales")))
        self._warm_up = 2 * self.margin

    def push(self, features: NDArray[np.float32]) -> NDArray[np.float32]:
        """The chances, as (frames, OUTPUTS)."""
        logits = np.empty((len(features), OUTPUTS), np.float32)
        self._network.run(features, logits)
        unready = min(self._warm_up, len(logits))
        self._warm_up -= unready
        odds: NDArray[np.float32] = np.exp(np.ascontiguousarray(logits[unready:].T).clip(-40, 40))
        classes, singles, effects = odds[:FLASH], odds[FLASH:FIRST_EFFECT], odds[FIRST_EFFECT:]
        # Python's sum adds row by row, so the result does not depend on the number of frames.
        classes /= sum(classes)
        singles /= 1 + singles
        effects /= sum(effects)
        return odds.T
