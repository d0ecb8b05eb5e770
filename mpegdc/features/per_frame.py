"""What an encoder wants to know of each frame, measured in the same pass as the detection."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mpegdc.readers.batch import Batch, MacroblockType

_BOTH_WAYS = int(MacroblockType.FORWARD | MacroblockType.BACKWARD)
_WITHOUT_VECTOR = int(MacroblockType.INTRA | MacroblockType.CONCEALED)
_DECIMALS = 3


class _Measurements(NamedTuple):
    """A value for each frame."""

    picture_type: NDArray[Any]
    bits: NDArray[Any]
    forward_length: NDArray[Any]  # of all its forward vectors together, in pixels
    backward_length: NDArray[Any]
    vectors: NDArray[Any]
    detail: NDArray[Any]


class FrameMeter:
    """Takes batches, and gives the columns of `Analysis.per_frame` at the end."""

    def __init__(self) -> None:
        self._parts: list[_Measurements] = []

    def push(self, batch: Batch) -> None:
        across, down = np.moveaxis(batch.motion, -1, 0)
        forward, backward = np.moveaxis(np.hypot(across, down), -1, 0)
        types = batch.macroblock_type
        has_vector = (types & _WITHOUT_VECTOR == 0) & (types != 0)
        has_two = has_vector & (types & _BOTH_WAYS == _BOTH_WAYS)
        self._parts.append(
            _Measurements(
                picture_type=batch.picture_type.copy(),
                bits=batch.bits.copy(),
                forward_length=forward.sum(axis=(1, 2), dtype=np.float64),
                backward_length=backward.sum(axis=(1, 2), dtype=np.float64),
                vectors=has_vector.sum(axis=(1, 2)) + has_two.sum(axis=(1, 2)),
                detail=spatial_complexity(batch.y),
            )
        )

    def finish(self) -> dict[str, NDArray[Any]]:
        measured = _Measurements(*map(np.concatenate, zip(*self._parts, strict=True)))
        return {
            "picture_type": measured.picture_type,
            "bits": measured.bits,
            "motion_activity": _motion_activity(measured).round(_DECIMALS),
            "spatial_complexity": measured.detail.round(_DECIMALS),
        }


def _motion_activity(measured: _Measurements) -> NDArray[Any]:
    """The mean length of a frame's vectors, in pixels per frame. A frame without any is interpolated."""
    frames = np.arange(len(measured.vectors))
    known = measured.vectors > 0
    if not known.any():
        return np.full(len(frames), np.nan)
    back, ahead = _reference_distances(measured.picture_type)
    total_speed = measured.forward_length / back + measured.backward_length / ahead
    return np.asarray(np.interp(frames, frames[known], total_speed[known] / measured.vectors[known]))


def spatial_complexity(y: NDArray[np.uint8]) -> NDArray[np.float64]:
    """For each DC image, the mean absolute difference between neighbours, across and down, in levels."""
    levels = y.astype(np.int16)
    down, across = (np.abs(np.diff(levels, axis=axis)).reshape(len(y), -1) for axis in (1, 2))
    total: NDArray[np.float64] = down.sum(axis=1, dtype=np.float64) + across.sum(axis=1, dtype=np.float64)
    return total / max(1, down.shape[1] + across.shape[1])


def _reference_distances(picture_type: NDArray[np.str_]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """How many frames lie between each frame and the I or P frame before it, and the one after it."""
    frames = np.arange(len(picture_type))
    anchors = np.concatenate([[-1], frames[picture_type != "B"], [len(frames)]])
    before = anchors[np.searchsorted(anchors, frames, side="left") - 1]
    after = anchors[np.searchsorted(anchors, frames, side="right")]
    return frames - before, after - frames
