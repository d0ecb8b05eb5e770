"""Any packet of a video that FFmpeg demultiplexes, without reading all that lie before it.

Where a demuxer lands after a seek is never trusted. Counting resumes at a landmark, a packet that the table has at the
same place in the file with the same size. If that fails, the file is read from its start.
"""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack

import numpy as np

from mpegdc.readers.containers.container import video_packets
from mpegdc.readers.containers.programme import Packet, Programme
from mpegdc.readers.timing.frame_map import PacketTable

# Reading on is quicker than a seek over so few packets.
_NEAR = 100
# The first packets after a seek may be parts of pictures.
_LANDMARKS_TO_SETTLE = 3


class DemuxedPackets:
    """Gives packets by their serial numbers. `open_programme` opens the video at its start, each time anew."""

    def __init__(self, open_programme: Callable[[], AbstractContextManager[Programme]], table: PacketTable) -> None:
        self._open_programme, self._table = open_programme, table
        self._landmarks = np.flatnonzero(np.diff(np.maximum.accumulate(table.positions), prepend=-1) > 0)
        self._opened = ExitStack()
        self._packets: Iterator[tuple[int, Packet]] = iter(())
        self._next = 0
        self._has_sought = self._seeking_fails = False
        self._rewind()

    def read(self, serial: int) -> "Packet | None":
        """Returns this packet, or None if the file ends before it."""
        if serial != self._next:
            self._get_near(serial)
        found = next((packet for number, packet in self._packets if number == serial), None)
        if found is None and self._has_sought:
            self._seeking_fails = True
            self._rewind()
            return self.read(serial)
        self._next = serial + 1
        return found

    def close(self) -> None:
        self._opened.close()

    def _get_near(self, serial: int) -> None:
        landmark = int(self._landmarks.searchsorted(serial, "right")) - 1
        if serial < self._next:
            self._seeking_fails = False  # Reading from the start is all that another failure would cost.
        if landmark >= _LANDMARKS_TO_SETTLE and not self._seeking_fails:
            entry = int(self._landmarks[landmark - _LANDMARKS_TO_SETTLE])
            if serial < self._next or entry > self._next + _NEAR:
                has_moved = self._programme.seek(int(self._table.positions[entry]), int(self._table.seek_stamps[entry]))
                self._has_sought = True
                self._packets = self._recognised(int(self._landmarks[landmark])) if has_moved else iter(())
        elif serial < self._next:
            self._rewind()

    def _rewind(self) -> None:
        self._opened.close()
        self._programme = self._opened.enter_context(self._open_programme())
        if self._programme.remuxed:
            self._programme.remuxed.moves |= self._table.moves
        self._packets = enumerate(self._from_here())
        self._next, self._has_sought = 0, False

    def _from_here(self) -> Iterator[Packet]:
        return (packet for packet in video_packets(self._programme) if packet is not None)

    def _recognised(self, landmark: int) -> Iterator[tuple[int, Packet]]:
        """Yields the packets from the landmark on, for as long as they are those of the table."""
        positions, sizes = self._table.positions, self._table.sizes
        serial = landmark
        for packet in self._from_here():
            position = -1 if packet.pos is None else packet.pos
            if serial == landmark and position < positions[landmark]:
                continue
            if serial == len(sizes) or (position, packet.size) != (positions[serial], sizes[serial]):
                return
            yield serial, packet
            serial += 1
