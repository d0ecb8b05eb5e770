"""Cutting a batch down to a part of the picture."""

from dataclasses import replace
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from mpegdc.errors import OptionError
from mpegdc.readers.batch import Batch
from mpegdc.readers.orientation import UPRIGHT, Orientation
from mpegdc.results.video_info import VideoInfo

_Sample = TypeVar("_Sample", bound=np.generic)


class Crop:
    """Keeps the macroblocks wholly inside a rectangle, so that luma, chroma and vectors stay aligned."""

    def __init__(
        self, rectangle: tuple[int, int, int, int], info: VideoInfo, orientation: Orientation = UPRIGHT
    ) -> None:
        """`rectangle` is in the picture as a player shows it."""
        width, height, left, top = rectangle
        described = f"the crop {width}:{height}:{left}:{top}"
        shown = (info.height, info.width) if orientation.transposed else (info.width, info.height)
        if left + width > shown[0] or top + height > shown[1]:
            raise OptionError(f"{described} reaches outside the {shown[0]}x{shown[1]} picture")
        if orientation.transposed:
            width, height, left, top = height, width, top, left
        left = info.width - left - width if orientation.mirrors_x else left
        top = info.height - top - height if orientation.mirrors_y else top
        self._blocks = (_blocks_inside(top, height, info.height), _blocks_inside(left, width, info.width))
        if not all(self._blocks):
            raise OptionError(f"{described} holds no whole 16x16 macroblock")

    def __call__(self, batch: Batch) -> Batch:
        down, across = (max(1, round(batch.y.shape[axis] / batch.cb.shape[axis])) for axis in (1, 2))
        return replace(
            batch,
            y=self._part(batch.y, 1, 1),
            cb=self._part(batch.cb, down, across),
            cr=self._part(batch.cr, down, across),
            motion=self._part(batch.motion, 2, 2),
            macroblock_type=self._part(batch.macroblock_type, 2, 2),
            quantiser=None if batch.quantiser is None else self._part(batch.quantiser, 2, 2),
        )

    def _part(self, grid: NDArray[_Sample], *blocks_per_cell: int) -> NDArray[_Sample]:
        rows, columns = (
            slice(blocks.start // step, -(-blocks.stop // step))
            for blocks, step in zip(self._blocks, blocks_per_cell, strict=True)
        )
        return np.ascontiguousarray(grid[:, rows, columns])


def _blocks_inside(first: int, length: int, size: int) -> range:
    """Along one axis, in 8x8 luma blocks. A macroblock that the picture's edge cuts short counts as whole."""
    end = first + length
    return range(-(-first // 16) * 2, -(-size // 8) if end == size else end // 16 * 2)
