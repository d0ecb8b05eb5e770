"""Runs commands as whole processes. A child's peak memory starts from ours, so nothing large is imported here."""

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


class Command(NamedTuple):
    """It runs in `folder`, whose package Python then finds first. The file `piped` is poured into its input."""

    words: tuple[str, ...]
    folder: Path = CHECKOUT
    piped: Path | None = None


class Cost(NamedTuple):
    cpu: float
    wall: float
    megabytes: float


def run(command: Command) -> tuple[Cost, str]:
    """What a command cost, and what it printed. A failure ends the benchmark."""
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
        raise SystemExit(f"{shlex.join(command.words)} failed:\n{printed[-2000:]}")
    return Cost(usage.ru_utime + usage.ru_stime, wall, usage.ru_maxrss * _PEAK_UNIT / 1e6), printed


def race(commands: Iterable[Command], rounds: int, seconds: float) -> dict[Command, list[Cost]]:
    """The first round runs every command. Later ones take the quickest first, and leave out what would end too late."""
    deadline = time.monotonic() + seconds
    costs: dict[Command, list[Cost]] = {command: [] for command in commands}
    for number, (command, runs) in enumerate(costs.items(), 1):
        runs.append(run(command)[0])
        print(f"{number} of {len(costs)}: {runs[0].cpu:.2f} CPU s, {shlex.join(command.words)}", file=sys.stderr)
    for _ in range(1, rounds):
        for command, runs in sorted(costs.items(), key=lambda each: each[1][0].wall):
            if time.monotonic() + runs[0].wall < deadline:
                runs.append(run(command)[0])
    return costs


def typical(runs: list[Cost]) -> Cost:
    """Median times, which unlike the best do not favour a command that ran more often; and the highest memory."""
    cpu, wall, megabytes = zip(*runs, strict=True)
    return Cost(statistics.median(cpu), statistics.median(wall), max(megabytes))
