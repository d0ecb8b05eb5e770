"""Writes shots as video files with their sound, by encoding them again or by copying their packets."""

import io
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from fractions import Fraction
from itertools import chain, islice
from typing import NamedTuple

import av
import numpy as np
from av.container import OutputContainer
from av.video.frame import PictureType

from mpegdc.errors import FormatError
from mpegdc.footage import packed
from mpegdc.footage.display import Orientation, PixelShapes
from mpegdc.footage.filters import Colours, Converter, drop_reserved_tags
from mpegdc.footage.frames import Footage
from mpegdc.footage.image_footage import ImageFootage
from mpegdc.footage.index import FrameIndex
from mpegdc.footage.sound import Soundtrack, Track
from mpegdc.readers.container import Container, Packet

# Given a shot's place in the list, the path to write it to.
Opener = Callable[[int], AbstractContextManager[str]]
Progress = Callable[[int], None]

MUXERS = {"mp4": "mp4", "mkv": "matroska", "mov": "mov"}
# Every usual frame and field lasts a whole number of these.
_TICK = Fraction(1, 120000)
_AAC_BITS_PER_CHANNEL = 96000
_KEPT_PIXEL_FORMATS = ("yuv420p", "yuv422p", "yuv444p", "yuvj420p", "yuv420p10le", "yuv422p10le")


def _can_copy(stream: av.stream.Stream, container: str) -> bool:
    """By trial, since a muxer may take a codec but not its channel layout or its depth."""
    if container == "mp4" and stream.codec_context.name.startswith("pcm_"):
        return False  # Few players know it there, and some layouts are refused only at the file's end.
    try:
        with av.open(io.BytesIO(), "w", format=MUXERS[container]) as output:
            _copy_of(output, stream)
            output.start_encoding()
    except (av.FFmpegError, ValueError):
        return False
    return True


@contextmanager
def _muxer(footage: Footage, path: str, container: str, **options: str) -> Iterator[OutputContainer]:
    try:
        # The prefix keeps a folder's name from being taken for a protocol.
        with av.open(f"file:{path}", "w", format=MUXERS[container], container_options=options) as output:
            yield output
    except av.FFmpegError as error:
        if isinstance(error, OSError):
            raise
        raise FormatError(f"{footage.path}: cannot be written as {container}: {error.strerror}") from error


class _EncodedSound:
    """A track from the time `start` on, as AAC."""

    def __init__(self, output: OutputContainer, track: Track, start: Fraction) -> None:
        self._output, self._track = output, track
        self._stream = output.add_stream("aac", rate=track.rate, layout=track.layout.name)
        self._stream.codec_context.bit_rate = _AAC_BITS_PER_CHANNEL * track.layout.nb_channels
        self._stream.metadata["language"] = track.stream.language or "und"
        self._first = self._next = round(start * track.rate)

    def write(self, until: Fraction) -> None:
        end = round(until * self._track.rate)
        while self._next < end:
            samples = self._track.samples(self._next, min(end, self._next + self._track.rate))
            frame = av.AudioFrame.from_ndarray(samples, "fltp", self._track.layout.name)
            frame.sample_rate, frame.time_base = self._track.rate, Fraction(1, self._track.rate)
            frame.pts = self._next - self._first
            self._next += frame.samples
            self._output.mux(self._stream.encode(frame))

    def finish(self) -> None:
        self._output.mux(self._stream.encode(None))


class _CopiedSound:
    """The packets of a track whose middles lie at or after the time `start`."""

    def __init__(self, output: OutputContainer, track: Track, start: Fraction) -> None:
        self._output, self._track, self._start = output, track, float(start)
        self._stream = _copy_of(output, track.stream)
        self._stream.metadata["language"] = track.stream.language or "und"
        self._last_stamp = -np.inf

    def write(self, until: Fraction) -> None:
        packets, rate = self._track.packets, self._track.stream.codec_context.sample_rate
        while packets and packets[0].start + packets[0].end < 2 * until:
            start, end, original = packets.popleft()
            stamp = round((start - self._start) * rate)
            if start + end >= 2 * self._start and stamp > self._last_stamp:
                packet = av.Packet(bytes(original))
                packet.stream, packet.time_base, packet.is_keyframe = self._stream, Fraction(1, rate), True
                packet.pts = packet.dts = self._last_stamp = stamp
                packet.duration = round((end - start) * rate)
                with suppress(
                    av.InvalidDataError, av.PatchWelcomeError
                ):  # A damaged packet leaves a moment of silence.
                    self._output.mux(packet)

    def finish(self) -> None:
        """Nothing is held back."""


def _copy_of(output: OutputContainer, stream: av.stream.Stream) -> av.stream.Stream:
    return output.add_stream_from_template(stream, opaque=True)


def encode_shots(
    footage: Footage,
    shots: Sequence[range],
    opener: Opener,
    progress: Progress,
    *,
    container: str,
    crf: int,
    preset: str,
) -> None:
    """H.264 and AAC, with exactly each shot's frames and sound. The shots are in order, and do not overlap."""
    if "libx264" not in av.codecs_available:
        raise FormatError(f"{footage.path}: this PyAV was built without libx264, so shots can only be copied")
    frames, convert = footage.frames(chain.from_iterable(shots)), Converter()
    with _soundtrack(footage) as soundtrack:
        for place, (shot, look) in enumerate(zip(shots, _looks(footage, shots), strict=True)):
            origin = footage.time(shot.start)
            with opener(place) as path, _muxer(footage, path, container) as output:
                video = _add_encoder(output, footage, look, {"crf": str(crf), "preset": preset})
                sounds = [_EncodedSound(output, track, origin) for track in (soundtrack.tracks if soundtrack else [])]
                durations: dict[int | None, int] = {}
                for number, decoded in islice(frames, len(shot)):
                    frame = convert(decoded, look.size, look.pixel_format, look.colours, look.orientation.filters)
                    start, end = footage.time(number), footage.time(number + 1)
                    frame.pts, frame.time_base = round((start - origin) / _TICK), _TICK
                    frame.pict_type = PictureType.NONE
                    durations[frame.pts] = round((end - start) / _TICK)
                    for packet in video.encode(frame) + (video.encode(None) if number == shot[-1] else []):
                        packet.duration = durations.pop(packet.pts, 0)
                        output.mux(packet)
                    if soundtrack:
                        soundtrack.read(float(start), float(end))
                    for sound in sounds:
                        sound.write(end)
                    progress(number)
                for sound in sounds:
                    sound.finish()


@contextmanager
def _soundtrack(footage: Footage) -> Iterator[Soundtrack | None]:
    if isinstance(footage, ImageFootage):
        yield None
    else:
        with footage.open(audio=True) as source:
            yield Soundtrack(footage, source)


class _Look(NamedTuple):
    """What all the frames of a clip have in common. `size` and `aspect` are those before it is set upright."""

    size: tuple[int, int]
    aspect: Fraction
    orientation: Orientation
    pixel_format: str
    colours: Colours
    tags: dict[str, int]
    interlaced: bool


def _looks(footage: Footage, shots: Sequence[range]) -> Iterator[_Look]:
    """Of each shot's middle frame: a broadcast may change its shape a few frames before or after a cut."""
    shapes = PixelShapes(footage)
    for _, frame in footage.frames(shot[len(shot) // 2] for shot in shots):
        aspect, orientation = shapes.of(frame), Orientation.of(frame)
        if frame.width % 2 or frame.height % 2:
            pixel_format = "yuv444p"  # H.264 with less chroma has no odd sizes.
        elif frame.format.name in _KEPT_PIXEL_FORMATS and not (orientation.swaps_axes and "422" in frame.format.name):
            pixel_format = frame.format.name
        else:
            pixel_format = "yuv420p"
        drop_reserved_tags(frame)
        tags = {tag: getattr(frame, tag) for tag in ("color_primaries", "color_trc") if hasattr(frame, tag)}
        interlaced = frame.interlaced_frame and not any(orientation)
        yield _Look((frame.width, frame.height), aspect, orientation, pixel_format, Colours.of(frame), tags, interlaced)


def _add_encoder(output: OutputContainer, footage: Footage, look: _Look, options: dict[str, str]) -> av.VideoStream:
    if look.interlaced:
        options = {**options, "flags": "+ildct+ilme"}
    stream = output.add_stream("libx264", rate=footage.analysis.info.frame_rate, options=options)
    assert isinstance(stream, av.VideoStream)
    encoder, swapped = stream.codec_context, look.orientation.swaps_axes
    encoder.width, encoder.height = look.size[::-1] if swapped else look.size
    encoder.sample_aspect_ratio = 1 / look.aspect if swapped else look.aspect
    encoder.pix_fmt = look.pixel_format
    encoder.colorspace, encoder.color_range = look.colours
    for tag, value in look.tags.items():
        setattr(encoder, tag, value)
    stream.time_base = encoder.time_base = _TICK
    encoder.thread_count, encoder.thread_type = footage.threads, "FRAME"
    return stream


def container_for_copy(footage: Footage, choices: Sequence[str]) -> str:
    """The first of these that can hold the video as it is."""
    with footage.open() as source:
        for container in choices:
            if _can_copy(source.stream, container):
                return container
    raise FormatError(f"{footage.path}: its {footage.codec} video cannot be copied into {' or '.join(choices)}")


def copy_shots(footage: Footage, shots: Sequence[range], opener: Opener, progress: Progress, *, container: str) -> None:
    """Each file has all the packets that its shot needs, from the key frame before it. The shot starts at time 0."""
    # An MP4's edit list hides what comes before time 0; but on reading MPEG-1, FFmpeg hides the wrong frames.
    options = {"avoid_negative_ts": "make_zero"} if footage.codec == "mpeg1video" else {}
    is_packed = packed.is_packed(footage)
    index = packed.unpacked_index(footage) if is_packed else footage.index
    spans = [index.span(shot) for shot in shots]
    held: deque[tuple[int, Packet]] = deque()  # Shots that begin in one GOP share its packets.
    with footage.open() as source, footage.open(audio=True) as sound_source:
        soundtrack = Soundtrack(footage, sound_source)
        writers = {
            track: _CopiedSound if _can_copy(track.stream, container) else _EncodedSound for track in soundtrack.tracks
        }
        packets = enumerate(packed.unpacked(source) if is_packed else source.packets())
        for place, (shot, span, look) in enumerate(zip(shots, spans, _looks(footage, shots), strict=True)):
            origin, end = footage.time(shot.start), footage.time(shot.stop)
            stamps = _copy_stamps(footage, index, shot, span)
            next_entry = spans[place + 1].start if place + 1 < len(spans) else span.stop
            earlier, held = held, deque()
            with opener(place) as path, _muxer(footage, path, container, **options) as output:
                video = _add_copy(output, source, look, is_packed=is_packed)
                sounds = [writer(output, track, origin) for track, writer in writers.items()]
                for serial, original in chain(earlier, packets):
                    if serial >= next_entry:
                        held.append((serial, original))
                    if serial in stamps:
                        header = index.survey.headers.get(serial, b"") if serial == span.start else b""
                        packet = av.Packet(header + bytes(original))
                        packet.stream, packet.time_base, packet.is_keyframe = video, _TICK, original.is_keyframe
                        packet.pts, packet.dts, packet.duration = stamps[serial]
                        output.mux(packet)
                        reached = end if serial == span[-1] else min(origin + stamps[serial][1] * _TICK, end)
                        soundtrack.read(float(origin), float(reached))
                        for sound in sounds:
                            sound.write(reached)
                    if serial >= span[-1] and (not earlier or serial >= earlier[-1][0]):
                        break
                for sound in sounds:
                    sound.finish()
            progress(shot[-1])


def _add_copy(output: OutputContainer, source: Container, look: _Look, *, is_packed: bool) -> av.stream.Stream:
    """The source's stream describes its first picture, and this shot may differ."""
    stream = _copy_of(output, source.stream)
    assert isinstance(stream, av.VideoStream)
    stream.time_base = _TICK
    stream.codec_context.width, stream.codec_context.height = look.size
    stream.codec_context.sample_aspect_ratio = look.aspect
    if is_packed and source.extradata:
        stream.codec_context.extradata = packed.unmarked(source.extradata)
    return stream


def _copy_stamps(footage: Footage, index: FrameIndex, shot: range, span: range) -> dict[int, tuple[int, int, int]]:
    """When each packet is shown and decoded, and for how long, in ticks from the shot's start."""
    numbers, origin = index.numbers, footage.time(shot.start)
    # Pictures that are shown before the key frame may lean on the GOP before it.
    serials = [
        serial for serial in span if numbers[serial] >= min(numbers[span.start], shot.start) or serial == span[-1]
    ]
    starts, ends = (
        np.array([round((footage.time(int(numbers[serial]) + later) - origin) / _TICK) for serial in serials])
        for later in (0, 1)
    )
    steps = np.arange(len(serials))
    # Decoding runs ahead by a number of packets, not by a time: a lead as long as a pause makes FFmpeg drop frames.
    lead = int((np.argsort(starts, kind="stable") - steps).max())
    shortest = (ends - starts).min()
    before_first = starts.min() - shortest * np.arange(lead, 0, -1)
    in_order = np.concatenate([before_first, np.sort(starts)])[: len(steps)]
    # FFmpeg also takes a key frame with a long gap after it for the clip's last, so the next packet gets the gap.
    for key in np.flatnonzero(index.is_key(serials[:-1])).tolist() if lead else ():
        in_order[key + 1] = min(in_order[key + 1], in_order[key] + shortest)
    decoded = np.maximum.accumulate(in_order - steps) + steps  # Strictly rising, as muxers demand.
    decoded -= (decoded - starts).max()
    return dict(
        zip(serials, zip(starts.tolist(), decoded.tolist(), (ends - starts).tolist(), strict=True), strict=True)
    )
