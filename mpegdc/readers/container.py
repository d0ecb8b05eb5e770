"""The packets of one video stream, from PyAV's demuxers, for both engines."""

import re
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from itertools import chain, islice
from typing import TYPE_CHECKING, Any, TypeAlias

import av

from mpegdc.errors import FormatError, OptionError
from mpegdc.limits import MAX_PICTURE_BYTES, MAX_PICTURE_PIXELS, check_picture_bytes, check_picture_size
from mpegdc.readers import error_log, pid_changes
from mpegdc.readers.audit import Audit
from mpegdc.readers.diagnosis import (
    SCRAMBLED,
    UNKNOWN_FORMAT,
    another_codec,
    has_several_programs,
    is_scrambled,
    junk_in_front,
    several_streams,
    why_unreadable,
)
from mpegdc.readers.engine import MPEG_CODECS
from mpegdc.readers.feed import Feed
from mpegdc.readers.image_names import HOW_TO_NAME
from mpegdc.readers.orientation import UPRIGHT, Orientation, orientation_of
from mpegdc.readers.source import Source
from mpegdc.readers.timestamps import Stamps, Start

if TYPE_CHECKING:
    from av.video.stream import VideoStream

Packet: TypeAlias = "av.Packet[Any]"

# Demuxers that follow names to other files or hosts, and those that draw text as pictures.
_REFUSED_FORMATS = {"concat", "dash", "hls", "image2", "imf", "lavfi", "rtp", "rtsp", "sap", "sdp", "vobsub"}
_REFUSED_FORMATS |= {"avisynth", "vapoursynth", "webm_dash_manifest", "adf", "bin", "idf", "tty", "xbin"}
# These pass over damage, and say so only in FFmpeg's log.
_QUIET_FORMATS = ("matroska,webm", "asf", "flv", "mxf", "nut", "ogg")
_DECODE_ORDER_FORMATS = ("avi", "asf")
_NO_TIMESTAMPS, _TIMESTAMPS_MAY_JUMP = 0x80, 0x200
_TIMECODE = re.compile(r"([0-9]{2}:[0-5][0-9]:[0-5][0-9])([:;.])([0-9]{2,3})")
_PACKETS_PER_LISTENING = 16
# Before the video on a new PID come the tables that announce it.
_ROOM_FOR_TABLES = 188 * 512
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


def _ratio(value: Any) -> Fraction | None:
    """PyAV gives an unknown ratio as None or as zero, and a known one in a type that depends on its version."""
    return Fraction(value.numerator, value.denominator) if value else None


def _codec_name(stream: "VideoStream") -> str | None:
    context = stream.codec_context
    return None if context is None else getattr(context.codec, "canonical_name", context.name)


class Container:
    """Opens `source` and chooses a video stream: the one numbered `video_stream`, from 0, or else the main one.

    Attributes:
        codec: FFmpeg's name for the stream's codec.
        format: FFmpeg's name for the container.
        frame_rate: What the container states or its timestamps suggest, if anything.
        stamps: The kind of its timestamps.
        stamps_are_of_decoding: They tell only when a packet is decoded, not when its picture is shown.
        start: Its first timestamp, and the file's.
        timecode: That of its first frame, if it states one.
        follows_break: Whether something was lost just before the video packet that `packets` gave last.
        audit: Finds what is missing.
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
        self._feed = Feed(source)
        self.warnings: list[str] = []
        self.follows_break = False
        self._several_streams = ""
        with error_log.listen() as messages:
            self._input = self._open(self._feed)
        self._inputs = [self._input]
        try:
            self.format: str = self._input.format.name
            self.stream = self._choose(video_stream)
            context = self.stream.codec_context
            if context is None:
                raise self.unreadable("there is no decoder for its video codec")
            check_picture_size(source.label, context.width, context.height)
            self.codec: str = _codec_name(self.stream) or context.name
            self.extradata: bytes = context.extradata or b""
            self.time_base = _ratio(self.stream.time_base) or Fraction(1, 90000)
            self.frame_rate = _ratio(self.stream.guessed_rate) or _ratio(self.stream.average_rate)
            self.stamps = self._kind_of_stamps()
            self.stamps_are_of_decoding = self.format in _DECODE_ORDER_FORMATS
            self.start = self._first_stamps()
            self.timecode = self._timecode()
            seconds = Fraction(self._input.duration, av.time_base) if self._input.duration else None
            in_doubt = self.format == "matroska,webm" and error_log.has_errors(messages, self.format)
            self.audit = Audit(self, source, self._feed.bytes_at, seconds, in_doubt=in_doubt)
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
        head = bytes(self._feed.head)
        return FormatError(f"{self._source.label}: {why_unreadable(head, cause, is_pipe=self._source.size is None)}")

    def _open(self, feed: Feed) -> "av.container.InputContainer":
        # With `sortdts` an AVI is read by its index, so that a hole in it does not shift the later frames.
        # No protocol has this name, so a demuxer can open nothing by itself.
        options = {"protocol_whitelist": "none", "format_whitelist": _allowed_formats(), "fflags": "-genpts+sortdts"}
        if self._source.size is None:
            options["analyzeduration"] = "1000000"
        try:
            opened: av.container.InputContainer = av.open(
                feed, "r", options=_PROBE_OPTIONS, container_options=options, **_LENIENT_METADATA
            )
        except (av.FFmpegError, ValueError) as error:
            feed.check()
            raise self.unreadable(UNKNOWN_FORMAT) from error
        feed.check()
        return opened

    def _choose(self, wanted: int | None) -> "VideoStream":
        streams = [stream for stream in self._input.streams.video if not stream.disposition.value & _ATTACHED_PICTURE]
        if not streams:
            raise self.unreadable("has audio but no video" if self._input.streams.audio else "has no video stream")
        if wanted is None:
            number = self._main(streams)
            if len(streams) > 1:
                self._several_streams = several_streams(len(streams), number)
                self.warnings.append(self._several_streams)
        elif wanted < len(streams):
            number = wanted
        else:
            raise OptionError(f"{self._source.label}: has no video stream {wanted}; the last is {len(streams) - 1}")
        if self._is_scrambled(streams[number]):
            raise FormatError(f"{self._source.label}: {SCRAMBLED}")
        return streams[number]

    def _kind_of_stamps(self) -> Stamps:
        flags = self._input.format.flags
        if flags & _NO_TIMESTAMPS or self.format == "mpegvideo":
            return Stamps.NONE
        return Stamps.BROADCAST if flags & _TIMESTAMPS_MAY_JUMP or self.format == "pva" else Stamps.FILE

    def _first_stamps(self) -> Start:
        of_video = None if self.stream.start_time is None else self.stream.start_time * self.time_base
        of_file = Fraction(self._input.start_time or 0, av.time_base)
        is_rounded = of_video is not None and abs(of_video - of_file) * av.time_base <= 1
        return Start(of_video, of_video if is_rounded else of_file)

    def _timecode(self) -> str | None:
        for tags in (self.stream.metadata, self._input.metadata, *(data.metadata for data in self._input.streams.data)):
            if match := _TIMECODE.fullmatch(tags.get("timecode") or tags.get("TIMECODE") or ""):
                return f"{match[1]}{':' if match[2] == ':' else ';'}{match[3]}"
        return None

    def orientation(self) -> Orientation:
        """PyAV tells it only with a decoded frame, so this is for a reader that does not use the stream's decoder."""
        context = self.stream.codec_context
        context.options = {"max_pixels": str(MAX_PICTURE_PIXELS)}
        if self.stamps is not Stamps.FILE:
            return UPRIGHT
        try:
            frames = context.decode(av.Packet(bytes(self._opening))) or context.decode(None)
        except av.FFmpegError:
            frames = []
        return orientation_of(frames[0]) if frames else UPRIGHT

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
            raise self.unreadable(f"is a still image, not a video: {HOW_TO_NAME}")
        self._opening = first[0]
        return first

    def _demux(self) -> Iterator[Packet]:
        packets = self._read(self._input, self._feed, [self.stream, *self.audio_streams])
        if self.format in _QUIET_FORMATS:
            packets = self._with_logged_breaks(packets)
        elif self.format == "mpegts":
            frame = int(1 / ((self.frame_rate or 25) * self.time_base))
            follower = pid_changes.Follower(self._source, self._feed.bytes_at, self._move_to, self.stream.index, frame)
            packets = follower.packets(pid_changes.Continuation(packets, self.stream.id, 0))
        video = self.stream.index
        for packet in packets:
            if packet is None:
                self.audit.note_break()
                continue
            if packet.stream_index == video:
                self.follows_break = self.audit.note(packet)
            yield packet

    def _read(self, opened: "av.container.InputContainer", feed: Feed, streams: list[Any]) -> Iterator["Packet | None"]:
        """The packets of these streams, and None wherever the demuxer fails."""
        stalls = 0
        while True:
            position = self._source.position
            try:
                for packet in opened.demux(*streams):
                    if packet.size:
                        check_picture_bytes(self._source.label, packet.size, self._byte_limit)
                        yield packet
                break
            except IndexError:  # PyAV trips at the very end over streams that appeared after the start.
                break
            except av.FFmpegError as error:
                feed.check()
                yield None
                stalls = stalls + 1 if self._source.position == position else 0
                if stalls == _MAX_STALLS:
                    if position != self._source.size:
                        self.audit.note_loss(f"the container cannot be read past byte {position}: {error.strerror}")
                    break
        feed.check()

    def _with_logged_breaks(self, packets: Iterator["Packet | None"]) -> Iterator["Packet | None"]:
        count = _PACKETS_PER_LISTENING if self._source.size else 1
        while True:
            heard: list[Packet | None] = []
            with error_log.listen() as messages:
                for packet in islice(packets, count):
                    heard += [None, packet] if messages and error_log.has_errors(messages, self.format) else [packet]
                    messages.clear()
                if error_log.has_errors(messages, self.format):
                    heard.append(None)
            if not heard:
                return
            yield from heard

    def _move_to(self, position: int, pid: int, *, after: int) -> "pid_changes.Continuation | None":
        """A new demuxer for video that starts on another PID. Its packets pass for those of the first streams."""
        if has_several_programs(bytes(self._feed.head)):
            return None
        if self._source.size is None:
            self.audit.note_loss(f"the video moves to PID {pid}, which can be followed in a file but not in a pipe")
            return None
        resume = self._source.position
        self._source.seek(max(position - _ROOM_FOR_TABLES, after))
        feed = Feed(self._source)
        try:
            self._inputs.append(opened := self._open(feed))
            videos = [each for each in opened.streams.video if each.id == pid and _codec_name(each) == self.codec]
        except FormatError:
            videos = []
        if not videos:
            self.audit.note_loss(another_codec(pid, self.codec))
            self._source.seek(resume)
            return None
        while len(self._inputs) > 2:  # The first has the decoders, and stays.
            self._inputs.pop(1).close()
        heirs: dict[int, Any] = {videos[0].index: self.stream}
        sounds = [each for each in opened.streams.audio if each.codec_context and each.codec_context.sample_rate]
        for new, old in zip(sounds[::-1], self.audio_streams[::-1], strict=False):
            if new.codec_context.name == old.codec_context.name:
                heirs[new.index] = old

        def packets() -> Iterator["Packet | None"]:
            for packet in self._read(opened, feed, [opened.streams[index] for index in heirs]):
                if packet is not None:
                    packet.stream = heirs[packet.stream_index]
                yield packet

        if self._several_streams in self.warnings and len(self._input.streams.video) == 2:
            self.warnings.remove(self._several_streams)  # They were one video after all.
        return pid_changes.Continuation(packets(), pid, feed.origin)

    def packets(self) -> Iterator[Packet]:
        """The stream's packets, none empty, to the end of the file in spite of the demuxer's errors."""
        first, self._first = self._first, []
        return chain(first, self._packets)

    def packets_from(self, position: int, stamp: int) -> Iterator[Packet]:
        """Those from about a packet with this place and time on, or none. `packets` is of no use afterwards."""
        try:
            if self.stamps is Stamps.FILE:
                self._input.seek(stamp, stream=self.stream)
            else:
                self._input.seek(position, unsupported_byte_offset=True)
        except av.FFmpegError:
            return iter(())
        return (packet for packet in self._read(self._input, self._feed, [self.stream]) if packet is not None)

    def close(self) -> None:
        for opened in self._inputs:
            opened.close()
