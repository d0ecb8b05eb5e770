"""Gradient descent on windows of examples."""

import sys
from collections.abc import Iterator, Sequence

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits, cross_entropy

from mpegdc import _core
from mpegdc.detectors.auto.model import CLASSES, CUT, DISSOLVE, FIRST_EFFECT, FLASH, NEAR, NONE, OPENS
from training.auto.examples import UNKNOWN, Example
from training.auto.network import MARGIN, Network

WINDOW, WINDOWS = 340, 16
CUT_EMPHASIS = 3
"""A cut has one frame to count in, and a gradual dozens."""
# In deviations of each feature: noise for each frame, and a bias for a whole window. Some are blanked too.
FEATURE_NOISE, FEATURE_BIAS, FEATURE_DROPOUT = 0.08, 0.12, 0.06
WEIGHT_DECAY = 0.1

Pool = tuple[Sequence[Example], float]
"""Examples, and their share of the windows."""


def normalise(network: Network, examples: Sequence[Example]) -> None:
    sample = np.concatenate([example.features[MARGIN:-MARGIN:20] for example in examples]).astype(np.float32)
    network.offsets[:] = torch.from_numpy(sample.mean(0))
    network.scales[:] = torch.from_numpy(1 / np.maximum(sample.std(0), 0.05))


def _window(rng: Generator, example: Example) -> tuple[np.ndarray, np.ndarray]:
    spare = len(example.targets) - WINDOW
    first = int(np.clip(rng.integers(-WINDOW // 4, max(spare, 0) + WINDOW // 4), 0, max(spare, 0)))
    targets = example.targets[first : first + WINDOW]
    features = example.features[first : first + WINDOW + 2 * MARGIN].copy()
    if spare < 0:
        features = np.pad(features, ((0, -spare), (0, 0)), "edge")
        targets = np.concatenate([targets, np.zeros(-spare, targets.dtype)])
    # The model must do without what the PyAV engine lacks, and not lean on any one encoder's habits.
    _, macroblocks, native = _core.CODING_FEATURE_GROUPS
    if hidden := rng.choice([0, native, macroblocks + native], p=[0.6, 0.25, 0.15]):
        features[:, -hidden:] = 0
    return features, targets


def _batches(rng: Generator, pools: Sequence[Pool]) -> Iterator[tuple[Tensor, dict[str, Tensor]]]:
    examples = [example for members, _ in pools for example in members]
    sizes = [np.sqrt([len(example.targets) for example in members]) for members, _ in pools]
    chances = np.concatenate([share * size / size.sum() for size, (_, share) in zip(sizes, pools, strict=True)])
    while True:
        chosen = rng.choice(len(examples), WINDOWS, p=chances / chances.sum())
        features, targets = map(np.stack, zip(*(_window(rng, examples[index]) for index in chosen), strict=True))
        columns = {name: torch.from_numpy(targets[name].astype(np.float32)) for name in targets.dtype.names}
        yield torch.from_numpy(features), columns


def _disturbed(network: Network, features: Tensor) -> Tensor:
    shape = len(features), 1, _core.FEATURES
    kept = (torch.rand(shape) > FEATURE_DROPOUT).float()
    return features.mul_(kept).add_((1 - kept) * network.offsets + torch.randn(shape) * FEATURE_BIAS / network.scales)


def _loss(outputs: Tensor, targets: dict[str, Tensor]) -> Tensor:
    outputs = outputs.transpose(1, 2).contiguous()
    classes, effects = targets["kind"].long(), targets["effect"].long()
    logs = outputs[:, : len(CLASSES)].log_softmax(1)
    gradual = logs[:, DISSOLVE:].logsumexp(1, keepdim=True)
    loss = -torch.cat([logs, gradual], 1).gather(1, classes[:, None])[:, 0]
    not_cut = torch.logaddexp(logs[:, NONE], gradual[:, 0])
    loss = loss - CUT_EMPHASIS * torch.where(classes == CUT, logs[:, CUT], not_cut)
    for name, output, emphasis in (("flash", FLASH, 0.7), ("opens", OPENS, 1), ("near", NEAR, 1)):
        wrong = binary_cross_entropy_with_logits(outputs[:, output], targets[name].clamp(0), reduction="none")
        loss = loss + emphasis * wrong * (targets[name] != UNKNOWN)
    loss = loss + 0.25 * cross_entropy(outputs[:, FIRST_EFFECT:], effects, ignore_index=UNKNOWN, reduction="none")
    return (loss * targets["weight"]).mean()


def _orthogonalised(update: Tensor) -> Tensor:
    """Newton-Schulz steps towards the nearest orthogonal matrix, as in Muon. PyTorch's own uses bfloat16, which is
    slow on most processors."""
    tall = update.shape[0] > update.shape[1]
    matrix = (update.T if tall else update) / (update.norm() + 1e-9)
    for _ in range(5):
        gram = matrix @ matrix.T
        matrix = 3.4445 * matrix + (2.0315 * gram @ gram - 4.775 * gram) @ matrix
    return matrix.T if tall else matrix


def fit(network: Network, pools: Sequence[Pool], *, steps: int, rate: float, seed: int) -> None:
    rng = np.random.default_rng(seed)
    torch.manual_seed(seed)
    torch.set_flush_denormal(True)
    matrices = [tensor for tensor in network.parameters() if tensor.ndim == 2 and tensor is not network.head.weight]
    momenta = [torch.zeros_like(matrix) for matrix in matrices]
    others = torch.optim.Adam([tensor for tensor in network.parameters() if all(tensor is not m for m in matrices)])
    noise = torch.randn(4 * WINDOWS * (WINDOW + 2 * MARGIN), _core.FEATURES) * FEATURE_NOISE / network.scales
    recent = 0.0
    for step, (features, targets) in zip(range(steps), _batches(rng, pools), strict=False):
        pace = rate * min((step + 1) / 30, 1, (1 - step / steps) / 0.7)
        first = rng.integers(len(noise) * 3 // 4)
        features = _disturbed(network, noise[first : first + len(noise) // 4].view(features.shape) + features)
        loss = _loss(network(features), targets)
        network.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 1)
        others.param_groups[0]["lr"] = pace / 4
        others.step()
        with torch.no_grad():
            for matrix, momentum in zip(matrices, momenta, strict=True):
                momentum.lerp_(matrix.grad, 0.07)
                matrix.mul_(1 - WEIGHT_DECAY * pace).sub_(_orthogonalised(matrix.grad.lerp(momentum, 0.93)), alpha=pace)
        recent += loss.item()
        if step % 100 == 99:
            print(f"step {step + 1} of {steps}: loss {recent / 100:.4f}", file=sys.stderr, flush=True)
            recent = 0.0
