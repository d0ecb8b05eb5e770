"""What is timed and has no command of its own: `python -m benchmarks.speed.jobs read|plain|profile FILE`."""

import sys
import time

import mpegdc


def read(path: str) -> None:
    with mpegdc.open(path, threads=1) as video:
        print(sum(len(batch) for batch in video))


def plain(path: str) -> None:
    from mpegdc import _core

    _core.limit_cpu_level(0)
    print(mpegdc.detect(path, threads=1).export("csv"))


def _part(file: str) -> str:
    _, ours, module = file.replace("\\", "/").rpartition("/mpegdc/")
    return module if ours and "site-packages" not in module else "NumPy's Python code and other libraries"


def profile(path: str) -> None:
    """Prints the CPU seconds of each module of ours, with those of the C code that it calls, as JSON."""
    import cProfile
    import json
    from collections import defaultdict

    mpegdc.detect(path, threads=1, end=2)  # Imports and loads all that a run needs.
    seconds: defaultdict[str, float] = defaultdict(float, {"start-up": time.process_time()})
    profiler = cProfile.Profile(time.process_time, builtins=False)
    profiler.runcall(lambda: mpegdc.detect(path, threads=1))
    for entry in profiler.getstats():
        if not isinstance(entry.code, str):
            seconds[_part(entry.code.co_filename)] += entry.inlinetime
    print(json.dumps(seconds))


if __name__ == "__main__":
    {"read": read, "plain": plain, "profile": profile}[sys.argv[1]](sys.argv[2])
