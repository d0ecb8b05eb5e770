"""The whole result as JSON, which `mpegdc.load` reads back."""

from mpegdc.results.analysis import Analysis
from mpegdc.results.saved import dumps, to_document
from mpegdc.results.timecode import with_timecode


def render(analysis: Analysis, *, timecode: str | None = None) -> str:
    return dumps(to_document(with_timecode(analysis, timecode)))
