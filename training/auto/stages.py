"""The stages of training. Each keeps its result in the work folder, and is skipped if that is there."""

import hashlib
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import torch

from training.auto.calibration import UNCALIBRATED, calibrate, outcomes
from training.auto.edited import FOLDS
from training.auto.examples import Example, load_example
from training.auto.fitting import Pool, fit, normalise
from training.auto.material import FROM_CLIPS, Material, Recipe
from training.auto.network import MARGIN, Network, export

PRETRAINING_STEPS, PRETRAINING_RATE = 3500, 0.02
TUNING_STEPS, TUNING_RATE = 500, 0.005
# Of the windows in a step, the shares that come from each source's coded and exact videos.
PRETRAINING_SHARES = {"clips": (0.3, 0.36), "drills": (0.12, 0.22)}
TUNING_SHARES = {"clips": (0.12, 0.12), "drills": (0.07, 0.19), "real": (0.18, 0.17), "shots": (0.04, 0.11)}
HELD_BACK = 20
"""One in so many composed videos is kept for calibration."""


def _is_held_back(recipe: Recipe) -> bool:
    return recipe.origin in FROM_CLIPS and recipe.number % HELD_BACK == 0


@dataclass(frozen=True)
class Training:
    """A `fold` names the real videos that a network does without. The network that is shipped has None."""

    material: Material
    work: Path
    scale: float

    def recipes(self) -> Iterator[Recipe]:
        return self.material.recipes(self.scale)

    def make(self, recipes: list[Recipe]) -> None:
        for recipe in recipes:
            self._example(recipe)

    def pretrain(self) -> None:
        """On video composed from the single-shot clips alone."""
        if not (self.work / "pretrained.pt").exists():
            torch.manual_seed(self.material.seed)
            network, pools = Network(), self._pools(PRETRAINING_SHARES, None)
            normalise(network, [example for examples, _ in pools for example in examples])
            self._fit("pretrained", network, pools, PRETRAINING_STEPS, PRETRAINING_RATE)

    def tune(self, fold: int | None) -> None:
        """Also on real edits and on video composed from their shots."""
        if not (self.work / f"{_name(fold)}.pt").exists():
            pools = self._pools(TUNING_SHARES, fold)
            self._fit(_name(fold), self._network("pretrained"), pools, TUNING_STEPS, TUNING_RATE)

    def export(self, output: Path) -> None:
        """Calibrates each network on what the folds' networks find in videos that they did not learn from."""
        judged, provenance = {}, self._provenance()
        for fold in range(FOLDS):
            path = self.work / f"{_name(fold)}.npy"
            export(self._network(_name(fold)), UNCALIBRATED, provenance, path)
            judged[fold] = outcomes(path, map(self._example, self._unseen_by(fold)))
        for fold in (*range(FOLDS), None):
            calibration = calibrate([case for other, cases in judged.items() if other != fold for case in cases])
            path = output if fold is None else self.work / f"{_name(fold)}.npy"
            export(self._network(_name(fold)), calibration, provenance, path)

    def _provenance(self) -> str:
        describe = ["git", "describe", "--always", "--exclude=*", "--abbrev=12", "--dirty"]
        commit = subprocess.run(describe, cwd=Path(__file__).parent, capture_output=True, text=True).stdout.strip()
        material = hashlib.sha256()
        for example in map(self._example, self.recipes()):
            material.update(example.features.tobytes() + example.targets.tobytes())
        return f"commit {commit or 'unknown'}, seed {self.material.seed}, material {material.hexdigest()[:16]}"

    def _example(self, recipe: Recipe) -> Example:
        return load_example(self.material, recipe, MARGIN)

    def _source(self, recipe: Recipe) -> str:
        if self.material.is_real(recipe):
            return "real"
        return recipe.origin if recipe.origin in FROM_CLIPS else "shots"

    def _unseen_by(self, fold: int) -> Iterator[Recipe]:
        for recipe in self.recipes():
            is_real_and_unseen = self._source(recipe) == "real" and self.material.fold_of(recipe) == fold
            if is_real_and_unseen or (_is_held_back(recipe) and recipe.number // HELD_BACK % FOLDS == fold):
                yield recipe

    def _pools(self, shares: dict[str, tuple[float, float]], fold: int | None) -> list[Pool]:
        recipes = [recipe for recipe in self.recipes() if not _is_held_back(recipe)]
        if fold is not None:
            recipes = [recipe for recipe in recipes if self.material.fold_of(recipe) != fold]
        return [
            ([self._example(one) for one in recipes if self._source(one) == source and one.coded == coded], share)
            for source, pair in shares.items()
            for coded, share in zip((True, False), pair, strict=True)
        ]

    def _network(self, name: str) -> Network:
        network = Network()
        network.load_state_dict(torch.load(self.work / f"{name}.pt", weights_only=True))
        return network

    def _fit(self, name: str, network: Network, pools: list[Pool], steps: int, rate: float) -> None:
        print(f"training {name}", file=sys.stderr)
        fit(network, pools, steps=round(steps * self.scale), rate=rate, seed=self.material.seed)
        partial = self.work / f"{name}.partial"
        torch.save(network.state_dict(), partial)
        partial.replace(self.work / f"{name}.pt")


def _name(fold: int | None) -> str:
    return "all" if fold is None else f"fold{fold}"
