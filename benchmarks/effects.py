"""Scores the default method on transitions of known kinds, between clips that it did not learn from.

    python -m benchmarks.effects CLIPS --work FOLDER

CLIPS is the folder of single-shot clips that training was given. The set `smpte` has GStreamer's wipes, for which it
needs the programs gst-launch-1.0 and gst-inspect-1.0.
"""

import argparse
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np
from numpy.random import Generator

import mpegdc
from benchmarks import joins
from benchmarks.accuracy import print_results
from mpegdc.evaluation.accuracy import Tally
from training.composer import Encoding, Library, encode, find_clips
from training.composer.borrowed import XFADE_KINDS, xfade
from training.composer.chance import between, pick
from training.composer.labels import write_table
from training.composer.pixels import Pixels, to_planes
from training.labelled import Span, read_spans

SIZE = 352, 240
REPEATS = 3
JOINS_IN_VIDEO = 20


class Join(NamedTuple):
    """A transition to be made. `make` gives its frames from those of both shots, and `lengths` bounds their number."""

    name: str
    kind: str
    make: Callable[[Pixels, Pixels], Pixels] | None = None
    lengths: tuple[int, int] = 12, 30


def _shots(rng: Generator, library: Library, counts: Sequence[int]) -> Iterator[Pixels]:
    """Yields shots of these lengths. One that is longer than any clip plays its clip to and fro."""
    source = None
    for count in counts:
        others = [one for one in library.clips if one.source != source]
        clip = pick(rng, [one for one in others if len(library.frames(one)) >= min(count, 120)])
        footage, source = library.frames(clip), clip.source
        first, last = between(rng, 0, len(footage) - count), len(footage) - 1
        order = last - np.abs(np.arange(first, first + count) % (2 * last) - last)
        yield np.stack([cv2.resize(footage[frame], SIZE) for frame in order])


def _edit(rng: Generator, library: Library, own: Sequence[Join]) -> tuple[Pixels, list[Span]]:
    lengths = [0, *(between(rng, *join.lengths) if join.make else 0 for join in own), 0]
    counts = [head + between(rng, 15, 30) + tail for head, tail in pairwise(lengths)]
    shots = _shots(rng, library, counts)
    parts, labels, rest = [], [], next(shots)
    for join, length, shot in zip(own, lengths[1:], shots, strict=False):
        parts.append(rest[: len(rest) - length])
        pre = sum(map(len, parts)) - 1
        if join.make:
            parts.append(join.make(rest[-length:], shot[:length]))
        labels.append(Span(join.kind, pre, pre + length + 1))
        rest = shot[length:]
    return np.concatenate([*parts, rest]), labels


def measure(name: str, all_joins: Sequence[Join], library: Library, work: Path) -> Tally:
    tally, is_woven = Tally(), name == "fields"
    encoding = Encoding(2, Fraction(30000, 1001), 1_500_000, interlaced=True) if is_woven else Encoding()
    for first in range(0, len(all_joins), JOINS_IN_VIDEO):
        video, labelled = work / f"{name}-{first:04}.mpg", work / f"{name}-{first:04}.csv"
        own = all_joins[first : first + JOINS_IN_VIDEO]
        if not labelled.exists():
            frames, labels = _edit(np.random.default_rng([len(all_joins), first]), library, own)
            encode(video, to_planes(frames, interlaced=is_woven), encoding)
            rows = [(*label[:3], join.name) for label, join in zip(labels, own, strict=True)]
            write_table(labelled, ("kind", "pre", "post", "style"), rows)
        analysis = mpegdc.detect(video)
        tally.add(read_spans(labelled), analysis.transitions, analysis.frames, video=video.stem)
    return tally


SETS: dict[str, Callable[[], list[Join]]] = {
    "xfade": lambda: [Join(name, kind, partial(xfade, name)) for name, kind in XFADE_KINDS.items()] * REPEATS,
    "smpte": lambda: [Join(name, "wipe", partial(joins.smpte, name)) for name in joins.smpte_names()] * REPEATS,
    "cuts": lambda: [Join("cut", "cut")] * 1000,
    "fields": lambda: [Join("fields", "dissolve", joins.between_fields, (1, 1))] * 1000,
    "stings": lambda: [Join("sting", "other", partial(joins.sting, seed), (14, 37)) for seed in range(200)],
    "slow": lambda: [Join("slow", "dissolve", joins.dissolve, (75, 150))] * 120,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("clips", type=Path, metavar="CLIPS")
    parser.add_argument("--work", type=Path, required=True, metavar="FOLDER", help="where the videos are kept")
    parser.add_argument("--sets", nargs="+", choices=SETS, default=list(SETS), help="only these")
    parser.add_argument("--errors", action="store_true", help="also list each miss and false alarm")
    options = parser.parse_args()
    options.work.mkdir(parents=True, exist_ok=True)
    library = Library(find_clips(options.clips, "test"), SIZE, options.work / "clips")
    tallies = {name: measure(name, SETS[name](), library, options.work) for name in options.sets}
    print_results(tallies, with_errors=options.errors)


if __name__ == "__main__":
    main()
