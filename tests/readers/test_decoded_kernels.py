import numpy as np
import pytest
from made_videos import block_means

from mpegdc import MacroblockType, _core
from mpegdc.readers.decoded.pictures import resample

VECTOR = np.dtype(
    {
        "names": ["source", "w", "h", "src_x", "src_y", "dst_x", "dst_y", "flags", "x", "y", "scale"],
        "formats": ["i4", "u1", "u1", "i2", "i2", "i2", "i2", "u8", "i4", "i4", "u2"],
    },
    align=True,
)


@pytest.mark.parametrize("depth", [8, 10, 16])
@pytest.mark.parametrize("block", [(1, 1), (8, 8), (16, 16), (4, 16)])
@pytest.mark.parametrize("size", [(1, 1), (67, 21), (1100, 9)])
def test_block_means_are_the_rounded_means_of_the_visible_part(cpu_level, depth, block, size):
    width, height = size
    padded = np.random.default_rng(1).integers(0, 1 << depth, (height, width + 5)).astype("u1" if depth == 8 else "u2")
    gain = 2.0 ** (8 - depth)
    expected = np.minimum(block_means(padded[:, :width], *block) * gain, 255)
    means = np.empty(expected.shape, np.uint8)
    _core.block_means(padded.tobytes(), padded.strides[0], width, height, depth, *block, gain, 0, means)
    assert np.abs(means - expected).max() <= 0.5001


def test_block_means_refuse_a_plane_that_is_too_small():
    with pytest.raises(ValueError, match="smaller"):
        _core.block_means(bytes(63), 8, 8, 8, 8, 8, 8, 1, 0, np.empty((1, 1), np.uint8))


def test_vectors_are_averaged_by_area_and_those_outside_are_dropped():
    vectors = np.array(
        [
            (-1, 16, 8, 0, 0, 8, 4, 0, 16, 0, 4),
            (-1, 8, 8, 0, 0, 4, 12, 0, 0, 16, 4),
            (-1, 8, 8, 0, 0, 12, 12, 0, 0, 32, 4),
            (1, 16, 16, 0, 0, 24, 8, 0, -3, 5, 2),
            (1, 16, 16, 0, 0, 56, 8, 0, 9, 9, 2),
            (1, 16, 16, 0, 0, 8, -8, 0, 9, 9, 2),
        ],
        VECTOR,
    )
    motion, types = np.empty((1, 3, 2, 2), np.float32), np.empty((1, 3), np.uint8)
    _core.grid_vectors(vectors.tobytes(), True, motion, types)
    assert motion.tolist() == [[[[2, 3], [0, 0]], [[0, 0], [-1.5, 2.5]], [[0, 0], [0, 0]]]]
    kinds = MacroblockType
    assert types.tolist() == [[kinds.FORWARD | kinds.FIELD_MOTION, kinds.BACKWARD, kinds.INTRA]]


def test_resampling_averages_by_area():
    assert resample(np.array([[0, 30, 60]], np.uint8), 2, 2).tolist() == [[10, 50], [10, 50]]
