"""A result is used with its own video or a copy of the same frames, and with no other."""

import json
import shutil
from fractions import Fraction

import av
import numpy as np
import pytest

import mpegdc
from mpegdc.errors import WrongVideoError
from mpegdc.features.fingerprint import FingerprintTaker


@pytest.fixture(scope="module")
def demo(fixtures):
    with av.open(str(fixtures / "demo.mpg")) as container:
        return [frame.to_ndarray(format="rgb24", width=176, height=144) for frame in container.decode(video=0)]


@pytest.fixture(scope="module")
def analysis(fixtures):
    return mpegdc.detect(fixtures / "demo.mpg")


def written(path, pictures, rate=25):
    path.parent.mkdir(exist_ok=True)
    with av.open(str(path), "w") as output:
        stream = output.add_stream("libx264", rate=rate, options={"preset": "ultrafast", "crf": "30", "g": "25"})
        stream.codec_context.height, stream.codec_context.width = pictures[0].shape[:2]
        for picture in pictures:
            output.mux(stream.encode(av.VideoFrame.from_ndarray(np.ascontiguousarray(picture), "rgb24")))
        output.mux(stream.encode())
    return path


def with_bars(picture):
    return np.pad(picture, [(0, 0), (40, 40), (0, 0)])


COPIES = {
    "small": lambda picture: picture[::4, ::2],
    "upright": np.rot90,
    "graded": lambda picture: (40 + 170 * (picture / 255) ** 0.6).astype(np.uint8),
    "pillarboxed": with_bars,
}
OTHERS = {
    "a frame late": lambda frames: [frames[0], *frames],
    "a frame early": lambda frames: [*frames[1:], frames[-1]],
    "edited": lambda frames: frames[:200] + frames[::-1],
    "reversed": lambda frames: frames[::-1] + frames[:20],
    "black": lambda frames: [frames[0] * 0] * 500,
}


@pytest.mark.parametrize("copy", COPIES)
def test_a_proxy_passes_and_so_does_its_master(fixtures, tmp_path, demo, analysis, copy):
    proxy = written(tmp_path / "proxy.mp4", list(map(COPIES[copy], demo)))
    assert len(list(mpegdc.pictures(analysis, video=proxy))) == len(analysis.shots)
    assert list(mpegdc.pictures(mpegdc.detect(proxy), video=fixtures / "demo.mpg"))


@pytest.mark.parametrize("other", OTHERS)
def test_another_video_is_refused_unless_the_user_insists(tmp_path, demo, analysis, other):
    video = written(tmp_path / "other.mp4", OTHERS[other](demo))
    with pytest.raises(WrongVideoError, match=r"other\.mp4: is not the video of this result.*--force"):
        mpegdc.pictures(analysis, video=video)
    assert len(list(mpegdc.pictures(analysis, video=video, force=True))) == len(analysis.shots)


@pytest.mark.parametrize("command", [[], ["thumbnails"], ["split"], ["report"], ["review", "--no-browser"]], ids=str)
def test_every_command_refuses_it(call, tmp_path, demo, analysis, command):
    video, result = written(tmp_path / "other.mp4", demo[::-1]), tmp_path / "result.json"
    analysis.save(result)
    before = result.read_bytes()
    output = [] if "review" in command else ["-o", tmp_path / "out"]
    status, _, messages = call(*command, result, "--video", video, *output)
    assert (status, "is not the video of this result" in messages) == (1, True)
    assert (sorted(tmp_path.iterdir()), result.read_bytes()) == ([video, result], before)


def test_a_review_of_a_namesake_is_not_resumed(call, tmp_path, demo):
    first, second = written(tmp_path / "a" / "clip.mp4", demo), written(tmp_path / "b" / "clip.mp4", demo[::-1])
    mpegdc.detect(first).save(review := tmp_path / "review.json")
    status, _, messages = call("review", second, "-o", review, "--no-browser")
    assert (status, "is not the video of this result" in messages) == (1, True)


def test_a_result_without_a_fingerprint_is_checked_by_length_and_rate(fixtures, tmp_path, demo, analysis):
    document = json.loads(analysis.export("json"))
    del document["fingerprint"]
    (result := tmp_path / "old.json").write_text(json.dumps(document))
    assert mpegdc.load(result, video=shutil.copy(fixtures / "demo.mpg", tmp_path / "moved.mpg"))
    for cause, frames, rate in (("longer", demo + demo[:10], 25), ("23.976 fps", demo, Fraction(24000, 1001))):
        with pytest.raises(WrongVideoError, match=cause):
            mpegdc.load(result, video=written(tmp_path / "other.mp4", frames, rate))


def test_the_fingerprint_is_small_and_does_not_depend_on_the_batches(fixtures, analysis):
    assert 6 <= len(analysis.fingerprint) <= 12
    for batch_size in (1, 7):
        taker = FingerprintTaker()
        with mpegdc.open(fixtures / "demo.mpg", batch_size=batch_size) as video:
            for batch in video:
                taker.push(batch)
        assert taker.samples == analysis.fingerprint
