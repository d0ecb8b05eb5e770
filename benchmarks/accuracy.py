"""Run methods over a labelled folder and print their accuracy as a Markdown table.

    python -m benchmarks.accuracy LABELS [--videos FOLDER] [--method NAME]... [--engine ENGINE]

LABELS holds manifest.tsv (columns `id` and `frames`) and, for each video, ID.csv (columns `kind,pre,post`).
A dash stands where a figure is 0, or there is nothing to measure it on.
"""

import argparse
import sys
from collections.abc import Callable, Collection, Sequence
from pathlib import Path

import mpegdc
from mpegdc.detectors.registry import METHODS
from mpegdc.errors import Error
from mpegdc.evaluation.accuracy import FIGURES, Tally
from training.labelled import Span, find_video, read_manifest, read_spans

RECALLS: dict[str, Callable[[Span], bool]] = {
    "dissolve40_recall": lambda label: label.kind == "dissolve" and label.post - label.pre - 1 <= 40,
    "straight_wipe_recall": lambda label: label.kind == "wipe" and label.straight,
}


def measure(labels: Path, videos: Path, *, method: str, engine: str, sensitivity: float) -> Tally:
    tally = Tally()
    for name, frames in read_manifest(labels).items():
        analysis = mpegdc.detect(find_video(videos, name), method=method, engine=engine, sensitivity=sensitivity)
        if analysis.frames != frames:
            print(f"{name}: read {analysis.frames} frames, but the manifest has {frames}", file=sys.stderr)
        tally.add(read_spans(labels / f"{name}.csv"), analysis.transitions, frames, video=name)
    return tally


def cells_of(tally: Tally) -> list[str]:
    figures = [*tally.figures().values(), *map(tally.recall, RECALLS.values())]
    return [f"{figure:.3f}" if figure else "-" for figure in figures]


def print_table(tallies: dict[str, Tally]) -> None:
    rows = [("", *tallies), *zip((*FIGURES, *RECALLS), *map(cells_of, tallies.values()), strict=True)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, tuple("-" * width for width in widths))
    for row in rows:
        print("|", " | ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)), "|")


def print_errors(method: str, tally: Tally, *, hidden: Collection[str] = ()) -> None:
    for error, spans in (("miss", tally.misses), ("false alarm", tally.false_alarms)):
        for video, span in spans:
            if video not in hidden:
                print(method, error, video, span.kind, span.pre, span.post, sep="\t")


def print_results(tallies: dict[str, Tally], *, with_errors: bool) -> None:
    print_table(tallies)
    if with_errors:
        for name, tally in tallies.items():
            print_errors(name, tally)


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("labels", type=Path, metavar="LABELS")
    parser.add_argument("--videos", type=Path, metavar="FOLDER", help="where the videos are (default: LABELS)")
    parser.add_argument("--method", nargs="+", action="extend", choices=METHODS, help="default: all")
    parser.add_argument("--engine", choices=("auto", "native", "pyav"), default="auto")
    parser.add_argument("--sensitivity", type=float, default=0.5)
    parser.add_argument("--errors", action="store_true", help="also list each miss and false alarm")
    options = parser.parse_args(arguments)
    videos = options.videos or options.labels
    try:
        tallies = {
            method: measure(
                options.labels, videos, method=method, engine=options.engine, sensitivity=options.sensitivity
            )
            for method in dict.fromkeys(options.method or METHODS)
        }
    except (Error, OSError) as error:
        parser.exit(1, f"{error}\n")
    print_results(tallies, with_errors=options.errors)


if __name__ == "__main__":
    main()
