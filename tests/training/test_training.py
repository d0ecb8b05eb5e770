"""The parts of training that need no PyTorch."""

from pathlib import Path

import numpy as np
import pytest

from mpegdc.detectors.auto.candidates import CUT, DISSOLVE, Candidate

pytest.importorskip("cv2")

from training.auto.calibration import calibrate
from training.auto.edited import FOLDS, folds_of, pure_shots, spans_in
from training.auto.material import Material
from training.scoring import Span, read_spans


def test_labels_follow_repeated_and_dropped_frames():
    labels = [Span("cut", 4, 5), Span("dissolve", 10, 12)]
    assert spans_in(np.arange(20).repeat(2), labels) == [Span("cut", 9, 10), Span("dissolve", 21, 24)]
    assert spans_in(np.arange(0, 20, 2), labels) == [Span("cut", 2, 3), Span("cut", 5, 6)]


def test_calibration_finds_the_share_that_is_right():
    rng = np.random.default_rng(0)
    claims = rng.uniform(-6, 10, 8000)
    right = rng.random(8000) < 1 / (1 + np.exp(2 - claims / 2))
    judged = [
        (Candidate(kind, 0, 1, (1, claim, claim, 0)), bool(is_right))
        for kind in (CUT, DISSOLVE)
        for claim, is_right in zip(claims, right, strict=True)
    ]
    calibration = calibrate(judged)
    for kind in (CUT, DISSOLVE):
        assert abs(Candidate(kind, 0, 1, (1, 4, 4, 0)).confidence(calibration) - 0.5) < 0.04


def test_each_real_video_feeds_only_its_own_fold(shared, tmp_path):
    edited = shared / "edited"
    folds, material = folds_of(edited), Material(shared / "shots", edited, tmp_path, 0)
    assert set(folds.values()) == set(range(FOLDS))
    for recipe in material.recipes(0.1):
        videos = [recipe.origin] if material.is_real(recipe) else material._library(recipe.origin, False).clips
        names = {getattr(video, "video", video) for video in videos}
        used = {folds[Path(name).stem] for name in names if Path(name).stem in folds}
        assert used == {material.fold_of(recipe)} - {None}


def test_pure_shots_hold_no_label(shared):
    labels = read_spans(shared / "edited/gump_trailer.csv")
    shots = pure_shots(shared / "edited", "gump_trailer")
    assert shots and all(shot.last <= label.pre or shot.first >= label.post for shot in shots for label in labels)
