"""`scan`: from the paths that a user names to a folder of results."""

import os
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import fields, replace
from numbers import Integral
from typing import Any

from mpegdc.errors import FormatError, OptionError, ResultWarning
from mpegdc.files.output import PathName, paths_of
from mpegdc.files.safe_text import counted, printable
from mpegdc.limits import check_whole_number
from mpegdc.results.position_parsing import PositionLike
from mpegdc.scanning.discovery import discover, joined
from mpegdc.scanning.folder import ScanFolder
from mpegdc.scanning.records import Outcome, ScanRecord
from mpegdc.scanning.run import Listener, run_scan
from mpegdc.settings import Settings


def scan(
    paths: PathName | Iterable[PathName],
    folder: PathName,
    *,
    join: bool = False,
    add: bool = False,
    force: bool = False,
    timeout: float | None = None,
    scheduler: str | None = None,
    threads: int | None = None,
    method: str = "auto",
    engine: str = "auto",
    sensitivity: float = 0.5,
    min_shot_length: PositionLike | None = None,
    crop: tuple[int, int, int, int] | None = None,
    start: PositionLike | None = None,
    end: PositionLike | None = None,
    video_stream: int | None = None,
    strict: bool = False,
    progress: Callable[[int, float], object] | None = None,
) -> list[ScanRecord]:
    """Analyse many videos on all cores into a folder of results. Call it again to resume, or to take in new files.

    A video that fails stops nothing: its record has an `error`, and a warning is issued. Any other has the path of its
    `result`, for `mpegdc.load`. `mpegdc.detect` describes the options of the analysis.

    Args:
        paths: One or several of: a video, a folder with all that is below it, or a pattern with * ? [] **.
        join: Read the parts of each DVD title as one video; or else, if only files are named, all of those.
        add: Keep the videos of earlier scans in the folder's summary.
        force: Analyse again what is already done. A result that a person has corrected is first copied.
        timeout: Give up on a file after so many seconds.
        scheduler: The address of a Dask cluster whose workers see the videos at the same paths.
        progress: Called with the number of videos so far, and the share that is done.

    Raises:
        mpegdc.Error: There are no videos, the folder cannot be written, or an option cannot be used.
    """
    options = changed_options(locals())
    check_whole_number("threads", threads, 1)
    if timeout is not None and not timeout > 0:
        raise OptionError(f"the timeout must be above 0, not {timeout!r}")
    results, listener = ScanFolder(os.fspath(folder)), _Warnings(progress)
    videos = find_videos(paths_of(paths), [], results, listener, join=join)
    records = run_scan(
        videos, results, options, listener, threads=threads, scheduler=scheduler, timeout=timeout, force=force, add=add
    )
    for message in listener.messages:
        warnings.warn(printable(message), ResultWarning, stacklevel=2)
    return [record if record.error else replace(record, result=results.result_path(record)) for record in records]


def changed_options(given: Mapping[str, Any]) -> dict[str, Any]:
    """Those that can change a result, as JSON holds them and as the command line spells them.

    Defaults are left out, so that an option added in a later release makes no stored result stale.
    """
    defaults = {field.name: field.default for field in fields(Settings) if field.name != "threads"}
    options = {name: value for name, value in given.items() if name in defaults and value != defaults[name]}
    Settings(**options)
    for name in options.keys() & {"start", "end", "min_shot_length"}:
        if not isinstance(position := options[name], str):
            seconds = f"{float(position):.9f}".rstrip("0").rstrip(".")
            options[name] = str(position) if isinstance(position, Integral) else f"{seconds}s"
    plain: dict[str, Callable[[Any], Any]] = {"sensitivity": float, "crop": lambda crop: tuple(map(int, crop))}
    return options | {name: plain[name](options[name]) for name in options.keys() & plain.keys()}


def find_videos(
    paths: Sequence[str], lists: Sequence[str], folder: ScanFolder, listener: Listener, *, join: bool
) -> list[tuple[str, ...]]:
    """Each video as the paths of its parts."""
    found = discover(paths, lists)
    passed_over = f"passed over {counted(found.passed_over, 'file')} without a video's extension"
    hint = f"{passed_over}; a pattern such as 'FOLDER/**/*' takes all" if found.passed_over else ""
    if not found.videos:
        raise FormatError(f"{', '.join([*paths, *lists])}: no videos found{hint and ': '}{hint}")
    if own := next(filter(folder.owns, lists), None):
        raise OptionError(f"{own}: this is an input, and will not be overwritten; choose another output")
    if hint:
        listener.note(hint)
    # With `scan . -o run` and a wide pattern, the results of one run must not be the videos of the next.
    videos = [video for video in found.videos if not folder.owns(video)]
    return joined(videos, [] if lists else paths) if join else [(video,) for video in videos]


class _Warnings:
    """Keeps what a caller should hear of. A video's own warnings are in its result."""

    def __init__(self, progress: Callable[[int, float], object] | None) -> None:
        self._progress = progress
        self.messages: list[str] = []

    def progress(self, videos: int, share: float) -> None:
        if self._progress:
            self._progress(videos, share)

    def finished(self, outcome: Outcome) -> None:
        if outcome.record.error:
            self.messages.append(outcome.record.error)

    def note(self, message: str) -> None:
        """Notes are for a person who watches."""

    def warning(self, message: str) -> None:
        self.messages.append(message)
