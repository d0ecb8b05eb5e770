"""Scores each really edited video with the weights that did not learn from it, as it is coded in several ways."""

import argparse
import math
from collections import defaultdict
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from benchmarks.accuracy import print_errors, print_table
from mpegdc import Analysis, Transition
from mpegdc.detectors.auto import create_detector
from mpegdc.evaluation.accuracy import Tally
from mpegdc.pipeline import Pass
from mpegdc.settings import Settings
from training.auto.codings import CODINGS, CONDITIONS, coded
from training.auto.edited import SET_ASIDE, EditedVideo, edited_videos
from training.auto.trust import print_calibration, print_queue

_WAYS = CODINGS | CONDITIONS


def analysed(video: EditedVideo, coding: str, work: Path) -> Analysis:
    weights = str(work / f"fold{video.fold}.npy")
    with Pass(coded(video.path, coding, work), Settings(engine=_WAYS[coding].engine, threads=1)) as reading:
        detector = create_detector(frame_rate=float(reading.video.info.frame_rate), sensitivity=0.5, weights=weights)
        found = [transition for batch in reading.batches_in_range() for transition in detector.push(batch)]
        found += detector.finish()
    return replace(reading.result(), transitions=found, near_misses=detector.near_misses, flashes=detector.flashes)


def in_original_frames(transition: Transition, ratio: Fraction) -> Transition:
    pre, post = math.floor(transition.pre / ratio), math.floor(transition.post / ratio)
    return replace(transition, pre=pre, post=max(post, pre + 1))


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m training.auto.crossvalidate", description=__doc__)
    add = parser.add_argument
    add("edited", type=Path, nargs="+", help="the folders of edited videos that training was given")
    add("--work", type=Path, required=True, help="the work folder that training was given")
    add("--codings", nargs="+", choices=_WAYS, default=["sif"], help="several are shown side by side")
    add("--conditions", action="store_true", help="add the codings that stand for what archives hold")
    add("--videos", nargs="+", metavar="ID", help="only these")
    add("--errors", action="store_true", help="also list the errors, but for those in the videos that are set aside")
    return parser


def main() -> None:
    options = _parser().parse_args()
    codings = [*options.codings, *(CONDITIONS if options.conditions else ())]
    videos = [video for video in edited_videos(options.edited) if not options.videos or video.name in options.videos]
    set_aside = {video.name for video in videos if video.folder == options.edited[-1] and video.fold == SET_ASIDE}
    tallies: dict[str, Tally] = defaultdict(Tally)
    analyses: dict[str, dict[str, Analysis]] = defaultdict(dict)
    for video in videos:
        groups = ["all", video.folder.name]
        if video.name in set_aside:
            groups.append("set aside")
        for coding in codings:
            analysis = analysed(video, coding, options.work)
            found = [in_original_frames(one, _WAYS[coding].ratio) for one in analysis.transitions]
            for column in [coding] if len(codings) > 1 else groups:
                tallies[column].add(video.labels(), found, video.frames, video=video.name)
                analyses[column][video.name] = analysis
    print_table(tallies)
    for column, tally in tallies.items():
        if len(codings) == 1 and _WAYS[codings[0]].ratio == 1:
            print(f"\n{column}")
            print_calibration(tally)
            print_queue(tally, analyses[column])
        if options.errors and column in ("all", *codings):
            print_errors(column, tally, hidden=set_aside)


if __name__ == "__main__":
    main()
