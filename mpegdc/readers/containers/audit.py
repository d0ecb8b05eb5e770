"""Holds a stream's packets against what its container promised, so that nothing is lost in silence."""

from fractions import Fraction

from mpegdc.limits import MAX_LOST_RUN
from mpegdc.readers.containers import framing
from mpegdc.readers.containers.diagnosis import long_hole
from mpegdc.readers.containers.programme import Packet, Programme
from mpegdc.readers.damage import MAX_RANGES
from mpegdc.readers.timing.clock import Stamps
from mpegdc.results.video_info import VideoInfo

# A packet of no more bytes only says that the picture stays, and may give no frame.
MAX_PLACEHOLDER_BYTES = 16
# What an AVI states if it was written to a pipe.
_UNKNOWN_AVI_LENGTH = 1 << 30
# A demuxer may flag the packets just before a hole.
_REACH_OF_A_BREAK = 4


class Audit:
    """A `LossFinder` that sees every video packet. Its times are in the container's ticks, and so is `frame_ticks`."""

    def __init__(self, programme: Programme, frame_ticks: float) -> None:
        self._losses: list[str] = []
        self._programme = programme
        self._source, self._read = programme.source, programme.feed.bytes_at
        self._is_quicktime = programme.format.startswith("mov,")
        self._last_position: int | None = None
        stream = programme.video
        self._stated_packets, self._stated_length = stream.frames, stream.duration
        self._stream_start = stream.start_time or 0
        self._frame = frame_ticks
        self._packets = 0
        self._first_key: int | None = None
        self._latest: int | None = None
        self._last_picture: int | None = None
        self._last_length = 0
        self._packets_in_doubt = 0
        self._ends_broken = False

    def note_loss(self, warning: str) -> None:
        if len(self._losses) < MAX_RANGES:
            self._losses.append(warning)

    def note_break(self) -> None:
        self._ends_broken = True

    def note(self, packet: Packet) -> bool:
        """Returns whether the container has lost something just before this packet."""
        programme = self._programme
        follows_break = self._ends_broken
        self._ends_broken = packet.is_corrupt and programme.stamps is Stamps.FILE
        self._packets += 1
        stamp = packet.dts if programme.stamps_are_of_decoding or packet.pts is None else packet.pts
        if stamp is None or packet.is_discard:
            return follows_break
        if self._packets == 1 and (packet.is_keyframe or self._is_quicktime):
            self._first_key = packet.pts
        leap = 0 if self._latest is None else stamp - self._latest
        if leap > 1.5 * self._frame:
            follows_break |= self._programme.met_damage or self._follows_hole_in_flv(packet)
        self._last_position = packet.pos
        if follows_break or packet.is_corrupt:
            self._packets_in_doubt = _REACH_OF_A_BREAK
        if self._packets_in_doubt:
            self._packets_in_doubt -= 1
            self._check_leap(stamp - leap, stamp)
        if leap >= 0:
            self._latest, self._last_length = stamp, packet.duration or 0
            if packet.size > MAX_PLACEHOLDER_BYTES:
                self._last_picture = stamp
        return follows_break

    def _follows_hole_in_flv(self, packet: Packet) -> bool:
        if self._programme.format != "flv" or not (self._source.size and self._last_position and packet.pos):
            return False
        return framing.flv_has_hole(self._read, self._last_position, packet.pos)

    def _check_leap(self, first: int, end: int) -> None:
        """Beside a break, one that is too long to be filled with frames is told."""
        tick, start = self._programme.time_base, self._programme.start
        if MAX_LOST_RUN * self._frame < end - first <= self._programme.stamps.longest_pause / tick:
            self.note_loss(long_hole(first * tick - (start.file or 0), end * tick - (start.file or 0)))

    def last_length(self) -> Fraction | None:
        if self._programme.stamps is not Stamps.FILE or self._programme.stamps_are_of_decoding:
            return None
        return self._last_length * self._programme.time_base

    def losses_so_far(self, info: VideoInfo) -> list[str]:
        return list(self._losses)

    def losses(self, info: VideoInfo, frames: int, first_time: Fraction | None, end_time: Fraction | None) -> list[str]:
        if self._programme.stamps is not Stamps.FILE or self._latest is None or first_time is None or end_time is None:
            return self._losses
        at_the_ends = self._loss_at_the_start(first_time), self._loss_at_the_end(frames, end_time, self._latest)
        return [*self._losses, *filter(None, at_the_ends)]

    def _loss_at_the_start(self, first_time: Fraction) -> str | None:
        if self._programme.stamps_are_of_decoding or self._first_key is None:
            return None
        is_late = first_time / self._programme.time_base - self._first_key > self._frame / 2
        return f"no picture can be decoded before {self._on_players_clock(first_time)}" if is_late else None

    def _loss_at_the_end(self, frames: int, end_time: Fraction, latest: int) -> str | None:
        tick = self._programme.time_base
        place = f"after frame {frames - 1}, at {self._on_players_clock(end_time)}"
        if (stated_end := self._stated_end()) is not None:
            is_short = stated_end / tick - (latest + self._last_length) > self._slack()
            if is_short and self._may_be_cut_short():
                return f"the video breaks off {place}, but should last to {self._on_players_clock(stated_end)}"
        if self._ends_broken:
            return f"the file is cut short or damaged {place}"
        if self._programme.stamps_are_of_decoding or self._last_picture is None:
            return None
        was_shown = self._last_picture + self._frame / 2 <= end_time / tick
        return None if was_shown else f"no picture can be decoded {place}"

    def _on_players_clock(self, seconds: Fraction) -> str:
        return f"{float(seconds - (self._programme.start.file or 0)):.3f} s"

    def _stated_end(self) -> Fraction | None:
        programme = self._programme
        if programme.format == "avi":
            is_known = 0 < self._stated_packets < _UNKNOWN_AVI_LENGTH
            return (self._stream_start + self._stated_packets) * programme.time_base if is_known else None
        if self._stated_length:
            return (self._stream_start + self._stated_length) * programme.time_base
        return programme.seconds

    def _slack(self) -> float:
        return self._frame * (1.5 if self._programme.format == "avi" else 0.5)

    def _may_be_cut_short(self) -> bool:
        """A stated length is proof only where it is the video's own, and no estimate."""
        if self._ends_broken or self._programme.met_damage or self._programme.format in ("avi", "mxf"):
            return True
        size = self._source.size or self._source.position
        if self._programme.format == "flv":
            return framing.flv_is_cut_short(self._read, size)
        return self._is_quicktime and framing.quicktime_is_cut_short(self._read, size)
