"""The rows of the two tables: the commands that each needs, and the cells that their costs give."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from benchmarks.speed.contenders import DECODE, LINES, OURS, PORTABLE, TWO_THREADS, Contender
from benchmarks.speed.inputs import INPUTS, RATE, Clip, Store
from benchmarks.speed.measuring import Command, Cost

# At its full length the SIF input lasts 40 minutes.
_TENTHS_IN_AN_HOUR = 15


class Row(NamedTuple):
    """`cells` is called with the cost of each of the commands."""

    title: str
    commands: Sequence[Command]
    cells: Callable[..., Sequence[str]]


def markdown(header: Sequence[str], rows: Iterable[Row], costs: Mapping[Command, Cost]) -> str:
    """A dash stands for a figure that lacks a run."""
    lines = [header, ["---", *["---:"] * (len(header) - 1)]]
    for row in rows:
        cells = row.cells(*(costs[command] for command in row.commands))
        lines.append([row.title, *("-" if "nan" in cell else cell for cell in cells)])
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def comparison_header(others: Sequence[Contender]) -> list[str]:
    return ["input", "frames", "Mbit/s", "decode, CPU s", "mpegdc", *(other.title for other in others), "peak MB"]


def comparison(store: Store, names: Sequence[str], others: Sequence[Contender]) -> Iterator[Row]:
    """For each input, how many times as fast as the decode each contender is."""

    def cells(clip: Clip, tenth: Clip, decode: Cost, ours: Cost, *rest: Cost) -> list[str]:
        costs, seconds, more = iter(rest), [], clip.frames / tenth.frames - 1
        for other in others:
            cpu = next(costs).cpu
            seconds.append(cpu + more * max(cpu - next(costs).cpu, 0) if other.slow else cpu)
        megabits = 8 * clip.path.stat().st_size * clip.rate / clip.frames / 1e6
        speeds = [f"**{decode.cpu / ours.cpu:.2f}**", *(f"{decode.cpu / each:.2f}" for each in seconds)]
        return [f"{clip.frames:,}", f"{megabits:.1f}", f"{decode.cpu:.1f}", *speeds, f"{ours.megabytes:.0f}"]

    for name in names:
        whole, tenth = store.clip(name), store.clip(name, tenths=1)
        commands = [DECODE.on(whole.path), OURS.on(whole.path)]
        for other in others:
            clips = (tenth.path, store.moment()) if other.slow else (whole.path,)
            commands += map(other.on, clips)
        yield Row(INPUTS[name].title, commands, partial(cells, whole, tenth))


def _cpu_ratio(title: str, above: Command, below: Command) -> Row:
    return Row(title, (above, below), lambda first, second: [f"{first.cpu / second.cpu:.2f}"])


def _threads(title: str, clip: Clip) -> Row:
    def cells(one: Cost, two: Cost) -> list[str]:
        return [f"{one.wall / two.wall:.2f}, in {two.megabytes:.0f} MB"]

    return Row(f"Two threads against one, wall time: {title}", (OURS.on(clip.path), TWO_THREADS.on(clip.path)), cells)


def _growth(title: str, store: Store, name: str, contender: Contender, *, piped: bool = False) -> Row:
    clips = store.clip(name, tenths=1), store.clip(name)

    def cells(start_up: Cost, *costs: Cost) -> list[str]:
        each = ((cost.cpu - start_up.cpu) / clip.frames * 1e6 for cost, clip in zip(costs, clips, strict=True))
        times, peaks = " and ".join(f"{time:.0f}" for time in each), " and ".join(f"{c.megabytes:.0f}" for c in costs)
        return [f"{times} µs a frame, {peaks} MB"]

    commands = [OURS.on(store.moment()), *(contender.on(clip.path, piped=piped) for clip in clips)]
    return Row(f"A tenth of the file and all of it: {title}", commands, cells)


def _on_sif(store: Store) -> Iterator[Row]:
    sif, longer = store.clip("sif").path, store.clip("sif", _TENTHS_IN_AN_HOUR + 1)
    hour = longer.frames * _TENTHS_IN_AN_HOUR // (_TENTHS_IN_AN_HOUR + 1)
    yield _cpu_ratio("Without AVX2, against the decode: SIF", DECODE.on(sif), PORTABLE.on(sif))
    yield _cpu_ratio(
        "`--format jsonl` from a full pipe, against the file: SIF", LINES.on(sif), LINES.on(sif, piped=True)
    )
    yield _cpu_ratio(
        f"The time of `--start` at {hour / RATE / 60:.0f} minutes, as a share of analysing them: SIF",
        OURS.on(longer.path, f"--start {hour} --end {hour + RATE}"),
        OURS.on(longer.path, f"--end {hour}"),
    )
    yield _growth("SIF", store, "sif", OURS)
    yield _growth("SIF from a pipe", store, "sif", LINES, piped=True)
    yield Row("Start-up, on a one-second clip", [OURS.on(store.moment())], lambda cost: [f"{cost.wall:.2f} s"])


def other_measures(store: Store, names: Sequence[str]) -> Iterator[Row]:
    """Those that the named inputs allow."""
    for name, title in (("sif", "SIF"), ("sd", "SD"), ("xdcam", "1080p 4:2:2"), ("h264", "H.264")):
        if name in names:
            yield _threads(title, store.clip(name))
    if "sd" in names:
        program, transport = (OURS.on(store.clip("sd", muxer=muxer).path) for muxer in ("vob", None))
        yield _cpu_ratio("A transport stream against the same video in a program stream: SD", program, transport)
    if "xdcam" in names:
        yield _growth("1080p 4:2:2", store, "xdcam", OURS)
    if "sif" in names:
        yield from _on_sif(store)
