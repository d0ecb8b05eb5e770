"""Reads on other threads, ahead of the caller.

One thread makes the batches, in order. Runs of pictures can be parsed in any order, so any thread does that when it
would otherwise wait, the caller's too. That balances the work whether pictures are large or small.
"""

from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from threading import Condition
from typing import TypeVar

from mpegdc._core import Run
from mpegdc.errors import Error
from mpegdc.readers.timing.clock import Stamped

Result = TypeVar("Result")

# Parsing is about half of the work, so more threads than this would only wait for the rest.
_MOST_THREADS = 4
_RUNS_AHEAD = 4
_BATCHES_AHEAD = 2


def read_ahead(
    runs: Iterator[Run], batches_of: Callable[[Iterator[Run]], Iterator[Stamped]], threads: int
) -> Generator[Stamped, None, None]:
    """The same as `batches_of(runs)`, on two or more threads of which the caller's is one."""
    spare_threads = min(threads, _MOST_THREADS) - 2
    parsing = _Parsing(spare_threads)
    batches = batches_of(parsing.ahead(runs))
    reader = ThreadPoolExecutor(1, thread_name_prefix="mpegdc")
    try:
        coming = deque(reader.submit(next, batches, None) for _ in range(_BATCHES_AHEAD))
        while (batch := parsing.help_until(coming.popleft())) is not None:
            coming.append(reader.submit(next, batches, None))
            yield batch
    finally:
        reader.shutdown(wait=False, cancel_futures=True)
        parsing.stop()
        reader.shutdown()


class _Parsing:
    def __init__(self, spare_threads: int) -> None:
        self._spare = ThreadPoolExecutor(spare_threads, thread_name_prefix="mpegdc") if spare_threads else None
        self._unclaimed: deque[tuple[Run, Future[Run]]] = deque()
        self._changed = Condition()
        self._stopped = False

    def ahead(self, runs: Iterator[Run]) -> Iterator[Run]:
        """The same runs in the same order, parsed. An error comes where it would have without reading ahead."""
        queue: deque[Future[Run]] = deque()
        try:
            for run in runs:
                queue.append(self._offer(run))
                if len(queue) > _RUNS_AHEAD:
                    yield self.help_until(queue.popleft())
        except Error:
            yield from map(self.help_until, queue)
            raise
        yield from map(self.help_until, queue)

    def help_until(self, future: Future[Result]) -> Result:
        future.add_done_callback(self._wake)
        while not future.done():
            if self._stopped:
                raise CancelledError
            if not self._parse_next():
                with self._changed:
                    self._changed.wait_for(lambda: future.done() or self._unclaimed or self._stopped)
        return future.result()

    def stop(self) -> None:
        self._stopped = True
        self._wake()
        if self._spare:
            self._spare.shutdown(cancel_futures=True)

    def _offer(self, run: Run) -> Future[Run]:
        parsed: Future[Run] = Future()
        self._unclaimed.append((run, parsed))
        self._wake()
        if self._spare:
            self._spare.submit(self._parse_next)
        return parsed

    def _wake(self, _future: object = None) -> None:
        with self._changed:
            self._changed.notify_all()

    def _parse_next(self) -> bool:
        try:
            run, parsed = self._unclaimed.popleft()
        except IndexError:
            return False
        try:
            run.parse()
        finally:
            parsed.set_result(run)  # What is not parsed yet, the sequencer parses.
        return True
