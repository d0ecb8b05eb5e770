"""The output formats by name. Each is a function from an `Analysis` to text, imported only when it is used.

Formats plug in by name, so that a result can be exported without depending on any of them. A new format is a module in
`mpegdc.exports` and a line in `FORMATS`. If the module has `doubts(analysis, text)`, the command line shows what that
yields as warnings.
"""

from importlib import import_module
from types import ModuleType
from typing import NamedTuple

from mpegdc.errors import OptionError


class Format(NamedTuple):
    """A line of the registry.

    Attributes:
        options: The keywords that the function takes, named as on the command line.
        implied: Whether an output with this extension gets the format unasked: only where that leaves little doubt.
    """

    module: str
    function: str
    extension: str
    summary: str
    options: tuple[str, ...] = ()
    implied: bool = False


_INTERVALS = ("min_keyint", "max_keyint")
_TIMECODE = ("timecode",)

FORMATS = {
    "table": Format("table", "render", ".txt", "a line per transition, for people"),
    "json": Format("result", "render", ".json", "the whole result, from which all others can be made", _TIMECODE, True),
    "jsonl": Format("transition_rows", "render_jsonl", ".jsonl", "a line per transition, once certain", implied=True),
    "csv": Format("transition_rows", "render_csv", ".csv", "a row per transition", implied=True),
    "shots": Format("shots", "render_table", ".txt", "a line per shot, for people"),
    "shots-csv": Format("shots", "render_csv", ".csv", "a row per shot"),
    "frames": Format("frames", "render", ".csv", "a CSV row per frame: type, bits, motion, complexity, mix"),
    # Encoders
    "qpfile": Format("encoders", "render_qpfile", ".qp", "key frames for --qpfile of x264 and x265", _INTERVALS, True),
    "zones": Format("encoders", "render_zones", ".txt", "bitrate for graduals, for --zones", ("zone_bitrate",)),
    "ffmpeg-keyframes": Format("encoders", "render_ffmpeg", ".txt", "times for -force_key_frames", _INTERVALS),
    "svt-keyframes": Format("svt", "render", ".txt", "frames for SVT-AV1's --force-key-frames", _INTERVALS),
    "av1an": Format("encoders", "render_av1an", ".json", "scenes for Av1an's --scenes", _INTERVALS),
    # Archives
    "trecvid": Format("trecvid", "render", ".xml", "a TRECVID submission"),
    "master-shots": Format("master_shots", "render", ".csv", "a master shot list"),
    # Editors and players
    "scenedetect": Format("scenedetect", "render", ".csv", "PySceneDetect's scene list"),
    "edl": Format("edl", "render", ".edl", "a CMX3600 edit decision list", ("timecode", "reel"), True),
    "otio": Format("otio", "render", ".otio", "an OpenTimelineIO timeline", _TIMECODE, True),
    "fcpxml": Format("fcpxml", "render", ".fcpxml", "a project for Final Cut Pro and Resolve", _TIMECODE, True),
    "fcp7": Format("fcp7", "render", ".xml", "Final Cut 7 XML, for Premiere and Resolve", _TIMECODE),
    "aegisub": Format("aegisub", "render", ".txt", "key frames for timing subtitles in Aegisub"),
    "ffmetadata": Format("ffmetadata", "render", ".ffmetadata", "chapters for FFmpeg", implied=True),
    "webvtt": Format("webvtt", "render", ".vtt", "chapters for web players", implied=True),
}


def render(analysis: object, format: str, **options: object) -> str:
    """The analysis as text in one of `FORMATS`."""
    if format not in FORMATS:
        raise OptionError(f"there is no format {format!r}: choose from {', '.join(FORMATS)}")
    entry = FORMATS[format]
    if unknown := options.keys() - set(entry.options):
        raise OptionError(f"the format {format} has no option {min(unknown)}")
    text: str = getattr(_module(format), entry.function)(analysis, **options)
    return text


def doubts(analysis: object, format: str, text: str) -> list[str]:
    """Why the program that reads this text may not do what its user expects."""
    module = _module(format)
    return list(module.doubts(analysis, text)) if hasattr(module, "doubts") else []


def _module(format: str) -> ModuleType:
    return import_module(f"mpegdc.exports.{FORMATS[format].module}")
