"""Fully decoded frames, by the numbers that an analysis gives them."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import closing
from fractions import Fraction
from typing import Protocol

import av

from mpegdc.errors import ResultWarning, WrongVideoError
from mpegdc.files.safe_text import counted, printable, some_names
from mpegdc.footage.decoding import FrameDecoder
from mpegdc.footage.packets import CodedVideo
from mpegdc.readers.decoded.images import Images
from mpegdc.readers.display import Displays
from mpegdc.readers.mapping import map_video
from mpegdc.readers.timing.frame_map import FrameMap
from mpegdc.results.analysis import Analysis

_DISPUTED_FRAMES = 250


class Decoder(Protocol):
    """Gives frames by their numbers, quickest in ascending order."""

    def frame(self, number: int) -> av.VideoFrame: ...

    def close(self) -> None: ...


def check_length(path: str, frames: int, analysis: Analysis) -> None:
    """Refuses a video that is too short for the analysis. Over the last frames of a damaged one, copies may differ."""
    if frames < (max(analysis.start + 1, analysis.end - _DISPUTED_FRAMES) if analysis.warnings else analysis.end):
        raise WrongVideoError(f"{path}: has {frames} frames, but the result has {analysis.end}: it is of another video")


class Footage(ABC):
    """The pictures of the video that `analysis` describes, or of a copy with the same frames.

    Attributes:
        path: Its file, or the first of its parts.
        length: Its frames; or, if it goes on after the analysed ones, any larger number than theirs.
        threads: For FFmpeg's codecs, to which 0 means all cores.
    """

    displays: Displays
    length: int

    def __init__(self, path: str, analysis: Analysis, threads: int | None) -> None:
        self.path, self.analysis, self.threads = path, analysis, threads or 0
        self.info, self._timeline = analysis.info, analysis.timeline
        self._replaced: set[int] = set()
        self._doubts: dict[str, bool] = {}  # With whether each has been told.

    @abstractmethod
    def decoder(self, replaced: Callable[[int], None] = lambda _: None) -> Decoder:
        """Opens a decoder, which calls `replaced` with each frame for which it gives a neighbour."""

    def frames(
        self, numbers: Iterable[int], *, are_shown: bool = True
    ) -> Generator[tuple[int, av.VideoFrame], None, None]:
        """Yields each of these frames once, in ascending order. If they `are_shown`, a stand-in becomes a doubt."""
        with closing(self.decoder(self._replaced.add) if are_shown else self.decoder()) as decoder:
            for number in sorted(set(numbers)):
                yield number, decoder.frame(number)

    def first_frame(self) -> av.VideoFrame:
        with closing(self.decoder()) as decoder:
            return decoder.frame(0)

    def time(self, frame: int) -> Fraction:
        """Returns the seconds from frame 0 to this frame, which may lie after the last."""
        inside = min(frame, self._timeline.frames)
        return self._timeline.time(inside) + (frame - inside) / self.info.frame_rate

    def doubt(self, message: str) -> None:
        """Notes something that the output will not have as the source does."""
        self._doubts.setdefault(printable(f"{self.path}: {message}"), False)

    def new_doubts(self) -> list[str]:
        """Returns each doubt once."""
        if self._replaced:
            frames = some_names([str(frame) for frame in sorted(self._replaced)])
            self.doubt(
                f"{counted(len(self._replaced), 'frame')} cannot be decoded ({frames}), and a neighbour stands in"
            )
            self._replaced.clear()
        untold = [message for message, is_told in self._doubts.items() if not is_told]
        self._doubts |= dict.fromkeys(untold, True)
        return untold

    def warn(self) -> None:
        for message in self.new_doubts():
            warnings.warn(message, ResultWarning, stacklevel=3)


class VideoFootage(Footage):
    """A video in one file or in several parts. Unless the analysis still has its frame map, that is made again."""

    def __init__(
        self, paths: Sequence[str], analysis: Analysis, *, video_stream: int | None = None, threads: int | None = None
    ) -> None:
        super().__init__(paths[0], analysis, threads)
        self.map: FrameMap = analysis.frame_map or map_video(paths, analysis, video_stream, threads)
        self.length = self.map.timeline.frames
        check_length(self.path, self.length, analysis)
        self.video = CodedVideo(tuple(paths), video_stream, self.map)
        self.info, self._timeline = self.map.info, self.map.timeline
        with self.video.open() as programme:
            self.displays = Displays(programme, self.first_frame)

    def decoder(self, replaced: Callable[[int], None] = lambda _: None) -> FrameDecoder:
        return FrameDecoder(self.video, self.threads, replaced)


class ImageFootage(Footage):
    """Numbered images. They have frames and times, but no packets and no audio."""

    def __init__(self, pattern: str, analysis: Analysis, *, threads: int | None = None) -> None:
        super().__init__(pattern, analysis, threads)
        self.images = Images(pattern)
        self.displays = Displays(None, self.first_frame)
        self.length = len(self.images)
        check_length(pattern, self.length, analysis)

    def decoder(self, replaced: Callable[[int], None] = lambda _: None) -> Decoder:
        return _ImageDecoder(self.images, replaced)


class _ImageDecoder:
    def __init__(self, images: Images, replaced: Callable[[int], None]) -> None:
        self._images, self._replaced = images, replaced

    def frame(self, number: int) -> av.VideoFrame:
        picture = self._images.picture(min(number, len(self._images) - 1))
        if number in self._images.broken or number >= len(self._images):
            self._replaced(number)
        return picture

    def close(self) -> None:
        """No file stays open between two frames."""
