"""What an editor's timeline has to say of a video's programme, from its first frame and without its frame map."""

from contextlib import closing, suppress
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

import av

from mpegdc.limits import MAX_PICTURE_PIXELS
from mpegdc.readers import video as reader
from mpegdc.readers.containers.container import video_packets
from mpegdc.readers.containers.programme import Programme, ratio
from mpegdc.readers.display import UNSPECIFIED, Display, Displays, FieldOrder
from mpegdc.readers.engine import Needs
from mpegdc.readers.orientation import UPRIGHT
from mpegdc.readers.sources.source import Source
from mpegdc.readers.timing.clock import Stamps

_MOST_PACKETS_TO_A_FRAME = 600


class AudioTrack(NamedTuple):
    channels: int
    sample_rate: int


class Summary(NamedTuple):
    """`average_rate` is FFmpeg's estimate from the first timestamps, and `seconds` the video's length, if known."""

    display: Display
    field_order: FieldOrder
    audio: tuple[AudioTrack, ...]
    average_rate: Fraction | None
    seconds: Fraction | None


def summarise(path: str, video_stream: int | None, *, with_length: bool) -> Summary:
    """Returns a file's summary. Only `with_length` is a file that states none read to its end."""
    with closing(Source(path)) as source, closing(Programme(source, video_stream, tracks=True)) as programme:
        video, context = programme.video, programme.video.codec_context
        decoders = [each.codec_context for each in programme.tracks if isinstance(each, av.AudioStream)]
        audio = tuple(
            AudioTrack(each.layout.nb_channels, each.sample_rate) for each in decoders if each and each.sample_rate
        )
        rate = None if programme.stamps is Stamps.NONE else ratio(video.average_rate)
        seconds = _stated_seconds(programme)
        display = Display((context.width, context.height), programme.sample_aspect, UPRIGHT, UNSPECIFIED, UNSPECIFIED)
        field_order = None
        if frame := _first_frame(programme):
            displays = Displays(programme, lambda: frame)
            display, field_order = displays.of(frame), displays.field_order(frame)
    return Summary(
        display, field_order, audio, rate, seconds or (_counted_seconds(path, video_stream) if with_length else None)
    )


def _first_frame(programme: Programme) -> av.VideoFrame | None:
    decoder = programme.video.codec_context
    decoder.options, decoder.thread_count = {"max_pixels": str(MAX_PICTURE_PIXELS)}, 1
    for packet in islice(filter(None, video_packets(programme)), _MOST_PACKETS_TO_A_FRAME):
        with suppress(av.FFmpegError):
            for frame in decoder.decode(packet):
                return frame
    with suppress(av.FFmpegError):
        return next(iter(decoder.decode(None)), None)
    return None


def _stated_seconds(programme: Programme) -> Fraction | None:
    """The whole file's length would include audio that runs on."""
    video = programme.video
    return video.duration * programme.time_base if programme.stamps is Stamps.FILE and video.duration else None


def _counted_seconds(path: str, video_stream: int | None) -> Fraction | None:
    needs = Needs(vectors=False, exact_means=False, frame_map=True)
    for skims in (True, False):
        with reader.open_video(path, "auto", None, video_stream, False, "bulk", needs=needs) as video:
            if (not skims or reader.skim_whole(video, None)) and (frame_map := reader.frame_map_of(video, None)):
                return frame_map.timeline.time(frame_map.timeline.frames)
    return None
