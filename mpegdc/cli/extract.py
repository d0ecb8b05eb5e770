"""Save a video's DC images, motion vectors and activity as NumPy arrays in one .npz file."""

import argparse
import os
import sys
from collections.abc import Iterator
from typing import BinaryIO, cast

from mpegdc.cli import options
from mpegdc.cli.console import ProgressBar, warn
from mpegdc.cli.corrected_outputs import refuse_corrected
from mpegdc.cli.default_output import output_of
from mpegdc.cli.inputs import joined_source
from mpegdc.errors import OptionError
from mpegdc.exports.arrays import FRAME_ARRAYS, frame_arrays, write_npz
from mpegdc.files.output import binary_output, check_output
from mpegdc.readers import video as reader
from mpegdc.readers.batch import Batch


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        f"Arrays, each with a row for every frame:\n  {' '.join(FRAME_ARRAYS[:6])}\n  {' '.join(FRAME_ARRAYS[6:])}"
    )
    options.add_file(parser, saved=False)
    options.add_output(parser, metavar="OUT.npz", help="the file to write; - is standard output (default: VIDEO.npz)")
    parser.add_argument("--arrays", type=_array_names, metavar="NAMES", help="only these, such as y,cb,cr,time")
    parser.add_argument("--compress", action="store_true", help="make the file smaller, and slower to write")
    options.add_reading(parser)


def run(arguments: argparse.Namespace) -> int:
    refuse_corrected(arguments.output)
    inputs = options.files(arguments)
    if arguments.output is not None:
        check_output(arguments.output, inputs=inputs)
    if arguments.output == "-" and sys.stdout is not None and sys.stdout.isatty():
        raise OptionError("standard output is a terminal, and an .npz file is not text: give -o a file")
    with (
        output_of(arguments, arguments.file, ".npz") as path,
        ProgressBar(quiet=arguments.quiet) as progress,
        reader.open(joined_source(arguments), **options.reading(arguments)) as video,
        binary_output(path, inputs=inputs) as output,
    ):
        if video.engine == "pyav" and "quantiser" in (arguments.arrays or ()):
            raise OptionError(f"{video.name}: quantiser comes only from the native engine, on MPEG-1/2")
        chunks = frame_arrays(_showing(progress, video), arguments.arrays or FRAME_ARRAYS)
        write_npz(
            cast(BinaryIO, _ForwardOnly(output)), video, chunks, folder=_folder_of(output), compress=arguments.compress
        )
    if not arguments.quiet:
        warn(video.warnings)
    return 0


def _array_names(text: str) -> list[str]:
    names = [name.strip().lower() for name in text.split(",")]
    for name in set(names) - set(FRAME_ARRAYS):
        raise argparse.ArgumentTypeError(f"there is no array {name!r}: choose from {', '.join(FRAME_ARRAYS)}")
    return names


def _showing(progress: ProgressBar, video: reader.Video) -> Iterator[Batch]:
    for batch in video:
        progress(batch.start + len(batch), video.progress)
        yield batch


def _folder_of(output: BinaryIO) -> str | None:
    """Where there is room for the output; the system's temporary folder may be in memory."""
    name = getattr(output, "name", None)
    return os.path.dirname(os.path.realpath(name)) if isinstance(name, str) and os.path.isfile(name) else None


class _ForwardOnly:
    """Keeps `zipfile` from going back to patch its headers, which a file opened for appending would get wrong."""

    def __init__(self, output: BinaryIO) -> None:
        self._output = output

    def write(self, data: bytes) -> int:
        rest = whole = memoryview(data).cast("B")
        while rest:  # Under `python -u`, standard output may take only a part.
            rest = rest[self._output.write(rest) :]
        return len(whole)

    def flush(self) -> None:
        self._output.flush()
