"""Any picture of a video that our own demuxers read, as a packet for a decoder."""

import re

import numpy as np

from mpegdc import _core, limits
from mpegdc.readers.sources.source import Source
from mpegdc.readers.timing.frame_map import Integers, PacketTable

# The first has slack for sizes that are rounded up to whole macroblocks; the exact limit is checked later.
_LIMITS = (
    limits.MAX_PICTURE_PIXELS // 250,
    limits.MAX_PICTURE_BYTES,
    limits.MAX_MACROBLOCKS_PER_BYTE,
    limits.MACROBLOCKS_OF_GRACE,
)
_PIECE_BYTES = 1 << 15
_MOST_BYTES_OF_HEADERS = 1 << 16
_SEQUENCE_HEADER, _GROUP_HEADER = b"\0\0\1\xb3", b"\0\0\1\xb8"
_PICTURE_OR_SLICE = re.compile(rb"\x00\x00\x01[\x00-\xaf]|\Z")


def new_splitter(*, is_program_stream: bool = False, keeps_entries: bool = False) -> _core.Splitter:
    return _core.Splitter(is_program_stream, _LIMITS, keeps_entries)


def table_of_pictures(extents: Integers, entries: Integers) -> tuple[Integers, PacketTable]:
    """Returns the serial number of each frame's picture, and a table with a packet for each picture."""
    starts, firsts, serials = np.unique(extents[:, 0], return_index=True, return_inverse=True)
    positions = np.interp(starts, entries[:, 0], entries[:, 1]).astype(np.int64) if len(entries) else starts
    extents, count = extents[firsts], len(starts)
    unknown, none = np.full(count, np.nan), np.zeros(count, np.bool_)
    table = PacketTable(
        positions, extents[:, 1] - starts, unknown, starts, none, none, extents=extents, entries=entries
    )
    return serials, table


class ElementaryPackets:
    """Gives pictures by their serial numbers, each with the headers that lead up to it."""

    def __init__(self, source: Source, table: PacketTable) -> None:
        assert table.extents is not None and table.entries is not None
        self._source, self._extents, self._entries = source, table.extents, table.entries
        self._offsets = np.ascontiguousarray(table.entries[:, 0])
        self._entry: int | None = None

    def read(self, serial: int) -> bytes:
        start, end = self._extents[serial].tolist()
        first = max(int(self._extents[serial - 1, 1]) if serial else 0, start - _MOST_BYTES_OF_HEADERS)
        data = self._stream(min(first, start), end)
        between = data[: max(start - first, 0)]
        # What else lies between two pictures is damage, or a picture that counts as no frame.
        at = between.rfind(_SEQUENCE_HEADER if _SEQUENCE_HEADER in between else _GROUP_HEADER)
        headers = _PICTURE_OR_SLICE.split(between[at:], maxsplit=1)[0] if at >= 0 else b""
        return headers + data[len(between) :]

    def close(self) -> None:
        self._source.close()

    def _stream(self, first: int, end: int) -> bytes:
        """Returns these bytes of the elementary stream."""
        if not len(self._entries):  # The file is one.
            self._source.seek(first)
            return self._source.peek(end - first)
        data = bytearray()
        while first < end:
            entry = max(int(self._offsets.searchsorted(first, "right")) - 1, 0)
            stop = min(end, int(self._offsets[entry + 1])) if entry + 1 < len(self._offsets) else end
            offset = int(self._offsets[entry])
            data += self._demultiplexed(entry, stop - offset)[first - offset : stop - offset]
            first = stop
        return bytes(data)

    def _demultiplexed(self, entry: int, size: int) -> bytearray:
        """Returns the elementary stream from an entry on: at least so many bytes, if the file has them."""
        if entry != self._entry:
            _, position, pid = self._entries[entry].tolist()
            self._source.seek(position)
            self._entry, self._data, self._has_ended = entry, bytearray(), False
            self._splitter = new_splitter(is_program_stream=not pid)
            self._transport = _core.TransportStream(self._splitter, pid, is_pinned=True) if pid else None
        while len(self._data) < size and not self._has_ended:
            piece = self._source.read(_PIECE_BYTES)
            (self._transport or self._splitter).feed(piece)
            if not piece:
                self._splitter.end()
                self._has_ended = True
            self._data += self._splitter.take_stream()
        return self._data
