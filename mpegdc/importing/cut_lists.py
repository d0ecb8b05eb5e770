"""The transitions in a CSV list that people may have corrected: our formats csv and shots-csv, and PySceneDetect's."""

import re
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from typing import Any, cast

from mpegdc.errors import FormatError, OptionError
from mpegdc.evaluation.labels import KIND_BY_SPELLING
from mpegdc.exports.media import lead_in
from mpegdc.files.safe_text import some_names
from mpegdc.files.spreadsheets import plain_words
from mpegdc.importing.table import Row, read_table
from mpegdc.results.analysis import Analysis, boundary
from mpegdc.results.corrections import checked, settled
from mpegdc.results.transitions import Kind, Transition

# By these headings each kind of list is known.
_TRANSITIONS = {"pre", "post"}
_SHOTS = {"shot", "start"}
_SHOTS_FROM_PANDAS = {"start", "pure start"}
_SCENES = {"scene number", "start frame"}
# Programs differ by a frame or two on where a video ends.
_DISPUTED_FRAMES = 2


class CutList:
    """The list is parsed at once, so that a wrong file is refused before its video is read.

    Attributes:
        warnings: What `transitions` found doubtful.
    """

    def __init__(self, name: str, text: str) -> None:
        self._name = name
        table = read_table(name, text, [_TRANSITIONS, _SHOTS, _SHOTS_FROM_PANDAS, _SCENES])
        if table is None:
            raise FormatError(
                f"{name}: neither a saved result nor a list of cuts; a list needs a header with the columns "
                '"pre" and "post", "shot" and "start", or "Scene Number" and "Start Frame"'
            )
        self._headings, self._rows = table
        self._stale_times: list[str] = []
        self._lead = Fraction(0)  # What the list's times read at frame 0.
        self.warnings: list[str] = []

    def transitions(self, video: Analysis) -> list[Transition]:
        """In order of time. `video` gives the frames and their times."""
        self._video = video
        if self._headings >= _TRANSITIONS:
            found = [transition for row in self._rows if (transition := self._listed(row))]
        else:
            found = list(self._between_scenes() if self._headings >= _SCENES else self._between_shots())
        if self._stale_times:
            self._warn(
                f"frame numbers and times disagree ({some_names(self._stale_times)}), and the frame numbers count; "
                "unless you changed them, the list is of another video"
            )
        try:
            return settled(found, range(video.end))
        except OptionError as error:
            raise FormatError(f"{self._name}: {error}") from None

    def _warn(self, message: str) -> None:
        self.warnings.append(f"{self._name}: {message}")

    def _frame(self, row: Row, heading: str, time_heading: str, *, first: int = 0) -> int | None:
        """From the frame number, which counts from `first`; or from the time, in a row that has only that."""
        number, timeline = row.frame(heading), self._video.timeline
        if number is None:
            seconds = row.seconds(time_heading)
            return None if seconds is None else timeline.nearest_frame(seconds - self._lead)
        frame = number - first
        is_inside = 0 <= frame < timeline.frames
        if is_inside and row.differs_from(time_heading, self._lead + timeline.time(frame), self._half_a_frame):
            self._stale_times += [] if row.line in self._stale_times[-1:] else [row.line]
        return frame

    @property
    def _half_a_frame(self) -> Fraction:
        return 1 / (2 * self._video.info.frame_rate)

    def _listed(self, row: Row) -> Transition | None:
        pre, post = self._frame(row, "pre", "pre time"), self._frame(row, "post", "post time")
        kind = _kind(row, "kind" if "kind" in self._headings else "type")
        if kind == "ignore":
            return None
        if kind in ("cut", None) and (pre is None) != (post is None):
            post = cast(int, pre) + 1 if post is None else post
            pre = post - 1
        if pre is None or post is None:
            row.refuse(f"{'pre' if pre is None else 'post'} is empty")
        kind = kind or ("cut" if post == pre + 1 else "dissolve")
        try:
            return checked(Transition(cast(Kind, kind), pre, post, **_details(row)), range(self._video.end))
        except OptionError as error:
            row.refuse(str(error))

    def _between_shots(self) -> Iterator[Transition]:
        shots = self._in_order([(self._frame(row, "start", "start time"), row) for row in self._rows])
        self._check_ends([(start, row.frame("end"), row) for start, row in shots])
        earliest = 0
        for place, (start, row) in enumerate(shots):
            if start:
                latest = (shots[place + 1][0] if place + 1 < len(shots) else self._video.end) - 1
                gradual = _gradual(start, row, shots[place - 1][1] if place else None, earliest, latest)
                if not gradual and _kind(row, "transition") not in (None, "cut"):
                    self._warn(f"{row.line}: pure_start does not fit the shot's start, so it begins with a cut")
                yield (transition := gradual or Transition("cut", start - 1, start))
                earliest = transition.post

    def _between_scenes(self) -> Iterator[Transition]:
        # Its frames count from 1, but from 0 in its early releases.
        first = 0 if any(row.frame("start frame") == 0 for row in self._rows) else 1
        # Since 0.7, it counts the pictures that a recording which starts in mid-group cannot show.
        lead = lead_in(self._video) or Fraction(0)
        lead_frames = round(lead * self._video.info.frame_rate)
        if (
            all((row.frame("start frame") or lead_frames + first) >= lead_frames + first for row in self._rows)
            and first
        ):
            self._lead, first = lead, first + lead_frames
        time = "start time (seconds)" if "start time (seconds)" in self._headings else "start timecode"
        if time in self._headings and self._durations_vary():
            self._warn("the frames' durations vary, so the list's times count, and its frame numbers do not")
            starts = [(self._frame(row.without("start frame"), "start frame", time), row) for row in self._rows]
            scenes = self._in_order(starts)
        else:
            scenes = self._in_order([(self._frame(row, "start frame", time, first=first), row) for row in self._rows])
            shift = max(first - 1, 0)
            # With OpenCV, the last scene's end leaves those pictures out all the same.
            ends = [
                end and (end if end == self._video.end else end - shift)
                for end in (row.frame("end frame") for _, row in scenes)
            ]
            self._check_ends([(start, end, row) for (start, row), end in zip(scenes, ends, strict=True)])
        return (Transition("cut", start - 1, start) for start, _ in scenes if start)

    def _durations_vary(self) -> bool:
        """PySceneDetect's frame numbers are times at a constant rate. They are ours only if that gives our times."""
        timeline, rate = self._video.timeline, self._video.info.frame_rate
        frames = [timeline.frames, *(row.frame("start frame") or 0 for row in self._rows)]
        return any(round(timeline.time(frame) * rate) != frame for frame in frames if 0 <= frame <= timeline.frames)

    def _in_order(self, starts: list[tuple[int | None, Row]]) -> list[tuple[int, Row]]:
        rows: dict[int, Row] = {}
        for start, row in starts:
            if start is None:
                row.refuse("the shot has no start")
            if not 0 <= start < self._video.end:
                row.refuse(f"the shot starts outside the video, which has {self._video.end} frames")
            rows.setdefault(start, row)
        return sorted(rows.items())

    def _check_ends(self, shots: list[tuple[int, int | None, Row]]) -> None:
        """Only the starts count, so that deleting a row joins its shot to the one before."""
        lines = [row.line for (_, end, row), (start, _, _) in pairwise(shots) if end not in (None, start)]
        if lines:
            self._warn(f"each shot runs up to the start of the next, whatever its end says ({some_names(lines)})")
        if shots and shots[0][0] > 0:
            self._warn(f"the {shots[0][0]} frames before the list's first shot become a shot too")
        if shots and (end := shots[-1][1]) is not None and abs(end - self._video.end) > _DISPUTED_FRAMES:
            self._warn(f"the list ends at frame {end}, but its last shot runs to the video's end at {self._video.end}")


def _kind(row: Row, heading: str) -> str | None:
    if not row[heading]:
        return None
    if (kind := KIND_BY_SPELLING.get(plain_words(row[heading]))) is None:
        row.refuse(f"{heading} must be cut, dissolve, fade or wipe, not {row[heading][:40]!r}")
    return "dissolve" if kind == "other" else kind


def _details(row: Row) -> dict[str, Any]:
    details: dict[str, Any] = {
        name: "-".join(plain_words(row[name]).split()) for name in ("direction", "effect") if row[name]
    }
    if (confidence := row.number("confidence")) is not None:
        details["confidence"] = float(confidence)
    if colour := row["colour"] or row["color"]:
        if not re.fullmatch("#?[0-9a-fA-F]{6}", colour):
            row.refuse(f"colour must be written as #rrggbb, not {colour[:40]!r}")
        details["colour"] = tuple(bytes.fromhex(colour.lstrip("#")))
    if solid := [frame for frame in (row.frame("solid first"), row.frame("solid last")) if frame is not None]:
        details["solid"] = (solid[0], solid[-1])
    return details


def _gradual(start: int, row: Row, before: Row | None, earliest: int, latest: int) -> Transition | None:
    """The gradual transition by which this row's shot begins, if its pure frames still fit around `start`."""
    kind, post = _kind(row, "transition"), row.frame("pure start")
    if kind not in ("dissolve", "fade", "wipe") or post is None or not start <= post <= latest:
        return None
    pure_end = before.frame("pure end") if before and before.frame("end") == start else None
    # Where the row before was deleted, the transition is taken to reach as far back as it reaches forward.
    for pre in [*([pure_end - 1] if pure_end else []), 2 * start - post - 1]:
        transition = Transition(cast(Kind, kind), pre, post)
        if kind == "fade" and boundary(transition) != start:
            transition = replace(transition, solid=(start, start))
        if earliest <= pre < start == boundary(transition):
            return transition
    return None
