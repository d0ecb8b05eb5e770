"""Reaching a packet without reading all that lie before it.

Where a demuxer lands after a seek is never trusted. Counting resumes at a landmark, a packet that the survey saw at the
same place in the file with the same size. If that fails, the file is read from its start.
"""

from collections.abc import Callable, Iterator

from mpegdc.footage.index import Survey
from mpegdc.readers.container import Container, Packet

# Reading on is quicker than a seek over so few packets.
_NEAR = 100
# The first packets after a seek may be parts of pictures.
_LANDMARKS_TO_SETTLE = 3


class PacketFinder:
    """Gives packets by their serial numbers, in ascending order. `reopen` gives the container anew, at its start."""

    def __init__(self, container: Container, survey: Survey, reopen: Callable[[], Container]) -> None:
        self._container, self._survey, self._reopen = container, survey, reopen
        self._packets: Iterator[tuple[int, Packet]] = enumerate(container.packets())
        self._reached = 0
        self._has_sought = self._seeking_fails = False

    def skip_to(self, serial: int) -> None:
        """Seeks, if that is worth it. A seek empties the container's decoder."""
        landmark = int(self._survey.landmarks.searchsorted(serial, "right")) - 1
        if self._seeking_fails or landmark < _LANDMARKS_TO_SETTLE:
            return
        entry = int(self._survey.landmarks[landmark - _LANDMARKS_TO_SETTLE])
        if entry > self._reached + _NEAR:
            packets = self._container.packets_from(self._survey.positions[entry], self._survey.seek_stamps[entry])
            self._packets = self._recognised(packets, int(self._survey.landmarks[landmark]))
            self._has_sought = True

    def packet(self, serial: int) -> "Packet | None":
        """None if the file ends before it."""
        self._reached = serial
        found = next((packet for number, packet in self._packets if number == serial), None)
        if found is None and self._has_sought and not self._seeking_fails:
            self._seeking_fails = True
            self._packets = enumerate(self._reopen().packets())
            return self.packet(serial)
        return found

    def _recognised(self, packets: Iterator[Packet], landmark: int) -> Iterator[tuple[int, Packet]]:
        """The packets from the landmark on, for as long as they are those of the survey."""
        positions, sizes = self._survey.positions, self._survey.sizes
        serial = landmark
        for packet in packets:
            position = -1 if packet.pos is None else packet.pos
            if serial == landmark and position < positions[landmark]:
                continue
            if serial == len(sizes) or (position, packet.size) != (positions[serial], sizes[serial]):
                return
            yield serial, packet
            serial += 1
