"""Videos as the network sees them: a row of features and of targets for each frame."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import mpegdc
from mpegdc.detectors.auto.model import CLASSES, EFFECTS, NEAR_REACH
from mpegdc.features.learned import FeatureStream
from mpegdc.readers.batch import Batch
from mpegdc.readers.engine import empty_batch
from mpegdc.results.video_info import VideoInfo
from training.auto.material import Material, Recipe
from training.labelled import Span

ANY_GRADUAL = len(CLASSES)
"""The class of an effect of no named kind: any of dissolve, fade and wipe is right."""
UNKNOWN = -1
TARGETS = np.dtype(
    [("kind", "i1"), ("weight", "f2"), ("flash", "i1"), ("opens", "i1"), ("near", "i1"), ("effect", "i1")]
)
"""What the network should give for a frame. All but the first two may be UNKNOWN."""
_TIME_BASE = Fraction(1, 10_000)


@dataclass
class Example:
    """`features` has `margin` more rows at each end than `targets`. Row n is about the step from frame n - 1 to n."""

    features: NDArray[np.float16]
    targets: NDArray[np.void]
    transitions: list[Span]


def _batches(path: Path) -> Iterator[Batch]:
    if path.suffix != ".npz":
        with mpegdc.open(path, threads=1, batch_size=500) as video:
            yield from video
        return
    with np.load(path) as planes:
        y, cb, cr = planes["y"], planes["cb"], planes["cr"]
    info = VideoInfo("rawvideo", "", 8 * y.shape[2], 8 * y.shape[1], Fraction(25))
    batch = empty_batch(0, len(y), info, _TIME_BASE, tall_chroma=False, with_quantiser=False)
    batch.y[:], batch.cb[:], batch.cr[:] = y, cb, cr
    yield batch


def _features(path: Path, seconds: list[float], margin: int) -> NDArray[np.float16]:
    """The frames are given these durations, of which a stream's header could not state all."""
    durations = np.rint(np.array(seconds) / float(_TIME_BASE)).astype(np.int64)
    stream, rows = FeatureStream(margin=margin), []
    for batch in _batches(path):
        own = durations[batch.start : batch.start + len(batch)]
        rows.append(stream.push(replace(batch, durations=own, time_base=_TIME_BASE)).features)
    return np.concatenate([*rows, stream.finish().features]).astype(np.float16)


def _targets(frames: int, labels: list[tuple[str, int, int, str | None]], *, real: bool) -> NDArray[np.void]:
    targets = np.zeros(frames, TARGETS)
    targets["weight"], targets["effect"], targets["flash"] = 1, UNKNOWN, UNKNOWN if real else 0
    for kind, pre, post, effect in labels:
        steps = targets[pre + 1 : post + 1]
        if kind == "flash":
            steps["flash"][:-1] = 1
        elif kind == "ignore":
            targets["weight"][max(pre - 1, 0) : post + 3] = 0
        else:
            steps["kind"] = ANY_GRADUAL if kind == "other" else CLASSES.index(kind)
            is_named = kind != "cut" and (kind == "fade" or not real) and effect in EFFECTS
            steps["effect"] = EFFECTS.index(effect) if is_named else UNKNOWN
            steps["opens"][0] = 1
            targets["near"][max(pre + 1 - NEAR_REACH, 0) : post + 1 + NEAR_REACH] = 1
            if real and post - pre > 6:  # the ends of real graduals are known only roughly
                for end in (pre + 1, post + 1):
                    targets["weight"][max(end - 2, 0) : end + 2] *= 0.5
    return targets


def load_example(material: Material, recipe: Recipe, margin: int) -> Example:
    """The video and its features are made at the first call, and kept."""
    material.make(recipe)
    notes = json.loads(material.notes(recipe).read_text())
    kept = material.folder / f"{recipe.name}.npy"
    if not kept.exists():
        partial = kept.with_suffix(".partial.npy")
        np.save(partial, _features(material.video(recipe), notes["seconds"], margin))
        partial.replace(kept)
    targets = _targets(len(notes["seconds"]), notes["labels"], real=material.is_real(recipe))
    transitions = [Span(kind, pre, post) for kind, pre, post, _ in notes["labels"] if kind != "flash"]
    return Example(np.load(kept), targets, transitions)
