"""Puts the data, the style and the scripts into one page."""

import hashlib
import html
import json
import os
from collections.abc import Mapping, Sequence
from importlib.resources import files
from string import Template
from typing import Any

from mpegdc.evaluation import Matching
from mpegdc.files.safe_text import printable
from mpegdc.readers.display import Display
from mpegdc.reporting.items import Item
from mpegdc.reporting.motion import MotionFields
from mpegdc.reporting.packing import base64
from mpegdc.reporting.signals import Signals
from mpegdc.results.analysis import Analysis
from mpegdc.results.transitions import Transition

_SHARED_SCRIPTS = ("model.js", "heading.js", "tracks.js", "timeline.js", "virtual.js", "storyboard.js")
_SCRIPTS = ("list.js", "motion.js", "main.js")


def render_page(
    analysis: Analysis,
    *,
    signals: Signals,
    motion: MotionFields,
    items: Sequence[Item],
    pictures: Mapping[int, str],
    matching: Matching[Transition] | None,
    warnings: Sequence[str],
    display: Display | None = None,
) -> str:
    data = {
        **timeline_data(analysis, warnings),
        "figures": _figures(analysis, matching),
        "labelled": matching is not None,
        "items": [vars(item) for item in items],
        "curves": signals.curves(),
        "images": signals.images(display),
        "motion": motion.packed(display),
        "pictures": pictures,
    }
    return assemble_page("mpegdc.reporting", _SCRIPTS, source=analysis.source, data=data, allowed="img-src data:")


def timeline_data(analysis: Analysis, warnings: Sequence[str]) -> dict[str, Any]:
    """What the shared scripts need, besides "items", "curves" and "images"."""
    return {
        "start": analysis.start,
        "end": analysis.end,
        "secondsPerTick": float(analysis.timeline.time_base),
        "startOffset": float(analysis.info.start_offset),
        "runs": analysis.timeline.runs,
        "facts": _facts(analysis),
        "warnings": [printable(warning) for warning in warnings],
        "flashes": [(flash.first, flash.last) for flash in analysis.flashes],
    }


def assemble_page(package: str, scripts: Sequence[str], *, source: str, data: Mapping[str, Any], allowed: str) -> str:
    """The package's page.html, with its style and scripts after the shared ones.

    The browser then runs this script alone, and makes no request but those `allowed` by Content Security Policy.
    """
    script = "\n".join([*map(_asset, _SHARED_SCRIPTS), *(_asset(name, package) for name in scripts)])
    digest = base64(hashlib.sha256(script.encode()).digest())
    return Template(_asset("page.html", package)).substitute(
        policy=f"default-src 'none'; {allowed}; style-src 'unsafe-inline'; script-src 'sha256-{digest}'",
        title=html.escape(printable(os.path.basename(source))),
        style=_asset("shared.css") + _asset("page.css", package),
        timeline=_asset("timeline.html"),
        data=json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
        script=script,
    )


def _asset(name: str, package: str = "mpegdc.reporting") -> str:
    return (files(package) / "assets" / name).read_text(encoding="utf-8")


def _facts(analysis: Analysis) -> list[str]:
    info = analysis.info
    return [
        printable(info.codec),
        f"{info.width}\N{MULTIPLICATION SIGN}{info.height}",
        f"{float(info.frame_rate):.5g} fps",
        f"method {printable(analysis.method)}",
        f"{printable(analysis.engine)} engine",
    ]


def _figures(analysis: Analysis, matching: Matching[Transition] | None) -> list[tuple[str, str]]:
    figures = [("frames", f"{analysis.frames:,}"), ("shots", f"{len(analysis.shots):,}")]
    if analysis.flashes:
        figures.append(("flashes", f"{len(analysis.flashes):,}"))
    if matching:
        hits = len(matching.hits)
        for name, errors in (("recall", matching.misses), ("precision", matching.false_alarms)):
            figures.append((name, f"{hits / (hits + len(errors)):.3f}" if hits or errors else "n/a"))
    return figures
