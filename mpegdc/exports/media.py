"""What a timeline says of the file that it links to. A result does not hold this: it is read from the file."""

import os
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from mpegdc.errors import Error
from mpegdc.files.safe_text import printable
from mpegdc.files.text_input import as_file_name, as_text
from mpegdc.results.analysis import Analysis

if TYPE_CHECKING:
    from mpegdc.readers.display import FieldOrder
    from mpegdc.readers.summary import AudioTrack, Summary


class Media(NamedTuple):
    """The linked file. One that cannot be read is taken to have no audio, square pixels and only the analysed frames.

    Attributes:
        size: Of the upright picture, and so is `sample_aspect`.
        frames: The whole file's length, at the timeline's rate.
    """

    name: str
    url: str
    size: tuple[int, int]
    sample_aspect: Fraction
    field_order: "FieldOrder"
    audio: "tuple[AudioTrack, ...]"
    frames: int


def media_of(analysis: Analysis, frames: int) -> Media:
    """Describes the file of a timeline that reaches to this frame."""
    path, info = _path_of(analysis), analysis.info
    name, url = printable(as_text(Path(path).name)), Path(path).absolute().as_uri()
    if not (summary := summary_of(analysis, with_length=True)):
        return Media(name, url, (info.width, info.height), Fraction(1), None, (), frames)
    whole = round((summary.seconds or 0) * info.frame_rate)
    display = summary.display
    # A stated length may be off by the last frame or two.
    frames = whole if whole > frames + 2 else frames
    return Media(name, url, display.upright_size, display.upright_aspect, summary.field_order, summary.audio, frames)


def summary_of(analysis: Analysis, *, with_length: bool = False) -> "Summary | None":
    from mpegdc.readers.summary import summarise

    if os.path.isfile(path := _path_of(analysis)):
        with suppress(Error):
            return summarise(path, analysis.video_stream, with_length=with_length)
    return None


def lead_in(analysis: Analysis) -> Fraction | None:
    """Returns the seconds of video before frame 0 that cannot be decoded; None if only the missing file could tell."""
    from mpegdc.footage.locating import video_paths
    from mpegdc.readers.video import lead_in_of

    if analysis.info.start_offset <= 0:
        return Fraction(0)
    with suppress(Error):
        return lead_in_of(video_paths(analysis), analysis.video_stream)
    return None


def _path_of(analysis: Analysis) -> str:
    from mpegdc.footage.locating import video_paths

    with suppress(Error):
        return video_paths(analysis)[0]
    return as_file_name(analysis.source)


def doubts_of_parts(analysis: Analysis) -> Iterator[str]:
    if analysis.parts:
        yield f"an edit list names one file, {analysis.source}: join the parts into one, and link the editor to that"


def doubts_of_link(analysis: Analysis) -> Iterator[str]:
    yield from doubts_of_parts(analysis)
    if not os.path.isfile(_path_of(analysis)):
        yield f"the timeline links to {analysis.source}, which is not a file here, and so it has no sound"
