"""Where a command writes without -o: to a name after the video's, in the current folder, that nothing has yet."""

import argparse
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count

from mpegdc.errors import FileError
from mpegdc.files.output import write_text
from mpegdc.files.safe_text import counted, printable
from mpegdc.files.text_input import as_text
from mpegdc.readers.sources.image_names import stem_of


@contextmanager
def output_of(arguments: argparse.Namespace, source: str, ending: str, *, folder: bool = False) -> Iterator[str]:
    """The output that was given; or else the default, which is named on standard output once it is written."""
    if arguments.output is not None:
        yield arguments.output
        return
    path = _reserve(stem_of("stdin" if source == "-" else source), ending, folder=folder)
    try:
        yield path
    except BaseException:
        with suppress(OSError):
            if folder:
                os.rmdir(path)
            elif not os.path.getsize(path):
                os.unlink(path)
        raise
    what = f"{counted(len(os.listdir(path)), 'file')} to {path}" if folder else path
    write_text(None, f"Wrote {printable(as_text(what))}\n")


def _reserve(stem: str, ending: str, *, folder: bool) -> str:
    """Makes it empty at once, so that two runs on videos of one name do not choose the same."""
    for attempt in count(1):
        number = f"-{attempt}" if attempt > 1 else ""
        path = f"{stem}{ending}{number}" if folder else f"{stem}{number}{ending}"
        try:
            os.mkdir(path) if folder else open(path, "xb").close()
        except OSError as error:
            if os.path.lexists(path):
                continue
            cause = (error.strerror or str(error)).lower()
            raise FileError(f"{path}: cannot write: {cause}; choose another place with -o") from error
        break
    return path
