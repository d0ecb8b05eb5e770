"""Make one HTML page, which works offline, with a timeline, filmstrips and signals."""

import argparse

from mpegdc.cli import options
from mpegdc.cli.console import ProgressBar, relayed_warnings
from mpegdc.cli.corrected_outputs import refuse_corrected
from mpegdc.cli.default_output import output_of
from mpegdc.cli.footage import add_subject, subject_of
from mpegdc.reporting.writing import Report, observe_again


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_subject(parser)
    options.add_output(parser, metavar="OUT.html", help="write the page here (default: VIDEO.html)")
    parser.add_argument("--labels", help="the true transitions, as CSV or TRECVID XML: show misses and false alarms")
    options.add_detection(parser)


def run(arguments: argparse.Namespace) -> int:
    refuse_corrected(arguments.output)
    report = Report(arguments.labels or None)
    if arguments.output is not None:
        report.check_output(arguments.output, options.inputs(arguments))
    with (
        subject_of(arguments, observers=report.observers) as subject,
        output_of(arguments, subject.analysis.source, ".html") as path,
        relayed_warnings(quiet=arguments.quiet),
    ):
        report.check_output(path, subject.inputs)
        chosen = options.among(arguments, "video_stream threads")
        analysis = subject.analysis
        if subject.was_saved:
            with ProgressBar(quiet=arguments.quiet) as progress:
                reading = chosen | options.among(arguments, "engine strict")
                analysis = observe_again(analysis, subject.video, report.observers, progress=progress, **reading)
        with ProgressBar("pictures", quiet=arguments.quiet) as progress:
            report.write(analysis, path, subject.video, force=arguments.force, progress=progress, **chosen)
    return 0
