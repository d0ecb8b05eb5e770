"""Counts a video's frames by the timestamps of its packets, which is far quicker than decoding them."""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from mpegdc.readers.containers.container import Container
from mpegdc.readers.engine import empty_batch
from mpegdc.readers.timing.clock import Clock, Stamped
from mpegdc.readers.timing.frame_map import Integers, PacketTable
from mpegdc.results.video_info import VideoInfo

SKIM_TRIAL_FRAMES = 12
# A start in mid-group and reordering put a frame's packet later than its number.
_SPARE_PACKETS = 1000


def skimmed(
    container: Container, info: VideoInfo, clock: Clock, trial: Sequence[int], frames: int | None
) -> Stamped | None:
    """Returns at least so many frames, or all, without their pictures; None if only a decoder can tell their order.

    Args:
        trial: The packets of the first frames, as a decoder gave them. The timestamps must agree with those.
    """
    deque(islice(container.packets(), frames and frames + _SPARE_PACKETS), maxlen=0)
    table = container.table()
    order = _display_order(table, is_reordered=container.programme.video.codec_context.has_b_frames)
    if order is None:
        return None
    order = order[~table.is_hidden[order]]
    order = order[int(np.argmax(order == trial[0])) if len(order) else 0 :]
    if order[: len(trial)].tolist() != trial:
        return None
    no_picture = replace(info, width=0, height=0)
    batch = empty_batch(0, len(order), no_picture, clock.time_base, tall_chroma=False, with_quantiser=False)
    batch.bits[:], batch.damage[:], batch.durations[:] = 8 * table.sizes[order], 0, 2 * clock.field
    batch.picture_type[:] = np.where(table.is_key[order], "I", "P")
    stamps = np.rint(table.stamps[order] / float(clock.stamp_base)).astype(np.int64)
    return Stamped(batch, stamps, np.zeros(len(order), np.uint8), order)


def _display_order(table: PacketTable, *, is_reordered: bool) -> Integers | None:
    stamps = table.stamps
    order = np.argsort(stamps, kind="stable")
    if np.isnan(stamps).any() or (np.diff(stamps[order]) == 0).any():
        return None
    # Timestamps that start again would move a frame across a key frame, and those of AVI move none.
    starts_again = (stamps < np.maximum.accumulate(stamps))[table.is_key].any()
    return None if starts_again or (is_reordered and (np.diff(order) == 1).all()) else order
