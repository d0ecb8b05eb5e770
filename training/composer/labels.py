"""What the composer did, and the files that say so."""

import csv
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from training.composer.pixels import Colour


@dataclass(frozen=True)
class Label:
    """A transition or a flash.

    Attributes:
        kind: cut, dissolve, fade, wipe or flash.
        pre: The last untouched frame before it; 0 for a fade that opens the video.
        post: The first untouched frame after it; the last frame for a fade that closes the video.
        style: A key of `Style.transitions`; fade-in or fade-out at the video's ends; flash or strobe.
        direction: Where the edge of a straight, diagonal, push or slide wipe moves to.
        edge: A wipe's edge: hard, soft or bordered.
        colour: A fade's colour, in RGB.
        solid: A fade's first and last frame of solid colour (its deepest frame twice, if none is solid).
        effect: What hides the change of shot, by its name in `Transition.effect`.
    """

    kind: str
    pre: int
    post: int
    style: str
    direction: str | None = None
    edge: str | None = None
    colour: Colour | None = None
    solid: tuple[int, int] | None = None
    effect: str | None = None


def write_table(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]], delimiter: str = ",") -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, delimiter=delimiter, lineterminator="\n").writerows([header, *rows])


def write_labels(path: Path, labels: Iterable[Label]) -> None:
    """Writes the transitions among `labels`, without the flashes."""
    rows = []
    for label in labels:
        if label.kind != "flash":
            colour = label.colour and "#" + bytes(label.colour).hex()
            details = label.style, label.direction, label.edge, colour, *(label.solid or (None, None))
            rows.append((label.kind, label.pre, label.post, *details))
    write_table(
        path, ("kind", "pre", "post", "style", "direction", "edge", "colour", "solid_first", "solid_last"), rows
    )
