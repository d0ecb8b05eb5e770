"""`load`, which tells a saved result from a list of cuts by its content."""

import io
import os
from collections.abc import Sequence
from dataclasses import replace
from typing import BinaryIO

from mpegdc.errors import OptionError
from mpegdc.files.output import PathName, paths_of
from mpegdc.files.safe_text import looks_like_json, printable
from mpegdc.files.text_input import SPREADSHEET_EXTENSIONS, read_open_text, read_text
from mpegdc.pipeline import Progress, count_frames
from mpegdc.readers.sources.image_names import is_pattern
from mpegdc.results import saved
from mpegdc.results.analysis import Analysis
from mpegdc.results.frame_rates import RateLike
from mpegdc.settings import Settings

_SNIFFED_BYTES = 256


def load(
    path: PathName | BinaryIO,
    *,
    video: PathName | Sequence[PathName] | None = None,
    video_stream: int | None = None,
    frame_rate: RateLike | None = None,
    force: bool = False,
) -> Analysis:
    """Read a saved JSON result of this or any earlier release, or a CSV list of transitions or shots.

    Args:
        path: The JSON of `Analysis.save`; the format "csv" or "shots-csv"; or PySceneDetect's scene list.
        video: A list needs its video, which is read for the times of its frames. For a saved result, this is where
            the video has moved to.
        video_stream: With a list: which of several video streams it is of.
        frame_rate: With a list: that of numbered images.
        force: With a saved result: take `video` even if its pictures are not those that were analysed.

    Raises:
        mpegdc.Error: A file cannot be read, holds no valid result or list, or is from a release with a newer schema.
    """
    return load_with(path, video, Settings(video_stream=video_stream, frame_rate=frame_rate), force=force)


def load_with(
    path: PathName | BinaryIO,
    video: PathName | Sequence[PathName] | None,
    settings: Settings,
    progress: Progress | None = None,
    *,
    force: bool = False,
    frame_map: bool = False,
) -> Analysis:
    """`load`, with all the options for reading the video."""
    own_path = os.fspath(path) if isinstance(path, str | os.PathLike) else None
    name = printable(own_path or str(getattr(path, "name", "<stream>")))
    text = None
    if video is not None or name.lower().endswith(SPREADSHEET_EXTENSIONS):
        path, text = _list_text(path, name)
    if video is None:
        if text is not None:
            raise OptionError(f"{name}: a list of cuts needs its video: give it with --video, or as video= in Python")
        return saved.load(path)
    if text is None:
        return _moved(saved.load(path), paths_of(video), settings.threads, force=force)

    from mpegdc.importing.cut_lists import CutList

    cuts = CutList(name, text)
    uncut = count_frames(video, settings, progress, frame_map=frame_map)
    transitions = cuts.transitions(uncut)
    warnings = [*uncut.warnings, *cuts.warnings]
    return replace(uncut, method="imported", transitions=transitions, warnings=warnings, loaded_from=own_path)


def _moved(analysis: Analysis, names: tuple[str, ...], threads: int | None, *, force: bool) -> Analysis:
    """Returns the result under its video's new names. They may be for another machine, and then cannot be checked."""
    if not force and all(os.path.isfile(name) or is_pattern(name) for name in names):
        from mpegdc.footage.locating import footage_of

        footage_of(analysis, names, threads=threads).warn()
    return replace(analysis, source=names[0], parts=names if len(names) > 1 else ())


def _list_text(path: PathName | BinaryIO, name: str) -> tuple[PathName | BinaryIO, str | None]:
    """The text, unless it is JSON; and something from which to read that again."""
    if isinstance(path, str | os.PathLike) and os.path.isfile(path) and os.access(path, os.R_OK):
        with open(path, "rb") as file:
            is_json = looks_like_json(file.read(_SNIFFED_BYTES))
        return path, None if is_json else read_text(path)
    text = read_text(path) if isinstance(path, str | os.PathLike) else read_open_text(path, name)
    again = io.BytesIO(text.encode("utf-8", "surrogateescape"))
    again.name = name
    return again, None if text.lstrip().startswith("{") else text
