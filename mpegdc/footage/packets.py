"""A mapped video's packets by their serial numbers, from the demuxer that the map was made with."""

import re
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field

import av
import numpy as np

from mpegdc.readers.containers.programme import Packet, Programme
from mpegdc.readers.containers.seeking import DemuxedPackets
from mpegdc.readers.engine import MPEG_CODECS
from mpegdc.readers.native.elementary import ElementaryPackets
from mpegdc.readers.sources.source import Source
from mpegdc.readers.timing.frame_map import FrameMap

# With its extensions, up to the group or picture that follows.
_SEQUENCE_HEADER = re.compile(rb"\x00\x00\x01\xb3.*?(?=\x00\x00\x01[\x00\xb8]|\Z)", re.DOTALL)
_BYTES_BEFORE_A_PICTURE = 4096
_SIZE_FIELD = slice(4, 7)


@dataclass(frozen=True, eq=False)
class CodedVideo:
    """The files of a video, which of their video streams it is, and its frame map."""

    paths: tuple[str, ...]
    video_stream: int | None
    map: FrameMap
    sequence_headers: dict[int, bytes] = field(default_factory=dict)  # Those found so far, by their key packets.

    @contextmanager
    def open(self, *, tracks: bool = False) -> Iterator[Programme]:
        with (
            closing(Source(self.paths)) as source,
            closing(Programme(source, self.video_stream, tracks=tracks)) as programme,
        ):
            yield programme

    def packets(self) -> "Packets":
        return Packets(self)


class Packets:
    """Reads packets in any order, quickest in ascending."""

    def __init__(self, video: CodedVideo) -> None:
        self._table, self._headers = video.map.table, video.sequence_headers
        self._is_mpeg = video.map.info.codec in MPEG_CODECS
        self._reader: ElementaryPackets | DemuxedPackets
        if self._table.extents is None:
            self._reader = DemuxedPackets(video.open, self._table)
        else:
            self._reader = ElementaryPackets(Source(video.paths), self._table)
        self.close = self._reader.close

    def read(self, serial: int, *, as_entry: bool = False) -> "Packet | None":
        """Returns this packet, or None if the file lacks it. `as_entry` adds the headers that a decoder needs first."""
        found = self._reader.read(serial)
        if as_entry and self._is_mpeg and found and not _sequence_header(found):
            found = self._header_before(serial) + bytes(found)
        return (av.Packet(found) if found else None) if isinstance(found, bytes) else found

    def picture_size(self, packet: Packet) -> bytes:
        """Returns the size that an MPEG-1/2 packet states, as it is coded; nothing if it states none."""
        return _sequence_header(packet)[_SIZE_FIELD] if self._is_mpeg else b""

    def _header_before(self, serial: int) -> bytes:
        """Returns the latest sequence header before a packet. If there is none, the container holds it apart."""
        passed, header = [], b""
        for key in np.flatnonzero(self._table.is_key[:serial])[::-1].tolist():
            is_known = key in self._headers
            passed.append(key)
            header = self._headers[key] if is_known else _sequence_header(self._reader.read(key) or b"")
            if header or is_known:
                break
        self._headers.update(dict.fromkeys(passed, header))
        return header


def _sequence_header(packet: "Packet | bytes") -> bytes:
    match = _SEQUENCE_HEADER.search(bytes(memoryview(packet)[:_BYTES_BEFORE_A_PICTURE]))
    return match[0] if match else b""
