"""Tiny videos of three plain shots, and the edits and accidents that files go through."""

import io
import re
from fractions import Fraction
from functools import cache

import av
import numpy as np

import mpegdc

FRAMES, CUTS = 72, [24, 48]
WIDTH, HEIGHT = 128, 96
PICTURE = re.compile(rb"\x00\x00\x01\x00")
_OPTIONS = {
    "libx264": {"preset": "superfast", "x264-params": "keyint=12:bframes=2:scenecut=0:b-adapt=0"},
    "libx265": {"preset": "ultrafast", "x265-params": "keyint=12:scenecut=0:pools=none:log-level=none"},
    "libvpx-vp9": {"deadline": "realtime", "cpu-used": "8", "g": "12"},
    "mjpeg": {"qmax": "4"},
}
_MPEG = {"g": "12", "bf": "2", "sc_threshold": "1000000000", "qmax": "4"}


@cache
def picture(shot, step):
    """Coloured patches that drift to the right, in another arrangement and brightness for each shot."""
    patches = np.random.default_rng(shot).integers(0, 130, (6, 8, 3)) + 60 * (shot % 3)
    return np.roll(np.kron(patches, np.ones((16, 16, 1), int)), step // 4, axis=1).astype(np.uint8)


def video(
    container,
    codec="mpeg2video",
    *,
    stamps=range(FRAMES),
    cuts=CUTS,
    rate=25,
    first=0,
    muxer=None,
    tags=None,
    file=None,
    **options,
):
    """The bytes of a file. `stamps` count in frames, and `first` is the number of the first picture."""
    file = file or io.BytesIO()
    with av.open(file, "w", format=container, container_options=muxer or {}) as output:
        output.metadata.update(tags or {})
        stream = output.add_stream(codec, rate=rate, options=_OPTIONS.get(codec, _MPEG) | options)
        encoder = stream.codec_context
        encoder.width, encoder.height, encoder.thread_count = WIDTH, HEIGHT, 1
        encoder.pix_fmt = "yuvj420p" if codec == "mjpeg" else "yuv420p"
        packets = []
        for number, stamp in enumerate(stamps, first):
            frame = av.VideoFrame.from_ndarray(picture(sum(cut <= number for cut in cuts), number), "rgb24")
            frame.pts, frame.time_base = stamp - stamps[0], 1 / Fraction(rate)
            packets += stream.encode(frame)
        for packet in packets + stream.encode(None):
            packet.pts, packet.dts = packet.pts + stamps[0], packet.dts + stamps[0]
            output.mux(packet)
    return file.getvalue()


def remuxed(data, container, *, change=lambda packet: packet):
    file = io.BytesIO()
    with av.open(io.BytesIO(data)) as source, av.open(file, "w", format=container) as output:
        stream = output.add_stream_from_template(source.streams.video[0])
        for packet in source.demux(video=0):
            if packet.size:
                packet = change(packet)
                packet.stream = stream
                output.mux(packet)
    return file.getvalue()


def packet_places(data):
    """Where each video packet starts, in the order of the file."""
    with av.open(io.BytesIO(data)) as container:
        return [packet.pos for packet in container.demux(video=0) if packet.size]


def overwritten(data, first, end, byte=b"\0"):
    return data[:first] + byte * (end - first) + data[end:]


class Pipe(io.RawIOBase):
    def __init__(self, data):
        self.read = io.BytesIO(data).read


def detect(data, **options):
    return mpegdc.detect(io.BytesIO(data) if isinstance(data, bytes) else data, **options)


def cuts_of(analysis):
    assert {transition.kind for transition in analysis.transitions} <= {"cut"}
    return [transition.post for transition in analysis.transitions]


def times_of(analysis):
    """Of each frame, on the player's clock."""
    return [analysis.info.start_offset + analysis.timeline.time(frame) for frame in range(analysis.end)]
