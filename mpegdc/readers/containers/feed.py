"""The bytes of a source, on their way to FFmpeg's demuxers."""

import os
from collections import deque
from collections.abc import Generator

from mpegdc.errors import FileError
from mpegdc.readers.containers.remuxed import RemuxedSource
from mpegdc.readers.sources.source import Source

_HEAD_BYTES = 1 << 20
_TAIL_PIECES = 32


class Feed:
    """A `Source` as PyAV wants it. It has no name, so nothing is guessed from one or opened beside it.

    PyAV would print and drop an exception raised in here, so it is kept in `failure` and the file seems to end.

    Attributes:
        head: The first bytes that were read.
    """

    def __init__(self, source: Source | RemuxedSource) -> None:
        self._source = source
        self.head = bytearray()
        self._tail: deque[bytes] = deque(maxlen=_TAIL_PIECES)
        self.failure: BaseException | None = None
        # Ctrl-C strikes where Python code resumes: in a generator that is inside the `try`, in a method before it.
        reader = self._reader()
        next(reader)
        self.read = reader.send

    def _reader(self) -> Generator[bytes, int, None]:
        data = b""
        try:
            while True:
                count = yield data
                in_head = self.tell() == len(self.head) < _HEAD_BYTES
                data = self._source.read(count)
                if in_head:
                    self.head += data
                if data and self._source.size is None:
                    self._tail.append(data)
        except GeneratorExit:
            raise
        except BaseException as error:
            self.failure = error
        while True:
            yield b""

    def seekable(self) -> bool:
        return self._source.size is not None

    def tell(self) -> int:
        return self._source.position

    def seek(self, offset: int, whence: int) -> int:
        base = {os.SEEK_CUR: self._source.position, os.SEEK_END: self._source.size or 0}.get(whence, 0)
        if base + offset < 0:
            return -1
        try:
            self._source.seek(base + offset)
        except FileError:  # A damaged index may point anywhere.
            return -1
        return self.tell()

    def bytes_at(self, position: int, count: int) -> bytes:
        """Without disturbing the demuxer. Of a pipe only the ends are left, and zeros stand for the rest."""
        source, resume = self._source, self._source.position
        if position + count <= len(self.head):
            return bytes(self.head[position : position + count])
        if source.size is None:
            tail = b"".join(self._tail)
            first = position - (resume - len(tail))
            forgotten = min(max(-first, 0), count)
            return bytes(forgotten) + tail[max(first, 0) : max(first + count, 0)]
        source.seek(position)
        data = b""
        while len(data) < count and (more := source.read(count - len(data))):
            data += more
        source.seek(resume)
        return data

    def check(self) -> None:
        if self.failure is not None:
            raise self.failure
