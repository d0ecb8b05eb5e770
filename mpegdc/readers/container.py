"""The packets of one video stream, from PyAV's demuxers, for both engines."""

import os
from collections.abc import Generator, Iterator
from fractions import Fraction
from functools import cache
from itertools import chain, islice
from typing import TYPE_CHECKING, Any, TypeAlias

import av

from mpegdc.errors import FileError, FormatError, OptionError
from mpegdc.limits import MAX_PICTURE_BYTES, MAX_PICTURE_PIXELS, check_picture_bytes, check_picture_size
from mpegdc.readers.diagnosis import (
    SCRAMBLED,
    has_several_programs,
    is_scrambled,
    junk_in_front,
    several_streams,
    why_unreadable,
)
from mpegdc.readers.engine import MPEG_CODECS
from mpegdc.readers.source import Source

if TYPE_CHECKING:
    from av.video.stream import VideoStream

Packet: TypeAlias = "av.Packet[Any]"

# Demuxers that follow names to other files or hosts, and those that draw text as pictures.
_REFUSED_FORMATS = {"concat", "dash", "hls", "image2", "imf", "lavfi", "rtp", "rtsp", "sap", "sdp", "vobsub"}
_REFUSED_FORMATS |= {"avisynth", "vapoursynth", "webm_dash_manifest", "adf", "bin", "idf", "tty", "xbin"}
_HEAD_BYTES = 1 << 20
_MAX_JUNK_BYTES = 8 << 20
_MAX_STALLS = 1000
_MAX_BYTES_PER_PIXEL = 8
_DEFAULT, _ATTACHED_PICTURE = 0x1, 0x400
_PYAV_VERSION = int(av.__version__.split(".")[0])
# Older PyAV crashes on decoder options if a stream turns up while it probes.
_PROBE_OPTIONS = {"max_pixels": str(MAX_PICTURE_PIXELS)} if _PYAV_VERSION >= 18 else {}
# Older PyAV must be told not to fail on metadata that is not UTF-8; the newer never does, and has no such argument.
_LENIENT_METADATA: dict[str, Any] = {"metadata_errors": "replace"} if _PYAV_VERSION < 19 else {}


@cache
def _allowed_formats() -> str:
    return ",".join(sorted(set(av.formats_available) - _REFUSED_FORMATS))


class _Feed:
    """A `Source` as PyAV wants it. It has no name, so nothing is guessed from one or opened beside it.

    PyAV would print and drop an exception raised in here, so it is kept in `failure` and the file seems to end.
    """

    def __init__(self, source: Source) -> None:
        self._source = source
        self.head = bytearray()
        self.failure: BaseException | None = None
        # Ctrl-C strikes where Python code resumes: in a generator that is inside the `try`, in a method before it.
        reader = self._reader()
        next(reader)
        self.read = reader.send

    def _reader(self) -> Generator[bytes, int, None]:
        data = b""
        try:
            while True:
                count = yield data
                in_head = self._source.position == len(self.head) < _HEAD_BYTES
                data = self._source.read(count)
                if in_head:
                    self.head += data
        except GeneratorExit:
            raise
        except BaseException as error:
            self.failure = error
        while True:
            yield b""

    def seekable(self) -> bool:
        return self._source.size is not None

    def tell(self) -> int:
        return self._source.position

    def seek(self, offset: int, whence: int) -> int:
        base = {os.SEEK_CUR: self._source.position, os.SEEK_END: self._source.size or 0}.get(whence, 0)
        if base + offset < 0:
            return -1
        try:
            self._source.seek(base + offset)
        except FileError:  # A damaged index may point anywhere.
            return -1
        return self._source.position

    def check(self) -> None:
        if self.failure is not None:
            raise self.failure


class Container:
    """Opens `source` and chooses a video stream: the one numbered `video_stream`, from 0, or else the main one.

    Attributes:
        codec: FFmpeg's name for the stream's codec.
        format: FFmpeg's name for the container.
        frame_rate: What the container states or its timestamps suggest, if anything.
        audio_streams: With `audio`, those that go with the video; their packets then come among its own.
        warnings: Grows while `packets` runs.
    """

    def __init__(self, source: Source, *, video_stream: int | None = None, audio: bool = False) -> None:
        self._source = source
        try:
            self._start(video_stream, audio)
        except FormatError as error:
            if type(error) is not FormatError or source.size is None:
                raise
            source.seek(0)
            if not (junk := junk_in_front(source.peek(_MAX_JUNK_BYTES))):
                raise
            source.start_at(junk)
            self._start(video_stream, audio)
            self.warnings.append(f"passed over {junk:,} bytes in front of the stream")

    def _start(self, video_stream: int | None, audio: bool) -> None:
        source = self._source
        self._feed = _Feed(source)
        self.warnings: list[str] = []
        self._input = self._open()
        try:
            self.format: str = self._input.format.name
            self.format_flags: int = self._input.format.flags
            self.stream = self._choose(video_stream)
            context = self.stream.codec_context
            if context is None:
                raise self.unreadable("there is no decoder for its video codec")
            check_picture_size(source.label, context.width, context.height)
            self.codec: str = getattr(context.codec, "canonical_name", context.name)
            self.extradata: bytes = context.extradata or b""
            self.time_base = Fraction(self.stream.time_base or Fraction(1, 90000))
            rate = self.stream.guessed_rate or self.stream.average_rate
            self.frame_rate = Fraction(rate) if rate else None
            lossless = 0 if self.codec in MPEG_CODECS else context.width * context.height * _MAX_BYTES_PER_PIXEL
            self._byte_limit = MAX_PICTURE_BYTES + lossless
            self.audio_streams = self._own_audio() if audio else []
            self._discard_other_streams()
            self._packets = self._demux()
            self._first = self._first_packets()
        except BaseException:
            self.close()
            raise

    def unreadable(self, cause: str) -> FormatError:
        """The error for a file that gave no picture: `cause`, unless its first bytes tell a better one."""
        return FormatError(f"{self._source.label}: {why_unreadable(bytes(self._feed.head), cause)}")

    def _open(self) -> "av.container.InputContainer":
        # No protocol has this name, so a demuxer can open nothing by itself.
        options = {"protocol_whitelist": "none", "format_whitelist": _allowed_formats(), "fflags": "-genpts"}
        if self._source.size is None:
            options["analyzeduration"] = "1000000"
        try:
            opened: av.container.InputContainer = av.open(
                self._feed, "r", options=_PROBE_OPTIONS, container_options=options, **_LENIENT_METADATA
            )
        except (av.FFmpegError, ValueError) as error:
            self._feed.check()
            raise self.unreadable("is not a video in any known format, or its header is damaged") from error
        self._feed.check()
        return opened

    def _choose(self, wanted: int | None) -> "VideoStream":
        streams = [stream for stream in self._input.streams.video if not stream.disposition.value & _ATTACHED_PICTURE]
        if not streams:
            raise self.unreadable("has audio but no video" if self._input.streams.audio else "has no video stream")
        if wanted is None:
            number = self._main(streams)
            if len(streams) > 1:
                self.warnings.append(several_streams(len(streams), number))
        elif wanted < len(streams):
            number = wanted
        else:
            raise OptionError(f"{self._source.label}: has no video stream {wanted}; the last is {len(streams) - 1}")
        if self._is_scrambled(streams[number]):
            raise FormatError(f"{self._source.label}: {SCRAMBLED}")
        return streams[number]

    def _own_audio(self) -> list[av.AudioStream]:
        """In a multiplex, FFmpeg numbers the streams program by program, each usually from its video on."""
        streams = [each for each in self._input.streams.audio if each.codec_context and each.codec_context.sample_rate]
        if self.format != "mpegts" or not has_several_programs(bytes(self._feed.head)):
            return streams
        starts = [video.index for video in self._input.streams.video]
        first = 0 if self.stream.index == starts[0] else self.stream.index
        end = min((start for start in starts if start > self.stream.index), default=len(self._input.streams))
        return [stream for stream in streams if first <= stream.index < end]

    def _is_scrambled(self, stream: "VideoStream") -> bool:
        return self.format in ("mpeg", "mpegts") and is_scrambled(bytes(self._feed.head), stream.id)

    def _main(self, streams: "list[VideoStream]") -> int:
        """The one with the largest picture; but the first of a program stream or of a multiplex of programs."""
        by_order = self.format == "mpeg" or (self.format == "mpegts" and has_several_programs(bytes(self._feed.head)))

        def rank(number: int) -> tuple[bool, int, bool]:
            stream = streams[number]
            context = stream.codec_context
            area = context.width * context.height if context is not None else 0
            return (
                not self._is_scrambled(stream),
                min(area, 1) if by_order else area,
                bool(stream.disposition.value & _DEFAULT),
            )

        return max(range(len(streams)), key=rank) if len(streams) > 1 else 0

    def _discard_other_streams(self) -> None:
        """Spares the demuxer their parsing, where PyAV is new enough to ask for it."""
        if discard := getattr(av.stream, "Discard", None):
            for stream in self._input.streams:
                if stream not in (self.stream, *self.audio_streams):
                    stream.discard = discard.all

    def _first_packets(self) -> list[Packet]:
        is_image_format = self.format.endswith("_pipe")
        first = list(islice(self._packets, 2 if is_image_format else 1))
        if not first:
            raise self.unreadable("its video stream holds no pictures")
        if is_image_format and len(first) == 1:
            raise self.unreadable("is a still image, not a video")
        return first

    def _demux(self) -> Iterator[Packet]:
        stalls = 0
        while True:
            position = self._source.position
            try:
                for packet in self._input.demux(self.stream, *self.audio_streams):
                    if packet.size:
                        check_picture_bytes(self._source.label, packet.size, self._byte_limit)
                        yield packet
                break
            except IndexError:  # PyAV trips at the very end over streams that appeared after the start.
                break
            except av.FFmpegError as error:
                self._feed.check()
                stalls = stalls + 1 if self._source.position == position else 0
                if stalls == _MAX_STALLS:
                    if position != self._source.size:
                        self.warnings.append(f"the container cannot be read past byte {position}: {error.strerror}")
                    break
        self._feed.check()

    def packets(self) -> Iterator[Packet]:
        """The stream's packets, none empty, to the end of the file in spite of the demuxer's errors."""
        first, self._first = self._first, []
        return chain(first, self._packets)

    def close(self) -> None:
        self._input.close()
