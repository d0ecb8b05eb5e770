"""MPEG-1/2 video in a transport stream, through our own demultiplexer."""

from fractions import Fraction

from mpegdc import _core
from mpegdc.limits import MAX_LOST_RUN
from mpegdc.readers.demuxers import TICK, Demuxer, new_splitter
from mpegdc.readers.diagnosis import another_codec, kind_of_container, long_hole, several_streams
from mpegdc.readers.source import Source
from mpegdc.readers.timestamps import Stamps, Start
from mpegdc.results.video_info import VideoInfo

_FIRST_LOOK_BYTES = 1 << 12
_MOST_SURVEYED_BYTES = 5_000_000  # As far as FFmpeg looks.
# By the stream types of the program tables: MPEG-4 Part 2, H.264, HEVC, VVC and VC-1.
_OTHER_CODECS = (0x10, 0x1B, 0x24, 0x33, 0xEA)


class TransportDemuxer(Demuxer):
    """Reads the video with this `number` in the survey of the file's `head`."""

    format, stamps = "mpegts", Stamps.BROADCAST

    def __init__(self, source: Source, head: bytes, survey: _core.TransportSurvey, number: int) -> None:
        super().__init__(source)
        video = survey.videos[number]
        trial = new_splitter()
        _core.TransportStream(trial, video.pid).feed(head)
        self.splitter.prime_from(trial)
        self._stream = _core.TransportStream(self.splitter, video.pid)
        stamps = (track.first_timestamp for track in (*survey.videos, *survey.sounds))
        video_start = None if video.first_timestamp is None else video.first_timestamp * TICK
        self._start = Start.among(video_start, [stamp * TICK for stamp in stamps if stamp is not None])
        self.audit = _TransportAudit(self._stream, self._start)

    def feed(self) -> bool:
        if piece := self._next_bytes():
            self._stream.feed(piece)
        return bool(piece)

    def end(self) -> None:
        self._stream.end()
        super().end()

    def start(self) -> Start:
        return self._start


class _TransportAudit:
    """Tells what the demultiplexer left out, as far as no damaged frame shows that."""

    def __init__(self, stream: _core.TransportStream, start: Start) -> None:
        self._stream, self._start = stream, start

    def last_length(self) -> None:
        return None

    def losses(self, info: VideoInfo, frames: int, first_time: Fraction | None, end_time: Fraction | None) -> list[str]:
        stream = self._stream
        holes = [(self._start.since(first * TICK), (end - first) * TICK) for first, end in stream.holes]
        losses = [
            long_hole(start, start + seconds)
            for start, seconds in holes
            if MAX_LOST_RUN / info.frame_rate < seconds <= Stamps.BROADCAST.longest_pause
        ]
        if stream.foreign_packets:
            losses.append(another_codec(stream.foreign_pid, info.codec))
        if stream.scrambled_packets:
            losses.append(f"{stream.scrambled_packets:,} of the video's packets are scrambled, and were not read")
        return losses


def transport_demuxer(source: Source, wanted: int | None) -> TransportDemuxer | None:
    """None unless this is a transport stream whose video numbered `wanted`, or else its main one, is clear MPEG-1/2."""
    if kind_of_container(source.peek(_FIRST_LOOK_BYTES)) != "transport":
        return None
    head, survey = _survey(source)
    number = survey.main if wanted is None else wanted
    if number is None or number >= len(survey.videos):
        return None
    if not survey.videos[number].width or survey.videos[number].is_scrambled:
        return None
    demuxer = TransportDemuxer(source, head, survey, number)
    if wanted is None and len(survey.videos) > 1:
        demuxer.warnings.append(several_streams(len(survey.videos), number))
    return demuxer


def _survey(source: Source) -> tuple[bytes, _core.TransportSurvey]:
    """Looks at more and more of the start. The steps are small in a pipe, where a live source makes them wait."""
    size, growth = (1 << 18, 3) if source.size else (_FIRST_LOOK_BYTES, 1.25)
    while True:
        head = source.peek(size)
        survey = _core.TransportSurvey(head)
        if len(head) < size or size == _MOST_SURVEYED_BYTES or _is_settled(survey):
            return head, survey
        size = min(int(size * growth), _MOST_SURVEYED_BYTES)


def _is_settled(survey: _core.TransportSurvey) -> bool:
    """Video is sent at most a second before it is shown, so by then the sound that starts earlier has come too."""
    ours = [video for video in survey.videos if video.width or video.stream_type not in _OTHER_CODECS]
    if survey.videos and not ours:
        return True
    clear = [video for video in ours if video.packets and not video.is_scrambled]
    return bool(clear) and all(video.width and video.span * TICK >= 1 for video in clear)
