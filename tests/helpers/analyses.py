"""Results made without a video: by hand, or drawn by Hypothesis."""

from fractions import Fraction
from typing import get_args

from hypothesis import settings
from hypothesis import strategies as st

from mpegdc import Analysis, Flash, Transition, VideoInfo
from mpegdc.results.timeline import Timeline
from mpegdc.results.transitions import Direction, Kind

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=100)
shares = st.integers(0, 10_000).map(lambda number: number / 10_000)


def cuts(*posts):
    return [Transition("cut", post - 1, post) for post in posts]


def analysis_with(transitions=(), *, end=300, rate=25, **fields):
    defaults = {
        "source": "clip.mpg",
        "info": VideoInfo("mpeg1video", "mpeg", 352, 288, Fraction(rate)),
        "engine": "native",
        "method": "auto",
        "timeline": Timeline(1 / Fraction(rate), [(end, 1)]),
    }
    return Analysis(transitions=list(transitions), **defaults | fields)


@st.composite
def transitions_from(draw, pre):
    kind = draw(st.sampled_from(get_args(Kind)))
    post = pre + (1 if kind == "cut" else draw(st.integers(1, 8)))
    details = {}
    if kind == "fade":
        first = draw(st.integers(pre, post))
        details = {
            "solid": (first, draw(st.integers(first, post))),
            "colour": draw(st.tuples(*[st.integers(0, 255)] * 3)),
        }
    if kind == "wipe":
        details = {"direction": draw(st.none() | st.sampled_from(get_args(Direction)))}
    if draw(st.booleans()):
        details["mix"] = tuple(draw(shares) for _ in range(pre + 1, post))
    details["effect"] = draw(st.sampled_from([None, "whip", "light-leak"]))
    return Transition(kind, pre, post, draw(shares), **details)


@st.composite
def analyses(draw):
    """Transitions may touch each other and both ends."""
    start = frame = draw(st.sampled_from([0, 0, 37]))
    transitions = []
    for gap in draw(st.lists(st.sampled_from([0, 1, 2, 15, 60, 300]), max_size=6)):
        transitions.append(draw(transitions_from(frame + gap)))
        frame = transitions[-1].post
    end = frame + draw(st.sampled_from([1, 2, 40, 600]))
    lit = draw(st.lists(st.tuples(st.integers(start, end - 1), st.integers(0, 3)), max_size=3))
    timeline = Timeline(Fraction(1001, 60000))
    pattern = draw(st.sampled_from([[2], [3, 2], [2, 2, 3, 7]]))
    timeline.extend((pattern * end)[:end])
    offset = Fraction(draw(st.integers(0, 900_000)), 90000)
    timecode = draw(st.sampled_from([None, "10:00:00:00", "00:59:58;00"]))
    return analysis_with(
        transitions,
        source=draw(st.text(max_size=5) | st.just("caf\udce9\n.mpg")),
        start=start,
        info=VideoInfo("h264", "mpegts", 352, 288, Fraction(30000, 1001), offset, timecode),
        parts=draw(st.sampled_from([(), ("a.vob", "b.vob")])),
        timeline=timeline,
        flashes=[Flash(first, min(first + extra, end - 1)) for first, extra in lit],
        warnings=draw(st.lists(st.text(max_size=5), max_size=2)),
    )
