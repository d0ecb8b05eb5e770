"""What mpegdc's hints gain or cost in bitrate at equal quality, against an encoder's own choice of key frames.

    python benchmarks/encoder_hints.py svt-av1|x264 VIDEO...

Needs ffmpeg and the encoder. Prints each video's Bjøntegaard delta rate, by PSNR and by SSIM: below 0 is a saving.
"""

import argparse
import re
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import mpegdc

FFMPEG = ("ffmpeg", "-nostdin", "-y")
# Psychovisual tuning lowers both measures on purpose, so it is off.
X264 = ("x264", "--preset", "veryfast", "--no-psy", "--threads", "1", "--psnr", "--ssim", "--no-progress")
SVT = ("SvtAv1EncApp", "--preset", "12", "--lp", "1", "--progress", "0")


class Point(NamedTuple):
    """An encode's bytes, the PSNR of the whole video, and the SSIM of its luma in decibels."""

    size: int
    psnr: float
    ssim: float


def log_of(*command: str | Path) -> str:
    return subprocess.run(command, check=True, capture_output=True, text=True).stderr


def encode_with_x264(pictures: Path, crf: int, options: list[str]) -> Point:
    output = pictures.with_suffix(".264")
    log = log_of(*X264, "--crf", str(crf), *options, "-o", output, pictures)
    psnr = re.findall(r"Global: ?([\d.]+)", log)[-1]
    ssim = re.findall(r"SSIM Mean Y:[\d.]+ \( ?([\d.]+)db\)", log)[-1]
    return Point(output.stat().st_size, float(psnr), float(ssim))


def encode_with_svt(pictures: Path, crf: int, options: list[str]) -> Point:
    output = pictures.with_suffix(".ivf")
    log_of(*SVT, "--crf", str(crf), *options, "-i", pictures, "-b", output)
    by_number = "settb=1,setpts=N,split"
    measures = f"[0]{by_number}[a][b];[1]{by_number}[c][d];[a][c]psnr;[b][d]ssim"
    log = log_of(*FFMPEG, "-i", output, "-i", pictures, "-lavfi", measures, "-f", "null", "-")
    psnr = re.findall(r"PSNR .* average:([\d.]+)", log)[-1]
    ssim = re.findall(r"SSIM Y:[\d.]+ \(([\d.]+)\)", log)[-1]
    return Point(output.stat().st_size, float(psnr), float(ssim))


def hints_for_x264(analysis: mpegdc.Analysis, pictures: Path) -> dict[str, list[str]]:
    qpfile = pictures.with_suffix(".qp")
    qpfile.write_text(analysis.export("qpfile"))
    ours = ["--no-scenecut", "--qpfile", str(qpfile)]
    return {
        "qpfile": ours,
        "qpfile and zones": [*ours, "--zones", analysis.export("zones").strip()],
        "no scene cuts": ["--no-scenecut"],
    }


def hints_for_svt(analysis: mpegdc.Analysis, pictures: Path) -> dict[str, list[str]]:
    """Our key frames are never further apart than the encoder's own, or fewer of them would pass for a saving."""
    log = log_of(*SVT, "-n", "1", "-i", pictures, "-b", pictures.with_suffix(".ivf"))
    interval = int(re.findall(r"gop size .*: (\d+) /", log)[0])
    keys = analysis.export("svt-keyframes", max_keyint=interval).strip()
    return {f"svt-keyframes, at most {interval} apart": ["--keyint", str(2 * interval), "--force-key-frames", keys]}


class Encoder(NamedTuple):
    encode: Callable[[Path, int, list[str]], Point]
    crfs: tuple[int, ...]
    hints: Callable[[mpegdc.Analysis, Path], dict[str, list[str]]]


ENCODERS = {
    "svt-av1": Encoder(encode_with_svt, (28, 35, 42, 49), hints_for_svt),
    "x264": Encoder(encode_with_x264, (22, 26, 30, 34), hints_for_x264),
}


def delta_rate(anchor: NDArray[np.float64], tested: NDArray[np.float64], column: int) -> float:
    """The mean change in bitrate over the qualities that both curves reach, from cubics through log bitrate."""
    curves = (anchor, tested)
    qualities = np.linspace(max(c[:, column].min() for c in curves), min(c[:, column].max() for c in curves), 200)
    before, after = (np.polynomial.Polynomial.fit(c[:, column], np.log(c[:, 0]), 3)(qualities) for c in curves)
    return float(np.expm1(np.mean(after - before)))


def measure(encoder: Encoder, video: Path, scratch: Path) -> dict[str, tuple[float, float]]:
    pictures = scratch / "pictures.y4m"
    log_of(*FFMPEG, "-i", f"file:{video}", "-fps_mode", "passthrough", "-pix_fmt", "yuv420p", pictures)

    def rate_curve(options: list[str]) -> NDArray[np.float64]:
        return np.array([encoder.encode(pictures, crf, options) for crf in encoder.crfs])

    anchor = rate_curve([])
    curves = {name: rate_curve(options) for name, options in encoder.hints(mpegdc.detect(video), pictures).items()}
    return {name: (delta_rate(anchor, curve, 1), delta_rate(anchor, curve, 2)) for name, curve in curves.items()}


def print_row(name: str, rates: list[tuple[float, float]]) -> None:
    print(f"| {name} |", " | ".join(f"{psnr:+.1%} / {ssim:+.1%}" for psnr, ssim in rates), "|", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("encoder", choices=ENCODERS)
    parser.add_argument("videos", nargs="+", type=Path, metavar="VIDEO")
    arguments = parser.parse_args()
    rows: list[list[tuple[float, float]]] = []
    for video in arguments.videos:
        with tempfile.TemporaryDirectory() as scratch:
            rates = measure(ENCODERS[arguments.encoder], video, Path(scratch))
        if not rows:
            print("| PSNR / SSIM |", " | ".join(rates), "|\n" + "|---" * (len(rates) + 1) + "|")
        rows.append(list(rates.values()))
        print_row(video.stem, rows[-1])
    print_row("mean", np.mean(rows, axis=0).tolist())


if __name__ == "__main__":
    main()
