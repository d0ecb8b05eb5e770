"""How a player shows a decoded frame: which way up, and with pixels of which shape."""

import struct
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import av
from av.sidedata.sidedata import SideDataContainer

from mpegdc.footage.frames import Footage
from mpegdc.footage.image_footage import ImageFootage

# Pixels this far from square come from a damaged header, and would make a huge picture.
_MOST_STRETCH = 8
# The start of FFmpeg's public AVFrame: planes, strides and a pointer; width and height; samples, format, a key flag
# (until libavutil 60) and the picture's type; and the two parts of the sample aspect.
_FRAME_START = struct.Struct(f"8P8iP2i{4 if av.library_versions['libavutil'][0] < 60 else 3}i2i")
_WIDTH_FIELD = 17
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
        aspect = stated if own is None or own == stated or own == self._overruled else own
        return aspect if 1 / _MOST_STRETCH < aspect < _MOST_STRETCH else Fraction(1)

    @cached_property
    def _overruled(self) -> Fraction | None:
        """The coded aspect in whose place the container's stands."""
        if isinstance(self._footage, ImageFootage):
            return None
        with self._footage.open() as container:
            if container.format in _BARE_STREAMS:
                return None
        return _coded_aspect(next(self._footage.frames([0]))[1])


def _coded_aspect(frame: av.VideoFrame) -> Fraction | None:
    """None if unknown. PyAV does not tell it, but the encoder "wrapped_avframe" gives the frame's own record."""
    encoder = av.CodecContext.create("wrapped_avframe", "w")
    assert isinstance(encoder, av.VideoCodecContext)
    encoder.width, encoder.height, encoder.pix_fmt = frame.width, frame.height, frame.format.name
    encoder.time_base = frame.time_base or Fraction(1)
    (record,) = encoder.encode(frame)
    width, height, *_, picture_type, across, down = _FRAME_START.unpack_from(bytes(record))[_WIDTH_FIELD:]
    is_as_expected = (width, height, picture_type) == (frame.width, frame.height, frame.pict_type)
    return Fraction(across, down) if is_as_expected and across > 0 and down > 0 else None
