"""Checks that a video is the one that a result is of, or a master or proxy with the same frames."""

import os
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from mpegdc.features.grid import resample
from mpegdc.footage.filters import Converter
from mpegdc.footage.frames import Footage, VideoFootage
from mpegdc.readers.timing.frame_map import FrameMap
from mpegdc.results.analysis import Analysis
from mpegdc.results.fingerprint import SAMPLE_SHAPE, Sample

Floats = NDArray[np.float64]

_DECODED_SIDE = 96
_BLACK = 16
# Two pictures are alike from this correlation on. A grade or a tone map keeps it, where a difference of levels fails.
_LEAST_CORRELATION, _LEAST_SHARE_ALIKE = 0.85, 0.75
# Noise of this variance, in levels squared, is added to both pictures alike, so that two flat ones correlate.
_FLAT_VARIANCE = 9
# A change of so many levels, as a root mean square, is no drift or noise, and must be in the copy too.
_CLEAR_CHANGE_LEVELS = 12
_LEAST_CHANGE_CORRELATION, _LEAST_CHANGE_RATIO = 0.6, 0.25
_LEAST_DISTINCT_SIZES = 6
_RATE_TOLERANCE, _TIME_TOLERANCE_FRAMES = 0.0005, 0.1


def why_another_video(analysis: Analysis, footage: Footage) -> str | None:
    """Returns why this is not the result's video, or None if it may be."""
    if not analysis.fingerprint:
        return _why_by_length(analysis, footage)
    if isinstance(footage, VideoFootage) and _is_same_stream(analysis.fingerprint, footage.map):
        return None
    decoded = _decoded(footage, analysis.fingerprint)
    stored = np.array([[list(sample.before), list(sample.after)] for sample in analysis.fingerprint], float)
    if any(_are_alike(stored, seen.reshape(stored.shape)) for seen in _framings(decoded)):
        return None
    return "its pictures are not those that were analysed, or not at the same frame numbers"


def _is_same_stream(samples: Sequence[Sample], frame_map: FrameMap) -> bool:
    """Returns whether the frames have the very same sizes. That proves nothing in a codec whose sizes hardly vary."""
    sizes = [sample.bits for sample in samples]
    own = [frame_map.bits[sample.frame] for sample in samples if sample.frame < len(frame_map.bits)]
    return own == sizes and len(set(sizes)) >= _LEAST_DISTINCT_SIZES


def _why_by_length(analysis: Analysis, footage: Footage) -> str | None:
    rate, own_rate, frames = footage.info.frame_rate, analysis.info.frame_rate, footage.length
    # A rate that no header states was once taken for 25 fps, so the times count too.
    is_as_long = (
        abs(footage.time(analysis.end - 1) - analysis.timeline.time(analysis.end - 1)) * rate < _TIME_TOLERANCE_FRAMES
    )
    if abs(rate / own_rate - 1) > _RATE_TOLERANCE and not is_as_long:
        return f"it has {float(rate):.5g} fps, and the result {float(own_rate):.5g}"
    if frames <= analysis.end:
        return None
    if not analysis.start and os.path.basename(footage.path) != os.path.basename(analysis.source):
        return f"it is longer than the result's {analysis.end} frames"
    if not analysis.start:  # Such a result does not say whether it was made with --end.
        footage.doubt(
            f"is longer than the result's {analysis.end} frames; unless --end made it so, it is another video"
        )
    return None


def _decoded(footage: Footage, samples: Sequence[Sample]) -> NDArray[np.uint8]:
    """Returns the luma of each sample's two frames, in one small size."""
    convert, size = Converter(), (_DECODED_SIDE, _DECODED_SIDE)
    numbers = [number for sample in samples for number in (sample.frame - 1, sample.frame)]
    luma = {
        number: convert(frame, size, "yuv444p", None).to_ndarray()[0]
        for number, frame in footage.frames(numbers, are_shown=False)
    }
    return np.array([luma[number] for number in numbers], np.uint8)


def _framings(pictures: NDArray[np.uint8]) -> Iterator[Floats]:
    """Yields the pictures on a sample's grid: as they are, with bars cut off or added, and turned in every way."""
    side = pictures.shape[1]
    for bar in range(side // 3 + 2):
        inside, padding = slice(bar, side - bar), bar * side // (side - 2 * bar)
        framed = [pictures[:, inside], pictures[:, :, inside]]
        framed += [np.pad(pictures, [(0, 0), *sides], constant_values=_BLACK) for sides in _either_axis(padding)]
        for each in framed if bar else [pictures]:
            grid = resample(each, SAMPLE_SHAPE).astype(float)
            for turned in (np.rot90(grid, turns, axes=(1, 2)) for turns in range(4)):
                yield from (turned, turned[:, :, ::-1])


def _either_axis(padding: int) -> list[list[tuple[int, int]]]:
    return [[(padding, padding), (0, 0)], [(0, 0), (padding, padding)]]


def _are_alike(stored: Floats, seen: Floats) -> bool:
    """Compares two arrays of (samples, 2 frames, cells): the pictures, and the change from one frame to the next."""
    centred = [each - each.mean(axis=2, keepdims=True) for each in (stored, seen)]
    if (_correlation(*centred, floor=_FLAT_VARIANCE) >= _LEAST_CORRELATION).mean() < _LEAST_SHARE_ALIKE:
        return False
    changes = [each[:, 1] - each[:, 0] for each in (stored, seen)]
    stored_size, seen_size = (np.sqrt(np.square(change).mean(axis=1)) for change in changes)
    is_there = _correlation(*changes, floor=1e-6) >= _LEAST_CHANGE_CORRELATION
    is_there &= seen_size >= _LEAST_CHANGE_RATIO * stored_size
    is_clear = stored_size >= _CLEAR_CHANGE_LEVELS
    return bool(not is_clear.any() or is_there[is_clear].mean() > 0.5)


def _correlation(first: Floats, second: Floats, *, floor: float) -> Floats:
    products = [
        (one * other).mean(axis=-1) + floor for one, other in ((first, second), (first, first), (second, second))
    ]
    correlation: Floats = products[0] / np.sqrt(products[1] * products[2])
    return correlation
