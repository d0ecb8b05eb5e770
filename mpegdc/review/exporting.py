"""The files that the page offers."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from mpegdc.errors import OptionError
from mpegdc.features.per_frame import FrameMeter
from mpegdc.files.safe_text import printable
from mpegdc.pipeline import Observer
from mpegdc.results.analysis import Analysis
from mpegdc.results.formats import FORMATS, doubts

Reread = Callable[[Sequence[Observer]], object]
"""Reads the video again, and shows the observers each batch."""

_LABELS = "labels"
_OPTIONS = ("timecode", "reel")


def offered_formats() -> list[dict[str, str]]:
    formats = [(name, entry.extension, entry.summary) for name, entry in FORMATS.items()]
    formats.append((_LABELS, ".csv", "the true transitions, for mpegdc eval"))
    return [{"name": name, "extension": extension, "summary": summary} for name, extension, summary in formats]


def export(analysis: Analysis, request: Mapping[str, Any], reread: Reread) -> dict[str, Any]:
    """The file's `name` and `text`, and `warnings` about it."""
    format = request.get("format")
    stem = printable(os.path.splitext(os.path.basename(analysis.source))[0])
    if format == _LABELS:  # `mpegdc eval` pairs labels with results by the video's name.
        rows = "".join(f"{each.kind},{each.pre},{each.post}\n" for each in analysis.transitions)
        return {"name": f"{stem}.csv", "text": f"kind,pre,post\n{rows}", "warnings": []}
    if not isinstance(format, str) or format not in FORMATS:
        raise OptionError("there is no such format")
    if format == "frames" and analysis.per_frame is None:
        meter = FrameMeter()
        reread([meter.push])
        analysis = replace(analysis, per_frame=meter.finish())
    entry = FORMATS[format]
    options = {name: str(request[name]) for name in _OPTIONS if name in entry.options and request.get(name)}
    text = analysis.export(format, **options)
    is_telling = sum(each["extension"] == entry.extension for each in offered_formats()) == 1
    return {
        "name": f"{stem}{'' if is_telling else f'.{format}'}{entry.extension}",
        "text": text.encode("utf-8", "backslashreplace").decode(),
        "warnings": doubts(analysis, format, text),
    }
