"""The bytes of a file, a pipe or a file object. Nothing else in the readers opens a file."""

import io
import os
import time
from typing import IO, TypeAlias

from mpegdc.errors import FileError, MissingFileError, OptionError
from mpegdc.text import printable

PathOrFile: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes] | IO[bytes]


class Source:
    """A file object is read from where it stands, and is left open.

    Attributes:
        name: The path as given, or the file object's name.
        label: The name as messages give it.
        size: In bytes; None for a pipe.
        position: Of the next byte that `read` returns.
        suits_threads: Another thread may read it. One that waited on a pipe could not be stopped, and a file object of
            an unknown kind may be bound to the caller's thread, as a database's is.
    """

    def __init__(self, source: PathOrFile) -> None:
        self._owned = isinstance(source, str | bytes | os.PathLike)
        name = source if self._owned else getattr(source, "name", None)
        self.name: str = os.fsdecode(name) if isinstance(name, str | bytes | os.PathLike) else "<stream>"
        self.label = printable(self.name)
        if isinstance(source, str | bytes | os.PathLike):
            self._file = self._open_path()
        elif isinstance(source, io.TextIOBase) or not hasattr(source, "read"):
            raise OptionError(f"a video must be a path or a binary file object, not {type(source).__name__}")
        else:
            self._file = source
        self.position = 0
        self._ahead = b""
        self._origin = 0
        self.size = self._measure()
        is_ordinary = type(getattr(self._file, "raw", self._file)) in (io.FileIO, io.BytesIO)
        self.suits_threads = is_ordinary and self.size is not None
        # A buffered `read` would wait on a pipe until it has all that was asked for.
        self._read = getattr(self._file, "read1", self._file.read) if self.size is None else self._file.read

    def _open_path(self) -> IO[bytes]:
        if os.path.isdir(self.name):
            raise FileError(f"{self.label}: is a directory, not a video")
        try:
            return open(self.name, "rb", buffering=0)
        except FileNotFoundError:
            raise MissingFileError(f"{self.label}: no such file") from None
        except (OSError, ValueError) as error:
            raise self._unreadable(error) from error

    def _unreadable(self, error: Exception) -> FileError:
        return FileError(f"{self.label}: cannot be read: {getattr(error, 'strerror', None) or error}")

    def _measure(self) -> int | None:
        try:
            if not self._file.seekable():
                return None
            self._origin = self._file.tell()
            self._file.seek(0, os.SEEK_END)
            end = self._file.tell()
            self._file.seek(self._origin)
        except (AttributeError, OSError, ValueError, EOFError):
            return None
        return max(end - self._origin, 0)

    def _fetch(self, count: int) -> bytes:
        try:
            while (data := self._read(count)) is None:  # A non-blocking file with nothing in it yet.
                time.sleep(0.01)
        except (OSError, ValueError, EOFError) as error:
            if isinstance(error, io.UnsupportedOperation) and self._read != self._file.read:
                self._read = self._file.read  # `read1` was only inherited.
                return self._fetch(count)
            raise self._unreadable(error) from error
        return bytes(data)

    def peek(self, count: int) -> bytes:
        """The next `count` bytes, which stay unread; fewer only at the end."""
        while len(self._ahead) < count and (data := self._fetch(count - len(self._ahead))):
            self._ahead += data
        return self._ahead[:count]

    def read(self, count: int) -> bytes:
        """Up to `count` bytes, as many as are there; none only at the end."""
        if self._ahead:
            data, self._ahead = self._ahead[:count], self._ahead[count:]
        else:
            data = self._fetch(count)
        self.position += len(data)
        return data

    def seek(self, position: int) -> None:
        """Not for pipes."""
        try:
            self._file.seek(self._origin + position)
        except (OSError, ValueError, OverflowError) as error:
            raise self._unreadable(error) from error
        self.position = position
        self._ahead = b""

    def start_at(self, position: int) -> None:
        """Takes the file to begin at `position`, from now on. Not for pipes."""
        self._origin += position
        self.size = self.size and self.size - position
        self.seek(0)

    def close(self) -> None:
        if self._owned:
            self._file.close()
