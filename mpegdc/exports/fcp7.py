"""Final Cut Pro 7's XML, which Premiere and Resolve import: a clip per shot, linked to its sound."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from xml.etree.ElementTree import Element, SubElement

from mpegdc.exports.editing import Clip, chapter_titles, clips, marker_title, with_timecode
from mpegdc.exports.media import doubts_of_link, media_of
from mpegdc.exports.xml_text import document
from mpegdc.results.analysis import Analysis
from mpegdc.results.frame_rates import ntsc_rate
from mpegdc.results.timecode import Counter

# The format knows the shapes of pixels only by name.
_SD_PIXEL_NAMES = {480: "NTSC-601", 486: "NTSC-601", 576: "PAL-601"}
_HD_PIXEL_NAMES = {(960, 720): "HD-(960x720)", (1280, 1080): "HD-(1280x1080)", (1440, 1080): "HD-(1440x1080)"}
_FIELD_DOMINANCE = {"top": "upper", "bottom": "lower", None: "none"}
_WIDE = 1.55  # Between 4:3 and 16:9.


def render(analysis: Analysis, *, timecode: str | None = None) -> str:
    info = with_timecode(analysis, timecode).info
    analysis = replace(analysis, info=replace(info, frame_rate=_nearest_rate(info.frame_rate)))
    root = Element("xmeml", version="5")
    root.append(_Writer(analysis).sequence())
    return document(root)


def doubts(analysis: Analysis, _text: str) -> Iterator[str]:
    yield from doubts_of_link(analysis)
    rate = analysis.info.frame_rate
    if not ntsc_rate(rate) and rate != _nearest_rate(rate):
        yield f"Final Cut 7 XML cannot state {float(rate):.5g} fps: its edits are counted at {_nearest_rate(rate)} fps"


def _nearest_rate(frame_rate: Fraction) -> Fraction:
    """A rate is a whole number, or its NTSC twin."""
    return ntsc_rate(frame_rate) or Fraction(max(1, round(frame_rate)))


def _add(parent: Element, tag: str, **fields: object) -> Element:
    """A child, with a child of its own for each field."""
    element = SubElement(parent, tag)
    _fill(element, fields)
    return element


def _fill(element: Element, fields: dict[str, object]) -> None:
    for name, value in fields.items():
        SubElement(element, name).text = str(value).upper() if isinstance(value, bool) else str(value)


class _Writer:
    """The sequence has a video track, and an audio track for each channel of the source, as Final Cut lays them out."""

    def __init__(self, analysis: Analysis) -> None:
        self._info = analysis.info
        self._counter = Counter.of(analysis.info)
        self._clips = clips(analysis)
        self._media = media_of(analysis, self._clips[-1].end)
        self._titles = chapter_titles(analysis)
        self._channels = sum(track.channels for track in self._media.audio)
        self._tracks = [("video", 1), *(("audio", channel) for channel in range(1, self._channels + 1))]

    def sequence(self) -> Element:
        first, end = self._clips[0].start, self._clips[-1].end
        sequence = Element("sequence", id="sequence-1")
        _fill(sequence, {"name": self._media.name, "duration": end - first})
        self._add_rate(sequence)
        self._add_timecode(sequence, first)
        media = SubElement(sequence, "media")
        parents = {"video": SubElement(media, "video")}
        self._add_picture(SubElement(parents["video"], "format"))
        if self._channels:
            parents["audio"] = SubElement(media, "audio")
            self._add_sound(SubElement(parents["audio"], "format"))
        for kind, index in self._tracks:
            track = SubElement(parents[kind], "track")
            for number, clip in enumerate(self._clips, 1):
                self._add_clip(track, kind, index, number, clip)
        return sequence

    def _add_clip(self, track: Element, kind: str, index: int, number: int, clip: Clip) -> None:
        """`start` and `end` count from the sequence's first frame, `in` and `out` from the file's."""
        first = self._clips[0].start
        item = _add(track, "clipitem", name=self._titles[number - 1], enabled=True, duration=self._media.frames)
        item.set("id", f"{kind}-{index}-{number}")
        self._add_rate(item)
        _fill(item, {"start": clip.start - first, "end": clip.end - first, "in": clip.start, "out": clip.end})
        file = SubElement(item, "file", id="file-1")
        if kind == "video" and number == 1:  # Later clips name it by its id alone.
            self._describe_file(file)
        _add(item, "sourcetrack", mediatype=kind, trackindex=index)
        if kind == "video" and (note := marker_title(clip)):
            _fill(SubElement(item, "marker"), {"name": note, "comment": "", "in": clip.start, "out": -1})
        for other_kind, other_index in self._tracks if self._channels else ():
            other = f"{other_kind}-{other_index}-{number}"
            _add(item, "link", linkclipref=other, mediatype=other_kind, trackindex=other_index, clipindex=number)

    def _describe_file(self, file: Element) -> None:
        _fill(file, {"name": self._media.name, "pathurl": self._media.url})
        self._add_rate(file)
        _fill(file, {"duration": self._media.frames})
        self._add_timecode(file, 0)
        media = SubElement(file, "media")
        self._add_picture(SubElement(media, "video"))
        if self._channels:
            audio = SubElement(media, "audio")
            self._add_sound(audio)
            _fill(audio, {"channelcount": self._channels})

    def _add_rate(self, parent: Element) -> None:
        _add(parent, "rate", timebase=self._counter.nominal, ntsc=self._info.frame_rate != self._counter.nominal)

    def _add_timecode(self, parent: Element, frame: int) -> None:
        counter = self._counter
        timecode = SubElement(parent, "timecode")
        self._add_rate(timecode)
        labels = "DF" if counter.drop_frame else "NDF"
        _fill(timecode, {"string": counter.label(frame), "frame": counter.origin + frame, "displayformat": labels})

    def _add_picture(self, parent: Element) -> None:
        (width, height), aspect = self._media.size, self._media.sample_aspect
        picture = _add(parent, "samplecharacteristics", width=width, height=height)
        self._add_rate(picture)
        if aspect == 1:
            _fill(picture, {"pixelaspectratio": "square"})
        elif (width, height) in _HD_PIXEL_NAMES:
            _fill(picture, {"pixelaspectratio": _HD_PIXEL_NAMES[width, height]})
        elif width in (704, 720) and height in _SD_PIXEL_NAMES:
            _fill(picture, {"anamorphic": width * aspect / height > _WIDE, "pixelaspectratio": _SD_PIXEL_NAMES[height]})
        _fill(picture, {"fielddominance": _FIELD_DOMINANCE[self._media.field_order]})

    def _add_sound(self, parent: Element) -> None:
        _add(parent, "samplecharacteristics", depth=16, samplerate=self._media.audio[0].sample_rate)
