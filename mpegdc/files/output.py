"""Every output goes through here: it appears whole or not at all, and never in the place of an input.

Only a writer of `media` may replace a file that holds video, sound or a picture.

A destination of None or "-" is standard output. That, devices and FIFOs are written as the data comes.
Among `inputs`, "-" is standard input.
"""

import errno
import io
import os
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, BinaryIO, TextIO, cast

from mpegdc.errors import Error, FileError, OptionError
from mpegdc.files.safe_text import printable

PathName = str | os.PathLike[str]

_DESCRIPTOR_FOLDERS = ("/dev/fd/", "/proc/self/fd/")


def paths_of(given: PathName | Iterable[PathName]) -> tuple[str, ...]:
    """One path or several, as a caller gave them."""
    is_several = isinstance(given, Iterable) and not isinstance(given, str | io.IOBase)
    paths: list[Any] = list(cast(Iterable[Any], given)) if is_several else [given]
    if not paths or not all(isinstance(path, str | os.PathLike) for path in paths):
        raise OptionError(f"one or more paths are needed, not {printable(repr(paths if is_several else given)[:60])}")
    return tuple(os.fsdecode(path) for path in paths)


def check_output(destination: PathName | None, *, inputs: Iterable[PathName] = (), media: bool = False) -> None:
    """Refuse now, before any long work, what cannot or may not be written."""
    name, path = _name(destination), os.fspath(destination or "")
    existing = _status(1 if _is_standard(destination) else path)
    if existing and stat.S_ISREG(existing.st_mode):
        for source in inputs:
            if _same(existing, _status(0 if source == "-" else source)):
                raise OptionError(f"{name}: this is an input, and will not be overwritten; choose another output")
    if _is_standard(destination):
        return
    if not os.path.basename(path) or (existing and stat.S_ISDIR(existing.st_mode)):
        raise FileError(f"{name or repr(name)}: cannot write: the name of a file is needed, not of a folder")
    if existing and not os.access(path, os.W_OK):
        raise FileError(f"{name}: cannot write: permission denied")
    if not existing and not os.path.isdir(os.path.dirname(os.path.realpath(path))):
        raise FileError(f"{name}: cannot write: its folder does not exist")
    if existing and existing.st_size and not media and not _is_stream(path):
        from mpegdc.files.sniffing import holds_media

        if holds_media(path):
            raise OptionError(f"{name}: this holds video or sound, and will not be overwritten; choose another output")


@contextmanager
def atomic_path(destination: PathName, *, inputs: Iterable[PathName] = (), media: bool = False) -> Iterator[str]:
    """For writers that need a path: that of an empty file with the same extension, which is renamed on success."""
    check_output(destination, inputs=inputs, media=media)
    with _explaining_failure(destination):
        if _is_stream(destination):
            yield os.fspath(destination)
            return
        target = os.path.realpath(destination)
        extension = os.path.splitext(destination)[1][:16]
        partial = os.path.join(os.path.dirname(target), f".partial-{os.urandom(6).hex()}{extension}")
        try:
            open(partial, "xb").close()
            if existing := _status(target):
                with suppress(OSError):  # Not every file system has modes.
                    os.chmod(partial, stat.S_IMODE(existing.st_mode))
            yield partial
            os.replace(partial, target)
        finally:
            with suppress(OSError):
                os.unlink(partial)


@contextmanager
def binary_output(
    destination: PathName | None, *, inputs: Iterable[PathName] = (), media: bool = False
) -> Iterator[BinaryIO]:
    """A file to write bytes to. It may not be seekable."""
    if destination is None or _is_standard(destination):
        check_output(destination, inputs=inputs)
        if sys.stdout is None:
            raise FileError("standard output: cannot write: it is closed")
        with _explaining_failure(destination):
            sys.stdout.flush()
            yield sys.stdout.buffer
            sys.stdout.buffer.flush()
    else:
        # Appending keeps what is already in a file that the shell opened, as with `-o /dev/stdout >> log`.
        with (
            atomic_path(destination, inputs=inputs, media=media) as path,
            open(path, "ab" if _is_stream(path) else "wb") as file,
        ):
            yield file


@contextmanager
def text_output(destination: PathName | None, *, inputs: Iterable[PathName] = ()) -> Iterator[TextIO]:
    """A file to write text to, as UTF-8 with its line ends unchanged."""
    with binary_output(destination, inputs=inputs) as binary:
        yield _Utf8Writer(binary)  # type: ignore[misc]


@contextmanager
def growing_output(destination: PathName | None, *, inputs: Iterable[PathName] = ()) -> Iterator[TextIO]:
    """The exception to the rule, for a live source: what was flushed can be read at once, and stays after a failure."""
    if destination is None or _is_standard(destination) or _is_stream(destination):
        with text_output(destination, inputs=inputs) as text:
            yield text
    else:
        check_output(destination, inputs=inputs)
        with _explaining_failure(destination), open(destination, "wb") as binary:
            yield _Utf8Writer(binary)  # type: ignore[misc]


def write_text(destination: PathName | None, text: str, *, inputs: Iterable[PathName] = ()) -> None:
    with text_output(destination, inputs=inputs) as file:
        file.write(text)


class _Utf8Writer(io.TextIOBase):
    """Unlike `TextIOWrapper`, it holds nothing back and leaves the file open, also after a failed write."""

    def __init__(self, binary: BinaryIO) -> None:
        self._binary = binary

    def write(self, text: str) -> int:
        rest = memoryview(text.encode("utf-8", "backslashreplace"))
        while rest:  # Under `python -u`, standard output may take only a part.
            rest = rest[self._binary.write(rest) :]
        return len(text)

    def flush(self) -> None:
        self._binary.flush()

    def __del__(self) -> None:
        """The file is flushed by its owner."""


@contextmanager
def _explaining_failure(destination: PathName | None) -> Iterator[None]:
    try:
        yield
    except (Error, BrokenPipeError):
        raise
    except OSError as error:
        if sys.platform == "win32" and error.errno == errno.EINVAL and _is_standard(destination):
            raise BrokenPipeError from error  # How Windows tells that the reader has closed the pipe.
        raise FileError(f"{_name(destination)}: cannot write: {(error.strerror or str(error)).lower()}") from error


def _is_standard(destination: PathName | None) -> bool:
    return destination is None or destination == "-"


def _name(destination: PathName | None) -> str:
    return "standard output" if destination is None or destination == "-" else printable(os.fspath(destination))


def _is_stream(path: PathName) -> bool:
    """Whether the path leads to something that cannot be renamed over: a device, a FIFO, or a file already open."""
    existing = _status(path)
    if existing is None:
        return False
    is_open = os.path.abspath(path).startswith(_DESCRIPTOR_FOLDERS) or any(_same(existing, _status(n)) for n in (1, 2))
    return is_open or not stat.S_ISREG(existing.st_mode)


def _status(file: PathName | int) -> os.stat_result | None:
    try:
        return os.stat(file)
    except (OSError, ValueError):
        return None


def _same(one: os.stat_result, other: os.stat_result | None) -> bool:
    return other is not None and os.path.samestat(one, other)
