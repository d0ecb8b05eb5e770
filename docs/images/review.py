"""Takes the picture of the review that the documentation shows: `python review.py DEMO PICTURE`."""

import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from screenshots import photographed

import mpegdc

# The detector is sure of the whole demo, which would leave the queue empty. The last becomes a near miss.
CONFIDENCES = [1, 0.66, 0.52, 0.75, 0.58, 0.44]

video, picture = sys.argv[1:]
analysis = mpegdc.detect(video)
lowered = [replace(each, confidence=level) for each, level in zip(analysis.transitions, CONFIDENCES, strict=True)]
with tempfile.TemporaryDirectory() as folder:
    replace(analysis, transitions=lowered[:-1], near_misses=lowered[-1:]).save(result := Path(folder, "result.json"))
    command = [sys.executable, "-m", "mpegdc", "review", result, "--no-browser", "--quiet"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            with photographed(server.stdout.readline().strip(), picture, height=680) as page:
                for _ in range(2):
                    page.keyboard.press("a")
                page.evaluate("lastEdit")
                page.wait_for_selector("body:not(:has([data-wanted])) #toast:not(.fresh)")
        finally:
            server.terminate()
