"""The sample rate and channels of each audio track over time. A broadcast changes them, and so does a DV tape."""

import ctypes
from contextlib import suppress
from typing import NamedTuple

import av

from mpegdc.readers.containers.opening import PYAV_VERSION
from mpegdc.readers.containers.programme import Packet, Programme, codec_of

# Each packet of these says what it holds, so a copy may change in mid-stream.
SELF_DESCRIBING_CODECS = ("ac3", "eac3", "mp1", "mp2", "mp3", "dts")
_CHANGEABLE_CODECS = (*SELF_DESCRIBING_CODECS, "aac", "aac_latm", "pcm_bluray", "pcm_dvd", "s302m")
_DV_RATES = (32000, 44100, 48000)
_DV_BYTES_PER_SAMPLE = 4
# One packet in so many is decoded, and the others only where that shows a change.
_PACKETS_PER_LOOK = 16


class Form(NamedTuple):
    channels: int
    rate: int
    layout: str


def stated_form(stream: av.AudioStream) -> Form:
    """Returns what FFmpeg found as it opened the file. The numbers are 0 if it found nothing."""
    drop_unsafe_names(stream)
    context = stream.codec_context
    return Form(context.layout.nb_channels, context.sample_rate, context.layout.name)


def drop_unsafe_names(stream: av.AudioStream) -> bool:
    """Leaves the channels in order but unnamed if their names would crash this PyAV, and returns whether it did."""
    if not _is_freed_twice(layout := stream.codec_context.layout):
        return False
    stream.codec_context.layout = av.AudioLayout(f"{layout.nb_channels} channels")
    return True


def safe_frame(frame: av.AudioFrame) -> av.AudioFrame:
    """Returns a decoded frame, or a copy with unnamed channels where their names would crash this PyAV."""
    if not _is_freed_twice(layout := frame.layout):
        return frame
    ctypes.pythonapi.Py_IncRef(ctypes.py_object(layout))  # It must never be freed, not even at exit.
    copy = av.AudioFrame.from_ndarray(frame.to_ndarray(), frame.format.name, f"{layout.nb_channels} channels")
    copy.sample_rate, copy.pts = frame.sample_rate, frame.pts
    return copy


def _is_freed_twice(layout: av.AudioLayout) -> bool:
    """PyAV 17 frees the map of channels in an unusual order, which still belongs to a decoder or a frame."""
    return PYAV_VERSION == 17 and "+" in layout.name


def may_change(stream: av.AudioStream, programme: Programme) -> bool:
    return codec_of(stream) in _CHANGEABLE_CODECS or _is_dv(programme) or not stream.codec_context.sample_rate


def _is_dv(programme: Programme) -> bool:
    return programme.codec == "dvvideo" and programme.format in ("dv", "avi")


class FormWatcher:
    """Takes a track's packets in order, each with its time, and notes where the form changes. It uses the decoder."""

    def __init__(self, stream: av.AudioStream, programme: Programme) -> None:
        self._stream, self._is_dv = stream, _is_dv(programme)
        self._changes: list[tuple[float, Form]] = []
        self._waiting: list[tuple[float, Packet]] = []
        self.has_packets = False

    def add(self, time: float, packet: Packet) -> None:
        self.has_packets = True
        self._waiting.append((time, packet))
        if len(self._waiting) == _PACKETS_PER_LOOK or not self._changes:
            self._look()

    def changes(self) -> list[tuple[float, Form]]:
        """Returns each form with the time at which it begins."""
        self._look()
        return self._changes

    def _look(self) -> None:
        waiting, self._waiting = self._waiting, []
        if waiting and (not self._changes or self._form_of(waiting[-1][1]) != self._changes[-1][1]):
            for time, packet in waiting:
                if (form := self._form_of(packet)) and (not self._changes or form != self._changes[-1][1]):
                    self._changes.append((time, form))

    def _form_of(self, packet: Packet) -> Form | None:
        with suppress(av.FFmpegError):
            for frame in list(map(safe_frame, self._stream.decode(packet))):
                return Form(frame.layout.nb_channels, self._rate_of(packet, frame.sample_rate), frame.layout.name)
        return None

    def _rate_of(self, packet: Packet, stated: int) -> int:
        """FFmpeg states a DV tape's first rate for all of it. The samples that go with one frame tell the true one."""
        if not (self._is_dv and packet.duration and packet.time_base):
            return stated
        measured = packet.size / _DV_BYTES_PER_SAMPLE / float(packet.duration * packet.time_base)
        return next((rate for rate in _DV_RATES if abs(measured / rate - 1) < 0.02), stated)
