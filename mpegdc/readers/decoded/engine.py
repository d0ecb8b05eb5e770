"""The engine that gets DC images and vectors from FFmpeg's decoders, for any codec."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import chain, islice

import av
import numpy as np
from numpy.typing import NDArray

from mpegdc.limits import check_picture_size
from mpegdc.readers.batch import Batch, MacroblockType
from mpegdc.readers.containers.container import Container
from mpegdc.readers.decoded.blank_frames import without_blanks
from mpegdc.readers.decoded.decoder import Decoded, Decoder
from mpegdc.readers.decoded.lost_frames import with_lost_frames
from mpegdc.readers.decoded.pictures import Reduced, Reducer, layout_of
from mpegdc.readers.decoded.skimming import SKIM_TRIAL_FRAMES, skimmed
from mpegdc.readers.engine import BatchSize, LossFinder, Needs, empty_batch, frames_per_batch
from mpegdc.readers.orientation import Orientation, orientation_of
from mpegdc.readers.timing.clock import NO_STAMP, Clock, Stamped, Stamps
from mpegdc.readers.timing.frame_map import Integers, PacketTable
from mpegdc.readers.timing.rates import frame_rate
from mpegdc.results.video_info import VideoInfo

# By FFmpeg's number: none, I, P, B, then sprite, switching I, switching P and intra-coded B.
_PICTURE_TYPES = "PIPBPIPB"
# Their packets' lengths come from repeat flags, where the container has none of its own.
_CODECS_WITH_PULLDOWN = ("h264", "hevc")


def _with_stand_ins(frames: Iterator[Decoded]) -> Iterator[tuple[Decoded, av.VideoFrame | Reduced | None]]:
    """Each entry with the picture to show: for a lost one, the next if that is sound, or else None for the last."""
    lost: list[Decoded] = []
    for decoded in frames:
        if decoded.frame is None:
            lost.append(decoded)
            continue
        is_sound = decoded.frame.key_frame and not decoded.damaged
        yield from ((each, decoded.frame if is_sound else None) for each in lost)
        lost.clear()
        yield decoded, decoded.frame
    yield from ((each, None) for each in lost)


class PyAVEngine:
    name = "pyav"

    def __init__(self, container: Container, *, threads: int | None, batch_size: BatchSize, needs: Needs) -> None:
        self._container = container
        programme, source = container.programme, container.programme.source
        self.warnings = programme.warnings
        self._decoder = decoder = Decoder(container, threads=threads, needs=needs)
        frames = decoder.frames()
        first = next(frames, None)
        if first is None or not isinstance(first.frame, av.VideoFrame):
            raise programme.unreadable(f"no picture of its {programme.codec} video could be decoded")
        width, height = first.size or (first.frame.width, first.frame.height)
        check_picture_size(source.label, width, height)

        rate = frame_rate(
            decoder.frame_rate,
            programme.frame_rate,
            programme.stamps,
            is_mpeg=decoder.is_mpeg,
            measured=container.measured_rate,
        )
        self.info = VideoInfo(programme.codec, programme.format, width, height, rate)
        self.clock = Clock(
            rate, programme.stamps, programme.time_base, is_mpeg=decoder.is_mpeg, new_clocks=container.new_clocks
        )
        self.start = programme.start
        self.audit: LossFinder | None = container.audit
        self._stamps_per_frame = float(1 / (rate * programme.time_base))
        frames = with_lost_frames(chain([first], frames), self._stamps_per_frame)
        self._frames = _with_stand_ins(without_blanks(frames, self._reduced) if programme.codec == "hevc" else frames)
        self._orientation = orientation_of(first.frame)
        self._timecode = programme.timecode
        if not self._timecode and decoder.headers and first.place is not None:
            self._timecode = decoder.headers.timecode(int(first.place), decoder.frame_rate or rate)
        self._lengths_are_flags = programme.codec in _CODECS_WITH_PULLDOWN and programme.stamps is not Stamps.FILE

        layout = layout_of(first.frame.format.name)
        self._tall_chroma = layout is not None and (layout.across, layout.down) == (2, 1)
        new_reducer = partial(
            Reducer, source.label, self.info, tall_chroma=self._tall_chroma, vectors=decoder.gives_vectors
        )
        self._reduce = new_reducer()
        if source.size is not None:  # From a pipe, results would wait for what is read ahead.
            decoder.spread(new_reducer)
        self._batch_size = frames_per_batch(batch_size, width, height, pipe=source.size is None)
        self._is_live = source.size is None and batch_size != "bulk"
        self._needs = needs
        self._skimmed: Stamped | None = None
        self._unread_motion: NDArray[np.float32] | None = None  # Zeros that all batches share, if no one wants vectors.
        self._last_images: list[NDArray[np.uint8]] = []

    def _empty_batch(self, start: int) -> Batch:
        batch = empty_batch(
            start,
            self._batch_size,
            self.info,
            self.clock.time_base,
            tall_chroma=self._tall_chroma,
            with_quantiser=False,
        )
        batch.macroblock_type.fill(0)
        if self._unread_motion is not None:
            return replace(batch, motion=self._unread_motion)
        batch.motion.fill(0)
        if not self._needs.vectors and not self._decoder.gives_vectors:
            self._unread_motion = batch.motion
        return batch

    def _reduced(self, frame: av.VideoFrame | Reduced, size: tuple[int, int] | None) -> Reduced:
        if isinstance(frame, Reduced):
            return frame
        try:
            return self._reduce(frame, size)
        except av.FFmpegError as error:
            raise self._container.programme.unreadable(
                f"its pixel format, {frame.format.name}, cannot be converted"
            ) from error

    def _store(self, decoded: Decoded, frame: av.VideoFrame | Reduced | None, batch: Batch, index: int) -> None:
        batch.bits[index] = decoded.bits
        batch.damage[index] = decoded.damaged
        if frame is not None:
            frame = self._reduced(frame, decoded.size)
            self._last_images = frame.arrays[:3]
        batch.y[index], batch.cb[index], batch.cr[index] = self._last_images
        if frame is None or decoded.frame is None:
            batch.macroblock_type[index] = MacroblockType.CONCEALED
            batch.picture_type[index] = "?"
            return
        kind = _PICTURE_TYPES[frame.pict_type] if frame.pict_type or not frame.key_frame else "I"
        batch.picture_type[index] = kind
        if self._decoder.gives_vectors:
            batch.motion[index], batch.macroblock_type[index] = frame.arrays[3:]
        elif kind == "I":
            batch.macroblock_type[index] = MacroblockType.INTRA

    def _fields(self, decoded: Decoded) -> int:
        if self._lengths_are_flags and decoded.length:
            fields = 2 * decoded.length / self._stamps_per_frame
            if round(fields) in (3, 4, 6) and abs(fields - round(fields)) < 0.002:
                return round(fields)
        return decoded.fields

    def skim(self, frames: int | None) -> bool:
        """Makes `batches` count so many frames by their timestamps, without pictures. Returns whether those can tell.

        If they cannot, the engine is of no more use.
        """
        trial = [decoded.serial for decoded, _ in islice(self._frames, SKIM_TRIAL_FRAMES)]
        self._skimmed = skimmed(self._container, self.info, self.clock, trial, frames)
        return self._skimmed is not None

    def locate(self, places: Integers) -> tuple[Integers, PacketTable]:
        return places, self._container.table()

    def batches(self) -> Iterator[Stamped]:
        if self._skimmed:
            yield self._skimmed
            return
        start = 0
        while True:
            batch = self._empty_batch(start)
            stamps: list[int] = []
            splices, serials = [], []
            for index, (decoded, frame) in enumerate(islice(self._frames, self._batch_size)):
                self._store(decoded, frame, batch, index)
                batch.durations[index] = self._fields(decoded) * self.clock.field
                stamps.append(NO_STAMP if decoded.stamp is None else decoded.stamp)
                splices.append(0 if decoded.suspect else decoded.splice)
                serials.append(decoded.serial)
            if not stamps:
                return
            stamped = Stamped(
                batch[: len(stamps)],
                np.array(stamps, np.int64),
                np.array(splices, np.uint8),
                np.array(serials, np.int64),
            )
            yield from stamped.with_last_apart() if self._is_live else [stamped]
            start += len(stamps)

    def timecode(self) -> str | None:
        return self._timecode

    def orientation(self) -> Orientation:
        return self._orientation

    def close(self) -> None:
        self._decoder.close()
        self._container.programme.close()
