"""The format jsonl, written while the video is read."""

import argparse
import os
from collections.abc import Sequence
from contextlib import ExitStack
from typing import TextIO

from mpegdc.cli import options
from mpegdc.cli.console import ProgressBar, warn
from mpegdc.cli.inputs import joined_source
from mpegdc.exports.transition_rows import json_line
from mpegdc.files.output import growing_output, text_output
from mpegdc.pipeline import Pass, analyse
from mpegdc.readers.batch import Batch
from mpegdc.results.analysis import Analysis
from mpegdc.results.timeline import Timeline
from mpegdc.results.transitions import Transition
from mpegdc.settings import Settings


def print_as_found(arguments: argparse.Namespace, paths: Sequence[str | None]) -> None:
    """It keeps no transition, so it can follow a source for ever."""
    settings = Settings(**options.detection(arguments))
    with (
        _Lines(arguments, paths) as lines,
        Pass(
            joined_source(arguments),
            settings,
            progress=lines.progress,
            observers=[lines.begin],
            vectors=False,
            warn=lines.warn,
            forgets=True,
        ) as reading,
    ):
        for transition in reading:
            lines.write(transition, reading.timeline)


def print_and_keep(arguments: argparse.Namespace, paths: Sequence[str | None], *, per_frame: bool) -> Analysis:
    """For a run that has other outputs too."""
    settings = Settings(**options.detection(arguments), per_frame=per_frame)
    with _Lines(arguments, paths) as lines:
        source = joined_source(arguments)
        return analyse(
            source,
            settings,
            progress=lines.progress,
            observers=[lines.begin],
            vectors=False,
            found=lines.write,
            warn=lines.warn,
        )


class _Lines(ExitStack):
    """The outputs are opened with the first frames, so that a source which is no video replaces nothing."""

    def __init__(self, arguments: argparse.Namespace, paths: Sequence[str | None]) -> None:
        super().__init__()
        self._paths, self._inputs = paths, options.files(arguments)
        self.progress = self.enter_context(ProgressBar(quiet=arguments.quiet))
        self._outputs: list[TextIO] = []
        self._quiet = arguments.quiet

    def begin(self, _batch: Batch) -> None:
        if not self._outputs:
            # What came through a pipe cannot be read again, so nothing found in it may be lost.
            is_pipe = self._inputs[0] == "-" or not os.path.isfile(self._inputs[0])
            opener = growing_output if is_pipe else text_output
            self._outputs = [self.enter_context(opener(path, inputs=self._inputs)) for path in self._paths]

    def warn(self, message: str) -> None:
        if not self._quiet:
            self.progress.clear()
            warn([message])

    def write(self, transition: Transition, timeline: Timeline) -> None:
        self.progress.clear()
        for output in self._outputs:
            output.write(json_line(transition, timeline))
            output.flush()
