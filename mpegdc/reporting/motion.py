"""Motion fields of frames spread evenly over the video."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mpegdc.features.grid import to_grid
from mpegdc.footage.stills import Rgb, Stills, as_sdr
from mpegdc.readers.batch import Batch
from mpegdc.readers.display import Display
from mpegdc.reporting.packing import base64, rgb_of, vectors_of

_MOST_FIELDS = 1536
_LONGEST_BACKDROP_SIDE = 48
# Vectors are stored in bytes: half pixels at this width, and coarser in proportion above it.
_SIF_WIDTH = 352


class _Field(NamedTuple):
    merit: int
    frame: int
    vectors: NDArray[np.int8]
    backdrop: Rgb


class MotionFields:
    """Call it with each batch, in order. Of each stretch it keeps one frame: a P frame, or else a B frame."""

    def __init__(self) -> None:
        self._fields: dict[int, _Field] = {}
        self._step = 1
        self._width = self._height = 0

    def __call__(self, batch: Batch) -> None:
        self._height, self._width = (8 * blocks for blocks in batch.y.shape[1:])
        merits = 2 * (batch.picture_type == "P") + (batch.picture_type == "B")
        slots = (batch.start + np.arange(len(batch))) // self._step
        by_merit = np.lexsort((-merits, slots))
        best = by_merit[np.unique(slots, return_index=True)[1]]
        vectors = np.rint(vectors_of(batch, best)[..., None].view(np.float32) / self._unit)
        vectors = vectors.clip(-127, 127).astype(np.int8)
        shrink = max(1, max(batch.y.shape[1:]) / _LONGEST_BACKDROP_SIDE)
        rows, columns = (max(1, round(blocks / shrink)) for blocks in batch.y.shape[1:])
        backdrops = rgb_of(*to_grid(batch.y[best], batch.cb[best], batch.cr[best], (rows, columns)))
        for index, field_vectors, backdrop in zip(best.tolist(), vectors, backdrops, strict=True):
            field = _Field(int(merits[index]), batch.start + index, field_vectors.copy(), backdrop.copy())
            if self._fields.setdefault(field.frame // self._step, field).merit < field.merit:
                self._fields[field.frame // self._step] = field
        while len(self._fields) > _MOST_FIELDS:
            self._step *= 2
            best_last = sorted(self._fields.values(), key=lambda field: (field.merit, -field.frame))
            self._fields = {field.frame // self._step: field for field in best_last}

    @property
    def _unit(self) -> float:
        return max(self._width / _SIF_WIDTH, 1) / 2

    def packed(self, display: Display | None = None) -> dict[str, Any]:
        fields = [self._fields[slot] for slot in sorted(self._fields)]
        fields = [field for field in fields if field.merit] or fields
        rows, columns, _ = fields[0].vectors.shape
        stills = Stills()
        return {
            "frames": [field.frame for field in fields],
            "rows": rows,
            "columns": columns,
            "width": self._width,
            "height": self._height,
            "unit": self._unit,
            "vectors": base64(b"".join(field.vectors.tobytes() for field in fields)),
            "backdrops": [base64(stills.jpeg(as_sdr(field.backdrop, display), quantiser=5)) for field in fields],
        }
