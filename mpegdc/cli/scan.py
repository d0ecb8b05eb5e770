"""Analyse many videos into a folder of results, and resume after a stop."""

import argparse
import os
from collections.abc import Sequence

from mpegdc.cli import FAILED, options
from mpegdc.cli.console import ProgressBar, complain, warn
from mpegdc.errors import OptionError
from mpegdc.files.output import check_output, text_output
from mpegdc.scanning.folder import ScanFolder, is_scan_folder
from mpegdc.scanning.records import Outcome, ScanRecord
from mpegdc.scanning.rendering import FORMATS, write_run
from mpegdc.scanning.run import run_scan
from mpegdc.scanning.scan import changed_options, find_videos

_EPILOG = """examples:
  mpegdc scan archive/ -o run                  again to resume, or to add what is new
  mpegdc scan 'tapes/**/*.vob' --list more.txt -o run
  mpegdc scan other/ -o run --add              keep the earlier videos in the summary
  mpegdc scan -o run --format trecvid > run.xml    without PATH: print the stored run
  mpegdc scan /mnt/archive -o run --scheduler tcp://head:8786

Exit status: 0 every video is done, 1 some failed or the scan could not go on, 2 wrong usage."""
_LONGEST_SYSTEM_NAME = 10
_LIST_EXTENSIONS = (".txt", ".lst", ".list")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "mpegdc scan PATH... -o DIR [options]"
    parser.epilog = _EPILOG
    add = parser.add_argument
    add("paths", nargs="*", metavar="PATH", help="a video, a folder with all below it, or a pattern with * ? [] **")
    add("--list", action="append", default=[], metavar="FILE", help="a PATH on each line; - is standard input")
    options.add_output(parser, metavar="DIR", help="the folder for the results and the summary", required=True)
    add("-f", "--format", choices=FORMATS, default="table", metavar="NAME", help=f"what to print: {', '.join(FORMATS)}")
    add("--run", type=_system_name, default="mpegdc", metavar="SYSID", help="the run's name in the format trecvid")
    add("--add", action="store_true", help="keep the videos of earlier runs in the summary and the submission")
    add("--join", action="store_true", help="read the parts of each DVD title, or the files named, as one video")
    add("--force", action="store_true", help="analyse again what is already done")
    add("--timeout", type=options.number_between(1, 1e6), metavar="SECONDS", help="give up on a file after this long")
    add("--scheduler", metavar="ADDRESS", help="run on a Dask cluster whose workers see the videos at the same paths")
    options.add_detection(parser, images=False)


def run(arguments: argparse.Namespace) -> int:
    if arguments.output in ("", "-"):
        raise OptionError("-o needs the name of a folder")
    if "-" in arguments.paths:
        raise OptionError("a scan reads no video from standard input; for a list of paths there, use --list -")
    folder = ScanFolder(arguments.output)
    if arguments.paths or arguments.list:
        records = _scan(arguments, folder)
    elif not is_scan_folder(folder.path):
        raise OptionError(f"give a PATH or a --list to scan: {folder.path} holds no earlier scan to print")
    elif arguments.force or arguments.add or arguments.join or changed_options(vars(arguments)):
        raise OptionError(f"{folder.path}: options cannot change a stored scan: give the videos too")
    else:
        records = folder.records()
        for record in records:
            if record.error:
                complain(record.error)
    with text_output(None) as output:
        write_run(output, arguments.format, folder, records, arguments.run)
    return FAILED if any(record.error for record in records) else 0


def _scan(arguments: argparse.Namespace, folder: ScanFolder) -> Sequence[ScanRecord]:
    with ProgressBar("videos", quiet=arguments.quiet) as bar:
        console = _Console(bar, arguments.quiet)
        videos = find_videos(arguments.paths, arguments.list, folder, console, join=arguments.join)
        check_output(None, inputs=[*arguments.list, *(part for parts in videos for part in parts)])
        chosen = options.among(arguments, "threads scheduler timeout force add")
        return run_scan(videos, folder, changed_options(vars(arguments)), console, **chosen)


def _system_name(text: str) -> str:
    if not 0 < len(text) <= _LONGEST_SYSTEM_NAME:
        raise argparse.ArgumentTypeError(f"TRECVID allows 1 to {_LONGEST_SYSTEM_NAME} characters")
    return text


class _Console:
    def __init__(self, bar: ProgressBar, quiet: bool) -> None:
        self._bar = bar
        self._quiet = quiet

    def progress(self, videos: int, share: float) -> None:
        self._bar(videos, share)

    def finished(self, outcome: Outcome) -> None:
        record = outcome.record
        if record.error:
            self._bar.clear()
            is_list = os.path.splitext(record.video)[1].lower() in _LIST_EXTENSIONS
            complain(record.error + (" (give a list of videos with --list)" if is_list else ""))
        elif outcome.warnings and not self._quiet:
            self._bar.clear()
            warn(text if text.startswith(record.video) else f"{record.video}: {text}" for text in outcome.warnings)

    def note(self, message: str) -> None:
        if not self._quiet:
            self._bar.clear()
            complain(message)

    def warning(self, message: str) -> None:
        self.note(f"warning: {message}")
