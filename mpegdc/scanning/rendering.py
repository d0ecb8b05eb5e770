"""A whole scan in each format. Results are loaded one at a time, so that a run of any size fits in memory."""

import json
import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, TextIO

from mpegdc.files.safe_text import clock, counted, printable
from mpegdc.files.text_input import as_text
from mpegdc.scanning.folder import SUMMARY, VERSION, ScanFolder, totals, write_summary
from mpegdc.scanning.records import ScanRecord

if TYPE_CHECKING:
    from mpegdc.results.analysis import Analysis

FORMATS = ("table", "json", "csv", "trecvid", "master-shots")
_KINDS = ("cut", "dissolve", "fade", "wipe")


def write_run(file: TextIO, format: str, folder: ScanFolder, records: Sequence[ScanRecord], system: str) -> None:
    if format == "table":
        file.write(_overview(folder, records))
    elif format == "json":
        json.dump({"schema": VERSION, **totals(records), "records": records}, file, indent=1, default=asdict)
        file.write("\n")
    elif format == "csv":
        write_summary(file, records)
    else:
        done = [record for record in records if not record.error]
        for piece in _submission(folder, done, system) if format == "trecvid" else _master_shots(folder, done):
            file.write(piece)


def _overview(folder: ScanFolder, records: Sequence[ScanRecord]) -> str:
    total = totals(records)
    found = ", ".join(counted(total[f"{kind}s"], kind) for kind in _KINDS)
    return (
        f"{counted(total['videos'], 'video')}: {total['videos'] - total['failed']:,} done, {total['failed']:,} failed\n"
        f"{counted(total['frames'], 'frame')}, {clock(total['duration'])}: {found}\n"
        f"Summary: {printable(os.path.join(folder.path, SUMMARY))}\n"
    )


def _submission(folder: ScanFolder, records: Sequence[ScanRecord], system: str) -> Iterator[str]:
    from mpegdc.exports import trecvid
    from mpegdc.results.stopwatch import Timing

    total = totals(records)
    machines = "; ".join(sorted({record.processor for record in records})) or "unknown"
    timing = Timing(total["run_seconds"], total["decode_seconds"])
    return trecvid.render_run(_named_results(folder, records), timing, machines, system)


def _master_shots(folder: ScanFolder, records: Sequence[ScanRecord]) -> Iterator[str]:
    from mpegdc.exports import master_shots

    return master_shots.render_run(_named_results(folder, records))


def _named_results(folder: ScanFolder, records: Sequence[ScanRecord]) -> Iterator[tuple[str, "Analysis"]]:
    """Videos go by their file names, and namesakes by their paths from the folder that holds them all."""
    from mpegdc.results.saved import load

    namesakes = defaultdict(list)
    for record in records:
        namesakes[os.path.basename(record.video).casefold()].append(os.path.dirname(record.video))
    tops = {name: _common_folder(folders) for name, folders in namesakes.items()}
    for record in records:
        name = record.video.removeprefix(tops[os.path.basename(record.video).casefold()])
        yield as_text(name).replace(os.sep, "/"), load(folder.result_path(record))


def _common_folder(folders: list[str]) -> str:
    try:
        return os.path.join(os.path.commonpath(folders), "")
    except ValueError:  # They are on several drives.
        return ""
