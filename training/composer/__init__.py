"""Edits single-shot clips into videos whose transitions are known exactly. See docs/composer.md."""

from training.composer.edit import compose
from training.composer.encoding import Encoding, draw_encoding, encode
from training.composer.labels import Label, write_labels
from training.composer.library import Clip, Library, find_clips, split_of
from training.composer.pixels import Planes
from training.composer.style import FLASHY, HARD, PLAIN, TRICKY, Style

__all__ = [
    "FLASHY", "HARD", "PLAIN", "TRICKY", "Clip", "Encoding", "Label", "Library", "Planes", "Style",
    "compose", "draw_encoding", "encode", "find_clips", "split_of", "write_labels",
]  # fmt: skip
