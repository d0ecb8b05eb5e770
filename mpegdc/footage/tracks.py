"""A video's audio and subtitles, placed on the timeline of its frames however the timestamps start or jump."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import pairwise

import av
import numpy as np

from mpegdc.footage.audio_forms import Form, FormWatcher, drop_unsafe_names, may_change, safe_frame, stated_form
from mpegdc.footage.frames import Footage, VideoFootage
from mpegdc.readers.containers.programme import Packet, Programme, codec_of
from mpegdc.readers.timing.clock import WRAP_SECONDS, Stamps
from mpegdc.readers.timing.frame_map import FrameMap

# All in seconds. Less than this is the rounding of timestamps, and no gap.
SLACK = 0.015
# How far apart a file holds the audio and the picture of one moment: usually, and at most.
_USUAL_SKEW, _MOST_SKEW = 2.0, 30.0
# A decoder needs a few packets to come right.
WARM_UP = 0.5
# A form that reaches no further into a clip only spills over from the shot beside it.
_SPILL = 0.1


@dataclass(eq=False)
class TimedPacket:
    """`frames` are the decoded ones with their starts, once someone has asked for them."""

    start: float
    end: float
    packet: Packet
    frames: list[tuple[float, av.AudioFrame]] | None = None


class Track:
    """One stream beside the video.

    Attributes:
        forms: Of audio: each form that it takes, with the time at which that begins.
        end: Where the packets that have been read so far end.
    """

    def __init__(self, stream: av.stream.Stream, forms: list[tuple[float, Form]]) -> None:
        self.stream, self.forms = stream, forms
        self.end = -np.inf
        self._packets: list[TimedPacket] = []
        self._forgotten = 0
        self._decoded_until = -np.inf

    @property
    def name(self) -> str:
        return name_of(self.stream)

    def form_at(self, time: float) -> Form:
        return self.forms[max(bisect_right(self.forms, time, key=lambda change: change[0]) - 1, 0)][1]

    def forms_between(self, start: float, end: float) -> Counter[Form]:
        """Returns for how many milliseconds the audio has each form. There is at least one."""
        edges = [-np.inf, *(time for time, _ in self.forms[1:]), np.inf]
        lengths: Counter[Form] = Counter()
        for (first, last), (_, form) in zip(pairwise(edges), self.forms, strict=True):
            lengths[form] += round(1000 * max(min(last, end) - max(first, start), 0))
        longest = lengths.most_common(1)[0][0]
        return Counter({form: length for form, length in lengths.items() if length > 1000 * _SPILL or form == longest})

    def add(self, timed: TimedPacket) -> None:
        self._packets.append(timed)
        self.end = timed.end

    def forget(self, before: float) -> None:
        """Drops the packets that have ended. A subtitle without a length stays on the screen until the next."""
        packets, count = self._packets, 0
        while count < len(packets) and packets[count].end < before - WARM_UP:
            is_replaced = count + 1 < len(packets) and packets[count + 1].start <= before
            if self.stream.type == "subtitle" and packets[count].end == packets[count].start and not is_replaced:
                break
            count += 1
        del packets[:count]
        self._forgotten += count

    def packets_from(self, serial: int) -> Iterator[tuple[int, TimedPacket]]:
        """Yields the packets that are at hand from this one on, each with its serial number."""
        for index in range(max(serial - self._forgotten, 0), len(self._packets)):
            yield self._forgotten + index, self._packets[index]

    def decoded(self, timed: TimedPacket) -> list[tuple[float, av.AudioFrame]]:
        """Returns a packet's audio, each frame with its start. Packets must be asked for in order the first time."""
        if timed.frames is None:
            assert isinstance(self.stream, av.AudioStream)
            timed.frames, packet = [], timed.packet
            with suppress(av.FFmpegError, ValueError):
                for frame in map(safe_frame, self.stream.decode(packet)):
                    start = timed.start
                    if timed.frames:
                        start = self._decoded_until
                    elif frame.pts is not None and packet.pts is not None and packet.time_base:
                        start += float((frame.pts - packet.pts) * packet.time_base)  # The codec's delay is cut off.
                    if codec_of(self.stream).startswith("pcm_"):  # Its decoder knows only the rate that it began with.
                        frame.sample_rate = self.form_at(timed.start).rate
                    start = self._decoded_until if abs(start - self._decoded_until) <= SLACK else start
                    self._decoded_until = start + frame.samples / frame.sample_rate
                    timed.frames.append((start, frame))
        return timed.frames


def name_of(stream: av.stream.Stream) -> str:
    """Returns how a warning names a stream, as "the audio track 0x101 (ac3, eng)"."""
    kind = {"video": "cover picture", "unknown": "data track"}.get(stream.type, f"{stream.type} track")
    details = [each for each in (codec_of(stream), stream.language) if each not in (None, "unknown", "und")]
    return (
        f"the {kind} {hex(stream.id) if stream.id > 15 else stream.index}"
        + f" ({', '.join(map(str, details))})" * bool(details)
    )


class _Placer:
    """Gives packets their times on the frames' timeline."""

    def __init__(self, frame_map: FrameMap, programme: Programme) -> None:
        self._wraps = programme.stamps is Stamps.BROADCAST
        self._positions, self._packet_times = np.maximum.accumulate(frame_map.table.positions), frame_map.packet_times
        self._picture_time = 0.0
        self._ends: dict[int, float] = {}
        # From each of these times on, so much is to be added to a timestamp.
        self._starts: list[float] = []
        self._offsets: list[float] = []
        stamped = ~np.isnan(frame_map.stamps)
        times = frame_map.frame_times[:-1][stamped]
        for time, offset in zip(times.tolist(), (times - frame_map.stamps[stamped]).tolist(), strict=True):
            if not self._offsets or abs(offset - self._offsets[-1]) > SLACK:
                self._starts.append(time)
                self._offsets.append(offset)
        self._starts, self._offsets = [-np.inf, *self._starts[1:], np.inf], self._offsets or [0.0]

    def placed(self, packets: Iterator["Packet | None"]) -> Iterator[TimedPacket]:
        for packet in filter(None, packets):
            if packet.pos is not None and packet.pos >= 0:
                nearest = min(int(self._positions.searchsorted(packet.pos)), len(self._positions) - 1)
                self._picture_time = float(self._packet_times[nearest])
            is_continuous = packet.stream.type == "audio" and packet.stream_index in self._ends
            start = self._start_of(packet, self._ends[packet.stream_index] if is_continuous else self._picture_time)
            end = self._ends[packet.stream_index] = start + float((packet.duration or 0) * (packet.time_base or 0))
            yield TimedPacket(start, end, packet)

    def _start_of(self, packet: Packet, expected: float) -> float:
        """Audio and picture jump at different places in the file, so this takes the offset nearby that suits best."""
        if packet.pts is None or not packet.time_base:
            return expected
        stamp, period = float(packet.pts * packet.time_base), float(WRAP_SECONDS)

        def time_by(clock: int) -> float:
            time = stamp + self._offsets[clock]
            return time - period * round((time - self._picture_time) / period) if self._wraps else time

        def misfit(clock: int) -> float:
            time = time_by(clock)
            return abs(time - expected) + 2 * max(self._starts[clock] - time, time - self._starts[clock + 1], 0)

        first, last = (
            min(bisect_right(self._starts, self._picture_time + skew), len(self._offsets)) - 1
            for skew in (-_USUAL_SKEW, _USUAL_SKEW)
        )
        return time_by(min(range(first, last + 1), key=misfit))


class Tracks:
    """Reads ahead in a programme's audio and subtitles, as far as it is asked to.

    Attributes:
        programme: None for numbered images, which have no tracks.
    """

    def __init__(self, programme: Programme | None, tracks: list[Track], packets: Iterator[TimedPacket]) -> None:
        self.programme, self._packets = programme, packets
        self._by_index = {track.stream.index: track for track in tracks}
        self._timed = [track for track in tracks if track.stream.type != "attachment"]
        self._latest = -np.inf

    def __iter__(self) -> Iterator[Track]:
        return iter(self._by_index.values())

    def read(self, start: float, end: float) -> None:
        """Makes each track's packets cover these seconds, and drops those from before them."""
        for track in self._timed:
            track.forget(start)
        while self._latest < end + _MOST_SKEW and any(track.end < end + WARM_UP for track in self._timed):
            if (timed := next(self._packets, None)) is None:
                return
            track = self._by_index[timed.packet.stream_index]
            track.add(timed)
            track.forget(start)
            self._latest = timed.start


@contextmanager
def tracks_of(footage: Footage) -> Iterator[Tracks]:
    """Opens the tracks that a clip can take. Each of the others becomes a doubt."""
    if not isinstance(footage, VideoFootage):
        yield Tracks(None, [], iter(()))
        return
    changes = _changes_of_form(footage)
    with footage.video.open(tracks=True) as programme:
        tracks, left_out = [], []
        for stream in programme.tracks:
            if isinstance(stream, av.AudioStream) and stream.codec_context:
                if drop_unsafe_names(stream):
                    footage.doubt(f"{name_of(stream)} loses the names of its channels; PyAV 18 or later keeps them")
                if forms := changes.get(stream.index, [(0.0, stated_form(stream))]):
                    tracks.append(Track(stream, forms))
            elif stream.type == "attachment" or (stream.type == "subtitle" and stream.codec_context):
                tracks.append(Track(stream, []))
            elif "timecode" not in stream.metadata:  # Each clip gets one of its own.
                left_out.append(name_of(stream))
        if left_out:
            footage.doubt(f"the clips are without {', '.join(left_out)}")
        timed = [track.stream for track in tracks if track.stream.type != "attachment"]
        yield Tracks(programme, tracks, _Placer(footage.map, programme).placed(programme.read(timed)))


def _changes_of_form(footage: VideoFootage) -> dict[int, list[tuple[float, Form]]]:
    """Reads the audio once, since a clip's header must state its channels. The keys are the streams' indices."""
    with footage.video.open(tracks=True) as programme:
        audio = [each for each in programme.tracks if isinstance(each, av.AudioStream) and each.codec_context]
        streams = [stream for stream in audio if may_change(stream, programme)]
        watchers = {stream.index: FormWatcher(stream, programme) for stream in streams}
        end = float(footage.time(footage.analysis.end)) + _MOST_SKEW
        for timed in _Placer(footage.map, programme).placed(programme.read(streams)):
            watchers[timed.packet.stream_index].add(timed.start, timed.packet)
            if end < timed.start < end + _MOST_SKEW:  # One that is further off has a damaged timestamp.
                break
        for stream in streams:
            if watchers[stream.index].has_packets and not watchers[stream.index].changes():
                footage.doubt(f"{name_of(stream)} cannot be decoded, and is left out")
        if programme.remuxed and programme.remuxed.unlisted_audio:
            footage.doubt("no table says which audio goes with which video, so the audio is left out")
        elif programme.remuxed and (pid := programme.remuxed.remuxer.lost_track):
            footage.doubt(f"the audio on PID {hex(pid)} begins in mid-stream or changes its codec, and is left out")
        return {index: watcher.changes() for index, watcher in watchers.items()}
