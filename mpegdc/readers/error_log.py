"""FFmpeg tells of some damage only in its log, which PyAV keeps off until someone listens."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

import av.logging

Message = tuple[int, str, str]


class _ErrorLog:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._listeners = 0
        self._settings: tuple[int | None, bool] = (None, True)

    @contextmanager
    def listen(self) -> Iterator[list[Message]]:
        with self._lock:
            if not self._listeners:
                self._settings = level, _ = av.logging.get_level(), av.logging.get_skip_repeated()
                av.logging.set_level(max(level or 0, av.logging.ERROR))
                av.logging.set_skip_repeated(False)
            self._listeners += 1
        try:
            with av.logging.Capture() as messages:
                yield messages
        finally:
            with self._lock:
                self._listeners -= 1
                if not self._listeners:
                    av.logging.set_level(self._settings[0])
                    av.logging.set_skip_repeated(self._settings[1])


listen = _ErrorLog().listen


def has_errors(messages: list[Message], author: str | None = None) -> bool:
    """`author` is the name of a demuxer or a codec; any by default."""
    return any(level <= av.logging.ERROR and author in (None, name) for level, name, _ in messages)
