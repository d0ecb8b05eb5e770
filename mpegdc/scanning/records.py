"""What is asked of a worker for one video, and what is known of it afterwards."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from mpegdc.results.analysis import Analysis


@dataclass(frozen=True, slots=True)
class Job:
    """`size` and `modified_ns` are from before the analysis, so that a change during it shows next time."""

    video: str
    size: int
    modified_ns: int
    options: Mapping[str, Any]
    threads: int = 1
    timeout: float | None = None
    more_parts: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True, kw_only=True)
class ScanRecord:
    """A row of a scan's summary. A video has either a `result` or an `error`.

    The summary gives `result` relative to the scan's folder, and `mpegdc.scan` gives a path that can be opened.
    """

    video: str
    result: str = ""
    frames: int = 0
    duration: float = 0.0
    cuts: int = 0
    dissolves: int = 0
    fades: int = 0
    wipes: int = 0
    warnings: int = 0
    run_seconds: float = 0.0
    decode_seconds: float = 0.0
    cpu_seconds: float = 0.0
    processor: str = ""
    release: str = ""
    error: str = ""


def with_counts(record: ScanRecord, analysis: "Analysis") -> ScanRecord:
    """Returns the record with this analysis's length, transitions and warnings."""
    kinds = Counter(transition.kind for transition in analysis.transitions)
    return replace(
        record,
        frames=analysis.frames,
        duration=round(float(analysis.timeline.time(analysis.end) - analysis.timeline.time(analysis.start)), 6),
        cuts=kinds["cut"],
        dissolves=kinds["dissolve"],
        fades=kinds["fade"],
        wipes=kinds["wipe"],
        warnings=len(analysis.warnings),
    )


@dataclass(frozen=True)
class Outcome:
    """`text` is the content of the result's file."""

    record: ScanRecord
    text: str = ""
    warnings: tuple[str, ...] = ()


def failure(video: str, cause: str) -> Outcome:
    return Outcome(ScanRecord(video=video, error=cause if cause.startswith(video) else f"{video}: {cause}"))
