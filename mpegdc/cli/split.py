"""Write a video file with sound for each shot, as FOLDER/NAME-SHOT.mp4."""

import argparse
from functools import partial

from mpegdc.cli import options
from mpegdc.cli.console import ProgressBar, warn
from mpegdc.cli.footage import add_subject, check_folder, leftovers, shot_paths, subject_of
from mpegdc.errors import OptionError
from mpegdc.files.output import atomic_path

_PRESETS = ("ultrafast", "superfast", "veryfast", "faster", "fast", "medium", "slow", "slower", "veryslow")
_CONTAINERS = ("mp4", "mkv", "mov")
_CRF, _WORST_CRF, _PRESET = 18, 51, "veryfast"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_subject(parser)
    options.add_output(parser, metavar="FOLDER", help="write the files here", required=True)
    add = parser.add_argument
    add("--copy", action="store_true", help="do not encode again: fast and lossless, but with a few frames to spare")
    add("--pure", action="store_true", help="leave out the frames of dissolves, fades and wipes")
    add("--container", choices=_CONTAINERS, help="(default: the first that can hold the video)")
    add("--crf", type=options.whole_number(0), metavar="N", help=f"x264's quality; lower is better (default: {_CRF})")
    add("--preset", choices=_PRESETS, metavar="NAME", help=f"x264's effort (default: {_PRESET})")
    options.add_detection(parser)


def run(arguments: argparse.Namespace) -> int:
    from mpegdc.footage.frames import Footage
    from mpegdc.footage.splitting import container_for_copy, copy_shots, encode_shots

    crf = _CRF if arguments.crf is None else arguments.crf
    if arguments.copy and (arguments.crf is not None or arguments.preset):
        raise OptionError("--copy encodes nothing, so it takes neither --crf nor --preset")
    if crf > _WORST_CRF:
        raise OptionError(f"--crf may be at most {_WORST_CRF}")
    check_folder(arguments.output)
    with subject_of(arguments) as subject, ProgressBar(quiet=arguments.quiet) as bar:
        analysis = subject.analysis
        footage = Footage(subject.video, analysis, video_stream=arguments.video_stream, threads=arguments.threads)
        choices = [arguments.container] if arguments.container else _CONTAINERS
        container = container_for_copy(footage, choices) if arguments.copy else choices[0]
        paths = shot_paths(subject, arguments.output, [f".{container}"])
        shots = [
            range(shot.pure_start, shot.pure_end) if arguments.pure else range(shot.start, shot.end)
            for shot in analysis.shots
        ]
        write = copy_shots if arguments.copy else partial(encode_shots, crf=crf, preset=arguments.preset or _PRESET)
        write(
            footage,
            shots,
            lambda place: atomic_path(paths[place][0], inputs=subject.inputs, media=True),
            lambda frame: bar(frame + 1 - analysis.start, (frame + 1 - analysis.start) / analysis.frames),
            container=container,
        )
    if not arguments.quiet:
        warn(leftovers(subject, arguments.output, paths, rf"\.({'|'.join(_CONTAINERS)})"))
    return 0
