"""Builds the files that are timed. Each is a short stretch of video, repeated."""

import hashlib
import json
import re
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache
from itertools import cycle
from pathlib import Path
from typing import IO, NamedTuple

RATE = 25
_FFMPEG = ["ffmpeg", "-v", "error", "-nostdin", "-y"]
_VIDEO_SUFFIXES = {".avi", ".m1v", ".m2v", ".mkv", ".mov", ".mp4", ".mpeg", ".mpg", ".ts", ".vob", ".webm", ".y4m"}
_SEQUENCE_HEADER, _PICTURE_HEADER = b"\0\0\1\xb3", b"\0\0\1\0"
_LEAST_SHARE = 3 * RATE


@dataclass(frozen=True)
class Real:
    """The video of a file in the folder of real encoders' streams. One that `breaks_off` loses its last pictures."""

    name: str
    breaks_off: bool = False


@dataclass(frozen=True)
class Encoded:
    """So many frames of the footage, coded with these arguments of FFmpeg's."""

    width: int
    height: int
    frames: int
    arguments: str


@dataclass(frozen=True)
class Input:
    """`frames` is the length of the whole file, to the nearest number of stretches."""

    title: str
    stretch: Real | Encoded
    muxer: str
    frames: int


class Clip(NamedTuple):
    path: Path
    frames: int
    rate: float


def _720p(title: str, encoder: str, frames: int = 1000) -> Input:
    # Enlarged footage is too smooth to need its bitrate; grain gives it a camera's load of coefficients.
    return Input(f"{title}, 720p", Encoded(1280, 720, 250, f"-vf noise=alls=4:allf=t -c:v {encoder}"), "mp4", frames)


_MPEG1 = "-c:v mpeg1video -b:v 1150k -maxrate 1725k -bufsize 575k -qmin 1 -lmin 118"
_MPEG1 += " -g 15 -bf 2 -sc_threshold 1000000000"
INPUTS = {
    "sif": Input("SIF MPEG-1, program stream", Encoded(352, 240, 3000, _MPEG1), "mpeg", 60000),
    "small": Input("240x144 MPEG-1, program stream", Real("xuggle_240x144.mpg"), "mpeg", 90000),
    "sd": Input("SD broadcast, transport stream", Real("tsduck025_midgop.ts", True), "mpegts", 10000),
    "dvb": Input("SD from a DVB multiplex, transport stream", Real("tsduck108_multiprogram.ts", True), "mpegts", 10000),
    "fields": Input("Field pictures, CIF, transport stream", Real("field_cif_ipb.ts"), "mpegts", 28000),
    "dual-prime": Input(
        "Field pictures with dual prime, SD, transport stream", Real("field_dualprime_capture.ts", True), "mpegts", 5000
    ),
    "xdcam": Input("1080p 4:2:2 as in XDCAM, QuickTime", Real("bbb_422_1080p.ts", True), "mov", 1500),
    "imx": Input("IMX 4:2:2, MXF", Real("sony_d10_422.mxf"), "mxf", 1600),
    "h264": _720p("H.264", "libx264 -preset medium -b:v 2500k", 2000),
    "hevc": _720p("HEVC", "libx265 -preset superfast -b:v 1500k -x265-params log-level=error"),
    "vp9": _720p("VP9", "libvpx-vp9 -deadline realtime -cpu-used 7 -b:v 1500k"),
    "av1": _720p("AV1", "libsvtav1 -preset 11 -b:v 1500k"),
}
_SUFFIXES = {"mpeg": "mpg", "vob": "mpg", "mpegts": "ts"}


@contextmanager
def _ffmpeg_writing(target: Path, arguments: list[str]) -> Iterator[IO[bytes]]:
    """The input of an FFmpeg that writes `target`, which appears only when it is whole."""
    partial = target.with_suffix(".partial")
    with subprocess.Popen([*_FFMPEG, *arguments, f"file:{partial}"], stdin=subprocess.PIPE) as process:
        assert process.stdin is not None
        yield process.stdin
    if process.returncode:
        raise SystemExit(f"ffmpeg could not write {target}")
    partial.replace(target)


def _pictures(video: Path, recipe: Encoded, most: int) -> Iterator[bytes]:
    filters = f"scale={recipe.width}:{recipe.height},format=yuv420p"
    output = ["-an", "-vf", filters, "-fps_mode", "passthrough", "-frames:v", str(most), "-f", "rawvideo", "-"]
    with subprocess.Popen([*_FFMPEG, "-i", f"file:{video}", *output], stdout=subprocess.PIPE) as process:
        assert process.stdout is not None
        while picture := process.stdout.read(recipe.width * recipe.height * 3 // 2):
            yield picture


def _encode(videos: list[Path], recipe: Encoded, frames: int, target: Path) -> None:
    """An equal share of each video, and round again if they are too short."""
    source = f"-f rawvideo -pix_fmt yuv420p -s {recipe.width}x{recipe.height} -r {RATE} -i -"
    muxer = "mp4" if target.suffix == ".mp4" else "rawvideo"
    share = max(-(-frames // len(videos)), _LEAST_SHARE)
    with _ffmpeg_writing(target, f"{source} {recipe.arguments} -threads 1 -f {muxer}".split()) as encoder:
        left = frames
        for turn, video in enumerate(cycle(videos)):
            if turn == len(videos) and left == frames:
                raise SystemExit("ffmpeg could read none of the footage")
            for picture in _pictures(video, recipe, min(share, left)):
                encoder.write(picture)
                left -= 1
            if not left:
                break


def _end_of_whole_frames(group: bytes) -> int:
    """Where the last picture starts before which no B picture is still owed."""
    starts = [match.start() for match in re.finditer(_PICTURE_HEADER, group)]
    numbers = [int.from_bytes(group[start + 4 : start + 6], "big") >> 6 for start in starts]
    return max(start for count, start in enumerate(starts) if sorted(numbers[:count]) == list(range(count)))


def _whole_groups(path: Path, *, breaks_off: bool) -> bytes:
    """The elementary stream of a file's first video, from a sequence header on, so that copies join without damage."""
    command = [*_FFMPEG, "-v", "fatal", "-i", f"file:{path}", "-map", "0:v:0", "-c", "copy", "-f", "rawvideo", "-"]
    stream = subprocess.run(command, stdout=subprocess.PIPE, check=False).stdout
    if _SEQUENCE_HEADER not in stream:
        raise SystemExit(f"{path}: no MPEG video could be read")
    stream = stream[stream.index(_SEQUENCE_HEADER) :]
    return stream[: stream.rindex(_SEQUENCE_HEADER) or _end_of_whole_frames(stream)] if breaks_off else stream


@cache
def _frames_and_rate(path: Path) -> tuple[int, float]:
    query = "-v fatal -count_packets -select_streams v:0 -show_entries stream=nb_read_packets,r_frame_rate -of json"
    stream = json.loads(subprocess.check_output(["ffprobe", *query.split(), f"file:{path}"]))["streams"][0]
    return int(stream["nb_read_packets"]), float(Fraction(stream["r_frame_rate"]))


def _repeat(stretch: Path, copies: int, muxer: str, target: Path) -> None:
    output = ["-c", "copy", "-f", muxer]
    if stretch.suffix == ".mp4":
        with _ffmpeg_writing(target, ["-stream_loop", str(copies - 1), "-i", f"file:{stretch}", *output]):
            return
    stream = stretch.read_bytes()
    with _ffmpeg_writing(target, ["-v", "fatal", "-fflags", "+genpts", "-f", "mpegvideo", "-i", "-", *output]) as pipe:
        for _ in range(copies):
            pipe.write(stream)


@dataclass(frozen=True)
class Store:
    """Makes each file once, in `cache`. `length` is a factor on the length of every file."""

    streams: Path
    footage: Path
    cache: Path
    length: float
    used: set[Path] = field(default_factory=set)

    def clip(self, name: str, tenths: int = 10, muxer: str | None = None) -> Clip:
        """So many tenths of an input's whole file, in its own container or another."""
        wanted = INPUTS[name]
        stretch = self._stretch(wanted)
        frames, rate = _frames_and_rate(stretch)
        copies = max(round(wanted.frames * self.length * tenths / 10 / frames), 1)
        return Clip(self._repeated(stretch, copies, muxer or wanted.muxer), copies * frames, rate)

    def moment(self) -> Path:
        """One second of SIF, which shows what a program takes to start."""
        return self._repeated(replace(self, length=0)._stretch(INPUTS["sif"]), 1, "mpeg")

    def _repeated(self, stretch: Path, copies: int, muxer: str) -> Path:
        target = stretch.with_name(f"{stretch.stem}-x{copies}.{_SUFFIXES.get(muxer, muxer)}")
        if not target.exists():
            _repeat(stretch, copies, muxer, target)
        self.used.add(target)
        return target

    def _stretch(self, wanted: Input) -> Path:
        self.cache.mkdir(parents=True, exist_ok=True)
        recipe = wanted.stretch
        if isinstance(recipe, Real):
            target = self.cache / f"{Path(recipe.name).stem}.es"
            if not target.exists():
                target.write_bytes(_whole_groups(self.streams / recipe.name, breaks_off=recipe.breaks_off))
            return target
        videos = sorted(path for path in self.footage.rglob("*") if path.suffix.lower() in _VIDEO_SUFFIXES)
        if not videos:
            raise SystemExit(f"{self.footage}: no video here")
        frames = max(round(recipe.frames * min(self.length, 1)), RATE)
        description = repr([recipe, frames, [(video.name, video.stat().st_size) for video in videos]])
        stem = f"{recipe.height}-{hashlib.sha256(description.encode()).hexdigest()[:8]}"
        target = self.cache / f"{stem}.{'mp4' if wanted.muxer == 'mp4' else 'es'}"
        if not target.exists():
            _encode(videos, recipe, frames, target)
        return target
