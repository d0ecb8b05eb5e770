"""Score results against labels, by TRECVID's rules."""

import argparse
import os

from mpegdc.cli import options
from mpegdc.cli.console import warn
from mpegdc.cli.corrected_outputs import refuse_corrected
from mpegdc.evaluation import evaluate
from mpegdc.evaluation.rendering import render_json, render_text
from mpegdc.files.output import write_text
from mpegdc.scanning.folder import MANIFEST, SUMMARY

_EXAMPLES = """examples:
  mpegdc eval labels/news.csv news.json
  mpegdc scan videos -o run && mpegdc eval labels run
  mpegdc eval references submission.xml --format json"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = _EXAMPLES
    add = parser.add_argument
    add("reference", metavar="REFERENCE", help="TRECVID XML or kind,pre,post CSV: a file or a folder")
    add("results", metavar="RESULTS", help="JSON, CSV or a TRECVID submission: a file, a folder or a scan's folder")
    add("-f", "--format", choices=("table", "json"), help="(default: json for -o NAME.json, else table)")
    options.add_output(parser)
    add("--run", metavar="SYSID", help="which run of a submission that holds several")
    add("--skip-missing", action="store_true", help="leave out videos without a result (default: all missed)")
    options.add_quiet(parser)


def run(arguments: argparse.Namespace) -> int:
    refuse_corrected(arguments.output)
    paths = arguments.reference, arguments.results
    evaluation = evaluate(*paths, run=arguments.run, skip_missing=arguments.skip_missing)
    if not arguments.quiet:
        warn(evaluation.warnings)
    as_json = arguments.format == "json" if arguments.format else (arguments.output or "").lower().endswith(".json")
    inputs = [*evaluation.files, *(os.path.join(path, name) for path in paths for name in (MANIFEST, SUMMARY))]
    write_text(arguments.output, (render_json if as_json else render_text)(evaluation), inputs=inputs)
    return 0
