"""The result of analysing one video."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Any

from numpy.typing import NDArray

from mpegdc.files.output import PathName, write_text
from mpegdc.results.formats import render
from mpegdc.results.stopwatch import Timing
from mpegdc.results.timeline import Timeline
from mpegdc.results.transitions import Flash, Transition
from mpegdc.results.video_info import VideoInfo


@dataclass(frozen=True)
class Shot:
    """Frames `start` to `end`, the end excluded as in a slice. Neighbours share a gradual transition's frames.

    Attributes:
        pure_start: The first frame that is in no transition.
        pure_end: The frame after the last such; there is always at least one.
        start_time: Seconds from frame 0 to the start of frame `start`.
        end_time: Likewise to the start of frame `end`.
    """

    start: int
    end: int
    pure_start: int
    pure_end: int
    start_time: Fraction
    end_time: Fraction


def boundary(transition: Transition) -> int:
    """The first frame of the new shot: the middle of a fade's solid stretch, otherwise of the transition."""
    first, last = transition.solid or (transition.pre, transition.post)
    return min(max((first + last + 1) // 2, transition.pre + 1), transition.post)


@dataclass(frozen=True, kw_only=True)
class Analysis:
    """What was found in a video. Frame numbers and times are the file's, also if only a part was analysed.

    Attributes:
        source: The video's name.
        parts: The names of all its files, the first included, if several were joined; otherwise none.
        engine: "native" or "pyav".
        timeline: The time of every frame from 0 to `end`.
        start: The first frame that was analysed.
        transitions: In order, each with `pre` at or after the `post` of the one before.
        lost: The stretches of frames that only stand in for lost ones, and that a decoder will not deliver.
        per_frame: If asked for, an array each of "picture_type", "bits", "motion_activity" and "spatial_complexity".
        timing: How long the analysis took; None in a loaded result.
    """

    source: str
    info: VideoInfo
    engine: str
    method: str
    timeline: Timeline
    parts: tuple[str, ...] = ()
    start: int = 0
    transitions: list[Transition] = field(default_factory=list)
    flashes: list[Flash] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    lost: list[range] = field(default_factory=list)
    per_frame: dict[str, NDArray[Any]] | None = field(default=None, compare=False, repr=False)
    timing: Timing | None = field(default=None, compare=False, repr=False)

    @property
    def end(self) -> int:
        """The frame after the last that was analysed."""
        return self.timeline.frames

    @property
    def frames(self) -> int:
        """How many frames were analysed."""
        return self.end - self.start

    @cached_property
    def shots(self) -> list[Shot]:
        """One more than there are transitions. They cover every frame from `start` to `end` exactly once."""
        edges = [self.start, *map(boundary, self.transitions), self.end]
        pure_starts = [self.start, *(transition.post for transition in self.transitions)]
        pure_ends = [*(transition.pre + 1 for transition in self.transitions), self.end]
        return [
            Shot(start, end, pure_start, pure_end, self.timeline.time(start), self.timeline.time(end))
            for (start, end), pure_start, pure_end in zip(pairwise(edges), pure_starts, pure_ends, strict=True)
        ]

    def export(self, format: str, **options: object) -> str:
        """The text of a `--format`. Options are named as on the command line: `export("qpfile", max_keyint="2s")`."""
        return render(self, format, **options)

    def save(self, path: PathName) -> None:
        """Write the JSON that `mpegdc.load` reads, whole or not at all."""
        write_text(path, self.export("json"), inputs=[self.source, *self.parts])
