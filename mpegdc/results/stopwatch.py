"""How long an analysis took, split as TRECVID's submissions ask for it."""

import re
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from typing import NamedTuple, TypeVar

Item = TypeVar("Item")


class Timing(NamedTuple):
    """Seconds by the clock: in all, and of those, spent waiting for the reader."""

    run: float
    decode: float


class Stopwatch:
    """Started before the video is opened, which counts as decoding."""

    def __init__(self) -> None:
        self._started = time.perf_counter()
        self._elsewhere = 0.0

    def reading(self, batches: Iterable[Item]) -> Iterator[Item]:
        for batch in batches:
            handed_over = time.perf_counter()
            try:
                yield batch
            finally:
                self._elsewhere += time.perf_counter() - handed_over

    def timing(self) -> Timing:
        run = time.perf_counter() - self._started
        return Timing(run, run - self._elsewhere)


@cache
def processor() -> str:
    with suppress(OSError), open("/proc/cpuinfo", encoding="ascii", errors="replace") as file:
        if model := re.search(r"^model name\s*:\s*(.+)", file.read(4096), re.MULTILINE):
            return model[1]
    import platform

    return platform.processor() or platform.machine() or "unknown"
