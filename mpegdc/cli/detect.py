"""Find the cuts, dissolves, fades and wipes of a video."""

import argparse
import os
import textwrap
from typing import Any, BinaryIO

from mpegdc import __version__
from mpegdc.cli import COMMANDS, options
from mpegdc.cli.console import ProgressBar, warn
from mpegdc.cli.inputs import analysis_of, is_saved, source_of
from mpegdc.errors import OptionError
from mpegdc.exports import FORMATS, render
from mpegdc.output import check_output, text_output, write_text

_EXAMPLES = """\
Examples:
  mpegdc news.mpg                         list cuts, dissolves, fades and wipes
  mpegdc news.mpg -o news.json            save the whole result
  mpegdc news.json --format qpfile        export it, without scanning again
  cat live.ts | mpegdc - --format jsonl   print each transition once certain
  mpegdc report news.mpg -o news.html     look at what was found
  mpegdc scan archive/ -o results/        analyse a folder on all cores
"""
_USAGE = "mpegdc FILE [options], or mpegdc COMMAND ..."
_COMMON_OPTIONS = """\
  -o OUT                    write to OUT instead of standard output
  --sensitivity S           0 to 1; higher finds more (default: 0.5)
  --min-shot-length TIME    drop transitions that make a shorter shot
  --start TIME, --end TIME  frames (250), seconds (10s) or timecode (00:00:10)
  --crop W:H:X:Y            look only at this part of the picture
  --method NAME, --engine auto|native|pyav, --threads N, --strict, --quiet
"""
# Only where the extension leaves little doubt; anything else gets the table.
_FORMAT_BY_EXTENSION = {
    FORMATS[name].extension: name for name in ("json", "jsonl", "csv", "qpfile", "edl", "otio", "ffmetadata", "webvtt")
}
_FORMAT_OPTIONS = ("min_keyint", "max_keyint", "zone_bitrate")
_SVT_LIST_BYTES = 2048


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = _USAGE
    parser.epilog = "\n\n".join(
        [
            _listing("formats", {name: entry.summary for name, entry in FORMATS.items()}),
            _listing("commands", COMMANDS),
            "Exit status: 0 done, 1 a file could not be analysed or written, 2 wrong usage.",
        ]
    )
    parser.add_argument("-h", "--help", action=_Help, nargs=0, help="show examples and the common options")
    parser.add_argument("--help-all", action="help", help="show this page")
    parser.add_argument("--version", action="version", version=f"mpegdc {__version__}")
    options.add_file(parser)
    options.add_output(parser)
    parser.add_argument(
        "-f", "--format", choices=FORMATS, metavar="NAME", help="see below (default: by OUT's extension, or table)"
    )
    options.add_detection(parser)
    add = parser.add_argument_group("for some formats").add_argument
    add("--min-keyint", type=options.position, metavar="TIME", help="shortest key frame interval (default: 0.5s)")
    add("--max-keyint", type=options.position, metavar="TIME", help="longest key frame interval (default: 250)")
    add("--zone-bitrate", type=options.number_between(0.01, 100), metavar="B", help="factor in zones (default: 1.3)")
    add("--per-frame", action="store_true", help="keep in json what the format frames needs")


def run(arguments: argparse.Namespace) -> int:
    extension = os.path.splitext(arguments.output or "")[1].lower()
    format = arguments.format or _FORMAT_BY_EXTENSION.get(extension, "table")
    format_options = _format_options(arguments, format)
    check_output(arguments.output, inputs=[arguments.file])
    if format == "jsonl" and not is_saved(source := source_of(arguments.file)):
        _print_as_found(source, arguments)
        return 0
    analysis = analysis_of(arguments, per_frame=arguments.per_frame or format == "frames")
    text = render(analysis, format, **format_options)
    if format == "svt-keyframes" and len(text) > _SVT_LIST_BYTES and not arguments.quiet:
        warn([f"SvtAv1EncApp 1.4 ignores a list of {_SVT_LIST_BYTES} characters or more: use --start and --end"])
    write_text(arguments.output, text, inputs=[arguments.file])
    return 0


def _format_options(arguments: argparse.Namespace, format: str) -> dict[str, Any]:
    given = {name: getattr(arguments, name) for name in _FORMAT_OPTIONS if getattr(arguments, name) is not None}
    for name in given.keys() - set(FORMATS[format].options):
        takers = ", ".join(other for other, entry in FORMATS.items() if name in entry.options)
        raise OptionError(f"--{name.replace('_', '-')} does nothing for the format {format}: it is for {takers}")
    if arguments.per_frame and format not in ("json", "frames"):
        raise OptionError(f"--per-frame does nothing for the format {format}: it is for json")
    return given


def _print_as_found(source: str | BinaryIO, arguments: argparse.Namespace) -> None:
    from mpegdc.exports.transition_rows import json_line
    from mpegdc.pipeline import Pass
    from mpegdc.settings import Settings

    settings = Settings(**options.detection(arguments))
    with (
        ProgressBar(quiet=arguments.quiet) as progress,
        Pass(source, settings, progress=progress) as reading,
        text_output(arguments.output, inputs=[arguments.file]) as output,
    ):
        for transition in reading:
            progress.clear()
            output.write(json_line(transition, reading.timeline))
            output.flush()
    if not arguments.quiet:
        warn(reading.video.warnings)


class _Help(argparse.Action):
    """The help that fits on a screen of 24 lines."""

    def __call__(self, parser: argparse.ArgumentParser, *_given: object, **_named: object) -> None:
        formats = textwrap.fill(
            ", ".join(FORMATS),
            width=79,
            initial_indent=f"{'  --format NAME':28}",
            subsequent_indent=" " * 6,
            break_on_hyphens=False,
        )
        lines = [
            _EXAMPLES,
            "Usage: mpegdc FILE [options]    FILE is a video, a saved result, or - for stdin",
            formats,
            _COMMON_OPTIONS,
            f"Commands: {', '.join(COMMANDS)}",
            "More: mpegdc --help-all, mpegdc COMMAND --help\n",
        ]
        write_text(None, "\n".join(lines))
        parser.exit()


def _listing(title: str, summaries: dict[str, str]) -> str:
    return "\n".join([f"{title}:", *(f"  {name:18}{summary}" for name, summary in summaries.items())])
