"""Guards the default method on real video. It has learned from these, so the figures are no measure of its accuracy."""

import pytest

import mpegdc
from mpegdc.evaluation.accuracy import Tally
from training.labelled import read_spans

VIDEOS = "edited/gump_trailer", "edited/sintel_trailer", "edited/course_climate", "wild/news_minute", "wild/reel_grade"


@pytest.mark.once
def test_real_edits_are_found(shared):
    tally = Tally()
    for name in VIDEOS:
        analysis = mpegdc.detect(shared / f"{name}.mp4")
        tally.add(read_spans(shared / f"{name}.csv"), analysis.transitions, analysis.frames)
    figures = tally.figures()
    assert figures["all_f1"] >= 0.96 and figures["grad_f1"] >= 0.9 and figures["cut_exact"] >= 0.98, figures
