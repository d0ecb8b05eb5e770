"""The commands that are timed. Each uses one thread, unless its title says otherwise."""

import shutil
import sys
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from mpegdc.detectors.registry import METHODS

BASELINE = "decode"


@dataclass(frozen=True)
class Contender:
    """`command` has IN for the input and OUT for a scratch file. One that is `slow` runs on a tenth of the input."""

    title: str
    command: str
    slow: bool = False

    def is_installed(self) -> bool:
        program, *rest = self.command.split()
        return bool(find_spec(rest[1]) if program == "python" else shutil.which(program))

    def words(self, source: Path, scratch: Path) -> list[str]:
        demuxer = "-t0x100" if source.suffix == ".ts" else "-s"
        values = {"python": sys.executable, "IN": str(source), "OUT": str(scratch), "DEMUXER": demuxer}
        return [values.get(word, word) for word in self.command.split()]


_OURS = "python -m mpegdc IN --format csv"
_FFMPEG = "ffmpeg -v error -nostdin -threads 1 -filter_threads 1"

CONTENDERS = {
    "default": Contender("mpegdc", f"{_OURS} --threads 1"),
    "threads": Contender("mpegdc, two threads", f"{_OURS} --threads 2"),
    "read": Contender("mpegdc, DC images and vectors alone", "python -m benchmarks.speed.jobs read IN"),
    "plain": Contender("mpegdc in plain C, as without AVX2", "python -m benchmarks.speed.jobs plain IN"),
    "extract": Contender("mpegdc extract", "python -m mpegdc extract IN -o OUT --threads 1"),
    **{
        method: Contender(f"mpegdc --method {method}", f"{_OURS} --threads 1 --method {method}")
        for method in METHODS
        if method != "auto"
    },
    "pyav": Contender("mpegdc --engine pyav", f"{_OURS} --threads 1 --engine pyav"),
    BASELINE: Contender("ffmpeg, bare decode", f"{_FFMPEG} -i IN -an -f null -"),
    "lowres": Contender("ffmpeg -lowres 3", f"{_FFMPEG} -lowres 3 -i IN -an -f null -"),
    "scdet": Contender("ffmpeg scdet", f"{_FFMPEG} -i IN -an -vf scdet -f null -"),
    "mpeg2dec": Contender("mpeg2dec", "mpeg2dec DEMUXER -o null IN"),
    "scenedetect": Contender("PySceneDetect, its own threads", "python -m scenedetect -q -i IN detect-adaptive", True),
}
