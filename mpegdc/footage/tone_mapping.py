"""Turns PQ and HLG pictures into what an ordinary screen should show. The curves are those of ITU-R BT.2100."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

Light = NDArray[np.float32]

PQ, HLG = 16, 18
HDR_TRANSFERS = (PQ, HLG)

# Light is shown as it is up to the knee, and all above is pressed into the rest. So a grey card stays at about 20%, and
# HDR's reference white, 203 cd/m2, lands just under white.
_NITS_AT_WHITE, _KNEE = 120, 0.5
_HLG_PEAK_NITS, _HLG_SYSTEM_GAMMA = 1000, 1.2
_SDR_GAMMA = 2.4
_BT2020_LUMINANCE = np.array([0.2627, 0.6780, 0.0593], np.float32)
# To BT.709's primaries: from BT.2020's, which HDR has unless it says otherwise, and by H.273's numbers from P3's.
_FROM_BT2020 = [[1.6605, -0.5876, -0.0728], [-0.1246, 1.1329, -0.0083], [-0.0182, -0.1006, 1.1187]]
_TO_BT709 = {1: np.eye(3).tolist(), 12: [[1.2249, -0.2249, 0], [-0.0421, 1.0421, 0], [-0.0196, -0.0786, 1.0983]]}
_LEVELS = 1 << 16


def tone_mapped(rgb: NDArray[np.uint16], transfer: int, primaries: int) -> NDArray[np.uint8]:
    """Returns 8-bit BT.709 for 16-bit RGB that is coded by one of `HDR_TRANSFERS`."""
    light = _linear_by_level(transfer)[rgb]
    if transfer == HLG:  # It codes the scene's light, which a screen shows with more contrast.
        light *= (_HLG_PEAK_NITS * _weighted(light, _BT2020_LUMINANCE) ** (_HLG_SYSTEM_GAMMA - 1))[..., None]
    matrix = np.array(_TO_BT709.get(primaries, _FROM_BT2020), np.float32) / _NITS_AT_WHITE
    red, green, blue = (np.maximum(_weighted(light, row), 0) for row in matrix)
    # All three are scaled alike, which keeps the hue.
    brightest = np.maximum(np.maximum(red, green), np.maximum(blue, _KNEE))
    excess = (brightest - _KNEE) / (1 - _KNEE)
    scale = (_KNEE + (1 - _KNEE) * excess / (1 + excess)) / brightest * (_LEVELS - 1)
    return np.stack([_coded_by_level()[(each * scale).astype(np.uint16)] for each in (red, green, blue)], axis=-1)


def _weighted(light: Light, weights: Light) -> Light:
    """Spelled out, since a product of matrices would start BLAS's threads."""
    total: Light = light[..., 0] * weights[0] + light[..., 1] * weights[1] + light[..., 2] * weights[2]
    return total


@cache
def _linear_by_level(transfer: int) -> Light:
    """Returns PQ's cd/m2, or HLG's scene light from 0 to 1."""
    signal = np.linspace(0, 1, _LEVELS)
    if transfer == HLG:
        linear = np.where(signal <= 0.5, signal**2 / 3, (np.exp((signal - 0.55991073) / 0.17883277) + 0.28466892) / 12)
    else:
        root = signal ** (1 / 78.84375)
        linear = 10000 * (np.maximum(root - 0.8359375, 0) / (18.8515625 - 18.6875 * root)) ** (1 / 0.1593017578125)
    return linear.astype(np.float32)


@cache
def _coded_by_level() -> NDArray[np.uint8]:
    return np.rint(255 * np.linspace(0, 1, _LEVELS) ** (1 / _SDR_GAMMA)).astype(np.uint8)
