"""Scores each really edited video with the weights that did not learn from it, as it is coded in several ways."""

import argparse
import subprocess
from pathlib import Path
from typing import NamedTuple

import mpegdc
from benchmarks.accuracy import print_errors, print_table
from mpegdc.detectors.auto.detector import LearnedDetector
from mpegdc.detectors.auto.model import Model
from training.auto.edited import folds_of
from training.scoring import Span, Tally, read_manifest, read_spans

# No I frames at cuts, which would give them away.
_FIXED_GOP = "-g 15 -bf 2 -sc_threshold 1000000000"


class Coding(NamedTuple):
    """`options` are ffmpeg's; None is the H.264 file as it is. `repeats` is how often each frame is coded."""

    options: str | None
    engine: str = "auto"
    repeats: int = 1


_SIF = f"-fps_mode passthrough -r 25 -c:v mpeg1video -b:v 1150k {_FIXED_GOP} -f mpeg"
CODINGS = {
    "sif": Coding(_SIF),
    "sif-pyav": Coding(_SIF, "pyav"),
    "sd-interlaced": Coding(
        f"-fps_mode passthrough -s 720x576 -c:v mpeg2video -flags +ildct+ilme -top 1 -b:v 5M {_FIXED_GOP} -f vob"
    ),
    "720p50": Coding(
        "-vf scale=1280:720:flags=bilinear,fps=50 -c:v mpeg2video -b:v 10M -subq 1 -bidir_refine 0"
        f" {_FIXED_GOP} -f vob",
        repeats=2,
    ),
    "starved": Coding(f"-fps_mode passthrough -s 176x120 -c:v mpeg1video -b:v 64k {_FIXED_GOP} -f mpeg"),
    "h264": Coding(None),
}


def coded(original: Path, name: str, work: Path) -> Path:
    options = CODINGS[name].options
    if options is None:
        return original
    path = work / name.removesuffix("-pyav") / f"{original.stem}.mpg"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        partial = path.with_suffix(".partial")
        command = ["ffmpeg", "-nostdin", "-y", "-v", "fatal", "-i", f"file:{original}", "-an", *options.split()]
        subprocess.run([*command, f"file:{partial}"], check=True)
        partial.replace(path)
    return path


def found_in(path: Path, weights: Path, coding: Coding) -> list[Span]:
    with mpegdc.open(path, engine=coding.engine) as video:
        detector = LearnedDetector(Model(str(weights)), frame_rate=float(video.info.frame_rate), sensitivity=0.5)
        found = [transition for batch in video for transition in detector.push(batch)] + detector.finish()
    spans = [(one.kind, one.pre // coding.repeats, one.post // coding.repeats) for one in found]
    return [Span(kind, pre, max(post, pre + 1)) for kind, pre, post in spans]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m training.auto.crossvalidate", description=__doc__)
    parser.add_argument("edited", type=Path, help="a folder of ID.mp4, ID.csv and manifest.tsv")
    parser.add_argument("--work", type=Path, required=True, help="the folder that training was given")
    parser.add_argument("--codings", nargs="+", choices=CODINGS, default=list(CODINGS))
    parser.add_argument("--errors", action="store_true", help="also list each miss and false alarm")
    options = parser.parse_args()
    folds, tallies = folds_of(options.edited), {name: Tally() for name in options.codings}
    for video, frames in read_manifest(options.edited).items():
        labels, weights = read_spans(options.edited / f"{video}.csv"), options.work / f"fold{folds[video]}.npz"
        for name, tally in tallies.items():
            path = coded(options.edited / f"{video}.mp4", name, options.work)
            tally.add(labels, found_in(path, weights, CODINGS[name]), frames, video=video)
    print_table(tallies)
    if options.errors:
        for name, tally in tallies.items():
            print_errors(name, tally)


if __name__ == "__main__":
    main()
