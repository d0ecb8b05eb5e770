"""Still shots as DC images, (3, frames, rows, columns) in floats, and the transitions between them."""

from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import numpy as np

from mpegdc.detectors.registry import create_detector
from mpegdc.features.grid import GRID
from mpegdc.readers.engine import empty_batch
from mpegdc.results.video_info import VideoInfo

DIRECTIONS = {
    "right": (1, 0),
    "left": (-1, 0),
    "down": (0, 1),
    "up": (0, -1),
    "down-right": (1, 1),
    "up-left": (-1, -1),
    "up-right": (1, -1),
    "down-left": (-1, 1),
}


def still(seed, frames=1, shape=GRID, *, monochrome=False):
    """Random waves around a level that alternates with the seed."""
    random = np.random.default_rng(seed)
    y, x = np.meshgrid(*(np.linspace(0, 1, size) for size in shape), indexing="ij")
    down, across, phase = random.uniform(-14, 14, (3, 3, 12, 1, 1))
    waves = np.sin(down * y + across * x + phase).sum(axis=1) / 2.5
    side = 1 if seed % 2 else -1
    chroma = 0 if monochrome else 1
    planes = [125 + 28 * side + 22 * waves[0], *(128 + chroma * (12 * side + 7 * waves[1:]))]
    return np.repeat(np.array(planes)[:, None], frames, axis=1)


def solid(colour, frames=1):
    return np.broadcast_to(np.reshape(colour, (3, 1, 1, 1)), (3, frames, *GRID))


def blend(old, new, steps):
    """The frames strictly between two pictures that are `steps` apart."""
    return old + (new - old) * (np.arange(1, steps) / steps)[:, None, None]


def wipe(old, new, steps, direction, softness=1):
    across, down = DIRECTIONS[direction]
    y, x = np.indices(old.shape[2:])
    order = across * x + down * y
    order -= order.min()
    fronts = np.arange(1, steps)[:, None, None] / steps * (order.max() + softness)
    return old + (new - old) * ((fronts - order) / softness).clip(0, 1)


def joined(*parts, noise=0.4):
    """Y, Cb and Cr as 8-bit planes."""
    video = np.concatenate(parts, axis=1)
    video = video + noise * np.random.default_rng(0).standard_normal(video.shape, np.float32)
    return video.round().clip(0, 255).astype(np.uint8)


def spans(transitions):
    return [(transition.kind, transition.pre, transition.post) for transition in transitions]


def pushed(detector, video, batch_size, frame_rate=25):
    info = VideoInfo("rawvideo", "", 8 * video.shape[3], 8 * video.shape[2], Fraction(frame_rate))
    found = []
    for first in range(0, video.shape[1], batch_size):
        y, cb, cr = planes = video[:, first : first + batch_size].copy()
        batch = empty_batch(first, len(y), info, 1 / info.frame_rate, tall_chroma=False, with_quantiser=False)
        batch.ticks[:], batch.durations[:], batch.damage[:] = first + np.arange(len(y)), 1, 0
        found += detector.push(replace(batch, y=y, cb=cb, cr=cr))
        planes[:] = 0  # a reader may use its arrays again
    return found


def streamed(method, video, batch_size=64, frame_rate=25, sensitivity=0.5):
    detector = create_detector(method, frame_rate=frame_rate, sensitivity=sensitivity)
    return pushed(detector, video, batch_size, frame_rate) + detector.finish()


def checked_transitions(method, detect, clips):
    """What a method finds in `clips` and in tiny and flat videos, at extreme settings, once seen to be well formed."""
    random = np.random.default_rng(0)
    clips = clips + [random.integers(0, 256, (3, frames, 2, 3), dtype=np.uint8) for frames in range(9)]
    clips += [np.full((3, 30, 5, 5), level, np.uint8) for level in (0, 128, 255)]
    for number, clip in enumerate(clips):
        rate, sensitivity = (0.01, 25, 1e6)[number % 3], (1, 0.5, 1, 0)[number % 4]
        for found in (streamed(method, clip, 16, rate, sensitivity), detect(*clip)):
            assert all(earlier.post <= later.pre for earlier, later in pairwise(found))
            for transition in found:
                assert 0 <= transition.pre < transition.post < clip.shape[1]
                assert 0.5 <= transition.confidence <= 1
                assert type(transition.pre) is type(transition.post) is int
                yield transition
