"""The bytes of a file, a pipe or a file object. Nothing else in the readers opens a file."""

import io
import os
import select
import sys
import time
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from typing import IO, TypeAlias, cast

from mpegdc.errors import FileError, FormatError, MissingFileError, OptionError
from mpegdc.files.safe_text import printable
from mpegdc.readers.sources.kinds import BYTES_TO_TELL_A_KIND, SELF_CONTAINED, kind_of_container
from mpegdc.readers.sources.parts import JoinedFile

AnyPath: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes]
PathOrFile: TypeAlias = AnyPath | Sequence[AnyPath] | IO[bytes]
"""A list or tuple of paths stands for their files, joined into one stream."""

_PIPE_BYTES = 1 << 20
# A writer that has just given so much may only be waiting for room, and has so many seconds to go on.
_BURST_BYTES, _BURST_PAUSE = 1 << 14, 0.001


def _paths_of(source: PathOrFile) -> tuple[str, ...]:
    if isinstance(source, str | bytes | os.PathLike):
        return (os.fsdecode(source),)
    if not isinstance(source, list | tuple):
        return ()
    if not source or not all(isinstance(path, str | bytes | os.PathLike) for path in source):
        raise OptionError("the parts of a video must be one or more paths")
    return tuple(map(os.fsdecode, source))


def _unreadable(name: str, error: Exception) -> FileError:
    return FileError(f"{printable(name)}: cannot be read: {getattr(error, 'strerror', None) or error}")


def _open_path(path: str) -> IO[bytes]:
    if os.path.isdir(path):
        raise FileError(f"{printable(path)}: is a directory, not a video")
    try:
        return open(path, "rb", buffering=0)
    except FileNotFoundError:
        raise MissingFileError(f"{printable(path)}: no such file") from None
    except (OSError, ValueError) as error:
        raise _unreadable(path, error) from error


def _open_joined(paths: Sequence[str]) -> IO[bytes]:
    with ExitStack() as on_failure:
        files = [on_failure.enter_context(_open_path(path)) for path in paths]
        kinds = []
        for path, file in zip(paths, files, strict=True):
            if not file.seekable():
                raise OptionError(f"{printable(path)}: is a pipe, and only files can be joined")
            try:
                kinds.append(kind_of_container(file.read(BYTES_TO_TELL_A_KIND)))
            except OSError as error:
                raise _unreadable(path, error) from error
            if kinds[-1] == SELF_CONTAINED:
                raise FormatError(
                    f"{printable(path)}: cannot be joined: only program, transport and elementary streams can"
                )
            if len(set(kinds) - {None}) > 1:
                raise FormatError(f"{printable(path)}: cannot be joined to a stream of another kind")
        on_failure.pop_all()
    return cast(IO[bytes], JoinedFile(files))


def _watchable_pipe(file: IO[bytes]) -> int | None:
    """The descriptor of a pipe or a socket, where the system can tell whether more is waiting in it."""
    raw = getattr(file, "raw", file)
    if sys.platform == "win32" or not (isinstance(raw, io.FileIO) or type(raw).__name__ == "SocketIO"):
        return None
    try:
        descriptor = raw.fileno()
        select.select([descriptor], [], [], 0)
    except (OSError, ValueError):
        return None
    if sys.platform == "linux":
        import fcntl

        with suppress(OSError):  # With more room, the writer can work while a batch is analysed.
            if fcntl.fcntl(descriptor, fcntl.F_GETPIPE_SZ) < _PIPE_BYTES:
                fcntl.fcntl(descriptor, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
    return descriptor


class Source:
    """A file object is read from where it stands, and is left open.

    Attributes:
        name: The path as given (the first of several), or the file object's name.
        paths: All the paths; none for a file object.
        label: The name as messages give it.
        size: In bytes; None for a pipe.
        position: Of the next byte that `read` returns.
        suits_threads: Another thread may read it. One that waited on a pipe could not be stopped, and a file object of
            an unknown kind may be bound to the caller's thread, as a database's is.
    """

    def __init__(self, source: PathOrFile) -> None:
        self.paths = _paths_of(source)
        name = self.paths[0] if self.paths else getattr(source, "name", None)
        self.name: str = os.fsdecode(name) if isinstance(name, str | bytes | os.PathLike) else "<stream>"
        self.label = printable(self.name)
        if self.paths:
            self._file = _open_joined(self.paths) if len(self.paths) > 1 else _open_path(self.name)
        elif isinstance(source, io.TextIOBase) or not hasattr(source, "read"):
            raise OptionError(f"a video must be a path or a binary file object, not {type(source).__name__}")
        else:
            self._file = cast(IO[bytes], source)
        self.position = 0
        self._ahead = bytearray()
        self._origin = 0
        self.size = self._measure()
        is_ordinary = type(getattr(self._file, "raw", self._file)) in (io.FileIO, io.BytesIO, JoinedFile)
        self.suits_threads = is_ordinary and self.size is not None
        # A buffered `read` would wait on a pipe until it has all that was asked for.
        self._read = getattr(self._file, "read1", self._file.read) if self.size is None else self._file.read
        self._pipe = _watchable_pipe(self._file) if self.size is None else None
        self._last_fetched = 0

    @property
    def is_watched(self) -> bool:
        """Whether `may_wait` knows, and does not just assume it."""
        return self._pipe is not None

    def may_wait(self) -> bool:
        """Whether the next `read` may have to wait for a pipe's writer."""
        if self.size is not None or self._ahead:
            return False
        if self._pipe is None:
            return True
        readable, _, _ = select.select([self._pipe], [], [], _BURST_PAUSE if self._last_fetched >= _BURST_BYTES else 0)
        return not readable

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
            raise _unreadable(self.name, error) from error
        self._last_fetched = len(data)
        return bytes(data)

    def peek(self, count: int) -> bytes:
        """The next `count` bytes, which stay unread; fewer only at the end."""
        while len(self._ahead) < count and (data := self._fetch(count - len(self._ahead))):
            self._ahead += data
        return bytes(memoryview(self._ahead)[:count])

    def read(self, count: int) -> bytes:
        """Up to `count` bytes, as many as are there; none only at the end."""
        if self._ahead:
            data = bytes(memoryview(self._ahead)[:count])
            del self._ahead[:count]
        else:
            data = self._fetch(count)
        self.position += len(data)
        return data

    def seek(self, position: int) -> None:
        """Not for pipes."""
        try:
            self._file.seek(self._origin + position)
        except (OSError, ValueError, OverflowError) as error:
            raise _unreadable(self.name, error) from error
        self.position = position
        self._ahead.clear()

    def start_at(self, position: int) -> None:
        """Takes the file to begin at `position`, from now on. Not for pipes."""
        self._origin += position
        self.size = self.size and self.size - position
        self.seek(0)

    def close(self) -> None:
        if self.paths:
            self._file.close()
