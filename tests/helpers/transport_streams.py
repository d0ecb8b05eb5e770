"""Transport streams written packet by packet, as lists that a test can damage or join."""

import re
import struct
import sys
from collections import Counter
from itertools import chain, zip_longest
from pathlib import Path

from random_streams import random_stream

MPEG2, H264, FRAME_TIME = 0x02, 0x1B, 3600


def pid_of(packet):
    return int.from_bytes(packet[1:3], "big") & 0x1FFF


def changed(packet, at, bits):
    return packet[:at] + bytes([packet[at] ^ bits]) + packet[at + 1 :]


def pictures_of(stream):
    """An elementary stream in pieces of one picture, the first with the headers before it."""
    starts = [match.start() for match in re.finditer(b"\0\0\1\0", stream)][1:]
    return [stream[start:end] for start, end in zip([0, *starts], [*starts, None], strict=True)]


def pes(content, time, *, stream_id=0xE0, states_length=False, stuffing=0, flags=0x80):
    stamp = struct.pack(">BHH", 0x21 | time >> 29 & 14, time >> 14 & 0xFFFF | 1, time << 1 & 0xFFFF | 1)
    rest = bytes([flags, 0x80, 5 + stuffing]) + stamp + b"\xff" * stuffing + content
    return struct.pack(">3sBH", b"\0\0\1", stream_id, len(rest) * states_length) + rest


def section(table, number, body, *, part=(0, 0), is_current=True):
    data = struct.pack(">BHHBBB", table, 0xB000 | len(body) + 9, number, 0xC0 | is_current, *part) + body
    remainder = 0xFFFFFFFF
    for byte in data:
        remainder ^= byte << 24
        for _ in range(8):
            remainder = remainder << 1 ^ 0x104C11DB7 * (remainder >> 31)
    return data + remainder.to_bytes(4, "big")


def map_section(number, streams, *, descriptors=0, **options):
    """`streams` maps PIDs to stream types."""
    described = struct.pack(">H", 0xF000 | 4 * descriptors) + b"\xfe\2ab" * descriptors
    entries = (struct.pack(">BH", kind, 0xE000 | pid) + described for pid, kind in streams.items())
    return section(2, number, b"\xff\xff" + described + b"".join(entries), **options)


def interleaved(*lists):
    return [packet for packet in chain(*zip_longest(*lists)) if packet]


class Muxer:
    def __init__(self):
        self._counters = Counter()

    def packets(self, pid, unit, *, first_size=184):
        packets, at = [], 0
        while at < len(unit):
            payload = unit[at : at + (184 if at else first_size)]
            spare = 184 - len(payload)
            adaptation = (bytes([spare - 1, 0]) + b"\xff" * spare)[:spare] if spare else b""
            flags = 0x10 | 0x20 * bool(spare) | self._counters[pid] % 16
            packets.append(struct.pack(">BHB", 0x47, 0x4000 * (not at) | pid, flags) + adaptation + payload)
            self._counters[pid] += 1
            at += len(payload)
        return packets

    def association(self, numbers, **options):
        entries = b"".join(struct.pack(">HH", number, 0xF000 + number) for number in numbers)
        return self.packets(0, b"\0" + section(0, 1, entries, **options))

    def map(self, number, streams, **options):
        return self.packets(0x1000 + number, b"\0" + map_section(number, streams, **options))

    def tables(self, programs):
        """`programs` maps their numbers to their streams."""
        return [*self.association(programs), *chain(*(self.map(*program) for program in programs.items()))]

    def video(self, pid, pictures, *, start=90000, first_size=184, **options):
        units = (pes(picture, (start + FRAME_TIME * i) % 2**33, **options) for i, picture in enumerate(pictures))
        return [packet for unit in units for packet in self.packets(pid, unit, first_size=first_size)]


def multiplexed(programmes):
    """Interleaves streams of one programme each, given with their numbers and the PIDs of their maps."""
    entries = b"".join(struct.pack(">HH", number, 0xE000 | pid) for number, pid, _ in programmes)
    tables = Muxer().packets(0, b"\0" + section(0, 1, entries))
    packets = []
    for _, map_pid, data in programmes:
        own = [data[at : at + 188] for at in range(0, len(data) - 187, 188)]
        tables.append(next(packet for packet in own if pid_of(packet) == map_pid))
        packets += [(index / len(own), packet) for index, packet in enumerate(own) if pid_of(packet) >= 0x20]
    return b"".join(tables + [packet for _, packet in sorted(packets, key=lambda placed: placed[0])])


def spaced(packets, size):
    return b"".join(bytes(4 * (size == 192)) + packet + bytes(16 * (size == 204)) for packet in packets)


if __name__ == "__main__":  # Writes seeds for the fuzzer to a folder.
    for seed, size in enumerate([188, 192, 204, 188]):
        muxer, pictures = Muxer(), pictures_of(random_stream(seed, mpeg2=True, groups=1, columns=1))
        first = muxer.tables({1: {0x100: MPEG2}, 2: {0x200: H264}}) * (seed < 3)
        first += interleaved(muxer.video(0x100, pictures, states_length=seed == 1), muxer.video(0x200, [b"x"] * 3))
        second = muxer.tables({1 + 2 * (seed % 2): {0x101: MPEG2}}) * (seed < 3) + muxer.video(0x101, pictures)
        Path(sys.argv[1], f"moving_{seed}.ts").write_bytes(spaced(first + second, size))
