"""One pass over a video: from the reader's batches, through a detector, to transitions."""

import math
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from mpegdc.detectors.plain_cuts import PlainCuts
from mpegdc.detectors.registry import Detector, create_detector
from mpegdc.errors import FormatError, OptionError, ResultWarning
from mpegdc.features.fingerprint import FingerprintTaker
from mpegdc.files.safe_text import clock, printable
from mpegdc.readers import video as reader
from mpegdc.readers.batch import Batch
from mpegdc.readers.engine import BatchSize, Needs
from mpegdc.readers.sources.source import PathOrFile
from mpegdc.results.analysis import Analysis, boundary
from mpegdc.results.frame_rates import RateLike
from mpegdc.results.lengths import Length
from mpegdc.results.overwriting import checksum
from mpegdc.results.position_parsing import PositionLike, resolve_position
from mpegdc.results.stopwatch import Stopwatch
from mpegdc.results.timeline import Timeline
from mpegdc.results.transitions import Flash, Transition
from mpegdc.settings import Settings

if TYPE_CHECKING:
    from av import VideoFrame

Progress = Callable[[int, float | None], object]
Observer = Callable[[Batch], None]

_DECIMALS = 4
# No detector reports a transition so long after its start, at any frame rate.
_LONGEST_DELAY_FRAMES = 100_000


def detect(
    source: PathOrFile,
    *,
    method: str = "auto",
    engine: str = "auto",
    threads: int | None = None,
    sensitivity: float = 0.5,
    min_shot_length: PositionLike | None = None,
    crop: tuple[int, int, int, int] | None = None,
    start: PositionLike | None = None,
    end: PositionLike | None = None,
    video_stream: int | None = None,
    strict: bool = False,
    per_frame: bool = False,
    progress: Progress | None = None,
    frame_rate: RateLike | None = None,
) -> Analysis:
    """Find the transitions and shots of a video.

    `min_shot_length`, `start` and `end` are frames as an `int`, seconds as a `float` or `Fraction`, or text as on the
    command line: "250", "10s", "00:00:10.000", "00:00:10:00".

    Args:
        source: A path; a list of paths, to be read as one stream; or a binary file object, which may be a pipe.
        method: "auto", "histogram", "dissolve", "fade", "wipe", "multiscale" or "fourier".
        engine: "native", "pyav", or "auto" for the first on MPEG-1/2 and the second on the rest.
        threads: How many cores to use at most; all by default. The result does not depend on it.
        sensitivity: From 0 to 1; higher finds more.
        min_shot_length: Drop each transition that would make a shorter shot.
        crop: The part of the picture to look at: (width, height, left, top) in pixels of the upright picture.
        start: Where to begin. Frame numbers and times stay the file's.
        end: Where to stop; this frame is left out.
        video_stream: Which of several video streams, from 0; the main one by default.
        strict: Raise `DamageError` on damage, instead of adding a warning.
        per_frame: Also measure every frame, for `Analysis.per_frame` and the format "frames".
        progress: Called after each batch with the frames read so far and the share that is done, or None if unknown.
        frame_rate: Read `source` as numbered images, such as "frames/%05d.png", at this rate: 25, 29.97, "30000/1001".

    Raises:
        mpegdc.Error: The file cannot be analysed, or an option cannot be used.
    """
    return analyse(source, _settings_among(locals()), progress=progress)


def stream(
    source: PathOrFile,
    *,
    method: str = "auto",
    engine: str = "auto",
    threads: int | None = None,
    sensitivity: float = 0.5,
    min_shot_length: PositionLike | None = None,
    crop: tuple[int, int, int, int] | None = None,
    start: PositionLike | None = None,
    end: PositionLike | None = None,
    video_stream: int | None = None,
    strict: bool = False,
    progress: Progress | None = None,
    frame_rate: RateLike | None = None,
) -> Generator[Transition, None, None]:
    """Yield the transitions that `detect` would find, each as soon as it is certain.

    The source is opened at the first `next`. What `detect` lists in `Analysis.warnings` is issued as `RuntimeWarning`,
    as soon as it is known. Memory does not grow however long the source runs.
    """
    return _stream(source, _settings_among(locals()), progress)


def detect_frames(
    frames: "Iterable[NDArray[Any] | VideoFrame]",
    *,
    frame_rate: RateLike,
    method: str = "auto",
    sensitivity: float = 0.5,
    min_shot_length: PositionLike | None = None,
    crop: tuple[int, int, int, int] | None = None,
    start: PositionLike | None = None,
    end: PositionLike | None = None,
    per_frame: bool = False,
    progress: Progress | None = None,
) -> Analysis:
    """Find the transitions and shots in pictures that are already decoded. `detect` describes the other arguments.

    Args:
        frames: uint8 arrays of one size, (height, width, 3) for RGB or (height, width) for grey, or PyAV's frames. Each
            is done with before the next is asked for, so a generator may fill the same array again.
        frame_rate: Such as 25, 29.97 or "30000/1001". All frames last equally long, whatever their timestamps say.

    Raises:
        mpegdc.Error: A frame is no such picture, or an option cannot be used.
    """
    settings = _settings_among(locals())
    return analyse(reader.open_frames(frames, frame_rate), settings, progress=progress)


def _settings_among(arguments: dict[str, object]) -> Settings:
    chosen = {name: value for name, value in arguments.items() if name not in ("source", "frames", "progress")}
    return Settings(**chosen)  # type: ignore[arg-type]


def _stream(source: PathOrFile, settings: Settings, progress: Progress | None) -> Generator[Transition, None, None]:
    def warn(message: str) -> None:
        warnings.warn_explicit(message, ResultWarning, __file__, 0, __name__)  # `warn` would remember each for ever.

    with Pass(source, settings, progress=progress, batch_size="prompt", warn=warn, forgets=True) as reading:
        yield from reading


def analyse(
    source: PathOrFile | reader.Video,
    settings: Settings,
    *,
    progress: Progress | None = None,
    observers: Sequence[Observer] = (),
    vectors: bool = True,
    found: Callable[[Transition, Timeline], None] | None = None,
    warn: Callable[[str], None] | None = None,
    frame_map: bool = False,
) -> Analysis:
    """`detect`, with observers: each is called with every batch that the detector gets.

    `vectors` says whether the observers use motion vectors.
    `found` is called with each transition as soon as it is certain, and `warn` with each warning.
    With `frame_map`, the result has the one that footage needs.
    """
    meter = None
    if settings.per_frame:
        from mpegdc.features.per_frame import FrameMeter

        meter = FrameMeter()
        observers, vectors = [*observers, meter.push], True
    batch_size: BatchSize = "bulk" if settings.end is None and not settings.strict and not found else None
    with Pass(
        source,
        settings,
        progress=progress,
        observers=observers,
        vectors=vectors,
        batch_size=batch_size,
        warn=warn,
        frame_map=frame_map,
    ) as reading:
        transitions = []
        for transition in reading:
            transitions.append(transition)
            if found:
                found(transition, reading.timeline)
        result = reading.result()
    return replace(
        result,
        transitions=transitions,
        detected_checksum=checksum(map(vars, transitions)),
        per_frame=meter.finish() if meter else None,
    )


def count_frames(
    source: PathOrFile, settings: Settings, progress: Progress | None = None, *, frame_map: bool = False
) -> Analysis:
    """A video's frames and their times, as one shot. No detector runs."""
    with Pass(source, settings, progress=progress, batch_size="bulk", frame_map=frame_map) as reading:
        for _ in reading.batches_in_range():
            pass
        return reading.result()


class Pass:
    """An open video that yields its transitions once, and keeps none. `timeline` covers the frames read so far.

    Args:
        warn: Called with each warning as soon as it is known.
        forgets: Keep nothing that only `result` needs, so that a source can be followed for ever.
        frame_map: Give `result` one.
        new_detector: Makes the detector from `frame_rate` and `sensitivity`, in place of the method's own.
    """

    def __init__(
        self,
        source: PathOrFile | reader.Video,
        settings: Settings,
        *,
        progress: Progress | None = None,
        observers: Sequence[Observer] = (),
        vectors: bool = True,
        batch_size: BatchSize = None,
        warn: Callable[[str], None] | None = None,
        forgets: bool = False,
        frame_map: bool = False,
        new_detector: Callable[..., Detector] | None = None,
    ) -> None:
        self.stopwatch = Stopwatch()
        if not isinstance(source, reader.Video):
            source = reader.open_video(
                source,
                settings.engine,
                settings.threads,
                settings.video_stream,
                settings.strict,
                batch_size,
                settings.frame_rate,
                # No detector reads the vectors of other codecs than MPEG-1/2.
                Needs(vectors=vectors and bool(observers), exact_means=False, frame_map=frame_map),
            )
        self.video = source
        self.timeline = Timeline(self.video.time_base)
        self.start = 0
        self.flashes: list[Flash] = []
        self.near_misses: list[Transition] = []
        self._fingerprint = FingerprintTaker()
        self._settings = settings
        self._progress = progress
        self._observers = observers
        self._warn, self._forgets = warn, forgets
        self._new_detector = new_detector or partial(create_detector, settings.method)

    def __enter__(self) -> "Pass":
        return self

    def __exit__(self, *_exception: object) -> None:
        self.video.close()

    def __iter__(self) -> Iterator[Transition]:
        try:
            if self._settings.start and not self._settings.strict:
                reader.skim_before(self.video, self._settings.start)
            yield from self._without_short_shots(self._detect())
        except OptionError as error:
            raise OptionError(f"{printable(self.video.name)}: {error}") from None

    def result(self) -> Analysis:
        """All that is known once the video is read, but for the transitions."""
        end, damage = self.timeline.frames, reader.damage_of(self.video)

        def before_end(ranges: list[range]) -> list[range]:
            return [range(each.start, min(each.stop, end)) for each in ranges if each.start < end]

        return Analysis(
            source=self.video.name,
            parts=self.video.parts,
            video_stream=None if self._settings.video_stream is None else int(self._settings.video_stream),
            info=self.video.info,
            engine=self.video.engine,
            method=self._settings.method,
            timeline=self.timeline,
            start=self.start,
            flashes=self.flashes,
            near_misses=self.near_misses,
            warnings=list(self.video.warnings),
            damage=before_end(damage.damaged),
            lost=before_end(damage.lost),
            fingerprint=self._fingerprint.samples,
            timing=self.stopwatch.timing(),
            frame_map=reader.frame_map_of(self.video, end),
        )

    def _detect(self) -> Iterator[list[Transition]]:
        """For each batch and for the end, what has become certain."""
        settings, info = self._settings, self.video.info
        crop = None
        if settings.crop is not None:
            from mpegdc.readers.cropping import Crop

            crop = Crop(settings.crop, info, self.video.orientation())
        detector = self._new_detector(frame_rate=float(info.frame_rate), sensitivity=settings.sensitivity)
        near_misses: list[Transition] = getattr(detector, "near_misses", [])  # The papers' methods keep none.
        # The papers' methods stay as they were published.
        plain_cuts = PlainCuts(info.frame_rate) if settings.method == "auto" else None

        def certain(found: list[Transition], *, last: bool = False) -> list[Transition]:
            placed = [_placed(transition, self.start) for transition in found]
            return plain_cuts.merge(placed, last=last) if plain_cuts else placed

        for whole in self.batches_in_range():
            batch = crop(whole) if crop else whole
            for observe in self._observers:
                observe(batch)
            if plain_cuts:
                plain_cuts.watch(batch, self.video.splices)
            yield certain(detector.push(batch))
            self._pass_on_warnings(last=False)
            if self._forgets:
                reader.damage_of(self.video).forget()
                del detector.flashes[:-1], near_misses[:]  # The last flash may still grow.
        self._pass_on_warnings(last=True)
        yield certain(detector.finish(), last=True)
        self.flashes = [
            Flash(int(flash.first) + self.start, int(flash.last) + self.start) for flash in detector.flashes
        ]
        self.near_misses = [_placed(miss, self.start) for miss in near_misses]

    def _pass_on_warnings(self, *, last: bool) -> None:
        if self._warn:
            for warning in reader.new_warnings(self.video, last=last):
                self._warn(warning)

    def batches_in_range(self) -> Iterator[Batch]:
        settings, frame_rate = self._settings, self.video.info.frame_rate
        start = resolve_position(settings.start or 0, frame_rate)
        end = None if settings.end is None else resolve_position(settings.end, frame_rate)
        for batch in self.stopwatch.reading(self.video):
            first = _frames_before(start, batch)
            stop = len(batch) if end is None else _frames_before(end, batch)
            self.start += first
            self.timeline.extend(batch.durations[:stop].tolist())
            if first < stop:
                inside = batch if stop - first == len(batch) else batch[first:stop]
                self._fingerprint.push(inside)
                yield inside
            ended = stop < len(batch) or (isinstance(end, int) and end == self.timeline.frames)
            if self._progress:
                self._progress(self.timeline.frames, 1.0 if ended else self._share_done(end))
            if ended:
                if self.start >= self.timeline.frames:
                    raise OptionError(
                        f"there is no frame from the start ({settings.start or 0}) to the end ({settings.end})"
                    )
                return
        frames = self.timeline.frames
        if frames == 0:
            raise FormatError(f"{printable(self.video.name)}: there is no picture that can be decoded")
        if self.start == frames:
            length = f"{frames} frames, {clock(self.timeline.time(frames))}"
            raise OptionError(f"the start ({settings.start}) is past the end of the video ({length})")

    def _share_done(self, end: int | Fraction | None) -> float | None:
        if not end:
            return self.video.progress
        reached = self.timeline.frames if isinstance(end, int) else self.timeline.time(self.timeline.frames)
        return min(1.0, max(float(reached / end), self.video.progress or 0.0))

    def _without_short_shots(self, rounds: Iterable[list[Transition]]) -> Iterator[Transition]:
        """Of transitions too close together the first stays. It waits until the shot after it is long enough."""
        shortest = Length(self._settings.min_shot_length or 0, self.timeline, self.video.info.frame_rate)
        long_enough = None  # Where the current shot is that, on the scale of `shortest`.
        waiting: deque[tuple[Transition, Fraction | int]] = deque()
        for transitions in rounds:
            long_enough = shortest.after(self.start) if long_enough is None else long_enough
            for transition in transitions:
                if shortest.place(boundary(transition)) >= long_enough:
                    long_enough = shortest.after(boundary(transition))
                    waiting.append((transition, long_enough))
            while waiting and shortest.place(self.timeline.frames) >= waiting[0][1]:
                yield waiting.popleft()[0]
            if self._forgets:
                oldest = waiting[0][0].pre if waiting else self.timeline.frames
                self.timeline.forget_before(min(oldest, self.timeline.frames - _LONGEST_DELAY_FRAMES))


def _frames_before(position: int | Fraction, batch: Batch) -> int:
    """How many frames of the batch come before a frame number, or before the frame that starts nearest to a time."""
    if isinstance(position, int):
        return min(max(position - batch.start, 0), len(batch))
    twice_middles = 2 * batch.ticks + batch.durations
    return int(np.searchsorted(twice_middles, min(math.ceil(2 * position / batch.time_base), 2**63 - 1)))


def _placed(transition: Transition, start: int) -> Transition:
    """With the file's frame numbers, and with plain numbers that are short in JSON and come back from it the same."""
    colour, solid = transition.colour, transition.solid
    return replace(
        transition,
        pre=int(transition.pre) + start,
        post=int(transition.post) + start,
        confidence=round(float(transition.confidence), _DECIMALS),
        colour=colour and (int(colour[0]), int(colour[1]), int(colour[2])),
        solid=solid and (int(solid[0]) + start, int(solid[1]) + start),
    )
