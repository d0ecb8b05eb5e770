"""The filters that the papers' methods take from SciPy, and what it may cost the default method."""

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

from mpegdc.detectors.common.differences import lasting, ranked


@pytest.mark.parametrize("length", [1, 2, 3, 4, 20])
@pytest.mark.parametrize(("mode", "padding"), [("mirror", "reflect"), ("constant", "constant")])
def test_ranks_heed_holes_in_the_window_and_the_ends_of_short_signals(length, mode, padding):
    window = np.array([1, 1, 1, 0, 0, 1, 1], bool)
    for signal in np.random.default_rng(0).random((20, length)):
        in_order = np.sort(sliding_window_view(np.pad(signal, 3, padding), 7)[:, window])
        assert (ranked(signal, -2, window, mode) == in_order[:, -2]).all()


@pytest.mark.parametrize("interval", [1, 2, 3, 8])
def test_a_lasting_difference_is_the_least_of_the_pairs_across_a_boundary(interval):
    difference = np.random.default_rng(0).random(6)
    assert lasting(difference, interval).tolist() == [difference[n : n + interval].min() for n in range(6)]
