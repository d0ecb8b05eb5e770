import io
import os
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from made_videos import encoded, read_all

from mpegdc.cli import main
from mpegdc.exports.arrays import FRAME_ARRAYS
from mpegdc.features.activity import motion_activity


def extract(source, output, *options):
    return main(["extract", str(source), "-o", str(output), *options])


@pytest.mark.parametrize("engine", ["auto", "pyav"])
def test_the_file_holds_what_the_reader_gives(fixtures, tmp_path, engine):
    assert extract(fixtures / "demo.mpg", tmp_path / "demo.npz", "--engine", engine) == 0
    video, batch = read_all(fixtures / "demo.mpg", engine=engine)
    expected = {**vars(batch), "time": batch.time, **motion_activity(batch.y)._asdict()}
    with np.load(tmp_path / "demo.npz", allow_pickle=False) as arrays:
        for name in FRAME_ARRAYS:
            assert name not in arrays if expected[name] is None else np.array_equal(arrays[name], expected[name]), name
        assert (arrays["schema"], arrays["engine"], arrays["width"]) == (1, video.engine, video.info.width)
        assert (arrays["frame_rate"].tolist(), arrays["warnings"].tolist()) == ([25, 1], [])
    assert os.listdir(tmp_path) == ["demo.npz"]


def test_chosen_arrays_go_compressed_from_pipe_to_pipe(fixtures):
    command = [sys.executable, "-m", "mpegdc", "extract", "-", "-o", "-", "--arrays", "y,SK1", "--compress"]
    data = (fixtures / "interlaced.ts").read_bytes()
    result = subprocess.run(command, input=data, capture_output=True, cwd=fixtures.parent, check=True)
    with np.load(io.BytesIO(result.stdout)) as arrays:
        assert set(arrays) & set(FRAME_ARRAYS) == {"y", "sk1"}
        assert np.array_equal(arrays["y"], read_all(data)[1].y)
        assert arrays.zip.getinfo("y.npy").compress_size < arrays["y"].nbytes


def test_a_failure_leaves_the_old_file_and_nothing_else(fixtures, tmp_path, capsys):
    damaged, output = tmp_path / "damaged.m2v", tmp_path / "out.npz"
    data = (fixtures / "studio_422.m2v").read_bytes()
    damaged.write_bytes(data[:500] + bytes(200) + data[700:])
    output.write_text("old")
    assert extract(damaged, output, "--strict") == 1
    assert extract(damaged, damaged) == 2
    assert (sorted(os.listdir(tmp_path)), output.read_text()) == (["damaged.m2v", "out.npz"], "old")
    assert len(capsys.readouterr().err.splitlines()) == 2
    assert extract(damaged, output) == 0
    with np.load(output) as arrays:
        assert arrays["warnings"][0] in capsys.readouterr().err


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk_is_one_line(fixtures, capsys):
    assert extract(fixtures / "odd_size.m1v", "/dev/full") == 1
    assert capsys.readouterr().err == "mpegdc: /dev/full: cannot write: no space left on device\n"


def test_memory_does_not_grow_with_the_length(tmp_path):
    stream = encoded("mpeg1video", "mpeg1video", frames=20, size=(128, 96))
    peaks = []
    for repeats in (1, 40, 120):
        (tmp_path / "in.m1v").write_bytes(stream * repeats)
        tracemalloc.start()
        assert extract(tmp_path / "in.m1v", tmp_path / "out.npz") == 0
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] - peaks[1] < (tmp_path / "out.npz").stat().st_size / 3
