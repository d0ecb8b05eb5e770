"""What the first bytes of a file tell and PyAV does not: above all, why it cannot be read."""

import re
from fractions import Fraction

from mpegdc.readers.sources.kinds import QUICKTIME_BOXES, SELF_CONTAINED, kind_of_container

_VIDEO_PES = re.compile(rb"\x00\x00\x01[\xe0-\xef]..([\x80-\xbf])", re.DOTALL)
_PLAYLIST_MARKS = (b"#EXTM3U", b"ffconcat version", b"<MPD", b"[playlist]", b"<CompositionPlaylist", b"v=0")
# A run of transport packets; a pack header with a packet after it; a sequence header with what may follow one.
_STREAM_STARTS = (
    rb"\x47(?:.{187}\x47){9}",
    rb"\x00\x00\x01\xba.{8,17}\x00\x00\x01[\xbb-\xef]",
    rb"\x00\x00\x01\xb3.{8}(?:.{64}){0,2}\x00{2,}\x01[\xb2\xb5\xb8]",
)

SCRAMBLED = "the video is scrambled (encrypted); it must be descrambled first"
UNKNOWN_FORMAT = "is not a video in any known format, or its header is damaged"


def program_stream_is_scrambled(head: bytes) -> bool:
    """A DVD leaves many of its sectors clear, but one marked packet alone may be damage."""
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
    if head[4:8] in QUICKTIME_BOXES and _index_comes_last(head):
        if is_pipe:
            return "an MP4 or MOV with its index at the end cannot be read from a pipe: give the file's name"
        if otherwise == UNKNOWN_FORMAT:
            return "is an MP4 or MOV without its index: it is cut short, or its header is damaged"
    if kind_of_container(head) == SELF_CONTAINED:
        return otherwise
    if program_stream_is_scrambled(head):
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


def no_such_stream(label: str, wanted: int | None, count: int) -> str:
    return f"{label}: has no video stream {wanted}; the last is {count - 1}"
