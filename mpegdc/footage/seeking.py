"""Reaching a packet without reading all that lie before it.

Where a demuxer lands after a seek is never trusted. Counting resumes at a landmark, a packet that the survey saw at the
same place in the file with the same size. If that fails, the file is read from its start.
"""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack

from mpegdc.footage.index import Survey
from mpegdc.readers.container import Container, Packet
from mpegdc.readers.error_log import stop_decoder

# Reading on is quicker than a seek over so few packets.
_NEAR = 100
# The first packets after a seek may be parts of pictures.
_LANDMARKS_TO_SETTLE = 3


class PacketFinder:
    """Gives packets by their serial numbers. `open_container` gives the container at its start, each time anew.

    Attributes:
        decoder: The container's, which a seek empties.
    """

    def __init__(self, open_container: Callable[[], AbstractContextManager[Container]], survey: Survey) -> None:
        self._open_container, self._survey = open_container, survey
        self._opened, self._reopened = ExitStack(), ExitStack()
        self._container = self._opened.enter_context(open_container())
        self.decoder = self._container.stream.codec_context
        self._packets: Iterator[tuple[int, Packet]] = enumerate(self._container.packets())
        self._next = 0
        self._has_sought = self._seeking_fails = False

    def skip_to(self, serial: int) -> None:
        """Gets near a packet that may lie anywhere."""
        landmarks = self._survey.landmarks
        landmark = int(landmarks.searchsorted(serial, "right")) - 1
        if serial < self._next:
            self._seeking_fails = False  # Reading from the start is all that another failure would cost.
        if landmark >= _LANDMARKS_TO_SETTLE and not self._seeking_fails:
            entry = int(landmarks[landmark - _LANDMARKS_TO_SETTLE])
            if serial < self._next or entry > self._next + _NEAR:
                packets = self._container.packets_from(self._survey.positions[entry], self._survey.seek_stamps[entry])
                self._next, self._has_sought = int(landmarks[landmark]), True
                self._packets = self._recognised(packets, self._next)
        elif serial < self._next:
            self._rewind()

    def packet(self, serial: int) -> "Packet | None":
        """One that lies ahead; None if the file ends before it."""
        found = next((packet for number, packet in self._packets if number == serial), None)
        if found is None and self._has_sought:
            self._seeking_fails = True
            self._rewind()
            return self.packet(serial)
        self._next = serial + 1
        return found

    def close(self) -> None:
        stop_decoder(self.decoder)
        self._reopened.close()
        self._opened.close()

    def _rewind(self) -> None:
        self._reopened.close()
        self._packets = enumerate(self._reopened.enter_context(self._open_container()).packets())
        self._next, self._has_sought = 0, False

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
