"""Takes the picture of the report that the documentation shows: `python report.py VIDEO PICTURE`."""

import sys
import tempfile
from pathlib import Path

from screenshots import photographed

import mpegdc

video, picture = sys.argv[1:]
with tempfile.TemporaryDirectory() as folder:
    report = mpegdc.report(mpegdc.detect(video), Path(folder, "report.html"))
    with photographed(report.as_uri(), picture, height=940) as page:
        page.evaluate("select(report.items[1]); update({cursor: report.items[1].pre - 16})")
        page.evaluate("byId('list').scrollTop = ROW_HEIGHT")
        page.wait_for_timeout(500)
