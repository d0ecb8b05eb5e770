"""Tells the kind of a container by a file's first bytes."""

from mpegdc import _core

SELF_CONTAINED = "self-contained"
QUICKTIME_BOXES = (b"ftyp", b"moov", b"mdat", b"wide", b"free")
BYTES_TO_TELL_A_KIND = 4096
# Matroska, MXF, ASF, FLV.
_OTHER_SELF_CONTAINED = (b"\x1a\x45\xdf\xa3", b"\x06\x0e\x2b\x34", b"\x30\x26\xb2\x75", b"FLV\x01")
# Fewer sync bytes in a row may be chance.
_LEAST_TRANSPORT_PACKETS = 4


def kind_of_container(head: bytes) -> str | None:
    """Returns a rough kind, or None if these bytes do not tell, as in a part that starts in mid-stream."""
    if head[4:8] in QUICKTIME_BOXES or head[8:12] == b"AVI " or head.startswith(_OTHER_SELF_CONTAINED):
        return SELF_CONTAINED
    if head.startswith(b"\0\0\1\xba"):
        return "program"
    if head.startswith(b"\0\0\1\xb3"):
        return "elementary"
    head = head[:BYTES_TO_TELL_A_KIND]
    survey = _core.TransportSurvey(head)
    has_packets = 0 < _LEAST_TRANSPORT_PACKETS * survey.packet_size <= len(head) - survey.first_packet
    return "transport" if has_packets else None
