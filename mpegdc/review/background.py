"""Indexing the video while it is being read for its signals, so that nobody waits for a second pass."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import closing
from typing import TypeVar

from mpegdc.footage.index import Survey
from mpegdc.readers.container import Container
from mpegdc.readers.source import Source
from mpegdc.results.saved import MAX_FRAMES

Result = TypeVar("Result")


def in_background(work: Callable[[], Result]) -> Future[Result]:
    """Unlike an executor's, this work does not hold the program up when it is interrupted."""
    future: Future[Result] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return future


def survey_of(paths: Sequence[str], video_stream: int | None) -> Survey:
    with closing(Source(paths)) as source, closing(Container(source, video_stream=video_stream)) as container:
        return Survey(container, MAX_FRAMES)
