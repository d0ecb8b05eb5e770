"""Runs commands as whole processes. A child's peak memory starts from ours, so nothing large is imported here."""

import math
import os
import shlex
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

CHECKOUT = Path(__file__).resolve().parents[2]
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# An installed package has its bytecode; a checkout must be allowed to write it.
_ENVIRONMENT = os.environ | _ONE_THREAD | {"PYTHONDONTWRITEBYTECODE": ""}
_PEAK_UNIT = 1 if sys.platform == "darwin" else 1024


class FailedError(Exception):
    pass


class Command(NamedTuple):
    """It runs in `folder`, whose package Python then finds first. The file `piped` is poured into its input.

    One that `can_wait` runs after all others, so that it is the first to go without when time is short.
    """

    words: tuple[str, ...]
    folder: Path = CHECKOUT
    piped: Path | None = None
    can_wait: bool = False


class Cost(NamedTuple):
    cpu: float
    wall: float
    megabytes: float


def run(command: Command) -> tuple[Cost, str]:
    """What a command cost, and what it printed."""
    with ExitStack() as stack:
        output = stack.enter_context(tempfile.TemporaryFile("w+", errors="replace"))
        feeder = command.piped and stack.enter_context(subprocess.Popen(["cat", command.piped], stdout=subprocess.PIPE))
        source = feeder.stdout if feeder else subprocess.DEVNULL
        started = time.perf_counter()
        process = subprocess.Popen(
            command.words, stdin=source, stdout=output, stderr=output, cwd=command.folder, env=_ENVIRONMENT
        )
        _, status, usage = os.wait4(process.pid, 0)
        wall = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        printed = output.read()
    if process.returncode:
        raise FailedError(f"{shlex.join(command.words)} failed:\n{printed[-2000:]}")
    return Cost(usage.ru_utime + usage.ru_stime, wall, usage.ru_maxrss * _PEAK_UNIT / 1e6), printed


def race(commands: Iterable[Command], rounds: int, seconds: float) -> dict[Command, list[Cost]]:
    """Runs the commands in turn, round after round, for as long as there is time.

    The order stays the same, so that those of one row, which are compared, meet the machine in the same state.
    """
    deadline = time.monotonic() + seconds
    costs: dict[Command, list[Cost]] = {command: [] for command in sorted(commands, key=lambda each: each.can_wait)}
    turns = list(costs) * rounds
    for number, command in enumerate(turns, 1):
        if time.monotonic() > deadline:
            break
        try:
            cost, _ = run(command)
        except FailedError as error:
            print(error, file=sys.stderr)
            continue
        costs[command].append(cost)
        print(f"{number} of {len(turns)}: {cost.cpu:.2f} CPU s, {shlex.join(command.words)}", file=sys.stderr)
    return costs


def typical(runs: list[Cost]) -> Cost:
    """Median times, which unlike the best do not favour a command that ran more often; and the highest memory."""
    cpu, wall, megabytes = zip(*runs or [Cost(math.nan, math.nan, math.nan)], strict=True)
    return Cost(statistics.median(cpu), statistics.median(wall), max(megabytes))
