"""What FFmpeg makes of a stream, to hold the native engine against."""

import av
import numpy as np

import mpegdc
from mpegdc import _core

FIELDS = ("y", "cb", "cr", "motion", "macroblock_type", "bits", "picture_type", "damage", "ticks", "durations")


def read_whole(source, **options):
    """Every field of every frame, by name, and the warnings."""
    with mpegdc.open(source, **{"threads": 1, **options}) as video:
        batches = list(video)
    names = FIELDS if batches[0].quantiser is None else (*FIELDS, "quantiser")
    arrays = {name: np.concatenate([getattr(batch, name) for batch in batches]) for name in names}
    return {**arrays, "warnings": video.warnings, "time_base": video.time_base}


def read_in_plain_c(source):
    _core.limit_cpu_level(0)
    try:
        return read_whole(source, engine="native")
    finally:
        _core.limit_cpu_level(2)


def assert_same(first, second):
    assert first.keys() == second.keys()
    for name in first:
        np.testing.assert_array_equal(first[name], second[name], err_msg=name)


def blocks_of(plane):
    """(rows, columns, 64), for the blocks that are wholly visible."""
    pixels = np.frombuffer(plane, np.uint8).reshape(-1, plane.line_size)
    rows, columns = plane.height // 8, plane.width // 8
    return pixels[: 8 * rows, : 8 * columns].reshape(rows, 8, columns, 8).swapaxes(1, 2).reshape(rows, columns, 64)


def decoded_frames(path, **options):
    with av.open(str(path)) as container:
        stream = next(stream for stream in container.streams.video if stream.codec_context.width)
        stream.codec_context.options = options
        stream.codec_context.thread_count = 1
        try:
            for packet in container.demux(stream):
                try:
                    yield from packet.decode()
                except av.InvalidDataError:
                    continue
        except (av.InvalidDataError, IndexError):
            return
