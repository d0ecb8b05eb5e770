"""Counts the package's false alarms on the single-shot clips that it did not learn from, coded as SIF MPEG-1."""

import argparse
from pathlib import Path

import mpegdc
from training.auto.codings import coded
from training.composer import find_clips


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m training.auto.unedited", description=__doc__)
    parser.add_argument("shots", type=Path, help="the folder of clips that training was given")
    parser.add_argument("--work", type=Path, required=True, help="where the coded clips are kept")
    options = parser.parse_args()
    frames = alarms = 0
    for clip in find_clips(options.shots, "test"):
        analysis = mpegdc.detect(coded(Path(clip.video), "sif", options.work / "unedited"))
        frames += analysis.frames
        alarms += len(analysis.transitions)
        for transition in analysis.transitions:
            print(Path(clip.video).stem, transition.kind, transition.pre, transition.post, sep="\t")
    print(f"{alarms} false alarms in {frames} frames")


if __name__ == "__main__":
    main()
