"""FFmpeg tells of some damage only in its log, which PyAV keeps off until someone listens."""

import os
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
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self._forget_other_threads)

    def _forget_other_threads(self) -> None:
        """Takes a forked child back to no listeners. A thread that held the lock is not there to release it."""
        self._lock = threading.Lock()
        if self._listeners:
            self._listeners = 0
            self._restore_settings()

    def _restore_settings(self) -> None:
        av.logging.set_level(self._settings[0])
        av.logging.set_skip_repeated(self._settings[1])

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
                    self._restore_settings()


listen = _ErrorLog().listen


def has_errors(messages: list[Message], author: str | None = None) -> bool:
    """`author` is the name of a demuxer or a codec; any by default."""
    return any(level <= av.logging.ERROR and author in (None, name) for level, name, _ in messages)


def stop_decoder(decoder: av.CodecContext) -> None:
    """Waits until a decoder's threads are idle. Call it before dropping a decoder in mid-stream.

    While anyone listens, those threads need the GIL to log, and older PyAV holds it as it waits for them to end.
    """
    decoder.flush_buffers()
