"""The whole result as JSON, which `mpegdc.load` reads back."""

from mpegdc.exports.editing import with_timecode
from mpegdc.results.analysis import Analysis
from mpegdc.results.saved import dumps, to_document


def render(analysis: Analysis, *, timecode: str | None = None) -> str:
    return dumps(to_document(with_timecode(analysis, timecode)))
