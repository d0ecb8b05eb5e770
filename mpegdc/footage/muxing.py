"""A clip's file: its container, and the tags and flags that it takes over from the source."""

import io
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from fractions import Fraction
from typing import Any

import av
from av.container import OutputContainer

from mpegdc.errors import FormatError
from mpegdc.footage.frames import Footage
from mpegdc.readers.containers.programme import Chapter, Packet, Programme
from mpegdc.results.timecode import Counter

Opener = Callable[[int], AbstractContextManager[str]]
"""Given a shot's place in the list, the path to write it to."""
Progress = Callable[[int], None]

MUXERS = {"mp4": "mp4", "mkv": "matroska", "mov": "mov"}
TICK = Fraction(1, 120000)
"""Every usual frame and field lasts a whole number of these."""
_MILLISECOND = Fraction(1, 1000)

# Tags that describe the source as a file, or count what is in it, and would be wrong of a clip.
_TAGS_OF_THE_WHOLE = re.compile(
    r"(encoder|\w+_brands?|minor_version|timecode|duration|bps|number_of_\w+|_statistics_\w+)(-\w+)?", re.IGNORECASE
)
_KEPT_SIDE_DATA: tuple[Any, ...] = (
    "palette",
    "new_extradata",
    "matroska_block_additional",
    "webvtt_identifier",
    "webvtt_settings",
)


def can_hold(container: str, add_stream: Callable[[OutputContainer], object]) -> bool:
    """Tries a stream in a container, since a muxer may take a codec but not its channel layout or its depth."""
    try:
        with av.open(io.BytesIO(), "w", format=MUXERS[container]) as output:
            add_stream(output)
            output.start_encoding()
    except (av.FFmpegError, ValueError):
        return False
    return True


@contextmanager
def clip_file(
    footage: Footage,
    programme: Programme | None,
    path: str,
    container: str,
    start: Fraction,
    end: Fraction,
    **options: str,
) -> Iterator[OutputContainer]:
    """Opens a clip for these seconds of the source, with its tags, its chapters there, and the timecode at `start`."""
    tags = _tags_for_a_clip(programme.tags if programme else {})
    if footage.info.timecode:
        tags["timecode"] = Counter.of(footage.info).label(round(start * footage.info.frame_rate))
    if container != "mkv":
        options["strict"] = "unofficial"  # Or the boxes for Dolby Vision, 3D and 360-degree video are left out.
        if any("." in name for name in tags):  # A phone's, such as com.apple.quicktime.make, need the newer form.
            options["movflags"] = "use_metadata_tags"
    try:
        # The prefix keeps a folder's name from being taken for a protocol.
        with av.open(f"file:{path}", "w", format=MUXERS[container], container_options=options) as output:
            output.metadata.update(tags)
            if programme and programme.chapters:
                offset = footage.info.start_offset
                output.set_chapters(_chapters_within(programme.chapters, offset + start, offset + end))
            yield output
    except av.FFmpegError as error:
        if isinstance(error, OSError):
            raise
        raise FormatError(f"{footage.path}: cannot be written as {container}: {error.strerror}") from error


def describe_as(stream: av.stream.Stream, source: av.stream.Stream) -> None:
    """Gives a clip's stream the flags, title, language and other tags of its source."""
    tags = _tags_for_a_clip(source.metadata)
    if title := tags.pop("name", tags.get("title")):  # FFmpeg reads an MP4 track's title under that name.
        tags["title"] = title
        if stream.container.format.name != "matroska":  # Many players show this instead.
            tags["handler_name"] = title
    stream.metadata.update(tags)
    stream.disposition = source.disposition.value  # type: ignore[assignment]


def add_copy(output: OutputContainer, source: av.stream.Stream) -> av.stream.Stream:
    stream = output.add_stream_from_template(source, opaque=True)
    describe_as(stream, source)
    return stream


def copied(
    original: Packet,
    stream: av.stream.Stream,
    time_base: Fraction,
    pts: int,
    dts: int,
    duration: int,
    part: slice = slice(None),
) -> Packet:
    """Returns a packet for a clip. A muxer uses up what it is given, and the next clip may need the original."""
    packet = av.Packet(bytes(original)[part])
    packet.stream, packet.time_base, packet.is_keyframe = stream, time_base, True
    packet.pts, packet.dts, packet.duration = pts, dts, duration
    for kind in _KEPT_SIDE_DATA:
        if original.has_sidedata(kind):
            packet.set_sidedata(original.get_sidedata(kind))
    return packet


def _tags_for_a_clip(tags: Mapping[str, str]) -> dict[str, str]:
    return {name: value for name, value in tags.items() if not _TAGS_OF_THE_WHOLE.fullmatch(name)}


def _chapters_within(chapters: list[Chapter], start: Fraction, end: Fraction) -> list[Any]:
    """Returns the parts of the chapters that lie in a clip, as PyAV takes them."""
    parts = []
    for number, chapter in enumerate(chapters, 1):
        first, last = (
            round((time - start) / _MILLISECOND) for time in (max(chapter.start, start), min(chapter.end, end))
        )
        if last - first > 1:  # A chapter that ends at the cut may be rounded into the next shot.
            parts.append(
                {"id": number, "start": first, "end": last, "time_base": _MILLISECOND, "metadata": chapter.tags}
            )
    return parts
