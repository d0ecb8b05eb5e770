"""The engine for pictures that come from no stream: a caller's frames, or numbered images."""

import io
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from itertools import chain, islice

import av
import numpy as np

from mpegdc.errors import FormatError
from mpegdc.files.safe_text import printable
from mpegdc.limits import check_picture_size
from mpegdc.readers.batch import Batch, MacroblockType
from mpegdc.readers.decoded.pictures import PlaneReader
from mpegdc.readers.engine import BatchSize, LossFinder, empty_batch, frames_per_batch
from mpegdc.readers.orientation import Orientation, orientation_of
from mpegdc.readers.sources.source import Source
from mpegdc.readers.timing.clock import NO_STAMP, Clock, Stamped, Stamps, Start
from mpegdc.readers.timing.frame_map import NO_PACKET, Integers, PacketLog, PacketTable
from mpegdc.results.video_info import VideoInfo


class FrameSource(Source):
    """It has no bytes. Its `size` and `position` count frames."""

    def __init__(self, name: str, frames: int | None) -> None:
        super().__init__(io.BytesIO())
        self.name, self.label, self.size = name, printable(name), frames


class GivenFrames:
    """Every frame counts as an I frame, and all last equally long. It keeps no picture longer than it needs it.

    Args:
        frames: Each picture, and whether it only stands in for a lost one.
        warnings: Gives those of the frames so far.
    """

    name = "pyav"

    def __init__(
        self,
        frames: Iterable[tuple[av.VideoFrame, bool]],
        source: FrameSource,
        *,
        rate: Fraction,
        codec: str,
        container: str,
        batch_size: BatchSize,
        warnings: Callable[[], list[str]] = list,
    ) -> None:
        rest = iter(frames)
        if (first := next(rest, None)) is None:
            raise FormatError(f"{source.label}: there are no frames")
        picture, _ = first
        check_picture_size(source.label, picture.width, picture.height)
        self.info = VideoInfo(codec, container, picture.width, picture.height, rate)
        self.clock = Clock(rate, Stamps.NONE, 1 / rate, is_mpeg=False)
        self.start = Start(None, None)
        self.audit: LossFinder | None = None
        self.warnings: list[str] = []
        self._warnings_so_far = warnings
        self._frames = chain([first], rest)
        self._source = source
        self._orientation = orientation_of(picture)
        self._planes = PlaneReader(block=8, tall_chroma=False)
        self._batch_size = frames_per_batch(batch_size, picture.width, picture.height, pipe=False)

    def batches(self) -> Iterator[Stamped]:
        while True:
            batch = self._empty_batch()
            for picture, is_lost in islice(self._frames, self._batch_size):
                self._store(picture, batch, self._source.position - batch.start, is_lost=is_lost)
                self._source.position += 1
            self.warnings = self._warnings_so_far()
            if not (count := self._source.position - batch.start):
                return
            yield Stamped(batch[:count], np.full(count, NO_STAMP), np.zeros(count, np.uint8), np.full(count, NO_PACKET))

    def _empty_batch(self) -> Batch:
        start, time_base = self._source.position, self.clock.time_base
        batch = empty_batch(start, self._batch_size, self.info, time_base, tall_chroma=False, with_quantiser=False)
        batch.motion.fill(0)
        batch.bits.fill(0)
        batch.durations.fill(2 * self.clock.field)
        return batch

    def _store(self, picture: av.VideoFrame, batch: Batch, index: int, *, is_lost: bool) -> None:
        try:
            self._planes.read(picture, batch.y[index], batch.cb[index], batch.cr[index])
        except (av.FFmpegError, ValueError) as error:
            place = f"{self._source.label}: frame {batch.start + index}"
            raise FormatError(f"{place} has a pixel format that cannot be converted: {picture.format.name}") from error
        batch.damage[index] = is_lost
        batch.picture_type[index] = "?" if is_lost else "I"
        batch.macroblock_type[index] = MacroblockType.CONCEALED if is_lost else MacroblockType.INTRA

    def timecode(self) -> str | None:
        return None

    def orientation(self) -> Orientation:
        return self._orientation

    def locate(self, places: Integers) -> tuple[Integers, PacketTable]:
        return places, PacketLog().table(self.clock.time_base, {})

    def close(self) -> None:
        """No file stays open between two frames."""
