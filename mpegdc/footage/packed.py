"""DivX's and Xvid's packed B frames, which share a packet with the picture before them and leave a stub in their own.

Such packets cannot be cut apart, nor given a time each. Unpacked, there are as many of them, with one picture in each.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from copy import copy
from itertools import chain, islice

import av
import numpy as np

from mpegdc.footage.frames import Footage, check_length
from mpegdc.footage.index import FrameIndex
from mpegdc.readers.container import Container, Packet

_PACKED_MARK = re.compile(rb"(DivX\d+(?:b|Build)\d+)p")
_PICTURE = b"\0\0\1\xb6"


def is_packed(footage: Footage) -> bool:
    if footage.codec != "mpeg4":
        return False
    with footage.open() as source:
        return _PACKED_MARK.search(source.extradata + bytes(next(source.packets()))) is not None


def unmarked(extradata: bytes) -> bytes:
    return _PACKED_MARK.sub(lambda mark: mark[1] + b"\0", extradata)


def unpacked(source: Container) -> Iterator[Packet]:
    unpacker = av.BitStreamFilterContext("mpeg4_unpack_bframes", source.stream)
    for packed in source.packets():
        for packet in unpacker.filter(packed):
            picture = bytes(packet).partition(_PICTURE)[2]
            packet.is_keyframe = bool(picture) and picture[0] >> 6 == 0  # The first two bits are its type.
            yield packet


def unpacked_index(footage: Footage) -> FrameIndex:
    """Which unpacked packet holds which frame, found by decoding them."""
    survey = copy(footage.index.survey)
    survey.kinds = np.full_like(survey.kinds, ord("P"))
    order: list[int] = []
    with footage.open() as source:
        decoder = source.stream.codec_context
        decoder.extradata = unmarked(source.extradata) or None
        for serial, packet in enumerate(chain(islice(unpacked(source), len(survey.kinds)), [None])):
            if packet is not None:
                packet.pts, packet.dts = serial, None
                survey.kinds[serial] = ord("I" if packet.is_keyframe else "P")
            with suppress(av.FFmpegError):
                order += [frame.pts for frame in decoder.decode(packet) if frame.pts is not None]
    for stretch in footage.analysis.lost:
        order[stretch.start : stretch.start] = [-1] * len(stretch)
    check_length(footage.path, len(order), footage.analysis)
    return FrameIndex(survey, np.array(order, np.int64))
