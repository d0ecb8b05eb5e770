"""A scan's folder: `scan.json`, `summary.csv` and, in `results`, a saved result for each video.

Each result says what it was made from and appears whole or not at all, so the results are all that resuming needs.
"""

import csv
import glob
import hashlib
import io
import json
import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict, fields, replace
from typing import Any, NamedTuple, TextIO

from mpegdc.errors import Error, FileError, FormatError, OptionError
from mpegdc.files.output import text_output, write_text
from mpegdc.files.safe_text import counted, csv_cell
from mpegdc.files.text_input import as_file_name, as_text, read_text
from mpegdc.results import saved
from mpegdc.results.overwriting import corrections_in, corrections_of, keep_copy
from mpegdc.scanning.records import Job, Outcome, ScanRecord, with_counts

VERSION = 1
MANIFEST = "scan.json"
SUMMARY = "summary.csv"
RESULTS = "results"
_VERSION_KEY = "mpegdc_scan"
_LONGEST_STEM = 48
_UNREADABLE = (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError)
_COLUMNS = {field.name: field.type for field in fields(ScanRecord)}


def is_scan_folder(path: str) -> bool:
    try:
        with open(os.path.join(path, MANIFEST), "rb") as file:
            head = file.read(4096).replace(b"\0", b"")  # An editor may have saved it as UTF-16.
            return f'"{_VERSION_KEY}"'.encode() in head
    except OSError:
        return False


def result_name(video: str) -> str:
    """The video's name for people, and a digest of its path that tells namesakes apart on any file system."""
    stem = re.sub(r"[^\w-]+", "_", os.path.splitext(as_text(os.path.basename(video)))[0])[:_LONGEST_STEM]
    return f"{RESULTS}/{stem.lstrip('-')}.{hashlib.sha256(os.fsencode(video)).hexdigest()[:16]}.json"


def stamp(job: Job) -> dict[str, Any]:
    """What must be unchanged for a result to be kept, as JSON holds it."""
    joined = {"more_parts": list(map(as_text, job.more_parts))} if job.more_parts else {}
    return {"size": job.size, "modified_ns": job.modified_ns, "options": as_stored(job.options), **joined}


def as_stored(options: Mapping[str, Any]) -> Any:
    """The options as they come back from JSON, which has no tuples."""
    return json.loads(json.dumps(options))


def totals(records: Sequence[ScanRecord]) -> dict[str, Any]:
    summed = [name for name, kind in _COLUMNS.items() if kind is not str]
    return {
        "videos": len(records),
        "failed": sum(bool(record.error) for record in records),
        **{name: round(sum(getattr(record, name) for record in records), 6) for name in summed},
    }


def write_summary(file: TextIO, records: Iterable[ScanRecord]) -> None:
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(["status", *_COLUMNS])
    for record in records:
        cells = (csv_cell(as_text(value)) if isinstance(value, str) else value for value in asdict(record).values())
        writer.writerow(["failed" if record.error else "ok", *cells])


class Stored(NamedTuple):
    """A result in a scan's folder. `stamp` says what it was made from, and is empty if that is not known."""

    record: ScanRecord
    stamp: dict[str, Any]
    is_corrected: bool


class ScanFolder:
    def __init__(self, path: str) -> None:
        self.path = path

    def result_path(self, record: ScanRecord) -> str:
        # Whatever the summary says, nothing outside the folder is opened.
        return os.path.join(self.path, RESULTS, as_file_name(os.path.basename(record.result)))

    def owns(self, path: str) -> bool:
        """Whether a scan writes this file."""
        if not path.endswith((".json", SUMMARY)):
            return False
        relative = os.path.realpath(path).removeprefix(os.path.join(os.path.realpath(self.path), ""))
        return relative in (MANIFEST, SUMMARY) or os.path.dirname(relative) == RESULTS

    def manifest(self) -> dict[str, Any]:
        if not is_scan_folder(self.path):
            raise FormatError(f"{self.path}: not a scan's folder")
        name = os.path.join(self.path, MANIFEST)
        try:
            manifest: dict[str, Any] = json.loads(read_text(name))
            version = manifest[_VERSION_KEY]
        except _UNREADABLE:
            raise FormatError(f"{name}: damaged; delete it and {SUMMARY}, and scan again") from None
        if not isinstance(version, int):
            raise FormatError(f"{name}: its version, {version!r}, is not a whole number")
        if version not in range(1, VERSION + 1):
            raise FormatError(f"{self.path}: a scan of version {version!r}, from a newer release: upgrade mpegdc")
        return manifest

    def records(self) -> list[ScanRecord]:
        """The summary of the last scan, with each path as `printable` spells it."""
        manifest = self.manifest()
        if not manifest.get("complete"):
            raise FormatError(f"{self.path}: the scan has not finished; run it again to resume it")
        name = os.path.join(self.path, SUMMARY)
        rows = self.summary()
        if rows is None:
            raise FormatError(f"{name}: missing or damaged; run the scan again to restore it")
        if len(rows) != manifest.get("videos", len(rows)):
            listed = f"lists {counted(len(rows), 'video')} where the scan had {manifest['videos']}"
            raise FormatError(f"{name}: {listed}; run the scan again to restore it")
        return rows

    def summary(self) -> list[ScanRecord] | None:
        """The rows of the last scan that finished, if they can be read."""
        try:
            return _read_summary(read_text(os.path.join(self.path, SUMMARY), limit=None))
        except (Error, ValueError, LookupError, TypeError, csv.Error):
            return None

    def all_results(self) -> Iterator[Stored]:
        """Yields each result in the folder, whichever run made it."""
        for name in sorted(glob.glob("*.json", root_dir=os.path.join(self.path, RESULTS))):
            if stored := self._read_result(f"{RESULTS}/{name}"):
                yield stored

    def _read_result(self, result: str) -> Stored | None:
        try:
            with open(os.path.join(self.path, as_file_name(result)), "rb") as file:
                document = saved.parse(file)
            is_corrected = corrections_of(document) is not None
            made = document.get("scan") if is_corrected else document["scan"]  # `Analysis.save` leaves it out.
            record = _typed(made["record"]) if made else ScanRecord(video=document["source"])
            if is_corrected:
                record = with_counts(record, saved.from_document(document))
            record = replace(record, video=as_file_name(record.video), result=result)
            return Stored(record, dict(made["source"]) if made else {}, is_corrected)
        except _UNREADABLE:
            return None

    @contextmanager
    def writing(self, options: Mapping[str, Any]) -> Iterator[None]:
        """Create or take over the folder. It counts as unfinished until `finish` is called."""
        if is_scan_folder(self.path):
            self.manifest()
        elif taken := [name for name in (MANIFEST, SUMMARY) if os.path.lexists(os.path.join(self.path, name))]:
            raise OptionError(f"{self.path}: has a {taken[0]} that no scan wrote; choose another folder")
        results = os.path.join(self.path, RESULTS)
        try:
            os.makedirs(results, exist_ok=True)
        except OSError as error:
            raise FileError(f"{self.path}: cannot make the folder: {(error.strerror or '').lower()}") from None
        with self._locked():
            for folder in (self.path, results) if is_scan_folder(self.path) else ():
                _remove_partial_files(folder)
            self._write_manifest({"complete": False, "options": options})
            yield

    def stored(self, video: str) -> Stored | None:
        """Returns the earlier result of a video, if there is one that can be read."""
        stored = self._read_result(result_name(video))
        return stored and stored._replace(record=replace(stored.record, video=video))

    def store(self, outcome: Outcome, warn: Callable[[str], None]) -> ScanRecord:
        """Writes a result, after making a copy of one with corrections in its place."""
        record = replace(outcome.record, result=result_name(outcome.record.video))
        path = self.result_path(record)
        if not record.error:
            if corrections_in(path):
                warn(keep_copy(path))
            write_text(path, outcome.text)
            return record
        # A result of what the file once was would be taken for one of what it is. That of a file which is only
        # out of reach is kept: a disk that was not mounted must not cost the whole scan.
        if os.path.isfile(record.video) and not corrections_in(path):
            with suppress(OSError):
                os.unlink(path)
        return outcome.record

    def finish(self, options: Mapping[str, Any], records: Sequence[ScanRecord]) -> None:
        with text_output(os.path.join(self.path, SUMMARY)) as file:
            write_summary(file, records)
        self._write_manifest({"complete": True, "options": options, **totals(records)})

    def _write_manifest(self, content: Mapping[str, Any]) -> None:
        write_text(os.path.join(self.path, MANIFEST), json.dumps({_VERSION_KEY: VERSION, **content}, indent=1) + "\n")

    @contextmanager
    def _locked(self) -> Iterator[None]:
        """The system drops this lock when its process dies. Where there is none, we go on without."""
        if sys.platform == "win32":
            yield
            return
        import fcntl

        descriptor = None
        try:
            try:
                descriptor = os.open(self.path, os.O_RDONLY)
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise FileError(f"{self.path}: another scan is writing to this folder") from None
            except OSError:
                pass
            yield
        finally:
            if descriptor is not None:
                os.close(descriptor)


def _read_summary(text: str) -> list[ScanRecord]:
    """A spreadsheet may have saved it with another delimiter, decimal commas or empty rows."""
    text.encode()  # Raises if it was saved in a code page, whose names would be no file's.
    delimiter = max(",;\t", key=text.partition("\n")[0].count)
    lines = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    header, *body = (cells for cells in lines if "".join(cells).strip())
    rows = [{name.strip().lower(): cell for name, cell in zip(header, cells, strict=False)} for cells in body]
    decimals = [name for name, kind in _COLUMNS.items() if kind is float]
    return [_typed(row | {name: row[name].replace(",", ".") for name in decimals}) for row in rows]


def _typed(values: Mapping[str, Any]) -> ScanRecord:
    return ScanRecord(**{name: kind(values[name]) for name, kind in _COLUMNS.items()})  # type: ignore[operator]


def _remove_partial_files(folder: str) -> None:
    """What the atomic writer leaves if its process is killed outright."""
    with suppress(OSError), os.scandir(folder) as entries:
        for entry in entries:
            if re.fullmatch(r"\.partial-[0-9a-f]+\.(json|csv)", entry.name):
                os.unlink(entry.path)
