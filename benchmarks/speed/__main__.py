"""Times mpegdc and its peers on long files of many kinds, and prints the tables of docs/speed.md."""

import argparse
import os
import platform
import re
import shutil
import sys
from dataclasses import replace
from importlib.metadata import distributions
from pathlib import Path

from benchmarks.speed import tables
from benchmarks.speed.contenders import OTHERS, OURS, Contender
from benchmarks.speed.inputs import INPUTS, Store
from benchmarks.speed.measuring import Command, FailedError, race, run, typical

_PACKAGES = ("numpy", "av", "scenedetect", "scenedetect-headless")


def _parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.speed", description=__doc__)
    add = parser.add_argument
    add("streams", type=Path, help="the folder of real encoders' streams that inputs.py names")
    add("footage", type=Path, help="a folder of videos, from which the other inputs are coded")
    add("--inputs", nargs="+", choices=INPUTS, default=[*INPUTS], help="default: all")
    add("--others", nargs="*", choices=OTHERS, default=["scdet", "scenedetect"], help="default: scdet scenedetect")
    add("--checkout", type=Path, help="another checkout of mpegdc, built in place, to time beside this one")
    add("--length", type=float, default=1, help="a factor on the length of every input")
    add("--rounds", type=int, default=3, help="how often each command runs (default: 3); 0 only builds the inputs")
    add("--minutes", type=float, default=float("inf"), help="start no command later than this")
    add("--cache", type=Path, default=Path("build/speed"), help="where the inputs are kept (default: build/speed)")
    return parser.parse_args()


def _machine() -> str:
    description = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.+)", description.read_text()) if description.exists() else None
    software = [
        f"Python {platform.python_version()}",
        *sorted(f"{package.name} {package.version}" for package in distributions() if package.name in _PACKAGES),
        f"ffmpeg {run(Command(('ffmpeg', '-version')))[1].split()[2]}",
    ]
    processor = model[1] if model else platform.machine()
    return f"{processor}, {os.cpu_count()} cores, {platform.system()}; {', '.join(software)}."


def _others(options: argparse.Namespace) -> list[Contender]:
    others = [OTHERS[name] for name in options.others]
    if missing := [other.title for other in others if not other.is_installed()]:
        raise SystemExit(f"not installed: {', '.join(missing)}; choose with --others")
    if options.checkout:
        checkout = options.checkout.resolve()
        if not (checkout / "mpegdc").is_dir():
            raise SystemExit(f"{checkout}: is no checkout of mpegdc")
        version = run(Command((sys.executable, "-m", "mpegdc", "--version"), checkout))[1].strip()
        others.insert(0, replace(OURS, title=version, checkout=checkout))
    return others


def _read_once(path: Path) -> None:
    """Into the page cache, so that no command pays for the disk."""
    with path.open("rb", buffering=0) as file:
        while file.read(1 << 20):
            pass


def main() -> None:
    options = _parse()
    if not (shutil.which("ffmpeg") and shutil.which("ffprobe")):
        raise SystemExit("the benchmark needs the programs ffmpeg and ffprobe")
    store = Store(options.streams.resolve(), options.footage.resolve(), options.cache.resolve(), options.length)
    others = _others(options)
    compared = list(tables.comparison(store, options.inputs, others))
    measures = list(tables.other_measures(store, options.inputs))
    if options.rounds < 1:
        return
    for path in store.used:
        _read_once(path)
    for contender in (OURS, *others):  # Their first runs compile and load what later ones find ready.
        run(contender.on(store.moment()))
    commands = (command for row in compared + measures for command in row.commands)
    runs = race(commands, options.rounds, 60 * options.minutes)
    costs = {command: typical(each) for command, each in runs.items()}
    print(tables.markdown(tables.comparison_header(others), compared, costs))
    if measures:
        print(f"\n{tables.markdown(('measure', 'mpegdc'), measures, costs)}")
    fewest, most = min(map(len, runs.values())), max(map(len, runs.values()))
    print(f"\nThe median of {fewest if fewest == most else f'{fewest} to {most}'} runs. {_machine()}")
    if not fewest:
        raise SystemExit("some commands failed, or there was no time for them")


if __name__ == "__main__":
    try:
        main()
    except FailedError as error:
        raise SystemExit(str(error)) from None
