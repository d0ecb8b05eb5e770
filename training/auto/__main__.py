"""Rebuilds the default detector's weights, and one more set for each fold of the really edited videos."""

import argparse
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor
from itertools import groupby
from pathlib import Path

import cv2
import torch

from mpegdc.detectors.auto.model import WEIGHTS
from training.auto.edited import FOLDS
from training.auto.material import FROM_CLIPS, Material, Recipe
from training.auto.stages import Training

_VIDEOS_IN_A_JOB = 50


def _use_one_thread() -> None:
    """The order of sums, and so the weights, would depend on the number."""
    cv2.setNumThreads(1)
    torch.set_num_threads(1)


def _jobs(recipes: Iterable[Recipe]) -> list[list[Recipe]]:
    """A job's videos have one origin, so that it is decoded once."""
    runs = groupby(recipes, lambda recipe: (recipe.origin, recipe.number // _VIDEOS_IN_A_JOB))
    return [list(run) for _, run in runs]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m training.auto", description=__doc__)
    parser.add_argument("shots", type=Path, help="a folder of videos without transitions")
    parser.add_argument("edited", type=Path, nargs="+", help="folders of ID.mp4, ID.csv and manifest.tsv")
    parser.add_argument("--work", type=Path, required=True, help="for what is made on the way: about 20 GB")
    parser.add_argument("-o", "--output", type=Path, default=Path(WEIGHTS), help="default: the package's weights")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--scale", type=float, default=1, help="of the amount of video and of training; 0.25 or more")
    options = parser.parse_args()
    material = Material(options.shots, options.edited, options.work / "material", options.seed)
    training = Training(material, options.work, options.scale)
    recipes = list(training.recipes())
    with ProcessPoolExecutor(initializer=_use_one_thread) as pool:
        list(pool.map(training.make, _jobs(recipe for recipe in recipes if recipe.origin in FROM_CLIPS)))
        pretraining = pool.submit(training.pretrain)
        list(pool.map(training.make, _jobs(recipe for recipe in recipes if recipe.origin not in FROM_CLIPS)))
        pretraining.result()
        list(pool.map(training.tune, (*range(FOLDS), None)))
    training.export(options.output)


if __name__ == "__main__":
    main()
