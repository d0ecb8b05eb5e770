"""From a frame of FFmpeg's to DC images and vector grids."""

import sys
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import av
import numpy as np
from av.sidedata.sidedata import Type
from av.video.reformatter import ColorRange, VideoReformatter
from numpy.typing import NDArray

from mpegdc import _core
from mpegdc.limits import check_picture_size
from mpegdc.readers.batch import MacroblockType
from mpegdc.readers.engine import MPEG_CODECS, array_shapes
from mpegdc.readers.side_data import side_data
from mpegdc.results.video_info import VideoInfo

_FULL_RANGE = 2
_NEUTRAL = 128
_FOREIGN_ORDER = "be" if sys.byteorder == "little" else "le"


class Layout(NamedTuple):
    """A pixel format that the kernel reads: its depth, and luma samples per chroma sample (0 if it is grey)."""

    depth: int
    across: int
    down: int


@cache
def layout_of(name: str) -> Layout | None:
    if not name.startswith(("yuv", "gray")) or name.endswith(_FOREIGN_ORDER):
        return None
    components = av.VideoFormat(name, 16, 16).components
    if components[0].bits > 16:
        return None
    if name.startswith("gray"):
        return Layout(components[0].bits, 0, 0)
    return Layout(components[0].bits, 16 // components[1].width, 16 // components[1].height)


def resample(grid: NDArray[Any], rows: int, columns: int) -> NDArray[np.float64]:
    """The mean of `grid` over each cell of another grid that covers the same picture."""
    result = grid.astype(np.float64)
    for axis, count in enumerate((rows, columns)):
        result = np.moveaxis(result, axis, -1)
        edges = np.linspace(0, result.shape[-1], count + 1)
        cells = np.minimum(edges.astype(np.intp), result.shape[-1] - 1)
        integral = result.cumsum(-1)[..., cells] - result[..., cells] * (cells + 1 - edges)
        result = np.moveaxis(np.diff(integral) / edges[1], -1, axis)
    return result


class PlaneReader:
    """DC images in studio-range levels. Chroma is 4:2:2 if `tall_chroma`, and 4:2:0 otherwise."""

    def __init__(self, *, block: int, tall_chroma: bool) -> None:
        self._block = block
        self._chroma_height = block if tall_chroma else 2 * block
        self._reformatter = VideoReformatter()

    def read(self, frame: av.VideoFrame, *images: NDArray[np.uint8]) -> None:
        """Fills the Y, Cb and Cr `images`, resampling if the frame has another size."""
        name, planes = frame.format.name, frame.planes
        layout = layout_of(name)
        full_range = frame.color_range == _FULL_RANGE or name.startswith("yuvj")
        if layout is None or any(plane.line_size < 0 for plane in planes):
            full_range |= frame.format.is_rgb or frame.format.has_palette
            source_range = ColorRange.JPEG if full_range else ColorRange.MPEG
            frame = self._reformatter.reformat(
                frame, format="yuv444p", src_color_range=source_range, dst_color_range=ColorRange.MPEG
            )
            layout, full_range, planes = Layout(8, 1, 1), False, frame.planes
        elif not layout.across:
            full_range |= not frame.color_range
        luma_gain = chroma_gain = 1 / (1 << layout.depth - 8)
        if full_range:
            luma_gain, chroma_gain = (span / ((1 << layout.depth) - 1) for span in (219, 224))
        self._means(planes[0], layout.depth, self._block, self._block, luma_gain, 16 * full_range, images[0])
        for index in (1, 2):
            if layout.across:
                width, height = 2 * self._block // layout.across, max(self._chroma_height // layout.down, 1)
                offset = _NEUTRAL - chroma_gain * (1 << layout.depth - 1)
                self._means(planes[index], layout.depth, width, height, chroma_gain, offset, images[index])
            else:
                images[index].fill(_NEUTRAL)

    @staticmethod
    def _means(
        plane: "av.video.plane.VideoPlane",
        depth: int,
        width: int,
        height: int,
        gain: float,
        offset: float,
        image: NDArray[np.uint8],
    ) -> None:
        shape = -(-plane.height // height), -(-plane.width // width)
        means = image if shape == image.shape else np.empty(shape, np.uint8)
        _core.block_means(plane, plane.line_size, plane.width, plane.height, depth, width, height, gain, offset, means)
        if means is not image:
            image[:] = np.rint(resample(means, *image.shape))


def _read_vectors(
    frame: av.VideoFrame,
    size: tuple[int, int],
    motion: NDArray[np.float32],
    types: NDArray[np.uint8],
    *,
    fields: bool,
) -> None:
    """Fills the grids from a frame whose coded picture has `size`, resampling if theirs is another."""
    vectors = side_data(frame).get(Type.MOTION_VECTORS)
    shape = -(-size[1] // 16), -(-size[0] // 16)
    if vectors is None:
        types.fill(MacroblockType.INTRA)
    elif shape == types.shape:
        _core.grid_vectors(vectors, fields, motion, types)
    else:
        own_motion, own_types = np.empty((*shape, 2, 2), np.float32), np.empty(shape, np.uint8)
        _core.grid_vectors(vectors, fields, own_motion, own_types)
        rows, columns = (
            (2 * np.arange(new) + 1) * old // (2 * new) for new, old in zip(types.shape, shape, strict=True)
        )
        nearest = np.ix_(rows, columns)
        types[:] = own_types[nearest]
        motion[:] = own_motion[nearest] * (types.shape[1] / shape[1], types.shape[0] / shape[0])


@dataclass(slots=True, eq=False)
class Reduced:
    """What is kept of a frame, under PyAV's names.

    Attributes:
        arrays: Y, Cb and Cr; then, if vectors are wanted, the macroblocks' motion and types.
    """

    pts: int | None
    dts: int | None
    pict_type: int
    key_frame: bool
    interlaced_frame: bool
    is_corrupt: bool
    arrays: list[NDArray[Any]]

    def is_same_as(self, other: "Reduced") -> bool:
        has_same_flags = (self.pts, self.is_corrupt) == (other.pts, other.is_corrupt)
        return has_same_flags and all(map(np.array_equal, self.arrays, other.arrays))


class Reducer:
    """Brings frames of any size and format to the arrays of one video. Each thread needs its own."""

    def __init__(self, label: str, info: VideoInfo, *, tall_chroma: bool, vectors: bool) -> None:
        self._label = label
        self._planes = PlaneReader(block=1 if info.codec in MPEG_CODECS else 8, tall_chroma=tall_chroma)
        self._luma, self._chroma, self._grid = array_shapes(info, tall_chroma=tall_chroma)
        self._vectors = vectors
        self._fields = info.codec == "mpeg2video"

    def __call__(self, frame: av.VideoFrame, size: tuple[int, int] | None = None) -> Reduced:
        """`size` is that of the coded picture, where the frame is scaled down."""
        size = size or (frame.width, frame.height)
        check_picture_size(self._label, *size)
        arrays: list[NDArray[Any]] = [np.empty(shape, np.uint8) for shape in (self._luma, self._chroma, self._chroma)]
        self._planes.read(frame, *arrays)
        if self._vectors:
            motion, types = np.zeros((*self._grid, 2, 2), np.float32), np.zeros(self._grid, np.uint8)
            _read_vectors(frame, size, motion, types, fields=self._fields)
            arrays += motion, types
        flags = bool(frame.key_frame), bool(frame.interlaced_frame), bool(frame.is_corrupt)
        return Reduced(frame.pts, frame.dts, frame.pict_type, *flags, arrays)
