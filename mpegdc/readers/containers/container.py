"""A programme's video packets, from FFmpeg's demuxers, with what has been lost between them."""

from collections.abc import Collection, Iterator
from fractions import Fraction
from itertools import chain, islice
from typing import NamedTuple

import av

from mpegdc.limits import MAX_PICTURE_PIXELS
from mpegdc.readers.containers import error_log
from mpegdc.readers.containers.audit import Audit
from mpegdc.readers.containers.packed import unpacked
from mpegdc.readers.containers.programme import Packet, Programme
from mpegdc.readers.containers.transport import left_out_of
from mpegdc.readers.orientation import UPRIGHT, Orientation, orientation_of
from mpegdc.readers.sources.image_names import HOW_TO_NAME
from mpegdc.readers.timing.clock import Stamps
from mpegdc.readers.timing.frame_map import PacketLog, PacketTable
from mpegdc.readers.timing.rates import measured_rate, plausible

# These pass over damage, and say so only in FFmpeg's log.
_QUIET_FORMATS = ("matroska,webm", "asf", "flv", "mxf", "nut", "ogg")
_PACKETS_PER_LISTENING = 16
_PACKETS_TO_MEASURE_A_RATE = 60
# A step of the timestamps that is longer than so many frames has passed one over.
_LEAP_FRAMES = 1.75


class Audited(NamedTuple):
    """A video packet, and whether the container has lost something just before it."""

    packet: Packet
    follows_break: bool


class Container:
    """Reads a programme's video once. With `logs_packets`, it keeps what a frame map needs to know of each packet.

    Attributes:
        measured_rate: The frame rate that the first timestamps show, where the container states none.
        new_clocks: As in `Clock`.
        audit: Finds what is missing.
    """

    def __init__(self, programme: Programme, *, logs_packets: bool = False) -> None:
        self.programme = programme
        self.new_clocks: Collection[Fraction] = programme.remuxed.new_clocks if programme.remuxed else ()
        self._log = PacketLog() if logs_packets else None
        packets = video_packets(programme)
        if programme.format in _QUIET_FORMATS:
            packets = self._with_logged_breaks(packets)
        self.measured_rate = None
        if not plausible(programme.frame_rate) and programme.stamps is not Stamps.NONE:
            first = list(islice(packets, _PACKETS_TO_MEASURE_A_RATE))
            stamps = [packet.pts for packet in first if packet is not None and packet.pts is not None]
            self.measured_rate, packets = measured_rate(stamps, programme.time_base), chain(first, packets)
        frame_ticks = float(1 / ((self.measured_rate or programme.frame_rate or 25) * programme.time_base))
        self.audit = Audit(programme, frame_ticks)
        self._packets = self._audited(self._with_lost_units(packets, frame_ticks) if programme.remuxed else packets)
        self._first = self._first_packets()

    def packets(self) -> Iterator[Audited]:
        first, self._first = self._first, []
        return chain(first, self._packets)

    def table(self) -> PacketTable:
        """Returns the packets so far."""
        assert self._log
        remuxed = self.programme.remuxed
        return self._log.table(self.programme.time_base, dict(remuxed.moves) if remuxed else {})

    def orientation(self) -> Orientation:
        """PyAV tells it only with a decoded frame, so this is for a reader that does not use the stream's decoder."""
        if self.programme.stamps is not Stamps.FILE:
            return UPRIGHT
        context = self.programme.video.codec_context
        context.options = {"max_pixels": str(MAX_PICTURE_PIXELS)}
        try:
            frames = context.decode(av.Packet(bytes(self._opening))) or context.decode(None)
        except av.FFmpegError:
            frames = []
        return orientation_of(frames[0]) if frames else UPRIGHT

    def _first_packets(self) -> list[Audited]:
        is_image_format = self.programme.format.endswith("_pipe")
        first = list(islice(self._packets, 2 if is_image_format else 1))
        if not first:
            raise self.programme.unreadable("its video stream holds no pictures")
        if is_image_format and len(first) == 1:
            raise self.programme.unreadable(f"is a still image, not a video: {HOW_TO_NAME}")
        self._opening = first[0].packet
        return first

    def _audited(self, packets: Iterator["Packet | None"]) -> Iterator[Audited]:
        for packet in packets:
            if packet is None:
                self.audit.note_break()
                continue
            if self._log:
                self._log.add(packet)
            yield Audited(packet, self.audit.note(packet))
        programme = self.programme
        left_out = left_out_of(programme.remuxed.remuxer, programme.codec) if programme.remuxed else []
        for warning in filter(None, [programme.dead_end, *left_out]):
            self.audit.note_loss(warning)

    def _with_logged_breaks(self, packets: Iterator["Packet | None"]) -> Iterator["Packet | None"]:
        count, format = _PACKETS_PER_LISTENING if self.programme.source.size else 1, self.programme.format
        while True:
            heard: list[Packet | None] = []
            with error_log.listen() as messages:
                for packet in islice(packets, count):
                    heard += [None, packet] if messages and error_log.has_errors(messages, format) else [packet]
                    messages.clear()
                if error_log.has_errors(messages, format):
                    heard.append(None)
            if not heard:
                return
            yield from heard

    def _with_lost_units(self, packets: Iterator["Packet | None"], frame_ticks: float) -> Iterator["Packet | None"]:
        """Adds a break for a PES packet in which the demuxer found no picture."""
        remuxed = self.programme.remuxed
        assert remuxed
        last_stamp = None
        for packet in packets:
            if packet is not None:
                units = 0 if packet.pos is None else remuxed.units_before(packet.pos)
                if units > 1 and packet.dts and last_stamp and packet.dts - last_stamp >= _LEAP_FRAMES * frame_ticks:
                    yield None
                last_stamp = packet.dts
            yield packet


def video_packets(programme: Programme) -> Iterator["Packet | None"]:
    """Yields the video's packets from where the demuxer stands, with one picture in each; and None where it fails."""
    packets = programme.read([programme.video])
    return unpacked(programme.video, packets) if programme.codec == "mpeg4" else packets
