"""Writes shots as video files by encoding them again."""

import struct
from collections.abc import Mapping, Sequence
from contextlib import closing
from fractions import Fraction
from itertools import chain, islice
from typing import Any, NamedTuple

import av
from av.container import OutputContainer
from av.sidedata.sidedata import Type
from av.video.frame import PictureType

from mpegdc.errors import FormatError
from mpegdc.footage.filters import Colours, Converter, known_tag
from mpegdc.footage.frames import Footage
from mpegdc.footage.muxing import TICK, Opener, Progress, clip_file, describe_as
from mpegdc.footage.track_writers import TrackWriters, needs_uncompressed_audio
from mpegdc.footage.tracks import Tracks
from mpegdc.readers.display import Display, FieldOrder
from mpegdc.readers.side_data import side_data

_KEPT_PIXEL_FORMATS = ("yuv420p", "yuv422p", "yuv444p", "yuvj420p", "yuv420p10le", "yuv422p10le", "yuv444p10le")
_NOT_KEPT = {
    Type.SPHERICAL: "the mark of 360-degree video",
    Type.DYNAMIC_HDR_PLUS: "the metadata of HDR10+",
    Type.DOVI_METADATA: "the metadata of Dolby Vision",
}
# FFmpeg's AVMasteringDisplayMetadata: ten ratios, which are x and y of red, green, blue and white, and the least and
# the most luminance; and then whether each of the two groups is known.
_MASTERING_DISPLAY = struct.Struct("20i2i")


class _Look(NamedTuple):
    """What all the frames of a clip have in common. `hdr` are x264's parameters for the static metadata."""

    display: Display
    pixel_format: str
    colours: Colours
    field_order: FieldOrder
    hdr: dict[str, str]

    @property
    def filters(self) -> list[str]:
        fields = {"top": "tff", "bottom": "bff", None: "prog"}[self.field_order]
        return [*self.display.orientation.filters, f"setfield={fields}"]


def container_for_encoding(tracks: Tracks) -> str:
    return "mov" if any(map(needs_uncompressed_audio, tracks)) else "mp4"


def encode_shots(
    footage: Footage,
    tracks: Tracks,
    shots: Sequence[range],
    opener: Opener,
    progress: Progress,
    *,
    container: str,
    crf: int,
    preset: str,
) -> None:
    """Writes H.264 and AAC, with exactly each shot's frames and audio. The shots are in order, and do not overlap."""
    if "libx264" not in av.codecs_available:
        raise FormatError(f"{footage.path}: this PyAV was built without libx264, so shots can only be copied")
    writers = TrackWriters(footage, tracks, container, copies_audio=False)
    first_hdr, convert = _hdr_parameters(side_data(footage.first_frame())), Converter()
    frames = footage.frames(chain.from_iterable(shots))
    with closing(frames), closing(footage.decoder()) as ahead:
        for place, shot in enumerate(shots):
            # A broadcast may change its shape a few frames before or after a cut.
            look = _look_of(footage, ahead.frame(shot[len(shot) // 2]), first_hdr)
            origin, stop = footage.time(shot.start), footage.time(shot.stop)
            with opener(place) as path, clip_file(footage, tracks.programme, path, container, origin, stop) as output:
                video = _add_encoder(output, footage, look, {"crf": str(crf), "preset": preset})
                if tracks.programme:
                    describe_as(video, tracks.programme.video)
                writers.begin(output, origin, stop)
                durations: dict[int | None, int] = {}
                for number, decoded in islice(frames, len(shot)):
                    frame = convert(decoded, look.display.size, look.pixel_format, look.colours, look.filters)
                    start, end = footage.time(number), footage.time(number + 1)
                    frame.pts, frame.time_base = round((start - origin) / TICK), TICK
                    frame.pict_type = PictureType.NONE
                    durations[frame.pts] = round((end - start) / TICK)
                    for packet in video.encode(frame) + (video.encode(None) if number == shot[-1] else []):
                        packet.duration = durations.pop(packet.pts, 0)
                        output.mux(packet)
                    writers.write(end)
                    progress(number)
                writers.finish()


def _look_of(footage: Footage, frame: av.VideoFrame, first_hdr: dict[str, str]) -> _Look:
    display, field_order, extras = footage.displays.of(frame), footage.displays.field_order(frame), side_data(frame)
    lost = [name for kind, name in _NOT_KEPT.items() if kind in extras]
    if any(component.is_alpha for component in frame.format.components):
        lost.append("the alpha channel")
    if field_order and (display.orientation.transposed or display.orientation.mirrors_y):
        lost.append("the field order of a video that has to be turned")
        field_order = None
    for name in lost:
        footage.doubt(f"encoding loses {name}; --copy keeps it")
    pixel_format = _pixel_format(frame, is_transposed=display.orientation.transposed)
    return _Look(display, pixel_format, Colours.of(frame), field_order, first_hdr | _hdr_parameters(extras))


def _pixel_format(frame: av.VideoFrame, *, is_transposed: bool) -> str:
    name, depth = frame.format.name, "10le" if frame.format.components[0].bits > 8 else ""
    if frame.width % 2 or frame.height % 2:
        return f"yuv444p{depth}"  # H.264 with less chroma has no odd sizes.
    return name if name in _KEPT_PIXEL_FORMATS and not (is_transposed and "422" in name) else f"yuv420p{depth}"


def _hdr_parameters(extras: Mapping[Any, Any]) -> dict[str, str]:
    parameters = {}
    if Type.MASTERING_DISPLAY_METADATA in extras:
        *terms, has_primaries, has_luminance = _MASTERING_DISPLAY.unpack_from(
            bytes(extras[Type.MASTERING_DISPLAY_METADATA])
        )
        ratios = [Fraction(above, below or 1) for above, below in zip(terms[::2], terms[1::2], strict=True)]
        red, green, blue, white = (
            f"({round(ratios[at] * 50000)},{round(ratios[at + 1] * 50000)})" for at in (0, 2, 4, 6)
        )
        least, most = (round(ratio * 10000) for ratio in ratios[8:])
        if has_primaries and has_luminance and 0 <= least < most:
            parameters["mastering-display"] = f"G{green}B{blue}R{red}WP{white}L({most},{least})"
    if Type.CONTENT_LIGHT_LEVEL in extras:
        levels = struct.unpack_from("2I", bytes(extras[Type.CONTENT_LIGHT_LEVEL]))
        parameters["cll"] = ",".join(str(min(level, 0xFFFF)) for level in levels)
    return parameters


def _add_encoder(output: OutputContainer, footage: Footage, look: _Look, options: dict[str, str]) -> av.VideoStream:
    parameters = dict(look.hdr)
    if look.field_order:
        is_top = look.field_order == "top"
        options = {**options, "flags": "+ildct+ilme", "field_order": "tt" if is_top else "bb"}
        parameters["tff" if is_top else "bff"] = "1"
    if parameters:
        options = {**options, "x264-params": ":".join(map("=".join, parameters.items()))}
    stream = output.add_stream("libx264", rate=footage.info.frame_rate, options=options)
    assert isinstance(stream, av.VideoStream)
    encoder, display = stream.codec_context, look.display
    encoder.width, encoder.height = display.upright_size
    encoder.sample_aspect_ratio = display.upright_aspect
    encoder.pix_fmt = look.pixel_format
    encoder.colorspace, encoder.color_range = look.colours
    encoder.color_primaries = known_tag("color_primaries", display.primaries)
    encoder.color_trc = known_tag("color_trc", display.transfer)
    stream.time_base = encoder.time_base = TICK
    encoder.thread_count, encoder.thread_type = footage.threads, "FRAME"
    return stream
