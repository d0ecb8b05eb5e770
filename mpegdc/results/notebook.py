"""A result as a notebook shows it: a small timeline and a table, with no script and no style sheet."""

from collections.abc import Sequence
from html import escape

from mpegdc.files.safe_text import clock, counted, printable
from mpegdc.results.timeline import Timeline
from mpegdc.results.transitions import Transition

_COLOURS = {"cut": "#d55e00", "dissolve": "#0072b2", "fade": "#cc79a7", "wipe": "#009e73"}
_HEADINGS = ("", "kind", "pre", "post", "time", "confidence")
_WIDTH, _HEIGHT, _THINNEST = 1000, 24, 2
_MOST_ROWS = 20


def notebook_view(
    title: str, transitions: Sequence[Transition], frames: range, timeline: Timeline, warnings: Sequence[str]
) -> str:
    parts = [_paragraph(title), _bar(transitions, frames)]
    if transitions:
        parts.append(_table(transitions, timeline))
    parts += [_paragraph(f"Warning: {warning}") for warning in warnings[:_MOST_ROWS]]
    return f"<div>{''.join(parts)}</div>"


def _paragraph(text: str) -> str:
    # Jupyter would take text between dollar signs for a formula, except in code.
    return f"<p><code>{escape(printable(text))}</code></p>"


def _bar(transitions: Sequence[Transition], frames: range) -> str:
    """Transitions that fall on the same place share one mark, so that a long film makes no large notebook."""
    marks = {}
    for transition in transitions:
        left, right = (
            _WIDTH * (frame - frames.start) // len(frames) for frame in (transition.pre + 1, transition.post)
        )
        marks[left] = (
            f'<rect x="{min(left, _WIDTH - _THINNEST)}" width="{max(right - left, _THINNEST)}" height="{_HEIGHT}" '
            f'fill="{_COLOURS[transition.kind]}"><title>{transition.kind} at frame {transition.pre + 1}</title></rect>'
        )
    return (
        f'<svg viewBox="0 0 {_WIDTH} {_HEIGHT}" width="100%" height="{_HEIGHT}" preserveAspectRatio="none">'
        f'<rect width="{_WIDTH}" height="{_HEIGHT}" fill="#888" opacity="0.25"/>{"".join(marks.values())}</svg>'
    )


def _table(transitions: Sequence[Transition], timeline: Timeline) -> str:
    """The first column is the index in `Analysis.transitions`."""
    rows = [_row("th", _HEADINGS)]
    for index, transition in enumerate(transitions[:_MOST_ROWS]):
        kind = f'<span style="color:{_COLOURS[transition.kind]}">&#9632;</span> {transition.kind}'
        time = clock(timeline.time(transition.pre + 1))
        rows.append(_row("td", (index, kind, transition.pre, transition.post, time, f"{transition.confidence:.2f}")))
    if (more := len(transitions) - _MOST_ROWS) > 0:
        rows.append(f'<tr><td colspan="{len(_HEADINGS)}">and {counted(more, "more transition")}</td></tr>')
    return f"<table>{''.join(rows)}</table>"


def _row(tag: str, cells: Sequence[object]) -> str:
    return f"<tr>{''.join(f'<{tag}>{cell}</{tag}>' for cell in cells)}</tr>"
