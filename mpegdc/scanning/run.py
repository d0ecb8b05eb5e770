"""One scan: find what is still to do, have it done, and keep each outcome as it comes."""

import os
import stat
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import chain
from typing import Any, Protocol

from mpegdc.files.safe_text import counted, printable, some_names
from mpegdc.files.text_input import as_file_name, as_text
from mpegdc.readers.engine import usable_cores
from mpegdc.scanning.executors import Outcomes, run_locally, run_on_cluster
from mpegdc.scanning.folder import ScanFolder, Stored, as_stored, stamp
from mpegdc.scanning.records import Job, Outcome, ScanRecord, failure


class Listener(Protocol):
    def progress(self, videos: int, share: float) -> None:
        """`share` is of the bytes that this run has to read."""

    def finished(self, outcome: Outcome) -> None: ...

    def note(self, message: str) -> None: ...

    def warning(self, message: str) -> None: ...


def run_scan(
    videos: Sequence[tuple[str, ...]],
    folder: ScanFolder,
    options: Mapping[str, Any],
    listener: Listener,
    *,
    threads: int | None = None,
    scheduler: str | None = None,
    timeout: float | None = None,
    force: bool = False,
    add: bool = False,
) -> list[ScanRecord]:
    """The records, in the order of their paths. A video is the paths of its parts, and goes by the first.

    `options` are those keywords of `detect` that can change a result and differ from their defaults.

    With `add`, the summary also keeps what earlier runs found of other videos.
    """
    records: list[ScanRecord] = []
    jobs: list[Job] = []
    kept = 0

    def keep(outcome: Outcome) -> None:
        records.append(folder.store(outcome, listener.warning))
        listener.finished(outcome)

    files = [part for parts in videos for part in parts]
    with folder.writing(options):
        if add:
            records += _earlier_records(folder, files, options, listener)
            kept += sum(not record.error for record in records)
        _warn_of_dropped(folder, [*files, *(record.video for record in records)], add, listener)
        for parts in videos:
            job = _job(parts, options)
            if isinstance(job, Outcome):
                keep(job)
                continue
            stored = None if force else folder.stored(job.video)
            if stored and (stored.stamp == stamp(job) or stored.is_corrected):
                records.append(stored.record)
                kept += 1
                if stored.stamp not in (stamp(job), {}):
                    listener.warning(_kept_though_stale(job, stored))
            else:
                jobs.append(replace(job, timeout=timeout))
        if jobs:
            # A long file that started last would leave the other cores idle.
            jobs.sort(key=lambda job: -job.size)
            _work_through(jobs, _outcomes(jobs, threads, scheduler, listener), keep, listener)
        records.sort(key=lambda record: record.video)
        folder.finish(options, records)
    if kept:
        listener.note(f"{counted(kept, 'result')} kept from an earlier run")
    return records


def _kept_though_stale(job: Job, stored: Stored) -> str:
    has_same_options = stored.stamp.get("options") == as_stored(job.options)
    change = "the video has changed since" if has_same_options else "it was made with other options"
    return (
        f"{job.video}: its result holds a person's corrections and is kept, although {change}; "
        "--force analyses it again, and leaves a copy"
    )


def _earlier_records(
    folder: ScanFolder, videos: Sequence[str], options: Mapping[str, Any], listener: Listener
) -> list[ScanRecord]:
    """The results and failures of other videos than these. The videos need not be within reach any more."""
    taken = {_identity(video) for video in videos}
    records, made_otherwise = [], []
    failures = [Stored(record, {}, False) for record in folder.summary() or () if record.error]
    for record, its_stamp, _ in chain(folder.all_results(), failures):
        if _identity(record.video) in taken:
            continue
        taken.add(_identity(record.video))
        records.append(record)
        if record.error:
            listener.finished(Outcome(record))
        elif its_stamp and its_stamp.get("options") != as_stored(options):
            made_otherwise.append(record.video)
    if made_otherwise:
        results = counted(len(made_otherwise), "result")
        listener.warning(f"{folder.path}: keeping {results} made with other options: {some_names(made_otherwise)}")
    return records


def _warn_of_dropped(folder: ScanFolder, videos: Sequence[str], add: bool, listener: Listener) -> None:
    staying = {_identity(video) for video in videos}
    earlier = [record.video for record in folder.summary() or () if not record.error]
    if dropped := [video for video in earlier if _identity(video) not in staying]:
        advice = "their results are missing or damaged" if add else "scan again with --add to keep them"
        listener.warning(
            f"{folder.path}: the summary and the submission lose {counted(len(dropped), 'video')} "
            f"of the last run ({some_names(dropped)}); {advice}"
        )


def _identity(video: str) -> str:
    """The same for every link to a file, and for a path as the summary spells it."""
    return printable(as_text(os.path.realpath(as_file_name(video))))


def _job(parts: tuple[str, ...], options: Mapping[str, Any]) -> Job | Outcome:
    statuses = [_status(part) for part in parts]
    for part, status in zip(parts, statuses, strict=True):
        if isinstance(status, str):
            return failure(parts[0], f"{part}: {status}")
    known = [status for status in statuses if not isinstance(status, str)]
    size, modified_ns = sum(status.st_size for status in known), max(status.st_mtime_ns for status in known)
    return Job(parts[0], size, modified_ns, options, more_parts=parts[1:])


def _status(file: str) -> os.stat_result | str:
    """Or why it cannot be a video."""
    try:
        status = os.stat(file)
    except FileNotFoundError:
        return "no such file"
    except OSError as error:
        return (error.strerror or "cannot be read").lower()
    if stat.S_ISDIR(status.st_mode):
        return "the folder cannot be read"
    return status if stat.S_ISREG(status.st_mode) else "not a regular file"


def _outcomes(jobs: list[Job], threads: int | None, scheduler: str | None, listener: Listener) -> Outcomes:
    if scheduler:
        return run_on_cluster(jobs, scheduler, threads, listener.note)
    cores = threads or usable_cores()
    workers = min(cores, len(jobs))
    return run_locally((replace(job, threads=cores // workers) for job in jobs), workers)


def _work_through(jobs: list[Job], outcomes: Outcomes, keep: Callable[[Outcome], None], listener: Listener) -> None:
    sizes = {job.video: job.size for job in jobs}
    total, read = sum(sizes.values()), 0
    with closing(outcomes):
        for outcome in outcomes:
            if outcome:
                read += sizes.pop(outcome.record.video)
                keep(outcome)
            listener.progress(len(jobs) - len(sizes), read / max(total, 1))
