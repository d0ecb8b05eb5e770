"""Running `thumbnails` and `split` on a saved result, and reading what they wrote."""

import av
from numbered_video import analysis_with, number_of

from mpegdc.cli import main
from mpegdc.results.transitions import Transition

TRANSITIONS = [17, Transition("dissolve", 35, 46), 61, 62]


def saved(video, transitions=TRANSITIONS, **options):
    result = video.parent / "result.json"
    result.unlink(missing_ok=True)
    analysis_with(video, transitions, **options).save(result)
    return result


def run(command, result, *options):
    folder = result.parent / "out"
    assert main([command, str(result), "-o", str(folder), "--threads", "1", *options]) == 0
    return sorted(folder.iterdir())


def frames_in(path):
    with open(path, "rb") as file, av.open(file) as container:
        return list(container.decode(video=0))


def numbers_in(path):
    return [number_of(frame) for frame in frames_in(path)]
