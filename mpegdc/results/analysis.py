"""The result of analysing one video."""

import json
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise
from operator import is_
from typing import Any
from warnings import warn

from numpy.typing import NDArray

from mpegdc.errors import ResultWarning
from mpegdc.files.output import PathName, check_output, write_text
from mpegdc.files.safe_text import clock, counted, printable
from mpegdc.results.corrections import settled
from mpegdc.results.findings import Finding
from mpegdc.results.fingerprint import Sample
from mpegdc.results.formats import render
from mpegdc.results.overwriting import corrections_in, corrections_of, keep_copy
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
        frames: How many it has.
        start_seconds: `start_time` as a float, which tables and plots can use.
        end_seconds: Likewise `end_time`.
        duration: Its length in seconds, as a float.
    """

    start: int
    end: int
    pure_start: int
    pure_end: int
    start_time: Fraction
    end_time: Fraction
    # Fields and not properties, so that pandas makes columns of them.
    frames: int = field(init=False, repr=False, compare=False)
    start_seconds: float = field(init=False, repr=False, compare=False)
    end_seconds: float = field(init=False, repr=False, compare=False)
    duration: float = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        vars(self).update(
            frames=self.end - self.start,
            start_seconds=float(self.start_time),
            end_seconds=float(self.end_time),
            duration=float(self.end_time - self.start_time),
        )


def boundary(transition: Transition) -> int:
    """The first frame of the new shot: the middle of a fade's solid stretch, otherwise of the transition."""
    first, last = transition.solid or (transition.pre, transition.post)
    return min(max((first + last + 1) // 2, transition.pre + 1), transition.post)


@dataclass(kw_only=True, repr=False)
class Analysis:
    """What was found in a video. Frame numbers and times are the file's, also if only a part was analysed.

    To correct it, change `transitions` as any list. When the shots or an export are next asked for, the list is put in
    order of time, and an impossible transition raises `OptionError`.

    Attributes:
        source: The video's name.
        parts: The names of all its files, the first included, if several were joined; otherwise none.
        video_stream: Which of the file's video streams it is of, if one was chosen.
        engine: "native" or "pyav".
        timeline: The time of every frame from 0 to `end`.
        start: The first frame that was analysed.
        transitions: In order, each with `pre` at or after the `post` of the one before.
        near_misses: Candidates whose confidence fell short of the threshold. They separate no shots.
        decisions: What a person has judged in `mpegdc review`; `transitions` has the outcome.
        damage: The ranges of frames that hold damaged ones.
        lost: The stretches of frames that only stand in for lost ones, and that a decoder will not deliver.
        per_frame: If asked for, an array each of "picture_type", "bits", "motion_activity" and "spatial_complexity".
        timing: How long the analysis took; None in a loaded result.
        loaded_from: The file from which it was loaded, if any. The video is also looked for beside that.
        fingerprint: For internal use: a few tiny pictures by which its video is known again.
        frame_map: For internal use: the reader's, if the video has just been read for a command that needs it.
        detected_checksum: For internal use: of the transitions as a detector found them, to tell a corrected result.
        stored_corrections: For internal use: a checksum of the corrections that it was last loaded or saved with.
    """

    source: str
    info: VideoInfo
    engine: str
    method: str
    timeline: Timeline
    parts: tuple[str, ...] = ()
    video_stream: int | None = None
    start: int = 0
    transitions: list[Transition] = field(default_factory=list)
    flashes: list[Flash] = field(default_factory=list)
    near_misses: list[Transition] = field(default_factory=list)
    decisions: list[Finding] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    damage: list[range] = field(default_factory=list)
    lost: list[range] = field(default_factory=list)
    per_frame: dict[str, NDArray[Any]] | None = field(default=None, compare=False, repr=False)
    timing: Timing | None = field(default=None, compare=False, repr=False)
    loaded_from: str | None = field(default=None, compare=False, repr=False)
    fingerprint: tuple[Sample, ...] = field(default=(), compare=False, repr=False)
    frame_map: Any = field(default=None, compare=False, repr=False)
    detected_checksum: str = field(default="", compare=False, repr=False)
    stored_corrections: str | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        # What was last settled, and the shots made of it so far. Other threads may look, so the pair is replaced whole.
        self._settled: tuple[list[object], list[Shot]] = [], []

    @property
    def end(self) -> int:
        """The frame after the last that was analysed."""
        return self.timeline.frames

    @property
    def frames(self) -> int:
        """How many frames were analysed."""
        return self.end - self.start

    @property
    def shots(self) -> list[Shot]:
        """One more than there are transitions. They cover every frame from `start` to `end` exactly once."""
        self.settle()
        _, shots = self._settled
        if not shots:
            shots[:] = self._make_shots()
        return list(shots)

    def settle(self) -> None:
        """Check and sort the transitions if they have changed. Whatever uses them does this first by itself."""
        if not isinstance(self.transitions, list):
            self.transitions = list(self.transitions)
        now, (before, _) = self._ingredients(), self._settled
        if len(now) == len(before) and all(map(is_, now, before)):
            return
        self.transitions[:] = settled(self.transitions, range(self.start, self.end))
        self._settled = self._ingredients(), []

    def _make_shots(self) -> list[Shot]:
        edges = [self.start, *map(boundary, self.transitions), self.end]
        pure_starts = [self.start, *(transition.post for transition in self.transitions)]
        pure_ends = [*(transition.pre + 1 for transition in self.transitions), self.end]
        return [
            Shot(start, end, pure_start, pure_end, self.timeline.time(start), self.timeline.time(end))
            for (start, end), pure_start, pure_end in zip(pairwise(edges), pure_starts, pure_ends, strict=True)
        ]

    def _ingredients(self) -> list[object]:
        return [self.start, self.timeline, *self.transitions]

    def export(self, format: str, **options: object) -> str:
        """The text of a `--format`. Options are named as on the command line: `export("qpfile", max_keyint="2s")`."""
        self.settle()
        return render(self, format, **options)

    def save(self, path: PathName) -> None:
        """Write the JSON that `mpegdc.load` reads, whole or not at all.

        If the file holds corrections that did not come from this analysis, a warning says where a copy of it is kept.
        """
        text, inputs = self.export("json"), [self.source, *self.parts]
        check_output(path, inputs=inputs)
        own = corrections_of(json.loads(text))
        if corrections_in(path) not in (None, own, self.stored_corrections):
            warn(keep_copy(path), ResultWarning, stacklevel=2)
        write_text(path, text, inputs=inputs)
        self.stored_corrections = own

    def __repr__(self) -> str:
        return f"<Analysis of {self._summary()}>"

    def _repr_html_(self) -> str:
        from mpegdc.results.notebook import notebook_view

        self.settle()
        frames = range(self.start, self.end)
        return notebook_view(self._summary(), self.transitions, frames, self.timeline, self.warnings)

    def _summary(self) -> str:
        duration = clock(self.timeline.time(self.end) - self.timeline.time(self.start))
        facts = [counted(len(self.transitions) + 1, "shot"), counted(self.frames, "frame"), duration]
        if self.warnings:
            facts.append(counted(len(self.warnings), "warning"))
        return f"{printable(self.source)}: {', '.join(facts)}"
