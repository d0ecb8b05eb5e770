"""How a player shows a decoded frame: which way up, and with pixels of which shape."""

import struct
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import av
from av.sidedata.sidedata import SideDataContainer

from mpegdc.footage.filters import filtered
from mpegdc.footage.frames import Footage

# Pixels this far from square come from a damaged header, and would make a huge picture.
_MOST_STRETCH = 8
_STEPS = 8000
# PyAV does not tell a frame's aspect, but a filter knows it: this pads one pixel to a width that spells it.
_ASPECT_AS_WIDTH = (
    "crop=1:1:0:0:exact=1",
    "format=gray",
    f"pad=w='1+round({_STEPS}*min(sar,{_MOST_STRETCH}))':h=1:eval=frame",
)
# These containers state no aspect of their own.
_BARE_STREAMS = ("mpeg", "mpegts", "mpegvideo", "h264", "hevc", "m4v")


class Orientation(NamedTuple):
    """What sets a picture upright, in this order."""

    swaps_axes: bool = False
    mirrors: bool = False
    flips: bool = False

    @classmethod
    def of(cls, frame: av.VideoFrame) -> "Orientation":
        try:
            # `frame.side_data` would tie the frame into a cycle, and keep it in memory long after its use.
            matrix = SideDataContainer(frame).get("DISPLAYMATRIX")  # type: ignore[call-arg]
        except ValueError:  # PyAV knows fewer kinds of side data than its FFmpeg.
            turns = round(frame.rotation / 90) % 4
            return cls(swaps_axes=turns in (1, 3), mirrors=turns in (2, 3), flips=turns in (1, 2))
        if matrix is None:
            return cls()
        x_from_x, y_from_x, _, x_from_y, y_from_y = struct.unpack_from("5i", bytes(matrix))
        if abs(y_from_x) > abs(x_from_x):
            return cls(True, x_from_y < 0, y_from_x < 0)
        return cls(False, x_from_x < 0, y_from_y < 0)

    @property
    def filters(self) -> list[str]:
        return [name for name, needed in zip(("transpose", "hflip", "vflip"), self, strict=True) if needed]


class PixelShapes:
    """The sample aspect of each frame. A broadcast changes it between programmes, and a container may overrule it."""

    def __init__(self, footage: Footage) -> None:
        self._footage = footage

    def of(self, frame: av.VideoFrame) -> Fraction:
        stated, own = self._footage.sample_aspect, _coded_aspect(frame)
        aspect = stated if abs(own - stated) * _STEPS <= 1 or own == self._overruled else own
        return aspect if 1 / _MOST_STRETCH < aspect < _MOST_STRETCH else Fraction(1)

    @cached_property
    def _overruled(self) -> Fraction | None:
        """The coded aspect in whose place the container's stands."""
        with self._footage.open() as container:
            if container.format in _BARE_STREAMS:
                return None
        return _coded_aspect(next(self._footage.frames([0]))[1])


def _coded_aspect(frame: av.VideoFrame) -> Fraction:
    measured = Fraction(filtered(frame, _ASPECT_AS_WIDTH).width - 1, _STEPS)
    return measured.limit_denominator(100)
