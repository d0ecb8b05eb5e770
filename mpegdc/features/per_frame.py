"""What an encoder wants to know of each frame, measured in the same pass as the detection."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mpegdc.readers.batch import Batch, MacroblockType

_BOTH_WAYS = int(MacroblockType.FORWARD | MacroblockType.BACKWARD)
_WITHOUT_VECTOR = int(MacroblockType.INTRA | MacroblockType.CONCEALED)
_DECIMALS = 3


class FrameMeter:
    """Takes batches, and gives the columns of `Analysis.per_frame` at the end."""

    def __init__(self) -> None:
        self._parts: list[tuple[NDArray[Any], ...]] = []

    def push(self, batch: Batch) -> None:
        lengths = np.hypot(batch.motion[..., 0], batch.motion[..., 1])
        forward, backward = (lengths[..., way].sum(axis=(1, 2), dtype=np.float64) for way in (0, 1))
        types = batch.macroblock_type
        predicted = (types & _WITHOUT_VECTOR == 0) & (types != 0)
        vectors = predicted.sum(axis=(1, 2)) + (predicted & (types & _BOTH_WAYS == _BOTH_WAYS)).sum(axis=(1, 2))
        detail = spatial_complexity(batch.y)
        self._parts.append((batch.picture_type.copy(), batch.bits.copy(), forward, backward, vectors, detail))

    def finish(self) -> dict[str, NDArray[Any]]:
        picture_type, bits, forward, backward, vectors, detail = map(np.concatenate, zip(*self._parts, strict=True))
        back, ahead = _reference_distances(picture_type)
        frames = np.arange(len(bits))
        motion = np.full(len(bits), np.nan)
        if (known := vectors > 0).any():
            motion = np.interp(frames, frames[known], (forward / back + backward / ahead)[known] / vectors[known])
        return {
            "picture_type": picture_type,
            "bits": bits,
            "motion_activity": motion.round(_DECIMALS),
            "spatial_complexity": detail.round(_DECIMALS),
        }


def spatial_complexity(y: NDArray[np.uint8]) -> NDArray[np.float64]:
    """For each DC image, the mean absolute difference between neighbours, across and down, in levels."""
    levels = y.astype(np.int16)
    steps = [np.abs(np.diff(levels, axis=axis)).reshape(len(y), -1) for axis in (1, 2)]
    total: NDArray[np.float64] = steps[0].sum(axis=1, dtype=np.float64) + steps[1].sum(axis=1, dtype=np.float64)
    return total / max(1, steps[0].shape[1] + steps[1].shape[1])


def _reference_distances(picture_type: NDArray[np.str_]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """How many frames lie between each frame and the I or P frame before it, and the one after it."""
    frames = np.arange(len(picture_type))
    anchors = np.concatenate([[-1], frames[picture_type != "B"], [len(frames)]])
    before = anchors[np.searchsorted(anchors, frames, side="left") - 1]
    after = anchors[np.searchsorted(anchors, frames, side="right")]
    return frames - before, after - frames
