"""The parts of training that need no PyTorch."""

import numpy as np
import pytest

from mpegdc.detectors.auto.candidates import Candidate
from mpegdc.detectors.auto.model import CUT, DISSOLVE

pytest.importorskip("cv2")

from training.auto.calibration import calibrate
from training.auto.edited import FOLDS, edited_videos, labels_in, pure_shots
from training.auto.material import FROM_CLIPS, Material
from training.labelled import Span, read_columns


def test_labels_follow_repeated_and_dropped_frames():
    def moved(order):
        labels = labels_in(order, [Span("cut", 4, 5), Span("dissolve", 10, 12)])
        return [(label.kind, label.pre, label.post) for label in labels]

    assert moved(np.arange(20).repeat(2)) == [("cut", 9, 10), ("dissolve", 21, 24)]
    assert moved(np.arange(0, 20, 2)) == [("cut", 2, 3), ("cut", 5, 6)]


def test_calibration_finds_the_share_that_is_right():
    rng = np.random.default_rng(0)
    claims = rng.uniform(-6, 10, 8000)
    right = rng.random(8000) < 1 / (1 + np.exp(2 - claims / 2))
    judged = [
        (Candidate(kind, 0, 1, (1, claim, claim, 0, 0, 0, 0)), bool(is_right))
        for kind in (CUT, DISSOLVE)
        for claim, is_right in zip(claims, right, strict=True)
    ]
    calibration = calibrate(judged)
    for kind in (CUT, DISSOLVE):
        assert abs(Candidate(kind, 0, 1, (1, 4, 4, 0, 0, 0, 0)).confidence(calibration) - 0.5) < 0.04


def test_the_videos_of_one_origin_share_a_fold(shared):
    videos = edited_videos([shared / "edited", shared / "wild"])
    assert {video.fold for video in videos} == set(range(FOLDS))
    assert len({(video.origin, video.fold) for video in videos}) == len({video.origin for video in videos})


def test_each_real_video_feeds_only_its_own_fold(shared, tmp_path):
    material = Material(shared / "shots", [shared / "edited", shared / "wild"], tmp_path, 0)
    folds = {video.path: video.fold for video in material.real.values()}
    for recipe in material.recipes(0.1):
        if material.is_real(recipe):
            sources = {material.real[recipe.origin].path}
        else:
            sources = {clip.video for clip in material.clips(recipe.origin)}
        assert {folds.get(source) for source in sources} == {material.fold_of(recipe)}
        assert (material.fold_of(recipe) is None) == (recipe.origin in FROM_CLIPS)


def test_pure_shots_hold_no_label(shared):
    video = next(video for video in edited_videos([shared / "edited"]) if video.name == "gump_trailer")
    shots, labels = pure_shots(video), video.labels()
    assert shots and all(shot.last <= label.pre or shot.first >= label.post for shot in shots for label in labels)


def test_no_clip_for_pretraining_shares_an_origin_with_a_labelled_video(shared, tmp_path):
    material = Material(shared / "shots", [shared / "edited", shared / "programmes", shared / "wild"], tmp_path, 0)
    origins = dict(read_columns(shared / "shots" / "manifest.tsv", ("id", "repo")))
    used = {clip.video.stem for clip in material.clips("clips")}
    assert len(used) > 300 and "c294" not in used  # That is Big Buck Bunny, from another repository.
    assert not {origins[name] for name in used} & {video.origin for video in material.real.values()}
