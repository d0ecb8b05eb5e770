"""Gathers a frame map from an engine's batches."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mpegdc.readers.engine import MPEG_CODECS, Engine
from mpegdc.readers.timing.clock import Stamped
from mpegdc.readers.timing.frame_map import NO_PACKET, FrameMap, in_seconds
from mpegdc.results.timeline import Timeline
from mpegdc.results.video_info import VideoInfo


class FrameLog:
    def __init__(self) -> None:
        self.frames = 0
        self._batches: list[list[NDArray[Any]]] = []

    def add(self, frames: Stamped) -> None:
        batch = frames.batch
        self.frames += len(batch)
        columns = frames.places, frames.stamps, batch.durations, batch.bits, batch.picture_type, batch.damage > 0
        self._batches.append([column.copy() for column in columns])

    def frame_map(self, engine: Engine, info: VideoInfo) -> FrameMap:
        places, stamps, durations, bits, kinds, is_damaged = map(np.concatenate, zip(*self._batches, strict=True))
        present = np.flatnonzero(kinds != "?")
        serials, table = engine.locate(places[present])
        packets = np.full(len(kinds), NO_PACKET, np.int64)
        # Where a packet holds several pictures, a decoder gives only one.
        serials, firsts = np.unique(serials, return_index=True)
        packets[present[firsts]] = serials
        is_mpeg = info.codec in MPEG_CODECS
        if is_mpeg:  # Their pictures' own types say more than a container's flags.
            is_key = table.is_key.copy()
            is_key[serials] = kinds[present[firsts]] == "I"
            table = replace(table, is_key=is_key)
        timeline = Timeline(engine.clock.time_base)
        timeline.extend(durations.tolist())
        seconds = in_seconds(stamps, engine.clock.stamp_base)
        return FrameMap(info, timeline, table, packets, seconds, bits, is_damaged, (kinds == "B") & is_mpeg)
