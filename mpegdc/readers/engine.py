"""What an engine offers to `Video`."""

import os
from collections.abc import Iterator
from fractions import Fraction
from typing import Literal, NamedTuple, Protocol, TypeAlias

import numpy as np

from mpegdc.readers.batch import Batch
from mpegdc.readers.orientation import Orientation
from mpegdc.readers.timing.clock import Clock, Stamped, Start
from mpegdc.readers.timing.frame_map import Integers, PacketTable
from mpegdc.results.video_info import VideoInfo

MPEG_CODECS = ("mpeg1video", "mpeg2video")

BatchSize: TypeAlias = int | Literal["bulk", "prompt"] | None
"""The most frames in a batch, or None for the default.

With "bulk", nothing waits for a result before the end of the video. With "prompt", results come early from a file too.
"""

_BYTES_PER_MACROBLOCK = 24
FEW_FRAMES = 8


class Needs(NamedTuple):
    """What a job uses. The first two spare the decoder work on video that is not MPEG-1/2.

    Attributes:
        vectors: Without them, `Batch.motion` is zero and `Batch.macroblock_type` tells only of whole frames.
        exact_means: Without them, the decoder leaves out filters that hardly move the mean of a block.
        frame_map: With it, the engine remembers where each frame is coded, which takes memory in step with the video.
    """

    vectors: bool = True
    exact_means: bool = True
    frame_map: bool = False


EVERYTHING = Needs()


def frames_per_batch(size: BatchSize, width: int, height: int, *, pipe: bool) -> int:
    """Python's share falls as batches grow. `pipe` is for an engine whose frames wait there until a batch is full."""
    if size == "bulk":
        frames, megabytes = 1024, 8
    elif size is None or size == "prompt":
        frames, megabytes = FEW_FRAMES if pipe or size == "prompt" else 256, 4
    else:
        return size
    macroblocks = -(-width // 16) * -(-height // 16)
    return max(1, min(frames, (megabytes << 20) // (macroblocks * _BYTES_PER_MACROBLOCK)))


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def array_shapes(info: VideoInfo, *, tall_chroma: bool) -> tuple[tuple[int, int], ...]:
    """The rows and columns of a frame's luma, its chroma and its macroblocks. `tall_chroma` is for 4:2:2."""
    luma = -(-info.height // 8), -(-info.width // 8)
    grid = -(-info.height // 16), -(-info.width // 16)
    return luma, (luma[0], grid[1]) if tall_chroma else grid, grid


def empty_batch(
    start: int, frames: int, info: VideoInfo, time_base: Fraction, *, tall_chroma: bool, with_quantiser: bool
) -> Batch:
    """Arrays of the right shapes, not yet filled."""
    luma, chroma, grid = ((frames, *shape) for shape in array_shapes(info, tall_chroma=tall_chroma))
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


class LossFinder(Protocol):
    """Knows what a container has lost that no damaged frame shows."""

    def last_length(self) -> Fraction | None:
        """Seconds for which the last frame is shown, where the container says so."""
        ...

    def losses_so_far(self, info: VideoInfo) -> list[str]:
        """Returns the warnings that need not wait for the end."""
        ...

    def losses(self, info: VideoInfo, frames: int, first_time: Fraction | None, end_time: Fraction | None) -> list[str]:
        """The warnings, given what the whole video gave: so many frames, between these seconds of its own clock."""
        ...


class Engine(Protocol):
    """Reads one video stream once. It counts the frames, and leaves their times to `clock`.

    Attributes:
        info: Without the start offset and the timecode.
        audit: None for a container that promises nothing.
    """

    name: str
    info: VideoInfo
    clock: Clock
    start: Start
    audit: LossFinder | None
    warnings: list[str]

    def batches(self) -> Iterator[Stamped]:
        """Batches of C-contiguous arrays, none empty, of one picture size. Damage shows in `Batch.damage` alone."""
        ...

    def timecode(self) -> str | None:
        """Of frame 0, once a batch is out."""
        ...

    def orientation(self) -> Orientation: ...

    def locate(self, places: Integers) -> tuple[Integers, PacketTable]:
        """Returns the packet of each of these `Stamped.places`, and the table of packets, if `Needs.frame_map`."""
        ...

    def close(self) -> None: ...
