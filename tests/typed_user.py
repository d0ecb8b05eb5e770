"""A user's program. `make lint` checks it with strict mypy, which also complains of an `ignore` that is not needed."""

import io
import sys
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import av
import numpy as np
from numpy.typing import NDArray
from typing_extensions import assert_type

import mpegdc
from mpegdc.evaluation import read_labels, score


def uses(video: Path) -> None:
    analysis = assert_type(mpegdc.detect(video, start="1s", end=250, min_shot_length=0.5), mpegdc.Analysis)
    mpegdc.detect([video, "b.vob"], progress=lambda frames, share: sys.stdout.write(f"{frames} {share}"))
    mpegdc.detect(io.BytesIO())
    mpegdc.detect("frames/%05d.png", frame_rate=Fraction(24000, 1001))
    assert_type(next(mpegdc.stream(sys.stdin.buffer)), mpegdc.Transition)
    assert_type(score(read_labels("a.csv"), analysis.transitions).cuts.recall, float | None)

    shot = assert_type(analysis.shots[0], mpegdc.Shot)
    assert_type(shot.start_time, Fraction)
    assert_type(shot.duration, float)
    analysis.transitions = [replace(each, confidence=1) for each in analysis.transitions]
    analysis.transitions.append(mpegdc.Transition("cut", 9, 10))
    assert_type(mpegdc.load("cuts.csv", video=video).export("qpfile", max_keyint="2s"), str)

    assert_type(mpegdc.split(analysis, "clips", container="mkv"), list[Path])
    assert_type(mpegdc.thumbnails(analysis, Path("stills"), format="webp", video=[video]), list[Path])
    assert_type(next(mpegdc.pictures(analysis, shot)), tuple[mpegdc.Shot, list[NDArray[np.uint8]]])
    assert_type(mpegdc.report(analysis, "page.html"), Path)
    assert_type(mpegdc.scan(video.glob("*.mpg"), "run"), list[mpegdc.ScanRecord])

    mpegdc.detect_frames(np.zeros((9, 48, 64, 3), np.uint8), frame_rate=29.97)
    with av.open(str(video)) as container:
        mpegdc.detect_frames(container.decode(video=0), frame_rate="30000/1001")
    try:
        with mpegdc.open(video) as opened:
            assert_type(next(iter(opened)).y, NDArray[np.uint8])
    except mpegdc.errors.DamageError as error:
        assert_type(error, mpegdc.errors.DamageError)


def slips(analysis: mpegdc.Analysis) -> None:
    mpegdc.detect("a.mpg", sensitivty=0.7)  # type: ignore[call-arg]
    mpegdc.detect_frames([])  # type: ignore[call-arg]
    mpegdc.split("a.mpg", "clips")  # type: ignore[arg-type]
    mpegdc.thumbnails(analysis, "stills", format="gif")  # type: ignore[arg-type]
    mpegdc.Transition("jump", 9, 10)  # type: ignore[arg-type]
    mpegdc.split_video(analysis)  # type: ignore[attr-defined]
