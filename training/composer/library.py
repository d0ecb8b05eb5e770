"""The single-shot clips that videos are edited from."""

import csv
import hashlib
import os
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import av
import numpy as np

from mpegdc.errors import FormatError, MissingFileError
from training.composer.pixels import Pixels, Size

VIDEO_SUFFIXES = {".avi", ".m1v", ".m2v", ".m4v", ".mkv", ".mov", ".mp4", ".mpeg", ".mpg", ".ts", ".webm", ".y4m"}
MOST_FRAMES = 300  # of one clip, so that memory is bounded
MOST_MAPPED = 200  # clips kept open: each holds a file descriptor


@dataclass(frozen=True)
class Clip:
    """Frames `first` to `last` of a video (both included; None is its end), with no transition among them.

    Clips with one `source` may be parts of one shot, so they are never joined.
    """

    video: str | Path
    first: int
    last: int | None
    source: str


def split_of(source: str) -> str:
    """The side that a source is on: "test" for a quarter of all names, "train" for the rest."""
    return "test" if hashlib.sha256(os.fsencode(source)).digest()[0] < 64 else "train"


def _composed(text: str) -> str:
    """One spelling for each accented letter."""
    return unicodedata.normalize("NFC", text)


def _read_sources(manifest: Path) -> dict[str, str]:
    data = manifest.read_bytes()
    text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", "surrogateescape")
    rows = [[cell.strip() for cell in row] for row in csv.reader(_composed(text).splitlines(), delimiter="\t")]
    for number, row in enumerate(rows):
        header = [cell.lower() for cell in row]
        if "id" in header and "source" in header:
            name, source = header.index("id"), header.index("source")
            return {row[name]: row[source] for row in rows[number + 1 :] if len(row) > max(name, source)}
    raise FormatError(f"{manifest}: no tab-separated columns named id and source")


def find_clips(folder: str | Path, split: str = "all") -> list[Clip]:
    """The videos of a folder. Its manifest.tsv, if any, gives each `id` a `source`; otherwise each is its own."""
    folder = Path(folder)
    if not folder.is_dir():
        raise MissingFileError(f"{folder}: no such folder")
    sources = _read_sources(folder / "manifest.tsv") if (folder / "manifest.tsv").exists() else {}
    videos = sorted(path for path in folder.iterdir() if path.suffix.lower() in VIDEO_SUFFIXES)
    clips = [Clip(video, 0, None, sources.get(_composed(video.stem)) or video.stem) for video in videos]
    return [clip for clip in clips if split in ("all", split_of(clip.source))]


def _trim_borders(frames: Pixels) -> Pixels:
    """Removes black bars, which would drift and tilt with the camera moves that are added."""
    lit = frames[::4].max(axis=0).max(axis=-1) > 12
    kept = []
    for lines in (lit.mean(axis=1) > 0.2, lit.mean(axis=0) > 0.2):
        bar = min(int(lines.argmax()), int(lines[::-1].argmax()), len(lines) // 3)
        bar += bar > 0  # scaling has blurred the bar's edge into one more line
        kept.append(slice(bar, len(lines) - bar))
    return np.ascontiguousarray(frames[:, kept[0], kept[1]])


def _decode(clips: list[Clip], size: Size) -> Iterator[Pixels]:
    """The frames of each of these clips of one video, from a single pass over it."""
    video = clips[0].video
    spans = [range(clip.first, clip.first + MOST_FRAMES) for clip in clips]
    spans = [span if clip.last is None else span[: max(0, clip.last - clip.first + 1)]
             for clip, span in zip(clips, spans, strict=True)]  # fmt: skip
    wanted = set().union(*spans)
    pictures = {}
    scaler = av.video.reformatter.VideoReformatter()
    try:
        with open(video, "rb") as file, av.open(file) as container:
            if not container.streams.video:
                raise FormatError(f"{video}: no video stream")
            container.streams.video[0].codec_context.thread_count = 1
            for number, frame in zip(range(max(span.stop for span in spans)), container.decode(video=0), strict=False):
                if number in wanted:
                    pictures[number] = scaler.reformat(frame, *size, "rgb24", interpolation="AREA").to_ndarray()
    except (av.FFmpegError, OSError) as error:
        raise FormatError(f"{video}: {error.strerror}") from error
    for span in spans:
        if span.start not in pictures or not span:
            raise FormatError(f"{video}: a clip from frame {span.start} has no frames")
        yield _trim_borders(np.stack([pictures[number] for number in span if number in pictures]))


class Library:
    """Clips as RGB arrays. An empty library is allowed: drawn scenes then stand in for clips.

    Args:
        clips: Each a `Clip` or a tuple (video, first, last, source).
        size: The size that they are scaled to. Shots are crops, so up to 1.5 times the composed size adds detail.
        cache: A folder for the decoded clips, which are then memory-mapped. Without it each use decodes again.
    """

    def __init__(
        self,
        clips: Iterable[Clip | tuple[str | Path, int, int | None, str]],
        size: Size,
        cache: str | Path | None = None,
    ) -> None:
        self.clips = [clip if isinstance(clip, Clip) else Clip(*clip) for clip in clips]
        self.size = size
        self._cache = None if cache is None else Path(cache) / f"{size[0]}x{size[1]}"
        self._mapped: dict[Clip, Pixels] = {}

    def frames(self, clip: Clip) -> Pixels:
        if self._cache is None:
            return next(_decode([clip], self.size))
        if clip in self._mapped:
            return self._mapped[clip]
        path = self._cache / self._name(clip)
        if not path.exists():
            self._cache.mkdir(parents=True, exist_ok=True)
            siblings = [other for other in self.clips if other.video == clip.video]
            for sibling, frames in zip(siblings, _decode(siblings, self.size), strict=True):
                partial = self._cache / f"{os.getpid()}.partial.npy"
                np.save(partial, frames)
                partial.replace(self._cache / self._name(sibling))
        frames = np.asarray(np.load(path, mmap_mode="r"))
        if len(self._mapped) < MOST_MAPPED:
            self._mapped[clip] = frames
        return frames

    @staticmethod
    def _name(clip: Clip) -> str:
        status = os.stat(clip.video)
        identity = os.path.realpath(clip.video), status.st_size, status.st_mtime_ns, str(clip.first), str(clip.last)
        return hashlib.sha256(ascii(identity).encode()).hexdigest()[:20] + ".npy"
