"""Really edited videos: their folds, their pure shots, and altered copies of them."""

import hashlib
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise
from pathlib import Path

import av
import cv2
import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from training.composer import Clip, Label, Planes, finishing, grading
from training.composer.cadence import draw_cadence, in_order
from training.composer.edit import finish
from training.composer.pixels import Pixels, Size
from training.labelled import Span, read_columns, read_spans

FOLDS = 5
SET_ASIDE = 0
"""The fold that holds a fifth of the last folder's origins. Its errors must guide no change."""
_OPEN_FILMS = "sintel", "bunny"
"""Parts of these are found in many repositories."""
_SHORTEST_CLIP = 12
_DECODED_SIZE = 176, 120


@dataclass(frozen=True)
class EditedVideo:
    """Videos of one `origin` share an editor and its effects, so they share a fold.

    Attributes:
        video_folder: Where the video is, if not with its labels.
    """

    folder: Path
    name: str
    frames: int
    origin: str
    fold: int = -1
    video_folder: Path | None = None

    @property
    def path(self) -> Path:
        return (self.video_folder or self.folder) / f"{self.name}.mp4"

    def rate(self) -> float:
        with av.open(str(self.path)) as container:
            return float(container.streams.video[0].guessed_rate or 25)

    def labels(self) -> list[Span]:
        return read_spans(self.folder / f"{self.name}.csv")


def _listed(folder: Path) -> list[EditedVideo]:
    rows = read_columns(folder / "manifest.tsv", ("id", "frames", "repo")) or []
    return [EditedVideo(folder, name, int(frames), origin) for name, frames, origin in rows]


def edited_videos(folders: Sequence[Path]) -> list[EditedVideo]:
    """The videos of these folders, in folds that have about as many labels each."""
    videos = [video for folder in folders for video in _listed(folder)]
    # Parts of one film stay together, wherever they were found.
    listed = videos
    for film in _OPEN_FILMS:
        origins = sorted({video.origin for video in videos if film in video.name})
        videos = [replace(one, origin=origins[0]) if one.origin in origins else one for one in videos]
    sizes = dict.fromkeys((video.origin for video in videos), 0)
    for video in videos:
        sizes[video.origin] += len(video.labels())

    last_origins = {video.origin for video in videos if video.folder == folders[-1]}
    shuffled = sorted(last_origins, key=lambda origin: hashlib.sha256(origin.encode()).digest())
    folds = dict.fromkeys(shuffled[: round(len(shuffled) / FOLDS)], SET_ASIDE)
    for origin in sorted(sizes.keys() - folds.keys(), key=lambda origin: (-sizes[origin], origin)):
        loads = {fold: sum(sizes[other] for other in folds if folds[other] == fold) for fold in range(FOLDS)}
        if origin in last_origins:
            del loads[SET_ASIDE]
        folds[origin] = min(loads, key=loads.__getitem__)
    return [replace(video, fold=folds[grouped.origin]) for video, grouped in zip(listed, videos, strict=True)]


def clips_of_the_same_origins(clips: Path, videos: Collection[EditedVideo]) -> set[str]:
    """Returns the names of the single-shot clips that share a repository or a film with one of these videos."""
    origins = {video.origin.lower() for video in videos}
    films = [film for film in _OPEN_FILMS if any(film in video.name for video in videos)]
    rows = read_columns(clips / "manifest.tsv", ("id", "repo", "path")) or []
    return {name for name, repo, path in rows if repo.lower() in origins or any(film in path.lower() for film in films)}


def pure_shots(video: EditedVideo) -> list[Clip]:
    """The stretches between labels, less a margin for the labels' uncertain ends."""
    spans = [Span("cut", -1, 0), *sorted(video.labels(), key=lambda span: span.pre)]
    clips = []
    for before, after in pairwise([*spans, Span("cut", video.frames - 1, video.frames)]):
        first = before.post + (0 if before.kind == "cut" else 4)
        last = after.pre - (0 if after.kind == "cut" else 4)
        if last - first >= _SHORTEST_CLIP:
            clips.append(Clip(video.path, first, last, f"{video.name}:{first}"))
    return clips


@lru_cache(maxsize=1)
def decoded(path: Path) -> Pixels:
    scaler = av.video.reformatter.VideoReformatter()
    with av.open(str(path)) as container:
        container.streams.video[0].codec_context.thread_count = 1
        frames = (scaler.reformat(frame, *_DECODED_SIZE, "rgb24", interpolation="AREA") for frame in container.decode())
        return np.stack([frame.to_ndarray() for frame in frames])


def labels_in(order: NDArray[np.intp], spans: list[Span]) -> list[Label]:
    """The labels of the video that shows these frames, of which some may be dropped or repeated."""
    moved = []
    for span in sorted(spans, key=lambda span: span.pre):
        pre, post = int(np.searchsorted(order, span.pre, "right")) - 1, int(np.searchsorted(order, span.post))
        pre, post = max(pre, 0), min(post, len(order) - 1)
        if post > pre:
            moved.append(Label("cut" if post == pre + 1 and span.kind != "ignore" else span.kind, pre, post, "real"))
    return in_order(moved)


def _retimed(rng: Generator, count: int, spans: list[Span]) -> tuple[NDArray[np.intp], list[Label]]:
    """Frames dropped or repeated, as a change of rate does it, and perhaps played backwards."""
    speed = rng.choice([1, 0.5, 0.8, 1.25, 2, 3], p=[0.58, 0.07, 0.07, 0.1, 0.13, 0.05])
    order = np.arange(rng.integers(0, 15), count, speed).astype(np.intp)
    moved = labels_in(order, spans)
    if rng.random() < 0.35:
        last = len(order) - 1
        return order[::-1], [replace(one, pre=last - one.post, post=last - one.pre) for one in reversed(moved)]
    return order, moved


def _reframed(rng: Generator, pictures: Pixels, order: NDArray[np.intp], size: Size) -> Pixels:
    _, rows, columns, _ = pictures.shape
    height, width = (round(side * rng.choice([1, rng.uniform(0.72, 1)])) for side in (rows, columns))
    top, left = rng.integers(0, rows - height + 1), rng.integers(0, columns - width + 1)
    down, across = rng.choice([1, -1], p=[0.75, 0.25]), rng.choice([1, -1])
    cropped = pictures[:, top : top + height, left : left + width]
    reframed = np.stack([cv2.resize(cropped[frame], size) for frame in order.tolist()])
    return np.ascontiguousarray(reframed[:, ::down, ::across])


def altered(rng: Generator, video: EditedVideo, size: Size, looks: Collection[str]) -> tuple[Planes, list[Label]]:
    """A copy that is retimed, cropped, turned and graded, and given some of the composer's looks."""
    order, labels = _retimed(rng, video.frames, video.labels())
    pictures = _reframed(rng, decoded(video.path), order, finishing.picture_size(rng, size, looks))
    colours = [*rng.permutation(3), 3] if rng.random() < 0.4 else [0, 1, 2, 3]
    grading.apply(pictures, (grading.video_grade(rng, looks) @ grading.shot_grade(rng))[:, colours])
    cadence = draw_cadence(rng, 3 * len(pictures), looks, 25)
    return finish(rng, pictures, labels, size, looks, cadence and cadence.within(len(pictures)))
