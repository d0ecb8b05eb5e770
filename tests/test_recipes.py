"""Runs each recipe of the documentation: a `sh` block whose first line is `# recipe`."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
RECIPE = re.compile(r"^```sh\n(# recipe\b.*?)^```", re.MULTILINE | re.DOTALL)


def recipes():
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]:
        for number, script in enumerate(RECIPE.findall(page.read_text(encoding="utf-8")), 1):
            yield pytest.param(script, id=f"{page.relative_to(ROOT).as_posix()}-{number}")


@pytest.mark.parametrize("script", list(recipes()))
def test_recipe(script, tmp_path, fixtures):
    needs = re.search(r"^# needs:(.*)", script, re.MULTILINE)
    for program in ["bash", *(needs[1].split() if needs else [])]:
        if not shutil.which(program):
            pytest.skip(f"{program} is not installed")
    folder, programs = tmp_path / "work", tmp_path / "bin"
    shutil.copytree(fixtures, folder / "fixtures")
    programs.mkdir()
    python = shlex.quote(sys.executable)
    for name, command in {"python": python, "mpegdc": f"{python} -m mpegdc"}.items():
        (programs / name).write_text(f'#!/bin/sh\nexec {command} "$@"\n')
        (programs / name).chmod(0o755)
    environment = os.environ | {"PATH": f"{programs}{os.pathsep}{os.environ['PATH']}", "PYTHONPATH": str(ROOT)}
    result = subprocess.run(
        ["bash", "-e", "-o", "pipefail", "-c", script],
        cwd=folder,
        env=environment,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
        timeout=300,
    )
    assert result.returncode == 0, result.stderr
    made = [path for path in folder.iterdir() if path.name != "fixtures"]
    assert result.stdout or made, "the recipe gave no result"
    assert all(path.stat().st_size for path in made if path.is_file())
