"""From a pipe, a batch is what has arrived."""

import io
import os
import sys
from types import SimpleNamespace

import pytest
from edited_videos import FRAMES, packet_places, video
from oracle import assert_same, read_whole

import mpegdc

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="a pipe cannot be watched there")


class FedPipe(io.FileIO):
    """A real pipe, whose writer sends the next piece only when the reader would wait for it."""

    def __init__(self, pieces):
        reading, self._writing = os.pipe()
        super().__init__(reading)
        os.set_blocking(reading, False)
        self._pieces = iter(pieces)
        self.pieces_sent = 0

    def read(self, count):
        while (data := super().read(count)) is None:
            if piece := next(self._pieces, None):
                os.write(self._writing, piece)
                self.pieces_sent += 1
            else:
                os.close(self._writing)
        return data


def cut_at(data, places):
    return [data[first:end] for first, end in zip([0, *places], [*places, None], strict=True)]


def test_a_trickle_gives_each_frame_as_soon_as_its_length_is_known():
    data = video("mpegts", bf="0")
    with FedPipe(cut_at(data, packet_places(data)[1:])) as pipe, mpegdc.open(pipe) as opened:
        delays = [pipe.pieces_sent - 1 - batch.start for batch in opened if batch.start > 40]
    # A frame shows once the next picture is whole, and then waits for the next frame's time. A picture is known to be
    # whole when the next begins, and a packet when the next does, which for pictures of one packet takes two more.
    assert (len(delays) > 20, max(delays)) == (True, 4)


def test_a_burst_is_one_batch_but_for_its_last_frame():
    data = video("mpegts", bf="0", stamps=range(120), qmin="31", qmax="31")
    places = packet_places(data)
    with FedPipe(cut_at(data, [places[50], places[100]])) as pipe, mpegdc.open(pipe) as opened:
        arrivals = [(pipe.pieces_sent, batch.start + len(batch)) for batch in opened]
    assert [arrival for arrival in arrivals if arrival[0] < 3] == [(1, 46), (2, 47), (2, 96)]


@pytest.mark.parametrize("container", ["mpegts", "vob", "mpeg2video", "matroska"])
def test_the_frames_are_those_of_the_file(container):
    data = video(container)
    with FedPipe(cut_at(data, range(700, len(data), 700))) as pipe:
        assert_same(read_whole(pipe, batch_size=5), read_whole(io.BytesIO(data)))


def test_a_source_that_cannot_be_watched_gives_what_each_read_brings():
    with mpegdc.open(SimpleNamespace(read=io.BytesIO(video("mpeg2video")).read)) as opened:
        assert len(next(iter(opened))) > FRAMES - 8
