"""The frame map: which packet holds each frame, when it is shown, and from where it can be decoded.

An engine writes it as it counts the frames, so it agrees with the analysis. Packets go by their serial numbers in the
order of decoding.
"""

from array import array
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from mpegdc.readers.timing.clock import NO_STAMP, Stamps
from mpegdc.results.timeline import Timeline
from mpegdc.results.video_info import VideoInfo

if TYPE_CHECKING:
    import av

Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]
Seconds = NDArray[np.float64]

NO_PACKET = -1


def in_seconds(stamps: Integers, time_base: Fraction) -> Seconds:
    """Returns timestamps as seconds, with NaN for none."""
    return np.where(stamps == NO_STAMP, np.nan, stamps * float(time_base))


@dataclass(frozen=True, eq=False)
class PacketTable:
    """A video's packets, with an entry for each in every array.

    Attributes:
        positions: Its place in the file, or -1.
        sizes: Its bytes.
        stamps: When the container says that it is shown, or NaN.
        seek_stamps: A timestamp by which FFmpeg can seek to it.
        is_key: Whether decoding may start there.
        is_hidden: Whether an edit list hides its picture.
        moves: As in `RemuxedSource`.
        extents: Where our own demuxer made the packets: their first and end offsets in the elementary stream.
        entries: With `extents`: the offset, position and PID of each place where that demuxer can start.
    """

    positions: Integers
    sizes: Integers
    stamps: Seconds
    seek_stamps: Integers
    is_key: Flags
    is_hidden: Flags
    moves: dict[int, int] = field(default_factory=dict)
    extents: Integers | None = None
    entries: Integers | None = None

    def __len__(self) -> int:
        return len(self.sizes)


class PacketLog:
    """Gathers a `PacketTable` of FFmpeg's packets."""

    def __init__(self) -> None:
        self._rows = array("q")

    def add(self, packet: "av.Packet[Any]") -> None:
        shown = NO_STAMP if packet.pts is None else packet.pts
        position, decoded = -1 if packet.pos is None else packet.pos, shown if packet.dts is None else packet.dts
        self._rows.extend((position, packet.size, shown, decoded, packet.is_keyframe, packet.is_discard))

    def table(self, time_base: Fraction, moves: dict[int, int]) -> PacketTable:
        positions, sizes, shown, decoded, is_key, is_hidden = np.array(self._rows, np.int64).reshape(-1, 6).T
        return PacketTable(positions, sizes, in_seconds(shown, time_base), decoded, is_key > 0, is_hidden > 0, moves)


@dataclass(frozen=True, eq=False)
class FrameMap:
    """The frames of a video from 0 on, with an entry for each in every array.

    Attributes:
        packets: The packet that holds it, or `NO_PACKET` if it was lost.
        stamps: Its own timestamp on the container's clock, which may jump, or NaN.
        bits: Its coded size, as in `Batch`.
        is_damaged: Whether it is known to be.
        is_disposable: Whether it is known that no other frame refers to it.
    """

    info: VideoInfo
    timeline: Timeline
    table: PacketTable
    packets: Integers
    stamps: Seconds
    bits: Integers
    is_damaged: Flags
    is_disposable: Flags

    @cached_property
    def frame_of_packet(self) -> Integers:
        """The frame that each packet holds, or -1."""
        frames = np.full(len(self.table), -1, np.int64)
        frames[self.packets[self._present]] = self._present
        return frames

    @cached_property
    def frame_times(self) -> Seconds:
        """The start of each frame, and last the end of all, from frame 0."""
        return np.fromiter(self.timeline.ticks(), np.float64) * float(self.timeline.time_base)

    @cached_property
    def packet_times(self) -> Seconds:
        """When each packet's picture is shown, from frame 0; or would be, for one that holds no frame."""
        frames, stamps = self.frame_of_packet, self.table.stamps
        serials, shown = np.arange(len(frames)), np.flatnonzero(frames >= 0)
        following = shown[np.minimum(shown.searchsorted(serials), len(shown) - 1)]
        preceding = shown[np.maximum(shown.searchsorted(serials, "right") - 1, 0)]
        by_stamp = stamps - stamps[following]
        # Without a timestamp, it leads up to the first frame, or else is the second field of the packet before.
        by_order = self.frame_times[frames[preceding]] + np.minimum(serials - preceding, 0) / float(
            self.info.frame_rate
        )
        is_stamped = np.abs(by_stamp) < Stamps.BROADCAST.longest_pause
        return np.where(is_stamped, self.frame_times[frames[following]] + by_stamp, by_order)

    def stand_in(self, frame: int) -> int:
        """Returns the frame itself; or, if it was lost, the last before it, which a player still shows."""
        return int(self._present[max(int(self._present.searchsorted(frame, "right")) - 1, 0)])

    def entry(self, frame: int, earlier: int = 0) -> int:
        """Returns the key packet from which to decode a frame that is not lost, or one that is so many keys earlier."""
        packet, keys = self.packets[frame], self._keys
        key = int(keys.searchsorted(packet, "right")) - 1
        # A picture that is shown before its key frame may refer to the group before.
        key -= earlier + bool(key > 0 and self.packet_times[keys[key]] > self.packet_times[packet])
        return int(keys[key]) if key >= 0 else 0

    @cached_property
    def _present(self) -> NDArray[np.intp]:
        return np.flatnonzero(self.packets != NO_PACKET)

    @cached_property
    def _keys(self) -> NDArray[np.intp]:
        return np.flatnonzero(self.table.is_key)
