"""Rare syntax and the limits, on streams whose right values are known by construction."""

import io

import numpy as np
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
from oracle import read_whole

from mpegdc.errors import FormatError, LimitError
from mpegdc.readers.batch import MacroblockType

STUFFING, ADDRESS_ESCAPE = "0000 0001 111", "0000 0001 000"


def read(*units):
    frames = read_whole(io.BytesIO(b"".join(units)), engine="native")
    assert frames["warnings"] == []
    return frames


def ramp(macroblocks):
    """An I picture of one row whose macroblocks have the levels 130, 132, ..."""
    return picture_header(0, "I") + slice_of(0, *["1 1" + intra_blocks(2)] * macroblocks)


def test_d_pictures(cpu_level):
    macroblocks = ["1 1" + intra_blocks(step, end="") + "1" for step in (-100, 50)]
    frames = read(sequence_header(32, 16), picture_header(0, "D"), slice_of(0, *macroblocks))
    assert frames["y"].tolist() == [[[28, 28, 78, 78]] * 2]
    assert frames["picture_type"].tolist() == ["D"]


def test_stuffing_and_a_slice_that_spans_rows(cpu_level):
    macroblocks = "1 1" + intra_blocks(10), STUFFING * 9 + "1 1" + intra_blocks(-20)
    frames = read(sequence_header(16, 32), picture_header(0, "I"), slice_of(0, *macroblocks))
    assert frames["y"][0, :, 0].tolist() == [138, 138, 118, 118]


def test_a_long_run_of_skipped_macroblocks(cpu_level):
    unmoved = "001 1 1"
    predicted = picture_header(1, "P") + slice_of(0, "1" + unmoved, ADDRESS_ESCAPE + "0001 1" + unmoved)
    frames = read(sequence_header(16 * 40, 16), ramp(40), predicted)
    np.testing.assert_array_equal(frames["y"][1], frames["y"][0])
    assert (frames["macroblock_type"][1] & MacroblockType.SKIPPED > 0).sum() == 38


def test_macroblocks_skipped_after_an_intra_one_in_a_b_picture_are_damage(cpu_level):
    """They would have no direction to be predicted from."""
    anchors = [picture_header(number, "I") + slice_of(0, *["1 1" + intra_blocks(0)] * 8) for number in (0, 2)]
    intra, six_further, forward = "1 0001 1" + intra_blocks(10), "0001 1", "0010 1 1"
    between = picture_header(1, "B") + slice_of(0, intra, six_further + forward, "1" + forward)
    frames = read_whole(io.BytesIO(b"".join([sequence_header(16, 16 * 8), *anchors, between])), engine="native")
    assert (frames["macroblock_type"][1] & MacroblockType.CONCEALED).all()
    assert len(frames["warnings"]) == 1


@pytest.mark.parametrize(("full_pel", "pixels", "levels"), [(0, 4, [130, 131]), (1, 8, [130, 132])])
def test_half_and_full_pel_vectors(cpu_level, full_pel, pixels, levels):
    right_by_8, back_to_0 = "0000 0101 10" + "1", "0000 0101 11" + "1"
    macroblocks = "1 001" + right_by_8, "1 001" + back_to_0
    frames = read(
        sequence_header(32, 16), ramp(2), picture_header(1, "P", full_pel=full_pel), slice_of(0, *macroblocks)
    )
    assert frames["motion"][1, 0, :, 0, 0].tolist() == [pixels, 0]
    assert frames["y"][1, 0, :2].tolist() == levels


@pytest.mark.parametrize(
    ("first_code", "level"),
    [
        ("10", 1),
        ("11", -1),
        ("0000 0000 0111 11 1", -16),
        ("000001 000000 0110 0100", 100),
        ("011 0", 0),
        ("000001 000000 0000 0000 1100 1000", 200),
        ("000001 000000 1000 0000 0011 1000", -200),
    ],
)
def test_residual_dc_terms(cpu_level, first_code, level):
    only_block_0 = "1 01 1010" + first_code + "000001 000011 0000 0000 1000 0001" + "10"
    frames = read(sequence_header(16, 16), ramp(1), picture_header(1, "P"), slice_of(0, only_block_0, quantiser=1))
    assert frames["y"][1].ravel().tolist() == [round(130 + (2 * level + np.sign(level)) / 8), 130, 130, 130]


@pytest.mark.parametrize("codes_before", range(4))
def test_a_field_block_that_starts_with_three_escapes(cpu_level, codes_before):
    escapes = "".join("000001 000000" + format(level, "012b") for level in (160, 5, 141))
    blocks_0_and_2 = "1000 0" + "10" + "110" * codes_before + "10" + escapes + "10"
    frames = read(
        sequence_header(16, 32),
        sequence_extension(16, 32, progressive=0),
        picture_header(0, "I") + coding_extension(),
        *(slice_of(row, "1 1" + intra_blocks(0)) for row in range(2)),
        picture_header(1, "P") + coding_extension(field_modes=1),
        *(slice_of(row, "1 01 1" + blocks_0_and_2, quantiser=1) for row in range(2)),
    )
    # Each field is half of a sample: means of 3 / 8 and 321 / 8, and tilts of 283 * 0.1133 and at most 0.34.
    assert frames["y"][1, :2, 0].tolist() == [164, 132]


@pytest.mark.parametrize("precision", range(4))
def test_every_dc_precision(cpu_level, precision):
    headers = sequence_header(16, 16), sequence_extension(16, 16), picture_header(0, "I")
    frames = read(*headers, coding_extension(precision=precision), slice_of(0, "1 1" + intra_blocks(-90 << precision)))
    assert (frames["y"] == 38).all() and (frames["cb"] == 128).all()


def test_two_field_pictures_with_concealment_vectors_are_one_frame(cpu_level):
    fields = [
        picture_header(0, "I")
        + coding_extension(structure=structure, concealment=1)
        + slice_of(0, "1 1" + "0 010 011 1" + intra_blocks(step))
        for structure, step in ((1, 20), (2, 40))
    ]
    frames = read(sequence_header(16, 32), sequence_extension(16, 32, progressive=0), *fields)
    assert frames["y"].shape == (1, 4, 2) and (frames["y"] == 158).all()


def test_a_scalable_stream_is_named():
    with pytest.raises(FormatError, match="scalable"):
        read(sequence_header(16, 16), sequence_extension(16, 16), unit(0xB5, (5, 4), (0x400, 12), "1"), ramp(1))


def test_a_huge_picture_is_refused():
    with pytest.raises(LimitError, match="16000x16000"):
        read(sequence_header(16000, 16000), sequence_extension(16000, 16000), ramp(1))


@pytest.mark.parametrize("later_size", [4000, 16])
def test_a_flood_of_empty_pictures_is_refused(later_size):
    first = sequence_header(4000, 4000) + picture_header(0, "I")
    with pytest.raises(LimitError, match="far larger than their data"):
        read(first, sequence_header(later_size, later_size), picture_header(0, "I") * 100_000)


def test_a_picture_of_too_many_bytes_is_refused():
    with pytest.raises(LimitError, match="16 MiB"):
        read(sequence_header(16, 16), ramp(1), (b"\0\0\1\1" + b"\xff" * 100_000) * 200)
