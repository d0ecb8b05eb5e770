"""Videos as the network sees them: a row of features and of targets for each frame."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import mpegdc
from mpegdc.detectors.auto.model import CLASSES
from mpegdc.features.learned import FeatureStream
from mpegdc.readers.batch import Batch
from mpegdc.readers.engine import empty_batch
from mpegdc.results.video_info import VideoInfo
from training.auto.material import Material, Recipe
from training.scoring import Span

ANY_GRADUAL = len(CLASSES)
"""The class of an effect of no named kind: any of dissolve, fade and wipe is right."""


@dataclass
class Example:
    """`features` has `margin` more rows at each end than the targets. Row n is about the step from frame n - 1 to n."""

    features: NDArray[np.float16]
    classes: NDArray[np.int64]
    weights: NDArray[np.float32]
    flashes: NDArray[np.float32]
    """1 for a lit frame, 0 for another, and -1 where that is not known."""
    transitions: list[Span]


def _exact_batches(path: Path) -> Iterator[Batch]:
    with np.load(path) as planes:
        y, cb, cr = planes["y"], planes["cb"], planes["cr"]
    info = VideoInfo("rawvideo", "", 8 * y.shape[2], 8 * y.shape[1], Fraction(25))
    batch = empty_batch(0, len(y), info, Fraction(1, 25), tall_chroma=False, with_quantiser=False)
    batch.y[:], batch.cb[:], batch.cr[:] = y, cb, cr
    yield batch


def _features(batches: Iterable[Batch], frame_rate: float, margin: int) -> NDArray[np.float16]:
    stream = FeatureStream(frame_rate=frame_rate, margin=margin)
    rows = [stream.push(batch).features for batch in batches]
    return np.concatenate([*rows, stream.finish().features]).astype(np.float16)


def _with_targets(features: NDArray[np.float16], spans: list[Span], margin: int, *, real: bool) -> Example:
    frames = len(features) - 2 * margin
    targets = np.zeros(frames, np.int64), np.ones(frames, np.float32), np.full(frames, -real, np.float32)
    example = Example(features, *targets, [span for span in spans if span.kind != "flash"])
    for kind, pre, post, _ in spans:
        if kind == "flash":
            example.flashes[pre + 1 : post] = 1
        elif kind == "ignore":
            example.weights[max(pre - 1, 0) : post + 3] = 0
        else:
            example.classes[pre + 1 : post + 1] = ANY_GRADUAL if kind == "other" else CLASSES.index(kind)
            if real and post - pre > 6:  # the ends of real graduals are known only roughly
                for end in (pre + 1, post + 1):
                    example.weights[max(end - 2, 0) : end + 2] *= 0.5
    return example


def load_example(material: Material, recipe: Recipe, margin: int) -> Example:
    labels = json.loads(material.labels(recipe).read_text())
    if recipe.coded:
        with mpegdc.open(material.video(recipe), threads=1) as video:
            features = _features(video, material.frame_rate(recipe), margin)
    else:
        features = _features(_exact_batches(material.video(recipe)), material.frame_rate(recipe), margin)
    return _with_targets(features, [Span(*label) for label in labels], margin, real=material.is_real(recipe))
