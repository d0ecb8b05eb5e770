"""The one choice of a programme in a transport stream, and what is lost of it. The C finds and follows it."""

import io
from collections import deque
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

from mpegdc import _core
from mpegdc.errors import FormatError, OptionError
from mpegdc.readers.containers.diagnosis import SCRAMBLED, no_such_stream, several_streams
from mpegdc.readers.sources.kinds import BYTES_TO_TELL_A_KIND, kind_of_container
from mpegdc.readers.sources.source import Source
from mpegdc.readers.timing.clock import TICK, Start

_MOST_SURVEYED_BYTES = 5_000_000  # As far as FFmpeg looks.
_MOST_BYTES_BEFORE_TABLES = 32 << 20
# By the stream types of the program tables: MPEG-4 Part 2, H.264, HEVC, VVC and VC-1.
_OTHER_CODECS = (0x10, 0x1B, 0x24, 0x33, 0xEA)
_KEPT_CLOCKS = 1024


@dataclass(frozen=True)
class Channel:
    """A video of a transport stream. `survey` is of `head`, the bytes by which it was chosen."""

    video: _core.TransportTrack
    survey: _core.TransportSurvey
    head: bytes
    warnings: tuple[str, ...]

    def start(self, video_start: Fraction | None) -> Start:
        """Returns where the video and the whole file start, given the video's first timestamp in seconds."""
        others = (track for track in (*self.survey.videos, *self.survey.sounds) if track is not self.video)
        stamps = (track.first_timestamp for track in others)
        return Start.among(video_start, [stamp * TICK for stamp in stamps if stamp is not None])


def choose_channel(source: Source, wanted: int | None, *, is_sure: bool = False) -> Channel | None:
    """Returns the video numbered `wanted`, or else the main one; None unless this is a transport stream with a video.

    It uses up none of the source. With `is_sure`, the packets may begin far into the file.
    """
    if not is_sure and kind_of_container(source.peek(BYTES_TO_TELL_A_KIND)) != "transport":
        return None
    head, survey = _survey(source)
    videos = survey.videos
    if videos and (wanted or 0) >= len(videos):
        raise OptionError(no_such_stream(source.label, wanted, len(videos)))
    number = main_video(survey, head) if wanted is None and videos else wanted or 0
    if videos[number].is_scrambled if videos else survey.is_scrambled:
        raise FormatError(f"{source.label}: {SCRAMBLED}")
    warnings = (several_streams(len(videos), number),) if wanted is None and len(videos) > 1 else ()
    return Channel(videos[number], survey, head, warnings) if videos else None


def main_video(survey: _core.TransportSurvey, head: bytes) -> int:
    """Returns the number of the first clear video of a multiplex, or of the largest of a single program."""
    present = [number for number, video in enumerate(survey.videos) if video.packets] or [0]
    clear = [number for number in present if not survey.videos[number].is_scrambled] or present
    if survey.programs > 1 or len(clear) == 1:
        return clear[0]
    areas = {video.pid: video.width * video.height for video in survey.videos}
    if not all(areas[survey.videos[number].pid] for number in clear):
        areas |= _areas_by_ffmpeg(head)
    return max(clear, key=lambda number: areas[survey.videos[number].pid])


def _areas_by_ffmpeg(head: bytes) -> dict[int, int]:
    """The C reads the picture size of MPEG-1/2 alone."""
    import av

    from mpegdc.readers.containers.opening import open_demuxer

    with suppress(av.FFmpegError, ValueError), open_demuxer(io.BytesIO(head), format="mpegts") as opened:
        decoders = {stream.id: stream.codec_context for stream in opened.streams.video}
        return {pid: decoder.width * decoder.height for pid, decoder in decoders.items() if decoder}
    return {}


def listed_video(source: Source, channel: Channel) -> _core.TransportTrack:
    """Returns the channel's video with the map that lists its tracks, for which this looks further into the file."""
    if channel.video.program_map:
        return channel.video
    further = _core.TransportSurvey(source.peek(_MOST_BYTES_BEFORE_TABLES))
    return next((video for video in further.videos if video.pid == channel.video.pid), channel.video)


def _survey(source: Source) -> tuple[bytes, _core.TransportSurvey]:
    """Looks at more and more of the start. The steps are small in a pipe, where a live source makes them wait."""
    size, growth = (1 << 18, 3) if source.size else (BYTES_TO_TELL_A_KIND, 1.25)
    while True:
        head = source.peek(size)
        survey = _core.TransportSurvey(head)
        if len(head) < size or size == _MOST_SURVEYED_BYTES or _is_settled(survey):
            return head, survey
        size = min(int(size * growth), _MOST_SURVEYED_BYTES)


def _is_settled(survey: _core.TransportSurvey) -> bool:
    """Video is sent at most a second before it is shown, so by then the audio that starts earlier has come too."""
    clear = [video for video in survey.videos if video.packets and not video.is_scrambled]
    return bool(clear) and all(
        (video.width or video.stream_type in _OTHER_CODECS) and video.span * TICK >= 1 for video in clear
    )


class NewClocks(deque[Fraction]):
    """The first timestamps, in seconds, of the latest clocks that a transport stream has announced."""

    def __init__(self) -> None:
        super().__init__(maxlen=_KEPT_CLOCKS)

    def take_from(self, stream: _core.TransportStream) -> None:
        self.extend(stamp * TICK for stamp in stream.take_new_clocks())


def left_out_of(stream: _core.TransportStream, codec: str) -> list[str]:
    """Returns a warning for each kind of packet that the video was read without."""
    warnings = []
    if stream.foreign_packets:
        place = f"under PID {stream.foreign_pid}, where it is not {codec}"
        warnings.append(f"the video goes on {place}, and that part is not read")
    if stream.scrambled_packets:
        warnings.append(f"{stream.scrambled_packets:,} of the video's packets are scrambled, and were not read")
    return warnings
