"""The engine that gets DC images and vectors from FFmpeg's decoders, for any codec."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import chain, islice

import av
import numpy as np
from numpy.typing import NDArray

from mpegdc.limits import check_picture_size
from mpegdc.readers.batch import Batch, MacroblockType, VideoInfo
from mpegdc.readers.clock import Clock, with_lost_frames
from mpegdc.readers.container import Container
from mpegdc.readers.decoding import CODECS_WITH_VECTORS, Decoded, Decoder
from mpegdc.readers.engine import BatchSize, empty_batch, frames_per_batch
from mpegdc.readers.pictures import PlaneReader, layout_of, read_vectors
from mpegdc.readers.source import Source

# By FFmpeg's number: none, I, P, B, then sprite, switching I, switching P and intra-coded B.
_PICTURE_TYPES = "PIPBPIPB"
_NO_TIMESTAMPS, _TIMESTAMPS_MAY_JUMP = 0x80, 0x200
_USUAL_FRAME_RATE = Fraction(25)


def _longest_gap(container: Container, is_mpeg: bool) -> int:
    """The most seconds between two frames that is a pause and no jump of the timestamps."""
    if container.format_flags & _NO_TIMESTAMPS:
        return 0
    if container.format_flags & _TIMESTAMPS_MAY_JUMP or container.format == "mpegvideo":
        return 0 if is_mpeg else 2
    return 3600


class PyAVEngine:
    name = "pyav"

    def __init__(self, container: Container, source: Source, *, threads: int | None, batch_size: BatchSize) -> None:
        self._container = container
        self._label = source.label
        self.warnings = container.warnings
        decoder = Decoder(container, source.label, threads=threads)
        frames = decoder.frames()
        first = next(frames, None)
        if first is None or first.frame is None:
            raise container.unreadable(f"no picture of its {container.codec} video could be decoded")
        width, height = first.size or (first.frame.width, first.frame.height)
        check_picture_size(source.label, width, height)

        longest_gap = _longest_gap(container, decoder.is_mpeg)
        rates = (
            (container.frame_rate, decoder.frame_rate) if longest_gap else (decoder.frame_rate, container.frame_rate)
        )
        rate = next((rate for rate in rates if rate and rate < 1000), _USUAL_FRAME_RATE)
        self.info = VideoInfo(container.codec, container.format, width, height, rate)
        clock = Clock(rate, container.time_base, longest_gap=longest_gap)
        self.time_base = clock.time_base
        self._frames = clock.timed(with_lost_frames(chain([first], frames), float(1 / (rate * container.time_base))))

        layout = layout_of(first.frame.format.name)
        self._tall_chroma = layout is not None and (layout.across, layout.down) == (2, 1)
        self._planes = PlaneReader(block=1 if decoder.is_mpeg else 8, tall_chroma=self._tall_chroma)
        self._batch_size = frames_per_batch(batch_size, width, height, pipe=source.size is None)
        self._last_images: tuple[NDArray[np.uint8], ...] = ()

    def _empty_batch(self, start: int) -> Batch:
        batch = empty_batch(
            start, self._batch_size, self.info, self.time_base, tall_chroma=self._tall_chroma, with_quantiser=False
        )
        batch.motion.fill(0)
        batch.macroblock_type.fill(0)
        return batch

    def _store(self, decoded: Decoded, batch: Batch, index: int) -> None:
        images = batch.y[index], batch.cb[index], batch.cr[index]
        batch.bits[index] = decoded.bits
        batch.damage[index] = decoded.damaged
        frame = decoded.frame
        if frame is None:
            for image, last in zip(images, self._last_images, strict=True):
                image[:] = last
            batch.macroblock_type[index] = MacroblockType.CONCEALED
            batch.picture_type[index] = "?"
            return
        size = decoded.size or (frame.width, frame.height)
        check_picture_size(self._label, *size)
        try:
            self._planes.read(frame, *images)
        except av.FFmpegError as error:
            raise self._container.unreadable(f"its pixel format, {frame.format.name}, cannot be converted") from error
        self._last_images = images
        kind = _PICTURE_TYPES[frame.pict_type] if frame.pict_type or not frame.key_frame else "I"
        batch.picture_type[index] = kind
        if self.info.codec in CODECS_WITH_VECTORS:
            fields = self.info.codec == "mpeg2video"
            read_vectors(frame, size, batch.motion[index], batch.macroblock_type[index], fields=fields)
        elif kind == "I":
            batch.macroblock_type[index] = MacroblockType.INTRA

    def batches(self) -> Iterator[Batch]:
        start = tick = 0
        while True:
            batch = self._empty_batch(start)
            count = 0
            for decoded, duration in islice(self._frames, self._batch_size):
                self._store(decoded, batch, count)
                batch.ticks[count], batch.durations[count] = tick, duration
                tick += duration
                count += 1
            if not count:
                return
            self._last_images = tuple(image.copy() for image in self._last_images)  # The caller may write to a batch.
            yield batch[:count]
            start += count

    def close(self) -> None:
        self._container.close()
