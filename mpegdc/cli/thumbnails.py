"""Save pictures of each shot, as FOLDER/VIDEO-SHOT-PICTURE.jpg."""

import argparse

from mpegdc.cli import options
from mpegdc.cli.console import ProgressBar, relayed_warnings
from mpegdc.cli.default_output import output_of
from mpegdc.cli.footage import add_subject, check_output_folder, subject_of
from mpegdc.footage.naming import NameTemplate
from mpegdc.footage.shot_pictures import DEFAULT_NAME, ENCODERS, LONGEST_SIDE, MOST_PER_SHOT, thumbnails


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_subject(parser)
    options.add_output(parser, metavar="FOLDER", help="write the pictures here (default: VIDEO-thumbnails)")
    count, side = options.whole_number(1, MOST_PER_SHOT), options.whole_number(1, LONGEST_SIDE)
    add = parser.add_argument
    add(
        "--name",
        default=DEFAULT_NAME,
        help="the files' name, of {video} {shot} {picture} {frame} {time} (default: %(default)s)",
    )
    add("--count", type=count, default=1, metavar="N", help="pictures per shot (default: 1, from its middle)")
    add("--width", type=side, metavar="PIXELS", help="scale to fit this width")
    add("--height", type=side, metavar="PIXELS", help="scale to fit this height")
    add = parser.add_mutually_exclusive_group().add_argument
    add("-f", "--format", choices=ENCODERS, default="jpg", help="(default: jpg)")
    add("--png", dest="format", action="store_const", const="png", help="the same as --format png")
    add("--webp", dest="format", action="store_const", const="webp", help="the same as --format webp")
    options.add_detection(parser)


def run(arguments: argparse.Namespace) -> int:
    # These faults would otherwise show only after the analysis.
    NameTemplate(arguments.name, list(ENCODERS), pictures=arguments.count)
    check_output_folder(arguments)
    chosen = options.among(arguments, "name count width height format force video_stream threads")
    with (
        subject_of(arguments) as subject,
        output_of(arguments, subject.analysis.source, "-thumbnails", folder=True) as folder,
        relayed_warnings(quiet=arguments.quiet),
        ProgressBar("pictures", quiet=arguments.quiet) as progress,
    ):
        thumbnails(subject.analysis, folder, video=subject.video, progress=progress, **chosen)
    return 0
