"""The ways in which MPEG-1/2 video gets from its container to the native engine's splitter."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable
from fractions import Fraction
from typing import TYPE_CHECKING

from mpegdc import _core, limits
from mpegdc.errors import FormatError
from mpegdc.readers.diagnosis import is_scrambled, several_streams
from mpegdc.readers.engine import LossFinder
from mpegdc.readers.orientation import UPRIGHT, Orientation
from mpegdc.readers.source import Source
from mpegdc.readers.timestamps import NO_STAMP, Stamps, Start

if TYPE_CHECKING:
    from mpegdc.readers.container import Container

TICK = Fraction(1, _core.TICKS_PER_SECOND)

_PIECE_BYTES = 1 << 17
_HEAD_BYTES, _HEAD_BYTES_OF_A_PIPE = 1 << 18, 1 << 14
_LARGEST_STAMP = 1 << 60
# The first has slack for sizes that are rounded up to whole macroblocks; the exact limit is checked later.
_LIMITS = (
    limits.MAX_PICTURE_PIXELS // 250,
    limits.MAX_PICTURE_BYTES,
    limits.MAX_MACROBLOCKS_PER_BYTE,
    limits.MACROBLOCKS_OF_GRACE,
)
_START_CODE, _PACK, _SEQUENCE_HEADER, _MPEG4_SEQUENCE = b"\0\0\1", b"\0\0\1\xba", b"\0\0\1\xb3", b"\0\0\1\xb0"
_VIDEO_PACKET = re.compile(rb"\x00\x00\x01([\xe0-\xef])")
# A packet of sound with a timestamp, as MPEG-2 or MPEG-1 writes one.
_SOUND_PACKET = re.compile(
    rb"\x00\x00\x01([\xbd\xc0-\xdf])..(?:[\x80-\xbf][\x80-\xff].|\xff{0,16}(?:[\x40-\x7f].)?)([\x21-\x3f]....)",
    re.DOTALL,
)
# IMX in QuickTime keeps MXF's wrapper around each picture: a key of 16 bytes, and a length.
_KLV_KEY, _KLV_KEY_BYTES = b"\x06\x0e\x2b\x34", 16


def new_splitter(*, is_program_stream: bool = False) -> _core.Splitter:
    return _core.Splitter(is_program_stream, _LIMITS)


class Demuxer(ABC):
    """Feeds `splitter` with the video of one container.

    A recording may have an I picture before its first sequence header. As in FFmpeg, that header then serves it too.

    Attributes:
        format: FFmpeg's name for the container.
        resolution: Seconds to which the container rounds its timestamps, if that matters.
        frame_rate: What the container states, if anything.
        timecode: Likewise, of the first frame.
        warnings: It may grow until the stream ends.
    """

    format: str
    stamps: Stamps
    resolution: Fraction | None = None
    frame_rate: Fraction | None = None
    timecode: str | None = None
    audit: LossFinder | None = None

    def __init__(self, source: Source, *, is_program_stream: bool = False) -> None:
        self.source = source
        self.splitter = new_splitter(is_program_stream=is_program_stream)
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

    def close(self) -> None:  # noqa: B027  Most have nothing to close.
        pass

    def _next_bytes(self) -> bytes:
        return self.source.read(_PIECE_BYTES)


class PlainDemuxer(Demuxer):
    """For an elementary stream, and for a program stream, which the splitter takes apart itself."""

    def __init__(self, source: Source, head_of_program_stream: bytes = b"") -> None:
        super().__init__(source, is_program_stream=bool(head_of_program_stream))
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


def plain_demuxer(source: Source) -> PlainDemuxer | None:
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
    return PlainDemuxer(source, head) if is_mpeg and has_one_video and not is_scrambled(head) else None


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


class PyAVDemuxer(Demuxer):
    """For any container that FFmpeg knows."""

    def __init__(self, source: Source, container: "Container") -> None:
        super().__init__(source)
        self._container = container
        self.format, self.stamps, self.resolution = container.format, container.stamps, container.time_base
        self.frame_rate, self.timecode = container.frame_rate, container.timecode
        self.audit, self.warnings = container.audit, container.warnings
        if container.extradata.startswith(_SEQUENCE_HEADER):
            self.splitter.prime(container.extradata)
        self._packets = container.packets()
        self._holds_whole_pictures = container.stamps is Stamps.FILE
        self._scale = (container.time_base / TICK).as_integer_ratio()

    def feed(self) -> bool:
        packet = next(self._packets, None)
        if packet is None:
            return False
        data = memoryview(packet)
        follows_loss = packet.is_corrupt or self._container.follows_break
        if self._holds_whole_pictures:
            data = _unwrapped(data)
            follows_loss |= _START_CODE not in bytes(data[:8])
        shown_at = _core.HIDDEN if packet.is_discard else self._ticks(packet.pts)
        self.splitter.feed(data, shown_at, self._ticks(packet.dts), follows_loss)
        return True

    def _ticks(self, stamp: int | None) -> int:
        if stamp is None:
            return NO_STAMP
        numerator, denominator = self._scale
        ticks = stamp * numerator // denominator
        return ticks if abs(ticks) <= _LARGEST_STAMP else NO_STAMP

    def start(self) -> Start:
        return self._container.start

    def unreadable(self, cause: str) -> FormatError:
        return self._container.unreadable(cause)

    def orientation(self) -> Orientation:
        return self._container.orientation()

    def close(self) -> None:
        self._container.close()


def _unwrapped(packet: memoryview) -> memoryview:
    if packet[:4] != _KLV_KEY or len(packet) <= 2 * _KLV_KEY_BYTES:
        return packet
    length = packet[_KLV_KEY_BYTES]
    more_length_bytes = length & 7 if length & 0x80 else 0
    return packet[_KLV_KEY_BYTES + 1 + more_length_bytes :]
