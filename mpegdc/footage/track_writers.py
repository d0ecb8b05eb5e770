"""Writes a clip's part of each audio and subtitle track, copied or encoded."""

import re
from collections import deque
from contextlib import suppress
from fractions import Fraction
from functools import partial

import av
import numpy as np
from av.container import OutputContainer
from numpy.typing import NDArray

from mpegdc.errors import FormatError
from mpegdc.footage.audio_forms import SELF_DESCRIBING_CODECS, Form, stated_form
from mpegdc.footage.frames import Footage
from mpegdc.footage.muxing import TICK, add_copy, can_hold, copied, describe_as
from mpegdc.footage.tracks import SLACK, WARM_UP, TimedPacket, Track, Tracks
from mpegdc.readers.containers.programme import codec_of

_AAC_BITS_PER_CHANNEL = 96000
_AAC_RATES = (8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000, 88200, 96000)
# AAC's own layouts, for those of a source that have the same channels in the same order.
_AAC_LAYOUTS = {name: name for name in ("mono", "stereo", "3.0", "4.0", "5.0", "5.1", "7.1")}
_AAC_LAYOUTS |= {"5.0(side)": "5.0", "5.1(side)": "5.1", "downmix": "stereo"}
# For channels of no stated place. None is a subwoofer's, of which AAC would keep only the bass.
_AAC_LAYOUTS |= {f"{count} channels": name for count, name in enumerate(("mono", "stereo", "3.0", "4.0", "5.0"), 1)}
_UNCOMPRESSED = "pcm_s24le"
_PLAIN_PCM = re.compile(r"pcm_(?:[suf]([0-9]+)(?:le|be)?|alaw|mulaw)")


def needs_uncompressed_audio(track: Track) -> bool:
    """Returns whether AAC, as every player knows it, has no place for some of a track's channels."""
    return any(form.layout not in _AAC_LAYOUTS for _, form in track.forms)


def can_copy(track: Track, container: str) -> bool:
    """Returns whether a container takes this track as it is."""
    if container == "mp4" and codec_of(track.stream).startswith("pcm_"):
        return False  # Few players know it there, and some layouts are refused only at the file's end.
    if track.stream.type == "attachment":
        return container == "mkv"
    return can_hold(container, partial(_add_copy, track=track, form=track.forms[0][1] if track.forms else None))


def _add_copy(output: OutputContainer, track: Track, form: Form | None) -> av.stream.Stream:
    """The source's stream describes its first packets, and this clip may differ."""
    stream = add_copy(output, track.stream)
    if form and isinstance(stream, av.AudioStream) and form != stated_form(stream):
        stream.codec_context.sample_rate, stream.codec_context.layout = form.rate, av.AudioLayout(form.layout)
        stream.codec_context.format = stream.codec_context.format or av.AudioFormat("fltp")
    return stream


class TrackWriters:
    """Decides once how each track gets into this kind of container, and then writes it to one clip after another."""

    def __init__(self, footage: Footage, tracks: Tracks, container: str, *, copies_audio: bool) -> None:
        self._footage, self._tracks, self._container = footage, tracks, container
        self._is_copied: dict[Track, bool] = {}
        for track in tracks:
            is_audio = track.stream.type == "audio"
            if (copies_audio or not is_audio) and can_copy(track, container):
                self._is_copied[track] = True
            elif is_audio:
                self._is_copied[track] = False
                if container == "mp4" and needs_uncompressed_audio(track):
                    cause = f"MP4 has no place for the channels of {track.name}: choose the container mov or mkv"
                    raise FormatError(f"{footage.path}: {cause}")
                if copies_audio:
                    footage.doubt(f"{track.name} cannot be copied into {container}, and is encoded again")
            else:
                advice = "; the container mkv would keep it" if can_copy(track, "mkv") else ""
                footage.doubt(f"{track.name} cannot be copied into {container}, and is left out{advice}")

    def begin(self, output: OutputContainer, start: Fraction, end: Fraction) -> None:
        """Adds the tracks to a clip of these seconds."""
        self._reached = float(start)
        self._writers: list[_EncodedAudio | _CopiedAudio | _CopiedSubtitles] = []
        for track, is_copied in self._is_copied.items():
            if track.stream.type == "attachment":
                add_copy(output, track.stream)
            elif track.stream.type == "subtitle":
                self._writers.append(_CopiedSubtitles(output, track, float(start), float(end)))
            else:
                forms = track.forms_between(float(start), float(end))
                form = max(forms)
                if is_copied and not _copy_can_take(track, list(forms)):
                    self._footage.doubt(
                        f"{track.name} changes its rate or channels, and is encoded again where it does"
                    )
                    is_copied = False
                self._writers.append(
                    _CopiedAudio(output, track, form, start, end)
                    if is_copied
                    else _EncodedAudio(output, track, form, start)
                )

    def write(self, until: Fraction) -> None:
        self._tracks.read(self._reached, float(until))
        self._reached = max(self._reached, float(until))
        for writer in self._writers:
            writer.write(until)

    def finish(self) -> None:
        for writer in self._writers:
            if isinstance(writer, _EncodedAudio):
                writer.finish()


def _copy_can_take(track: Track, forms: list[Form]) -> bool:
    """Returns whether one header can describe these forms. One that the codec keeps apart describes only the first."""
    if codec_of(track.stream) in SELF_DESCRIBING_CODECS:
        return len({form.rate for form in forms}) == 1
    return len(forms) == 1 and (not track.stream.codec_context.extradata or forms[0] == track.forms[0][1])


class _EncodedAudio:
    """A track from the time `start` on, cut to the sample, with silence where it has none."""

    def __init__(self, output: OutputContainer, track: Track, form: Form, start: Fraction) -> None:
        self._output, self._track, self._form = output, track, form
        is_aac = form.layout in _AAC_LAYOUTS
        self._rate = 48000 if is_aac and form.rate not in _AAC_RATES else form.rate
        self._layout = _AAC_LAYOUTS.get(form.layout, form.layout)
        stream = output.add_stream("aac" if is_aac else _UNCOMPRESSED, rate=self._rate, layout=self._layout)
        assert isinstance(stream, av.AudioStream)
        self._stream = stream
        stream.codec_context.bit_rate = _AAC_BITS_PER_CHANNEL * form.channels
        describe_as(stream, track.stream)
        self._first = self._next = round(start * self._rate)
        self._serial, self._end_of_pieces = 0, -np.inf
        self._pieces: deque[tuple[int, NDArray[np.float32]]] = deque()
        self._resamplers: dict[tuple[str, str, int], av.AudioResampler] = {}

    def write(self, until: Fraction) -> None:
        end = round(until * self._rate)
        for serial, timed in self._track.packets_from(self._serial):
            if timed.start > until + WARM_UP:
                break
            self._serial = serial + 1
            for start, frame in self._track.decoded(timed):
                self._add_piece(round(start * self._rate), frame)
        while self._next < end:
            samples = self._samples(self._next, min(end, self._next + self._rate))
            frame = av.AudioFrame.from_ndarray(samples.reshape(1, -1), "flt", self._layout)
            frame.sample_rate, frame.time_base, frame.pts = (
                self._rate,
                Fraction(1, self._rate),
                self._next - self._first,
            )
            self._next += frame.samples
            self._output.mux(self._stream.encode(frame))

    def finish(self) -> None:
        self._output.mux(self._stream.encode(None))

    def _add_piece(self, start: int, frame: av.AudioFrame) -> None:
        """A resampler takes only one form. As many channels as the clip has keep their order, and others are mixed."""
        form = frame.format.name, frame.layout.name, frame.sample_rate
        if form not in self._resamplers:
            layout = frame.layout if frame.layout.nb_channels == self._form.channels else self._layout
            self._resamplers[form] = av.AudioResampler("flt", layout, self._rate)
        frame.pts = None
        if abs(start - self._end_of_pieces) <= SLACK * self._rate:
            start = int(self._end_of_pieces)
        with suppress(av.FFmpegError, ValueError):
            for each in self._resamplers[form].resample(frame):
                piece = np.nan_to_num(np.asarray(each.to_ndarray(), np.float32)).reshape(-1, self._form.channels)
                self._pieces.append((start, piece))
                self._end_of_pieces = start = start + len(piece)

    def _samples(self, first: int, end: int) -> NDArray[np.float32]:
        while self._pieces and self._pieces[0][0] + len(self._pieces[0][1]) <= first:
            self._pieces.popleft()
        samples = np.zeros((end - first, self._form.channels), np.float32)
        for start, piece in self._pieces:
            low, high = max(start, first), min(start + len(piece), end)
            if low < high:
                samples[low - first : high - first] = piece[low - start : high - start]
        return samples


class _CopiedAudio:
    """The packets of a track whose middles lie between two times. Plain PCM is cut to the sample."""

    def __init__(self, output: OutputContainer, track: Track, form: Form, start: Fraction, end: Fraction) -> None:
        self._output, self._track, self._form, self._start = output, track, form, float(start)
        self._samples = round((end - start) * form.rate)
        self._stream = _add_copy(output, track, form)
        plain = _PLAIN_PCM.fullmatch(codec_of(track.stream))
        self._sample_bytes = form.channels * int(plain[1] or 8) // 8 if plain else 0
        self._serial, self._last_stamp, self._last_end = 0, -np.inf, -np.inf

    def write(self, until: Fraction) -> None:
        for serial, timed in self._track.packets_from(self._serial):
            if timed.start >= until:
                break
            self._serial = serial + 1
            # A packet of the shot beside this one may have a form that the header does not describe.
            if _copy_can_take(self._track, list({self._form, self._track.form_at(timed.start)})):
                self._copy(timed)

    def _copy(self, timed: TimedPacket) -> None:
        rate, part = self._form.rate, slice(None)
        first, end = (round((time - self._start) * rate) for time in (timed.start, timed.end))
        if size := self._sample_bytes:
            first = int(self._last_end) if abs(first - self._last_end) <= SLACK * rate else first
            self._last_end = end = first + timed.packet.size // size
            part = slice(max(-first, 0) * size, (min(end, self._samples) - first) * size)
            first, end = max(first, 0), min(end, self._samples)
        if 0 <= first + end < 2 * self._samples and first > self._last_stamp and (first < end or not size):
            self._last_stamp = first
            with suppress(av.InvalidDataError, av.PatchWelcomeError):  # A damaged one leaves a moment of silence.
                self._output.mux(copied(timed.packet, self._stream, Fraction(1, rate), first, first, end - first, part))


class _CopiedSubtitles:
    """The subtitles that show between two times, cut to fit."""

    def __init__(self, output: OutputContainer, track: Track, start: float, end: float) -> None:
        self._output, self._track, self._start, self._end = output, track, start, end
        self._stream = add_copy(output, track.stream)
        self._stream.time_base = Fraction(1, 1000)
        self._serial, self._last_stamp = 0, -1

    def write(self, until: Fraction) -> None:
        for serial, timed in self._track.packets_from(self._serial):
            if timed.start >= until:
                break
            self._serial = serial + 1
            first, end = (
                round((min(max(time, self._start), self._end) - self._start) / TICK)
                for time in (timed.start, timed.end)
            )
            if first < end or timed.start == timed.end:
                self._last_stamp = max(first, self._last_stamp)
                self._output.mux(
                    copied(timed.packet, self._stream, TICK, self._last_stamp, self._last_stamp, end - first)
                )
