"""The timeline's curves and images, gathered batch by batch in bounded memory."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from mpegdc.features.grid import GRID, Planes, resample, to_grid
from mpegdc.features.lines import colour_bins, line_families, line_intersections, line_lengths, line_sums
from mpegdc.footage.stills import Rgb, Stills, as_sdr
from mpegdc.readers.batch import Batch
from mpegdc.readers.display import Display
from mpegdc.reporting.packing import base64, jpeg_within, rgb_of, vectors_of

_MOST_CURVE_COLUMNS = 1 << 18
_MOST_IMAGE_COLUMNS = 1 << 17
_IMAGE_BYTES = 1_000_000
_IMAGE_ROWS = 32
_TILE_WIDTH = 4096
# Long enough for a dissolve's plateau to stand above the noise, and for a wipe's edge to leave a band.
_D2_LAG = 4
_INTERSECTION_LAG = 2


class _Track(NamedTuple):
    name: str
    hint: str
    colour: str = ""
    root: int = 2
    dips: bool = False


_D_SQUARED = _Track(
    "D²", f"Squared change of each line's colour in {_D2_LAG} frames. A dissolve is a plateau.", "dissolve", 4
)
_VARIANCE = _Track(
    "Variance", "Variance of the luma. It falls to zero in a fade, and dips in a dissolve.", "fade", dips=True
)
_ACTIVITY = _Track("Activity", "Mean absolute change of luma since the frame before. A cut is a spike.", "cut")
_MOTION = _Track("Motion", "Mean length of the motion vectors, in pixels.", "wipe")
_COLOUR = _Track("Colour", "The mean colour of each row of the picture.")
_FAMILIES = ("columns", "rows", "diagonals")
_FAMILY_HINT = "Bright where the histograms of the picture's {} change. A cut is an upright line, a wipe a slanted one."
# From no change to a whole one.
_GLOW = np.array([[16, 19, 26], [30, 52, 102], [52, 140, 200], [170, 228, 240], [255, 255, 255]])


class _Pool:
    """A column per frame; once there are too many, the largest values of every `step` frames."""

    def __init__(self, most: int, shape: tuple[int, ...], dtype: DTypeLike) -> None:
        self._columns = np.zeros((most, *shape), dtype)
        self._frames = 0
        self.step = 1

    def add(self, values: NDArray[Any]) -> None:
        frames = np.arange(self._frames, self._frames + len(values))
        self._frames += len(values)
        columns, half = self._columns, len(self._columns) // 2
        while self._frames > len(columns) * self.step:
            columns[:half] = np.maximum(columns[0::2], columns[1::2])
            columns[half:] = 0
            self.step *= 2
        touched, firsts = np.unique(frames // self.step, return_index=True)
        columns[touched] = np.maximum(columns[touched], np.maximum.reduceat(values, firsts))

    @property
    def columns(self) -> NDArray[Any]:
        return self._columns[: -(-self._frames // self.step)]


class Signals:
    """Call it with each batch, in order. If `brief`, it gathers only the colours, D² and the activity."""

    def __init__(self, *, brief: bool = False) -> None:
        self._is_brief = brief
        self._tracks = (_D_SQUARED, _ACTIVITY) if brief else (_D_SQUARED, _VARIANCE, _ACTIVITY, _MOTION)
        self._curves = _Pool(_MOST_CURVE_COLUMNS, (len(self._tracks),), np.float32)
        self._colours = _Pool(_MOST_IMAGE_COLUMNS, (_IMAGE_ROWS, 3), np.uint8)
        self._changes = _Pool(_MOST_IMAGE_COLUMNS, (len(_FAMILIES), _IMAGE_ROWS), np.uint8)
        self._recent: Planes | None = None

    def __call__(self, batch: Batch) -> None:
        planes = np.stack(to_grid(batch.y, batch.cb, batch.cr))
        before = planes[:, :1].repeat(_D2_LAG, axis=1) if self._recent is None else self._recent
        joined = np.concatenate([before, planes], axis=1)
        self._recent = joined[:, -_D2_LAG:]

        luma = joined[0, _D2_LAG - 1 :].astype(np.float32)
        curves = {_D_SQUARED: _d_squared(joined), _ACTIVITY: np.abs(np.diff(luma, axis=0)).mean(axis=(1, 2))}
        if not self._is_brief:
            curves |= {_VARIANCE: luma[1:].var(axis=(1, 2)), _MOTION: np.abs(vectors_of(batch)).mean(axis=(1, 2))}
            self._changes.add(_histogram_changes(joined)[_D2_LAG:])
        self._curves.add(np.stack([curves[track] for track in self._tracks], axis=1))
        self._colours.add(rgb_of(*(resample(plane, (_IMAGE_ROWS, 1))[..., 0] for plane in planes)))

    def curves(self) -> list[dict[str, Any]]:
        packed = []
        for track, values in zip(self._tracks, self._curves.columns.T, strict=True):
            peak = float(values.max()) or 1.0
            samples = np.rint((values / peak) ** (1 / track.root) * 0xFFFF).astype("<u2")
            packed.append(
                {**track._asdict(), "values": base64(samples.tobytes()), "peak": peak, "step": self._curves.step}
            )
        return packed

    def images(self, display: Display | None = None) -> list[dict[str, Any]]:
        stops = np.linspace(0, 255, len(_GLOW))
        glow = np.stack([np.interp(np.arange(256), stops, channel) for channel in _GLOW.T], axis=1).astype(np.uint8)
        packed = [self._image(_COLOUR, as_sdr(self._colours.columns, display))]
        for index, family in enumerate(() if self._is_brief else _FAMILIES):
            track = _Track(family.capitalize(), _FAMILY_HINT.format(family))
            packed.append(self._image(track, glow[self._changes.columns[:, index]]))
        return packed

    def _image(self, track: _Track, columns: Rgb) -> dict[str, Any]:
        width = min(len(columns), _TILE_WIDTH)
        padded = np.pad(columns, ((0, -len(columns) % width), (0, 0), (0, 0)), "edge")
        tiles = padded.reshape(-1, width, _IMAGE_ROWS, 3).swapaxes(1, 2).reshape(-1, width, 3)
        jpeg = jpeg_within(_IMAGE_BYTES, partial(Stills().jpeg, tiles, full_chroma=True))
        shape = {"rows": _IMAGE_ROWS, "columns": len(columns), "step": self._colours.step}
        return {"name": track.name, "hint": track.hint, "jpeg": base64(jpeg), **shape}


def _d_squared(joined: Planes) -> NDArray[np.float32]:
    means = np.stack([line_sums(plane) for plane in joined]).astype(np.float32) / line_lengths().astype(np.float32)
    distances: NDArray[np.float32] = np.square(means[:, _D2_LAG:] - means[:, :-_D2_LAG]).sum(axis=0).mean(axis=1)
    return distances


def _histogram_changes(joined: Planes) -> Planes:
    """(frames, families, rows): 255 less the intersections. Luma counts too, so that monochrome film shows."""
    bins = colour_bins(joined[0], joined[1], joined[2], bins=7, span=0.5, luma_bins=5)
    changes = np.rint(255 * (1 - line_intersections(bins, lag=_INTERSECTION_LAG))).astype(np.uint8)[:, None]
    families = line_families(GRID)
    return np.concatenate([resample(changes[..., getattr(families, name)], (1, _IMAGE_ROWS)) for name in _FAMILIES], 1)
