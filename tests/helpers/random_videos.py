"""Tiny numbered videos whose codec, container, timing, trim and damage are drawn from a seed."""

import random
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache
from itertools import accumulate

import av
import numpy as np
from numbered_video import HEIGHT, WIDTH, picture

CONTAINERS = {
    "mpeg1video": ["mpeg", "mpeg1video", "matroska"],
    "mpeg2video": ["vob", "mpegts", "mpeg2video", "matroska", "mov", "mp4"],
    "mpeg4": ["mp4", "matroska", "avi"],
    "libx264": ["mp4", "mov", "matroska", "mpegts", "h264", "flv"],
    "libx265": ["mp4", "matroska", "mpegts"],
    "libvpx-vp9": ["webm", "mp4"],
    "mjpeg": ["avi", "mov"],
}
ELEMENTARY = ("mpeg1video", "mpeg2video", "h264")
PACKETISED = ("mpeg", "vob", "mpegts")
WITH_FREE_TIMES = ("mp4", "mov", "matroska", "webm")
WITH_EDIT_LISTS = ("mp4", "mov")
WITH_ANY_START = ("mpeg", "vob", "mpegts", "matroska", "mpeg1video", "mpeg2video")
SOUND_CODECS = {"mpeg": "mp2", "vob": "mp2", "mpegts": "mp2", "matroska": "mp2", "mp4": "aac", "mov": "aac"}
RATES = [Fraction(25), Fraction(24), Fraction(30), Fraction(50)]
RATES += [Fraction(24000, 1001), Fraction(30000, 1001), Fraction(60000, 1001)]
SAMPLE_RATE = 48000
TRANSPORT_PACKET = 188


@dataclass(frozen=True)
class Draw:
    """How to make one video. Times count in frames of `rate`.

    Attributes:
        durations: One for each frame.
        start: The time of the file's start.
        sound_lead: How long the sound runs before the video; None if there is no sound.
        trim: "edit list" hides the first `trimmed` frames, and "mid-group" leaves out as many packets.
        damage: "truncated", "hole" or "bad packet", at the share `damage_at` of the video.
    """

    codec: str
    container: str
    rate: Fraction
    group: int
    b_frames: int
    durations: tuple[int, ...] = field(repr=False)
    start: int
    sound_lead: int | None
    trim: str | None
    trimmed: int
    damage: str | None
    damage_at: float

    def time(self, number):
        """Seconds from the first coded frame to this one."""
        return sum(self.durations[:number]) / self.rate


def draw(seed):
    chance = random.Random(seed)
    codec = chance.choice([*CONTAINERS, "mpeg2video", "mpeg2video", "libx264"])
    container = chance.choice(CONTAINERS[codec])
    # An elementary stream has no clock by which to tell how much a hole took.
    damages = ["truncated"] if container in ELEMENTARY else ["truncated", "hole", "bad packet"]
    damage = chance.choice(damages) if chance.random() < 0.3 else None

    durations = [1] * chance.randint(40, 60)
    if container in WITH_FREE_TIMES and not damage:
        pace = chance.choice(["steady", "steady", "variable", "pause"])
        if pace == "variable":
            durations = [chance.choice([1, 1, 2, 3]) for _ in durations]
        elif pace == "pause":
            durations[chance.randrange(20, 35)] = chance.randint(20, 600)

    trims = [None, None]
    if container in WITH_EDIT_LISTS:
        trims.append("edit list")
    if container in WITH_ANY_START and codec != "mpeg4":
        trims.append("mid-group")
    trim = chance.choice(trims)
    has_clock = container not in (*ELEMENTARY, "avi") and trim != "edit list"
    return Draw(
        codec=codec,
        container=container,
        rate=chance.choice(RATES),
        group=chance.choice([6, 9, 12]),
        b_frames=chance.choice([0, 2]),
        durations=tuple(durations),
        start=chance.choice([0, chance.randint(1, 50), chance.randint(1000, 90000)]) if has_clock else 0,
        sound_lead=chance.choice([None, 0, chance.randint(1, 30)]) if has_clock and container in SOUND_CODECS else None,
        trim=trim,
        trimmed=chance.randint(1, 11) if trim else 0,
        damage=damage,
        damage_at=chance.uniform(0.55, 0.7),
    )


def write_drawn(path, drawn):
    # With its index in front, what is left of a truncated file still opens.
    index_first = drawn.container in WITH_EDIT_LISTS and drawn.damage == "truncated"
    options = {"movflags": "faststart"} if index_first else {}
    with av.open(str(path), "w", format=drawn.container, container_options=options) as output:
        video = _add_video(output, drawn)
        sound = [] if drawn.sound_lead is None else _sound_packets(output, drawn)
        packets = _video_packets(video, drawn)
        output.mux(sorted(packets + sound, key=lambda packet: packet.dts * packet.time_base))
    if drawn.damage == "bad packet":
        _overwrite_packet(path, drawn)
    elif drawn.damage:
        _damage_file(path, drawn)
    return path


def _add_video(output, drawn):
    group, b_frames = drawn.group, drawn.b_frames
    x265 = f"keyint={group}:bframes={b_frames}:scenecut=0:repeat-headers=1:pools=none:frame-threads=1:log-level=none"
    options = {
        "libx264": {"preset": "superfast", "x264-params": f"keyint={group}:bframes={b_frames}:scenecut=0:b-adapt=0"},
        "libx265": {"preset": "ultrafast", "x265-params": x265},
        "libvpx-vp9": {"deadline": "realtime", "cpu-used": "8", "g": str(group)},
        "mjpeg": {"qmax": "4"},
    }.get(drawn.codec, {"g": str(group), "bf": str(b_frames), "sc_threshold": "1000000000", "qmax": "4"})
    stream = output.add_stream(drawn.codec, rate=drawn.rate, options=options)
    encoder = stream.codec_context
    encoder.width, encoder.height, encoder.bit_rate, encoder.thread_count = WIDTH, HEIGHT, 1_000_000, 1
    encoder.pix_fmt = "yuvj420p" if drawn.codec == "mjpeg" else "yuv420p"
    return stream


@cache
def _planes(number, pixel_format):
    return av.VideoFrame.from_ndarray(picture(number), "gray").reformat(format=pixel_format).to_ndarray()


def _video_packets(stream, drawn):
    pixel_format = stream.codec_context.pix_fmt
    stamps = [0, *accumulate(drawn.durations)]
    packets = []
    for number in range(len(drawn.durations)):
        frame = av.VideoFrame.from_ndarray(_planes(number, pixel_format), pixel_format)
        frame.pts, frame.time_base = stamps[number], 1 / drawn.rate
        packets += stream.encode(frame)
    packets += stream.encode(None)

    # A muxer hides what comes before time 0 by an edit list.
    shift = -stamps[drawn.trimmed] if drawn.trim == "edit list" else drawn.start + (drawn.sound_lead or 0)
    for packet in packets:
        packet.duration = drawn.durations[stamps.index(packet.pts)]
        packet.pts, packet.dts = packet.pts + shift, packet.dts + shift
    if drawn.damage == "bad packet" and drawn.container in PACKETISED:
        spoilt = packets[int(drawn.damage_at * len(packets))]
        spoilt.update(b"\xff" * spoilt.size)
    return packets[drawn.trimmed :] if drawn.trim == "mid-group" else packets


def _sound_packets(output, drawn):
    stream = output.add_stream(SOUND_CODECS[drawn.container], rate=SAMPLE_RATE, layout="mono")
    seconds = min((drawn.sound_lead + len(drawn.durations)) / drawn.rate, 2)
    silence = av.AudioFrame.from_ndarray(np.zeros((1, int(seconds * SAMPLE_RATE)), np.int16), "s16", "mono")
    silence.sample_rate, silence.time_base = SAMPLE_RATE, Fraction(1, SAMPLE_RATE)
    silence.pts = round(drawn.start / drawn.rate * SAMPLE_RATE)
    return stream.encode(silence) + stream.encode(None)


def _overwrite_packet(path, drawn):
    """In the file, since a muxer would leave out a packet of H.264 or HEVC that it cannot parse."""
    if drawn.container in PACKETISED:
        return
    with av.open(str(path)) as container:
        packets = [(packet.pos, bytes(packet)) for packet in container.demux(video=0) if packet.size]
    position, spoilt = packets[int(drawn.damage_at * len(packets))]
    data = path.read_bytes()
    first = data.index(spoilt, position)
    path.write_bytes(data[:first] + b"\xff" * len(spoilt) + data[first + len(spoilt) :])


def _damage_file(path, drawn):
    """Ends the file among its pictures, or loses a twentieth there: a broadcast drops packets, and a disk zeroes."""
    data = bytearray(path.read_bytes())
    with av.open(str(path)) as container:
        places = [packet.pos for packet in container.demux(video=0) if packet.size and (packet.pos or -1) >= 0]
    first = int(places[0] + drawn.damage_at * (places[-1] - places[0]))
    length = (places[-1] - places[0]) // 20
    if drawn.damage == "truncated":
        del data[first:]
    elif drawn.container == "mpegts":
        first -= first % TRANSPORT_PACKET
        del data[first : first + length - length % TRANSPORT_PACKET]
    else:
        data[first : first + length] = bytes(length)
    path.write_bytes(data)
