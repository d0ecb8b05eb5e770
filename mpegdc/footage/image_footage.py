"""Numbered images in the place of a video's decoded frames."""

from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager
from fractions import Fraction

from mpegdc.errors import OptionError
from mpegdc.footage.frames import Footage, Numbered, check_length
from mpegdc.readers.container import Container
from mpegdc.readers.images import Images
from mpegdc.results.analysis import Analysis


class ImageFootage(Footage):
    """It has frames and their times, but no packets and no sound."""

    can_seek = True

    def __init__(self, pattern: str, analysis: Analysis, *, threads: int | None = None) -> None:
        self._images = Images(pattern)
        self.path, self.analysis, self.threads = pattern, analysis, threads or 0
        self.codec, self.sample_aspect = self._images.codec, Fraction(1)
        check_length(pattern, len(self._images), analysis)

    def open(self, *, audio: bool = False) -> AbstractContextManager[Container]:  # type: ignore[override]
        raise OptionError(f"{self.path}: numbered images cannot be copied into a video, only encoded")

    def frames(self, numbers: Iterable[int]) -> Iterator[Numbered]:
        for number in sorted(set(numbers)):
            yield number, self._images.picture(min(number, len(self._images) - 1))
