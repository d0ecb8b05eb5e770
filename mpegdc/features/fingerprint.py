"""Takes a video's fingerprint from its DC images, as they go by."""

import numpy as np
from numpy.typing import NDArray

from mpegdc.features.grid import resample
from mpegdc.readers.batch import Batch
from mpegdc.results.fingerprint import SAMPLE_SHAPE, Sample

_MOST_SAMPLES = 12
# The change between frames is measured on about so many points along each side, which costs next to nothing.
_PROBES = 6


class FingerprintTaker:
    """Divides the video into equal spans, and samples the largest change in each. The spans double as it goes on."""

    def __init__(self) -> None:
        self._span_frames = 1
        self._best: dict[int, tuple[int, Sample]] = {}
        self._first: int | None = None
        self._last_image: NDArray[np.uint8] | None = None  # None after damage.

    @property
    def samples(self) -> tuple[Sample, ...]:
        return tuple(sample for _, (_, sample) in sorted(self._best.items()))

    def push(self, batch: Batch) -> None:
        first = self._first = batch.start if self._first is None else self._first
        offset = batch.start - first
        while offset + len(batch) > _MOST_SAMPLES * self._span_frames:
            self._span_frames *= 2
            best_last = sorted(self._best.values(), key=lambda best: (best[0], -best[1].frame))
            self._best = {(best[1].frame - first) // self._span_frames: best for best in best_last}
        changes = self._changes(batch)
        for span in range(offset // self._span_frames, (offset + len(batch) - 1) // self._span_frames + 1):
            low = max(span * self._span_frames - offset, 0)
            index = low + int(changes[low : (span + 1) * self._span_frames - offset].argmax())
            if changes[index] > self._best.get(span, (-1,))[0]:
                pair = np.stack([batch.y[index - 1] if index else self._last_image, batch.y[index]])  # type: ignore[list-item]
                before, after = map(bytes, resample(pair, SAMPLE_SHAPE))
                self._best[span] = (
                    int(changes[index]),
                    Sample(batch.start + index, int(batch.bits[index]), before, after),
                )
        self._last_image = None if batch.damage[-1] else batch.y[-1].copy()

    def _changes(self, batch: Batch) -> NDArray[np.int64]:
        """Returns how much each frame differs from the one before, or -1 where either is missing or damaged."""
        rows, columns = (slice(size // (2 * _PROBES), None, max(size // _PROBES, 1)) for size in batch.y.shape[1:])
        earlier = batch.y[0] if self._last_image is None else self._last_image
        probes = np.concatenate([earlier[None, rows, columns], batch.y[:, rows, columns]], dtype=np.int16)
        changes: NDArray[np.int64] = np.abs(probes[1:] - probes[:-1]).reshape(len(batch), -1).sum(axis=1)
        is_damaged = np.append(self._last_image is None, batch.damage > 0)
        changes[is_damaged[1:] | is_damaged[:-1]] = -1
        return changes
