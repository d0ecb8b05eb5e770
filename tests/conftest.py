import os
import shutil
import signal
from pathlib import Path

import pytest

# A shell starts background jobs with Ctrl-C ignored, and the programs that the tests interrupt would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)

ROOT = Path(__file__).resolve().parent.parent
CPU_LEVELS = {"plain": 0, "avx2": 1, "avx512": 2}


@pytest.fixture(scope="session")
def fixtures():
    return ROOT / "fixtures"


@pytest.fixture(scope="session")
def shared():
    """The folder of third-party test material; tests that need it are skipped without it."""
    folder = Path(os.environ.get("MPEGDC_SHARED", ROOT.parent / "shared"))
    if not (folder / "streams").is_dir():
        pytest.skip("the third-party test material is not here")
    return folder


@pytest.fixture(params=CPU_LEVELS)
def cpu_level(request):
    """Runs a test once at each level of vector instructions that this processor has."""
    from mpegdc import _core

    level = CPU_LEVELS[request.param]
    if level > _core.cpu_level():
        pytest.skip(f"no {request.param} on this processor")
    _core.limit_cpu_level(level)
    yield level
    _core.limit_cpu_level(max(CPU_LEVELS.values()))


@pytest.fixture
def call(capsys):
    """Runs the command line, and gives its status, its output and its messages."""
    from mpegdc.cli import main

    def in_this_process(*words):
        try:
            status = main(list(map(str, words)))
        except SystemExit as exit:
            status = exit.code
        return status, *capsys.readouterr()

    return in_this_process


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    program = shutil.which("chromium") or shutil.which("chromium-browser") or pytest.skip("needs Chromium")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program)
