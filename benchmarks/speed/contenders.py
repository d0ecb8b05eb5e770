"""The programs that are timed. Each uses one thread, but PySceneDetect, which cannot be told to."""

import sys
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from benchmarks.speed.measuring import CHECKOUT, Command


@dataclass(frozen=True)
class Contender:
    """`command` has IN for the input. One that is `slow` runs on a tenth of each file, and its time is scaled."""

    title: str
    command: str
    slow: bool = False
    checkout: Path = CHECKOUT

    def is_installed(self) -> bool:
        program, *rest = self.command.split()
        return program != "python" or find_spec(rest[1]) is not None

    def on(self, source: Path, options: str = "", *, piped: bool = False) -> Command:
        values = {"python": sys.executable, "IN": "-" if piped else str(source)}
        words = tuple(values.get(word, word) for word in f"{self.command} {options}".split())
        return Command(words, self.checkout, source if piped else None, can_wait=self.slow)


_FFMPEG = "ffmpeg -v error -nostdin -threads 1 -filter_threads 1 -i IN -an"

DECODE = Contender("FFmpeg's decode", f"{_FFMPEG} -f null -")
OURS = Contender("mpegdc", "python -m mpegdc IN --format csv --threads 1")
TWO_THREADS = Contender("two threads", "python -m mpegdc IN --format csv --threads 2")
LINES = Contender("jsonl", "python -m mpegdc IN --format jsonl --threads 1")
PORTABLE = Contender("portable", "python -m benchmarks.speed.jobs portable IN")
OTHERS = {
    "scdet": Contender("scdet", f"{_FFMPEG} -vf scdet -f null -", slow=True),
    "scenedetect": Contender("PySceneDetect", "python -m scenedetect -q -i IN detect-adaptive", slow=True),
    "read": Contender("`mpegdc.open` alone", "python -m benchmarks.speed.jobs read IN"),
    **{
        method: Contender(f"`--method {method}`", f"{OURS.command} --method {method}")
        for method in ("histogram", "dissolve", "fade", "wipe", "multiscale", "fourier")
    },
}
