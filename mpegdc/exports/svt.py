"""Key frames for SVT-AV1's --force-key-frames."""

from collections.abc import Iterator

from mpegdc.exports import encoders
from mpegdc.results.analysis import Analysis
from mpegdc.results.position_parsing import PositionLike

_LIST_BYTES = 2048


def render(analysis: Analysis, **intervals: PositionLike | None) -> str:
    return ",".join(f"{frame}f" for frame in encoders.encoder_keys(analysis, intervals)) + "\n"


def doubts(analysis: Analysis, text: str) -> Iterator[str]:
    yield from encoders.doubts(analysis, text)
    if len(text) > _LIST_BYTES:
        yield f"SvtAv1EncApp 1.4 ignores a list of {_LIST_BYTES} characters or more: use --start and --end"
