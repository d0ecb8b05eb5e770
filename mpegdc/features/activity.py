"""The motion activity vectors SK1, SK2, SW1 and SW2."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mpegdc import _core
from mpegdc.features.grid import Planes, contiguous_planes

__all__ = ["Activity", "motion_activity"]


class Activity(NamedTuple):
    """Sums of absolute differences. The middle line of an odd size belongs to the second half.

    Attributes:
        sk1: (frames, columns), over the top half of each column.
        sk2: Likewise, over the bottom half.
        sw1: (frames, rows), over the left half of each row.
        sw2: Likewise, over the right half.
    """

    sk1: NDArray[np.int32]
    sk2: NDArray[np.int32]
    sw1: NDArray[np.int32]
    sw2: NDArray[np.int32]


def motion_activity(y: Planes, *, lag: int = 1) -> Activity:
    """Compare each frame of `y` with the one `lag` before it, or with frame 0 where there is none.

    Each value is the sum of |y(t) - y(t - lag)| over half a line; docs/methods/wipe.md has the source.

    >>> motion_activity(np.array([[[0, 0], [0, 0]], [[1, 2], [3, 4]]], np.uint8)).sk2[1]
    array([3, 4], dtype=int32)
    """
    y = contiguous_planes(y)
    frames, rows, columns = y.shape
    sums = np.empty((frames, 2 * (columns + rows)), np.int32)
    _core.activity_sums(y, lag, sums)
    return Activity(*np.split(sums, [columns, 2 * columns, 2 * columns + rows], axis=1))
