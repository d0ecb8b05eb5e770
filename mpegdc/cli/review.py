"""Watch the doubtful transitions in a browser, correct them, and export the result."""

import argparse
import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from mpegdc.cli import options
from mpegdc.cli.console import ProgressBar, complain, warn
from mpegdc.cli.footage import Subject, add_subject, subject_of
from mpegdc.cli.inputs import is_saved, is_stored
from mpegdc.errors import FormatError, OptionError, WrongVideoError
from mpegdc.files.output import check_output, write_text
from mpegdc.files.safe_text import counted

if TYPE_CHECKING:
    from mpegdc.reporting.signals import Signals
    from mpegdc.results.analysis import Analysis
    from mpegdc.review.pictures import Pictures
    from mpegdc.review.session import Session

_SUFFIX = ".review.json"
_HIGHEST_PORT = 65535


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_subject(parser)
    where = f"save the review here (default: a saved result itself, or else NAME{_SUFFIX} beside FILE)"
    options.add_output(parser, metavar="OUT.json", help=where)
    add = parser.add_argument
    add("--no-browser", action="store_true", help="only print the page's address")
    add("--port", type=options.whole_number(0, _HIGHEST_PORT), default=0, help="listen on this one (default: any)")
    options.add_detection(parser)


def run(arguments: argparse.Namespace) -> int:
    import webbrowser

    from mpegdc.reporting.signals import Signals
    from mpegdc.reporting.writing import observe_again
    from mpegdc.review.application import Application
    from mpegdc.review.background import in_background
    from mpegdc.review.server import Server

    path = _review_path(arguments)
    if os.path.exists(path) and not _is_in_place(arguments, path):
        arguments = _resuming(arguments, path)
    signals = Signals(brief=True)
    with Server(arguments.port) as server, subject_of(arguments, observers=[signals]) as subject:
        reading = options.among(arguments, "video_stream threads")
        reread = partial(observe_again, subject.analysis, subject.video, **reading)
        pictures = _pictures(subject, reread, signals, arguments)
        session = _session(subject, path, is_in_place=_is_in_place(arguments, path))
        application = Application(session, pictures, signals, reread)
        with suppress(KeyboardInterrupt):  # That is how a review ends.
            write_text(None, f"{server.address}\n")
            if not arguments.quiet:
                complain(f"each edit is saved to {path}; press Ctrl-C when you are done")
            if not arguments.no_browser:  # A text browser would not return.
                in_background(partial(webbrowser.open, server.single_use_address()))
            server.serve(application)
    if not arguments.quiet:
        shots = counted(len(session.analysis.shots), "shot")
        complain(f"{path}: {shots}, {counted(session.open_doubts, 'doubt')} left")
    return 0


def _review_path(arguments: argparse.Namespace) -> str:
    from mpegdc.readers.sources.image_names import is_pattern

    file = options.files(arguments)[0]
    path: str | None = arguments.output
    if path is None and (file == "-" or is_pattern(file) or (os.path.exists(file) and not os.path.isfile(file))):
        raise OptionError(f"{'standard input' if file == '-' else file}: give -o a file in which to save the review")
    path = path or (file if is_saved(file) else os.path.splitext(file)[0] + _SUFFIX)
    if path == "-" or (os.path.exists(path) and not os.path.isfile(path)):
        raise OptionError(f"{path}: a review is saved again and again: give -o an ordinary file")
    if arguments.output or os.path.exists(file):  # A missing video is the better complaint than its missing folder.
        check_output(path, inputs=[] if _is_in_place(arguments, path) else options.inputs(arguments))
    return path


def _is_in_place(arguments: argparse.Namespace, path: str) -> bool:
    return is_saved(arguments.file) and os.path.exists(path) and os.path.samefile(arguments.file, path)


def _resuming(arguments: argparse.Namespace, path: str) -> argparse.Namespace:
    """The arguments that go on with the review at `path`, if that is of the same video."""
    from mpegdc.readers.sources.image_names import is_pattern
    from mpegdc.results.saved import load

    way_out = "give -o another file for a new review"
    if not is_saved(path):
        raise OptionError(f"{path}: is no saved result, and will not be overwritten: {way_out}")
    video = arguments.video if is_stored(arguments) else arguments.file
    earlier = load(path)
    if os.path.basename(earlier.source) != os.path.basename(video or load(arguments.file).source):
        raise OptionError(f"{path}: is a review of {earlier.source}: {way_out}")
    has_other_parts = video and len(earlier.parts[1:]) != len(arguments.more_files)
    if has_other_parts or (arguments.video_stream != earlier.video_stream and not is_saved(arguments.file)):
        raise OptionError(f"{path}: was begun with another --stream or --join: give the same, or {way_out}")
    for name in options.inputs(arguments):
        if not is_pattern(name) and os.path.exists(name) and os.path.getmtime(name) > os.path.getmtime(path):
            raise OptionError(f"{name}: is newer than its review: {way_out}, or give {path} as FILE to go on with it")
    unused = {name: value for name, value in options.DETECTION_DEFAULTS.items() if name not in options.READING_DEFAULTS}
    if not arguments.quiet:
        complain(f"going on with the review in {path}")
    if any(getattr(arguments, name) != default for name, default in unused.items()):
        warn([f"nothing is detected again, so the options for detection have no effect: {way_out}"])
    unused |= {"engine": "auto", "strict": False}
    return argparse.Namespace(**vars(arguments) | unused | {"file": path, "video": video})


def _session(subject: Subject, path: str, *, is_in_place: bool) -> "Session":
    from mpegdc.review.result_file import ResultFile
    from mpegdc.review.session import Session

    videos = subject.inputs[1:] if subject.was_saved else subject.inputs
    file = ResultFile(path, videos if is_in_place else subject.inputs)
    analysis = file.read(like=subject.analysis) if is_in_place else subject.analysis
    if videos != (analysis.parts or (analysis.source,)) and all(map(os.path.isfile, videos)):
        # Exports name the video, which is not where the result says.
        found = tuple(map(os.path.abspath, videos))
        analysis = replace(analysis, source=found[0], parts=found if len(found) > 1 else ())
    if not is_in_place:
        file.write(analysis)
    return Session(analysis, file)


def _pictures(
    subject: Subject, reread: "Callable[..., Analysis]", signals: "Signals", arguments: argparse.Namespace
) -> "Pictures | FormatError":
    """Returns the video's pictures, or the cause of their absence. A saved result's video is read for its signals."""
    from mpegdc.footage.locating import footage_of
    from mpegdc.review.pictures import Pictures

    analysis = subject.analysis
    if subject.was_saved:
        with ProgressBar(quiet=arguments.quiet) as progress:
            analysis = reread([signals], progress=progress)
    try:
        footage = footage_of(analysis, subject.video, **options.among(arguments, "force video_stream threads"))
        pictures: Pictures | FormatError = Pictures(footage)
        doubts = footage.new_doubts()
    except WrongVideoError:
        raise
    except FormatError as error:  # FFmpeg decodes no D pictures, for one.
        pictures, doubts = error, [f"no pictures: {error}"]
    if not arguments.quiet:
        warn(doubts)
    return pictures
