"""Takes the picture of the report that the documentation shows."""

import argparse
import io
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright


def screenshot(report: Path) -> bytes:
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-lcd-text"])
        page = browser.new_page(viewport={"width": 1280, "height": 940}, color_scheme="dark")
        page.goto(report.as_uri())
        page.wait_for_selector("body[data-ready]")
        page.evaluate("select(report.items[1]); update({cursor: report.items[1].pre - 16})")
        page.evaluate("byId('list').scrollTop = ROW_HEIGHT")
        page.wait_for_timeout(500)
        return page.screenshot()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("video", help="a video, or a saved result")
    parser.add_argument("picture")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder, "report.html")
        subprocess.run([sys.executable, "-m", "mpegdc", "report", arguments.video, "-o", report], check=True)
        picture = Image.open(io.BytesIO(screenshot(report))).convert("RGB")
    picture.save(arguments.picture, optimize=True)


if __name__ == "__main__":
    main()
