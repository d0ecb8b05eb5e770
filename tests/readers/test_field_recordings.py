"""A recording of field pictures may start at any field. Both engines and the footage count from the same frame."""

import pytest
from handmade import (
    coding_extension,
    intra_blocks,
    picture_header,
    sequence_extension,
    sequence_header,
    slice_of,
    unit,
)
from oracle import decoded_frames, read_whole
from transport_streams import Muxer, pes

import mpegdc
from mpegdc.footage.frames import VideoFootage

COLUMNS, GROUPS, GROUP_FRAMES = 4, 8, 6
TOP, BOTTOM = 1, 2
# In the order of coding: each frame's place in its open group, and the kinds of its two fields.
GROUP = [(1, "IP"), (0, "BB"), (3, "PP"), (2, "BB"), (5, "PP"), (4, "BB")]
FIELDS_IN_GROUP = 2 * len(GROUP)


def level_of(frame):
    return 30 + 4 * frame


def field(frame, kind, structure):
    """All its macroblocks are intra, and their level tells the frame."""
    intra = "1 1" if kind == "I" else "1 0001 1"
    macroblocks = intra + intra_blocks(level_of(frame) - 128), *[intra + intra_blocks(0)] * (COLUMNS - 1)
    header = picture_header(frame % GROUP_FRAMES, kind, f_code=7)
    return header + coding_extension(structure=structure) + slice_of(0, *macroblocks)


def fields():
    """Each field's frame, and its bytes with the headers before it."""
    size = 16 * COLUMNS, 32
    open_group = unit(0xB8, (0, 12), "1", (0, 12), "00")
    for group in range(GROUPS):
        headers = sequence_header(*size) + sequence_extension(*size, progressive=0) + open_group
        for place, kinds in GROUP:
            frame = GROUP_FRAMES * group + place
            yield frame, headers + field(frame, kinds[0], TOP)
            yield frame, field(frame, kinds[1], BOTTOM)
            headers = b""


def recording(folder, missed_fields):
    muxer = Muxer()
    packets = muxer.tables({1: {0x100: 2}})
    for frame, content in list(fields())[missed_fields:]:
        packets += muxer.packets(0x100, pes(content, 90000 + 3600 * frame))
    path = folder / "recording.ts"
    path.write_bytes(b"".join(packets))
    return path


def frame_shown(picture):
    return (int(picture.to_ndarray()[0, 0]) - level_of(0)) // 4


@pytest.mark.parametrize("engine", ["native", "pyav"])
@pytest.mark.parametrize(
    ("missed_fields", "first_group"), [(0, 0), (FIELDS_IN_GROUP - 4, 1), (FIELDS_IN_GROUP - 3, 2), (5, 2)]
)
def test_frames_count_from_the_first_key_frame_that_ffmpeg_decodes(tmp_path, engine, missed_fields, first_group):
    path = recording(tmp_path, missed_fields)
    expected = list(range(GROUP_FRAMES * first_group + 1, GROUP_FRAMES * GROUPS))
    # Newer FFmpeg also gives the B frame before, though it lacks a reference.
    assert [frame_shown(picture) for picture in decoded_frames(path)] in (expected, [expected[0] - 1, *expected])

    read = read_whole(path, engine=engine)
    assert (read["y"][:, 0, 0].tolist(), read["warnings"]) == ([level_of(frame) for frame in expected], [])
    footage = VideoFootage([str(path)], mpegdc.detect(path, engine=engine))
    numbers = [0, 1, 7, len(expected) - 1]
    assert [frame_shown(picture) for _, picture in footage.frames(numbers)] == [expected[at] for at in numbers]
