"""From an analysis to the video that has its pictures."""

import os
from collections.abc import Sequence
from contextlib import suppress
from typing import TypeAlias

from mpegdc.errors import FormatError, MissingFileError, OptionError, WrongVideoError
from mpegdc.files.output import PathName, paths_of
from mpegdc.files.safe_text import printable
from mpegdc.files.text_input import as_file_name
from mpegdc.footage.frames import Footage, ImageFootage, VideoFootage
from mpegdc.footage.identity import why_another_video
from mpegdc.readers.sources.image_names import is_pattern
from mpegdc.results.analysis import Analysis

VideoPaths: TypeAlias = PathName | Sequence[PathName]
"""A video's path, or those of its parts."""


def video_paths(analysis: Analysis, video: VideoPaths | None = None) -> tuple[str, ...]:
    """Returns those given; or else those that the analysis names, which are also looked for beside its saved result."""
    if not isinstance(analysis, Analysis):
        raise OptionError(f"an Analysis is needed, not {type(analysis).__name__}: call mpegdc.detect or mpegdc.load")
    if video is not None:
        return paths_of(video)
    places = [_places_of(name, analysis.loaded_from) for name in analysis.parts or [analysis.source]]
    candidates = list(zip(*places, strict=False))
    for paths in candidates if len(candidates) > 1 else ():  # Namesakes, of which the fingerprint tells the right one.
        with suppress(FormatError):
            footage_of(analysis, paths)
            return paths
    return candidates[0]


def _places_of(name: str, result: str | None) -> list[str]:
    """Returns the different files that this name may stand for, of which there is at least one."""
    name, folder = as_file_name(name), os.path.dirname(result or "")
    places = [name, os.path.join(folder, name)]
    found = [path for path in places if is_pattern(path) and os.path.isdir(os.path.dirname(path) or os.curdir)]
    found += filter(os.path.isfile, [*places, os.path.join(folder, os.path.basename(name))])
    if not found:
        subject = f"{result}: its video, {name}," if result else f"the video, {name},"
        raise MissingFileError(printable(f"{subject} is not there: give it with --video, or as video= in Python"))
    distinct: dict[str, str] = {}
    for path in found:
        distinct.setdefault(os.path.realpath(path), os.path.join(os.curdir, path) if path == "-" else path)
    return list(distinct.values())


def inputs_of(analysis: Analysis, paths: Sequence[str]) -> list[str]:
    """Returns what no output may replace."""
    return [*paths, analysis.source, *analysis.parts, *filter(None, [analysis.loaded_from])]


def footage_of(
    analysis: Analysis,
    video: VideoPaths | None = None,
    *,
    video_stream: int | None = None,
    threads: int | None = None,
    force: bool = False,
) -> Footage:
    """Opens the result's video, and refuses another one unless `force` insists on it."""
    paths = video_paths(analysis, video)
    footage: Footage
    if len(paths) == 1 and is_pattern(paths[0]):
        footage = ImageFootage(paths[0], analysis, threads=threads)
    else:
        footage = VideoFootage(paths, analysis, video_stream=stream_of(analysis, video_stream), threads=threads)
    if not force and (cause := why_another_video(analysis, footage)):
        raise WrongVideoError(
            printable(f"{paths[0]}: is not the video of this result: {cause}; --force, or force=True, uses it anyway")
        )
    return footage


def stream_of(analysis: Analysis, video_stream: int | None) -> int | None:
    return analysis.video_stream if video_stream is None else video_stream
