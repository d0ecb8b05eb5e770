"""What mpegdc's hints gain or cost in bitrate at equal quality, against x264's own scene cuts.

    python benchmarks/encoder_hints.py VIDEO...

Needs ffmpeg and x264. Prints each video's Bjøntegaard delta rate, by PSNR and by SSIM: below 0 is a saving.
"""

import argparse
import re
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import mpegdc

CRFS = (22, 26, 30, 34)
# Psychovisual tuning lowers both measures on purpose, so it is off.
X264 = ("x264", "--preset", "veryfast", "--no-psy", "--threads", "1", "--psnr", "--ssim", "--no-progress")


def rate_curve(pictures: Path, options: list[str]) -> NDArray[np.float64]:
    """For each CRF: bytes, PSNR of the whole video, and SSIM in decibels."""
    points = []
    output = pictures.with_suffix(".264")
    for crf in CRFS:
        command = [*X264, "--crf", str(crf), *options, "-o", str(output), str(pictures)]
        log = subprocess.run(command, check=True, capture_output=True, text=True).stderr
        psnr = re.findall(r"Global: ?([\d.]+)", log)[-1]
        ssim = re.findall(r"SSIM Mean Y:[\d.]+ \( ?([\d.]+)db\)", log)[-1]
        points.append((output.stat().st_size, float(psnr), float(ssim)))
    return np.array(points)


def delta_rate(anchor: NDArray[np.float64], tested: NDArray[np.float64], column: int) -> float:
    """The mean change in bitrate over the qualities that both curves reach, from cubics through log bitrate."""
    curves = (anchor, tested)
    qualities = np.linspace(max(c[:, column].min() for c in curves), min(c[:, column].max() for c in curves), 200)
    before, after = (np.polynomial.Polynomial.fit(c[:, column], np.log(c[:, 0]), 3)(qualities) for c in curves)
    return float(np.expm1(np.mean(after - before)))


def measure(video: Path, scratch: Path) -> dict[str, tuple[float, float]]:
    analysis = mpegdc.detect(video)
    pictures, qpfile = scratch / "pictures.y4m", scratch / "keys.qp"
    decode = ["ffmpeg", "-v", "error", "-y", "-i", f"file:{video}", "-fps_mode", "passthrough", "-pix_fmt", "yuv420p"]
    subprocess.run([*decode, str(pictures)], check=True, stdin=subprocess.DEVNULL)
    qpfile.write_text(analysis.export("qpfile"))
    ours = ["--no-scenecut", "--qpfile", str(qpfile)]
    variants = {
        "qpfile": ours,
        "qpfile and zones": [*ours, "--zones", analysis.export("zones").strip()],
        "no scene cuts": ["--no-scenecut"],
    }
    anchor = rate_curve(pictures, [])
    curves = {name: rate_curve(pictures, options) for name, options in variants.items()}
    return {name: (delta_rate(anchor, curve, 1), delta_rate(anchor, curve, 2)) for name, curve in curves.items()}


def print_row(name: str, rates: list[tuple[float, float]]) -> None:
    print(f"| {name} |", " | ".join(f"{psnr:+.1%} / {ssim:+.1%}" for psnr, ssim in rates), "|", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("videos", nargs="+", type=Path, metavar="VIDEO")
    rows: list[list[tuple[float, float]]] = []
    for video in parser.parse_args().videos:
        with tempfile.TemporaryDirectory() as scratch:
            rates = measure(video, Path(scratch))
        if not rows:
            print("| PSNR / SSIM |", " | ".join(rates), "|\n" + "|---" * (len(rates) + 1) + "|")
        rows.append(list(rates.values()))
        print_row(video.stem, rows[-1])
    print_row("mean", np.mean(rows, axis=0).tolist())


if __name__ == "__main__":
    main()
