"""Makes the labelled videos that the model learns from. Each is seeded by its name, and kept once it is made."""

import json
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import cv2
import numpy as np
from numpy.random import Generator

from training.auto import edited
from training.auto.codings import coded
from training.auto.drills import draw_drill
from training.composer import FLASHY, HARD, PLAIN, TRICKY, Clip, Label, Library, Planes, Style, compose, find_clips
from training.composer.chance import pick, some, weighted
from training.composer.encoding import draw_encoding, encode
from training.composer.pixels import Pixels, Size

COMPOSED_FRAMES = 1000
# A video without an encoder stands for the codecs that are decoded in full. It is made at twice its DC images' size.
EXACT_SIZES = {(88, 72): 2, (88, 60): 4, (96, 56): 1}
CODED_SIZES = {(352, 240): 5, (352, 288): 1.5, (176, 120): 1.5, (176, 144): 1, (160, 112): 0.5}
RATES = {25: 50, 30: 14, 24: 8, 50: 4, 60: 5, 15: 3, 12: 2, 8: 1.5, 5: 1.5, 2: 1, 1: 1.5, 0.3: 1}
CLIPS, DRILLS = FROM_CLIPS = "clips", "drills"
"""The origins of video that is composed from the single-shot clips alone."""

_STILLS = replace(
    TRICKY, transitions={"cut": 20, "matched": 3, "return": 1, "blended": 1.5, "black": 0.5}, shot_seconds=(1.5, 9)
)
_SLOW_BLENDS = replace(TRICKY, extremes=0.5, habit=0.3, transitions={**TRICKY.transitions, "linear": 40, "eased": 8})
_LOOKS_OF_COPIES = {
    "frame": 0.06, "letterbox": 0.05, "logo": 0.08, "ticker": 0.03, "monochrome": 0.06, "dark": 0.06, "faint": 0.05,
    "archive": 0.08, "noise": 0.1, "smeared": 0.07, "telecine": 0.06, "converted": 0.05,
}  # fmt: skip


@dataclass(frozen=True)
class Recipe:
    """`origin` is a real video's name, one of FROM_CLIPS, or "foldN" for video composed of that fold's shots.

    A real video's coded copy number 0 is the video as it is.
    """

    origin: str
    coded: bool
    number: int

    @property
    def name(self) -> str:
        return f"{self.origin}-{'coded' if self.coded else 'exact'}-{self.number:04}"


def _resized(planes: Planes, size: Size, *, woven: bool = False) -> Planes:
    def resize(plane: Pixels, width: int, height: int) -> Pixels:
        if woven:  # with two rows side by side, the fields stay apart
            plane, width, height = plane.reshape(len(plane), -1, 2 * plane.shape[2]), 2 * width, height // 2
        return np.stack([cv2.resize(frame, (width, height)) for frame in plane])

    sizes = size, (size[0] // 2, size[1] // 2), (size[0] // 2, size[1] // 2)
    return Planes(*(resize(plane, *to).reshape(-1, to[1], to[0]) for plane, to in zip(planes, sizes, strict=True)))


def _without_repeats(planes: Planes, labels: list[Label]) -> tuple[Planes, list[Label], list[int]]:
    """As a screen recorder stores them, with the number of frames that each stands for."""
    order = np.flatnonzero([True, *np.diff(planes.y, axis=0).any((1, 2))])
    kept = []
    for label in labels:
        pre, post = (np.searchsorted(order, (label.pre, label.post), "right") - 1).tolist()
        if pre < post:
            kept.append(replace(label, pre=pre, post=post))
    return Planes(*(plane[order] for plane in planes)), kept, np.diff(order, append=len(planes.y)).tolist()


def _draw_style(rng: Generator) -> tuple[Style, float]:
    """A style, and the frame rate to compose it at."""
    rate, styles = weighted(rng, RATES), [PLAIN, HARD, TRICKY, FLASHY, _SLOW_BLENDS]
    return styles[rng.choice(len(styles), p=[0.04, 0.1, 0.55, 0.26, 0.05])] if rate > 2 else _STILLS, rate


def _draw_looks(rng: Generator, style: Style, rate: float) -> list[str]:
    looks = some(rng, style.looks)
    if rate >= 50:  # these channels carry much film and 25 fps video, with each frame repeated
        looks += some(rng, {"held": 0.5})
    if rate < 20:
        looks = [look for look in looks if look not in ("hurried", "smeared")]
    return looks


class Material:
    def __init__(self, shots: Path, edited_folders: Sequence[Path], folder: Path, seed: int) -> None:
        self.shots, self.folder, self.seed = shots, folder, seed
        self.real = {video.name: video for video in edited.edited_videos(edited_folders)}
        self._clips: dict[str, list[Clip]] = {}

    def recipes(self, scale: float) -> Iterator[Recipe]:
        counts = {CLIPS: (800, 120), DRILLS: (500, 55)}
        counts |= {f"fold{fold}": (60, 7) for fold in range(edited.FOLDS)}
        counts |= dict.fromkeys(self.real, (4, 2))
        for origin, (exact, with_encoder) in counts.items():
            yield from (Recipe(origin, False, number) for number in range(round(exact * scale)))
            yield from (Recipe(origin, True, number) for number in range(max(round(with_encoder * scale), 1)))

    def fold_of(self, recipe: Recipe) -> int | None:
        """The fold whose real footage a video holds."""
        if recipe.origin in FROM_CLIPS:
            return None
        return self.real[recipe.origin].fold if self.is_real(recipe) else int(recipe.origin.removeprefix("fold"))

    def is_real(self, recipe: Recipe) -> bool:
        return recipe.origin in self.real

    def is_original(self, recipe: Recipe) -> bool:
        return self.is_real(recipe) and recipe.coded and recipe.number == 0

    def video(self, recipe: Recipe) -> Path:
        if self.is_original(recipe):
            return coded(self.real[recipe.origin].path, "sif", self.folder.parent)
        return self.folder / f"{recipe.name}.{'mpg' if recipe.coded else 'npz'}"

    def notes(self, recipe: Recipe) -> Path:
        """JSON: the labels, and how many seconds each frame shows for."""
        return self.folder / f"{recipe.name}.json"

    def clips(self, origin: str) -> list[Clip]:
        if origin not in self._clips:
            self._clips[origin] = self._find_clips(origin)
        return self._clips[origin]

    def _find_clips(self, origin: str) -> list[Clip]:
        if origin in FROM_CLIPS:
            shared = edited.clips_of_the_same_origins(self.shots, self.real.values())
            return [clip for clip in find_clips(self.shots, "train") if Path(clip.video).stem not in shared]
        videos = [video for video in self.real.values() if f"fold{video.fold}" == origin]
        return [clip for video in videos for clip in edited.pure_shots(video)]

    def make(self, recipe: Recipe) -> None:
        if self.notes(recipe).exists():
            return
        self.folder.mkdir(parents=True, exist_ok=True)
        if self.is_original(recipe):
            video = self.real[recipe.origin]
            self.video(recipe)
            labels = edited.labels_in(np.arange(video.frames), video.labels())
            seconds = [round(1 / video.rate(), 4)] * video.frames
        else:
            labels, seconds = self._make_video(recipe)
        rows = [(label.kind, int(label.pre), int(label.post), label.effect) for label in labels]
        self.notes(recipe).write_text(json.dumps({"labels": rows, "seconds": seconds}))

    def _make_video(self, recipe: Recipe) -> tuple[list[Label], list[float]]:
        rng = np.random.default_rng([self.seed, zlib.crc32(recipe.name.encode())])
        size = weighted(rng, CODED_SIZES if recipe.coded else EXACT_SIZES)
        # Composing costs more than encoding, so the larger videos are composed at half size.
        drawn = (size[0] // 2, size[1] // 2) if size[0] > 176 else size
        if self.is_real(recipe):
            looks, rate = some(rng, _LOOKS_OF_COPIES), pick(rng, (25, 25, 30))
            planes, labels = edited.altered(rng, self.real[recipe.origin], drawn, looks)
        else:
            style, rate = draw_drill(rng) if recipe.origin == DRILLS else _draw_style(rng)
            looks = _draw_looks(rng, style, rate)
            library = self._library(rng, recipe)
            seed = int(rng.integers(1 << 62))
            frames = COMPOSED_FRAMES if rate > 2 else COMPOSED_FRAMES // 3
            planes, labels = compose(library, seed, frames, drawn, style, rate=rate, looks=looks)
        repeats = [1] * len(planes.y)
        if "slides" in looks and rng.random() < 0.3:
            planes, labels, repeats = _without_repeats(planes, labels)
        if recipe.coded:
            woven = "interlaced" in looks or "telecine" in looks
            encoding = draw_encoding(rng, size, woven=woven)
            if drawn != size:  # it has half the detail of its size
                planes = _resized(planes, size, woven=woven)
                encoding = replace(encoding, bitrate=encoding.bitrate * 3 // 4)
            encode(self.video(recipe), planes, encoding)
        else:
            np.savez(self.video(recipe), **_resized(planes, (size[0] // 2, size[1] // 2))._asdict())
        return labels, [round(count / rate, 4) for count in repeats]

    def _library(self, rng: Generator, recipe: Recipe) -> Library:
        clips = self.clips(recipe.origin)
        if (
            recipe.origin not in FROM_CLIPS and rng.random() < 0.5
        ):  # the shots of one video are alike, as real neighbours are
            video = pick(rng, clips).video
            own = [clip for clip in clips if clip.video == video]
            clips = own if len(own) >= 8 else clips
        size = (176, 144) if recipe.coded and recipe.origin in FROM_CLIPS else (132, 108)
        return Library(clips, size, self.folder / "clips")
