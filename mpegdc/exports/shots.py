"""A line for each shot, numbered from 1 as the files of `split` and `thumbnails` are."""

from mpegdc.exports.seeking import clock_for, seek_time
from mpegdc.exports.table import aligned, summary, title
from mpegdc.results.analysis import Analysis

_HEADINGS = ("shot", "start time", "end time", "length", "start", "end", "frames", "begins with")
_ALIGNMENTS = "><<<>>><"
_COLUMNS = "shot,start,end,frames,start_time,end_time,duration,pure_start,pure_end,transition"


def render_table(analysis: Analysis) -> str:
    """On the player's clock."""
    edges = [(seek_time(analysis, shot.start), seek_time(analysis, shot.end)) for shot in analysis.shots]
    times = [(start, end, end - start) for start, end in edges]
    clock = clock_for(time for three in times for time in three)
    rows = [
        (str(number), *map(clock, three), str(shot.start), str(shot.end), str(shot.end - shot.start), kind)
        for number, (shot, three, kind) in enumerate(zip(analysis.shots, times, _kinds(analysis), strict=True), 1)
    ]
    return "\n".join([title(analysis), "", *aligned([_HEADINGS, *rows], _ALIGNMENTS), "", summary(analysis), ""])


def render_csv(analysis: Analysis) -> str:
    """In seconds from frame 0, as every CSV is."""
    lines = [_COLUMNS]
    for number, (shot, kind) in enumerate(zip(analysis.shots, _kinds(analysis), strict=True), 1):
        times = (f"{float(time):.6f}" for time in (shot.start_time, shot.end_time, shot.end_time - shot.start_time))
        cells = (number, shot.start, shot.end, shot.end - shot.start, *times, shot.pure_start, shot.pure_end, kind)
        lines.append(",".join(map(str, cells)))
    return "\n".join(lines) + "\n"


def _kinds(analysis: Analysis) -> list[str]:
    """Of the transition that leads into each shot."""
    return ["", *(transition.kind for transition in analysis.transitions)]
