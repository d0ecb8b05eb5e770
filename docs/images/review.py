"""Takes the picture of the review that the documentation shows."""

import argparse
import io
import shutil
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

import mpegdc

# The detector is sure of the whole demo, which would leave the queue empty.
CONFIDENCES = [1, 0.66, 0.52, 0.75, 0.58, 0.44]


def with_doubts(video: str) -> mpegdc.Analysis:
    analysis = mpegdc.detect(video)
    lowered = [replace(each, confidence=level) for each, level in zip(analysis.transitions, CONFIDENCES, strict=True)]
    return replace(analysis, transitions=lowered[:-1], near_misses=lowered[-1:])


def screenshot(address: str) -> bytes:
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-lcd-text"])
        page = browser.new_page(viewport={"width": 1280, "height": 680}, color_scheme="dark")
        page.goto(address)
        page.wait_for_selector("body[data-ready]")
        for _ in range(2):
            page.keyboard.press("a")
        page.evaluate("lastEdit")
        page.wait_for_selector("body:not(:has([data-wanted])) #toast:not(.fresh)", state="attached")
        return page.screenshot()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("video", help="the demo clip")
    parser.add_argument("picture")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        with_doubts(arguments.video).save(result := Path(folder, "result.json"))
        command = [sys.executable, "-m", "mpegdc", "review", result, "--no-browser", "--quiet"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                picture = Image.open(io.BytesIO(screenshot(server.stdout.readline().strip())))
            finally:
                server.terminate()
    picture.convert("RGB").save(arguments.picture, optimize=True)


if __name__ == "__main__":
    main()
