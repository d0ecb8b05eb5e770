"""Scores each really edited video with the weights that did not learn from it, as it is coded in several ways."""

import argparse
import math
from collections import defaultdict
from dataclasses import replace
from fractions import Fraction
from functools import partial
from pathlib import Path

from benchmarks.accuracy import print_errors, print_table
from mpegdc import Analysis, Transition
from mpegdc.detectors.auto import create_detector
from mpegdc.detectors.auto.model import WEIGHTS
from mpegdc.evaluation.accuracy import Tally
from mpegdc.pipeline import Pass
from mpegdc.settings import Settings
from training.auto.codings import CODINGS, CONDITIONS, coded
from training.auto.edited import SET_ASIDE, EditedVideo, edited_videos
from training.auto.trust import print_calibration, print_queue
from training.stored import LABELS, Detection, Output, digest_of, store_outputs

_WAYS = CODINGS | CONDITIONS
_WORN_VIDEOS = (
    "ad_aone", "ad_chip", "ad_mayo", "ad_tea", "anime_db", "bw_trailer", "news_minute", "periode1", "reel_grade",
    "short_cricket",
)  # fmt: skip


def analysed(video: Path, engine: str, weights: str) -> Analysis:
    """Returns what `mpegdc.detect` would, if it had these weights."""
    settings = Settings(engine=engine, threads=1)
    with Pass(video, settings, new_detector=partial(create_detector, weights=weights)) as reading:
        found = list(reading)
    return replace(reading.result(), transitions=found)


def in_original_frames(transition: Transition, ratio: Fraction) -> Detection:
    pre, post = math.floor(transition.pre / ratio), math.floor(transition.post / ratio)
    return Detection(transition.kind, pre, max(post, pre + 1), round(transition.confidence, 4))


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m training.auto.crossvalidate", description=__doc__)
    add = parser.add_argument
    add("edited", type=Path, nargs="+", help="the folders of edited videos that training was given")
    add("--work", type=Path, required=True, help="the work folder that training was given")
    add("--unseen", type=Path, help="a folder with those of the project's programmes that training was not given")
    add("--codings", nargs="+", choices=_WAYS, default=["sif"], help="several are shown side by side")
    add("--conditions", action="store_true", help="score ten short videos in the codings that stand for worn video")
    add("--videos", nargs="+", metavar="ID", help="only these; by default all")
    add("--errors", action="store_true", help="also list the errors, but for those in videos set aside or unseen")
    add("--store", action="store_true", help="keep the output in labels/, for `python -m benchmarks.figures`")
    return parser


def _videos(options: argparse.Namespace) -> dict[str, tuple[EditedVideo, str]]:
    """Returns each video by its name, with the group that it counts in beside its folder's."""
    videos = {}
    for video in edited_videos(options.edited):
        is_set_aside = video.folder == options.edited[-1] and video.fold == SET_ASIDE
        videos[video.name] = video, "set aside" if is_set_aside else "cross-validated"
    folds = {video.origin: video.fold for video, _ in videos.values()}
    for video in edited_videos([LABELS / "programmes"]) if options.unseen else ():
        unseen = replace(video, fold=folds.get(video.origin, -1), video_folder=options.unseen)
        videos.setdefault(video.name, (unseen, "unseen"))
    wanted = options.videos or (_WORN_VIDEOS if options.conditions else videos)
    return {name: videos[name] for name in wanted}


def main() -> None:
    options = _parser().parse_args()
    codings, videos = [*options.codings, *(CONDITIONS if options.conditions else ())], _videos(options)
    tallies: dict[str, Tally] = defaultdict(Tally)
    analyses: dict[str, dict[str, Analysis]] = defaultdict(dict)
    for coding in codings:
        outputs = []
        for name, (video, group) in videos.items():
            weights = WEIGHTS if video.fold < 0 else str(options.work / f"fold{video.fold}.npy")
            analysis = analysed(coded(video.path, coding, options.work), _WAYS[coding].engine, weights)
            found = [in_original_frames(one, _WAYS[coding].ratio) for one in analysis.transitions]
            outputs.append(Output(name, group, digest_of(weights), found))
            columns = [] if group == "unseen" else ["all", video.folder.name]
            if group != "cross-validated":
                columns.append(group)
            for column in [coding] if len(codings) > 1 else columns:
                tallies[column].add(video.labels(), found, video.frames, video=name)
                analyses[column][name] = analysis
        if options.store:
            store_outputs(coding, outputs)
    print_table(tallies)
    for column, tally in tallies.items():
        if len(codings) == 1 and _WAYS[codings[0]].ratio == 1:
            print(f"\n{column}")
            print_calibration(tally)
            print_queue(tally, analyses[column])
        if options.errors and column in ("all", *codings):
            print_errors(
                column, tally, hidden=[name for name, (_, group) in videos.items() if group != "cross-validated"]
            )


if __name__ == "__main__":
    main()
