"""What the parts of the report share to turn arrays into the page's data."""

from base64 import b64encode
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from mpegdc.footage.stills import Rgb
from mpegdc.readers.batch import Batch, MacroblockType

_MOST_VECTORS_ACROSS = 24
_QUANTISERS = (3, 5, 8, 12, 20, 31)
_RGB_FROM_BT601 = np.array([[1.164, 1.164, 1.164], [0, -0.392, 2.017], [1.596, -0.813, 0]], np.float32)


def base64(data: bytes) -> str:
    return b64encode(data).decode("ascii")


def jpeg_within(size: int, encode: Callable[[int], bytes]) -> bytes:
    """What `encode` makes with the finest quantiser that keeps to `size` bytes, or else with the coarsest."""
    for quantiser in _QUANTISERS:
        jpeg = encode(quantiser)
        if len(jpeg) <= size:
            break
    return jpeg


def rgb_of(y: NDArray[np.uint8], cb: NDArray[np.uint8], cr: NDArray[np.uint8]) -> Rgb:
    centred = np.stack([y, cb, cr], axis=-1) - np.array([16, 128, 128], np.float32)
    rgb: Rgb = np.rint(centred @ _RGB_FROM_BT601).clip(0, 255).astype(np.uint8)
    return rgb


def vectors_of(batch: Batch, frames: NDArray[np.intp] | slice = slice(None)) -> NDArray[np.complex64]:
    """(frames, rows, columns) as x + iy, on a grid of bounded size: which way things move as time goes on."""
    rows, columns = batch.macroblock_type.shape[1:]
    stride = -(-max(rows, columns) // _MOST_VECTORS_ACROSS)
    grid = np.s_[frames, min(stride // 2, rows - 1) :: stride, min(stride // 2, columns - 1) :: stride]
    motion = batch.motion[grid].view(np.complex64)[..., 0]
    return np.where(batch.macroblock_type[grid] & int(MacroblockType.FORWARD), -motion[..., 0], motion[..., 1])
