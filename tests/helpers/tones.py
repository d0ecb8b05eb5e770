"""Sound in which each channel has a tone of its own, switched on and off so that its timing shows."""

import json
import subprocess
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

import av
import numpy as np

from mpegdc.footage.audio_forms import safe_frame

LANGUAGES = ("eng", "fra")
_DEFAULT, _COMMENT = 1, 8


def add_tones(output, sounds, seconds, *, start=0, lowest=400, rate=48000):
    """Adds a track for each codec and layout, and returns their packets. All but the last are commentaries."""
    streams = [output.add_stream(codec, rate=rate, layout=layout) for codec, layout in sounds]
    time = np.arange(int(seconds * rate)) / rate
    is_on = np.random.default_rng(0).permutation(np.arange(200) % 2)[(time * 12).astype(int)]
    packets = []
    for number, stream in enumerate(streams):
        stream.metadata.update(language=LANGUAGES[number], title=f"Track {number}")
        stream.disposition = _DEFAULT if stream is streams[-1] else _COMMENT
        layout = stream.codec_context.layout
        if "pcm" not in stream.codec_context.name and "flac" not in stream.codec_context.name:
            stream.codec_context.bit_rate = 64000 * layout.nb_channels
        pitches = [
            90 if each.name == "LFE" else lowest + 100 * number + 200 * at for at, each in enumerate(layout.channels)
        ]
        samples = 12000 * is_on[:, None] * np.sin(2 * np.pi * time[:, None] * pitches)
        for first in range(0, len(samples), rate // 10):
            frame = av.AudioFrame.from_ndarray(
                samples[first : first + rate // 10].astype(np.int16).reshape(1, -1), "s16", layout.name
            )
            frame.sample_rate, frame.time_base, frame.pts = rate, Fraction(1, rate), round(start * rate) + first
            packets += stream.encode(frame)
        packets += stream.encode(None)
    return packets


class Heard(NamedTuple):
    """A track as a plain decode gives it: (samples, channels) from the time `start` on."""

    start: float
    rate: int
    samples: np.ndarray

    @property
    def end(self):
        return self.start + len(self.samples) / self.rate

    def between(self, first, end):
        at = round((first - self.start) * self.rate)
        return self.samples[at : at + int((end - first) * self.rate)]

    def pitches(self):
        """The strongest frequency of each channel, to the nearest 100 Hz."""
        strongest = np.abs(np.fft.rfft(self.samples, axis=0)).argmax(axis=0) * self.rate / len(self.samples)
        return [round(each, -2) for each in strongest.tolist()]


def heard(path):
    """Returns each audio track, or None for one without sound."""
    with av.open(str(path)) as container:
        frames = {stream.index: [] for stream in container.streams.audio}
        for packet in container.demux(*container.streams.audio) if frames else ():
            with suppress(av.FFmpegError):
                frames[packet.stream.index] += map(safe_frame, packet.decode())
    return [_joined(track) if track else None for track in frames.values()]


def _joined(frames):
    form = frames[len(frames) // 2]
    frames = [frame for frame in frames if frame.layout.nb_channels == form.layout.nb_channels]
    resampler = av.AudioResampler("flt", form.layout, form.sample_rate)
    pieces = [each.to_ndarray() for frame in frames for each in resampler.resample(frame)]
    return Heard(frames[0].time, form.sample_rate, np.concatenate(pieces, axis=1).reshape(-1, form.layout.nb_channels))


def probe(path):
    """Returns what ffprobe says of a file's format and streams."""
    words = ["ffprobe", "-v", "fatal", "-of", "json", "-show_format", "-show_streams", path]
    return json.loads(subprocess.run(words, check=True, capture_output=True).stdout)


def tags_of(record):
    return {name.lower(): value for name, value in record.get("tags", {}).items()}
