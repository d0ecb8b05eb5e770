"""Make one HTML page, which works offline, with a timeline, filmstrips and signals."""

import argparse
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from mpegdc.cli import options
from mpegdc.cli.console import ProgressBar, warn
from mpegdc.cli.footage import Subject, add_subject, subject_of
from mpegdc.errors import FormatError
from mpegdc.files.output import check_output, write_text

if TYPE_CHECKING:
    from mpegdc.readers.batch import Batch


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_subject(parser)
    options.add_output(parser, metavar="OUT.html", help="write the page here", required=True)
    parser.add_argument("--labels", help="the true transitions, as CSV or TRECVID XML: show misses and false alarms")
    options.add_detection(parser)


def run(arguments: argparse.Namespace) -> int:
    from mpegdc.evaluation import read_labels
    from mpegdc.footage.frames import Footage
    from mpegdc.reporting.items import filmstrip_pictures, judge, list_items
    from mpegdc.reporting.motion import MotionFields
    from mpegdc.reporting.page import render_page
    from mpegdc.reporting.signals import Signals

    inputs = [name for name in (*options.files(arguments), arguments.video, arguments.labels) if name]
    check_output(arguments.output, inputs=inputs)
    labels = read_labels(arguments.labels) if arguments.labels else None
    warnings = list(labels.warnings) if labels else []
    signals, motion = Signals(), MotionFields()
    with subject_of(arguments, observers=[signals, motion]) as subject:
        inputs += subject.inputs
        check_output(arguments.output, inputs=inputs)
        if subject.was_saved:
            _observe_again(subject, arguments, [signals, motion])
        analysis = subject.analysis
        matching = judge(analysis, labels) if labels else None
        items = list_items(analysis, matching)
        try:
            footage = Footage(subject.video, analysis, video_stream=arguments.video_stream, threads=arguments.threads)
            with ProgressBar("pictures", quiet=arguments.quiet) as progress:
                pictures = filmstrip_pictures(footage, items, progress)
        except FormatError as error:  # FFmpeg decodes no D pictures, for one; the rest of the page is still of use.
            pictures = {}
            warnings.append(f"no filmstrips: {error}")
    if not arguments.quiet:
        warn(warnings)
    page = render_page(
        analysis,
        signals=signals,
        motion=motion,
        items=items,
        pictures=pictures,
        matching=matching,
        warnings=[*analysis.warnings, *warnings],
    )
    write_text(arguments.output, page, inputs=inputs)
    return 0


def _observe_again(
    subject: Subject, arguments: argparse.Namespace, observers: Sequence[Callable[["Batch"], None]]
) -> None:
    """A saved result holds no signals."""
    from mpegdc.footage.frames import check_length
    from mpegdc.readers import video as reader

    start, end = subject.analysis.start, subject.analysis.end
    frames = 0
    with reader.open(subject.video, **options.reading(arguments)) as video, ProgressBar(quiet=arguments.quiet) as bar:
        for batch in video:
            frames += len(batch)
            if frames > start:
                for observe in observers:
                    observe(batch[max(start - batch.start, 0) : end - batch.start])
            bar(frames, frames / end)
            if frames >= end:
                return
    check_length(subject.video[0], frames, subject.analysis)
