"""Encodes composed video as an MPEG program stream."""

import subprocess
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

import av
import numpy as np
from numpy.random import Generator

from training.composer import mpeg2enc
from training.composer.chance import log_uniform, pick, weighted
from training.composer.pixels import Planes, Size

FILM, NTSC, PAL = Fraction(24000, 1001), Fraction(30000, 1001), Fraction(25)
RATES = {PAL: 8, NTSC: 5, FILM: 3, Fraction(12): 0.5, Fraction(15): 0.5, Fraction(50): 0.7, Fraction(60): 0.7}


@dataclass(frozen=True)
class Encoding:
    """How a video is coded.

    Attributes:
        version: 1 or 2. Rates below 23.976 and interlacing need MPEG-2.
        scene_cuts: Whether the encoder may start a GOP where it finds a change of scene.
        encoder: "ffmpeg" (through PyAV) or "mpeg2enc" (with mplex, from mjpegtools).
    """

    version: int = 1
    rate: Fraction = PAL
    bitrate: int = 1_150_000
    gop: int = 15
    b_frames: int = 2
    scene_cuts: bool = False
    interlaced: bool = False
    encoder: str = "ffmpeg"


def draw_encoding(rng: Generator, size: Size, *, woven: bool = False, mpeg2enc_share: float = 0.0) -> Encoding:
    """A random encoding, from starved to generous; `woven` says that the frames are made of two fields."""
    rate = pick(rng, (NTSC, NTSC, PAL)) if woven else weighted(rng, RATES)
    second_encoder = rng.random() < mpeg2enc_share and rate >= FILM
    version = 2 if rng.random() < 0.3 or woven or rate < FILM else 1
    bits_per_pixel = log_uniform(rng, 0.15, 0.9)  # a Video CD has 0.45
    bitrate = round(bits_per_pixel * size[0] * size[1] * 25 * (rate / 25) ** 0.5, -3)
    gop = weighted(rng, {12: 4, 15: 6, 18: 3, 6: 1, 30: 1.5, 100: 1, 1: 0.6})
    if second_encoder:
        gop = min(24, max(6, gop))
    b_frames = weighted(rng, {2: 6, 0: 3, 1: 1, 3: 0.5}) if gop > 1 else 0
    return Encoding(
        version=version,
        rate=rate,
        bitrate=int(bitrate) * (3 if gop == 1 else 1),
        gop=gop,
        b_frames=min(2, b_frames) if second_encoder else b_frames,
        scene_cuts=rng.random() < 0.4,
        interlaced=woven or (version == 2 and rate in (PAL, NTSC) and rng.random() < 0.3),
        encoder="mpeg2enc" if second_encoder else "ffmpeg",
    )


def _encode_ffmpeg(path: Path, planes: Planes, encoding: Encoding) -> None:
    options = {"g": str(encoding.gop), "bf": str(encoding.b_frames), "b": str(encoding.bitrate), "threads": "1"}
    options["sc_threshold"] = "0" if encoding.scene_cuts else "1000000000"
    if encoding.interlaced:
        options["flags"] = "+ildct+ilme"
    _, height, width = planes.y.shape
    with path.open("wb") as file, av.open(file, "w", format="mpeg" if encoding.version == 1 else "vob") as output:
        stream = output.add_stream(f"mpeg{encoding.version}video", rate=encoding.rate, options=options)
        encoder = stream.codec_context
        encoder.width, encoder.height, encoder.pix_fmt = width, height, "yuv420p"
        for picture in zip(*planes, strict=True):
            samples = np.concatenate([plane.ravel() for plane in picture]).reshape(-1, width)
            output.mux(stream.encode(av.VideoFrame.from_ndarray(samples, format="yuv420p")))
        output.mux(stream.encode())


def _encode_mpeg2enc(path: Path, planes: Planes, encoding: Encoding) -> None:
    profile = "0" if encoding.version == 1 else "3"
    shortest_gop = max(3, encoding.gop // 3) if encoding.scene_cuts else encoding.gop
    options = ["-f", profile, "-b", str(encoding.bitrate // 1000), "-V", "230", "-R", str(encoding.b_frames)]
    options += ["-g", str(shortest_gop), "-G", str(encoding.gop), "-I", str(int(encoding.interlaced))]
    options += ["-r", "8", "-4", "4", "-2", "4"]  # its quickest motion search
    elementary = path.with_name(path.name + ".es")
    try:
        elementary.write_bytes(mpeg2enc.encode(planes, encoding.rate, options, interlaced=encoding.interlaced))
        # mplex reads % in the output's name as a format.
        command = ["mplex", "-v", "0", "-f", profile, "-V", "-r", "20000", "-b", "1000", "-o", "/dev/stdout"]
        path.write_bytes(subprocess.run([*command, elementary.resolve()], stdout=subprocess.PIPE, check=True).stdout)
    finally:
        elementary.unlink(missing_ok=True)


def encode(path: str | Path, planes: Planes, encoding: Encoding) -> None:
    """Writes a program stream with one coded frame for each composed one."""
    path = Path(path)
    partial = path.with_name(path.name + ".partial")
    try:
        {"ffmpeg": _encode_ffmpeg, "mpeg2enc": _encode_mpeg2enc}[encoding.encoder](partial, planes, encoding)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
