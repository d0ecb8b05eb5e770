"""Write a video file with sound for each shot, as FOLDER/VIDEO-SHOT.mp4."""

import argparse

from mpegdc.cli import options
from mpegdc.cli.console import ProgressBar, relayed_warnings
from mpegdc.cli.default_output import output_of
from mpegdc.cli.footage import add_subject, check_output_folder, subject_of
from mpegdc.footage.naming import NameTemplate
from mpegdc.footage.shot_videos import (
    CONTAINERS,
    DEFAULT_CRF,
    DEFAULT_NAME,
    DEFAULT_PRESET,
    PRESETS,
    WORST_CRF,
    check_encoding,
    split,
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_subject(parser)
    options.add_output(parser, metavar="FOLDER", help="write the files here (default: VIDEO-shots)")
    add = parser.add_argument
    add("--name", default=DEFAULT_NAME, help="the files' name, of {video} {shot} {frame} {time} (default: %(default)s)")
    add("--copy", action="store_true", help="do not encode again: fast and lossless, but with a few frames to spare")
    add("--pure", action="store_true", help="leave out the frames of dissolves, fades and wipes")
    add("--container", choices=CONTAINERS, help="(default: the one that suits the codecs)")
    crf = options.whole_number(0, WORST_CRF)
    add("--crf", type=crf, metavar="N", help=f"x264's quality; lower is better (default: {DEFAULT_CRF})")
    add("--preset", choices=PRESETS, metavar="NAME", help=f"x264's effort (default: {DEFAULT_PRESET})")
    options.add_detection(parser)


def run(arguments: argparse.Namespace) -> int:
    # These faults would otherwise show only after the analysis.
    check_encoding(copy=arguments.copy, crf=arguments.crf, preset=arguments.preset)
    NameTemplate(arguments.name, CONTAINERS)
    check_output_folder(arguments)
    chosen = options.among(arguments, "name copy pure container crf preset force video_stream threads")
    with (
        subject_of(arguments) as subject,
        output_of(arguments, subject.analysis.source, "-shots", folder=True) as folder,
        relayed_warnings(quiet=arguments.quiet),
        ProgressBar(quiet=arguments.quiet) as progress,
    ):
        split(subject.analysis, folder, video=subject.video, progress=progress, **chosen)
    return 0
