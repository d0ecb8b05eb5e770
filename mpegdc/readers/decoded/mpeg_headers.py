"""The few facts in MPEG-1/2 headers that PyAV does not pass on.

csrc/bitstream/headers.c reads the same. This engine does without the C parser on purpose: it is the second opinion
against which that is tested, and it reads the streams that the parser refuses.
"""

import re
from fractions import Fraction
from typing import NamedTuple

from mpegdc.results.timecode import Counter, Timecode

_SEQUENCE = re.compile(rb"\x00\x00\x01\xb3(...)...(.)", re.DOTALL)
_SEQUENCE_EXTENSION = re.compile(rb"\x00\x00\x01\xb5[\x10-\x1f](..)..(.)", re.DOTALL)
_PICTURE = re.compile(rb"\x00\x00\x01\x00(..)", re.DOTALL)
_PICTURE_EXTENSION = re.compile(rb"\x00\x00\x01\xb5[\x80-\x8f]..(.)", re.DOTALL)
_GROUP = re.compile(rb"\x00\x00\x01\xb8(....)", re.DOTALL)
_CLOSED_GROUP, _BROKEN_LINK = 0x40, 0x20
_MARKER_BIT = 0x20
_TOP_FIELD_FIRST, _REPEAT_FIRST_FIELD = 0x80, 0x02
_REFERENCE_PERIOD = 1024
_MAX_MISSING_IN_GROUP = 16
_KEPT_GROUPS = 64


class Picture(NamedTuple):
    """`leans_on_unseen` marks a B picture at the start of a recording that needs a picture from before."""

    kind: str
    place: int
    fields: int
    splice: int
    leans_on_unseen: bool


class _Group(NamedTuple):
    """A group header's time code, and the place in display order at which its group starts."""

    start: int
    timecode: Timecode | None

    @classmethod
    def from_bits(cls, start: int, bits: int) -> "_Group":
        minutes, has_marker = 60 * (bits >> 26 & 31) + (bits >> 20 & 63), bits >> 19 & 1
        return cls(start, Timecode(minutes, bits >> 13 & 63, bits >> 7 & 63, bool(bits >> 31)) if has_marker else None)


def _unwrapped(temporal_reference: int, *, near: int) -> int:
    half = _REFERENCE_PERIOD // 2
    return near + (temporal_reference - near + half) % _REFERENCE_PERIOD - half


class HeaderReader:
    """Follows a stream packet by packet.

    Attributes:
        size: That of the latest sequence header.
        low_delay: Whether temporal references may skip.
    """

    def __init__(self, extradata: bytes) -> None:
        self.size: tuple[int, int] | None = None
        self.low_delay = False
        self._progressive = True
        self._group_start = 0
        self._group_length = 0
        self._links_were_whole = False
        self._first_groups: list[_Group] = []
        self._is_at_entry_point = self._group_is_closed = False
        self._anchors = 0
        self._read_sequence(extradata, len(extradata))

    def _read_sequence(self, data: bytes, end: int) -> None:
        header = _SEQUENCE.search(data, 0, end)
        if header is None or not header[2][0] & _MARKER_BIT:
            return
        width, height = divmod(int.from_bytes(header[1], "big"), 1 << 12)
        if extension := _SEQUENCE_EXTENSION.search(data, header.end(), end):
            bits = int.from_bytes(extension[1], "big")
            self._progressive = bool(bits >> 11 & 1)
            self.low_delay = bool(extension[2][0] & 0x80)
            width |= (bits >> 7 & 3) << 12
            height |= (bits >> 5 & 3) << 12
        if width and height:
            self.size = width, height

    def read(self, data: bytes) -> Picture | None:
        """The packet's first picture, with its place in display order from its temporal reference."""
        header = _PICTURE.search(data)
        end = header.start() if header else len(data)
        self._read_sequence(data, end)
        flags, is_splice = 0, False
        if group := _GROUP.search(data, 0, end):
            self._group_start += self._group_length
            self._group_length = 0
            flags = int.from_bytes(group[1], "big")
            self._group_is_closed = bool(flags & _CLOSED_GROUP)
            is_splice = self._links_were_whole and bool(flags & _BROKEN_LINK)  # Some encoders flag every group.
            self._links_were_whole = not flags & _BROKEN_LINK
            if len(self._first_groups) < _KEPT_GROUPS:
                self._first_groups.append(_Group.from_bits(self._group_start, flags))
        if header is None:
            return None
        bits = int.from_bytes(header[1], "big")
        temporal_reference, kind = bits >> 6, "?IPBD???"[bits >> 3 & 7]
        reference = _unwrapped(temporal_reference, near=self._group_length)
        if reference <= self._group_length + _MAX_MISSING_IN_GROUP:
            self._group_length = max(self._group_length, reference + 1)
        extension = _PICTURE_EXTENSION.search(data, header.end(), header.end() + 32)
        fields = self._fields(extension[1][0]) if extension else 2
        spoilt = 0 if flags & _CLOSED_GROUP else min(temporal_reference, _MAX_MISSING_IN_GROUP)
        splice = 1 + spoilt if is_splice and kind == "I" else 0
        self._is_at_entry_point |= kind == "I" or bool(group or _SEQUENCE.search(data, 0, end))
        if self._is_at_entry_point:
            self._anchors += {"I": 1, "P": 2}.get(kind, 0)  # Grey stands in before a first P picture.
        leans_on_unseen = kind == "B" and self._anchors < 2 and not self._group_is_closed
        return Picture(kind, self._group_start + reference, fields, splice, leans_on_unseen)

    def timecode(self, place: int, rate: Fraction) -> str | None:
        """Of an early picture, if its group has a time code."""
        group = next((group for group in reversed(self._first_groups) if group.start <= place), None)
        if group is None or group.timecode is None:
            return None
        counter = Counter.at(rate, drop_frame=group.timecode.drop_frame)
        frames = counter.frames_to(group.timecode)
        return counter.label(frames + place - group.start) if frames > 0 else None

    def _fields(self, flags: int) -> int:
        if not flags & _REPEAT_FIRST_FIELD:
            return 2
        if not self._progressive:
            return 3
        return 6 if flags & _TOP_FIELD_FIRST else 4
