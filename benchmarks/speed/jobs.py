"""What is timed and has no command of its own: `python -m benchmarks.speed.jobs read|portable FILE`."""

import sys

import mpegdc
from mpegdc import _core


def read(path: str) -> None:
    with mpegdc.open(path, threads=1) as video:
        print(sum(len(batch) for batch in video))


def portable(path: str) -> None:
    _core.limit_cpu_level(0)
    print(mpegdc.detect(path, threads=1).export("csv"))


if __name__ == "__main__":
    {"read": read, "portable": portable}[sys.argv[1]](sys.argv[2])
