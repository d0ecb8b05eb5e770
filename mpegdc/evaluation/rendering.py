"""An evaluation as text for people, and as JSON."""

import json
from collections.abc import Sequence
from dataclasses import asdict

from mpegdc.evaluation.runs import Evaluation, ScoredVideo
from mpegdc.evaluation.scores import Counts, Score
from mpegdc.files.safe_text import counted, printable

SCHEMA = 1
_ROWS = ("cuts", "graduals", "all", "any_class", "gradual_frames")
_MEASURES = ("reference", "found", "hits", "misses", "false_alarms", "recall", "precision", "f1")


def render_json(evaluation: Evaluation) -> str:
    videos = [
        {
            "video": printable(video.name),
            "reference": printable(video.reference),
            "result": video.result and printable(video.result),
            **_measures(video.score),
            "misses": [asdict(label) for label in video.misses],
            "false_alarms": [asdict(label) for label in video.false_alarms],
        }
        for video in evaluation.videos
    ]
    warnings = [printable(warning) for warning in evaluation.warnings]
    document = {"schema": SCHEMA, **_measures(evaluation.total), "videos": videos, "warnings": warnings}
    return json.dumps(document, indent=1) + "\n"


def _measures(score: Score) -> dict[str, dict[str, float | None]]:
    return {row: {measure: getattr(getattr(score, row), measure) for measure in _MEASURES} for row in _ROWS}


def render_text(evaluation: Evaluation) -> str:
    """The errors, then the videos, and last the totals, which thus stay on the screen."""
    videos, total = evaluation.videos, evaluation.total
    tables = []
    if errors := [row for video in videos for row in _error_rows(video)]:
        tables.append(_table(["video", "error", "kind", "pre", "post"], errors, text_columns=3))
    if len(videos) > 1:
        headings = ["video", "reference", "misses", "false alarms", "cut F1", "gradual F1", "all F1"]
        tables.append(_table(headings, [_video_row(video) for video in videos]))
    headings = [counted(len(videos), "video"), "reference", "found", "hits", "recall", "precision", "F1"]
    tables.append(_table(headings, [_total_row(row, getattr(total, row)) for row in _ROWS]))
    return "\n".join(tables)


def _error_rows(video: ScoredVideo) -> list[Sequence[object]]:
    errors = [("miss", label) for label in video.misses] + [("false alarm", label) for label in video.false_alarms]
    errors.sort(key=lambda error: error[1].pre)
    return [(video.name, error, label.kind, label.pre, label.post) for error, label in errors]


def _video_row(video: ScoredVideo) -> Sequence[object]:
    score, both = video.score, video.score.all
    return video.name, both.reference, both.misses, both.false_alarms, score.cuts.f1, score.graduals.f1, both.f1


def _total_row(name: str, counts: Counts) -> Sequence[object]:
    ratios = counts.recall, counts.precision, counts.f1
    return name.replace("_", " "), counts.reference, counts.found, counts.hits, *ratios


def _table(headings: list[str], rows: list[Sequence[object]], *, text_columns: int = 1) -> str:
    cells = [[_cell(value) for value in row] for row in (headings, *rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    layout = "  ".join(f"{{:{'<' if column < text_columns else '>'}{width}}}" for column, width in enumerate(widths))
    return "".join(layout.format(*row) + "\n" for row in cells)


def _cell(value: object) -> str:
    if value is None:
        return "-"
    return f"{value:.3f}" if isinstance(value, float) else printable(str(value))
