"""A caller's arrays as PyAV's frames. Whatever is no picture is refused, with its number."""

from collections.abc import Iterable, Iterator

import av
import numpy as np

from mpegdc.errors import FormatError, OptionError
from mpegdc.limits import check_picture_size

# An array with so few columns is rather a row of colour pixels, or a picture that has its channels first.
_MOST_CHANNELS = 4


def as_frames(frames: Iterable[object], label: str) -> Iterator[av.VideoFrame]:
    if isinstance(frames, str | bytes) or not (isinstance(frames, Iterable) or hasattr(frames, "__getitem__")):
        raise OptionError(
            f"the frames must be an iterable of pictures, not {type(frames).__name__}; for a file, use mpegdc.detect"
        )
    first_size = None
    for number, frame in enumerate(frames):
        if isinstance(frame, av.VideoFrame):  # A video may change its size, and is then resampled as a file is.
            yield frame
            continue
        picture = _as_frame(frame, f"{label}: frame {number}")
        size = f"{picture.width}x{picture.height}"
        if size != (first_size := first_size or size):
            raise FormatError(f"{label}: frame {number} has {size} pixels, but those before it have {first_size}")
        yield picture


def _as_frame(array: object, place: str) -> av.VideoFrame:
    if not isinstance(array, np.ndarray):
        raise FormatError(f"{place} is of the type {type(array).__name__}, not a NumPy array or a PyAV VideoFrame")
    if array.dtype != np.uint8:
        raise FormatError(f"{place} has the dtype {array.dtype}, not uint8 with levels from 0 to 255")
    picture = array[..., 0] if array.ndim == 3 and array.shape[2] == 1 else array
    if picture.ndim < 2 or picture.shape[2:] not in ((), (3,)) or min(picture.shape[:2]) <= _MOST_CHANNELS:
        raise FormatError(
            f"{place} has the shape {array.shape}, not that of a picture: "
            "(height, width, 3) for RGB, or (height, width) for grey"
        )
    check_picture_size(place, picture.shape[1], picture.shape[0])
    return av.VideoFrame.from_ndarray(np.ascontiguousarray(picture), "rgb24" if picture.ndim == 3 else "gray")
