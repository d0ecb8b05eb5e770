"""The mean and variance of each quarter of the picture."""

import numpy as np
from numpy.typing import NDArray

from mpegdc import _core
from mpegdc.features.grid import Planes, contiguous_planes

__all__ = ["quarter_moments", "whole_variance"]


def quarter_moments(planes: Planes) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Means and variances, each (frames, 4): top left, top right, bottom left, bottom right.

    The middle line of an odd size belongs to the second half. A quarter without samples gives zeros.

    >>> quarter_moments(np.array([[[0, 2, 5, 5], [1, 1, 0, 6]]], np.uint8))
    (array([[1., 5., 1., 3.]]), array([[1., 0., 0., 9.]]))
    """
    planes = contiguous_planes(planes)
    frames, rows, columns = planes.shape
    sums = np.empty((frames, 8), np.int64)
    _core.quarter_sums(planes, sums)
    samples = np.outer([rows // 2, rows - rows // 2], [columns // 2, columns - columns // 2]).ravel().clip(1)
    totals, squares = np.split(sums, 2, axis=1)
    return totals / samples, (squares * samples - totals**2) / samples**2


def whole_variance(planes: Planes) -> NDArray[np.float64]:
    """Of each frame, with its four quarters weighted alike."""
    means, variances = quarter_moments(planes)
    variance: NDArray[np.float64] = variances.mean(axis=1) + means.var(axis=1)
    return variance
