"""Finds where a transport stream's video goes on under another PID, which FFmpeg takes for another stream."""

from collections.abc import Callable, Iterator

_PACKET_BYTES = 188
_BLOCK_BYTES = 1 << 20
_VIDEO_START = b"\0\0\1\xe0"

Reader = Callable[[int, int], bytes]
"""Given a position and a count, the file's bytes there."""


def video_starts(data: bytes) -> Iterator[tuple[int, int]]:
    """The offset and PID of each transport packet in which a packet of video begins."""
    found = -1
    while (found := data.find(_VIDEO_START, found + 1)) >= 0:
        at = found
        while (at := data.rfind(b"\x47", max(found - _PACKET_BYTES, 0), at)) >= 0:
            header_bytes = 4 + (1 + data[at + 4] if data[at + 3] & 0x20 else 0)
            if data[at + 1] & 0xC0 == 0x40 and at + header_bytes == found:
                yield at, (data[at + 1] & 0x1F) << 8 | data[at + 2]
                break


def _starts_between(read: Reader, first: int, end: int) -> Iterator[tuple[int, int]]:
    for block in range(first, end, _BLOCK_BYTES):
        data = read(block, min(_BLOCK_BYTES + _PACKET_BYTES, end - block))
        yield from ((block + at, pid) for at, pid in video_starts(data))


def successor(read: Reader, pid: int, recent: int, last: int, end: int) -> tuple[int, int] | None:
    """Where video starts on another PID between our `last` packet and `end`, and that PID.

    One that also ran beside ours, from the position `recent` to `last`, is another video.
    """
    beside: set[int] | None = None
    for position, other in _starts_between(read, last, end):
        if other != pid:
            beside = {each for _, each in _starts_between(read, recent, last)} if beside is None else beside
            if other not in beside:
                return position, other
    return None
