"""Scores the default method on other people's transitions, and on plain cuts, between clips that it did not learn from.

    python -m benchmarks.effects CLIPS --work FOLDER

CLIPS is the folder of single-shot clips that training was given. The transitions are FFmpeg's `xfade` effects, and
GStreamer's SMPTE wipes, for which it needs the programs gst-launch-1.0 and gst-inspect-1.0.
"""

import argparse
import re
import subprocess
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import pairwise
from pathlib import Path

import cv2
import numpy as np
from numpy.random import Generator

import mpegdc
from benchmarks.accuracy import print_results
from mpegdc.evaluation.accuracy import Tally
from training.composer import Encoding, Library, encode, find_clips
from training.composer.borrowed import XFADE_KINDS, xfade
from training.composer.chance import between, pick
from training.composer.labels import write_table
from training.composer.pixels import Pixels, cover, to_planes
from training.labelled import Span, read_spans

SIZE = 352, 240
REPEATS, CUTS = 3, 1000
JOINS_IN_VIDEO = 20

Join = tuple[str, str, Callable[[Pixels, Pixels], Pixels] | None]
"""A name, a kind, and what makes the transition's frames from those of both shots; None is a cut."""


def smpte_names() -> list[str]:
    listing = subprocess.run(["gst-inspect-1.0", "smptealpha"], capture_output=True, text=True, check=True).stdout
    return re.findall(r"^ +\(\d+\): (\S+)", listing, re.MULTILINE)


def smpte(name: str, old: Pixels, new: Pixels) -> Pixels:
    """GStreamer's `smpte` wipes from a black to a white source, and that gives the opacity of the new shot."""
    count, caps = len(old), f"video/x-raw,format=I420,width={SIZE[0]},height={SIZE[1]},framerate=25/1"
    source = f"videotestsrc num-buffers={count + 1} pattern=%s ! {caps} ! wipe.%s"
    wipe = f"smpte name=wipe type={name} duration={(count + 1) * 40_000_000} ! fdsink"
    pipeline = f"{wipe} {source % ('black', 'sink1')} {source % ('white', 'sink2')}"
    with subprocess.Popen(["gst-launch-1.0", "-q", *pipeline.split()], stdout=subprocess.PIPE) as process:
        assert process.stdout is not None
        raw = process.stdout.read((count + 1) * SIZE[0] * SIZE[1] * 3 // 2)
        process.kill()  # `smpte` goes on for ever after its sources end
    masks = np.frombuffer(raw, np.uint8).reshape(count + 1, -1, SIZE[0])[1:, : SIZE[1]]
    frames = old.copy()
    for picture, arriving, mask in zip(frames, new, masks, strict=True):
        cover(picture, arriving, ((mask - 16.0) / 219).clip(0, 1))
    return frames


def _shots(rng: Generator, library: Library, counts: Sequence[int]) -> Iterator[Pixels]:
    source = None
    for count in counts:
        clip = pick(rng, [one for one in library.clips if one.source != source and len(library.frames(one)) >= count])
        footage, source = library.frames(clip), clip.source
        first = between(rng, 0, len(footage) - count)
        yield np.stack([cv2.resize(picture, SIZE) for picture in footage[first : first + count]])


def _edit(rng: Generator, library: Library, joins: Sequence[Join]) -> tuple[Pixels, list[Span]]:
    lengths = [0, *(between(rng, 12, 30) if make else 0 for _, _, make in joins), 0]
    counts = [head + between(rng, 15, 30) + tail for head, tail in pairwise(lengths)]
    shots = _shots(rng, library, counts)
    parts, labels, rest = [], [], next(shots)
    for (_, kind, make), length, shot in zip(joins, lengths[1:], shots, strict=False):
        parts.append(rest[: len(rest) - length])
        pre = sum(map(len, parts)) - 1
        if make:
            parts.append(make(rest[-length:], shot[:length]))
        labels.append(Span(kind, pre, pre + length + 1))
        rest = shot[length:]
    return np.concatenate([*parts, rest]), labels


def measure(name: str, joins: Sequence[Join], library: Library, work: Path) -> Tally:
    tally = Tally()
    for first in range(0, len(joins), JOINS_IN_VIDEO):
        video, labelled = work / f"{name}-{first:04}.mpg", work / f"{name}-{first:04}.csv"
        own = joins[first : first + JOINS_IN_VIDEO]
        if not labelled.exists():
            frames, labels = _edit(np.random.default_rng([len(joins), first]), library, own)
            encode(video, to_planes(frames), Encoding())
            rows = [(*label[:3], join[0]) for label, join in zip(labels, own, strict=True)]
            write_table(labelled, ("kind", "pre", "post", "style"), rows)
        analysis = mpegdc.detect(video)
        tally.add(read_spans(labelled), analysis.transitions, analysis.frames, video=video.stem)
    return tally


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("clips", type=Path, metavar="CLIPS")
    parser.add_argument("--work", type=Path, required=True, metavar="FOLDER", help="where the videos are kept")
    parser.add_argument("--errors", action="store_true", help="also list each miss and false alarm")
    options = parser.parse_args()
    options.work.mkdir(parents=True, exist_ok=True)
    library = Library(find_clips(options.clips, "test"), SIZE, options.work / "clips")
    sets: dict[str, list[Join]] = {
        "xfade": [(name, kind, partial(xfade, name)) for name, kind in XFADE_KINDS.items()] * REPEATS,
        "smpte": [(name, "wipe", partial(smpte, name)) for name in smpte_names()] * REPEATS,
        "cuts": [("cut", "cut", None)] * CUTS,
    }
    tallies = {name: measure(name, joins, library, options.work) for name, joins in sets.items()}
    print_results(tallies, with_errors=options.errors)


if __name__ == "__main__":
    main()
