"""Which packet holds which frame, and from where it can be decoded.

Timestamps never say which frame is which: a survey passes over all the packets, which is cheap, and decodes none.
Packets are known by their serial number in the stream.
"""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from mpegdc.readers.container import Container
from mpegdc.readers.engine import MPEG_CODECS
from mpegdc.readers.mpeg_headers import HeaderReader
from mpegdc.readers.timestamps import NO_STAMP as NO_STAMP

Integers = NDArray[np.int64]

_SEQUENCE, _GROUP, _PICTURE = b"\0\0\1\xb3", b"\0\0\1\xb8", b"\0\0\1\0"
_I, _P, _B, _NO_PICTURE = b"IPB?"
_REORDERED = 8
# From where a frame's packet should be, nearest first: damage reorders a few, and makes an engine pass over more.
_DETOURS = sorted(range(-_REORDERED, 256), key=abs)
_CONFIRMING_FRAMES = 3


class Survey:
    """What the first `most` packets tell without being decoded.

    Attributes:
        stamps: Each packet's presentation time in the container's ticks, or `NO_STAMP`.
        kinds: Each packet's picture type as a letter's code. Other codecs have "I" for key frames, and else "P".
        sizes: Each packet's bytes.
        positions: Each packet's place in the file, or -1.
        seek_stamps: A time by which to seek to each packet, or `NO_STAMP`.
        landmarks: The packets that can be known by their place in the file.
        edited_out: Whether an edit list hides each packet's picture.
        headers: For each MPEG I picture that has no sequence header, the latest one.
        resizes: The packets at which the picture's size changes.
    """

    def __init__(self, container: Container, most: int) -> None:
        self.is_mpeg = container.codec in MPEG_CODECS
        self.time_base = container.time_base
        self.headers: dict[int, bytes] = {}
        self.resizes: set[int] = set()
        self._reorders = container.stream.codec_context.has_b_frames
        self._reader = HeaderReader(container.extradata)
        self._header = b""
        self._places = array("q")
        self.sizes, self.positions, self.seek_stamps = array("q"), array("q"), array("q")
        stamps, kinds, edited_out = array("q"), bytearray(), bytearray()
        for serial, packet in enumerate(islice(container.packets(), most)):
            self.sizes.append(packet.size)
            self.positions.append(-1 if packet.pos is None else packet.pos)
            edited_out.append(packet.is_discard)
            stamps.append(NO_STAMP if packet.pts is None else packet.pts)
            self.seek_stamps.append(stamps[-1] if packet.dts is None else packet.dts)
            kinds.append(self._read_mpeg(serial, bytes(packet)) if self.is_mpeg else _I if packet.is_keyframe else _P)
        self.stamps: Integers = np.array(stamps, np.int64)
        self.kinds = np.array(kinds, np.uint8)
        self.edited_out = np.array(edited_out, np.bool_)
        self.landmarks = np.flatnonzero(np.diff(np.maximum.accumulate(self.positions), prepend=-1) > 0)

    def _read_mpeg(self, serial: int, data: bytes) -> int:
        size = self._reader.size
        picture = self._reader.read(data)
        if size is not None and size != self._reader.size:
            self.resizes.add(serial)
        self._places.append(picture.place if picture else 0)
        ahead = data[: data.find(_PICTURE)] if picture else data
        if _SEQUENCE in ahead:
            self._header = ahead[ahead.index(_SEQUENCE) :].partition(_GROUP)[0]
        elif picture and picture.kind == "I" and self._header:
            self.headers[serial] = self._header
        return ord(picture.kind) if picture else _NO_PICTURE

    def display_order(self) -> Integers | None:
        """The serial numbers in the order of display, or None if only a decoder can tell."""
        if self.is_mpeg:
            return np.fromiter(self._reordered(), np.int64)
        order = np.argsort(self.stamps, kind="stable")
        moves = np.abs(order - np.arange(len(order)))
        if self.stamps.min() == NO_STAMP or (np.diff(self.stamps[order]) == 0).any():
            return None
        # Timestamps that start again would move a frame across a key frame, and those of AVI move none.
        keys = self.stamps[self.kinds == _I]
        before_keys = np.maximum.accumulate(self.stamps)[self.kinds == _I]
        if (keys < before_keys).any() or (self._reorders and not moves.any()):
            return None
        return order

    def _reordered(self) -> Iterator[int]:
        """A B picture is shown at once, and any other when the next such arrives."""
        held: list[int] = []
        for serial, kind in enumerate(self.kinds.tolist()):
            if kind == _B:
                yield serial
            elif kind != _NO_PICTURE:
                yield from held
                held = [serial]
        yield from held

    def has_gaps(self, order: Integers) -> bool:
        """Whether the numbers that MPEG pictures carry show that some are missing."""
        return self.is_mpeg and bool((np.diff(np.array(self._places)[order]) != 1).any())

    def align(self, order: Integers, first: int, frames: Sequence[tuple[int, int]]) -> Integers:
        """The serial number of each of an engine's frames, or -1, found by its kind and size in bytes.

        Frame 0 is expected at `order[first]`. A frame that the engine made up for a lost one has size 0.
        """
        packets = [(int(self.kinds[serial]), self.sizes[serial]) for serial in order.tolist()]
        free = [True] * len(packets)
        serials = np.full(len(frames), -1, np.int64)

        def find(number: int, expected: int) -> int | None:
            for detour in _DETOURS:
                place, run = expected + detour, _CONFIRMING_FRAMES if detour else 1
                if place >= 0 and packets[place : place + run] == frames[number : number + run] and free[place]:
                    return place
            # Around a lost reference picture, the order of the others is upset.
            nearby = range(max(expected - _REORDERED, 0), min(expected + _REORDERED + 1, len(packets)))
            same = [place for place in nearby if free[place] and packets[place] == frames[number]]
            if len(same) == 1:
                return same[0]
            # Where a picture is damaged, the engine and the demuxer may disagree on its end.
            similar = expected < len(packets) and free[expected] and packets[expected][0] == frames[number][0]
            return expected if similar else None

        for number, (_, size) in enumerate(frames):
            if size and (found := find(number, first)) is not None:
                serials[number], free[found], first = order[found], False, found + 1
        return serials


class FrameIndex:
    """`order` has the serial number of each frame from frame `first` on, and -1 for a frame that was lost.

    Frames before 0 are those that a decoder does not show.

    Attributes:
        frames: How many there are from frame 0 on.
        numbers: Each packet's frame. A packet that is not `shown` has that of the packet before it.
    """

    def __init__(self, survey: Survey, order: Integers, first: int = 0) -> None:
        self.survey = survey
        self.frames = first + len(order)
        present = np.flatnonzero((order >= 0) & (order < len(survey.kinds)))
        self._present, self._serials = first + present, order[present]
        numbers = np.full(len(survey.kinds), first - 1, np.int64)
        numbers[self._serials] = self._present
        self.shown = numbers >= first
        self.numbers: Integers = numbers[np.maximum.accumulate(np.where(self.shown, np.arange(len(numbers)), 0))]
        keys = np.flatnonzero((survey.kinds == _I) & (self.shown | survey.edited_out | (not survey.is_mpeg)))
        self._keys = keys if len(keys) else np.zeros(1, np.int64)
        # A key frame that is not shown serves the frames after all that came before it, and after its own B pictures.
        anchors = np.append(np.flatnonzero(survey.kinds != _B), len(numbers))
        last_leading = anchors[np.searchsorted(anchors, self._keys, "right")] - 1
        following = np.maximum.accumulate(self.numbers)[last_leading] + 1
        self._key_numbers = np.maximum.accumulate(np.where(self.shown[self._keys], self.numbers[self._keys], following))

    def stand_ins(self, frames: Iterable[int]) -> Integers:
        """The frames themselves; but for one that was lost, the last before it, which a player still shows."""
        return self._present[self._places(frames)]

    def _places(self, frames: Iterable[int]) -> Integers:
        return np.maximum(np.searchsorted(self._present, np.fromiter(frames, np.int64), "right") - 1, 0)

    def _spans(self, frames: Iterable[int]) -> tuple[Integers, Integers]:
        """For each frame, the packet from which to decode, and its own."""
        places = self._places(frames)
        keys = np.searchsorted(self._key_numbers, self._present[places], "right") - 1
        return np.minimum(self._keys[np.maximum(keys, 0)], self._serials[places]), self._serials[places]

    def is_key(self, serials: Sequence[int]) -> NDArray[np.bool_]:
        return np.isin(serials, self._keys)

    def span(self, frames: range) -> range:
        """The packets that these frames need."""
        entries, own = self._spans(frames)
        return range(entries.min(), own.max() + 1)

    def plan(self, frames: Iterable[int]) -> tuple[NDArray[np.bool_], set[int]]:
        """Which packets to decode for these frames, and at which of them the decoder has to start afresh."""
        entries, own = self._spans(frames)
        depth = np.zeros(own.max() + 2, np.int32)
        np.add.at(depth, entries, 1)
        np.add.at(depth, own + 1, -1)
        covered = np.cumsum(depth[:-1]) > 0
        restarts = np.flatnonzero(np.diff(covered.astype(np.int8), prepend=0) > 0)
        needed = covered & (self.survey.kinds[: len(covered)] != _B)  # Nothing is predicted from MPEG's B pictures.
        needed[own] = True
        return needed, {*restarts.tolist(), *self.survey.resizes}
