"""Save pictures of each shot, as FOLDER/NAME-SHOT-PICTURE.jpg."""

import argparse
from collections import defaultdict
from typing import TYPE_CHECKING

from mpegdc.cli import options
from mpegdc.cli.console import ProgressBar, warn
from mpegdc.cli.footage import add_subject, check_folder, leftovers, shot_paths, subject_of
from mpegdc.errors import OptionError
from mpegdc.files.output import binary_output

if TYPE_CHECKING:
    from mpegdc.results.analysis import Shot

_MOST_PER_SHOT = 99
_LONGEST_SIDE = 8192


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_subject(parser)
    options.add_output(parser, metavar="FOLDER", help="write the pictures here", required=True)
    count = options.whole_number(1)
    add = parser.add_argument
    add("--count", type=count, default=1, metavar="N", help="pictures per shot (default: 1, from its middle)")
    add("--width", type=count, metavar="PIXELS", help="scale to fit this width")
    add("--height", type=count, metavar="PIXELS", help="scale to fit this height")
    add("--png", action="store_true", help="write PNG instead of JPEG")
    options.add_detection(parser)


def chosen_frames(shot: "Shot", count: int) -> list[int]:
    """The middles of `count` equal parts of the shot, without its transitions."""
    length = shot.pure_end - shot.pure_start
    return [shot.pure_start + (2 * part + 1) * length // (2 * count) for part in range(count)]


def run(arguments: argparse.Namespace) -> int:
    from mpegdc.footage.display import PixelShapes
    from mpegdc.footage.frames import Footage
    from mpegdc.footage.stills import to_jpeg, to_png, to_rgb

    for name, most in (("count", _MOST_PER_SHOT), ("width", _LONGEST_SIDE), ("height", _LONGEST_SIDE)):
        if (getattr(arguments, name) or 0) > most:
            raise OptionError(f"--{name} may be at most {most}")
    check_folder(arguments.output)
    with subject_of(arguments) as subject, ProgressBar("pictures", quiet=arguments.quiet) as progress:
        extension = "png" if arguments.png else "jpg"
        endings = [f"-{number:02}.{extension}" for number in range(1, arguments.count + 1)]
        paths_by_frame = defaultdict(list)
        all_paths = shot_paths(subject, arguments.output, endings)
        for shot, paths in zip(subject.analysis.shots, all_paths, strict=True):
            for number, path in zip(chosen_frames(shot, arguments.count), paths, strict=True):
                paths_by_frame[number].append(path)
        footage = Footage(
            subject.video, subject.analysis, video_stream=arguments.video_stream, threads=arguments.threads
        )
        shapes = PixelShapes(footage)
        for done, (number, frame) in enumerate(footage.frames(paths_by_frame), 1):
            rgb = to_rgb(frame, shapes.of(frame), width=arguments.width, height=arguments.height)
            picture = to_png(rgb) if arguments.png else to_jpeg(rgb)
            for path in paths_by_frame[number]:
                with binary_output(path, inputs=subject.inputs, media=True) as file:
                    file.write(picture)
            progress(done, done / len(paths_by_frame))
    if not arguments.quiet:
        warn(leftovers(subject, arguments.output, all_paths, r"-[0-9]{2}\.(jpg|png)"))
    return 0
