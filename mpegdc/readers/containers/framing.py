"""Signs of loss in a container's own bytes, of which FFmpeg's demuxers say nothing."""

import struct
from collections.abc import Callable
from typing import TypeAlias

Reader: TypeAlias = Callable[[int, int], bytes]
"""Given a position and a count, the file's bytes there."""

_FLV_SIZE_FIELD = b"\x00\x08filesize\x00"
_FLV_TAG_TYPES = (8, 9, 18)
_FLV_TAG_OVERHEAD = 15


def quicktime_is_cut_short(read: Reader, size: int) -> bool:
    """Whether an MP4 or QuickTime file is shorter than its outermost boxes say."""
    at = 0
    while at + 8 <= size:
        header = read(at, 16)
        length = int.from_bytes(header[:4], "big")
        length = int.from_bytes(header[8:], "big") if length == 1 else length
        if length < 8:  # It runs to the end, wherever that is.
            return False
        at += length
    return at > size


def flv_is_cut_short(read: Reader, size: int) -> bool:
    stated = read(0, 4096).partition(_FLV_SIZE_FIELD)[2][:8]
    return len(stated) == 8 and struct.unpack(">d", stated)[0] > size


def flv_has_hole(read: Reader, first: int, end: int) -> bool:
    """Whether anything but tags lies between the positions of two tags."""
    while first < end:
        header = read(first, 4)
        if not header or header[0] & 0x1F not in _FLV_TAG_TYPES:
            return True
        first += int.from_bytes(header[1:], "big") + _FLV_TAG_OVERHEAD
    return False
