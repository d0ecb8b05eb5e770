"""The native engine: MPEG-1/2 video through the C parser."""

import re
from collections.abc import Callable, Generator, Iterator, Sequence
from fractions import Fraction
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from mpegdc import _core, limits
from mpegdc.errors import FormatError
from mpegdc.readers.diagnosis import is_scrambled, several_streams
from mpegdc.readers.engine import BatchSize, empty_batch, frames_per_batch, usable_cores
from mpegdc.readers.orientation import UPRIGHT, Orientation
from mpegdc.readers.source import Source
from mpegdc.readers.timestamps import NO_STAMP, Clock, Stamped, Stamps, Start, frame_rate, timecode_label
from mpegdc.results.video_info import VideoInfo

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
# A packet of sound with a timestamp, as MPEG-2 or MPEG-1 writes one.
_SOUND_PACKET = re.compile(
    rb"\x00\x00\x01([\xbd\xc0-\xdf])..(?:[\x80-\xbf][\x80-\xff].|\xff{0,16}(?:[\x40-\x7f].)?)([\x21-\x3f]....)",
    re.DOTALL,
)
_TICK = Fraction(1, _core.TICKS_PER_SECOND)
# IMX in QuickTime keeps MXF's wrapper around each picture: a key of 16 bytes, and a length.
_KLV_KEY, _KLV_KEY_BYTES = b"\x06\x0e\x2b\x34", 16


class UnsupportedError(FormatError):
    """A valid stream that only the PyAV engine reads."""


class Piece(NamedTuple):
    data: object
    timestamp: int = NO_STAMP
    decoding_time: int = NO_STAMP
    follows_loss: bool = False


class NativeEngine:
    """Takes its stream in `pieces`, from any source. `container` is PyAV's, where that does the demultiplexing.

    Otherwise `sound_starts` has the first timestamp of each sound track, in seconds.
    """

    name = "native"

    def __init__(
        self,
        source: Source,
        pieces: Iterator[Piece],
        container_format: str,
        *,
        container: "Container | None" = None,
        sound_starts: Sequence[Fraction] = (),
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
        self._stated_rate = Fraction(_core.TICKS_PER_SECOND, frame_ticks)
        if container:
            stamps, resolution, self.start = container.stamps, container.time_base, container.start
        else:
            stamps, resolution = Stamps.NONE if container_format == "mpegvideo" else Stamps.BROADCAST, None
            first_stamp = self._splitter.first_timestamp
            video_start = None if first_stamp is None else first_stamp * _TICK
            starts = [start for start in (video_start, *sound_starts) if start is not None]
            self.start = Start(video_start, min(starts, default=None))
        self.audit = container.audit if container else None
        rate = frame_rate(self._stated_rate, container.frame_rate if container else None, stamps, is_mpeg=True)
        self.info = VideoInfo("mpeg2video" if mpeg2 else "mpeg1video", container_format, width, height, rate)
        self.clock = Clock(rate, stamps, _TICK, is_mpeg=True, resolution=resolution)
        self._stretch = 2 * self.clock.field / frame_ticks  # From the parser's durations to the clock's.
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

    def _empty_batch(self, start: int) -> Stamped:
        size, time_base = self._batch_size, self.clock.time_base
        batch = empty_batch(start, size, self.info, time_base, tall_chroma=self._chroma_422, with_quantiser=True)
        return Stamped(batch, np.empty(size, np.int64), np.empty(size, np.uint8))

    def batches(self) -> Generator[Stamped, None, None]:
        if self._threads == 1:
            yield from self._batches_of(self._runs)
        else:
            from mpegdc.readers.lookahead import read_ahead

            batches = read_ahead(self._runs, self._batches_of, self._threads)
            self._stop_threads = batches.close
            yield from batches
        self.warnings = self._noticed

    def _batches_of(self, runs: Iterator[_core.Run]) -> Generator[Stamped, None, None]:
        frames, count = self._empty_batch(0), 0
        for run in chain(runs, [None]):
            while (count := self._read(run, frames, count)) == self._batch_size:
                yield self._stretched(frames)
                frames, count = self._empty_batch(frames.batch.start + count), 0
            if run is not None:
                run.clear()
                self._spare_runs.append(run)
        if count:
            yield self._stretched(Stamped(frames.batch[:count], frames.stamps[:count], frames.splices[:count]))

    def _read(self, run: _core.Run | None, frames: Stamped, count: int) -> int:
        batch = frames.batch
        arrays = batch.y, batch.cb, batch.cr, batch.motion, batch.macroblock_type, batch.quantiser, batch.bits
        kinds = batch.picture_type.view(np.uint32)
        return self._sequencer.read(
            run, count, *arrays, kinds, batch.damage, batch.durations, frames.stamps, frames.splices
        )

    def _stretched(self, frames: Stamped) -> Stamped:
        if self._stretch != 1:
            frames.batch.durations[:] = np.maximum(np.rint(frames.batch.durations * self._stretch), 1)
        return frames

    def timecode(self) -> str | None:
        if self._container and self._container.timecode:
            return self._container.timecode
        of_group, place, drop_frame = self._sequencer.first_time_code
        if of_group <= 0 or place < 0:
            return None
        return timecode_label(of_group + place, self._stated_rate, drop_frame=drop_frame)

    def orientation(self) -> Orientation:
        return self._container.orientation() if self._container else UPRIGHT

    def close(self) -> None:
        if self._stop_threads:
            self._stop_threads()
        if self._container:
            self._container.close()


def _head(source: Source) -> bytes:
    return source.peek(1 << 18 if source.size else 1 << 14)


def _sound_starts(program_stream: bytes) -> list[Fraction]:
    starts = {}
    for stream, field in reversed(_SOUND_PACKET.findall(program_stream)):
        if field[0] & field[2] & field[4] & 1:  # Marker bits.
            starts[stream] = int.from_bytes(field, "big")
    return [Fraction((b >> 33 & 7) << 30 | (b >> 17 & 0x7FFF) << 15 | b >> 1 & 0x7FFF, 90000) for b in starts.values()]


def _direct_format(source: Source) -> str | None:
    """FFmpeg's name for a format that needs no demuxer but ours."""
    first_code = source.peek(64).lstrip(b"\0")[:2]
    if first_code == _SEQUENCE_HEADER[2:]:
        return "mpegvideo"
    if first_code != _PACK[2:]:
        return None
    head = _head(source)
    is_simple = _SEQUENCE_HEADER in head and len(set(_VIDEO_PACKET.findall(head))) == 1 and not is_scrambled(head)
    # MPEG-4 video has the same start code, for a group of pictures, and starts with a visual object sequence.
    return "mpeg" if is_simple and b"\0\0\1\xb0" not in head.partition(_SEQUENCE_HEADER)[0] else None


def open_direct(source: Source, *, threads: int | None, batch_size: BatchSize) -> NativeEngine | None:
    """For an elementary or program stream. It reads nothing of any other file, and then returns None."""
    container_format = _direct_format(source)
    if container_format is None:
        return None
    sound_starts = _sound_starts(_head(source)[:_PIECE_BYTES]) if container_format == "mpeg" else []
    pieces = map(Piece, iter(lambda: source.read(_PIECE_BYTES), b""))
    return NativeEngine(
        source, pieces, container_format, sound_starts=sound_starts, threads=threads, batch_size=batch_size
    )


def _demuxed_pieces(container: "Container") -> Iterator[Piece]:
    scale = container.time_base / _TICK
    numerator, denominator = scale.numerator, scale.denominator

    def ticks(stamp: int | None) -> int:
        if stamp is None or abs(scaled := stamp * numerator // denominator) > 2**60:
            return NO_STAMP
        return scaled

    holds_whole_pictures = container.stamps is Stamps.FILE
    for packet in container.packets():
        data: object = packet
        follows_loss = packet.is_corrupt or container.follows_break
        if holds_whole_pictures:
            data = picture = _unwrapped(memoryview(packet))
            follows_loss |= b"\0\0\1" not in bytes(picture[:8])
        yield Piece(data, _core.HIDDEN if packet.is_discard else ticks(packet.pts), ticks(packet.dts), follows_loss)


def _unwrapped(packet: memoryview) -> memoryview:
    if packet[:4] != _KLV_KEY or len(packet) <= 2 * _KLV_KEY_BYTES:
        return packet
    length = packet[_KLV_KEY_BYTES]
    return packet[_KLV_KEY_BYTES + 1 + (length & 7 if length & 0x80 else 0) :]


def open_demuxed(container: "Container", source: Source, *, threads: int | None, batch_size: BatchSize) -> NativeEngine:
    """For MPEG-1/2 video in any container."""
    pieces = _demuxed_pieces(container)
    return NativeEngine(source, pieces, container.format, container=container, threads=threads, batch_size=batch_size)
