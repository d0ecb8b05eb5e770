"""`mpegdc report`, as headless Chromium shows it."""

import json
import re
import shutil
from base64 import b64decode
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from types import SimpleNamespace

import av
import numpy as np
import pytest
from numbered_video import HOSTILE_NAMES, analysis_with, made_analysis, number_of, write_video
from pages import picture_in, point_at, texts, unlabelled_controls, view, watched_page

from mpegdc.cli import main
from mpegdc.files.safe_text import printable
from mpegdc.readers import video as reader
from mpegdc.readers.display import Display
from mpegdc.readers.orientation import UPRIGHT
from mpegdc.reporting import items as list_rows
from mpegdc.reporting import signals as signal_tracks
from mpegdc.reporting.items import filmstrip_pictures, list_items
from mpegdc.reporting.motion import MotionFields
from mpegdc.reporting.page import render_page
from mpegdc.reporting.signals import Signals
from mpegdc.results.transitions import Flash, Transition

FOUND = [
    Transition("cut", 49, 50, 0.99),
    Transition("dissolve", 94, 119, 0.7),
    Transition("cut", 130, 131, 0.4),
    Transition("cut", 158, 159, 0.98),
    Transition("fade", 218, 250, 0.97, colour=(0, 0, 0)),
    Transition("wipe", 294, 319, 0.9, direction="right"),
]


def report_of(analysis, folder, *options):
    analysis.save(folder / "result.json")
    assert main(["report", str(folder / "result.json"), "-o", str(folder / "report.html"), *map(str, options)]) == 0
    return folder / "report.html"


def data_of(report):
    return json.loads(re.search(r'application/json">(.*?)</script>', report.read_text(encoding="utf-8"))[1])


def curve(data, name):
    [track] = [track for track in data["curves"] if track["name"] == name]
    return (np.frombuffer(b64decode(track["values"]), "<u2") / 0xFFFF) ** track["root"] * track["peak"]


@pytest.fixture(scope="module")
def demo(fixtures, tmp_path_factory):
    analysis = analysis_with(fixtures / "demo.mpg", FOUND)
    return report_of(analysis, tmp_path_factory.mktemp("demo"), "--labels", fixtures / "demo.csv")


@contextmanager
def opened(browser, report):
    """The page, which must ask for nothing."""
    requests = []
    with watched_page(browser, report.as_uri(), requests=requests, size=(1300, 1300)) as page:
        yield page
    assert requests == [report.as_uri()]


def brightness(page, track, frame):
    """The green level that the timeline has drawn in the middle of a track."""
    box, label = (
        page.locator("#timeline").bounding_box(),
        page.locator(f"#tracks div:has-text('{track}')").bounding_box(),
    )
    x, y = point_at(page, frame)[0] - box["x"], label["y"] + label["height"] / 2 - box["y"]
    drawn = picture_in(page.evaluate("byId('timeline').toDataURL()").partition(",")[2]).to_ndarray(format="rgb24")
    return drawn[int(y), int(x), 1]


def test_the_signals_show_each_kind_of_transition(demo):
    data = data_of(demo)
    assert curve(data, "Activity")[40:90].argmax() == 50 - 40
    assert curve(data, "D²")[100:118].min() > 5 * curve(data, "D²")[60:90].max()
    assert 225 < curve(data, "Variance").argmin() < 245
    [columns] = [image for image in data["images"] if image["name"] == "Columns"]
    edge = picture_in(columns["jpeg"]).to_ndarray(format="gray").argmax(axis=0)[297:317]
    assert np.corrcoef(edge, np.arange(20))[0, 1] > 0.98


def test_filmstrips_and_motion_of_a_part(tmp_path):
    video = write_video(tmp_path / "film.ts", 60, delay=100)
    data = data_of(report_of(analysis_with(video, [11, Transition("dissolve", 30, 45)], start=10, end=50), tmp_path))
    assert [item["frames"] for item in data["items"]] == [[10, 11, 12], [30, 33, 36, 39, 42, 45]]
    assert all(number_of(picture_in(jpeg)) == int(frame) for frame, jpeg in data["pictures"].items())
    assert {*map(int, data["pictures"])} == {10, 11, 12, 30, 33, 36, 39, 42, 45} | {21, 47, 49}  # And the storyboard's.
    assert len(curve(data, "Variance")) == 40
    motion = data["motion"]
    fields = np.frombuffer(b64decode(motion["vectors"]), np.int8).reshape(-1, motion["rows"], motion["columns"], 2)
    # The texture slides right by 2 pixels a frame, and P frames are 3 apart.
    assert list(np.median(fields[motion["frames"].index(15), 2:], axis=(0, 1)) * motion["unit"]) == [6, 0]


def test_signals_do_not_depend_on_the_batches(fixtures):
    results = []
    for size in (7, 500):
        signals, motion = Signals(), MotionFields()
        with reader.open(fixtures / "demo.mpg", batch_size=size) as video:
            for batch in video:
                signals(batch)
                motion(batch)
        results.append((signals.curves(), signals.images(), motion.packed()))
    assert results[0] == results[1]


def test_the_page_replaces_no_input(fixtures, tmp_path):
    video, labels = write_video(tmp_path / "film.mpg", 4), shutil.copy(fixtures / "demo.csv", tmp_path)
    analysis_with(video).save(tmp_path / "result.json")
    for output in (video, labels, tmp_path / "result.json"):
        assert main(["report", str(tmp_path / "result.json"), "--labels", labels, "-o", str(output)]) == 2


def test_filters(browser, demo):
    with opened(browser, demo) as page:
        assert texts(page, ".row b") == ["cut", "dissolve", "cut", "cut", "fade", "wipe", "cut"]
        assert texts(page, ".verdict") == ["false alarm", "miss"]
        assert texts(page, "#figures dd")[-2:] == ["0.833", "0.833"]
        assert page.evaluate("[...document.images].filter((image) => image.naturalWidth).length") == 34
        page.locator("#confidence").fill("0.8")
        assert texts(page, ".row b") == ["cut", "cut", "fade", "wipe", "cut"]
        page.click("#kinds button:has-text('cut')")
        assert texts(page, ".row b") == ["fade", "wipe"]
        page.click("#verdicts button:has-text('hit')")
        assert texts(page, "#empty:visible") == ["No transition to show."]
        page.click("#kinds button:has-text('cut')")
        assert texts(page, "figcaption") == ["362", "363", "364", "365"]


def test_zooming_dragging_and_selecting(browser, demo):
    with opened(browser, demo) as page:
        drawn = page.evaluate("byId('timeline').toDataURL()")
        page.mouse.move(*point_at(page, 100))
        assert texts(page, "#position") == ["100 · 00:04.000"]
        page.wait_for_selector("#motion-caption:has-text('frame 100 ')")
        page.mouse.wheel(0, -480)
        page.wait_for_selector("#view:has-text('frames 75')")
        assert view(page) == [75, 181]
        assert page.evaluate("byId('timeline').toDataURL()") != drawn
        page.mouse.down()
        page.mouse.move(*point_at(page, 80))
        page.mouse.up()
        assert view(page) == pytest.approx([95, 201], abs=1)
        page.mouse.click(*point_at(page, 110))
        assert texts(page, "[aria-current=true] b") == ["dissolve"]
        for _ in range(3):
            page.keyboard.press("ArrowRight")
        assert texts(page, "[aria-current=true] b") == ["fade"]
        page.click(".row:has-text('wipe') b")
        first, last = view(page)
        assert 200 < first < 294 < 319 < last
        page.click("#zoom-all")
        assert view(page) == [0, 424]


def test_names_and_warnings_stay_text_in_a_one_frame_video(browser, tmp_path):
    name, warning = "".join(HOSTILE_NAMES), "</script><script>alert(1)</script>\udcff"
    video = write_video(tmp_path / "plain.m2v", 1).rename(tmp_path / name)
    with opened(browser, report_of(replace(analysis_with(video), warnings=[warning]), tmp_path)) as page:
        assert texts(page, "h1") == [printable(name)]
        assert texts(page, "#warnings li") == [printable(warning)]
        page.mouse.click(*point_at(page, 0))
        page.keyboard.press("ArrowRight")


def test_the_doubts_and_the_storyboard(browser, tmp_path):
    found = [20, Transition("dissolve", 40, 50, 0.55)]
    analysis = analysis_with(write_video(tmp_path / "film.mpg", 80), found)
    analysis = replace(analysis, near_misses=[Transition("cut", 59, 60, 0.45)], flashes=[Flash(8, 9)])
    with opened(browser, report_of(analysis, tmp_path)) as page:
        assert texts(page, ".row b") == ["cut", "dissolve"]
        page.click("#only-doubts")
        assert texts(page, ".row b") == ["flash", "dissolve", "cut"]
        assert texts(page, ".row .tag") == ["doubtful", "near miss"]
        assert texts(page, ".row:last-child figcaption") == ["58", "59", "60", "61"]

        page.click("[data-tab=storyboard]")
        assert texts(page, ".card b") == ["1", "2", "3"]
        shown = page.evaluate("[...document.querySelectorAll('.card img')].map(({src}) => src.split(',')[1])")
        assert [number_of(picture_in(jpeg)) for jpeg in shown] == [10, 0, 19, 30, 20, 40, 65, 50, 79]
        assert page.locator(".card:has(.query) b").all_text_contents() == ["1", "3"]
        assert page.locator(".card:has(.joint.doubtful) b").all_text_contents() == ["3"]
        page.click(".card:nth-child(2) .shot")
        assert texts(page, "#position") == ["30 · 00:01.200"]


def test_the_timeline_follows_a_change_between_light_and_dark(browser, demo):
    with opened(browser, demo) as page:
        assert brightness(page, "Doubts", 20) > 200
        page.emulate_media(color_scheme="dark")
        assert brightness(page, "Doubts", 20) < 50
        assert unlabelled_controls(page) == []


class NoisyFootage:
    display = Display((64, 36), Fraction(1), UPRIGHT, 2, 2)
    displays = SimpleNamespace(of=lambda _: NoisyFootage.display)

    def __init__(self, analysis):
        self.analysis = analysis

    def frames(self, numbers):
        noise = np.random.default_rng(0).integers(0, 256, (36, 64, 3), np.uint8)
        frame = av.VideoFrame.from_ndarray(noise)
        return ((number, frame) for number in sorted(numbers))


def remembering(function):
    """The film repeats one clip and one picture, so the same work need not be done again."""
    results = {}

    def remembered(*arguments, **options):
        key = tuple(each.tobytes() if isinstance(each, np.ndarray) else each for each in arguments)
        if key not in results:
            results[key] = function(*arguments, **options)
        return results[key]

    return remembered


def test_a_two_hour_film_stays_small_and_builds_few_rows(browser, fixtures, tmp_path, monkeypatch):
    for name in ("_d_squared", "_histogram_changes", "to_grid"):
        monkeypatch.setattr(signal_tracks, name, remembering(getattr(signal_tracks, name)))
    for name in ("rgb", "jpeg"):
        monkeypatch.setattr(list_rows.Stills, name, remembering(getattr(list_rows.Stills, name)))
    frames = 180_000
    transitions = [
        Transition("cut" if n % 4 else "dissolve", 89 * n, 89 * n + (1 if n % 4 else 20)) for n in range(2000)
    ]
    analysis = made_analysis(frames, transitions)
    with reader.open(fixtures / "demo.mpg", batch_size=500) as video:
        clip = next(iter(video))
    clip = replace(clip, motion=clip.motion[:, :4, :4], macroblock_type=clip.macroblock_type[:, :4, :4])
    signals, motion = Signals(), MotionFields()
    for start in range(0, frames, len(clip)):
        for observe in (signals, motion):
            observe(replace(clip, start=start)[: frames - start])
    items = list_items(analysis, None)
    pictures = filmstrip_pictures(NoisyFootage(analysis), items, lambda *_: None)
    text = render_page(
        analysis, signals=signals, motion=motion, items=items, pictures=pictures, matching=None, warnings=[]
    )
    assert len(text) < 25e6
    (tmp_path / "long.html").write_text(text, encoding="utf-8")

    with opened(browser, tmp_path / "long.html") as page:
        assert texts(page, "#shown") == ["2,000 of 2,000"]
        page.evaluate("byId('list').scrollTop = 1e9")
        assert texts(page, "figcaption")[-1] == str(transitions[-1].post)
        assert page.locator("*").count() < 500
        page.locator(".row b").last.click()
        first, last = view(page)
        assert first < transitions[-1].pre < last < first + 700
        cut = 418 * len(clip) + 364
        assert brightness(page, "Columns", cut) > 200
        assert brightness(page, "Columns", cut + 10) < 80
        page.click("[data-tab=storyboard]")
        assert texts(page, ".card[aria-current=true] b") == ["2001"]
        assert page.locator(".card").count() < 100


def test_with_very_many_transitions_the_least_confident_get_the_pictures():
    transitions = [Transition("cut", 2 * n, 2 * n + 1, 1 - n / 9000) for n in range(9000)]
    items = list_items(made_analysis(18000, transitions), None)
    assert [len(item.frames) for item in items] == [0] * 5000 + [2] * 4000


def test_an_ignored_transition_its_effect_and_its_time_on_the_players_clock(browser, tmp_path):
    found = [Transition("cut", 9, 10, effect="whip"), 30]
    analysis = analysis_with(write_video(tmp_path / "film.mpg", 40), found)
    analysis = replace(analysis, info=replace(analysis.info, start_offset=Fraction(4, 5)))
    (tmp_path / "labels.csv").write_text("kind,pre,post\nignore,5,15\ncut,29,30\n")
    with opened(browser, report_of(analysis, tmp_path, "--labels", tmp_path / "labels.csv")) as page:
        assert texts(page, ".verdict") == ["not scored"]
        assert "whip" in texts(page, ".about")[0]
        assert "00:01.200" in texts(page, ".about")[0]
