"""Transitions for the benchmark of effects. Each function makes its frames from as many of both shots."""

import re
import subprocess

import cv2
import numpy as np

from training.composer.borrowed import xfade
from training.composer.chance import any_colour, pick
from training.composer.pixels import Pixels, cover, mix, repeat, size_of, solid, steps

_COVERS = [
    "wipeleft",
    "wipedown",
    "slideright",
    "circleopen",
    "diagtl",
    "radial",
    "vertopen",
    "coverleft",
    "smoothright",
    "fade",
]


def dissolve(old: Pixels, new: Pixels) -> Pixels:
    return np.stack(list(map(mix, old, new, steps(len(old)))))


def between_fields(old: Pixels, new: Pixels) -> Pixels:
    frames = old.copy()
    frames[:, 1::2] = new[:, 1::2]
    return frames


def sting(seed: int, old: Pixels, new: Pixels) -> Pixels:
    """Returns a card with a growing badge, which `xfade` brings in and takes out. The composer draws other stings."""
    rng, (width, height), count = np.random.default_rng(seed), size_of(old), len(old)
    frames, ring, ink = repeat(solid(any_colour(rng), (width, height)), count), any_colour(rng), any_colour(rng)
    word = pick(rng, ("REPLAY", "GOAL", "LIVE", "NEWS", "CUP"))
    for picture, share in zip(frames, steps(count).tolist(), strict=True):
        cv2.circle(picture, (width // 2, height // 2), round(height * (0.25 + 0.2 * share)), ring, -1)
        cv2.putText(
            picture, word, (width // 2 - 18 * len(word), height // 2 + 18), cv2.FONT_HERSHEY_DUPLEX, 1.8, ink, 5
        )
    part = round(count * rng.uniform(0.25, 0.5) - 0.5)
    frames[:part] = xfade(pick(rng, _COVERS), old[:part], frames[:part])
    frames[-part:] = xfade(pick(rng, _COVERS), frames[-part:], new[-part:])
    return frames


def smpte_names() -> list[str]:
    listing = subprocess.run(["gst-inspect-1.0", "smptealpha"], capture_output=True, text=True, check=True).stdout
    return re.findall(r"^ +\(\d+\): (\S+)", listing, re.MULTILINE)


def smpte(name: str, old: Pixels, new: Pixels) -> Pixels:
    """GStreamer's `smpte` wipes from a black to a white source, and that gives the opacity of the new shot."""
    count, (width, height) = len(old), size_of(old)
    caps = f"video/x-raw,format=I420,width={width},height={height},framerate=25/1"
    source = f"videotestsrc num-buffers={count + 1} pattern=%s ! {caps} ! wipe.%s"
    wipe = f"smpte name=wipe type={name} duration={(count + 1) * 40_000_000} ! fdsink"
    pipeline = f"{wipe} {source % ('black', 'sink1')} {source % ('white', 'sink2')}"
    with subprocess.Popen(["gst-launch-1.0", "-q", *pipeline.split()], stdout=subprocess.PIPE) as process:
        assert process.stdout is not None
        raw = process.stdout.read((count + 1) * width * height * 3 // 2)
        process.kill()  # `smpte` goes on for ever after its sources end
    masks = np.frombuffer(raw, np.uint8).reshape(count + 1, -1, width)[1:, :height]
    frames = old.copy()
    for picture, arriving, mask in zip(frames, new, masks, strict=True):
        cover(picture, arriving, ((mask - 16.0) / 219).clip(0, 1))
    return frames
