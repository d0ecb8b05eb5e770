"""Every public function gives the same result from many threads at once, and in a forked child, as alone."""

import gc
import multiprocessing
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import mkdtemp

import pytest

import mpegdc


def contents(paths):
    return [Path(path).read_bytes() for path in paths]


def everything(video, analysis, folder):
    """What each function makes of one video. Matroska would hold a random number."""
    folder = Path(mkdtemp(dir=folder))
    with mpegdc.open(video) as opened:
        images = b"".join(batch.y.tobytes() for batch in opened)
    return {
        "open": images,
        "detect": mpegdc.detect(video, engine="pyav").export("json"),
        "stream": list(mpegdc.stream(video)),
        "shots": analysis.shots,
        "pictures": [picture.tobytes() for _, pictures in mpegdc.pictures(analysis, count=4) for picture in pictures],
        "thumbnails": contents(mpegdc.thumbnails(analysis, folder, count=4, width=90)),
        "split": contents(mpegdc.split(analysis, folder / "encoded", preset="ultrafast", threads=1)),
        "copy": contents(mpegdc.split(analysis, folder / "copied", copy=True)),
        "report": mpegdc.report(analysis, folder / "report.html").read_bytes(),
    }


def in_threads(job):
    sys.setswitchinterval(1e-5)
    with ThreadPoolExecutor(4) as pool:
        return list(pool.map(lambda _: everything(*job), range(8)))


def in_a_forked_child(job):
    gc.disable()  # The child inherits a run's garbage, and collects it.
    everything(*job)
    with multiprocessing.get_context("fork").Pool(1, gc.collect) as pool:
        return [pool.apply_async(everything, job).get(timeout=60)]


@pytest.mark.parametrize("way", ["in_threads", "in_a_forked_child"])
@pytest.mark.parametrize("name", ["h264.mp4", "interlaced.ts"])
def test_the_result_is_the_same_as_alone(fixtures, tmp_path, name, way):
    if "fork" in way and "fork" not in multiprocessing.get_all_start_methods():
        pytest.skip("needs fork")
    # In a process of its own, since a failure may be a crash or a hang.
    subprocess.run([sys.executable, __file__, way, fixtures / name, tmp_path], check=True, timeout=200)


if __name__ == "__main__":
    way, video, folder = sys.argv[1:]
    job = video, mpegdc.detect(video), folder
    alone = everything(*job)
    for result in globals()[way](job):
        assert [name for name in alone if result[name] != alone[name]] == []
