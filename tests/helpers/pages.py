"""The report and the review in headless Chromium."""

import re
from base64 import b64decode
from contextlib import contextmanager
from io import BytesIO

import av


@contextmanager
def watched_page(browser, address, *, requests=None, size=(1366, 680), failed_requests=False):
    """Any script error, dialog or line on the console fails the test. `requests` collects what the page asks for."""
    page = browser.new_page(viewport={"width": size[0], "height": size[1]})
    page.set_default_timeout(120_000)  # Only a hang may fail a test, not a busy machine.
    events = []
    for kind in ("console", "pageerror", "dialog"):
        page.on(kind, lambda event: events.append(str(event)))
    if requests is not None:
        page.on("request", lambda request: request.url.startswith(("data:", "blob:")) or requests.append(request.url))
    try:
        page.goto(address)
        page.wait_for_selector("body[data-ready]")
        yield page
        settle(page)
    finally:
        page.close()
        assert [
            event for event in events if not (failed_requests and event.startswith("Failed to load resource"))
        ] == []


def settle(page):
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")


def texts(page, selector):
    settle(page)
    return page.locator(selector).all_text_contents()


def unlabelled_controls(page):
    """Those in sight that have no name for a screen reader, or only a sign."""
    snapshot = page.locator("body").aria_snapshot()
    controls = re.findall(r"(?m)^ *- '?((?:button|slider|textbox|progressbar)\b(?: \"(.*)\")?)", snapshot)
    assert controls
    return [control for control, name in controls if not re.search(r"\w\w", name)]


def picture_in(text):
    with av.open(BytesIO(b64decode(text))) as container:
        return next(container.decode(video=0))


def view(page):
    return [int(number) for number in re.findall(r"\d+", texts(page, "#view")[0].replace(",", ""))]


def point_at(page, frame):
    first, last = view(page)
    box = page.locator("#timeline").bounding_box()
    return box["x"] + box["width"] * (frame + 0.5 - first) / (last + 1 - first), box["y"] + 34
