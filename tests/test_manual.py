"""The manual's examples print what it shows, and its links lead somewhere."""

import re
import shutil
import subprocess
import sys

import pytest

from docs.examples import ROOT, examples_in, matches, pages, refreshed, run_page

FENCED = re.compile(r"^```.*?^```$", re.MULTILINE | re.DOTALL)


def text_of(page):
    return page.read_text(encoding="utf-8")


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def links_of(page):
    """The file and the heading that each link within the project leads to."""
    for target in re.findall(r"\]\((?!https?:)([^)\s]+)\)", FENCED.sub("", text_of(page))):
        path, _, anchor = target.partition("#")
        yield (page.parent / path).resolve() if path else page, anchor


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", FENCED.sub("", text_of(page)), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [page for page in pages() if any(examples_in(text_of(page)))], ids=name_of)
def test_the_examples_print_what_the_page_shows(page):
    outcomes = run_page(text_of(page))
    for outcome in outcomes:
        assert not outcome.failed, f"{outcome.example.code}\n{outcome.printed}"
        if not outcome.is_as_shown:
            assert outcome.printed == outcome.example.shown, f"{outcome.example.code}\n`make manual` rewrites the page"
    if missing := sorted({outcome.missing for outcome in outcomes if outcome.missing}):
        pytest.skip(f"some examples need {', '.join(missing)}")


@pytest.mark.parametrize("page", pages(), ids=name_of)
def test_links(page):
    for path, anchor in links_of(page):
        assert path.exists(), path
        assert not anchor or anchor in anchors_of(path), f"{path}#{anchor}"


def test_the_index_leads_to_every_page():
    indexes = ROOT / "docs/README.md", ROOT / "docs/methods/README.md"
    reached = {path for index in indexes for path, _ in links_of(index)}
    assert set((ROOT / "docs").rglob("*.md")) - reached <= {indexes[0]}


def test_a_stale_output_is_noticed_and_rewritten_with_its_gaps():
    page = (
        "```python\nprint('a 1', 'b', 'c', 'took 3 s', sep='\\n')\n```\n\n```text\n{}\n...\ntook ... s\n```\n"
        "```console\n$ mpegdc missing.mpg\n```\n"
    )
    stale, failing = run_page(page.format("a 2"))
    assert not stale.is_as_shown
    assert failing.failed
    sound = page.partition("```console")[0]
    assert refreshed(sound.format("a 2")) == sound.format("a 1")
    assert not matches("a\n", "a\nb\n")


def test_a_format_and_a_method_can_be_added_as_contributing_says(tmp_path, fixtures):
    guide = text_of(ROOT / "CONTRIBUTING.md")
    shutil.copytree(ROOT / "mpegdc", tmp_path / "mpegdc")
    for path, code in re.findall(r"Write `(\S+)`:\n\n```python\n(.*?)```", guide, re.DOTALL):
        (tmp_path / path).write_text(code, encoding="utf-8")
    formats, line = re.search(r"line to `FORMATS` in `(\S+)`.*?\n\n(.*?\n)", guide, re.DOTALL).groups()
    name, methods = re.search(r"Add `(\S+)` to `METHODS` in\s`(\S+)`", guide).groups()
    for path, opening, entry in ((formats, "FORMATS = {\n", line), (methods, "METHODS = (", f"{name}, ")):
        registry = tmp_path / path
        registry.write_text(text_of(registry).replace(opening, opening + entry), encoding="utf-8")

    command = [sys.executable, "-m", "mpegdc", fixtures / "demo.mpg", "--method", "jump", "--format", "audacity"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert done.stdout.startswith("0.000000\t2.000000\tShot 1\n"), done.stderr
