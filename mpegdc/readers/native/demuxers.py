"""The ways in which MPEG-1/2 video gets from its container to the native engine's splitter."""

import re
from abc import ABC, abstractmethod
from array import array
from collections.abc import Collection, Iterable
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from mpegdc import _core, limits
from mpegdc.errors import FormatError
from mpegdc.readers.containers.diagnosis import long_hole, program_stream_is_scrambled, several_streams
from mpegdc.readers.containers.transport import Channel, NewClocks, left_out_of
from mpegdc.readers.engine import LossFinder
from mpegdc.readers.native.elementary import new_splitter, table_of_pictures
from mpegdc.readers.orientation import UPRIGHT, Orientation
from mpegdc.readers.sources.source import Source
from mpegdc.readers.timing.clock import NO_STAMP, TICK, Stamps, Start
from mpegdc.readers.timing.frame_map import Integers, PacketTable
from mpegdc.results.video_info import VideoInfo

if TYPE_CHECKING:
    from mpegdc.readers.containers.container import Container

_PIECE_BYTES = 1 << 17
_HEAD_BYTES, _HEAD_BYTES_OF_A_PIPE = 1 << 18, 1 << 14
_LARGEST_STAMP = 1 << 60
_START_CODE, _PACK, _SEQUENCE_HEADER, _MPEG4_SEQUENCE = b"\0\0\1", b"\0\0\1\xba", b"\0\0\1\xb3", b"\0\0\1\xb0"
_VIDEO_PACKET = re.compile(rb"\x00\x00\x01([\xe0-\xef])")
# A packet of sound with a timestamp, as MPEG-2 or MPEG-1 writes one.
_SOUND_PACKET = re.compile(
    rb"\x00\x00\x01([\xbd\xc0-\xdf])..(?:[\x80-\xbf][\x80-\xff].|\xff{0,16}(?:[\x40-\x7f].)?)([\x21-\x3f]....)",
    re.DOTALL,
)
# IMX in QuickTime keeps MXF's wrapper around each picture: a key of 16 bytes, and a length.
_KLV_KEY, _KLV_KEY_BYTES = b"\x06\x0e\x2b\x34", 16


class Demuxer(ABC):
    """Feeds `splitter` with the video of one container.

    A recording may have an I picture before its first sequence header. As in FFmpeg, that header then serves it too.

    Attributes:
        format: FFmpeg's name for the container.
        resolution: Seconds to which the container rounds its timestamps, if that matters.
        frame_rate: What the container states, if anything.
        timecode: Likewise, of the first frame.
        new_clocks: As in `Clock`.
        warnings: It may grow until the stream ends.
    """

    format: str
    stamps: Stamps
    resolution: Fraction | None = None
    frame_rate: Fraction | None = None
    timecode: str | None = None
    audit: LossFinder | None = None
    new_clocks: Collection[Fraction] = ()

    def __init__(self, source: Source, *, is_program_stream: bool = False, keeps_entries: bool = False) -> None:
        self.source = source
        self.splitter = new_splitter(is_program_stream=is_program_stream, keeps_entries=keeps_entries)
        self.warnings: list[str] = []

    @abstractmethod
    def feed(self) -> bool:
        """Gives the splitter the next piece, and returns False instead at the end."""

    @abstractmethod
    def start(self) -> Start:
        """It is known once the splitter has given a picture."""

    def end(self) -> None:
        """Makes the splitter give its last picture."""
        self.splitter.end()

    def unreadable(self, cause: str) -> FormatError:
        return FormatError(f"{self.source.label}: {cause}")

    def orientation(self) -> Orientation:
        return UPRIGHT

    def locate(self, extents: Integers) -> tuple[Integers, PacketTable]:
        """Returns the packet of each of these extents of the elementary stream, and the table of packets."""
        return table_of_pictures(extents, np.frombuffer(self.splitter.entries, np.int64).reshape(-1, 3))

    def close(self) -> None:  # noqa: B027  Most have nothing to close.
        pass

    def _next_bytes(self) -> bytes:
        return self.source.read(_PIECE_BYTES)


class PlainDemuxer(Demuxer):
    """For an elementary stream, and for a program stream, which the splitter takes apart itself."""

    def __init__(self, source: Source, head_of_program_stream: bytes = b"", *, keeps_entries: bool = False) -> None:
        super().__init__(source, is_program_stream=bool(head_of_program_stream), keeps_entries=keeps_entries)
        self.format, self.stamps = ("mpeg", Stamps.BROADCAST) if head_of_program_stream else ("mpegvideo", Stamps.NONE)
        self._sound_starts = list(_sound_starts(head_of_program_stream[:_PIECE_BYTES]))
        if head_of_program_stream:
            trial = new_splitter(is_program_stream=True)
            trial.feed(head_of_program_stream)
            self.splitter.prime_from(trial)

    def feed(self) -> bool:
        if piece := self._next_bytes():
            self.splitter.feed(piece)
        return bool(piece)

    def end(self) -> None:
        super().end()
        if self.splitter.video_streams > 1:
            self.warnings.append(several_streams(self.splitter.video_streams, 0))

    def start(self) -> Start:
        first_stamp = self.splitter.first_timestamp
        return Start.among(None if first_stamp is None else first_stamp * TICK, self._sound_starts)


def plain_demuxer(source: Source, *, keeps_entries: bool) -> PlainDemuxer | None:
    """None for any file but an elementary stream, or a program stream with one clear MPEG-1/2 video."""
    first_code = source.peek(64).lstrip(b"\0")[:2]
    if first_code == _SEQUENCE_HEADER[2:]:
        return PlainDemuxer(source)
    if first_code != _PACK[2:]:
        return None
    head = source.peek(_HEAD_BYTES if source.size else _HEAD_BYTES_OF_A_PIPE)
    before_header, header, _ = head.partition(_SEQUENCE_HEADER)
    # MPEG-4 video has the same start code, for a group of pictures.
    is_mpeg = header and _MPEG4_SEQUENCE not in before_header
    has_one_video = len(set(_VIDEO_PACKET.findall(head))) == 1
    is_fit = is_mpeg and has_one_video and not program_stream_is_scrambled(head)
    return PlainDemuxer(source, head, keeps_entries=keeps_entries) if is_fit else None


def _sound_starts(program_stream: bytes) -> Iterable[Fraction]:
    """The first timestamp of each sound track, in seconds."""
    starts: dict[bytes, Fraction] = {}
    for stream, field in _SOUND_PACKET.findall(program_stream):
        has_marker_bits = field[0] & field[2] & field[4] & 1
        if has_marker_bits and stream not in starts:
            bits = int.from_bytes(field, "big")
            high, middle, low = bits >> 33 & 7, bits >> 17 & 0x7FFF, bits >> 1 & 0x7FFF
            starts[stream] = Fraction(high << 30 | middle << 15 | low, 90000)
    return starts.values()


class TransportDemuxer(Demuxer):
    """For a channel of a transport stream whose video is MPEG-1/2."""

    format, stamps = "mpegts", Stamps.BROADCAST

    def __init__(self, source: Source, channel: Channel, *, keeps_entries: bool) -> None:
        super().__init__(source, keeps_entries=keeps_entries)
        video, trial = channel.video, new_splitter()
        _core.TransportStream(trial, video.pid).feed(channel.head)
        self.splitter.prime_from(trial)
        self._stream = _core.TransportStream(self.splitter, video.pid)
        self._start = channel.start(None if video.first_timestamp is None else video.first_timestamp * TICK)
        self.audit = _TransportAudit(self._stream, self._start)
        self.new_clocks = self._new_clocks = NewClocks()
        self.warnings += channel.warnings

    def feed(self) -> bool:
        self._stream.feed(piece := self._next_bytes())
        self._new_clocks.take_from(self._stream)
        return bool(piece)

    def start(self) -> Start:
        return self._start


class _TransportAudit:
    """Tells what the demultiplexer left out, as far as no damaged frame shows that."""

    def __init__(self, stream: _core.TransportStream, start: Start) -> None:
        self._stream, self._start = stream, start

    def last_length(self) -> None:
        return None

    def losses_so_far(self, info: VideoInfo) -> list[str]:
        holes = [(self._start.since(first * TICK), (end - first) * TICK) for first, end in self._stream.holes]
        return [
            long_hole(start, start + seconds)
            for start, seconds in holes
            if limits.MAX_LOST_RUN / info.frame_rate < seconds <= Stamps.BROADCAST.longest_pause
        ]

    def losses(self, info: VideoInfo, frames: int, first_time: Fraction | None, end_time: Fraction | None) -> list[str]:
        return [*self.losses_so_far(info), *left_out_of(self._stream, info.codec)]


class PyAVDemuxer(Demuxer):
    """For any container that FFmpeg knows. With `keeps_entries`, that must log its packets."""

    def __init__(self, container: "Container", *, keeps_entries: bool) -> None:
        programme = container.programme
        super().__init__(programme.source)
        self._container = container
        self.format, self.stamps, self.resolution = programme.format, programme.stamps, programme.time_base
        self.frame_rate, self.timecode = programme.frame_rate, programme.timecode
        self.audit, self.warnings, self.new_clocks = container.audit, programme.warnings, container.new_clocks
        primer = programme.extradata if programme.extradata.startswith(_SEQUENCE_HEADER) else b""
        self.splitter.prime(primer)
        # Where each packet starts in the elementary stream, and last where the next will.
        self._offsets = array("q", [len(primer)]) if keeps_entries else None
        self._packets = container.packets()
        self._holds_whole_pictures = programme.stamps is Stamps.FILE
        self._scale = (programme.time_base / TICK).as_integer_ratio()

    def feed(self) -> bool:
        if (audited := next(self._packets, None)) is None:
            return False
        packet, follows_loss = audited
        data = memoryview(packet)
        follows_loss |= packet.is_corrupt
        if self._holds_whole_pictures:
            data = _unwrapped(data)
            follows_loss |= _START_CODE not in bytes(data[:8])
        shown_at = _core.HIDDEN if packet.is_discard else self._ticks(packet.pts)
        self.splitter.feed(data, shown_at, self._ticks(packet.dts), follows_loss)
        if self._offsets:
            self._offsets.append(self._offsets[-1] + len(data))
        return True

    def _ticks(self, stamp: int | None) -> int:
        if stamp is None:
            return NO_STAMP
        numerator, denominator = self._scale
        ticks = stamp * numerator // denominator
        return ticks if abs(ticks) <= _LARGEST_STAMP else NO_STAMP

    def start(self) -> Start:
        return self._container.programme.start

    def unreadable(self, cause: str) -> FormatError:
        return self._container.programme.unreadable(cause)

    def orientation(self) -> Orientation:
        return self._container.orientation()

    def locate(self, extents: Integers) -> tuple[Integers, PacketTable]:
        return np.searchsorted(np.array(self._offsets), extents[:, 0], "right") - 1, self._container.table()

    def close(self) -> None:
        self._container.programme.close()


def _unwrapped(packet: memoryview) -> memoryview:
    if packet[:4] != _KLV_KEY or len(packet) <= 2 * _KLV_KEY_BYTES:
        return packet
    length = packet[_KLV_KEY_BYTES]
    more_length_bytes = length & 7 if length & 0x80 else 0
    return packet[_KLV_KEY_BYTES + 1 + more_length_bytes :]
