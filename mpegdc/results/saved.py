"""Writing and reading the saved JSON result.

Shots and times in seconds are worked out again when it is read, so people may edit its transitions.
"""

import json
import math
import os
import re
from collections.abc import Sequence
from dataclasses import asdict, replace
from fractions import Fraction
from typing import Any, BinaryIO, NamedTuple, NoReturn, get_args

import numpy as np
from numpy.typing import NDArray

from mpegdc import __version__
from mpegdc.errors import FileError, FormatError, LimitError, MissingFileError
from mpegdc.files.output import PathName
from mpegdc.files.safe_text import looks_like_json, printable
from mpegdc.files.spreadsheets import frame_number
from mpegdc.limits import MAX_RESULT_BYTES
from mpegdc.results.analysis import Analysis, Shot
from mpegdc.results.findings import Finding, Subject, Verdict
from mpegdc.results.fingerprint import SAMPLE_SHAPE, Sample
from mpegdc.results.overwriting import corrections_of, detected_checksum
from mpegdc.results.timecode import SMPTE_TIMECODE
from mpegdc.results.timeline import Timeline
from mpegdc.results.transitions import EFFECT_NAME, Direction, Flash, Kind, Transition
from mpegdc.results.video_info import VideoInfo

# New fields may be added under the same number. It rises only if an older release would misread the file.
SCHEMA = 1
MAX_FRAMES = 50_000_000
_MAX_INTEGER = 2**53
_EARLIEST_START = -60
_CHUNK_BYTES = 1 << 20


def to_document(analysis: Analysis) -> dict[str, Any]:
    timeline = analysis.timeline
    analysis.settle()
    document = {
        "schema": SCHEMA,
        "generator": f"mpegdc {__version__}",
        "source": analysis.source,
        "video": _video_record(analysis.info),
        "engine": analysis.engine,
        "method": analysis.method,
        "start": analysis.start,
        "frames": analysis.frames,
        "duration": seconds(timeline.time(analysis.end) - timeline.time(analysis.start)),
        "transitions": [transition_record(transition, timeline) for transition in analysis.transitions],
        "shots": [_shot_record(shot) for shot in analysis.shots],
        "flashes": [asdict(flash) for flash in analysis.flashes],
        "warnings": list(analysis.warnings),
        "timeline": {"time_base": _ratio(timeline.time_base), "runs": timeline.runs},
    }
    if analysis.fingerprint:
        document["fingerprint"] = [_sample_record(sample) for sample in analysis.fingerprint]
    # An older result that is saved again unchanged stays as it was.
    if analysis.fingerprint or analysis.detected_checksum != detected_checksum(document):
        document["detected_checksum"] = analysis.detected_checksum
    if analysis.parts:
        document["parts"] = list(analysis.parts)
    if analysis.video_stream is not None:
        document["video_stream"] = analysis.video_stream
    for name, ranges in (("damage", analysis.damage), ("lost", analysis.lost)):
        if ranges:
            document[name] = [{"first": frames[0], "last": frames[-1]} for frames in ranges]
    if analysis.near_misses:
        document["near_misses"] = [transition_record(miss, timeline) for miss in analysis.near_misses]
    if analysis.decisions:
        document["decisions"] = [_decision_record(decision, timeline) for decision in analysis.decisions]
    if analysis.per_frame is not None:
        document["per_frame"] = {
            name: [None if isinstance(value, float) and math.isnan(value) else value for value in column.tolist()]
            for name, column in analysis.per_frame.items()
        }
    return document


def transition_record(transition: Transition, timeline: Timeline) -> dict[str, Any]:
    """Fields that the transition does not have are left out."""
    details = {name: getattr(transition, name) for name in ("colour", "solid", "direction", "mix", "effect")}
    return {
        "kind": transition.kind,
        "pre": transition.pre,
        "post": transition.post,
        "confidence": transition.confidence,
        "pre_time": seconds(timeline.time(transition.pre)),
        "post_time": seconds(timeline.time(transition.post)),
        **{name: value for name, value in details.items() if value},
    }


def dumps(document: dict[str, Any]) -> str:
    """A line for each field, and for each item of a field that is a list: it reads and diffs well."""

    def text(value: object) -> str:
        if isinstance(value, list) and value:
            return "[\n    " + ",\n    ".join(map(json.dumps, value)) + "\n  ]"
        return json.dumps(value)

    return "{\n" + ",\n".join(f"  {json.dumps(name)}: {text(value)}" for name, value in document.items()) + "\n}\n"


def seconds(time: Fraction) -> float:
    return round(float(time), 6)


def _video_record(info: VideoInfo) -> dict[str, Any]:
    known = {name: value for name, value in asdict(info).items() if value is not None}
    return known | {"frame_rate": _ratio(info.frame_rate), "start_offset": float(info.start_offset)}


def _decision_record(decision: Finding, timeline: Timeline) -> dict[str, Any]:
    extent = {"pre": decision.pre, "post": decision.post}
    place = transition_record(decision.transition, timeline) if decision.transition else extent
    return {"verdict": decision.verdict, "subject": decision.subject, **place}


def _sample_record(sample: Sample) -> dict[str, Any]:
    return sample._asdict() | {"before": sample.before.hex(), "after": sample.after.hex()}


def _shot_record(shot: Shot) -> dict[str, Any]:
    frames = {name: getattr(shot, name) for name in ("start", "end", "pure_start", "pure_end")}
    return frames | {"start_time": seconds(shot.start_time), "end_time": seconds(shot.end_time)}


def _ratio(number: Fraction) -> str:
    return f"{number.numerator}/{number.denominator}"


def load(path: PathName | BinaryIO) -> Analysis:
    """Read a result that `--format json` or `Analysis.save` wrote, in this or any earlier release.

    Raises:
        mpegdc.Error: The file cannot be read, is no valid result, or is from a release with a newer schema.
    """
    name = printable(str(os.fspath(path) if isinstance(path, str | os.PathLike) else getattr(path, "name", "<stream>")))
    try:
        if isinstance(path, str | os.PathLike):
            with open(path, "rb") as file:
                return replace(from_document(parse(file)), loaded_from=os.fspath(path))
        return from_document(parse(path))
    except FormatError as error:
        raise type(error)(f"{name}: {error}") from None
    except FileNotFoundError:
        raise MissingFileError(f"{name}: no such file") from None
    except OSError as error:
        raise FileError(f"{name}: cannot read: {(error.strerror or str(error)).lower()}") from error


class Outline(NamedTuple):
    """What scoring needs of a result, as the text that stands there. `transitions` are each a kind, pre and post."""

    source: str | None
    start: str
    frames: str
    transitions: list[tuple[str, ...]]


def outline_of(text: str) -> Outline | None:
    """Asks for nothing else, so that another detector's results need no more. None if it has no list of transitions."""
    try:
        document: dict[str, Any] = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise FormatError(f"malformed JSON: {error}") from None
    if frame_number(str(document.get("schema", SCHEMA))) not in range(1, SCHEMA + 1):
        raise FormatError(f"has schema {document['schema']!r}; this release reads up to {SCHEMA}")
    transitions, source = document.get("transitions"), document.get("source")
    if not isinstance(transitions, list) or not all(isinstance(record, dict) for record in transitions):
        return None
    return Outline(
        source=source if isinstance(source, str) else None,
        start=str(document.get("start")),
        frames=str(document.get("frames")),
        transitions=[tuple(str(record.get(name, "")) for name in ("kind", "pre", "post")) for record in transitions],
    )


def parse(file: BinaryIO) -> Any:
    """The document, unchecked."""
    data = bytearray()
    while chunk := file.read(_CHUNK_BYTES):
        data += chunk
        if len(data) > MAX_RESULT_BYTES:
            raise LimitError(f"a saved result may have at most {MAX_RESULT_BYTES >> 20} MiB")
        if len(data) >= _CHUNK_BYTES and not looks_like_json(bytes(data[:_CHUNK_BYTES])):
            break
    if not looks_like_json(bytes(data[:_CHUNK_BYTES])):
        raise FormatError("not a saved result: it does not begin as a JSON object, with nothing before the brace")
    try:
        return json.loads(data.decode(json.detect_encoding(data)))
    except json.JSONDecodeError as error:
        raise FormatError(f"not valid JSON at line {error.lineno}, column {error.colno}: {error.msg}") from None
    except UnicodeDecodeError as error:
        raise FormatError(f"byte {error.start} is not valid {error.encoding.upper()}: save it as UTF-8") from None
    except (RecursionError, ValueError):
        raise FormatError("not a saved result: it is nested too deeply, or has a number of absurd length") from None


def from_document(document: object) -> Analysis:
    """The analysis in parsed JSON. Fields that this release does not know are ignored."""
    if not isinstance(document, dict) or "schema" not in document:
        raise FormatError('not a result of `mpegdc --format json`: it has no "schema"')
    root = _Value(document, "")
    if (schema := root["schema"].integer(1)) > SCHEMA:
        raise FormatError(f"its schema is {schema}, and this release reads up to {SCHEMA}: upgrade mpegdc")
    start = root["start"].integer(0)
    frames = range(start, start + root["frames"].integer(1))
    if frames.stop > MAX_FRAMES:
        raise LimitError(f"a saved result may have at most {MAX_FRAMES:,} frames")
    return Analysis(
        source=root["source"].text(),
        info=_video_info(root["video"]),
        video_stream=root["video_stream"].integer(0) if "video_stream" in root else None,
        parts=tuple(part.text() for part in root.optional_items("parts")),
        engine=root["engine"].text(),
        method=root["method"].text(),
        timeline=_timeline(root["timeline"], frames.stop),
        start=start,
        transitions=_transitions(root["transitions"], frames),
        flashes=[_flash(flash, frames) for flash in root["flashes"].items()],
        near_misses=[_transition(miss, frames) for miss in root.optional_items("near_misses")],
        decisions=[_decision(decision, frames) for decision in root.optional_items("decisions")],
        warnings=[warning.text() for warning in root["warnings"].items()],
        damage=_ranges(root["damage"], frames.stop) if "damage" in root else _damage_in(root["warnings"], frames.stop),
        lost=_ranges(root["lost"], frames.stop) if "lost" in root else [],
        per_frame=_per_frame(root["per_frame"], len(frames)) if "per_frame" in root else None,
        fingerprint=tuple(_sample(sample, frames) for sample in root.optional_items("fingerprint")),
        detected_checksum=detected_checksum(document),
        stored_corrections=corrections_of(document),
    )


class _Value:
    """A part of the document that knows where it is, so that a complaint can name the place."""

    def __init__(self, value: Any, place: str) -> None:
        self.value = value
        self._place = place

    def refuse(self, expected: str) -> NoReturn:
        found = "" if isinstance(self.value, dict | list) else f", not {json.dumps(self.value)[:40]}"
        raise FormatError(f"{self._place} must be {expected}{found}")

    def __contains__(self, name: str) -> bool:
        if not isinstance(self.value, dict):
            self.refuse("an object")
        return self.value.get(name) is not None

    def __getitem__(self, name: str) -> "_Value":
        place = f"{self._place}.{name}".lstrip(".")
        if name not in self:
            raise FormatError(f"{place} is missing")
        return _Value(self.value[name], place)

    def sequence(self, length: int | None = None) -> list[Any]:
        if not isinstance(self.value, list | tuple) or length not in (None, len(self.value)):
            self.refuse("a list" if length is None else f"a list of {length}")
        return list(self.value)

    def items(self, length: int | None = None) -> list["_Value"]:
        return [_Value(item, f"{self._place}[{index}]") for index, item in enumerate(self.sequence(length))]

    def optional_items(self, name: str) -> list["_Value"]:
        return self[name].items() if name in self else []

    def integer(self, least: int, most: int = _MAX_INTEGER) -> int:
        if type(self.value) not in (int, float) or not least <= self.value <= most or self.value % 1:
            self.refuse(f"a whole number from {least}" + (f" to {most}" if most < _MAX_INTEGER else " up"))
        return int(self.value)

    def share(self) -> float:
        if type(self.value) not in (int, float) or not 0 <= self.value <= 1:
            self.refuse("a number from 0 to 1")
        return float(self.value)

    def ratio(self) -> Fraction:
        if not isinstance(self.value, str) or not re.fullmatch(r"[1-9][0-9]{0,17}(/[1-9][0-9]{0,17})?", self.value):
            self.refuse('a ratio above 0, such as "30000/1001"')
        return Fraction(self.value)

    def text(self) -> str:
        if not isinstance(self.value, str):
            self.refuse("text")
        return self.value

    def choice(self, choices: Sequence[str]) -> Any:
        if (word := self.word()) not in choices:
            self.refuse(f"one of {', '.join(choices)}")
        return word

    def word(self) -> str:
        """Without the capitals and spaces that a person may type: "Up Left" is "up-left"."""
        return "-".join(self.text().lower().replace("_", " ").split())

    def effect(self) -> str | None:
        if not re.fullmatch(f"({EFFECT_NAME})?", word := self.word()):
            self.refuse('a short name of letters, digits and hyphens, such as "light-leak"')
        return word or None

    def hexadecimal(self, length: int) -> bytes:
        if not re.fullmatch(f"[0-9a-fA-F]{{{2 * length}}}", self.text()):
            self.refuse(f"{2 * length} hexadecimal digits")
        return bytes.fromhex(self.value)

    def timecode(self) -> str:
        if not re.fullmatch(SMPTE_TIMECODE, text := self.text().strip()):
            self.refuse('a timecode, such as "10:00:00:00"')
        return text

    def seconds(self) -> Fraction:
        """A simple fraction that gives this number, so that a third of a second comes back as just that."""
        if type(self.value) not in (int, float) or not _EARLIEST_START <= self.value <= _MAX_INTEGER:
            self.refuse(f"a number of seconds from {_EARLIEST_START} up")
        exact = Fraction(self.value)
        simpler = (exact.limit_denominator(10**digits) for digits in range(13))
        return next((fraction for fraction in simpler if float(fraction) == self.value), exact)


def _video_info(video: _Value) -> VideoInfo:
    return VideoInfo(
        codec=video["codec"].text(),
        container=video["container"].text(),
        width=video["width"].integer(1),
        height=video["height"].integer(1),
        frame_rate=video["frame_rate"].ratio(),
        start_offset=video["start_offset"].seconds() if "start_offset" in video else Fraction(0),
        timecode=video["timecode"].timecode() if "timecode" in video else None,
    )


def _ranges(saved: _Value, end: int) -> list[range]:
    stretches: list[range] = []
    for record in saved.items():
        first = record["first"].integer(stretches[-1].stop if stretches else 0, end - 1)
        stretches.append(range(first, record["last"].integer(first, end - 1) + 1))
    return stretches


def _damage_in(warnings: _Value, end: int) -> list[range]:
    """Returns the damage of an older result, which has it only in the words of its warnings."""
    matches = (re.match(r"damage in frames? ([0-9]{1,9})(?:-([0-9]{1,9}))?", each.text()) for each in warnings.items())
    ranges = (range(int(match[1]), min(int(match[2] or match[1]) + 1, end)) for match in matches if match)
    return [frames for frames in ranges if frames]


def _timeline(saved: _Value, end: int) -> Timeline:
    runs = []
    for run in saved["runs"].items():
        frames, pattern = run.items(2)
        if not 0 < len(pattern.sequence()) <= Timeline.LONGEST_RUN_PATTERN:
            pattern.refuse(f"a list of 1 to {Timeline.LONGEST_RUN_PATTERN} durations")
        runs.append((frames.integer(1), [ticks.integer(1) for ticks in pattern.items()]))
    timeline = Timeline(saved["time_base"].ratio(), runs)
    if timeline.frames != end:
        raise FormatError(f"the timeline has {timeline.frames} frames, but start and frames add up to {end}")
    return timeline


def _transitions(saved: _Value, frames: range) -> list[Transition]:
    transitions: list[Transition] = []
    for record in saved.items():
        free = range(transitions[-1].post if transitions else frames.start, frames.stop)
        transitions.append(_transition(record, free))
    return transitions


def _transition(record: _Value, frames: range) -> Transition:
    kind = record["kind"].choice(get_args(Kind))
    pre = record["pre"].integer(frames.start, frames.stop - 2)
    post = record["post"].integer(pre + 1, pre + 1 if kind == "cut" else frames.stop - 1)
    details: dict[str, Any] = {}
    if "confidence" in record:
        details["confidence"] = record["confidence"].share()
    if "colour" in record:
        details["colour"] = tuple(level.integer(0, 255) for level in record["colour"].items(3))
    if "solid" in record:
        first, last = record["solid"].items(2)
        details["solid"] = (first.integer(pre, post), last.integer(first.value, post))
    if "direction" in record:
        details["direction"] = record["direction"].choice(get_args(Direction))
    if "mix" in record and record["mix"].value != []:
        details["mix"] = tuple(weight.share() for weight in record["mix"].items(post - pre - 1))
    if "effect" in record:
        details["effect"] = record["effect"].effect()
    return Transition(kind, pre, post, **details)


def _decision(record: _Value, frames: range) -> Finding:
    subject, verdict = record["subject"].choice(get_args(Subject)), record["verdict"].choice(get_args(Verdict))
    if "kind" in record or verdict != "rejected" or subject not in ("flash", "damage"):
        return Finding.of(_transition(record, frames), subject, verdict)
    pre = record["pre"].integer(frames.start, frames.stop - 2)
    return Finding(subject, pre, record["post"].integer(pre + 1, frames.stop - 1), verdict=verdict)


def _sample(saved: _Value, frames: range) -> Sample:
    before, after = (saved[name].hexadecimal(math.prod(SAMPLE_SHAPE)) for name in ("before", "after"))
    return Sample(saved["frame"].integer(frames.start + 1, frames.stop - 1), saved["bits"].integer(0), before, after)


def _flash(saved: _Value, frames: range) -> Flash:
    first = saved["first"].integer(frames.start, frames.stop - 1)
    return Flash(first, saved["last"].integer(first, frames.stop - 1))


def _per_frame(saved: _Value, frames: int) -> dict[str, NDArray[Any]]:
    if not all(value in ("I", "P", "B", "D", "?") for value in saved["picture_type"].sequence(frames)):
        saved["picture_type"].refuse('a list of "I", "P", "B", "D" and "?"')
    columns: dict[str, NDArray[Any]] = {"picture_type": np.array(saved["picture_type"].value)}
    for name in ("bits", "motion_activity", "spatial_complexity"):
        values = saved[name].sequence(frames)
        known = [value for value in values if value is not None] if name == "motion_activity" else values
        if not all(type(value) in (int, float) and 0 <= value <= _MAX_INTEGER for value in known):
            saved[name].refuse("a list of numbers from 0 up")
        columns[name] = np.array(values, np.int64 if name == "bits" else np.float64)
    return columns
