"""Tiny numbered videos whose codec, container, timing, trim, damage, sound and look are drawn from a seed."""

import random
import struct
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache
from itertools import accumulate

import av
from numbered_video import HEIGHT, WIDTH, picture
from tones import add_tones
from transport_streams import multiplexed

from mpegdc.readers.side_data import filtered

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
# Further sound that each container takes, as a codec and a layout.
_BROADCAST_SOUND = [("mp2", "stereo"), ("ac3", "stereo"), ("ac3", "5.1(side)")]
_AAC_SOUND = [("aac", "stereo"), ("aac", "4.0"), ("aac", "5.1")]
_STUDIO_SOUND = [("pcm_s16le", "stereo"), ("pcm_s24le", "quad"), ("pcm_s16le", "7.1")]
SOUNDS = {"mpeg": _BROADCAST_SOUND[:1], "vob": _BROADCAST_SOUND, "mpegts": _BROADCAST_SOUND + _AAC_SOUND}
SOUNDS |= {"mp4": _AAC_SOUND, "mov": _AAC_SOUND + _STUDIO_SOUND}
SOUNDS["matroska"] = [*_BROADCAST_SOUND, *_AAC_SOUND, *_STUDIO_SOUND, ("libopus", "stereo"), ("flac", "5.1(side)")]
# Primaries, transfer and matrix, as ITU-T H.273 numbers them: BT.709, BT.601, and BT.2020 with PQ and with HLG.
COLOURS = [(1, 1, 1), (5, 6, 5), (9, 16, 9), (9, 18, 9)]
TITLE, DATE = "A night's <work>", "2020-05-06T07:08:09.000000Z"
RATES = [Fraction(25), Fraction(24), Fraction(30), Fraction(50)]
RATES += [Fraction(24000, 1001), Fraction(30000, 1001), Fraction(60000, 1001)]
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
        sounds: The codec and layout of each audio track. The last is the default one.
        turns: How many quarter turns anticlockwise a player gives the picture.
        channel: Its place in a multiplex of two programmes, if it is in one.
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
    sounds: tuple[tuple[str, str], ...] = ()
    turns: int = 0
    field_order: str | None = None
    colours: tuple[int, int, int] | None = None
    channel: int | None = None

    def time(self, number):
        """Seconds from the first coded frame to this one."""
        return sum(self.durations[:number]) / self.rate


def draw(seed):
    drawn, chance = _draw_video(seed), random.Random(f"look {seed}")
    container, is_tagged = drawn.container, drawn.codec in ("mpeg2video", "libx264", "libx265")
    sounds = []
    if drawn.sound_lead is not None:
        sounds = chance.choices([(SOUND_CODECS[container], "mono"), *SOUNDS[container]], k=chance.choice([1, 1, 2]))
    turns = chance.choice([0, 0, 1, 2, 3]) if container in WITH_EDIT_LISTS else 0
    may_interlace = drawn.codec in ("mpeg2video", "libx264") and not turns
    return replace(
        drawn,
        sounds=tuple(sounds),
        turns=turns,
        field_order=chance.choice([None, None, "tff", "bff"]) if may_interlace else None,
        colours=chance.choice([None, *COLOURS]) if is_tagged else None,
        channel=chance.choice([None, 0, 1]) if container == "mpegts" else None,
    )


def _draw_video(seed):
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
        output.metadata.update(title=TITLE, creation_time=DATE)
        video = _add_video(output, drawn)
        seconds = min(((drawn.sound_lead or 0) + len(drawn.durations)) / drawn.rate, 2)
        sound = add_tones(output, drawn.sounds, seconds, start=drawn.start / drawn.rate)
        packets = _video_packets(video, drawn)
        output.mux(sorted(packets + sound, key=lambda packet: packet.dts * packet.time_base))
    if drawn.turns:
        turn(path, drawn.turns)
    if drawn.damage == "bad packet":
        _overwrite_packet(path, drawn)
    elif drawn.damage:
        _damage_file(path, drawn)
    return path


def turn(path, turns):
    """Writes a display matrix into the first track header of an MP4."""
    cosine, sine = [(1, 0), (0, 1), (-1, 0), (0, -1)][turns]
    data = bytearray(path.read_bytes())
    at = data.index(b"tkhd", data.index(b"mvhd"))
    at += 56 if data[at + 4] else 44
    struct.pack_into(">5i", data, at, cosine << 16, -sine << 16, 0, sine << 16, cosine << 16)
    path.write_bytes(data)


def in_multiplex(path, drawn):
    """Returns a file in which the video runs beside another programme, whose clock, picture and sound differ."""
    other = replace(drawn, start=drawn.start + 50000, sound_lead=0, damage=None, trim=None)
    options = {"mpegts_start_pid": "512", "mpegts_service_id": "2", "mpegts_pmt_start_pid": "4098"}
    with av.open(str(other_path := path.with_name("other")), "w", format="mpegts", container_options=options) as output:
        sound = []
        if other.sounds:  # Listed before its video.
            sound = add_tones(output, [("mp2", "mono")], 2, start=other.start / other.rate, lowest=3000)
        packets = _video_packets(_add_video(output, other), other, first=128)
        output.mux(sorted(packets + sound, key=lambda packet: packet.dts * packet.time_base))
    programmes = [(1, 0x1000, path.read_bytes()), (2, 0x1002, other_path.read_bytes())]
    (multiplex := path.with_name("multiplex")).write_bytes(multiplexed(programmes[:: -1 if drawn.channel else 1]))
    return multiplex


def _add_video(output, drawn):
    group, b_frames = drawn.group, drawn.b_frames
    x265 = f"keyint={group}:bframes={b_frames}:scenecut=0:repeat-headers=1:pools=none:frame-threads=1:log-level=none"
    options = {
        "libx264": {"preset": "superfast", "x264-params": f"keyint={group}:bframes={b_frames}:scenecut=0:b-adapt=0"},
        "libx265": {"preset": "ultrafast", "x265-params": x265},
        "libvpx-vp9": {"deadline": "realtime", "cpu-used": "8", "g": str(group)},
        "mjpeg": {"qmax": "4"},
    }.get(drawn.codec, {"g": str(group), "bf": str(b_frames), "sc_threshold": "1000000000", "qmax": "4"})
    options |= {"flags": "+ildct+ilme"} if drawn.field_order else {}
    stream = output.add_stream(drawn.codec, rate=drawn.rate, options=options)
    encoder = stream.codec_context
    if drawn.colours:
        encoder.color_primaries, encoder.color_trc, encoder.colorspace = drawn.colours
    encoder.width, encoder.height, encoder.bit_rate, encoder.thread_count = WIDTH, HEIGHT, 1_000_000, 1
    encoder.pix_fmt = "yuvj420p" if drawn.codec == "mjpeg" else "yuv420p"
    return stream


@cache
def _planes(number, pixel_format):
    return av.VideoFrame.from_ndarray(picture(number), "gray").reformat(format=pixel_format).to_ndarray()


def _video_packets(stream, drawn, first=0):
    pixel_format = stream.codec_context.pix_fmt
    stamps = [0, *accumulate(drawn.durations)]
    packets = []
    for number in range(len(drawn.durations)):
        frame = av.VideoFrame.from_ndarray(_planes(first + number, pixel_format), pixel_format)
        frame = filtered(frame, f"setfield={drawn.field_order}") if drawn.field_order else frame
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
    first = max(first, places[len(places) // 2])  # Sound may take up most of the first part.
    length = (places[-1] - places[0]) // 20
    if drawn.damage == "truncated":
        del data[first:]
    elif drawn.container == "mpegts":
        first -= first % TRANSPORT_PACKET
        del data[first : first + length - length % TRANSPORT_PACKET]
    else:
        data[first : first + length] = bytes(length)
    path.write_bytes(data)
