"""What the scripts for the pictures of the two pages share."""

import io
import shutil
from collections.abc import Iterator
from contextlib import contextmanager

from PIL import Image
from playwright.sync_api import Page, sync_playwright


@contextmanager
def photographed(address: str, picture: str, *, height: int) -> Iterator[Page]:
    """The page, ready to be arranged. Its picture is saved afterwards."""
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-lcd-text"])
        page = browser.new_page(viewport={"width": 1280, "height": height}, color_scheme="dark")
        page.goto(address)
        page.wait_for_selector("body[data-ready]")
        yield page
        Image.open(io.BytesIO(page.screenshot())).convert("RGB").save(picture, optimize=True)
