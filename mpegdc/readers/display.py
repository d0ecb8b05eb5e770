"""How a player shows a programme's frames: their shape, way up, field order and colours."""

import struct
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

import av

from mpegdc.readers.containers.programme import Programme
from mpegdc.readers.orientation import Orientation, orientation_of
from mpegdc.readers.side_data import filtered

FieldOrder: TypeAlias = Literal["top", "bottom"] | None
"""The field that is shown first, or None for a progressive picture."""

UNSPECIFIED = 2
"""A colour tag that says nothing. All are numbered as in ITU-T H.273."""

# Pixels this far from square come from a damaged header, and would make a huge picture.
_MOST_STRETCH = 8
# The start of FFmpeg's public AVFrame: planes, strides and a pointer; width and height; samples, format, a key flag
# (until libavutil 60) and the picture's type; and the two parts of the sample aspect.
_FRAME_START = struct.Struct(f"8P8iP2i{4 if av.library_versions['libavutil'][0] < 60 else 3}i2i")
_WIDTH_FIELD = 17
# These containers state no aspect of their own.
_BARE_STREAMS = ("mpeg", "mpegts", "mpegvideo", "h264", "hevc", "m4v")
# These codecs say of each picture whether it is interlaced. For the others, the container may.
_CODECS_WITH_FIELD_ORDER = ("mpeg1video", "mpeg2video", "mpeg4", "h264", "hevc", "prores", "dvvideo", "dnxhd")
# By FFmpeg's AVFieldOrder, as its own programs take it.
_STATED_FIELD_ORDERS: dict[int, FieldOrder] = {2: "top", 3: "bottom", 4: "top", 5: "bottom"}


class Display(NamedTuple):
    """How one frame is shown. `size` and `sample_aspect` are those before it is set upright."""

    size: tuple[int, int]
    sample_aspect: Fraction
    orientation: Orientation
    primaries: int
    transfer: int

    @property
    def upright_size(self) -> tuple[int, int]:
        return (self.size[1], self.size[0]) if self.orientation.transposed else self.size

    @property
    def upright_aspect(self) -> Fraction:
        return 1 / self.sample_aspect if self.orientation.transposed else self.sample_aspect


class Displays:
    """Tells the `Display` of each frame. A broadcast changes it between programmes, and a container may overrule it.

    Args:
        programme: None for numbered images.
        first_frame: Decodes the video's first frame.
    """

    def __init__(self, programme: Programme | None, first_frame: Callable[[], av.VideoFrame]) -> None:
        context = programme and programme.video.codec_context
        self._stated_aspect = programme.sample_aspect if programme else Fraction(1)
        self._first_frame = first_frame if programme and programme.format not in _BARE_STREAMS else None
        # Older PyAV tells these only of the stream, and the last not at all.
        self._tags = {tag: getattr(context, tag, UNSPECIFIED) for tag in ("color_primaries", "color_trc")}
        is_silent = programme and programme.codec not in _CODECS_WITH_FIELD_ORDER
        self._stated_order = _STATED_FIELD_ORDERS.get(getattr(context, "field_order", 0)) if is_silent else None

    def of(self, frame: av.VideoFrame) -> Display:
        stated, own = self._stated_aspect, _coded_aspect(frame)
        aspect = stated if own is None or own == stated or own == self._overruled else own
        aspect = aspect if 1 / _MOST_STRETCH < aspect < _MOST_STRETCH else Fraction(1)
        primaries, transfer = (
            of_stream if (of_frame := getattr(frame, tag, UNSPECIFIED)) == UNSPECIFIED else of_frame
            for tag, of_stream in self._tags.items()
        )
        return Display((frame.width, frame.height), aspect, orientation_of(frame), primaries, transfer)

    def field_order(self, frame: av.VideoFrame) -> FieldOrder:
        """PyAV does not tell which field comes first, but a filter can be asked."""
        if not frame.interlaced_frame:
            return self._stated_order
        return "top" if filtered(frame, "select=eq(interlace_type,TOPFIRST)") else "bottom"

    @cached_property
    def _overruled(self) -> Fraction | None:
        """The coded aspect in whose place the container's stands."""
        return _coded_aspect(self._first_frame()) if self._first_frame else None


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
