"""Finds where a transport stream's video goes on under another PID, which FFmpeg takes for another stream."""

from collections import deque
from collections.abc import Generator, Iterable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, TypeAlias

from mpegdc.readers.framing import Reader
from mpegdc.readers.source import Source

if TYPE_CHECKING:
    import av

PacketOrBreak: TypeAlias = "av.Packet[Any] | None"

_PACKET_BYTES = 188
_BLOCK_BYTES = 1 << 20
_RECENT_PACKETS = 8
_LEAP_FRAMES, _LEAP_FRAMES_IN_A_PIPE = 1.75, 12
_VIDEO_START = b"\0\0\1\xe0"


class Continuation(NamedTuple):
    """A demuxer's packets, with None for a break; the PID of its video; and where in the file it starts."""

    packets: Iterator[PacketOrBreak]
    pid: int
    origin: int


class Opener(Protocol):
    def __call__(self, position: int, pid: int, *, after: int) -> Continuation | None: ...


def video_starts(data: bytes) -> Iterator[tuple[int, int]]:
    """The offset and PID of each transport packet in which a packet of video begins."""
    found = -1
    while (found := data.find(_VIDEO_START, found + 1)) >= 0:
        at = found
        while (at := data.rfind(b"\x47", max(found - _PACKET_BYTES, 0), at)) >= 0:
            has_adaptation_field = data[at + 3] & 0x20
            header_bytes = 4 + (1 + data[at + 4] if has_adaptation_field else 0)
            starts_unit_without_error = data[at + 1] & 0xC0 == 0x40
            if starts_unit_without_error and at + header_bytes == found:
                yield at, (data[at + 1] & 0x1F) << 8 | data[at + 2]
                break


def _starts_between(read: Reader, first: int, end: int) -> Iterator[tuple[int, int]]:
    for block in range(first, end, _BLOCK_BYTES):
        data = read(block, min(_BLOCK_BYTES + _PACKET_BYTES, end - block))
        yield from ((block + at, pid) for at, pid in video_starts(data))


class Follower:
    """Where the video stops or its clock leaps, looks at the bytes that the demuxer passed over.

    Args:
        video: The index of the video stream.
        frame: How many ticks a frame lasts.
    """

    def __init__(self, source: Source, read: Reader, move_to: Opener, video: int, frame: int) -> None:
        self._source, self._read, self._move_to, self._video = source, read, move_to, video
        self._leap = frame * (_LEAP_FRAMES if source.size else _LEAP_FRAMES_IN_A_PIPE)
        self._positions: deque[int] = deque(maxlen=_RECENT_PACKETS)

    def packets(self, first: Continuation) -> Iterator[PacketOrBreak]:
        current: Continuation | None = first
        while current:
            current = yield from self._until_it_moves(current)

    def _until_it_moves(self, current: Continuation) -> Generator[PacketOrBreak, None, Continuation | None]:
        positions = self._positions
        positions.clear()
        last_stamp = None
        for packet in current.packets:
            if packet is not None and packet.stream_index == self._video:
                stamp = packet.dts
                if packet.pos is not None:
                    position = current.origin + packet.pos
                    if positions and stamp and last_stamp and not 0 <= stamp - last_stamp < self._leap:
                        starts = list(_starts_between(self._read, positions[-1], position))
                        if later := self._successor(current.pid, starts):
                            return later
                        if sum(pid == current.pid for _, pid in starts) > 1 and stamp > last_stamp:
                            yield None  # A packet in which the demuxer found no picture.
                    positions.append(position)
                last_stamp = stamp
            yield packet
        if not positions:
            return None
        end = self._source.size or self._source.position
        return self._successor(current.pid, _starts_between(self._read, positions[-1], end))

    def _successor(self, pid: int, starts: Iterable[tuple[int, int]]) -> Continuation | None:
        """Video that also ran beside our last packets is another video, and no successor."""
        beside: set[int] | None = None
        for position, other in starts:
            if other == pid:
                continue
            if beside is None:
                beside = {each for _, each in _starts_between(self._read, self._positions[0], self._positions[-1])}
            if other not in beside:
                return self._move_to(position, other, after=self._positions[-1])
        return None
