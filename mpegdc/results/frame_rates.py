"""Frame rates as users and containers state them."""

import re
from fractions import Fraction
from typing import TypeAlias

from mpegdc.errors import OptionError

RateLike: TypeAlias = int | float | Fraction | str

_SLOWEST, _FASTEST = Fraction(1, 1000), 100_000


def ntsc_rate(frame_rate: Fraction) -> Fraction | None:
    """The exact NTSC rate that this one stands for, if any. Containers state them in several ways, such as 2997/100."""
    exact = Fraction(round(frame_rate) * 1000, 1001)
    return exact if exact and abs(frame_rate / exact - 1) < 0.0002 else None


def parse_frame_rate(value: object) -> Fraction:
    """From 25, "30000/1001" or PyAV's ratio. A decimal that is close to an NTSC rate, as 29.97 is, stands for that."""
    text = str(value).strip()
    if hasattr(value, "numerator") and hasattr(value, "denominator") and not isinstance(value, bool):
        text = f"{value.numerator}/{value.denominator}"
    is_number = re.fullmatch(r"[0-9]{1,12}(/[1-9][0-9]{0,11}|\.[0-9]{1,20})?", text)
    if not is_number or not _SLOWEST <= (rate := Fraction(text)) <= _FASTEST:
        raise OptionError(f"{value!r} is not a frame rate such as 25, 29.97 or 30000/1001")
    return (ntsc_rate(rate) or rate.limit_denominator(100_000)) if "." in text else rate
