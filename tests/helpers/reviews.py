"""Reviews of a numbered video, and servers for them in this process."""

import json
import threading
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from http.client import HTTPConnection

from numbered_video import analysis_with, write_video

from mpegdc.footage.frames import VideoFootage
from mpegdc.reporting.signals import Signals
from mpegdc.reporting.writing import observe_again
from mpegdc.results.transitions import Flash, Transition
from mpegdc.review.application import Application
from mpegdc.review.pictures import Pictures
from mpegdc.review.result_file import ResultFile
from mpegdc.review.server import Server
from mpegdc.review.session import Session

FRAMES = 250


def doubtful_analysis(folder, name="film.mpg"):
    """Its doubts are the cut at 60, the near miss at 180, the dissolve and the flash, in this order."""
    video = write_video(folder / "plain.mpg", FRAMES).rename(folder / name)
    found = [30, Transition("cut", 59, 60, 0.52), Transition("dissolve", 100, 110, 0.6, mix=(0.5,) * 9), 220]
    misses = [Transition("cut", 179, 180, 0.45)]
    return replace(analysis_with(video, found), near_misses=misses, flashes=[Flash(140, 142)])


def session_of(analysis, path):
    analysis.save(path)
    file = ResultFile(str(path))
    return Session(file.read(), file)


@contextmanager
def serving(analysis, path, *, pictures=None):
    signals, reread = Signals(brief=True), partial(observe_again, analysis, [analysis.source])
    reread([signals])
    pictures = pictures or Pictures(VideoFootage([analysis.source], analysis, threads=1))
    with Server(0) as server:
        server.application = Application(session_of(analysis, path), pictures, signals, reread)
        thread = threading.Thread(target=server.serve_forever, args=[0.01])
        thread.start()
        try:
            yield server
        finally:
            server.shutdown()
            thread.join()


def ask(server, path, body=None, **headers):
    """The status and the body of this server's answer. "TOKEN" in the path stands for its token."""
    connection = HTTPConnection(*server.server_address)
    data = json.dumps(body) if isinstance(body, dict) else body
    headers = {name.replace("_", "-"): value for name, value in headers.items()}
    try:
        connection.request("GET" if body is None else "POST", path.replace("TOKEN", server.token), data, headers)
        response = connection.getresponse()
        return response.status, response.read()
    finally:
        connection.close()


def extents(analysis):
    return [(each.kind, each.pre, each.post) for each in analysis.transitions]
