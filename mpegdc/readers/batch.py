"""What both engines deliver."""

from dataclasses import dataclass, fields, replace
from enum import IntFlag
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class MacroblockType(IntFlag):
    """The bits of `Batch.macroblock_type`."""

    INTRA = 1
    FORWARD = 2
    BACKWARD = 4
    CODED = 8
    SKIPPED = 16
    FIELD_MOTION = 32
    FIELD_DCT = 64
    CONCEALED = 128


@dataclass(frozen=True, eq=False)
class Batch:
    """Consecutive frames in display order. The first axis of every array is the frame.

    Attributes:
        start: The number of the first frame.
        y: (frames, rows, columns), the mean level of each 8x8 block of the visible picture, rounded up.
        cb: Likewise, for each 8x8 block of the chroma plane.
        cr: Likewise.
        motion: (frames, macroblock rows, macroblock columns, 2, 2): forward and backward, then x and y, in pixels
            of the frame, from the block to its reference. Zero where there is none; the mean where there are several.
        macroblock_type: (frames, macroblock rows, macroblock columns) of `MacroblockType` bits.
        quantiser: Each macroblock's quantiser scale, in MPEG-2's units (2 to 62 if linear). None on the PyAV engine.
        bits: The coded size of each frame.
        picture_type: "I", "P", "B" or "D"; "?" for a frame that was lost.
        damage: The share of each frame that is concealed, from 0 to 1.
        ticks: When each frame starts, in units of `time_base` from frame 0.
        durations: How long each frame lasts, in the same units; always above 0.
        time_base: Seconds per tick, the same for a whole video.
        predicted: Whether the DC images of P and B frames are predictions, which drift, and not true block means.
    """

    start: int
    y: NDArray[np.uint8]
    cb: NDArray[np.uint8]
    cr: NDArray[np.uint8]
    motion: NDArray[np.float32]
    macroblock_type: NDArray[np.uint8]
    quantiser: NDArray[np.uint8] | None
    bits: NDArray[np.int64]
    picture_type: NDArray[np.str_]
    damage: NDArray[np.float32]
    ticks: NDArray[np.int64]
    durations: NDArray[np.int64]
    time_base: Fraction
    predicted: bool = False

    @property
    def time(self) -> NDArray[np.float64]:
        """Seconds from frame 0."""
        return self.ticks * float(self.time_base.numerator) / self.time_base.denominator

    def __len__(self) -> int:
        return len(self.y)

    def __getitem__(self, frames: slice) -> "Batch":
        """Consecutive frames of this batch, without a copy."""
        first, end, step = frames.indices(len(self))
        if step != 1:
            raise ValueError("a batch holds consecutive frames: the slice's step must be 1")
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        arrays = {name: value[first:end] for name, value in values.items() if isinstance(value, np.ndarray)}
        return replace(self, start=self.start + first, **arrays)  # type: ignore[arg-type]


class Splice(NamedTuple):
    """The frames from `first_spoilt` up to `key` lean on a picture that an edit took away."""

    first_spoilt: int
    key: int
