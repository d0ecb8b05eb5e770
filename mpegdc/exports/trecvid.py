"""A submission to TRECVID's shot boundary task."""

import html
import os
from collections.abc import Iterable, Iterator

from mpegdc.files.safe_text import printable
from mpegdc.results.analysis import Analysis
from mpegdc.results.stopwatch import Timing, processor

SYSTEM = "mpegdc"
_TYPES = {"cut": "CUT", "dissolve": "DIS", "fade": "FOI", "wipe": "OTH"}


def render(analysis: Analysis) -> str:
    videos = [(os.path.basename(analysis.source), analysis)]
    return "".join(render_run(videos, analysis.timing, processor() if analysis.timing else "unknown"))


def render_run(
    videos: Iterable[tuple[str, Analysis]], timing: Timing | None, machine: str, system: str = SYSTEM
) -> Iterator[str]:
    """The submission in pieces, a video at a time."""
    run, decode = (round(seconds, 3) for seconds in timing or (0, 0))
    times = {"totalRunTime": run, "totalDecodeTime": decode, "totalSegmentationTime": run - decode}
    spelled = {name: f"{seconds:.3f}" if timing else "-1" for name, seconds in times.items()}
    attributes = " ".join(f'{name}="{text}"' for name, text in spelled.items())
    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    yield f"<shotBoundaryResult sysId={_quoted(system)} {attributes} processorTypeSpeed={_quoted(machine)}>\n"
    for name, analysis in videos:
        entries = (
            f'    <trans type="{_TYPES[transition.kind]}" preFNum="{transition.pre}" postFNum="{transition.post}"/>\n'
            for transition in analysis.transitions
        )
        yield f"  <seg src={_quoted(name)}>\n{''.join(entries)}  </seg>\n"
    yield "</shotBoundaryResult>\n"


def _quoted(text: str) -> str:
    return f'"{html.escape(printable(text))}"'
