"""Small videos encoded on the spot, and what a full decode says of any video."""

import io
from fractions import Fraction

import av
import numpy as np

import mpegdc


def moving_picture(number, size=(64, 48)):
    """Smooth coloured waves that move two pixels to the right in each frame."""
    y, x = np.mgrid[: size[1], : size[0]]
    x = x - 2 * number
    waves = [np.sin(x / 5) * np.cos(y / 7), np.sin(x / 9 + y / 4), np.cos(x / 13 - y / 11)]
    return (128 + 100 * np.stack(waves, axis=-1)).astype(np.uint8)


def add_video(output, codec, *, frames=12, size=(64, 48), rate=25, pixel_format="yuv420p", stamps=None, **options):
    """Adds a stream and returns its packets. `stamps` are in milliseconds."""
    stream = output.add_stream(codec, rate=rate, options={"threads": "1", **options})
    encoder = stream.codec_context
    encoder.width, encoder.height = size
    encoder.pix_fmt = pixel_format
    if stamps is not None:
        encoder.time_base = Fraction(1, 1000)

    def packets():
        for number, stamp in enumerate(stamps or range(frames)):
            frame = av.VideoFrame.from_ndarray(moving_picture(number, size), format="rgb24")
            frame.pts, frame.time_base = stamp, Fraction(1, 1000) if stamps else 1 / Fraction(rate)
            yield from stream.encode(frame)
        yield from stream.encode()

    return packets()


def encoded(container, codec, **settings):
    file = io.BytesIO()
    with av.open(file, "w", format=container) as output:
        output.mux(list(add_video(output, codec, **settings)))
    return file.getvalue()


def read_all(source, **options):
    """The closed video, and its frames as one batch."""
    with mpegdc.open(io.BytesIO(source) if isinstance(source, bytes) else source, **options) as video:
        batches = list(video)
    values = vars(batches[0])
    joined = {
        name: np.concatenate([getattr(batch, name) for batch in batches])
        for name, value in values.items()
        if isinstance(value, np.ndarray)
    }
    return video, mpegdc.Batch(**{**values, **joined})


def block_means(plane, width=8, height=8):
    padded = np.pad(
        plane.astype(float), ((0, -plane.shape[0] % height), (0, -plane.shape[1] % width)), constant_values=np.nan
    )
    return np.nanmean(padded.reshape(len(padded) // height, height, -1, width), axis=(1, 3))


def studio_levels(rgb):
    """Y, Cb and Cr by BT.601."""
    red, green, blue = np.moveaxis(rgb / 255, -1, 0)
    luma = 0.299 * red + 0.587 * green + 0.114 * blue
    return 16 + 219 * luma, 128 + 224 * (blue - luma) / 1.772, 128 + 224 * (red - luma) / 1.402
