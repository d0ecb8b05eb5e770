"""The command line.

A command is a module here with `add_arguments(parser)` and `run(arguments) -> int`, imported only when it is used.
The first line of its docstring describes it in its help.
"""

import gc
import os
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from importlib.util import find_spec

from mpegdc.cli.console import Parser, complain
from mpegdc.errors import Error, OptionError

COMMANDS = {
    "extract": "save DC images and motion vectors as NumPy arrays",
    "scan": "analyse many files on all cores, and resume after a stop",
    "eval": "score results against labels",
    "report": "make one HTML page with a timeline, filmstrips and signals",
    "review": "watch the doubtful transitions in a browser, and correct them",
    "thumbnails": "save pictures of each shot",
    "split": "write a video file for each shot",
}

FAILED = 1
WRONG_USAGE = 2
# As a shell reports a program that SIGPIPE ended.
_PIPE_CLOSED = 141

_BLAS_THREAD_VARIABLES = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def main(argv: Sequence[str] | None = None) -> int:
    """Run `mpegdc` with these arguments, and return its exit status."""
    if "numpy" not in sys.modules:
        # No command gains from BLAS threads, and starting them costs time.
        os.environ.update(dict.fromkeys(_BLAS_THREAD_VARIABLES, "1"))
    is_program = argv is None
    if is_program:
        signal.signal(signal.SIGTERM, _terminate)
        gc.set_threshold(100_000)  # Imports make many objects and no garbage.
    try:
        return _run(list(sys.argv[1:] if argv is None else argv))
    except Error as error:
        complain(str(error))
        return WRONG_USAGE if isinstance(error, OptionError) else FAILED
    except MemoryError:
        complain("out of memory")
        return FAILED
    except BrokenPipeError:
        return _PIPE_CLOSED
    except KeyboardInterrupt as interruption:
        number = signal.SIGTERM if isinstance(interruption, _Terminated) else signal.SIGINT
        if is_program and os.name == "posix":
            from traceback import clear_frames

            # An output that was being opened just then removes its partial file only once nothing refers to it.
            clear_frames(interruption.__traceback__)
            # Only a death by the signal itself stops a shell's loop.
            signal.signal(number, signal.SIG_DFL)
            signal.raise_signal(number)
        return 128 + number
    finally:
        _settle_standard_output()
        if is_program:
            gc.freeze()  # Or the interpreter would search them all once more as it ends.


def _run(words: list[str]) -> int:
    if missing := next((name for name in ("mpegdc._core", "numpy") if find_spec(name) is None), None):
        checkout = os.path.dirname(os.path.dirname(os.path.dirname(os.path.abspath(__file__))))
        raise Error(f"not built yet ({missing} is missing): run `python -m pip install -e .` in {checkout}")
    name = words.pop(0) if words and words[0] in COMMANDS else None
    command = import_module(f"mpegdc.cli.{name or 'detect'}")
    description = (command.__doc__ or "").split("\n")[0]
    parser = Parser(prog=f"mpegdc {name}" if name else "mpegdc", description=description, add_help=name is not None)
    command.add_arguments(parser)
    status: int = command.run(parser.parse(words, COMMANDS))
    return status


class _Terminated(KeyboardInterrupt):
    """Unwinds as Ctrl-C does, so that partial outputs are removed."""


def _terminate(_number: int, _frame: object) -> None:
    raise _Terminated


def _settle_standard_output() -> None:
    """Drop what can no longer be written, or Python would try again at exit and print its own complaint."""
    try:
        if sys.stdout is not None:
            sys.stdout.flush()
    except OSError:
        with suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
