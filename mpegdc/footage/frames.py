"""Fully decoded frames, by the numbers that an analysis gives them."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from fractions import Fraction
from functools import cached_property
from itertools import islice

import av
import numpy as np

from mpegdc.errors import FormatError, WrongVideoError
from mpegdc.footage.index import FrameIndex, Survey
from mpegdc.footage.seeking import PacketFinder
from mpegdc.limits import MAX_PICTURE_PIXELS
from mpegdc.readers import video as reader
from mpegdc.readers.container import Container, Packet
from mpegdc.readers.decoding import Decoded, Decoder
from mpegdc.readers.lost_frames import with_lost_frames
from mpegdc.readers.source import Source
from mpegdc.results.analysis import Analysis

Numbered = tuple[int, av.VideoFrame]

_TRIAL_FRAMES = 12
_DISPUTED_FRAMES = 250
_MOST_OVERTAKING = 8
# A start in mid-GOP and reordering put a frame's packet later than its number; a frame may also take two packets.
_SPARE_PACKETS = 1000


def check_length(path: str, frames: int, analysis: Analysis) -> None:
    """Refuse a video that is too short for the analysis. Over the last frames of a damaged one, engines may differ."""
    if frames < (max(analysis.start + 1, analysis.end - _DISPUTED_FRAMES) if analysis.warnings else analysis.end):
        raise WrongVideoError(f"{path}: has {frames} frames, but the result has {analysis.end}: it is of another video")


def _awaiting(targets: deque[int], frames: Iterator[Numbered]) -> Iterator[Numbered]:
    """Holds back frames that overtake the next target, as they do once a decoder has lost a reference picture."""
    held: dict[int, av.VideoFrame] = {}
    for number, frame in frames:
        held[number] = frame
        while held and ((earliest := min(held)) <= targets[0] or len(held) > _MOST_OVERTAKING):
            yield earliest, held.pop(earliest)
    yield from sorted(held.items())


class Footage:
    """The video at `path`, which must be the one that `analysis` describes, or a copy with the same frames.

    Several paths are the parts of one stream, and the attribute `path` is then the first. A `survey` of the whole
    stream, made while it was analysed, saves a pass over the file.
    """

    def __init__(
        self,
        path: str | Sequence[str],
        analysis: Analysis,
        *,
        video_stream: int | None = None,
        threads: int | None = None,
        survey: Survey | None = None,
    ) -> None:
        self.paths = (path,) if isinstance(path, str) else tuple(path)
        self.path = self.paths[0]
        self.analysis = analysis
        self.threads = threads or 0
        self.video_stream = video_stream
        self._idle_finders: list[PacketFinder] | None = None
        with self.open() as container:
            stream = container.stream
            self.codec = container.codec
            self.sample_aspect = Fraction(stream.sample_aspect_ratio or stream.codec_context.sample_aspect_ratio or 1)
            self._survey = survey or Survey(container, 2 * analysis.end + _SPARE_PACKETS)
        self._quick_index = self._index_by_survey()

    @contextmanager
    def open(self, *, audio: bool = False) -> Iterator[Container]:
        with (
            closing(Source(self.paths)) as source,
            closing(Container(source, video_stream=self.video_stream, audio=audio)) as container,
        ):
            yield container

    def time(self, frame: int) -> Fraction:
        """As on the analysis's timeline, but also before and after it."""
        inside = min(max(frame, 0), self.analysis.end)
        return self.analysis.timeline.time(inside) + (frame - inside) / self.analysis.info.frame_rate

    @property
    def can_seek(self) -> bool:
        """Whether a frame can be had without decoding all that come before it."""
        return self._survey.is_mpeg or self._quick_index is not None

    @cached_property
    def index(self) -> FrameIndex:
        if self._quick_index:
            return self._quick_index
        decoded = islice(self._count_from_start(), self.analysis.end)
        serials = [-1 if each.frame is None or each.frame.pts is None else each.frame.pts for each in decoded]
        check_length(self.path, len(serials), self.analysis)
        return FrameIndex(self._survey, np.array(serials, np.int64))

    def _count_from_start(self) -> Iterator[Decoded]:
        """The frames just as the PyAV engine counts them, each with its packet's serial number for a timestamp."""
        with self.open() as container:
            frames = Decoder(container, self.path, threads=self.threads).frames()
            yield from with_lost_frames(frames, float(1 / (self.analysis.info.frame_rate * container.time_base)))

    def _index_by_survey(self) -> FrameIndex | None:
        """None if only decoding from the start can tell which packet holds which frame."""
        trial = [each.frame.pts for each in islice(self._count_from_start(), _TRIAL_FRAMES) if each.frame]
        if not trial:
            raise FormatError(f"{self.path}: no picture of its {self.codec} video can be decoded in full")
        order = self._survey.display_order()
        if order is None:
            return None
        hidden = int(np.argmax(order == trial[0]))
        order = order[(np.arange(len(order)) < hidden) | ~self._survey.edited_out[order]]
        shown, end = order[hidden:], self.analysis.end
        doubtful = bool(self.analysis.warnings) or self._survey.has_gaps(shown[:end])
        confirmed = shown[: len(trial)].tolist() == trial
        if self._survey.is_mpeg and self.analysis.engine == "native" and (doubtful or not confirmed):
            index = FrameIndex(self._survey, self._survey.align(order, hidden, self._native_frames()))
        elif confirmed and (len(shown) == end or not doubtful):
            index = FrameIndex(self._survey, order, -hidden)
        else:
            return None
        check_length(self.path, index.frames, self.analysis)
        return index

    def _native_frames(self) -> list[tuple[int, int]]:
        """The kind and size of each frame as the native engine counts them, which restores more that were lost."""
        frames: list[tuple[int, int]] = []
        with reader.open(self.paths, engine="native", threads=1, video_stream=self.video_stream) as video:
            for batch in video:
                frames += zip(map(ord, batch.picture_type), (batch.bits // 8).tolist(), strict=True)
                if len(frames) >= self.analysis.end:
                    break
        return frames

    def frames(self, numbers: Iterable[int]) -> Iterator[Numbered]:
        """Each of these frames once, in ascending order. For one that cannot be decoded, a neighbour stands in."""
        wanted = deque(sorted(set(numbers)))
        if wanted and self.can_seek:
            targets = deque(self.index.stand_ins(wanted).tolist())
            last = None
            for number, last in _awaiting(targets, self._decode_only(targets)):
                # Other codecs have key frames from which decoding takes a while to come right, or never does.
                if not self._survey.is_mpeg and (number > targets[0] or last.is_corrupt):
                    break
                while targets and targets[0] <= number:
                    targets.popleft()
                    yield wanted.popleft(), last
                if not targets:
                    return
            if last is not None and self._survey.is_mpeg:
                yield from ((number, last) for number in wanted)
                return
        if wanted:
            yield from self._decode_all(wanted)

    def _decode_all(self, wanted: deque[int]) -> Iterator[Numbered]:
        last = None
        if not self._survey.is_mpeg:  # The engine's decoder gives MPEG-1/2 at 1/8 size only.
            for number, decoded in enumerate(islice(self._count_from_start(), wanted[-1] + 1)):
                last = decoded.frame if isinstance(decoded.frame, av.VideoFrame) else last
                if last is not None and number == wanted[0]:
                    yield wanted.popleft(), last
            if wanted:
                check_length(self.path, number + 1, self.analysis)
        if last is None:
            raise FormatError(f"{self.path}: frame {wanted[0]} cannot be decoded")
        yield from ((number, last) for number in wanted)

    def keep_open(self) -> None:
        """From now on the file stays open between calls of `frames`. Opening it takes longer than most frames do."""
        self._idle_finders = []

    @contextmanager
    def _finder(self) -> Iterator[PacketFinder]:
        if self._idle_finders:
            finder = self._idle_finders.pop()
            finder.decoder.flush_buffers()
        else:
            finder = PacketFinder(self.open, self._survey)
            finder.decoder.options = {"max_pixels": str(MAX_PICTURE_PIXELS)}
            finder.decoder.thread_count, finder.decoder.thread_type = self.threads, "AUTO"
        idle = self._idle_finders
        try:
            yield finder
        except Exception:
            idle = None
            raise
        finally:
            if idle is None:
                finder.close()
            else:
                idle.append(finder)

    def _decode_only(self, targets: Iterable[int]) -> Iterator[Numbered]:
        """These frames, and those on the way to them from the key frame before."""
        needed, restarts = self.index.plan(targets)
        with self._finder() as finder:
            decoder = finder.decoder

            def decode(packet: "Packet | None") -> list[Numbered]:
                try:
                    frames = decoder.decode(packet)
                except av.FFmpegError:
                    return []
                serials = ((frame.pts, frame) for frame in frames if frame.pts is not None)
                return [
                    (int(self.index.numbers[serial]), frame) for serial, frame in serials if self.index.shown[serial]
                ]

            for serial in sorted({*np.flatnonzero(needed).tolist(), *(at for at in restarts if at < len(needed))}):
                if serial in restarts:
                    yield from decode(None)
                    decoder.flush_buffers()
                    finder.skip_to(serial)
                if not needed[serial]:
                    continue
                if (packet := finder.packet(serial)) is None:
                    break
                if serial in restarts and serial in self._survey.headers:
                    packet = av.Packet(self._survey.headers[serial] + bytes(packet))
                packet.pts, packet.dts = serial, None
                yield from decode(packet)
            yield from decode(None)
