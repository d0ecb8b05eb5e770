"""Frames, times, thumbnails and clips of randomly drawn videos, against PyAV's plain decode and ffprobe.

MPEGDC_DRAWS=1000 runs more draws, and `-k "[123]"` with it repeats one.
"""

import os
import random
import shutil
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

import av
import numpy as np
import pytest
from numbered_video import number_of
from random_videos import DATE, ELEMENTARY, TITLE, WITH_FREE_TIMES, draw, in_multiplex, write_drawn
from tones import heard, probe, tags_of

import mpegdc
from mpegdc.cli import main
from mpegdc.readers.side_data import filtered

DRAWS = int(os.environ.get("MPEGDC_DRAWS", "20"))
# A lost reference picture upsets the order; HEVC starts in mid-group; a copied clip has a pause among B pictures;
# a hole in VP9 reads as key frames.
ONCE_WRONG = (91, 94, 169, 311, 818, 958)
# Matroska and FLV count in milliseconds, and a time is the difference of two stamps.
TOLERANCE = 0.0015
# These stamp only some frames, or only in the order of decoding.
SPARSELY_STAMPED = (*ELEMENTARY, "mpeg", "vob", "avi")
probed_once, heard_once = lru_cache(1)(probe), lru_cache(1)(heard)


class Shown(NamedTuple):
    """A decoded frame. `number` is what its picture shows, or None if that is broken; `time` is the player's."""

    number: int | None
    time: float | None


def clock_start(container, first_time):
    """Of FFmpeg's two clocks for a program or transport stream, the one that the manual says we take."""
    video = container.streams.video[0]
    file_start = (container.start_time or 0) / av.time_base
    if container.format.name not in ("mpeg", "mpegts") or video.start_time is None:
        return file_start
    video_start = video.start_time * float(video.time_base)
    starts_in_mid_group = first_time is None or abs(first_time - video_start) > TOLERANCE
    sound_leads = video_start - file_start >= 1 / float(video.codec_context.framerate) - 0.001
    return file_start if sound_leads and not starts_in_mid_group else video_start


def plain_decode(path, turns=0):
    shown, start = [], None
    with av.open(str(path)) as container, suppress(av.FFmpegError, IndexError):
        container.streams.video[0].codec_context.thread_count = 1
        for packet in container.demux(video=0):
            with suppress(av.FFmpegError):
                for frame in packet.decode():
                    start = clock_start(container, frame.time) if start is None else start
                    shown.append(Shown(intact_number(frame, turns), None if frame.pts is None else frame.time - start))
    return shown


def intact_number(frame, turns):
    """`turns` is how often the picture has been turned anticlockwise."""
    if turns:
        frame = av.VideoFrame.from_ndarray(np.rot90(frame.to_ndarray(format="gray"), -turns).copy(), "gray")
    with suppress(AssertionError):
        return number_of(frame)
    return None


def numbers_in(path, turns=0):
    return [frame.number for frame in plain_decode(path, turns)]


def expected_frames(drawn, shown):
    """What each of our frames should show, by its index. Unlike FFmpeg, we keep the places of frames that are lost."""
    if not drawn.damage:
        return dict(enumerate(shown))
    index, anchor = next((index, frame) for index, frame in enumerate(shown) if frame.number is not None)
    numbers = [frame.number for frame in shown]
    expected = {}
    for place, frame in enumerate(shown):
        # A decoder conceals a lost picture with an earlier one, which then shows twice or at the wrong time.
        if frame.number is None or numbers.count(frame.number) > 1:
            continue
        distance = frame.number - anchor.number
        is_timed = None not in (frame.time, anchor.time) and drawn.container not in (*ELEMENTARY, "avi")
        if is_timed and abs(frame.time - anchor.time - distance / drawn.rate) > 0.5 / drawn.rate:
            continue
        # B pictures that a file ends before were never there to lose, so its last frame follows the one before.
        if drawn.damage != "truncated" or place == index + distance:
            expected[index + distance] = frame
    return expected


def check_times(drawn, expected, analysis):
    intact = {index: frame for index, frame in expected.items() if frame.number is not None}
    first = min(intact)
    written = {
        index: float(drawn.time(frame.number) - drawn.time(intact[first].number)) for index, frame in intact.items()
    }
    times = {index: float(analysis.info.start_offset + analysis.timeline.time(index)) for index in intact}
    assert {index: time - times[first] for index, time in times.items()} == pytest.approx(written, abs=TOLERANCE)
    if drawn.container not in SPARSELY_STAMPED:
        assert times == pytest.approx({index: frame.time for index, frame in intact.items()}, abs=TOLERANCE)
    elif drawn.container in ("mpeg", "vob") and intact[first].time is not None:
        assert times[first] == pytest.approx(intact[first].time, abs=TOLERANCE)


def check_count_and_warnings(drawn, shown, expected, analysis):
    if not drawn.damage:
        assert analysis.frames == len(shown)
        assert drawn.trim == "mid-group" or not analysis.warnings
        return
    first = min(expected)
    written = first + len(drawn.durations) - expected[first].number
    assert max(expected) < analysis.frames <= written
    frames_were_lost = len(shown) < written
    # Without an index or a stated length, nothing need show that the end is missing.
    loss_shows = drawn.damage != "truncated" or drawn.container in WITH_FREE_TIMES
    assert analysis.warnings or not (frames_were_lost and loss_shows)


def files_of(command, result, *options):
    folder = result.parent / "".join([command, *options])
    assert main([command, str(result), "-o", str(folder), "--threads", "1", *options]) == 0
    return sorted(folder.iterdir())


def came_too_late(shown):
    """The frames that the decoder gave only after later ones. As the manual says, they may count as lost."""
    timed = [frame for frame in shown if frame.time is not None]
    latest = accumulate((frame.time for frame in timed), max)
    return {frame for frame, time in zip(timed, latest, strict=True) if frame.time < time}


def first_frame(path):
    with av.open(str(path)) as container:
        return next(container.decode(video=0))


def check_look(drawn, source, clip, *, is_copy):
    """The way up, the field order, the colours and the tags."""
    frame = first_frame(clip)
    assert round(frame.rotation / 90) % 4 == drawn.turns * is_copy
    assert frame.interlaced_frame == bool(drawn.field_order)
    assert not drawn.field_order or bool(filtered(frame, "select=eq(interlace_type,TOPFIRST)")) == (
        drawn.field_order == "tff"
    )
    ours, theirs = probe(clip), probed_once(source)
    for name in ("color_primaries", "color_transfer", "color_space") if drawn.colours else ():
        assert ours["streams"][0][name] == next(each[name] for each in theirs["streams"] if "width" in each)
    for name, value in (("title", TITLE), ("creation_time", DATE)):
        assert tags_of(theirs["format"]).get(name) != value or tags_of(ours["format"])[name] == value
    tracks = [[each for each in told["streams"] if each["codec_type"] == "audio"] for told in (ours, theirs)]
    for own, original in zip(*tracks, strict=False) if len(tracks[0]) == len(tracks[1]) else ():
        assert own["channels"] == original["channels"]
        assert tags_of(own).get("language", "und") == tags_of(original).get("language", "und")
        assert not original["disposition"]["default"] or own["disposition"]["default"]
        assert tags_of(original).get("title") in (None, tags_of(own).get("title"), tags_of(own).get("handler_name"))


def time_of(path, number, turns):
    """When the picture with this number is shown, by the file's own timestamps."""
    with av.open(str(path)) as container:
        return next(each.time for each in container.decode(video=0) if intact_number(each, turns) == number)


def check_sound(source_tracks, start, seconds, clip, clip_start):
    """Each channel is the source's from `start` on, to within two milliseconds."""
    tracks = heard(clip)
    for track, original in enumerate(source_tracks):
        first, end = max(start, original.start) + 0.06, min(start + seconds, original.end) - 0.06
        if end - first < 0.1 or np.abs(wanted := original.between(first, end)).mean() < 0.02:
            continue
        assert len(tracks) == len(source_tracks)
        lags = (first - start + clip_start + lag / original.rate for lag in range(-96, 97, 2))
        candidates = (tracks[track].between(lag, lag + end - first + 0.001)[: len(wanted)] for lag in lags)
        errors = min((np.square(each - wanted).mean(axis=0) for each in candidates), key=sum)
        assert (errors < 0.15 * np.square(wanted).mean(axis=0)).all()


def check_clip(drawn, source, analysis, shot, numbers, clip, *, is_copy):
    if shutil.which("ffprobe") and shot.start == analysis.shots[1].start:  # Starting it takes long.
        check_look(drawn, source, clip, is_copy=is_copy)
    if drawn.sounds and drawn.container not in SPARSELY_STAMPED and shot.start in numbers:
        number, time = numbers[shot.start], analysis.timeline.time
        in_source, in_clip = time_of(source, number, 0), time_of(clip, number, 0 if is_copy else drawn.turns)
        check_sound(heard_once(source), in_source, float(time(shot.stop) - time(shot.start)), clip, in_clip)


def check_footage(drawn, source, shown, expected, analysis, result):
    late = came_too_late(shown)
    given_up = {index for lost in analysis.lost for index in lost if expected.get(index) in late}
    numbers = {index: frame.number for index, frame in expected.items() if frame.number is not None}
    numbers = {index: number for index, number in numbers.items() if index not in given_up}
    shots = [range(shot.start, shot.end) for shot in analysis.shots]

    for shot, file in zip(shots, files_of("thumbnails", result), strict=True):
        middle = shot[len(shot) // 2]
        is_tone_mapped = drawn.colours and drawn.colours[1] in (16, 18)
        assert middle not in numbers or is_tone_mapped or numbers_in(file, drawn.turns) == [numbers[middle]]

    for shot, file in zip(shots, files_of("split", result, "--preset", "ultrafast"), strict=True):
        held = dict(zip(shot, numbers_in(file, drawn.turns), strict=True))
        wanted = {index: numbers[index] for index in shot if index in numbers}
        assert {index: held[index] for index in wanted} == wanted
        if not drawn.damage:
            check_clip(drawn, source, analysis, shot, numbers, file, is_copy=False)

    if not drawn.damage:
        for shot, file in zip(shots, files_of("split", result, "--copy"), strict=True):
            wanted = [numbers[index] for index in shot if index in numbers]
            assert [number for number in numbers_in(file) if number in wanted] == wanted
            check_clip(drawn, source, analysis, shot, numbers, file, is_copy=True)


@pytest.mark.parametrize("seed", sorted({*range(DRAWS), *ONCE_WRONG}))
def test_a_drawn_video_agrees_with_a_plain_decode(tmp_path, seed):
    drawn, chance = draw(seed), random.Random(-seed)
    print(drawn, "durations", sorted(set(drawn.durations)))
    path = write_drawn(tmp_path / "video", drawn)
    shown = plain_decode(path)
    expected = expected_frames(drawn, shown)

    engines = ["native", "pyav"] if drawn.codec in ("mpeg1video", "mpeg2video") else ["pyav"]
    video = path if drawn.channel is None else in_multiplex(path, drawn)
    analyses = [mpegdc.detect(video, engine=engine, threads=1, video_stream=drawn.channel) for engine in engines]
    for analysis in analyses:
        print(analysis.engine, analysis.warnings)
        check_count_and_warnings(drawn, shown, expected, analysis)
        check_times(drawn, expected, analysis)

    analysis = chance.choice(analyses)
    cuts = sorted(chance.sample(range(1, analysis.frames), 2))
    analysis = replace(analysis, transitions=[mpegdc.Transition("cut", cut - 1, cut) for cut in cuts], flashes=[])
    analysis.save(tmp_path / "result.json")
    check_footage(drawn, path, shown, expected, analysis, tmp_path / "result.json")
