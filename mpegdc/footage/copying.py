"""Writes shots as video files by copying their packets."""

from collections.abc import Sequence
from contextlib import closing, suppress
from fractions import Fraction
from functools import partial

import av
import numpy as np
from av.container import OutputContainer

from mpegdc.errors import FormatError
from mpegdc.files.safe_text import counted, some_names
from mpegdc.footage.frames import VideoFootage
from mpegdc.footage.muxing import TICK, Opener, Progress, add_copy, can_hold, clip_file, copied
from mpegdc.footage.track_writers import TrackWriters, can_copy, needs_uncompressed_audio
from mpegdc.footage.tracks import Tracks
from mpegdc.readers.containers.opening import PYAV_VERSION
from mpegdc.readers.containers.programme import Programme
from mpegdc.readers.timing.frame_map import FrameMap, Integers

# Editors expect these in QuickTime.
_EDITING_CODECS = ("prores", "dnxhd", "dvvideo", "cfhd", "v210", "qtrle", "aic", "hap")
# Before PyAV 18, a copied stream cannot be given the frame rate without which MP4 and QuickTime have no timecode.
_COPY_HOLDS_TIMECODE = PYAV_VERSION >= 18


def container_for_copy(footage: VideoFootage, tracks: Tracks, wanted: str | None) -> str:
    """Returns the one that is wanted, or else the one that holds the video and the most tracks as they are."""
    programme = tracks.programme
    assert programme
    choices = [wanted] if wanted else ["mov", "mkv"] if programme.codec in _EDITING_CODECS else ["mp4", "mkv", "mov"]
    fit = [each for each in choices if can_hold(each, partial(add_copy, source=programme.video))]
    if not fit:
        raise FormatError(f"{footage.path}: its {programme.codec} video cannot be copied into {' or '.join(choices)}")

    def merit(container: str) -> tuple[int, bool, bool]:
        encoded = [track for track in tracks if not can_copy(track, container)]
        has_room = container != "mp4" or not any(map(needs_uncompressed_audio, encoded))
        # QuickTime is MP4's next of kin, and can hide the frames before a shot as well.
        return -len(encoded), has_room, "mp4" in fit and container != "mkv"

    return max(fit, key=merit)


def copy_shots(
    footage: VideoFootage,
    tracks: Tracks,
    shots: Sequence[range],
    opener: Opener,
    progress: Progress,
    *,
    container: str,
    must_be_exact: bool,
) -> None:
    """Writes all the packets that each shot needs, from the key frame before it. The shot starts at time 0."""
    programme = tracks.programme
    assert programme
    frame_map, writers = footage.map, TrackWriters(footage, tracks, container, copies_audio=True)
    # An MP4's edit list hides what comes before time 0; but on reading MPEG-1, FFmpeg hides the wrong frames.
    options = {"avoid_negative_ts": "make_zero"} if programme.codec == "mpeg1video" else {}
    tag, inexact = _codec_tag(programme, container), []
    if footage.info.timecode and container != "mkv" and not _COPY_HOLDS_TIMECODE:
        footage.doubt("the timecode is left out, since a copy can have one only with PyAV 18 or later")
    with closing(footage.decoder()) as decoder, closing(footage.video.packets()) as packets:
        for place, shot in enumerate(shots):
            decoder.frame(shot.start, afresh=True)
            serials = _packets_of(frame_map, shot, decoder.entry)
            # A reader starts at the last key frame before the shot, which must then be one that serves.
            false_keys = range(decoder.entry + 1, frame_map.entry(frame_map.stand_in(shot.start)) + 1)
            display = footage.displays.of(decoder.frame(shot[len(shot) // 2]))
            origin, end = footage.time(shot.start), footage.time(shot.stop)
            times = _times_of(frame_map, serials, origin)
            if times[:, 0].min() < 0 or times[:, 0].max() >= round((end - origin) / TICK):
                inexact.append(str(place + 1))
            first_shown = origin + (int(times[:, 0].min()) * TICK if container == "mkv" or options else 0)
            with (
                opener(place) as path,
                clip_file(footage, programme, path, container, first_shown, end, **options) as output,
            ):
                video = _add_video(output, programme, footage.info.frame_rate, tag)
                # The source's stream describes its first picture, and this shot may differ.
                video.codec_context.width, video.codec_context.height = display.size
                video.codec_context.sample_aspect_ratio = display.sample_aspect
                writers.begin(output, origin, end)
                for serial, (pts, dts, duration) in zip(serials.tolist(), times.tolist(), strict=True):
                    if (original := packets.read(serial, as_entry=serial == serials[0])) is None:
                        raise FormatError(f"{footage.path}: ends before shot {place + 1} does")
                    packet = copied(original, video, TICK, pts, dts, duration)
                    packet.is_keyframe = serial == serials[0] or (
                        frame_map.table.is_key[serial] and serial not in false_keys
                    )
                    output.mux(packet)
                    writers.write(min(origin + dts * TICK, end))
                writers.write(end)
                writers.finish()
            progress(shot[-1])
    if must_be_exact and inexact:
        clips = f"{counted(len(inexact), 'clip')} ({some_names(inexact)})"
        footage.doubt(f"a copy needs frames from outside its shot, and so {clips} hold some; leave out --copy for none")


def _add_video(output: OutputContainer, programme: Programme, rate: Fraction, tag: str | None) -> av.VideoStream:
    stream = add_copy(output, programme.video)
    assert isinstance(stream, av.VideoStream)
    stream.time_base, stream.codec_context.framerate = TICK, rate
    if programme.codec == "mpeg4" and programme.extradata:
        stream.codec_context.extradata = programme.extradata
    if tag:
        stream.codec_context.codec_tag = tag
    return stream


def _codec_tag(programme: Programme, container: str) -> str | None:
    """Returns the source's tag where a clip can have it. Apple's players go by it, for ProRes and HEVC."""
    if container != "mkv" and (programme.format.startswith("mov,") or programme.codec == "prores"):
        with suppress(UnicodeDecodeError):
            tag = programme.video.codec_context.codec_tag
            if tag.isprintable() and can_hold(
                container, partial(_add_video, programme=programme, rate=Fraction(25), tag=tag)
            ):
                return tag
    return None


def _packets_of(frame_map: FrameMap, shot: range, entry: int) -> Integers:
    """Returns the serial numbers of the packets that a shot needs, when decoding begins at `entry`."""
    first, times = frame_map.packets[frame_map.stand_in(shot.start)], frame_map.packet_times
    last = int(frame_map.packets[shot.start : shot.stop].max(initial=first))
    following = last + 1
    if following < len(times) and frame_map.frame_of_packet[following] < 0 and not frame_map.table.is_key[following]:
        last = following  # It is a second field.
    serials = np.arange(entry, last + 1)
    # Pictures that are shown before the key frame may refer to the group before it.
    return np.compress(times[serials] >= min(times[entry], times[first]), serials)


def _times_of(frame_map: FrameMap, serials: Integers, origin: Fraction) -> Integers:
    """Returns a row for each packet: when it is shown and decoded, and for how long, in ticks from `origin`."""
    frames, seconds = frame_map.frame_of_packet[serials], frame_map.packet_times[serials]
    ends = np.where(frames >= 0, frame_map.frame_times[frames + 1], seconds + float(1 / frame_map.info.frame_rate))
    starts, ends = (np.rint((times - float(origin)) / float(TICK)).astype(np.int64) for times in (seconds, ends))
    steps = np.arange(len(serials))
    # Decoding runs ahead by a number of packets, not by a time: a lead as long as a pause makes FFmpeg drop frames.
    lead = int((np.argsort(starts, kind="stable") - steps).max())
    shortest = (ends - starts).min()
    before_first = starts.min() - shortest * np.arange(lead, 0, -1)
    in_order = np.concatenate([before_first, np.sort(starts)])[: len(steps)]
    # FFmpeg also takes a key frame with a long gap after it for the clip's last, so the next packet gets the gap.
    for key in np.flatnonzero(frame_map.table.is_key[serials[:-1]]).tolist() if lead else ():
        in_order[key + 1] = min(in_order[key + 1], in_order[key] + shortest)
    decoded = np.maximum.accumulate(in_order - steps) + steps  # Strictly rising, as muxers demand.
    decoded -= (decoded - starts).max()
    return np.stack([starts, decoded, ends - starts], axis=1)
