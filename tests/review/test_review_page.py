"""The review, as a person goes through it in headless Chromium."""

import os
import re
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from numbered_video import HOSTILE_NAMES, number_of
from pages import picture_in, point_at, settle, texts, unlabelled_controls, watched_page
from reviews import doubtful_analysis, extents, serving

import mpegdc
from mpegdc.errors import FormatError
from mpegdc.files.safe_text import printable


@contextmanager
def command(path):
    words = [sys.executable, "-m", "mpegdc", "review", path, "--no-browser", "--quiet"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True, cwd=Path(mpegdc.__file__).parent.parent) as process:
        try:
            yield process, process.stdout.readline().strip()
        finally:
            process.kill()


def press(page, *keys):
    """All at once, without waiting for the server between them; and then waits until all is saved."""
    for key in keys:
        page.keyboard.press(key)
    page.evaluate("lastEdit")
    settle(page)


def go_to(page, frame):
    page.fill("#frame", str(frame))
    press(page, "Enter")


def number_on(page, canvas):
    """What the picture itself shows."""
    settle(page)
    drawn = page.wait_for_selector(f"{canvas}:not([data-wanted])").evaluate("(canvas) => canvas.toDataURL()")
    return number_of(picture_in(drawn.partition(",")[2]))


def pair(page):
    return number_on(page, "#pre"), number_on(page, "#post")


def test_a_whole_review(browser, analysis, tmp_path):
    analysis.save(path := tmp_path / "result.json")
    requests = []
    with (
        command(path) as (process, address),
        watched_page(browser, address, requests=requests, failed_requests=True) as page,
    ):
        assert texts(page, ".doubt b") == ["Cut", "Possible cut", "Dissolve", "Flash"]
        assert pair(page) == (59, 60)
        press(page, "ArrowRight", "ArrowRight", "Shift+ArrowRight", "ArrowLeft")
        assert number_on(page, "#screen") == 71

        press(page, "r")
        assert (texts(page, "#left"), pair(page)) == (["3 of 4 left"], (179, 180))
        go_to(page, 75)
        press(page, "c")
        assert pair(page) == (74, 75)
        press(page, "ArrowDown", "Shift+ArrowRight", "o", "ArrowRight", "o")
        assert pair(page) == (100, 116)
        press(page, "Control+z")
        assert pair(page) == (100, 115)

        process.kill()
        process.wait()
        press(page, "Delete")
        assert "the server does not answer" in texts(page, "#failure:visible")[0]
    assert all(request.startswith(address) for request in requests)

    with command(path) as (_, new_address), watched_page(browser, new_address) as page:
        assert new_address.split("/")[3] != address.split("/")[3]
        assert (texts(page, "#left"), pair(page)) == (["2 of 4 left"], (179, 180))
        press(page, "a", "r")
        assert "All doubts are judged" in texts(page, "#finished:visible")[0]
        press(page, "e")
        assert unlabelled_controls(page) == []
        with page.expect_download() as download:
            page.click("[data-format=edl]")
        assert download.value.suggested_filename == "film.edl"
        edl = Path(download.value.path()).read_bytes().decode()

    saved = mpegdc.load(path)
    cuts = [("cut", post - 1, post) for post in (30, 75, 180, 220)]
    assert extents(saved) == [*cuts[:2], ("dissolve", 100, 115), *cuts[2:]]
    assert edl == saved.export("edl")
    events = re.findall(r"(?m)^\d{3} +\S+ +V +(C|D +\d+) +00:00:(\d\d):(\d\d)", edl)
    starts = [(" ".join(kind.split()), 25 * int(seconds) + int(frames)) for kind, seconds, frames in events]
    assert starts == [("C", 0), ("C", 30), ("C", 75), ("C", 101), ("D 014", 101), ("C", 180), ("C", 220)]


def test_playing_shuttling_looping_and_scrubbing(browser, analysis, tmp_path):
    with serving(analysis, tmp_path / "result.json") as server, watched_page(browser, server.address) as page:
        page.evaluate("window.seen = []; watch(['cursor'], () => seen.push(state.cursor))")

        def played(count, *keys):
            page.evaluate("seen.length = 0")
            press(page, *keys)
            while page.evaluate("seen.length") < count:
                settle(page)
            return page.evaluate("seen")[:count]

        assert played(34, "p") == [*range(44, 76), 44, 45]
        press(page, "p")
        assert number_on(page, "#screen") == 60
        assert played(3, "Space") == [61, 62, 63]
        press(page, "k", "j", "j")
        *_, before, last = played(4)
        assert last - before == -2
        press(page, "End", "l")
        assert page.get_attribute("[data-command=play]", "aria-pressed") == "false"

        page.mouse.move(point_at(page, 10)[0], y := point_at(page, 10)[1] + 50)
        page.mouse.down()
        page.mouse.move(point_at(page, 205)[0], y, steps=3)
        page.mouse.up()
        assert number_on(page, "#screen") == 205
        assert pair(page) == (204, 205)


def test_marking_kinds_nudges_drags_and_the_storyboard(browser, analysis, tmp_path):
    path = tmp_path / "result.json"
    with serving(analysis, path) as server, watched_page(browser, server.address, failed_requests=True) as page:
        assert unlabelled_controls(page) == []
        press(page, "Home", "i", "Shift+ArrowRight", "o", "4", ".", ".", ",")
        assert extents(mpegdc.load(path))[0] == ("wipe", 1, 11)
        press(page, "z", "z", "y")
        assert extents(mpegdc.load(path))[0] == ("wipe", 2, 12)
        page.click("[data-nudge=pre][data-by='1']")
        page.mouse.move(*point_at(page, 11.5))
        press(page)
        page.mouse.down()
        page.mouse.move(*point_at(page, 19.5), steps=2)
        page.mouse.up()
        press(page)
        assert extents(mpegdc.load(path))[0] == ("wipe", 3, 20)
        go_to(page, 35)
        press(page, "o")
        assert texts(page, "#toast") == ["The cut at 30 is in the way"]

        page.click(".doubt:has-text('Flash') button")
        press(page, "ArrowLeft", "a")
        assert ("cut", 139, 140) in extents(mpegdc.load(path))

        press(page, "s")
        assert texts(page, "#shots") == ["7 shots"]
        page.click("[aria-label^='Join shots 3 and 4']")
        press(page)
        assert ("cut", 59, 60) not in extents(mpegdc.load(path))
        assert [number_on(page, f".card:nth-child(3) .stills :nth-child({n})") for n in (1, 2, 3)] == [65, 30, 100]
        assert unlabelled_controls(page) == []
        page.click(".card:nth-child(4) .shot")
        assert number_on(page, "#screen") == 110
        press(page, "?")
        assert {"Space", "J", "K", "L", "I", "O", "A", "R"} <= {*texts(page, "#help[open] kbd")}


def test_a_failed_save_a_second_tab_and_another_program(browser, analysis, tmp_path):
    (folder := tmp_path / "results").mkdir()
    path = folder / "result.json"
    with serving(analysis, path) as server, watched_page(browser, server.address, failed_requests=True) as page:
        os.rename(folder, tmp_path / "away")
        press(page, "r")
        assert "cannot write" in texts(page, "#failure:visible")[0]
        assert (texts(page, "#saving"), texts(page, "#left"), pair(page)) == (["Not saved"], ["4 of 4 left"], (59, 60))
        os.rename(tmp_path / "away", folder)
        page.click("#mend")
        press(page)
        assert (texts(page, "#failure:visible"), len(mpegdc.load(path).transitions)) == ([], 3)

        with watched_page(browser, server.address) as second:
            press(second, "a")
        before = path.read_bytes()
        press(page, "n", "r")
        assert "another tab" in texts(page, "#failure:visible")[0]
        assert path.read_bytes() == before

        path.write_text(replace(analysis, near_misses=[], flashes=[]).export("json"))
        with page.expect_navigation():
            page.click("#mend")
        page.wait_for_selector("body[data-ready]")
        assert texts(page, "#left") == ["2 of 2 left"]
        analysis.save(path)
        press(page, "r")
        assert "another program" in texts(page, "#failure:visible")[0]
        assert mpegdc.load(path) == analysis


def test_names_and_causes_stay_text_where_there_are_no_pictures(browser, tmp_path):
    name, markup = "".join(HOSTILE_NAMES), "</script><img src=x onerror=alert(1)>"
    analysis = replace(doubtful_analysis(tmp_path, name), warnings=[markup])
    with (
        serving(analysis, tmp_path / f"{name}.json", pictures=FormatError(markup)) as server,
        watched_page(browser, server.address, failed_requests=True) as page,
    ):
        assert texts(page, "h1") == [printable(name)]
        assert texts(page, "#warnings li") == [markup]
        assert page.wait_for_selector("#no-picture").text_content() == f"No picture: {markup}."
        (tmp_path / f"{name}.json").write_text("{}")
        press(page, "r")
        assert printable(name) in texts(page, "#failure")[0]
        assert page.locator("img").count() == 0
