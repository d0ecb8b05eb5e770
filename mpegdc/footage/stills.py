"""Decoded frames as RGB arrays, and those as JPEG or PNG."""

from fractions import Fraction

import av
import numpy as np
from numpy.typing import NDArray

from mpegdc.errors import FormatError
from mpegdc.footage.display import Orientation
from mpegdc.footage.filters import JPEG_COLOURS, Converter

Rgb = NDArray[np.uint8]


class Stills:
    """Makes still pictures. It is for one thread at a time."""

    def __init__(self) -> None:
        self._convert = Converter()

    def rgb(
        self, frame: av.VideoFrame, sample_aspect: Fraction, *, width: int | None = None, height: int | None = None
    ) -> Rgb:
        """The picture as a player shows it, upright and with square pixels, scaled to fit what is given of a size."""
        upright = self._upright(frame, sample_aspect, (width, height), "rgb24")
        return np.array(upright.to_ndarray(), np.uint8, order="C")

    def jpeg_of_frame(
        self, frame: av.VideoFrame, sample_aspect: Fraction, size: tuple[int, int] | None, quantiser: int
    ) -> bytes:
        """As `rgb` and then `jpeg`, but several times as fast."""
        upright = self._upright(frame, sample_aspect, size or (None, None), "yuvj420p")
        return _encode_frame(upright, "mjpeg", {"qmin": str(quantiser), "qmax": str(quantiser)})

    def jpeg(self, rgb: Rgb, quantiser: int = 2, *, full_chroma: bool = False) -> bytes:
        """`quantiser` runs from 1, the finest, to 31."""
        options = {"qmin": str(quantiser), "qmax": str(quantiser)}
        return self._encode(rgb, "mjpeg", "yuvj444p" if full_chroma else "yuvj420p", options)

    def png(self, rgb: Rgb) -> bytes:
        return self._encode(rgb, "png", "rgb24", {"pred": "paeth"})

    def webp(self, rgb: Rgb) -> bytes:
        if "libwebp" not in av.codecs_available:
            raise FormatError("this PyAV was built without libwebp, so pictures can only be JPEG or PNG")
        # Given RGB, libwebp converts it in its own way, which is the one that browsers undo.
        return self._encode(rgb, "libwebp", "bgra", {"quality": "90"})

    def _upright(
        self, frame: av.VideoFrame, sample_aspect: Fraction, size: tuple[int | None, int | None], pixel_format: str
    ) -> av.VideoFrame:
        orientation = Orientation.of(frame)
        shown = (float(frame.width * sample_aspect), float(frame.height))
        wanted = size[::-1] if orientation.swaps_axes else size
        scale = min((most / length for most, length in zip(wanted, shown, strict=True) if most), default=1)
        columns, rows = (max(1, round(length * scale)) for length in shown)
        colours = None if pixel_format == "rgb24" else JPEG_COLOURS
        return self._convert(frame, (columns, rows), pixel_format, colours, orientation.filters)

    def _encode(self, rgb: Rgb, codec: str, pixel_format: str, options: dict[str, str]) -> bytes:
        frame = av.VideoFrame.from_ndarray(np.ascontiguousarray(rgb), "rgb24")
        if pixel_format != "rgb24":
            colours = JPEG_COLOURS if codec == "mjpeg" else None
            frame = self._convert(frame, (frame.width, frame.height), pixel_format, colours)
        return _encode_frame(frame, codec, options)


def _encode_frame(frame: av.VideoFrame, codec: str, options: dict[str, str]) -> bytes:
    encoder = av.CodecContext.create(codec, "w")
    assert isinstance(encoder, av.VideoCodecContext)
    encoder.width, encoder.height, encoder.pix_fmt = frame.width, frame.height, frame.format.name
    encoder.time_base, encoder.thread_count = Fraction(1), 1
    encoder.options = {"flags": "+bitexact", **options}
    return b"".join(bytes(packet) for packet in [*encoder.encode(frame), *encoder.encode(None)])
