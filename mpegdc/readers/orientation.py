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


UPRIGHT = Orientation()


def orientation_of(frame: "av.VideoFrame") -> Orientation:
    """By the frame's display matrix, to the nearest right angle."""
    from av.sidedata.sidedata import SideDataContainer, Type

    matrix = SideDataContainer(frame).get(Type.DISPLAYMATRIX)  # type: ignore[call-arg]
    if matrix is None:
        return UPRIGHT
    x_to_x, x_to_y, _, y_to_x, y_to_y = np.frombuffer(bytes(matrix), np.int32)[:5].tolist()
    if abs(x_to_y) > abs(x_to_x):
        return Orientation(True, x_to_y < 0, y_to_x < 0)
    return Orientation(False, x_to_x < 0, y_to_y < 0)
