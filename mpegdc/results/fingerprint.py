"""A few tiny pictures by which a result knows its video again, in any codec and size."""

from typing import NamedTuple

SAMPLE_SHAPE = (6, 6)
"""The rows and columns of a sample's pictures."""


class Sample(NamedTuple):
    """Two frames in a row, between which the picture changes much, so that a copy that is a frame off differs.

    Attributes:
        frame: The number of the second.
        bits: Its coded size, by which the very same stream is known without decoding.
        before: The mean luma of each cell of the first, row by row, as the picture is coded.
        after: Likewise of the second.
    """

    frame: int
    bits: int
    before: bytes
    after: bytes
