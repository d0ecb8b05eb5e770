"""Master shot lists, as TRECVID made them for its search tasks: no gaps, and no shot under two seconds."""

import csv
import io
import os
from collections.abc import Iterable, Iterator
from itertools import pairwise

from mpegdc.files.safe_text import csv_cell
from mpegdc.results.analysis import Analysis

SHORTEST_SECONDS = 2
_COLUMNS = ("shot_id", "video", "first_frame", "last_frame", "start_time", "end_time", "key_frame", "subshots")


def render(analysis: Analysis) -> str:
    return "".join(render_run([(os.path.basename(analysis.source), analysis)]))


def render_run(videos: Iterable[tuple[str, Analysis]]) -> Iterator[str]:
    """The list in pieces, a video at a time. Videos and their shots are numbered from 1."""
    yield ",".join(_COLUMNS) + "\n"
    for video_number, (name, analysis) in enumerate(videos, 1):
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        for number, (first, end) in enumerate(pairwise(_edges(analysis)), 1):
            shots = analysis.shots[first:end]
            longest = max(shots, key=lambda shot: shot.pure_end - shot.pure_start)
            frames = shots[0].start, shots[-1].end - 1
            times = (f"{float(time):.6f}" for time in (shots[0].start_time, shots[-1].end_time))
            key_frame = (longest.pure_start + longest.pure_end - 1) // 2
            writer.writerow([f"shot{video_number}_{number}", csv_cell(name), *frames, *times, key_frame, len(shots)])
        yield text.getvalue()


def _edges(analysis: Analysis) -> list[int]:
    """Where each master shot begins and the last one ends, as indices into the shots."""
    shots = analysis.shots
    edges = [0]
    for index, shot in enumerate(shots):
        if shot.end_time - shots[edges[-1]].start_time >= SHORTEST_SECONDS:
            edges.append(index + 1)
    # A short remainder joins the master shot before it.
    return [*(edges[:-1] or edges), len(shots)]
