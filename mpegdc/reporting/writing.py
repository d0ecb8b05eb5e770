"""`report`: from an analysis and its video to the page in a file."""

import os
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from mpegdc.errors import FormatError, ResultWarning, WrongVideoError
from mpegdc.evaluation import Labels, read_labels
from mpegdc.files.output import PathName, check_output, write_text
from mpegdc.footage.frames import check_length
from mpegdc.footage.locating import VideoPaths, footage_of, inputs_of, stream_of, video_paths
from mpegdc.pipeline import Observer, Progress
from mpegdc.readers import video as reader
from mpegdc.readers.engine import Needs
from mpegdc.readers.mapping import engine_for
from mpegdc.readers.sources.image_names import is_pattern
from mpegdc.reporting.items import filmstrip_pictures, judge, list_items
from mpegdc.reporting.motion import MotionFields
from mpegdc.reporting.page import render_page
from mpegdc.reporting.signals import Signals
from mpegdc.results.analysis import Analysis


def report(
    analysis: Analysis,
    path: PathName,
    *,
    labels: PathName | None = None,
    video: VideoPaths | None = None,
    video_stream: int | None = None,
    force: bool = False,
    threads: int | None = None,
) -> Path:
    """Write one HTML page, which works offline, with a timeline, filmstrips and signals. Return its path.

    Args:
        labels: A file of the true transitions, as CSV or TRECVID XML. The page then shows misses and false alarms.
        video: The video, or any copy with the same frames, if it is not where the analysis says.
        video_stream: Which of its video streams to read, if not the one that was analysed.
        force: Use the video even if its pictures are not those that were analysed.
        threads: How many cores to use at most; all by default.

    Raises:
        mpegdc.Error: A file cannot be read or written.
    """
    paths = video_paths(analysis, video)
    page = Report(labels)
    page.check_output(path, inputs_of(analysis, paths))
    analysis = observe_again(analysis, paths, page.observers, video_stream=video_stream, threads=threads)
    page.write(analysis, path, paths, force=force, video_stream=video_stream, threads=threads)
    return Path(path)


class Report:
    """A page in the making. Its `observers` must see the video's batches, which may be in the detector's own pass."""

    def __init__(self, labels: PathName | None) -> None:
        self._labels: Labels | None = None if labels is None else read_labels(labels)
        self._inputs = [] if labels is None else [os.fspath(labels)]
        self._signals, self._motion = Signals(), MotionFields()
        self.observers: Sequence[Observer] = (self._signals, self._motion)

    def check_output(self, path: PathName, inputs: Sequence[str]) -> None:
        self._inputs += inputs
        check_output(path, inputs=self._inputs)

    def write(
        self,
        analysis: Analysis,
        path: PathName,
        video: Sequence[str],
        *,
        video_stream: int | None,
        threads: int | None,
        force: bool,
        progress: Callable[[int, float], None] = lambda _count, _share: None,
    ) -> None:
        analysis.settle()
        doubts = list(self._labels.warnings) if self._labels else []
        matching = judge(analysis, self._labels) if self._labels else None
        items = list_items(analysis, matching)
        display = None
        try:
            footage = footage_of(analysis, video, video_stream=video_stream, threads=threads, force=force)
            pictures = filmstrip_pictures(footage, items, progress)
            display = footage.displays.of(footage.first_frame())
            doubts += footage.new_doubts()
        except WrongVideoError:
            raise
        except FormatError as error:  # FFmpeg decodes no D pictures, for one; the rest of the page is still of use.
            pictures = {}
            doubts.append(f"no filmstrips: {error}")
        page = render_page(
            analysis,
            signals=self._signals,
            motion=self._motion,
            items=items,
            pictures=pictures,
            matching=matching,
            warnings=[*analysis.warnings, *doubts],
            display=display,
        )
        write_text(path, page, inputs=self._inputs)
        for doubt in doubts:
            warnings.warn(doubt, ResultWarning, stacklevel=3)


def observe_again(
    analysis: Analysis,
    video: Sequence[str],
    observers: Sequence[Observer],
    *,
    engine: str = "auto",
    threads: int | None = None,
    video_stream: int | None = None,
    strict: bool = False,
    progress: Progress | None = None,
) -> Analysis:
    """Shows the analysed frames to the observers, since a result holds no signals. Returns it with its frame map."""
    start, end, frames = analysis.start, analysis.end, 0
    rate = analysis.info.frame_rate if is_pattern(video[0]) else None
    engine, stream = engine_for(analysis) if engine == "auto" else engine, stream_of(analysis, video_stream)
    with reader.open_video(video, engine, threads, stream, strict, None, rate, Needs(frame_map=True)) as opened:
        for batch in opened:
            frames += len(batch)
            if frames > start:
                for observe in observers:
                    observe(batch[max(start - batch.start, 0) : end - batch.start])
            if progress:
                progress(frames, frames / end)
            if frames >= end:
                break
        check_length(video[0], frames, analysis)
        return replace(analysis, frame_map=reader.frame_map_of(opened, end))
