"""Videos in which each picture shows its own number and the sound tells the time, and analyses made to order."""

from fractions import Fraction
from functools import cache

import av
import numpy as np

from mpegdc.readers import video as reader
from mpegdc.results.analysis import Analysis
from mpegdc.results.timeline import Timeline
from mpegdc.results.transitions import Transition
from mpegdc.results.video_info import VideoInfo

NTSC = Fraction(30000, 1001)
WIDTH, HEIGHT = 128, 96
SAMPLE_RATE = 48000
BITS = 8

HOSTILE_NAMES = [
    "<!--<script><img src=x onerror=alert(1)>&amp;$data.mpg",
    "a\n002  AX V C\r[CHAPTER]\u2028 --> b.mpg",
    "=1+1;#\"'\\%d?.mpg",
    "-caf\udce9 映画.mpg",
]


def made_analysis(frames, transitions, *, rate=Fraction(25), source="film.mpg", timeline=None, **fields):
    return Analysis(
        source=str(source),
        info=VideoInfo("mpeg2video", "mpeg", WIDTH, HEIGHT, rate),
        engine="pyav",
        method="auto",
        timeline=timeline or Timeline(1 / rate, [(frames, 1)]),
        transitions=list(transitions),
        **fields,
    )


def analysis_with(path, transitions=(), *, engine="auto", start=0, end=None):
    """The video's frames and times, with these transitions; a number stands for a cut to that frame."""
    with reader.open(path, engine=engine) as video:
        timeline = Timeline(video.time_base)
        timeline.extend([duration for batch in video for duration in batch.durations.tolist()][:end])
    return Analysis(
        source=str(path),
        info=video.info,
        engine=video.engine,
        method="auto",
        timeline=timeline,
        start=start,
        transitions=[Transition("cut", each - 1, each) if isinstance(each, int) else each for each in transitions],
        warnings=video.warnings,
    )


@cache
def picture(number):
    """Stripes that spell the number in binary, over a texture that slides right, which only true references restore."""
    stripes = np.repeat((number >> np.arange(BITS)) & 1, WIDTH // BITS) * 160 + 40
    texture = np.kron(np.random.default_rng(0).integers(40, 200, (HEIGHT // 4, WIDTH // 4)), np.ones((4, 4), int))
    grey = np.roll(texture, 2 * number, axis=1)
    grey[: HEIGHT // 3] = stripes
    grey = grey.astype(np.uint8)
    grey.flags.writeable = False
    return grey


def number_of(frame):
    """The number that a decoded frame shows, after checking that all of it is that picture."""
    grey = frame.reformat(WIDTH, HEIGHT, "gray").to_ndarray()
    stripes = grey[: HEIGHT // 4].reshape(-1, BITS, WIDTH // BITS).mean(axis=(0, 2))
    number = int((stripes > 120) @ (1 << np.arange(BITS)))
    assert np.abs(grey.astype(int) - picture(number)).mean() < 12
    return number


def write_video(
    path, frames, *, codec="mpeg2video", rate=Fraction(25), first=0, delay=0, beeps=None, sound="mp2", **options
):
    """Frames `first` onwards, in open GOPs with B frames, from `delay` seconds on. `beeps` are times of sound."""
    with av.open(str(path), "w") as container:
        settings = {"g": "12", "bf": "2", "sc_threshold": "0" if codec == "libx264" else "1000000000", **options}
        video = container.add_stream(codec, rate=rate, options=settings)
        encoder = video.codec_context
        encoder.width, encoder.height, encoder.bit_rate, encoder.thread_count = WIDTH, HEIGHT, 600_000, 1
        audio = None if beeps is None else container.add_stream(sound, rate=SAMPLE_RATE, layout="mono")
        for index in range(frames):
            frame = av.VideoFrame.from_ndarray(picture(first + index), "gray").reformat(format="yuv420p")
            frame.pts, frame.time_base = round(delay * rate) + index, 1 / rate
            container.mux(video.encode(frame))
        container.mux(video.encode(None))
        if audio:
            track = av.AudioFrame.from_ndarray(_beeping(frames / rate, beeps), "s16", "mono")
            track.sample_rate, track.time_base = SAMPLE_RATE, Fraction(1, SAMPLE_RATE)
            track.pts = round(delay * SAMPLE_RATE)
            container.mux(audio.encode(track) + audio.encode(None))
    return path


def join(path, *parts):
    """As `cat` does, so that the timestamps jump."""
    path.write_bytes(b"".join(part.read_bytes() for part in parts))
    return path


def _beeping(seconds, beeps):
    time = np.arange(int(seconds * SAMPLE_RATE)) / SAMPLE_RATE
    loud = sum((time >= beep) & (time < beep + 0.05) for beep in beeps)
    return (20000 * loud * np.sin(2 * np.pi * 1000 * time)).astype(np.int16)[None]


def beeps_in(path):
    """When each beep starts, in seconds from the first picture."""
    with av.open(str(path)) as container:
        origin = next(container.decode(video=0)).time
    loud = []
    with av.open(str(path)) as container:
        for frame in container.decode(audio=0):
            samples = frame.to_ndarray()[0]
            level = samples / 32768 if samples.dtype == np.int16 else samples
            loud += list(frame.time - origin + np.flatnonzero(np.abs(level) > 0.3) / frame.sample_rate)
    return [time for before, time in zip([-9, *loud], loud, strict=False) if time - before > 0.1]
