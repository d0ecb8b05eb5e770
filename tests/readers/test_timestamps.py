"""The account of times, on timestamps made to order."""

from fractions import Fraction

import numpy as np
import pytest

from mpegdc.errors import FormatError
from mpegdc.readers.engine import empty_batch
from mpegdc.readers.timing.clock import NO_STAMP, Clock, Stamped, Stamps
from mpegdc.results.timecode import Counter
from mpegdc.results.video_info import VideoInfo

RATE, FRAME = Fraction(25), 3600
INFO = VideoInfo("mpeg2video", "mpegts", 16, 16, RATE)


def stamped(clock, stamps):
    batch = empty_batch(0, len(stamps), INFO, clock.time_base, tall_chroma=False, with_quantiser=False)
    batch.durations[:] = 2 * clock.field
    ticks = np.array([NO_STAMP if stamp is None else round(stamp * FRAME) for stamp in stamps])
    return Stamped(batch, ticks, np.zeros(len(stamps), np.uint8), ticks)


def times(stamps, kind=Stamps.BROADCAST, *, is_mpeg=True):
    """Stamps and times count in frames. Every size of batch must give the same."""
    results = []
    for size in (1, 3, len(stamps)):
        clock = Clock(RATE, kind, Fraction(1, 90000), is_mpeg=is_mpeg)
        batches = (stamped(clock, stamps[first : first + size]) for first in range(0, len(stamps), size))
        timed = clock.timed(batches, lambda: None)
        results.append([tick * clock.time_base * RATE for each in timed for tick in each.batch.ticks.tolist()])
    assert results[0] == results[1] == results[2]
    return results[0]


@pytest.mark.parametrize("is_mpeg", [True, False])
@pytest.mark.parametrize(
    "stamps",
    [
        [0, 1, 2500, 2501],
        [2**33 / FRAME - 2, 2**33 / FRAME - 1, 0, 1],
        [None, 1, None, 3],
        [7, 7, 7, 7],
        [None] * 4,
        [0, 1, 90, 3, 4],
        [50, 51, 3, 53, 54],
        [0, 1.01, 1.99, 3],
    ],
)
def test_bad_timestamps_are_stepped_over(stamps, is_mpeg):
    assert times(stamps, is_mpeg=is_mpeg) == list(range(len(stamps)))


@pytest.mark.parametrize("kind", [Stamps.BROADCAST, Stamps.FILE])
@pytest.mark.parametrize("stamps", [[0, 1, 501, 502, 503], [0, 100, 200, 300], [0, 1, 3, 6, 7, 9]])
def test_pauses_and_variable_rates_are_kept(stamps, kind):
    assert times([stamp + 40 for stamp in stamps], kind) == stamps


def test_a_pause_between_sparse_timestamps_is_kept():
    assert times([0, None, None, 53, None, 55]) == [0, 1, 2, 53, 54, 55]


def test_timestamps_in_the_order_of_decoding_add_no_time():
    errors = [0, 2, None, -3, 2, -3, None, 2, 2, 2, 2, 2, 0, -3]
    stamps = [None if error is None else 10 + frame + error for frame, error in enumerate(errors)]
    assert times(stamps) == list(range(len(stamps)))


def test_two_frames_with_one_timestamp_shift_no_other():
    assert times([0, 1, 1, 2, 3], Stamps.FILE)[3:] == [2, 3]


def test_an_error_comes_after_the_frames_before_it():
    clock = Clock(RATE, Stamps.FILE, Fraction(1, 90000), is_mpeg=False)

    def batches():
        yield stamped(clock, [0, 1])
        raise FormatError("broken")

    timed = clock.timed(batches(), lambda: None)
    assert len(next(timed).batch) == 2
    with pytest.raises(FormatError, match="broken"):
        next(timed)


@pytest.mark.parametrize(
    ("frame", "label"), [(1799, "00:00:59;29"), (1800, "00:01:00;02"), (17982, "00:10:00;00"), (107892, "01:00:00;00")]
)
def test_drop_frame_labels(frame, label):
    assert Counter.at(Fraction(30000, 1001), drop_frame=True).label(frame) == label
