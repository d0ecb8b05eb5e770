"""Find the cuts, dissolves, fades and wipes of a video."""

import argparse
import textwrap

from mpegdc import __version__
from mpegdc.cli import COMMANDS, options
from mpegdc.cli.console import warn
from mpegdc.cli.corrected_outputs import FORCE_ADVICE, make_way, refuse_corrected
from mpegdc.cli.inputs import analysis_of, is_stored
from mpegdc.cli.targets import misleading_names, targets_of
from mpegdc.files.output import check_output, write_text
from mpegdc.results.formats import FORMATS, doubts

_EXAMPLES = """\
Examples:
  mpegdc news.mpg                         list cuts, dissolves, fades and wipes
  mpegdc news.mpg -o news.json            save the whole result
  mpegdc news.json --format qpfile        export it, without scanning again
  cat live.ts | mpegdc - --format jsonl   print each transition once certain
  mpegdc report news.mpg                  look at what was found
  mpegdc scan archive/ -o results/        analyse a folder on all cores
"""
_USAGE = "mpegdc FILE [options], or mpegdc COMMAND ..."
_COMMON_OPTIONS = """\
  -o OUT                    write to OUT, not standard output; may be repeated
  --sensitivity S           0 to 1; higher finds more (default: 0.5)
  --min-shot-length TIME    drop transitions that make a shorter shot
  --start TIME, --end TIME  frames (250), seconds (10s) or timecode (00:00:10)
  --crop W:H:X:Y            look only at this part of the picture
  --method NAME, --engine NAME, --threads N, --join, --strict, --quiet
"""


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
    options.add_file(parser, force="; replace a corrected result, and leave a copy of it")
    add = parser.add_argument
    add("-o", "--output", action="append", metavar="OUT", help="write here instead of to standard output; repeatable")
    add(
        "-f",
        "--format",
        action="append",
        choices=FORMATS,
        metavar="NAME",
        help="see below; one for each -o (default: by OUT's extension, or table)",
    )
    options.add_detection(parser)
    add = parser.add_argument_group("for some formats").add_argument
    add("--min-keyint", type=options.position, metavar="TIME", help="shortest key frame interval (default: 0.5s)")
    add("--max-keyint", type=options.position, metavar="TIME", help="longest key frame interval (default: 250)")
    add("--zone-bitrate", type=options.number_between(0.01, 100), metavar="B", help="factor in zones (default: 1.3)")
    add("--per-frame", action="store_true", help="keep in json what the format frames needs")
    add(
        "--timecode",
        type=options.checked(_timecode),
        metavar="HH:MM:SS:FF",
        help="of frame 0, for editors (default: the source's)",
    )
    add("--reel", type=options.checked(_reel), metavar="NAME", help="the source's reel in the EDL (default: AX)")


def run(arguments: argparse.Namespace) -> int:
    targets, inputs = targets_of(arguments), options.inputs(arguments)
    for target in targets:
        check_output(target.path, inputs=inputs)
        if not arguments.force and not is_stored(arguments):
            refuse_corrected(target.path, FORCE_ADVICE)
    if not arguments.quiet:
        warn(misleading_names(arguments))
    per_frame = arguments.per_frame or any(target.format == "frames" for target in targets)
    live_paths = [target.path for target in targets if target.format == "jsonl"]
    if live_paths and not is_stored(arguments):
        from mpegdc.cli import live

        for path in live_paths:
            make_way(path, None, force=arguments.force)
        targets = [target for target in targets if target.format != "jsonl"]
        if not targets:
            live.print_as_found(arguments, live_paths)
            return 0
        analysis = live.print_and_keep(arguments, live_paths, per_frame=per_frame)
    else:
        analysis = analysis_of(arguments, per_frame=per_frame)
    texts = [analysis.export(target.format, **target.options) for target in targets]
    for target, text in zip(targets, texts, strict=True):
        if not arguments.quiet:
            warn(doubts(analysis, target.format, text))
        make_way(target.path, text if target.format == "json" else None, force=arguments.force)
        write_text(target.path, text, inputs=inputs)
    return 0


def _timecode(text: str) -> str:
    from mpegdc.results.timecode import check_timecode

    return check_timecode(text)


def _reel(text: str) -> str:
    from mpegdc.exports.edl import check_reel

    return check_reel(text)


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
