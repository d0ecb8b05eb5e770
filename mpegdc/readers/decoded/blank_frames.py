"""HEVC's decoder takes a lost reference picture to be grey. The frames that this leaves blank count as lost too."""

from collections import deque
from collections.abc import Callable, Iterator

import av
import numpy as np

from mpegdc.readers.decoded.decoder import Decoded
from mpegdc.readers.decoded.pictures import Reduced

_GREY, _NEAR_GREY = 128, 8
# The shares of grey at which a spoilt picture turns blank, and stays so.
_BLANK, _STILL_BLANK = 0.5, 0.25
# So many spoilt frames before the first blank one may be B pictures that are mixed with the grey.
_MIXED_FRAMES = 8


def _grey_share(frame: Reduced) -> float:
    luma, *_ = frame.arrays
    return float((np.abs(luma.astype(np.int16) - _GREY) <= _NEAR_GREY).mean())


def without_blanks(
    frames: Iterator[Decoded], reduce: Callable[[av.VideoFrame | Reduced, tuple[int, int] | None], Reduced]
) -> Iterator[Decoded]:
    """The same entries, with no frame in the blank ones. The first stays, since nothing could stand in for it."""
    yield next(frames)
    spoilt: deque[Decoded] = deque()
    is_blank = False
    for decoded in frames:
        if not decoded.damaged:
            is_blank = False
        elif decoded.frame is not None:
            decoded.frame = reduce(decoded.frame, decoded.size)
            is_blank = _grey_share(decoded.frame) > (_STILL_BLANK if is_blank else _BLANK)
        spoilt.append(decoded)
        if is_blank:
            for each in spoilt:
                each.frame = None
        while len(spoilt) > (_MIXED_FRAMES if decoded.damaged else 0):
            yield spoilt.popleft()
    yield from spoilt
