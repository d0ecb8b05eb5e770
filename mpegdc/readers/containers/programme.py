"""What opening a source settles: its video, the tracks that go with it, and what the container says of them."""

import re
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import av

from mpegdc.errors import FormatError, OptionError
from mpegdc.limits import MAX_PICTURE_BYTES, check_picture_bytes, check_picture_size
from mpegdc.readers.containers import diagnosis, error_log
from mpegdc.readers.containers.feed import Feed
from mpegdc.readers.containers.opening import open_demuxer
from mpegdc.readers.containers.packed import unmarked
from mpegdc.readers.containers.remuxed import RemuxedSource
from mpegdc.readers.containers.transport import Channel, choose_channel
from mpegdc.readers.engine import MPEG_CODECS
from mpegdc.readers.sources.source import Source
from mpegdc.readers.timing.clock import Stamps, Start

Packet: TypeAlias = "av.Packet[Any]"

_DECODE_ORDER_FORMATS = ("avi", "asf")
_NO_TIMESTAMPS, _TIMESTAMPS_MAY_JUMP = 0x80, 0x200
_TIMECODE = re.compile(r"([0-9]{2}:[0-5][0-9]:[0-5][0-9])([:;.])([0-9]{2,3})")
_MAX_JUNK_BYTES = 8 << 20
_MAX_STALLS = 1000
_MAX_BYTES_PER_PIXEL = 8
_DEFAULT, _ATTACHED_PICTURE = 0x1, 0x400


def ratio(value: Any) -> Fraction | None:
    """PyAV gives an unknown ratio as None or as zero, and a known one in a type that depends on its version."""
    return Fraction(value.numerator, value.denominator) if value else None


def codec_of(stream: av.stream.Stream) -> str:
    """Returns FFmpeg's name for a stream's codec, whichever decoder reads it."""
    context = stream.codec_context
    return "unknown" if context is None else getattr(context.codec, "canonical_name", context.name)


class Chapter(NamedTuple):
    """A chapter of the source. Its times are seconds on the player's clock."""

    start: Fraction
    end: Fraction
    tags: dict[str, str]


class Programme:
    """Opens `source` with FFmpeg, and chooses its video: the one numbered `video_stream`, from 0, or else the main one.

    Of a transport stream, FFmpeg is shown only the channel that `choose_channel` takes, and its other tracks only if
    they are asked for with `tracks`.

    Attributes:
        format: FFmpeg's name for the container.
        codec: Likewise for the video's codec.
        tracks: The streams that go with the video: audio, subtitles, attachments, data and cover pictures.
        frame_rate: What the container states or FFmpeg guesses, if anything.
        stamps: The kind of its timestamps.
        stamps_are_of_decoding: They tell only when a packet is decoded, not when its picture is shown.
        start: The video's first timestamp, and the file's.
        timecode: That of its first frame, if it states one.
        met_damage: The demuxer met damage while it probed, at a place that is not known.
        dead_end: Why `read` could not get to the end of the file, if it could not.
    """

    def __init__(self, source: Source, video_stream: int | None = None, *, tracks: bool = False) -> None:
        self.source = source
        self.warnings: list[str] = []
        self.dead_end: str | None = None
        try:
            self._start(video_stream, tracks)
        except FormatError as error:
            if type(error) is not FormatError or source.size is None:
                raise
            source.seek(0)
            if not (junk := diagnosis.junk_in_front(source.peek(_MAX_JUNK_BYTES))):
                raise
            source.start_at(junk)
            self._start(video_stream, tracks)
            self.warnings.append(f"passed over {junk:,} bytes in front of the stream")

    def _start(self, wanted: int | None, tracks: bool) -> None:
        source = self.source
        self._open(channel := choose_channel(source, wanted), tracks)
        try:
            if self.format == "mpegts" and not channel and source.size:  # It begins with something else.
                self.close()
                source.seek(0)
                self._open(channel := choose_channel(source, wanted, is_sure=True), tracks)
            self.video = self._choose(None if channel else wanted)
            self._describe(channel)
        except BaseException:
            self.close()
            raise

    def _open(self, channel: Channel | None, tracks: bool) -> None:
        self.remuxed = channel and RemuxedSource(self.source, channel, tracks=tracks)
        self.feed = Feed(self.remuxed or self.source)
        self.warnings[:] = channel.warnings if channel else ()
        try:
            with error_log.listen() as messages:
                is_pipe = self.source.size is None
                self._input = open_demuxer(self.feed, format="mpegts" if channel else None, is_pipe=is_pipe)
        except (av.FFmpegError, ValueError) as error:
            self.feed.check()
            raise self.unreadable(diagnosis.UNKNOWN_FORMAT) from error
        self.feed.check()
        self.format: str = self._input.format.name
        self.met_damage = self.format == "matroska,webm" and error_log.has_errors(messages, self.format)

    def _choose(self, wanted: int | None) -> av.VideoStream:
        """The main video has the largest picture. In a program stream it is the first, which our own demuxer takes."""
        videos = [stream for stream in self._input.streams.video if not stream.disposition.value & _ATTACHED_PICTURE]
        if not videos:
            raise self.unreadable("has audio but no video" if self._input.streams.audio else "has no video stream")
        if self.format == "mpeg" and diagnosis.program_stream_is_scrambled(bytes(self.feed.head)):
            raise FormatError(f"{self.source.label}: {diagnosis.SCRAMBLED}")

        def rank(number: int) -> tuple[int, int]:
            context = videos[number].codec_context
            area = context.width * context.height if context is not None else 0
            return min(area, 1) if self.format == "mpeg" else area, videos[number].disposition.value & _DEFAULT

        if wanted is None:
            wanted = max(range(len(videos)), key=rank)
            if len(videos) > 1:
                self.warnings.append(diagnosis.several_streams(len(videos), wanted))
        if wanted >= len(videos):
            raise OptionError(diagnosis.no_such_stream(self.source.label, wanted, len(videos)))
        return videos[wanted]

    def _describe(self, channel: Channel | None) -> None:
        video, opened = self.video, self._input
        if (context := video.codec_context) is None:
            raise self.unreadable("there is no decoder for its video codec")
        check_picture_size(self.source.label, context.width, context.height)
        self.codec = codec_of(video)
        self.tracks = [
            each for each in opened.streams if each.type != "video" or each.disposition.value & _ATTACHED_PICTURE
        ]
        self.tags: Mapping[str, str] = opened.metadata
        file_start = Fraction(opened.start_time or 0, av.time_base)
        self.chapters = [
            Chapter(each["start"] * tick - file_start, each["end"] * tick - file_start, each["metadata"])
            for each in opened.chapters()
            if (tick := ratio(each["time_base"]))
        ]
        self.extradata: bytes = context.extradata or b""
        if self.codec == "mpeg4" and self.extradata:  # Its packets are given out unpacked.
            context.extradata = self.extradata = unmarked(self.extradata)
        self.time_base = ratio(video.time_base) or Fraction(1, 90000)
        self.frame_rate = ratio(video.guessed_rate) or ratio(video.average_rate)
        self.sample_aspect = ratio(video.sample_aspect_ratio) or ratio(context.sample_aspect_ratio) or Fraction(1)
        self.seconds = Fraction(opened.duration, av.time_base) if opened.duration else None
        self.stamps = self._kind_of_stamps()
        self.stamps_are_of_decoding = self.format in _DECODE_ORDER_FORMATS
        self.start = self._first_stamps(channel)
        self.timecode = self._timecode()
        lossless = 0 if self.codec in MPEG_CODECS else context.width * context.height * _MAX_BYTES_PER_PIXEL
        self._byte_limit = MAX_PICTURE_BYTES + lossless

    def _kind_of_stamps(self) -> Stamps:
        flags = self._input.format.flags
        if flags & _NO_TIMESTAMPS or self.format == "mpegvideo":
            return Stamps.NONE
        return Stamps.BROADCAST if flags & _TIMESTAMPS_MAY_JUMP or self.format == "pva" else Stamps.FILE

    def _first_stamps(self, channel: Channel | None) -> Start:
        of_video = None if self.video.start_time is None else self.video.start_time * self.time_base
        if channel:
            return channel.start(of_video)
        of_file = Fraction(self._input.start_time or 0, av.time_base)
        is_rounded = of_video is not None and abs(of_video - of_file) * av.time_base <= 1
        return Start(of_video, of_video if is_rounded else of_file)

    def _timecode(self) -> str | None:
        for tags in (self.video.metadata, self.tags, *(data.metadata for data in self._input.streams.data)):
            if match := _TIMECODE.fullmatch(tags.get("timecode") or tags.get("TIMECODE") or ""):
                return f"{match[1]}{':' if match[2] == ':' else ';'}{match[3]}"
        return None

    def unreadable(self, cause: str) -> FormatError:
        """Returns the error for a file that gave no picture: `cause`, unless its first bytes tell a better one."""
        if not self.remuxed:
            cause = diagnosis.why_unreadable(bytes(self.feed.head), cause, is_pipe=self.source.size is None)
        return FormatError(f"{self.source.label}: {cause}")

    def read(self, streams: Sequence[av.stream.Stream]) -> Iterator["Packet | None"]:
        """Yields the packets of these streams, none empty, to the end of the file; and None where the demuxer fails."""
        if discard := getattr(av.stream, "Discard", None):  # It spares the demuxer the others, if PyAV can ask for it.
            for stream in self._input.streams:
                stream.discard = stream.discard if stream in streams else discard.all
        stalls = 0
        while streams:
            position = self.source.position
            try:
                for packet in self._input.demux(*streams):
                    if packet.size:
                        check_picture_bytes(self.source.label, packet.size, self._byte_limit)
                        yield packet
                break
            except IndexError:  # PyAV trips at the very end over streams that appeared after the start.
                break
            except av.FFmpegError as error:
                self.feed.check()
                yield None
                stalls = stalls + 1 if self.source.position == position else 0
                if stalls == _MAX_STALLS:
                    if position != self.source.size:
                        self.dead_end = f"the container cannot be read past byte {position}: {error.strerror}"
                    break
        self.feed.check()

    def seek(self, position: int, stamp: int) -> bool:
        """Makes `read` go on from about the video's packet with this place and time. Returns whether it could."""
        try:
            if self.stamps is Stamps.FILE:
                self._input.seek(stamp, stream=self.video)
            else:
                self._input.seek(position, unsupported_byte_offset=True)
        except av.FFmpegError:
            return False
        return True

    def close(self) -> None:
        self._input.close()
