"""The default detector's features. Training and detection both get them from here."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mpegdc import _core

if TYPE_CHECKING:
    from mpegdc.readers.batch import Batch

MEAN, DEVIATION = 0, 1
"""The columns that hold a frame's mean level and its standard deviation."""


class Rows(NamedTuple):
    """For each frame: its features, and a thumbnail of its active area (24 rows of Y, then 12 of Cb beside Cr)."""

    features: NDArray[np.float32]
    thumbnails: NDArray[np.uint8]


def _empty_rows(count: int) -> Rows:
    return Rows(np.empty((count, _core.FEATURES), np.float32), np.empty((count, *_core.THUMBNAIL_SHAPE), np.uint8))


class FeatureStream:
    """Gives a row for each frame, 16 frames late, and for `margin` still frames before and after the video."""

    def __init__(self, *, margin: int) -> None:
        self._margin = margin
        self._extractor: _core.Extractor | None = None

    def push(self, batch: "Batch") -> Rows:
        if self._extractor is None:
            self._extractor = _core.Extractor(batch.y.shape[1:], batch.cb.shape[1:], self._margin)
        rows = _empty_rows(self._extractor.rows_after(len(batch), False))
        y, cb, cr = map(np.ascontiguousarray, (batch.y, batch.cb, batch.cr))
        seconds = (batch.durations * float(batch.time_base)).astype(np.float32)
        if batch.predicted:
            types, motion = np.ascontiguousarray(batch.macroblock_type), np.ascontiguousarray(batch.motion)
            quantiser = None if batch.quantiser is None else np.ascontiguousarray(batch.quantiser)
            letters = batch.picture_type.view(np.uint32)
            self._extractor.push(y, cb, cr, seconds, letters, batch.bits, types, motion, quantiser, *rows)
        else:  # Other codecs' encoders choose differently, and their DC images do not drift between I frames.
            self._extractor.push(y, cb, cr, seconds, None, None, None, None, None, *rows)
        return rows

    def finish(self) -> Rows:
        if self._extractor is None:
            return _empty_rows(0)
        rows = _empty_rows(self._extractor.rows_after(0, True))
        self._extractor.push(None, None, None, None, None, None, None, None, None, *rows)
        return rows
