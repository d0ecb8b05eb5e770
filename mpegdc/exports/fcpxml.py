"""A project for Final Cut Pro: a clip per shot, with the source's sound, and a marker after each gradual transition."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element, SubElement

from mpegdc.exports.editing import chapter_titles, clips, marker_title, with_timecode
from mpegdc.exports.media import doubts_of_link, media_of
from mpegdc.exports.xml_text import document
from mpegdc.results.analysis import Analysis
from mpegdc.results.frame_rates import ntsc_rate
from mpegdc.results.timecode import Counter

# The last version that names an asset's file in its "src", where OpenTimelineIO's adapter looks for it.
_VERSION = "1.8"
_FIELD_ORDERS = {"top": "upper first", "bottom": "lower first", None: "progressive"}


def render(analysis: Analysis, *, timecode: str | None = None) -> str:
    info = with_timecode(analysis, timecode).info
    counter, placed = Counter.of(info), clips(analysis)
    media = media_of(analysis, placed[-1].end)
    rate = ntsc_rate(info.frame_rate) or info.frame_rate
    labels = "DF" if counter.drop_frame else "NDF"

    def length(frames: int) -> str:
        return f"{frames * rate.denominator}/{rate.numerator}s"

    def place(frame: int) -> str:
        return length(counter.origin + frame)

    root = Element("fcpxml", version=_VERSION)
    resources = SubElement(root, "resources")
    picture = SubElement(resources, "format", id="r1", frameDuration=length(1))
    picture.attrib |= {"width": str(media.size[0]), "height": str(media.size[1])}
    picture.set("fieldOrder", _FIELD_ORDERS[media.field_order])
    if media.sample_aspect != 1:
        picture.attrib |= {"paspH": str(media.sample_aspect.numerator), "paspV": str(media.sample_aspect.denominator)}
    asset = SubElement(resources, "asset", id="r2", name=media.name, src=media.url, format="r1", hasVideo="1")
    asset.attrib |= {"start": place(0), "duration": length(media.frames)}
    if media.audio:  # A clip of an asset has all its sound.
        asset.attrib |= {
            "hasAudio": "1",
            "audioSources": str(len(media.audio)),
            "audioChannels": str(sum(track.channels for track in media.audio)),
            "audioRate": str(media.audio[0].sample_rate),
        }
    project = SubElement(SubElement(SubElement(root, "library"), "event", name=media.name), "project", name=media.name)
    sequence = SubElement(project, "sequence", format="r1", tcStart=place(placed[0].start), tcFormat=labels)
    sequence.set("duration", length(placed[-1].end - placed[0].start))
    spine = SubElement(sequence, "spine")
    for title, clip in zip(chapter_titles(analysis), placed, strict=True):
        times = {"offset": place(clip.start), "start": place(clip.start), "duration": length(clip.end - clip.start)}
        shot = SubElement(spine, "asset-clip", times, ref="r2", name=title, tcFormat=labels)
        if note := marker_title(clip):
            SubElement(shot, "marker", start=place(clip.start), duration=length(1), value=note)
    return document(root)


def doubts(analysis: Analysis, _text: str) -> Iterator[str]:
    return doubts_of_link(analysis)
