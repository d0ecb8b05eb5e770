"""What goes to standard error: complaints, warnings and the progress bar."""

import argparse
import os
import sys
import time
import warnings
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, NoReturn

from mpegdc.errors import ResultWarning
from mpegdc.files.safe_text import clock, printable

_REDRAW_SECONDS = 0.1
_BAR_COLUMNS = 24


def _write(text: str) -> None:
    # The result matters more than a message that nobody can read.
    if sys.stderr is not None:
        with suppress(OSError):
            print(text, end="", file=sys.stderr, flush=True)


def complain(message: str) -> None:
    """One line on standard error, whatever the message holds."""
    _write(f"mpegdc: {printable(message)}\n")


def warn(messages: Iterable[str]) -> None:
    for warning in messages:
        complain(f"warning: {warning}")


@contextmanager
def relayed_warnings(*, quiet: bool) -> Iterator[None]:
    """Shows the library's warnings as a command's, at the end. Those of other code take their usual way."""
    messages: list[str] = []
    with warnings.catch_warnings():
        warnings.simplefilter("always", ResultWarning)
        show = warnings.showwarning

        def keep(message: Warning | str, *place: Any, **more: Any) -> None:
            if isinstance(message, ResultWarning):
                messages.append(str(message))
            else:
                show(message, *place, **more)

        warnings.showwarning = keep
        yield
    if not quiet:
        warn(messages)


class Parser(argparse.ArgumentParser):
    """Reports wrong usage in one line. It takes no abbreviations, which a new option would break."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(allow_abbrev=False, formatter_class=argparse.RawDescriptionHelpFormatter, **settings)
        self._words: list[str] = []

    def parse(self, words: list[str], commands: Collection[str]) -> argparse.Namespace:
        """Unlike `parse_args`, it takes further files after an option too, as in `A.VOB --join B.VOB`."""
        self._words = words
        arguments, rest = self.parse_known_args(words)
        takes_files = hasattr(arguments, "more_files")
        if takes_files:
            self._check_files([arguments.file, *arguments.more_files], commands)
        if rest and (not takes_files or any(word.startswith("-") for word in rest)):
            from mpegdc.cli import pointers

            self.error(pointers.for_unknown_options(rest, self._option_string_actions, commands))
        if rest:
            self._check_files(rest, commands)
            arguments.more_files = [*arguments.more_files, *rest]
        return arguments

    def _check_files(self, names: list[str], commands: Collection[str]) -> None:
        """Any word that is not known is taken for the name of a file."""
        if names != ["-"] and not all(map(os.path.isfile, names)):
            from mpegdc.cli import pointers

            if pointer := pointers.for_foreign_words(names) or pointers.for_misplaced_command(names, commands):
                self.error(pointer)

    def error(self, message: str) -> NoReturn:
        from mpegdc.cli import pointers

        # A word after an option of ours that takes a value is that value, whatever it looks like.
        takes_value = [flag for flag, action in self._option_string_actions.items() if action.nargs != 0]
        pairs = zip(["", *self._words], self._words, strict=False)
        message = pointers.for_foreign_words(word for before, word in pairs if before not in takes_value) or message
        complain(f"{message} (see {self.prog} --help)")
        self.exit(2)


class ProgressBar:
    """Call it with the count so far and the share that is done, if known. It draws on a terminal only.

    As a context manager, it leaves the line empty.
    """

    def __init__(self, unit: str = "frames", *, quiet: bool = False) -> None:
        self._unit = unit
        self._shown = not quiet and sys.stderr is not None and sys.stderr.isatty()
        self._started = self._drawn = time.monotonic()
        self._width = 0

    def __call__(self, count: int, share: float | None) -> None:
        now = time.monotonic()
        if not self._shown or now - self._drawn < _REDRAW_SECONDS:
            return
        self._drawn, elapsed = now, now - self._started
        line = f"{count:,} {self._unit}, {count / elapsed:,.0f}/s"
        if share:
            share = min(share, 1.0)
            bar = "#" * round(share * _BAR_COLUMNS)
            line = f"{share:4.0%} [{bar:-<{_BAR_COLUMNS}}] {line}, {clock(elapsed * (1 - share) / share)[:-4]} left"
        line = line.ljust(self._width)[: _terminal_columns() - 1]
        self._width = len(line)
        _write(f"\r{line}")

    def clear(self) -> None:
        """Make room for other text; the bar returns at the next call."""
        if self._width:
            _write(f"\r{' ' * self._width}\r")
            self._width = 0

    def __enter__(self) -> "ProgressBar":
        return self

    def __exit__(self, *_exception: object) -> None:
        self.clear()


def _terminal_columns() -> int:
    try:
        return os.get_terminal_size(sys.stderr.fileno()).columns or 80
    except OSError:
        return 80
