"""The network in PyTorch, and its export to the fixed-point arrays that the package runs."""

from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn

from mpegdc import _core
from mpegdc.detectors.auto.model import OUTPUTS, save_weights

WIDTH = 64
DILATIONS = (1, 2, 4, 8, 16, 24, 3, 1)
MARGIN = sum(DILATIONS)


class Block(nn.Module):
    def __init__(self, dilation: int) -> None:
        super().__init__()
        self.dilation = dilation
        self.gather, self.mix = nn.Linear(3 * WIDTH, WIDTH), nn.Linear(WIDTH, WIDTH)
        self.mix.weight.data *= 0.5

    def forward(self, rows: Tensor) -> Tensor:
        step = self.dilation
        taps = rows[:, : -2 * step], rows[:, step:-step], rows[:, 2 * step :]
        return taps[1] + self.mix(self.gather(torch.cat(taps, -1)).relu_())


class Network(nn.Module):
    """From (videos, frames + 2 MARGIN, features) to (videos, frames, OUTPUTS)."""

    offsets: Tensor
    scales: Tensor

    def __init__(self) -> None:
        super().__init__()
        self.register_buffer("offsets", torch.zeros(_core.FEATURES))
        self.register_buffer("scales", torch.ones(_core.FEATURES))
        self.widen, self.narrow = nn.Linear(_core.FEATURES, 2 * WIDTH), nn.Linear(2 * WIDTH, WIDTH)
        self.blocks = nn.Sequential(*map(Block, DILATIONS))
        self.hidden, self.head = nn.Linear(WIDTH, WIDTH), nn.Linear(WIDTH, OUTPUTS)

    def forward(self, features: Tensor) -> Tensor:
        rows = self.narrow(self.widen((features - self.offsets) * self.scales).relu_())
        return self.head(self.hidden(self.blocks(rows)).relu_())


def _fixed_point(layer: nn.Linear) -> tuple[np.ndarray, np.ndarray]:
    """Weights in the order that csrc/learned/network.h gives, and biases that also do the rounding."""
    weights, biases = layer.weight.detach().numpy(), layer.bias.detach().numpy()
    spare = -len(biases) % _core.OUTPUT_GROUP
    weights = np.pad(weights, ((0, spare), (0, 0))) * 2.0**_core.WEIGHT_BITS
    biases = (np.pad(biases, (0, spare)) * 2.0**_core.ACTIVATION_BITS + 0.5) * 2.0**_core.WEIGHT_BITS
    if np.abs(weights).max() >= 2**15 - 1:
        raise ValueError("a weight is too large for 16 bits")
    grouped = weights.reshape(-1, _core.OUTPUT_GROUP, layer.in_features // 2, 2).transpose(0, 2, 1, 3)
    return grouped.round().astype(np.int16).ravel(), biases.round().astype(np.int32)


def export(network: Network, calibration: np.ndarray, provenance: str, path: Path) -> None:
    blocks = [pair for block in network.blocks for pair in ((block.gather, block.dilation), (block.mix, 0))]
    layers = [(network.widen, 0), (network.narrow, 0), *blocks, (network.hidden, 0), (network.head, 0)]
    weights, biases = zip(*(_fixed_point(layer) for layer, _ in layers), strict=True)
    table = [
        (layer.in_features // (3 if dilation else 1), len(biases[index]), dilation, index % 2 == 0)
        for index, (layer, dilation) in enumerate(layers)
    ]
    arrays = {"layers": np.array(table, np.int32), "weights": np.concatenate(weights), "biases": np.concatenate(biases)}
    arrays |= {"offsets": network.offsets.numpy(), "scales": network.scales.numpy(), "calibration": calibration}
    save_weights(path, provenance=np.array(provenance), **arrays)
