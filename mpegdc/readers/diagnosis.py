"""What the first bytes of a file tell and PyAV does not: above all, why it cannot be read."""

import re
from fractions import Fraction
from typing import NamedTuple

_VIDEO_PES = re.compile(rb"\x00\x00\x01[\xe0-\xef]..([\x80-\xbf])", re.DOTALL)
_PLAYLIST_MARKS = (b"#EXTM3U", b"ffconcat version", b"<MPD", b"[playlist]", b"<CompositionPlaylist", b"v=0")
_TRANSPORT_PACKET_SIZES = (188, 192, 204)
_QUICKTIME_BOXES = (b"ftyp", b"moov", b"mdat", b"wide", b"free")
# Matroska, MXF, ASF, FLV.
_OTHER_SELF_CONTAINED = (b"\x1a\x45\xdf\xa3", b"\x06\x0e\x2b\x34", b"\x30\x26\xb2\x75", b"FLV\x01")
_SYNC_RUN = b"\x47" * 5
# A run of transport packets; a pack header with a packet after it; a sequence header with what may follow one.
_STREAM_STARTS = (
    rb"\x47(?:.{187}\x47){9}",
    rb"\x00\x00\x01\xba.{8,17}\x00\x00\x01[\xbb-\xef]",
    rb"\x00\x00\x01\xb3.{8}(?:.{64}){0,2}\x00{2,}\x01[\xb2\xb5\xb8]",
)

SCRAMBLED = "the video is scrambled (encrypted); it must be descrambled first"
UNKNOWN_FORMAT = "is not a video in any known format, or its header is damaged"
NOT_JOINABLE = "cannot be joined: only program, transport and elementary streams can"
SELF_CONTAINED = "self-contained"


class _Payload(NamedTuple):
    pid: int
    starts_unit: bool
    scrambled: bool
    data: bytes


def _transport_payloads(head: bytes) -> list[_Payload]:
    """Nothing unless `head` is a transport stream."""
    starts = (
        range(first, len(head) - 187, size)
        for size in _TRANSPORT_PACKET_SIZES
        for first in range(size)
        if _SYNC_RUN in head[first : 64 * size : size]
    )
    packets = (head[at : at + 188] for at in next(starts, ()))
    return [
        _Payload(
            pid=(packet[1] & 0x1F) << 8 | packet[2],
            starts_unit=bool(packet[1] & 0x40),
            scrambled=packet[3] >= 0x80,
            data=packet[5 + packet[4] :] if packet[3] & 0x20 else packet[4:],
        )
        for packet in packets
        if packet[0] == 0x47 and packet[3] & 0x10
    ]


def kind_of_container(head: bytes) -> str | None:
    """Roughly, by a file's first bytes. None if they do not tell, as in a part that starts in mid-stream."""
    if head[4:8] in _QUICKTIME_BOXES or head[8:12] == b"AVI " or head.startswith(_OTHER_SELF_CONTAINED):
        return SELF_CONTAINED
    if head.startswith(b"\0\0\1\xba"):
        return "program"
    if head.startswith(b"\0\0\1\xb3"):
        return "elementary"
    return "transport" if _transport_payloads(head[:4096]) else None


def has_several_programs(head: bytes) -> bool:
    """By the first program association table of a transport stream."""
    for payload in _transport_payloads(head):
        if payload.pid == 0 and payload.starts_unit and payload.data:
            section = payload.data[1 + payload.data[0] :]
            entries = section[8 : (int.from_bytes(section[1:3], "big") & 0xFFF) - 1]
            return sum(entries[at : at + 2] != b"\0\0" for at in range(0, len(entries), 4)) > 1
    return False


def is_scrambled(head: bytes, pid: int | None = None) -> bool:
    """Whether the packets of a transport stream (those of `pid`, if given) or of a program stream are marked so."""
    if payloads := _transport_payloads(head):
        chosen = [payload for payload in payloads if pid in (None, payload.pid)]
        if sum(payload.scrambled for payload in chosen) > max(len(chosen) / 2, 1):
            return True
        # Some muxers mark clear PES packets; a start code at the front of the content gives them away.
        units = [payload.data for payload in chosen if payload.starts_unit and _VIDEO_PES.match(payload.data)]
        marks = [bool(unit[6] & 0x30) and b"\0\0\1" not in unit[9:] for unit in units]
        return sum(marks) > max(len(marks) / 2, 1)
    # A DVD leaves many of its sectors clear; one marked packet alone may be damage.
    marks = [bool(flags[0] & 0x30) for flags in _VIDEO_PES.findall(head)]
    return sum(marks) > max(len(marks) / 8, 1)


def _index_comes_last(head: bytes) -> bool:
    """Whether an MP4 or QuickTime file has its pictures before its index."""
    at = 0
    while head[at + 4 : at + 8] not in (b"moov", b"mdat", b""):
        at += max(int.from_bytes(head[at : at + 4], "big"), 8)
    return head[at + 4 : at + 8] == b"mdat"


def why_unreadable(head: bytes, otherwise: str, *, is_pipe: bool) -> str:
    """The cause to report for a file that gave no picture."""
    if head[4:8] in _QUICKTIME_BOXES and _index_comes_last(head):
        if is_pipe:
            return "an MP4 or MOV with its index at the end cannot be read from a pipe: give the file's name"
        if otherwise == UNKNOWN_FORMAT:
            return "is an MP4 or MOV without its index: it is cut short, or its header is damaged"
    if kind_of_container(head) == SELF_CONTAINED:
        return otherwise
    if is_scrambled(head):
        return SCRAMBLED
    if re.search(rb"[\x00-\x08\x0e-\x1a]", head[:4096]) or head.startswith(b"YUV4MPEG"):
        return otherwise
    if any(mark in head[:512] for mark in _PLAYLIST_MARKS):
        return "is a playlist, not a video; the files that it names are never opened"
    return "is text, not a video"


def junk_in_front(head: bytes) -> int:
    """The bytes before an MPEG stream that the demuxers did not notice; 0 if there is none."""
    return min((match.start() for start in _STREAM_STARTS if (match := re.search(start, head, re.DOTALL))), default=0)


def several_streams(count: int, chosen: int) -> str:
    return f"there are {count} video streams; reading the main one, number {chosen} (--stream chooses another)"


def long_hole(start: Fraction, end: Fraction) -> str:
    """Takes seconds on the player's clock."""
    return f"nothing can be read from {float(start):.3f} s to {float(end):.3f} s; the frames there are not counted"


def another_codec(pid: int, codec: str) -> str:
    return f"the video goes on under PID {pid}, where it is not {codec}, and that part is not read"
