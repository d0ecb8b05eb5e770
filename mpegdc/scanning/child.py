"""The inside of a worker process: jobs come on standard input, and outcomes leave on standard output."""

import os
import pickle
import queue
import threading
import time
from dataclasses import asdict
from typing import BinaryIO, NoReturn

from mpegdc import __version__
from mpegdc.errors import Error
from mpegdc.pipeline import detect
from mpegdc.results.saved import dumps, to_document
from mpegdc.results.stopwatch import processor
from mpegdc.scanning.folder import result_name, stamp
from mpegdc.scanning.records import Job, Outcome, ScanRecord, failure, with_counts

_STANDARD_INPUT, _STANDARD_OUTPUT = 0, 1


def serve() -> NoReturn:
    # On Windows, a library that looks at standard input as it loads would wait for the thread that reads it, for ever.
    requests = os.fdopen(_set_aside(_STANDARD_INPUT), "rb")
    # Whatever a library prints must not get between the outcomes.
    outcomes = os.fdopen(_set_aside(_STANDARD_OUTPUT), "wb")
    jobs: queue.SimpleQueue[Job] = queue.SimpleQueue()
    threading.Thread(target=_receive, args=(requests, jobs), daemon=True).start()
    while True:
        outcome = _attempt(jobs.get())
        try:
            pickle.dump(outcome, outcomes)
            outcomes.flush()
        except OSError:
            os._exit(0)


def _set_aside(descriptor: int) -> int:
    """Moves a standard stream to a new descriptor, which is returned, and leaves the null device in its place."""
    private = os.dup(descriptor)
    null = os.open(os.devnull, os.O_RDWR)
    os.dup2(null, descriptor)
    os.close(null)
    return private


def _receive(requests: BinaryIO, jobs: "queue.SimpleQueue[Job]") -> None:
    """Always listening, so that the process leaves at once when its parent goes, even in the middle of a video."""
    try:
        while True:
            jobs.put(pickle.load(requests))
    finally:
        os._exit(0)


def _attempt(job: Job) -> Outcome:
    try:
        return _analyse(job)
    except Error as error:
        return failure(job.video, str(error))
    except MemoryError:
        return failure(job.video, "out of memory")
    except Exception as error:  # A fault of ours on one file is no reason to stop on the others.
        return failure(job.video, f"unexpected {type(error).__name__}: {error}")


def _analyse(job: Job) -> Outcome:
    cpu_before = time.process_time()
    analysis = detect((job.video, *job.more_parts), threads=job.threads, **job.options)
    assert analysis.timing
    document = to_document(analysis)
    record = ScanRecord(
        video=job.video,
        result=result_name(job.video),
        run_seconds=round(analysis.timing.run, 6),
        decode_seconds=round(analysis.timing.decode, 6),
        cpu_seconds=round(time.process_time() - cpu_before, 6),
        processor=processor(),
        release=__version__,
    )
    record = with_counts(record, analysis)
    document["scan"] = {"source": stamp(job), "record": asdict(record)}
    return Outcome(record, dumps(document), tuple(analysis.warnings))
