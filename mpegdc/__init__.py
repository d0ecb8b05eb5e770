"""Shot boundary detection in the compressed domain.

`detect` analyses a video, `stream` yields its transitions as they become certain, `open` gives its DC images and
vectors, and `load` reads a saved result.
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
    "Shot": "results.analysis",
    "Transition": "results.transitions",
    "Video": "readers.video",
    "VideoInfo": "results.video_info",
    "detect": "pipeline",
    "errors": "errors",
    "load": "results.saved",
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
