"""Shot boundary detection in the compressed domain.

`detect` analyses a video, `detect_frames` analyses decoded pictures, and `scan` analyses many videos. `stream` yields
transitions as they become certain, and `load` reads a saved result. From an analysis, `split`, `thumbnails`, `pictures`
and `report` make clips, pictures and a page. `open` gives a video's DC images and vectors.
"""

from importlib import import_module

__version__ = "0.1.0"

# Nothing is imported before its first use: the command line must set up NumPy's environment first.
# Type checkers find the same names in __init__.pyi.
_HOMES = {
    "Analysis": "results.analysis",
    "Batch": "readers.batch",
    "Error": "errors",
    "Flash": "results.transitions",
    "MacroblockType": "readers.batch",
    "ScanRecord": "scanning.records",
    "Shot": "results.analysis",
    "Transition": "results.transitions",
    "Video": "readers.video",
    "VideoInfo": "results.video_info",
    "detect": "pipeline",
    "errors": "errors",
    "detect_frames": "pipeline",
    "load": "importing.loading",
    "pictures": "footage.shot_pictures",
    "report": "reporting.writing",
    "scan": "scanning.scan",
    "split": "footage.shot_videos",
    "thumbnails": "footage.shot_pictures",
    "open": "readers.video",
    "stream": "pipeline",
}
__all__ = [name for name in _HOMES if name != "errors"]


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'mpegdc' has no attribute {name!r}")
    module = import_module(f"mpegdc.{_HOMES[name]}")
    return module if name == _HOMES[name] else getattr(module, name)


def __dir__() -> list[str]:
    return [*__all__, "__version__", "errors"]
