"""What an engine offers to `Video`."""

import os
from collections.abc import Iterator
from fractions import Fraction
from typing import TYPE_CHECKING, Literal, Protocol, TypeAlias

import numpy as np

from mpegdc.readers.batch import Batch
from mpegdc.readers.orientation import Orientation
from mpegdc.readers.timestamps import Clock, Stamped, Start
from mpegdc.results.video_info import VideoInfo

if TYPE_CHECKING:
    from mpegdc.readers.audit import Audit

MPEG_CODECS = ("mpeg1video", "mpeg2video")

BatchSize: TypeAlias = int | Literal["bulk"] | None
"""A number of frames; the default; or "bulk" when nothing waits for a result before the end of the video."""

_BYTES_PER_MACROBLOCK = 24


def frames_per_batch(size: BatchSize, width: int, height: int, *, pipe: bool) -> int:
    """Python's share falls as batches grow, but from a live source each frame waits for its batch to fill."""
    if size is not None and size != "bulk":
        return size
    frames, megabytes = (1024, 8) if size == "bulk" else (8 if pipe else 256, 4)
    macroblocks = -(-width // 16) * -(-height // 16)
    return max(1, min(frames, (megabytes << 20) // (macroblocks * _BYTES_PER_MACROBLOCK)))


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def empty_batch(
    start: int, frames: int, info: VideoInfo, time_base: Fraction, *, tall_chroma: bool, with_quantiser: bool
) -> Batch:
    """Arrays of the right shapes, not yet filled. `tall_chroma` is for 4:2:2."""
    luma = frames, -(-info.height // 8), -(-info.width // 8)
    grid = frames, -(-info.height // 16), -(-info.width // 16)
    chroma = (*luma[:2], grid[2]) if tall_chroma else grid
    return Batch(
        start=start,
        y=np.empty(luma, np.uint8),
        cb=np.empty(chroma, np.uint8),
        cr=np.empty(chroma, np.uint8),
        motion=np.empty((*grid, 2, 2), np.float32),
        macroblock_type=np.empty(grid, np.uint8),
        quantiser=np.empty(grid, np.uint8) if with_quantiser else None,
        bits=np.empty(frames, np.int64),
        picture_type=np.empty(frames, "U1"),
        damage=np.empty(frames, np.float32),
        ticks=np.empty(frames, np.int64),
        durations=np.empty(frames, np.int64),
        time_base=time_base,
        predicted=info.codec in MPEG_CODECS,
    )


class Engine(Protocol):
    """Reads one video stream once. It counts the frames, and leaves their times to `clock`.

    Attributes:
        info: Without the start offset and the timecode.
        audit: Of the container, unless the engine reads that itself.
    """

    name: str
    info: VideoInfo
    clock: Clock
    start: Start
    audit: "Audit | None"
    warnings: list[str]

    def batches(self) -> Iterator[Stamped]:
        """Batches of C-contiguous arrays, none empty, of one picture size. Damage shows in `Batch.damage` alone."""
        ...

    def timecode(self) -> str | None:
        """Of frame 0, once a batch is out."""
        ...

    def orientation(self) -> Orientation: ...

    def close(self) -> None: ...
