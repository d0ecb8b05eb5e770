"""Train the templates of the method `fourier`: one shape for dissolves and three for fades.

    python -m training.composer CLIPS -o LABELLED --split train --seed 5
    python -m training.fourier_templates LABELLED

As in the paper, each labelled transition is fitted, brought to one length and aligned, and those of a class are
averaged. The paper sorts fades into their three classes by eye; k-means does it here.
"""

import argparse
import json
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import mpegdc
from mpegdc.detectors import fourier
from mpegdc.detectors.common.series import Floats
from mpegdc.errors import Error, FormatError
from mpegdc.evaluation.matching import LONGEST_SHORT_GRADUAL
from training.labelled import Span, find_video, read_manifest, read_spans

TEMPLATES_PER_KIND = {"dissolve": 1, "fade": 3}
MARGIN = 5  # frames by which smoothing spreads a transition's hump, and a candidate reaches beyond it
ROUNDS = 20
RESTARTS = 8


def labelled_shapes(differences: Floats, labels: Iterable[Span], kind: str) -> Floats:
    """The normalised fit of each gradual of `kind` that lies clear of the video's ends."""
    graduals = [label for label in labels if label.kind == kind and label.post - label.pre - 1 > LONGEST_SHORT_GRADUAL]
    spans = [(label.pre - MARGIN, label.post + MARGIN) for label in graduals]
    first, last = (
        np.array([span for span in spans if span[0] >= 0 and span[1] < len(differences)], int).reshape(-1, 2).T
    )
    return fourier.candidate_shapes(fourier.gradual_curve(differences), first, last)


def aligned_mean(shapes: Floats, template: Floats) -> Floats:
    copies = fourier.shifted_copies(shapes)
    best = np.abs(copies - template).sum(axis=2).argmin(axis=1)
    mean: Floats = copies[np.arange(len(shapes)), best].mean(axis=0)
    return mean


def cluster(shapes: Floats, count: int, rng: np.random.Generator) -> Floats:
    """The `count` templates that fit `shapes` best, in the order of their centres of mass."""
    trials = []
    for _ in range(RESTARTS):
        templates = rng.choice(shapes, count, replace=False)
        for _ in range(ROUNDS):
            classes = fourier.template_differences(shapes, templates).argmin(axis=1)
            for index in np.unique(classes):
                templates[index] = aligned_mean(shapes[classes == index], templates[index])
            templates = fourier.normalised(templates)
        trials.append(templates)
    best = min(trials, key=lambda templates: float(fourier.template_differences(shapes, templates).min(axis=1).sum()))
    order: NDArray[np.intp] = np.argsort(best @ np.arange(best.shape[1]) / best.sum(axis=1))
    return best[order]


def read_differences(path: Path) -> Floats:
    with mpegdc.open(path) as video:
        planes = zip(*((batch.y.copy(), batch.cb.copy(), batch.cr.copy()) for batch in video), strict=True)
    return fourier.fourier_signals(*map(np.concatenate, planes)).differences


def train(folder: Path, seed: int) -> Floats:
    names = read_manifest(folder)
    videos = [(read_differences(find_video(folder, name)), read_spans(folder / f"{name}.csv")) for name in names]
    rng = np.random.default_rng(seed)
    templates = []
    for kind, count in TEMPLATES_PER_KIND.items():
        shapes = [shape for video in videos for shape in labelled_shapes(*video, kind)]
        if len(shapes) < count:
            raise FormatError(f"{folder}: {count} templates need as many {kind}s, and there are {len(shapes)}")
        print(f"{kind}: {len(shapes)} examples")
        templates.append(cluster(np.array(shapes), count, rng))
    return np.concatenate(templates)


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("labelled", type=Path, metavar="LABELLED", help="videos, their labels and manifest.tsv")
    parser.add_argument("-o", "--output", type=Path, default=fourier.TEMPLATES_FILE, help="default: the package's own")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args(arguments)
    try:
        rows = [json.dumps(row) for row in train(options.labelled, options.seed).round(3).tolist()]
        options.output.write_text("[\n" + ",\n".join(rows) + "\n]\n")
    except (Error, OSError) as error:
        parser.exit(1, f"{error}\n")


if __name__ == "__main__":
    main()
