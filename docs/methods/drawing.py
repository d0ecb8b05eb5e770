"""What the scripts that draw the methods' pictures share."""

import argparse
from collections.abc import Callable, Mapping
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import mpegdc
from mpegdc.features.grid import to_grid
from mpegdc.results.transitions import Transition


def panels(titles: list[str], found: list[Transition]) -> tuple[Figure, list[Axes]]:
    """Panels over one time axis, under a bar that shows what the method found."""
    heights = [0.25] + [1] * len(titles)
    figure, (bar, *axes) = plt.subplots(
        len(heights), sharex=True, figsize=(9, 1.5 * sum(heights) + 0.4), height_ratios=heights, layout="tight"
    )
    for transition in found:
        bar.axvspan(transition.pre, transition.post, color="tab:orange")
        bar.text(transition.post + 2, 0.5, f"{transition.kind} {transition.direction or ''}", va="center", clip_on=True)
    bar.set_axis_off()
    for panel, title in zip(axes, titles, strict=True):
        panel.set_title(title, loc="left", fontsize=10)
        panel.margins(x=0)
    axes[-1].set_xlabel("frame")
    return figure, axes


def save_pictures(pictures: Mapping[str, Callable[..., Figure]], description: str | None) -> None:
    """A script's command line: draws each picture from the Y, Cb and Cr of a video, and saves it under its name."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("video", type=Path, help="a clip with a dissolve, a fade and a sideways wipe")
    parser.add_argument("folder", type=Path)
    arguments = parser.parse_args()
    with mpegdc.open(arguments.video) as video:
        planes = np.concatenate([to_grid(batch.y, batch.cb, batch.cr) for batch in video], axis=1)
    for name, draw in pictures.items():
        draw(*planes).savefig(arguments.folder / f"{name}.png", dpi=90)
