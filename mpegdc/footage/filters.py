"""FFmpeg's filters on single frames. Unlike PyAV's own conversions, they treat colours alike in all its versions."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import av

from mpegdc.readers.display import UNSPECIFIED
from mpegdc.readers.side_data import filter_graph

_KEPT_GRAPHS = 8
_BT601 = 6
_LIMITED, _FULL = 1, 2
# The matrices that FFmpeg converts, by their numbers in ITU-T H.273.
_MATRICES = {1: "bt709", 4: "fcc", 5: "bt601", 6: "bt601", 7: "smpte240m", 9: "bt2020"}
# Its other numbers are reserved, and FFmpeg refuses to convert a frame that has one.
_KNOWN_TAGS = {"color_primaries": (1, *range(4, 13), 22), "color_trc": (1, 4, 5, 6, 7, 8, *range(11, 19))}


class Colours(NamedTuple):
    """How colours are coded as YCbCr, in FFmpeg's numbers."""

    matrix: int
    range: int

    @classmethod
    def of(cls, frame: av.VideoFrame) -> "Colours":
        """For an RGB frame, those into which it is converted."""
        if frame.format.is_rgb or frame.format.has_palette:
            return cls(_BT601, _LIMITED)
        matrix = frame.colorspace if frame.colorspace in _MATRICES else UNSPECIFIED
        return cls(matrix, _FULL if frame.format.name.startswith("yuvj") else frame.color_range)

    def options(self, side: str) -> str:
        """For the filter `scale`, whose sides are "in" and "out". Without tags, FFmpeg assumes BT.601."""
        levels = {_LIMITED: "tv", _FULL: "pc"}.get(self.range, "auto")
        return f"{side}_color_matrix={_MATRICES.get(self.matrix, 'bt601')}:{side}_range={levels}"


JPEG_COLOURS = Colours(_BT601, _FULL)


class Converter:
    """Converts frames, and keeps the filter graph for the next: setting one up takes longer than a small picture does.

    A graph can be used neither by two threads nor after a fork, so each job needs a converter of its own.
    """

    def __init__(self) -> None:
        self._graph = lru_cache(maxsize=_KEPT_GRAPHS)(filter_graph)

    def __call__(
        self,
        frame: av.VideoFrame,
        size: tuple[int, int],
        pixel_format: str,
        colours: Colours | None,
        then: Sequence[str] = (),
    ) -> av.VideoFrame:
        """The frame in this size and format, and passed through further filters. RGB has no `colours`."""
        options = [f"{size[0]}:{size[1]}:flags=bicubic+accurate_rnd+full_chroma_int"]
        if not (frame.format.is_rgb or frame.format.has_palette):
            options.append(Colours.of(frame).options("in"))
        if colours:
            options += [colours.options("out"), "interl=-1"]
        # PyAV 16 can neither read nor change these tags, so a filter clears them in case they are reserved.
        untagging = () if hasattr(frame, "color_trc") else ("setparams=color_primaries=unknown:color_trc=unknown",)
        filters = (*untagging, f"scale={':'.join(options)}", f"format={pixel_format}", *then)
        _drop_reserved_tags(frame)
        tags = frame.colorspace, frame.color_range
        graph = self._graph(frame.width, frame.height, frame.format.name, tags, filters)
        graph.push(frame)
        result = graph.pull()
        assert isinstance(result, av.VideoFrame)
        return result


def known_tag(name: str, value: int) -> int:
    """Returns the value of "color_primaries" or "color_trc", or the one for unspecified if it is reserved."""
    return value if value in _KNOWN_TAGS[name] else UNSPECIFIED


def _drop_reserved_tags(frame: av.VideoFrame) -> None:
    if not frame.format.is_rgb and frame.colorspace not in _MATRICES:
        frame.colorspace = UNSPECIFIED
    for name in _KNOWN_TAGS:
        if hasattr(frame, name):
            setattr(frame, name, known_tag(name, getattr(frame, name)))
