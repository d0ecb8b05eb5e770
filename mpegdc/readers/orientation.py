"""How a player turns and mirrors the coded picture."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

if TYPE_CHECKING:
    import av


class Orientation(NamedTuple):
    """The coded picture is mirrored along its own axes, and then, if `transposed`, its rows become columns."""

    transposed: bool = False
    mirrors_x: bool = False
    mirrors_y: bool = False

    @property
    def filters(self) -> list[str]:
        """FFmpeg's filters that set the picture upright."""
        steps = {"hflip": self.mirrors_x, "vflip": self.mirrors_y, "transpose": self.transposed}
        return [name for name, is_needed in steps.items() if is_needed]


UPRIGHT = Orientation()


def orientation_of(frame: "av.VideoFrame") -> Orientation:
    """By the frame's display matrix, to the nearest right angle."""
    from av.sidedata.sidedata import Type

    from mpegdc.readers.side_data import side_data

    matrix = side_data(frame).get(Type.DISPLAYMATRIX)
    if matrix is None:
        return UPRIGHT
    x_to_x, x_to_y, _, y_to_x, y_to_y = np.frombuffer(bytes(matrix), np.int32)[:5].tolist()
    if abs(x_to_y) > abs(x_to_x):
        return Orientation(True, x_to_y < 0, y_to_x < 0)
    return Orientation(False, x_to_x < 0, y_to_y < 0)
