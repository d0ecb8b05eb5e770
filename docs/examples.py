"""Runs the manual's examples. `python -m docs.examples [PAGE...]` rewrites what the pages say that they print.

A `console` block holds commands after `$ `, each followed by its output. A `python` block's output is the `text` block
right after it. An example that is shown without output need only succeed. In an output, `...` stands for any lines, or
within a line for any text; an output that is nothing but `...` is still to be filled in.

A page's examples run in order, in a folder of their own that holds a copy of `fixtures/`. Blocks that are
marked `sh` or `py` are not run.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from mpegdc.cli import main

ROOT = Path(__file__).resolve().parent.parent
GAP = "..."

# An example that needs one of these is left out where it is missing. Any other missing name is a fault of the page.
_OPTIONAL_PROGRAMS = ("bash", "ffmpeg", "ffprobe", "x264", "x265", "SvtAv1EncApp", "scenedetect")
_OPTIONAL_MODULES = ("pandas", "matplotlib", "opentimelineio")

_BLOCK = re.compile(
    r"^```console\n(?P<session>.*?)^```$|^```python\n(?P<code>.*?)^```$(?:\n+```text\n(?P<output>.*?)^```$)?",
    re.MULTILINE | re.DOTALL,
)
_COMMAND = re.compile(r"^\$ (?P<code>(?:.*\\\n)*.*)\n(?P<output>(?:(?!\$ ).*\n)*)", re.MULTILINE)
_SHELL_SYNTAX = re.compile(r"[|&<>$*?`\\]")
_ERROR = re.compile(r"^mpegdc: (?!warning: )", re.MULTILINE)


@dataclass(frozen=True)
class Example:
    code: str
    is_python: bool
    shown: str
    shown_at: int  # the place of `shown` in the page's text
    block: int  # the place of its block


@dataclass(frozen=True)
class Outcome:
    example: Example
    printed: str = ""
    status: int = 0
    missing: str | None = None  # the program or module for want of which it was not run

    @property
    def failed(self) -> bool:
        """A command may fail if the page shows its error."""
        return self.status != 0 and not _ERROR.search(self.example.shown)

    @property
    def is_as_shown(self) -> bool:
        shown = self.example.shown
        return bool(self.missing) or not shown or (shown != f"{GAP}\n" and matches(shown, self.printed))


def pages() -> list[Path]:
    return [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]


def examples_in(text: str) -> Iterator[Example]:
    for block in _BLOCK.finditer(text):
        if block["code"] is not None:
            yield Example(block["code"], True, block["output"] or "", block.start("output"), block.start())
        else:
            for command in _COMMAND.finditer(text, *block.span("session")):
                yield Example(command["code"], False, command["output"], command.start("output"), block.start())


def matches(shown: str, printed: str) -> bool:
    def pattern(line: str) -> str:
        return r"(?:.*\n)*" if line == GAP else ".*".join(map(re.escape, line.split(GAP))) + r"\n"

    return bool(re.fullmatch("".join(map(pattern, shown.splitlines())), printed))


def run_page(text: str) -> list[Outcome]:
    outcomes = []
    names: dict[str, Any] = {"__name__": "__main__"}
    missing_by_block: dict[int, str | None] = {}
    before = os.getcwd()
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(ROOT / "fixtures", Path(folder, "fixtures"))
        os.chdir(folder)
        try:
            for example in examples_in(text):
                missing = missing_by_block[example.block] = missing_by_block.get(example.block) or _missing(example)
                outcomes.append(Outcome(example, missing=missing) if missing else _run(example, names))
        finally:
            os.chdir(before)
    return outcomes


def _needs_shell(command: str) -> bool:
    return not command.startswith("mpegdc ") or bool(_SHELL_SYNTAX.search(command))


def _missing(example: Example) -> str | None:
    if example.is_python:
        imported = re.findall(r"^(?:import|from) (\w+)", example.code, re.MULTILINE)
        return next((name for name in _OPTIONAL_MODULES if name in imported and not find_spec(name)), None)
    programs = re.findall(r"(?:^|[|(&] *)(\w+)", example.code) + ["bash"] * _needs_shell(example.code)
    return next((name for name in _OPTIONAL_PROGRAMS if name in programs and not shutil.which(name)), None)


def _run(example: Example, names: dict[str, Any]) -> Outcome:
    if example.is_python:
        status, printed = _in_this_process(lambda: exec(example.code, names))
    elif _needs_shell(example.code):
        status, printed = _in_a_shell(example.code)
    else:
        status, printed = _in_this_process(lambda: main(shlex.split(example.code, comments=True)[1:]))
    printed = printed.replace(os.getcwd(), GAP)
    return Outcome(example, "".join(f"{line.rstrip()}\n" for line in printed.splitlines()), status)


def _in_this_process(function: Callable[[], int | None]) -> tuple[int, str]:
    """That spares each command the start of Python and NumPy."""
    with tempfile.TemporaryFile("w+", buffering=1, encoding="utf-8") as screen:
        with redirect_stdout(screen), redirect_stderr(screen):
            try:
                status = function() or 0
            except SystemExit as stop:
                status = 1 if stop.code else 0
        screen.seek(0)
        return status, screen.read()


def _in_a_shell(command: str) -> tuple[int, str]:
    programs = f'python() {{ {shlex.quote(sys.executable)} "$@"; }}; mpegdc() {{ python -m mpegdc "$@"; }}'
    done = subprocess.run(
        ["bash", "-e", "-o", "pipefail", "-c", f"{programs}\n{command}"],
        env=os.environ | {"PYTHONPATH": str(ROOT), "LC_COLLATE": "C"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
        timeout=300,
    )
    return done.returncode, done.stdout


def abridged_like(shown: str, printed: str) -> str:
    """`printed`, with the gaps that `shown` has."""
    old, new = shown.splitlines(keepends=True), printed.splitlines(keepends=True)
    if len(old) > 1 and f"{GAP}\n" in old:
        head = old.index(f"{GAP}\n")
        tail = old[::-1].index(f"{GAP}\n")
        if head + tail < len(new):
            new[head : len(new) - tail] = [f"{GAP}\n"]
    with_gaps = [line for line in old if GAP in line and line != f"{GAP}\n"]
    return "".join(next((kept for kept in with_gaps if matches(kept, line)), line) for line in new)


def refreshed(text: str) -> str:
    """The page with what its examples print today."""
    for outcome in reversed(run_page(text)):
        example = outcome.example
        if outcome.failed and example.shown != f"{GAP}\n":
            sys.exit(f"{example.code}\n{outcome.printed}")
        if not outcome.is_as_shown:
            start, end = example.shown_at, example.shown_at + len(example.shown)
            text = text[:start] + abridged_like(example.shown, outcome.printed) + text[end:]
    return text


if __name__ == "__main__":
    for page in [Path(name).resolve() for name in sys.argv[1:]] or pages():
        old_text = page.read_text(encoding="utf-8")
        if (new_text := refreshed(old_text)) != old_text:
            page.write_text(new_text, encoding="utf-8")
            print(f"rewrote {page.relative_to(ROOT)}")
