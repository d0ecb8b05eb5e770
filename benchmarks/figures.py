"""Prints the manual's tables of accuracy on programmes, from the labels and the detectors' output in labels/.

python -m benchmarks.figures
"""

from collections.abc import Iterable, Sequence
from pathlib import Path

from mpegdc.evaluation.accuracy import Tally
from training.labelled import read_manifest, read_spans
from training.stored import LABELS, stored_outputs

PEERS = {"TransNetV2": "transnetv2", "PySceneDetect": "pyscenedetect", "ffmpeg `scdet`": "scdet"}
_PROGRAMMES = LABELS / "programmes"
_MAIN_FIGURES = "all_f1", "precision", "recall", "cut_f1", "grad_f1", "cut_exact", "grad_iou", "type_right"


def scored(videos: Iterable[str], peer: str | None = None) -> Tally:
    """Returns the score of a peer on these programmes, or else that of mpegdc."""
    tally, ours, frames = Tally(), stored_outputs("sif"), read_manifest(_PROGRAMMES)
    for name in videos:
        found = read_spans(_output_of(peer, name)) if peer else ours[name].found
        tally.add(read_spans(_PROGRAMMES / f"{name}.csv"), found, frames[name], video=name)
    return tally


def programmes(peer: str | None = None) -> list[str]:
    """Returns the names of all programmes, or of those that a peer was run on."""
    return [name for name in read_manifest(_PROGRAMMES) if not peer or _output_of(peer, name).exists()]


def _output_of(peer: str, video: str) -> Path:
    return _PROGRAMMES / "peers" / peer / f"{video}.csv"


def _markdown(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [f"| {' | '.join(map(str, row))} |" for row in (headings, *rows)]
    return "\n".join([lines[0], "|---" * len(headings) + "|", *lines[1:]])


def _beside_peers(videos: Sequence[str]) -> str:
    tallies = {"**mpegdc**": scored(videos)}
    tallies |= {name: scored(videos, peer) for name, peer in PEERS.items() if set(videos) <= set(programmes(peer))}
    rows = []
    for name, tally in tallies.items():
        figures = tally.figures()
        rows.append([name, *(f"{figures[each]:.3f}" if figures[each] else "-" for each in _MAIN_FIGURES)])
    return _markdown([f"{len(videos)} programmes", *_MAIN_FIGURES], rows)


def _by_programme() -> str:
    rows = []
    for name, frames in read_manifest(_PROGRAMMES).items():
        tally = scored([name])
        labels = len(tally.hits) + len(tally.misses)
        rows.append([f"`{name}`", f"{frames:,}", labels, len(tally.misses), len(tally.false_alarms)])
    return _markdown(["programme", "frames", "transitions", "missed", "false alarms"], rows)


def tables() -> list[str]:
    return [_beside_peers(programmes()), _beside_peers(programmes("transnetv2")), _by_programme()]


if __name__ == "__main__":
    print(*tables(), sep="\n\n")
