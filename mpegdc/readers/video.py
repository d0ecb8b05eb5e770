"""`open` and `Video`: one way to read, on either engine."""

from collections.abc import Iterable, Iterator, Sized
from contextlib import ExitStack
from dataclasses import replace
from fractions import Fraction

from mpegdc.errors import DamageError, Error, FormatError, OptionError
from mpegdc.files.safe_text import printable
from mpegdc.limits import check_whole_number
from mpegdc.readers.batch import Batch, Splice
from mpegdc.readers.containers.transport import choose_channel
from mpegdc.readers.damage import DamageLog
from mpegdc.readers.engine import EVERYTHING, MPEG_CODECS, BatchSize, Engine, Needs
from mpegdc.readers.frame_log import FrameLog
from mpegdc.readers.native.demuxers import Demuxer, PyAVDemuxer, TransportDemuxer, plain_demuxer
from mpegdc.readers.native.engine import NativeEngine, UnsupportedError
from mpegdc.readers.orientation import Orientation
from mpegdc.readers.sources.image_names import pattern_in
from mpegdc.readers.sources.parts import parts_left_out
from mpegdc.readers.sources.source import PathOrFile, Source
from mpegdc.readers.timing.clock import Stamped
from mpegdc.readers.timing.frame_map import FrameMap
from mpegdc.results.frame_rates import RateLike, parse_frame_rate
from mpegdc.results.position_parsing import PositionLike, resolve_position
from mpegdc.results.video_info import VideoInfo

ENGINES = ("auto", "native", "pyav")
# A frame may refer to one that is shown so much later.
_MOST_FRAMES_AHEAD = 32
_FARTHEST_FRAME = 1 << 60


class Video:
    """An open video, made by `open`. Iterating reads it once, as batches in display order.

    Attributes:
        name: The path as given, or the file object's name.
        parts: All the paths, if several files are joined; otherwise none.
        lost: The stretches of frames so far that stand in for lost ones.
        splices: Those that the stream flags in the latest batch.
        engine: "native" or "pyav".
        time_base: Seconds per tick of `Batch.ticks`.
    """

    def __init__(self, source: Source, engine: Engine, *, strict: bool, is_mapped: bool = False) -> None:
        self.name: str = source.name
        self.parts: tuple[str, ...] = source.paths if len(source.paths) > 1 else ()
        self.engine: str = engine.name
        self.time_base: Fraction = engine.clock.time_base
        self._source = source
        self._engine = engine
        self._batches = engine.clock.timed(engine.batches(), engine.audit.last_length if engine.audit else lambda: None)
        self._info: VideoInfo | None = None
        self._first: Stamped | Error | None = None
        self._frames = 0
        self._losses: list[str] = []
        self.splices: list[Splice] = []
        self._strict = strict
        self._damage = DamageLog()
        self.lost: list[range] = self._damage.lost
        self._parts_left_out = parts_left_out(source.paths) if source.paths else []
        self._told: set[str] = set()
        self._frame_log = FrameLog() if is_mapped else None
        self._finished = self._closed = False

    @property
    def info(self) -> VideoInfo:
        """The codec, container, picture size, frame rate and start. To learn the start, it reads the first batch."""
        engine = self._engine
        if self._info is None and not self._closed:
            try:
                self._first = next(self._batches, None)
            except Error as error:
                self._first = error  # It comes where that batch would have.
            offset = engine.clock.start_offset(engine.start)
            self._info = replace(engine.info, start_offset=offset, timecode=engine.timecode())
        return self._info or engine.info

    def orientation(self) -> Orientation:
        """How a player turns the pictures. Batches hold them as they were coded."""
        return self._engine.orientation()

    @property
    def warnings(self) -> list[str]:
        """What was wrong or doubtful in the frames read so far."""
        return [*self._parts_left_out, *self._engine.warnings, *self._damage.warnings, *self._losses]

    @property
    def progress(self) -> float | None:
        """The share of the file that has been read, from 0 to 1; None for a pipe."""
        if not self._source.size:
            return None
        return 1.0 if self._finished else min(self._source.position / self._source.size, 1.0)

    def __iter__(self) -> Iterator[Batch]:
        while not self._finished:
            if self._closed:
                raise OptionError(f"{self._source.label}: the video has been closed")
            frames = self._next()
            if frames is None:
                self._finish()
                return
            batch = frames.batch
            self._frames += len(batch)
            self.splices = []
            for index in frames.splices.nonzero()[0].tolist():
                key, spoilt_frames = batch.start + index, int(frames.splices[index]) - 1
                self.splices.append(Splice(key - spoilt_frames, key))
            if batch.damage.any():
                if self._strict:
                    self.close()
                    first = batch.start + int(batch.damage.nonzero()[0][0])
                    raise DamageError(f"{self._source.label}: damage in frame {first}")
                self._damage.add(batch)
            yield batch

    def _next(self) -> Stamped | None:
        _ = self.info
        first, self._first = self._first, None
        if isinstance(first, Error):
            raise first
        frames = first or next(self._batches, None)
        if frames and self._frame_log:
            self._frame_log.add(frames)
        return frames

    def _finish(self) -> None:
        self._finished = True
        if audit := self._engine.audit:
            clock = self._engine.clock
            self._losses = audit.losses(self._engine.info, self._frames, clock.first_time, clock.end_time)
        self.close()
        if self._strict and self._losses:
            raise DamageError(f"{self._source.label}: {self._losses[0]}")

    def close(self) -> None:
        """Closes the file if `open` opened it; a file object stays open."""
        if not self._closed:
            self._closed = True
            try:
                self._engine.close()
            finally:
                self._source.close()

    def __enter__(self) -> "Video":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


# What follows is for our own use. It stands outside the class, whose members are public.


def lead_in_of(source: PathOrFile, video_stream: int | None) -> Fraction:
    """Returns `Clock.lead_in`, which a recording has if it starts in mid-group."""
    with open_video(source, "auto", 1, video_stream, False, 1) as video:
        _ = video.info
        return video._engine.clock.lead_in(video._engine.start)


def damage_of(video: Video) -> DamageLog:
    return video._damage


def new_warnings(video: Video, *, last: bool = False) -> list[str]:
    """Returns the warnings that have become certain since the last call; with `last`, all that are left."""
    engine = video._engine
    losses = video._losses or (engine.audit.losses_so_far(engine.info) if engine.audit else [])
    untold = [each for each in (*video._parts_left_out, *engine.warnings) if each not in video._told]
    untold += video._damage.new_warnings(None if last else video._frames)
    untold += [each for each in losses if each not in video._told]
    video._told.update(video._parts_left_out, engine.warnings, losses)
    return untold


def frame_map_of(video: Video, frames: int | None) -> FrameMap | None:
    """Reads on past so many frames, or to the end, closes the video, and returns its map if one was asked for."""
    if not (log := video._frame_log):
        return None
    info = video.info
    while not video._closed and (frames is None or log.frames < frames + _MOST_FRAMES_AHEAD) and video._next():
        pass
    video.close()
    return log.frame_map(video._engine, info)


def skim_whole(video: Video, frames: int | None) -> bool:
    """Lets a video that is still unread count so many frames without their pictures. Returns whether it can."""
    from mpegdc.readers.decoded.engine import PyAVEngine

    skim_before(video, _FARTHEST_FRAME)
    return not isinstance(engine := video._engine, PyAVEngine) or engine.skim(frames)


def skim_before(video: Video, start: PositionLike) -> None:
    """Lets a video that is still unread give meaningless images before `start`, and overlook damage there."""
    if isinstance(engine := video._engine, NativeEngine):
        engine.skim_before(resolve_position(start, engine.info.frame_rate))


def _open_container(
    source: Source, engine: str, threads: int | None, video_stream: int | None, batch_size: BatchSize, needs: Needs
) -> Engine:
    from mpegdc.readers.containers.container import Container
    from mpegdc.readers.containers.programme import Programme

    programme = Programme(source, video_stream)
    with ExitStack() as on_failure:
        on_failure.callback(programme.close)
        container = Container(programme, logs_packets=needs.frame_map)
        if engine == "native" and programme.codec not in MPEG_CODECS:
            raise FormatError(f"{source.label}: the native engine reads only MPEG-1/2 video, not {programme.codec}")
        opened: Engine
        if engine != "pyav" and programme.codec in MPEG_CODECS:
            demuxer = PyAVDemuxer(container, keeps_entries=needs.frame_map)
            opened = NativeEngine(demuxer, threads=threads, batch_size=batch_size)
        else:
            from mpegdc.readers.decoded.engine import PyAVEngine

            opened = PyAVEngine(container, threads=threads, batch_size=batch_size, needs=needs)
        on_failure.pop_all()
    return opened


def _own_demuxer(source: Source, video_stream: int | None, needs: Needs) -> Demuxer | None:
    """None if the file needs one of FFmpeg's. Then none of it has been used up."""
    if video_stream is None and (plain := plain_demuxer(source, keeps_entries=needs.frame_map)):
        return plain
    channel = choose_channel(source, video_stream)
    return TransportDemuxer(source, channel, keeps_entries=needs.frame_map) if channel and channel.video.width else None


def _open_engine(
    source: Source, engine: str, threads: int | None, video_stream: int | None, batch_size: BatchSize, needs: Needs
) -> Engine:
    try:
        if engine != "pyav" and (demuxer := _own_demuxer(source, video_stream, needs)):
            return NativeEngine(demuxer, threads=threads, batch_size=batch_size)
        return _open_container(source, engine, threads, video_stream, batch_size, needs)
    except UnsupportedError:
        if engine == "native" or source.size is None:
            raise
        source.seek(0)
        return _open_container(source, "pyav", threads, video_stream, batch_size, needs)


def open(
    source: PathOrFile,
    *,
    engine: str = "auto",
    threads: int | None = None,
    video_stream: int | None = None,
    strict: bool = False,
    batch_size: int | None = None,
    frame_rate: RateLike | None = None,
) -> Video:
    """Open a video to read its DC images and motion vectors.

    Args:
        source: A path, which is never taken for a URL, or a binary file object, which may be a pipe.
            A list or tuple of paths is read as one stream. With `frame_rate`, a pattern such as "frames/%05d.png".
        engine: "native" (MPEG-1/2 only), "pyav", or "auto" for the native engine wherever it can be used.
        threads: The most threads to use; all cores by default.
        video_stream: Which of the file's video streams to read, from 0; the main one by default.
        strict: Raise `DamageError` at the first damaged frame, instead of warning and going on.
        batch_size: The most frames in a batch; by default as many as fill a few megabytes.
        frame_rate: That of numbered images, such as 25 or "30000/1001".

    Raises:
        FileError: The file cannot be read.
        FormatError: It holds no video that can be read.
        OptionError: An option's value cannot be used.
    """
    check_whole_number("batch_size", batch_size, 1)
    return open_video(source, engine, threads, video_stream, strict, batch_size, frame_rate)


def open_video(
    source: PathOrFile,
    engine: str,
    threads: int | None,
    video_stream: int | None,
    strict: bool,
    batch_size: BatchSize,
    frame_rate: RateLike | None = None,
    needs: Needs = EVERYTHING,
) -> Video:
    """`open`, with the batch sizes and the savings that are for our own use."""
    if engine not in ENGINES:
        raise OptionError(f"unknown engine {engine!r}; choose from {', '.join(ENGINES)}")
    check_whole_number("threads", threads, 1)
    check_whole_number("video_stream", video_stream, 0)
    if pattern := pattern_in(source):
        return _open_images(pattern, frame_rate, engine, video_stream, strict, batch_size)
    opened = Source(source)
    try:
        if frame_rate is not None:
            raise OptionError(
                f"{opened.label}: a video has its own frame rate; one is given only for numbered images, "
                "such as frames/%05d.png"
            )
        if not opened.peek(1):
            raise FormatError(f"{opened.label}: is empty")
        chosen = _open_engine(opened, engine, threads, video_stream, batch_size, needs)
        return Video(opened, chosen, strict=strict, is_mapped=needs.frame_map)
    except BaseException:
        opened.close()
        raise


def _open_images(
    pattern: str, rate: RateLike | None, engine: str, video_stream: int | None, strict: bool, batch_size: BatchSize
) -> Video:
    from mpegdc.readers.decoded.given_frames import FrameSource, GivenFrames
    from mpegdc.readers.decoded.images import Images

    label, images = printable(pattern), Images(pattern)
    if rate is None:
        raise OptionError(f"{label}: numbered images need their rate: give --frame-rate, or frame_rate= in Python")
    if engine == "native" or video_stream:
        raise OptionError(f"{label}: numbered images are one stream, which only the PyAV engine reads")
    if strict and images.warnings:
        raise DamageError(f"{label}: {images.warnings[0]}")
    source = FrameSource(pattern, len(images))
    frames = GivenFrames(
        images,
        source,
        rate=parse_frame_rate(rate),
        codec=images.codec,
        container="image2",
        batch_size=batch_size,
        warnings=lambda: images.warnings,
    )
    return Video(source, frames, strict=strict)


def open_frames(frames: Iterable[object], rate: RateLike) -> Video:
    """A caller's arrays or PyAV frames as a video."""
    from mpegdc.readers.decoded.frame_arrays import as_frames
    from mpegdc.readers.decoded.given_frames import FrameSource, GivenFrames

    source = FrameSource("<frames>", len(frames) if isinstance(frames, Sized) else None)
    pictures = ((frame, False) for frame in as_frames(frames, source.label))
    given = GivenFrames(
        pictures, source, rate=parse_frame_rate(rate), codec="rawvideo", container="rawvideo", batch_size=None
    )
    return Video(source, given, strict=False)
