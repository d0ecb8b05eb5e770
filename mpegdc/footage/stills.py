"""Decoded frames as RGB arrays, and those as JPEG or PNG."""

from fractions import Fraction

import av
import numpy as np
from numpy.typing import NDArray

from mpegdc.errors import FormatError
from mpegdc.footage.filters import JPEG_COLOURS, Converter
from mpegdc.footage.tone_mapping import HDR_TRANSFERS, tone_mapped
from mpegdc.readers.display import Display

Rgb = NDArray[np.uint8]


class Stills:
    """Makes still pictures. It is for one thread at a time."""

    def __init__(self) -> None:
        self._convert = Converter()

    def rgb(
        self, frame: av.VideoFrame, display: Display, *, width: int | None = None, height: int | None = None
    ) -> Rgb:
        """Returns the picture as a player shows it on an ordinary screen, scaled to fit what is given of a size."""
        if display.transfer in HDR_TRANSFERS:
            coded = self._upright(frame, display, (width, height), "rgb48le").to_ndarray()
            return tone_mapped(np.asarray(coded, np.uint16), display.transfer, display.primaries)
        return np.array(self._upright(frame, display, (width, height), "rgb24").to_ndarray(), np.uint8, order="C")

    def jpeg_of_frame(
        self, frame: av.VideoFrame, display: Display, size: tuple[int | None, int | None], quantiser: int
    ) -> bytes:
        """Does as `rgb` and then `jpeg`, but several times as fast where there is no tone mapping."""
        if display.transfer in HDR_TRANSFERS:
            return self.jpeg(self.rgb(frame, display, width=size[0], height=size[1]), quantiser)
        upright = self._upright(frame, display, size, "yuvj420p")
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
        self, frame: av.VideoFrame, display: Display, size: tuple[int | None, int | None], pixel_format: str
    ) -> av.VideoFrame:
        orientation = display.orientation
        shown = (float(frame.width * display.sample_aspect), float(frame.height))
        wanted = size[::-1] if orientation.transposed else size
        scale = min((most / length for most, length in zip(wanted, shown, strict=True) if most), default=1)
        columns, rows = (max(1, round(length * scale)) for length in shown)
        colours = None if pixel_format.startswith("rgb") else JPEG_COLOURS
        return self._convert(frame, (columns, rows), pixel_format, colours, orientation.filters)

    def _encode(self, rgb: Rgb, codec: str, pixel_format: str, options: dict[str, str]) -> bytes:
        frame = av.VideoFrame.from_ndarray(np.ascontiguousarray(rgb), "rgb24")
        if pixel_format != "rgb24":
            colours = JPEG_COLOURS if codec == "mjpeg" else None
            frame = self._convert(frame, (frame.width, frame.height), pixel_format, colours)
        return _encode_frame(frame, codec, options)


def as_sdr(rgb: Rgb, display: Display | None) -> Rgb:
    """Returns a picture that was made of a video's DC images, tone-mapped if that video is HDR."""
    if display is None or display.transfer not in HDR_TRANSFERS:
        return rgb
    return tone_mapped(rgb.astype(np.uint16) * np.uint16(257), display.transfer, display.primaries)


def _encode_frame(frame: av.VideoFrame, codec: str, options: dict[str, str]) -> bytes:
    encoder = av.CodecContext.create(codec, "w")
    assert isinstance(encoder, av.VideoCodecContext)
    encoder.width, encoder.height, encoder.pix_fmt = frame.width, frame.height, frame.format.name
    encoder.time_base, encoder.thread_count = Fraction(1), 1
    encoder.options = {"flags": "+bitexact", **options}
    return b"".join(bytes(packet) for packet in [*encoder.encode(frame), *encoder.encode(None)])
