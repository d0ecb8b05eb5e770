"""DivX's and Xvid's packed B frames, which share a packet with the picture before them and leave a stub in their own.

Such packets cannot be cut apart, nor given a time each. Unpacked, there are as many of them, with one picture in each.
"""

import re
from collections.abc import Iterator
from typing import Any

import av

_PACKED_MARK = re.compile(rb"(DivX\d+(?:b|Build)\d+)p")
_PICTURE = b"\0\0\1\xb6"


def unmarked(extradata: bytes) -> bytes:
    return _PACKED_MARK.sub(lambda mark: mark[1] + b"\0", extradata)


def unpacked(stream: av.VideoStream, packets: Iterator["av.Packet[Any] | None"]) -> Iterator["av.Packet[Any] | None"]:
    """Yields MPEG-4's packets with one picture in each. Those that had only one stay as they are."""
    unpacker = av.BitStreamFilterContext("mpeg4_unpack_bframes", stream)
    for packed in packets:
        if packed is None:
            yield None
            continue
        size = packed.size
        for packet in unpacker.filter(packed):
            if packet.size != size and (picture := bytes(packet).partition(_PICTURE)[2]):
                packet.is_keyframe = picture[0] >> 6 == 0  # The first two bits are its type.
            yield packet
