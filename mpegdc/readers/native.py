"""The native engine: MPEG-1/2 video through the C parser."""

import re
from collections.abc import Callable, Generator, Iterator
from fractions import Fraction
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from mpegdc import _core, limits
from mpegdc.errors import FormatError
from mpegdc.readers.batch import Batch, VideoInfo
from mpegdc.readers.diagnosis import is_scrambled, several_streams
from mpegdc.readers.engine import BatchSize, empty_batch, frames_per_batch, usable_cores
from mpegdc.readers.source import Source

if TYPE_CHECKING:
    from mpegdc.readers.container import Container

_PIECE_BYTES = 1 << 17
_RUN_PICTURES = 256
# The first has slack for sizes that are rounded up to whole macroblocks; the exact limit is checked later.
_LIMITS = (
    limits.MAX_PICTURE_PIXELS // 250,
    limits.MAX_PICTURE_BYTES,
    limits.MAX_MACROBLOCKS_PER_BYTE,
    limits.MACROBLOCKS_OF_GRACE,
)
_PACK, _SEQUENCE_HEADER = b"\0\0\1\xba", b"\0\0\1\xb3"
_VIDEO_PACKET = re.compile(rb"\x00\x00\x01([\xe0-\xef])")
_CONTAINERS_TIMED_BY_THE_STREAM = ("mpeg", "mpegts", "mpegvideo", "pva")
_FILM_ON_VIDEO = Fraction(4, 5)


class UnsupportedError(FormatError):
    """A valid stream that only the PyAV engine reads."""


class Piece(NamedTuple):
    data: object
    timestamp: int | None = None
    follows_loss: bool = False


class NativeEngine:
    """Times come from the stream's frame rate and repeat flags; timestamps only help to count lost frames."""

    name = "native"

    def __init__(
        self,
        source: Source,
        pieces: Iterator[Piece],
        container_format: str,
        *,
        container: "Container | None" = None,
        threads: int | None,
        batch_size: BatchSize,
    ) -> None:
        self._noticed = container.warnings if container else []
        self._label = source.label
        self._container = container
        is_pipe = source.size is None
        self._is_live = is_pipe and batch_size != "bulk"
        is_program_stream = container_format == "mpeg" and container is None
        self._splitter = _core.Splitter(is_program_stream, _LIMITS)
        if container and container.extradata.startswith(_SEQUENCE_HEADER):
            self._splitter.prime(container.extradata)
        self._spare_runs: list[_core.Run] = []
        runs = self._split(pieces)
        first = next(runs, None)
        if first is None:
            cause = "its MPEG video has no picture that can be decoded"
            raise container.unreadable(cause) if container else FormatError(f"{self._label}: {cause}")
        # What is noticed later is about the end of the file, which other threads reach before the caller does.
        self.warnings = list(self._noticed)
        self._runs: Iterator[_core.Run] = chain([first], runs)
        self._threads = (threads or usable_cores()) if source.suits_threads and first.is_full else 1
        self._stop_threads: Callable[[], None] | None = None

        width, height, mpeg2, self._chroma_422, frame_ticks = first.first_sequence
        limits.check_picture_size(self._label, width, height)
        stated_rate = Fraction(_core.TICKS_PER_SECOND, frame_ticks)
        rate = _true_rate(stated_rate, container)
        self.info = VideoInfo("mpeg2video" if mpeg2 else "mpeg1video", container_format, width, height, rate)
        self.time_base = stated_rate / rate / _core.TICKS_PER_SECOND
        self._sequencer = _core.Sequencer(width, height, self._chroma_422)
        self._batch_size = frames_per_batch(batch_size, width, height, pipe=is_pipe)

    def _split(self, pieces: Iterator[Piece]) -> Iterator[_core.Run]:
        run = _core.Run(_RUN_PICTURES)
        try:
            for piece in chain(pieces, [None]):
                if piece is None:
                    self._splitter.end()
                else:
                    self._splitter.feed(*piece)
                self._splitter.fill(run)
                while run.is_full or (len(run) and (self._is_live or piece is None)):
                    yield run
                    run = self._spare_runs.pop() if self._spare_runs else _core.Run(_RUN_PICTURES)
                    self._splitter.fill(run)
        except _core.StreamError as error:
            raise self._refusal(error.args[0]) from None
        if self._splitter.video_streams > 1:
            self._noticed.append(several_streams(self._splitter.video_streams, 0))

    def _refusal(self, reason: str) -> FormatError:
        if reason == "size":
            return limits.picture_size_error(self._label, *self._splitter.size)
        if reason == "bytes":
            return limits.picture_bytes_error(self._label)
        if reason == "scalable":
            return FormatError(f"{self._label}: is a layer of scalable MPEG-2 video, which cannot be read")
        if reason == "chroma":
            return UnsupportedError(f"{self._label}: the native engine does not read 4:4:4 video; the PyAV engine does")
        return limits.expansion_error(self._label)

    def _empty_batch(self, start: int) -> Batch:
        return empty_batch(
            start, self._batch_size, self.info, self.time_base, tall_chroma=self._chroma_422, with_quantiser=True
        )

    def batches(self) -> Generator[Batch, None, None]:
        if self._threads == 1:
            yield from self._batches_of(self._runs)
        else:
            from mpegdc.readers.lookahead import read_ahead

            batches = read_ahead(self._runs, self._batches_of, self._threads)
            self._stop_threads = batches.close
            yield from batches
        self.warnings = self._noticed

    def _batches_of(self, runs: Iterator[_core.Run]) -> Generator[Batch, None, None]:
        batch, count, tick = self._empty_batch(0), 0, 0
        for run in chain(runs, [None]):
            while (count := self._read(run, batch, count)) == len(batch):
                tick = _set_ticks(batch, tick)
                yield batch
                batch, count = self._empty_batch(batch.start + count), 0
            if run is not None:
                run.clear()
                self._spare_runs.append(run)
        if count:
            _set_ticks(batch[:count], tick)
            yield batch[:count]

    def _read(self, run: _core.Run | None, batch: Batch, count: int) -> int:
        arrays = batch.y, batch.cb, batch.cr, batch.motion, batch.macroblock_type, batch.quantiser, batch.bits
        return self._sequencer.read(
            run, count, *arrays, batch.picture_type.view(np.uint32), batch.damage, batch.durations
        )

    def close(self) -> None:
        if self._stop_threads:
            self._stop_threads()
        if self._container:
            self._container.close()


def _set_ticks(batch: Batch, first_tick: int) -> int:
    ends = first_tick + batch.durations.cumsum()
    batch.ticks[:] = ends - batch.durations
    return int(ends[-1])


def _true_rate(stated: Fraction, container: "Container | None") -> Fraction:
    """MPEG can state few rates, so a container such as AVI or Matroska may play the pictures at another."""
    if container is None or container.format in _CONTAINERS_TIMED_BY_THE_STREAM or not container.frame_rate:
        return stated
    ratio = container.frame_rate / stated
    explained = _FILM_ON_VIDEO * 0.99 < ratio < 1.01 or abs(ratio - 2) < 0.02  # By repeated fields, or a field rate.
    return stated if explained else container.frame_rate


def _direct_format(source: Source) -> str | None:
    """FFmpeg's name for a format that needs no demuxer but ours."""
    first_code = source.peek(64).lstrip(b"\0")[:2]
    if first_code == _SEQUENCE_HEADER[2:]:
        return "mpegvideo"
    if first_code != _PACK[2:]:
        return None
    head = source.peek(1 << 18 if source.size else 1 << 14)
    is_simple = _SEQUENCE_HEADER in head and len(set(_VIDEO_PACKET.findall(head))) == 1 and not is_scrambled(head)
    # MPEG-4 video has the same start code, for a group of pictures, and starts with a visual object sequence.
    return "mpeg" if is_simple and b"\0\0\1\xb0" not in head.partition(_SEQUENCE_HEADER)[0] else None


def open_direct(source: Source, *, threads: int | None, batch_size: BatchSize) -> NativeEngine | None:
    """For an elementary or program stream. It reads nothing of any other file, and then returns None."""
    container_format = _direct_format(source)
    if container_format is None:
        return None
    pieces = map(Piece, iter(lambda: source.read(_PIECE_BYTES), b""))
    return NativeEngine(source, pieces, container_format, threads=threads, batch_size=batch_size)


def _demuxed_pieces(container: "Container") -> Iterator[Piece]:
    ticks = float(container.time_base * _core.TICKS_PER_SECOND)
    for packet in container.packets():
        timestamp = None if packet.pts is None or abs(packet.pts * ticks) > 2**60 else round(packet.pts * ticks)
        yield Piece(packet, timestamp, packet.is_corrupt)


def open_demuxed(container: "Container", source: Source, *, threads: int | None, batch_size: BatchSize) -> NativeEngine:
    """For MPEG-1/2 video in any container."""
    pieces = _demuxed_pieces(container)
    return NativeEngine(source, pieces, container.format, container=container, threads=threads, batch_size=batch_size)
