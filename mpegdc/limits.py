"""The largest input that is accepted. Past a limit comes a `LimitError`, before any memory is taken for it."""

from numbers import Integral

from mpegdc.errors import LimitError, OptionError

MAX_PICTURE_PIXELS = 8192 * 8192
MAX_PICTURE_SIDE = 16383
# For one coded MPEG-1/2 picture. Other codecs may be lossless, so theirs grow with the picture's size.
MAX_PICTURE_BYTES = 16 << 20
# Whole MPEG-1/2 pictures never pass 24: the longest skip is 33 macroblocks in 11 bits.
MAX_MACROBLOCKS_PER_BYTE = 64
MACROBLOCKS_OF_GRACE = 1 << 22
# Lost frames in a row that the PyAV engine counts from a gap in the timestamps alone.
MAX_LOST_RUN = 250

MAX_RESULT_BYTES = 256 << 20
# Labels, results to be scored and lists of files. A day of video has about 1 MiB of labels.
MAX_LABEL_FILE_BYTES = 32 << 20
# Matching takes time in proportion to the pairs of entries that overlap.
MAX_OVERLAPPING_LABELS = 100


def picture_size_error(name: str, width: int, height: int) -> LimitError:
    return LimitError(
        f"{name}: pictures of {width}x{height} are past the limit of "
        f"{MAX_PICTURE_PIXELS:,} pixels (8192x8192) and {MAX_PICTURE_SIDE:,} on a side"
    )


def picture_bytes_error(name: str, limit: int = MAX_PICTURE_BYTES) -> LimitError:
    return LimitError(f"{name}: a coded picture is past the limit of {limit >> 20} MiB")


def expansion_error(name: str) -> LimitError:
    return LimitError(
        f"{name}: its pictures are far larger than their data, "
        f"past the limit of {MAX_MACROBLOCKS_PER_BYTE} macroblocks to a byte"
    )


def check_picture_size(name: str, width: int, height: int) -> None:
    if width * height > MAX_PICTURE_PIXELS or max(width, height) > MAX_PICTURE_SIDE:
        raise picture_size_error(name, width, height)


def check_picture_bytes(name: str, size: int, limit: int = MAX_PICTURE_BYTES) -> None:
    if size > limit:
        raise picture_bytes_error(name, limit)


def check_expansion(name: str, macroblocks: int, coded_bytes: int) -> None:
    """Keeps a tiny MPEG-1/2 file from demanding much work. Both counts run from the start of the stream."""
    if macroblocks > MAX_MACROBLOCKS_PER_BYTE * coded_bytes + MACROBLOCKS_OF_GRACE:
        raise expansion_error(name)


def check_whole_number(name: str, value: object, least: int, most: int | None = None) -> None:
    """For an option, which may also be None."""
    is_fit = isinstance(value, Integral) and least <= int(value) and (most is None or int(value) <= most)
    if value is not None and not is_fit:
        span = f"{least} or more" if most is None else f"from {least} to {most}"
        raise OptionError(f"{name} must be a whole number, {span}, not {value!r}")
