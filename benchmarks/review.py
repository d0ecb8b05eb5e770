"""Times `mpegdc review` on two hours of SD video with 2,000 transitions. It needs FFmpeg, Chromium and Playwright."""

import argparse
import os
import random
import shutil
import signal
import statistics
import subprocess
import sys
import time
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

CHECKOUT = Path(__file__).resolve().parent.parent
FFMPEG = ["ffmpeg", "-v", "fatal", "-nostdin", "-y"]
# The demo's seven shots are slowed to this length, so that two hours of repeats have 2,001 transitions.
STRETCH_FRAMES, REPEATS = 630, 286
JUMPS = 20
STEPS = [1, 1, -1, -1, -1, -1]
SECONDS_BETWEEN_KEYS = 0.1

# The command itself, which also prints when its analysis ended.
SERVER = """
import sys, time, mpegdc.cli, mpegdc.pipeline

def analyse(*given, original=mpegdc.pipeline.analyse, **named):
    analysis = original(*given, **named)
    print(time.time(), flush=True)
    return analysis

mpegdc.pipeline.analyse = analyse
sys.exit(mpegdc.cli.main())
"""
# Milliseconds from an action to the screen refresh after which the pictures in sight are all there.
TIMED = """async () => {
  const refresh = () => new Promise(requestAnimationFrame);
  const started = performance.now();
  ACTION;
  do await refresh(); while (waiting("WANTED").length);
  return performance.now() - started;
}"""


def two_hours(cache: Path, repeats: int) -> Path:
    """Only a short stretch is encoded. Its grain gives it a camera's load of coefficients."""
    video, stretch = cache / f"sd-x{repeats}.mpg", cache / "stretch.m2v"
    if video.exists():
        return video
    cache.mkdir(parents=True, exist_ok=True)
    filters = f"setpts=PTS*{STRETCH_FRAMES}/425,fps=25,tpad=stop=9:stop_mode=clone,scale=720:576,noise=alls=4:allf=t"
    encoding = f"-vf {filters} -frames:v {STRETCH_FRAMES} -c:v mpeg2video -b:v 4M -g 15 -bf 2 -sc_threshold 1000000000"
    subprocess.run([*FFMPEG, "-i", CHECKOUT / "fixtures/demo.mpg", *encoding.split(), stretch], check=True)
    copying = ["-fflags", "+genpts", "-r", "25", "-f", "mpegvideo", "-i", "-", "-c", "copy", "-f", "vob"]
    with subprocess.Popen([*FFMPEG, *copying, partial := cache / "partial"], stdin=subprocess.PIPE) as muxer:
        muxer.stdin.writelines([stretch.read_bytes()] * repeats)
    if muxer.returncode:
        raise SystemExit(f"ffmpeg could not write {video}")
    return partial.replace(video)


def timed(page: Page, action: str, wanted: str = "#screen") -> float:
    time.sleep(SECONDS_BETWEEN_KEYS)
    return page.evaluate(TIMED.replace("ACTION", action).replace("WANTED", wanted))


def key(name: str) -> str:
    return f"document.body.dispatchEvent(new KeyboardEvent('keydown', {{key: '{name}', bubbles: true}}))"


def use(page: Page) -> dict[str, list[float]]:
    """Jumps to random frames and steps about at each, makes and undoes edits, and pages through the storyboard."""
    times = {"jump": [], "step": [], "edit saved": [], "page of the storyboard": []}
    for frame in random.Random(0).sample(range(10, page.evaluate("report.end") - 10), JUMPS):
        times["jump"].append(timed(page, f"pauseAt({frame})"))
        for step in STEPS:
            times["step"].append(timed(page, key("ArrowRight" if step > 0 else "ArrowLeft")))
        if page.get_attribute("#screen", "data-shown") != f"frame/{frame + sum(STEPS)}":
            raise SystemExit(f"the page does not show frame {frame + sum(STEPS)}")
    timed(page, key("ArrowUp"), "canvas")
    for name in ("Delete", "z") * 3:
        times["edit saved"].append(timed(page, f"{key(name)}; await lastEdit"))
    for action in (key("s"), "byId('storyboard').scrollTop = 9000; await refresh()"):
        times["page of the storyboard"].append(timed(page, action, "#storyboard canvas"))
    return times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cache", type=Path, required=True, help="a folder with room for the video's 3.7 GB")
    parser.add_argument("--resume", action="store_true", help="go on with the last run's review, and analyse nothing")
    parser.add_argument("--repeats", type=int, default=REPEATS, help="fewer make a shorter video")
    arguments = parser.parse_args()
    video = two_hours(arguments.cache.resolve(), arguments.repeats)
    if not arguments.resume:
        video.with_suffix(".review.json").unlink(missing_ok=True)

    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        started = time.time()
        command = [sys.executable, "-c", SERVER, "review", video, "--no-browser", "--quiet"]
        server = subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=CHECKOUT)
        try:
            analysed = None if arguments.resume else float(server.stdout.readline())
            page.goto(server.stdout.readline().strip())
            page.wait_for_selector("body[data-ready] #screen[data-shown]:not([data-wanted])")
            usable = time.time()
            frames, transitions = page.evaluate("[report.end, report.items.filter((item) => item.separates).length]")
            times = use(page)
        finally:
            server.send_signal(signal.SIGTERM)
            _, server.returncode, usage = os.wait4(server.pid, 0)

    print(f"{frames:,} frames, {transitions:,} transitions, {video.stat().st_size / 1e9:.1f} GB")
    print(f"usable {usable - started:.1f} s after the command's start")
    if analysed:
        print(f"usable {usable - analysed:.2f} s after the analysis's end")
    for name, values in times.items():
        print(f"{name}: median {statistics.median(values):.0f} ms, slowest of {len(values)} {max(values):.0f} ms")
    print(f"the server's peak memory: {usage.ru_maxrss * (1 if sys.platform == 'darwin' else 1024) / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
