"""Builds the streams that are timed. A stretch is encoded once; the long file is ten copies of it."""

import hashlib
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import cycle
from pathlib import Path
from typing import IO

RATE = 25
REPEATS = 10
FFMPEG = ["ffmpeg", "-v", "error", "-nostdin", "-y"]
VIDEO_SUFFIXES = {".avi", ".m1v", ".m2v", ".mkv", ".mov", ".mp4", ".mpeg", ".mpg", ".ts", ".vob", ".webm", ".y4m"}


@dataclass(frozen=True)
class Encoding:
    codec: str
    width: int
    height: int
    kilobits: int
    interlaced: bool
    stretch_frames: int


@dataclass(frozen=True)
class Kind:
    title: str
    encoding: Encoding
    muxer: str
    suffix: str


@dataclass(frozen=True)
class Clip:
    path: Path
    frames: int


@dataclass(frozen=True)
class Clips:
    """One kind of stream in three lengths."""

    second: Clip
    tenth: Clip
    whole: Clip


_HD = Encoding("mpeg2video", 1920, 1080, 18000, True, 500)
KINDS = {
    "sif": Kind("SIF MPEG-1", Encoding("mpeg1video", 352, 240, 1150, False, 6000), "mpeg", ".mpg"),
    "sd": Kind("Interlaced SD MPEG-2", Encoding("mpeg2video", 720, 576, 6000, True, 1500), "vob", ".mpg"),
    "hd": Kind("1080i MPEG-2", _HD, "vob", ".mpg"),
    "hd-ts": Kind("1080i MPEG-2 in a transport stream", _HD, "mpegts", ".ts"),
}


@contextmanager
def _fed(arguments: list[str], target: Path) -> Iterator[IO[bytes]]:
    """The input of an FFmpeg that writes `target`, which appears only when it is whole."""
    partial = target.with_suffix(".partial")
    with subprocess.Popen([*FFMPEG, *arguments, f"file:{partial}"], stdin=subprocess.PIPE) as process:
        assert process.stdin is not None
        yield process.stdin
    if process.returncode:
        raise SystemExit(f"ffmpeg could not write {target}")
    partial.replace(target)


def _pictures(video: Path, encoding: Encoding, most: int) -> Iterator[bytes]:
    filters = f"scale={encoding.width}:{encoding.height},format=yuv420p"
    if encoding.interlaced:
        # Enlarged footage is too smooth to need its bitrate; grain gives it a camera's load of coefficients.
        filters += ",tinterlace=interleave_top,noise=alls=4:allf=t"
    output = ["-an", "-vf", filters, "-fps_mode", "passthrough", "-frames:v", str(most), "-f", "rawvideo", "-"]
    with subprocess.Popen([*FFMPEG, "-i", f"file:{video}", *output], stdout=subprocess.PIPE) as process:
        assert process.stdout is not None
        while picture := process.stdout.read(encoding.width * encoding.height * 3 // 2):
            yield picture


def _encode(videos: list[Path], encoding: Encoding, frames: int, target: Path) -> None:
    """An equal share of each video, and round again if they are too short."""
    bits = encoding.kilobits * 1000
    arguments = f"-f rawvideo -pix_fmt yuv420p -s {encoding.width}x{encoding.height} -r {RATE} -i -"
    arguments += f" -c:v {encoding.codec} -b:v {bits} -maxrate {bits * 3 // 2} -bufsize {bits // 2} -qmin 1 -lmin 118"
    arguments += " -g 15 -bf 2 -sc_threshold 1000000000 -threads 1"
    if encoding.interlaced:
        arguments += " -vf setfield=tff -flags +ildct+ilme"
    share = max(-(-frames // len(videos)), RATE)
    with _fed([*arguments.split(), "-f", encoding.codec], target) as encoder:
        left = frames
        for turn, video in enumerate(cycle(videos)):
            if turn == len(videos) and left == frames:
                raise SystemExit("ffmpeg could read none of the footage")
            for picture in _pictures(video, encoding, min(share, left)):
                encoder.write(picture)
                left -= 1
            if not left:
                break


def _clip(kind: Kind, videos: list[Path], frames: int, repeats: int, cache: Path) -> Clip:
    recipe = repr([kind.encoding, frames, [(video.name, video.stat().st_size) for video in videos]])
    stem = f"{kind.encoding.height}-{frames}-{hashlib.sha256(recipe.encode()).hexdigest()[:8]}"
    stretch, target = cache / f"{stem}.es", cache / f"{stem}-x{repeats}{kind.suffix}"
    if not target.exists():
        if not stretch.exists():
            _encode(videos, kind.encoding, frames, stretch)
        copy = f"-v fatal -fflags +genpts -r {RATE} -f mpegvideo -i - -c copy -f {kind.muxer}"
        with _fed(copy.split(), target) as muxer:
            for _ in range(repeats):
                with stretch.open("rb") as file:
                    while chunk := file.read(1 << 16):
                        muxer.write(chunk)
    return Clip(target, frames * repeats)


def build(kind: Kind, footage: Path, cache: Path, length: float) -> Clips:
    videos = sorted(path for path in footage.resolve().rglob("*") if path.suffix.lower() in VIDEO_SUFFIXES)
    if not videos:
        raise SystemExit(f"{footage}: no video here")
    cache.mkdir(parents=True, exist_ok=True)
    stretch = max(round(kind.encoding.stretch_frames * length), 2 * RATE)
    lengths = (RATE, 1), (stretch, 1), (stretch, REPEATS)
    return Clips(*(_clip(kind, videos, frames, repeats, cache.resolve()) for frames, repeats in lengths))
