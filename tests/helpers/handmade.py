"""Streams written bit by bit, for syntax that no encoder at hand makes."""


def packed(*fields):
    """Bit patterns and (value, width) pairs, padded with zeros to a whole byte."""
    bits = "".join(f.replace(" ", "") if isinstance(f, str) else format(f[0], f"0{f[1]}b") for f in fields)
    bits += "0" * (-len(bits) % 8)
    return int(bits, 2).to_bytes(len(bits) // 8, "big")


def unit(code, *fields):
    return b"\0\0\1" + bytes([code]) + packed(*fields)


def sequence_header(width, height):
    return unit(0xB3, (width % 4096, 12), (height % 4096, 12), (1, 4), (3, 4), (1000, 18), "1", (20, 10), "000")


def sequence_extension(width, height, *, progressive=1, chroma=1):
    size = (width >> 12, 2), (height >> 12, 2)
    return unit(0xB5, (1, 4), (0x48, 8), (progressive, 1), (chroma, 2), *size, (0, 12), "1", (0, 16))


def picture_header(reference, kind, *, full_pel=0, f_code=1):
    vectors = [(full_pel, 1), (f_code, 3)] * {"P": 1, "B": 2}.get(kind, 0)
    return unit(0x00, (reference, 10), (" IPBD".index(kind), 3), (0xFFFF, 16), *vectors, "0")


def coding_extension(*, f_codes=(1,) * 4, precision=0, structure=3, field_modes=0, concealment=0, tables=(0, 0, 0)):
    """`tables` are q_scale_type, intra_vlc_format and alternate_scan."""
    flags = 0, structure == 3 and not field_modes, concealment, *tables, 0, 0, 0
    codes = [(f_code, 4) for f_code in f_codes]
    return unit(0xB5, (8, 4), *codes, (precision, 2), (structure, 2), *((flag, 1) for flag in flags))


def slice_of(row, *macroblocks, quantiser=4):
    return unit(row + 1, (quantiser, 5), "0", *macroblocks)


LUMA_SIZES = ["100", "00", "01", "101", "110", "1110", "11110", "111110", "1111110", "11111110", "111111110"]


def intra_blocks(difference, end="10"):
    """Six blocks; the first changes the luma predictor by `difference`."""
    size = abs(difference).bit_length()
    value = format(difference if difference > 0 else difference + (1 << size) - 1, f"0{size}b") if size else ""
    return LUMA_SIZES[size] + value + end + ("100" + end) * 3 + ("00" + end) * 2
