"""One programme of a transport stream as a file of its own, for FFmpeg. csrc/transport/remuxer.h says how."""

from collections import deque

import numpy as np

from mpegdc import _core
from mpegdc.readers.containers.transport import Channel, NewClocks, listed_video
from mpegdc.readers.sources.source import Source

_PACKET_BYTES = 188
_PIECE_BYTES = 1 << 17
_STARTS_UNIT = 0x4000


class RemuxedSource:
    """Reads and seeks as a `Source` does. Without `tracks`, it holds the video alone.

    Attributes:
        moves: The PID that the video takes at each position of the source, as far as that is known.
        unlisted_audio: Whether the multiplex has audio that no table assigns to a video, and that is left out.
    """

    def __init__(self, source: Source, channel: Channel, *, tracks: bool) -> None:
        self._source = source
        self._video = listed_video(source, channel) if tracks else channel.video
        unlisted = [] if self._video.program_map else [sound.pid for sound in channel.survey.sounds]
        self.unlisted_audio = bool(unlisted) and len(channel.survey.videos) > 1
        self._tracks = None if not tracks else [] if self.unlisted_audio else unlisted
        self.moves = {0: self._video.pid}
        self.new_clocks = NewClocks()
        self._unit_starts: deque[int] = deque()
        self.remuxer = _core.Remuxer(self._video, self._tracks, 0, self._video.pid)
        self._tables = self.remuxer.tables()
        self.size = source.size and len(self._tables) + source.size // _PACKET_BYTES * _PACKET_BYTES
        self.position = self._output_start = 0
        self._output, self._has_ended = self._tables, False

    def seek(self, position: int) -> None:
        """Takes effect at the next `read`, since FFmpeg seeks to the end and back just to learn the size."""
        self.position = position

    def read(self, count: int) -> bytes:
        if not 0 <= self.position - self._output_start <= len(self._output):
            self._restart()
        while (at := self.position - self._output_start) >= len(self._output) and not self._has_ended:
            self._advance()
        data = self._output[at : at + count]
        self.position += len(data)
        return data

    def units_before(self, position: int) -> int:
        """Returns how many of the video's PES packets start before this position, and not before the last one given."""
        count = len(self._unit_starts)
        while self._unit_starts and self._unit_starts[0] < position:
            self._unit_starts.popleft()
        return count - len(self._unit_starts)

    def _restart(self) -> None:
        start = max(self.position - len(self._tables), 0) // _PACKET_BYTES * _PACKET_BYTES
        self._source.seek(start)
        pid = self.moves[max(position for position in self.moves if position < start + _PACKET_BYTES)]
        self.remuxer = _core.Remuxer(self._video, self._tracks, start, pid)
        self._output_start, self._output = (len(self._tables) + start, b"") if start else (0, self._tables)
        self._has_ended = False
        self._unit_starts.clear()

    def _advance(self) -> None:
        remuxer, piece = self.remuxer, self._source.read(_PIECE_BYTES)
        remuxer.feed(piece)
        self._output_start += len(self._output)
        self._output, self._has_ended = remuxer.take(), not piece
        self.new_clocks.take_from(remuxer)
        if remuxer.moved_at and self.size:
            self.moves[remuxer.moved_at] = remuxer.pid
        if self._tracks is None:
            headers = np.frombuffer(self._output, ">u4")[:: _PACKET_BYTES // 4] >> 8 & 0x5FFF
            slots = np.flatnonzero(headers == _STARTS_UNIT | self._video.pid)
            self._unit_starts += (self._output_start + _PACKET_BYTES * slots).tolist()
