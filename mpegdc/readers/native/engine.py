"""The native engine: MPEG-1/2 video through the C parser."""

from collections.abc import Callable, Generator, Iterator
from fractions import Fraction
from itertools import chain

import numpy as np

from mpegdc import _core, limits
from mpegdc.errors import FormatError
from mpegdc.readers.engine import BatchSize, empty_batch, frames_per_batch, usable_cores
from mpegdc.readers.native.demuxers import Demuxer
from mpegdc.readers.orientation import Orientation
from mpegdc.readers.timing.clock import TICK, Clock, Stamped
from mpegdc.readers.timing.frame_map import Integers, PacketTable
from mpegdc.readers.timing.rates import frame_rate
from mpegdc.results.timecode import Counter
from mpegdc.results.video_info import VideoInfo

_RUN_PICTURES = 256
# A pipe that cannot be watched always seems empty, and batches of single frames are slow.
_FEWEST_UNWATCHED_PICTURES = 4
_FARTHEST = 1 << 62


class UnsupportedError(FormatError):
    """A valid stream that only the PyAV engine reads."""


class NativeEngine:
    """The splitter gathers pictures into runs, and the sequencer makes frames of those.

    From a live source, a run is handed on before it is full when no more has arrived, and so are the frames so far.
    """

    name = "native"

    def __init__(self, demuxer: Demuxer, *, threads: int | None, batch_size: BatchSize) -> None:
        self._demuxer, self._splitter, self._source = demuxer, demuxer.splitter, demuxer.source
        is_pipe = self._source.size is None
        self._is_live = is_pipe and batch_size != "bulk"
        self._spare_runs: list[_core.Run] = []
        runs = self._split()
        first = next(runs, None)
        if first is None:
            raise demuxer.unreadable("its MPEG video has no picture that can be decoded")
        # What is noticed later is about the end of the file, which other threads reach before the caller does.
        self.warnings = list(demuxer.warnings)
        self._runs: Iterator[_core.Run] = chain([first], runs)
        self._threads = (threads or usable_cores()) if self._source.suits_threads and first.is_full else 1
        self._stop_threads: Callable[[], None] | None = None

        width, height, is_mpeg2, self._chroma_422, frame_ticks = first.first_sequence
        limits.check_picture_size(self._source.label, width, height)
        self._stated_rate = Fraction(_core.TICKS_PER_SECOND, frame_ticks)
        rate = frame_rate(self._stated_rate, demuxer.frame_rate, demuxer.stamps, is_mpeg=True)
        self.info = VideoInfo("mpeg2video" if is_mpeg2 else "mpeg1video", demuxer.format, width, height, rate)
        self.start, self.audit = demuxer.start(), demuxer.audit
        self.clock = Clock(
            rate, demuxer.stamps, TICK, is_mpeg=True, resolution=demuxer.resolution, new_clocks=demuxer.new_clocks
        )
        self._stretch = 2 * self.clock.field / frame_ticks  # From the parser's durations to the clock's.
        self._sequencer = _core.Sequencer(width, height, self._chroma_422)
        most = None if is_pipe and batch_size == "prompt" else batch_size
        self._batch_size = frames_per_batch(most, width, height, pipe=False)

    def skim_before(self, position: int | Fraction) -> None:
        """Frames well before this number, or these seconds, are counted and timed, but their images mean nothing."""
        if isinstance(position, int):
            self._runs = _core.skimmed_before(self._runs, frame=min(position, _FARTHEST))
        else:
            # The scout knows only the stream's own rate, which a container may slow down.
            slowing = max(self._stated_rate / self.info.frame_rate, Fraction(1))
            self._runs = _core.skimmed_before(self._runs, tick=min(int(position / slowing / TICK), _FARTHEST))

    def _split(self) -> Iterator[_core.Run]:
        """A run that is not full says that no more pictures are at hand; it may be empty if the last was full."""
        fewest = 1 if self._source.is_watched else _FEWEST_UNWATCHED_PICTURES
        run, last_was_full, goes_on = self._empty_run(), False, True
        try:
            while goes_on:
                goes_on = self._demuxer.feed()
                if not goes_on:
                    self._demuxer.end()
                self._splitter.fill(run)
                while run.is_full:
                    yield run
                    run, last_was_full = self._empty_run(), True
                    self._splitter.fill(run)
                if self._is_live and (len(run) >= fewest or last_was_full) and self._source.may_wait():
                    yield run
                    run, last_was_full = self._empty_run(), False
        except _core.StreamError as error:
            raise self._refusal(error.args[0]) from None
        if len(run):
            yield run

    def _empty_run(self) -> _core.Run:
        return self._spare_runs.pop() if self._spare_runs else _core.Run(_RUN_PICTURES)

    def _refusal(self, reason: str) -> FormatError:
        label = self._source.label
        if reason == "size":
            return limits.picture_size_error(label, *self._splitter.size)
        if reason == "bytes":
            return limits.picture_bytes_error(label)
        if reason == "scalable":
            return FormatError(f"{label}: is a layer of scalable MPEG-2 video, which cannot be read")
        if reason == "chroma":
            return UnsupportedError(f"{label}: the native engine does not read 4:4:4 video; the PyAV engine does")
        return limits.expansion_error(label)

    def _empty_batch(self, start: int) -> Stamped:
        size, time_base = self._batch_size, self.clock.time_base
        batch = empty_batch(start, size, self.info, time_base, tall_chroma=self._chroma_422, with_quantiser=True)
        return Stamped(batch, np.empty(size, np.int64), np.empty(size, np.uint8), np.empty((size, 2), np.int64))

    def batches(self) -> Generator[Stamped, None, None]:
        if self._threads == 1:
            yield from self._batches_of(self._runs)
        else:
            from mpegdc.readers.native.lookahead import read_ahead

            batches = read_ahead(self._runs, self._batches_of, self._threads)
            self._stop_threads = batches.close
            yield from batches
        self.warnings = self._demuxer.warnings

    def _batches_of(self, runs: Iterator[_core.Run]) -> Generator[Stamped, None, None]:
        frames = self._empty_batch(0)
        given = filled = 0  # Of these frames.
        for run in chain(runs, [None]):
            must_wait = self._is_live and run is not None and not run.is_full
            while (filled := self._read(run, frames, filled)) == self._batch_size:
                yield from self._finished(frames.part(slice(given, None)) if given else frames, must_wait)
                frames = self._empty_batch(frames.batch.start + filled)
                given = filled = 0
            if filled > given and (must_wait or run is None):
                yield from self._finished(frames.part(slice(given, filled)), must_wait)
                given = filled
            if run is not None:
                run.clear()
                self._spare_runs.append(run)

    def _read(self, run: _core.Run | None, frames: Stamped, filled: int) -> int:
        batch = frames.batch
        arrays = batch.y, batch.cb, batch.cr, batch.motion, batch.macroblock_type, batch.quantiser, batch.bits
        kinds = batch.picture_type.view(np.uint32)
        return self._sequencer.read(
            run, filled, *arrays, kinds, batch.damage, batch.durations, frames.stamps, frames.splices, frames.places
        )

    def _finished(self, frames: Stamped, must_wait: bool) -> list[Stamped]:
        if self._stretch != 1:
            frames.batch.durations[:] = np.maximum(np.rint(frames.batch.durations * self._stretch), 1)
        return frames.with_last_apart() if must_wait else [frames]

    def timecode(self) -> str | None:
        if self._demuxer.timecode:
            return self._demuxer.timecode
        of_group, place, drop_frame = self._sequencer.first_time_code
        if of_group <= 0 or place < 0:
            return None
        return Counter.at(self._stated_rate, drop_frame=drop_frame).label(of_group + place)

    def orientation(self) -> Orientation:
        return self._demuxer.orientation()

    def locate(self, places: Integers) -> tuple[Integers, PacketTable]:
        return self._demuxer.locate(places)

    def close(self) -> None:
        if self._stop_threads:
            self._stop_threads()
        self._demuxer.close()
