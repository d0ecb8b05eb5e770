import json
from itertools import combinations

import numpy as np
import pytest
from drawn_shots import blend, joined, solid, still

from mpegdc.detectors.fourier import (
    candidate_shapes,
    cut_threshold,
    default_templates,
    detect_fourier,
    find_candidates,
    find_fourier,
    fourier_fit,
    fourier_signals,
    gaussian_smooth,
    iterated_threshold,
    pair_counts,
    template_differences,
)
from mpegdc.errors import OptionError
from training import fourier_templates


def test_blocks_are_three_five_three_with_the_papers_weights():
    """Eq. 1."""
    rows, columns = (0, 3, 8, 11), (0, 6, 16, 22)
    for block, fourteenths in enumerate([1, 1, 1, 2, 4, 2, 1, 1, 1]):
        row, column = divmod(block, 3)
        video = np.full((3, 2, 11, 22), 128, np.uint8)
        video[0, 1, rows[row] : rows[row + 1], columns[column] : columns[column + 1]] = 235
        assert fourier_signals(*video).differences[1, 0] == pytest.approx(fourteenths / 14)


def test_the_gaussian_reaches_sigma_to_each_side():
    """Eq. 3."""
    response = gaussian_smooth(np.eye(21)[10], 3)
    kernel = np.exp(-(np.arange(-3, 4) ** 2) / 18)
    np.testing.assert_allclose(response, np.pad(kernel / kernel.sum(), 7))


def test_the_iterated_threshold_lies_halfway_between_its_two_means():
    random = np.random.default_rng(0)
    values = np.append(random.exponential(0.04, 2000), random.uniform(0.5, 0.9, 30))
    threshold = iterated_threshold(values)
    assert threshold == pytest.approx((values[values > threshold].mean() + values[values <= threshold].mean()) / 2)
    assert (values > threshold).sum() == 30
    assert iterated_threshold(np.full(5, 0.25)) == 0.25


def test_a_video_without_cuts_is_not_split_in_two():
    video = joined(still(0, 200), noise=2)
    steps = fourier_signals(*video).differences[:, 0]
    assert iterated_threshold(steps) < steps.max() < cut_threshold(steps)
    assert detect_fourier(*video) == []


def test_pairs_are_counted_as_defined():
    windows = np.random.default_rng(0).integers(0, 5, (50, 7))
    ordered, inverted = pair_counts(windows)
    assert ordered.tolist() == [sum(a < b for a, b in combinations(row, 2)) for row in windows]
    assert inverted.tolist() == [sum(a > b for a, b in combinations(row, 2)) for row in windows]


def test_candidates_pair_each_rise_with_each_later_fall():
    curve = np.interp(np.arange(200), [30, 36, 60, 66, 100, 106, 130, 136], [0, 1, 1, 0, 0, 1, 1, 0]) * 0.2 + 0.05
    found = find_candidates(curve)
    np.testing.assert_allclose(np.transpose([found.rise, found.fall]), [(33, 63), (33, 133), (103, 133)], atol=1)
    assert len(find_candidates(curve, max_length=50).rise) == 2
    assert len(find_candidates(0.05 + curve / 50).rise) == 0


@pytest.mark.parametrize("period", [0.8, 1.25])
def test_the_fit_is_the_least_squares_series_of_order_four(period):
    """Eq. 7, with its frequency."""
    random = np.random.default_rng(0)
    angles = np.outer(np.linspace(0, 2 * np.pi / period, 48), range(1, 5))
    basis = np.column_stack([np.ones(48), np.cos(angles), np.sin(angles)])
    curve = basis @ random.normal(size=9) + random.normal(0, 0.05, 48)
    np.testing.assert_allclose(fourier_fit(curve[None])[0], basis @ np.linalg.lstsq(basis, curve, rcond=None)[0])
    assert abs(fourier_fit(curve[None], order=3) - curve).max() > 0.2


def test_shapes_do_not_depend_on_length_or_height():
    def shape(frames, height):
        hump = 0.1 + height * np.sin(np.linspace(0, np.pi, frames)) ** 2
        return candidate_shapes(hump, np.array([0]), np.array([frames - 1]))

    np.testing.assert_allclose(shape(25, 0.05), shape(120, 0.4), atol=0.01)


def test_the_difference_is_the_area_between_aligned_curves():
    """Eq. 8 and 9."""
    template = np.pad(np.hanning(30), 9)[None]
    shapes = np.concatenate([template + 0.1, np.roll(template, 4), np.roll(template, 12)])
    raised, shifted, too_far = template_differences(shapes, template)[:, 0]
    assert (raised, shifted) == pytest.approx((0.1, 0), abs=1e-6)
    assert too_far > 0.17


def test_the_templates_tell_one_hump_from_two():
    one, two = np.sin(np.linspace(0, np.pi, 48) * [[1], [2]]) ** 2
    hump, humps = template_differences(np.array([one, two]), default_templates())
    assert len(hump) == 4
    assert hump[0] < 0.17 < humps[0]
    assert humps[1:].min() < humps[0] / 1.5


def test_a_candidate_must_match_a_template():
    signals = fourier_signals(*joined(still(0, 50), blend(still(0), still(1), 20), still(1, 50)))
    (found,) = find_fourier(*signals)
    assert found.kind == "dissolve"
    assert (found.pre, found.post) == pytest.approx((49, 69), abs=2)
    assert find_fourier(*signals, templates=1 - default_templates()) == []


@pytest.mark.parametrize("options", [{"sigma": -1}, {"window": 4}, {"order": 0}, {"templates": np.zeros((4, 10))}])
def test_bad_parameters_are_refused(options):
    with pytest.raises(OptionError):
        find_fourier(*fourier_signals(*joined(solid((16, 128, 128), 2))), **options)


def test_training_finds_the_classes_that_were_drawn():
    random = np.random.default_rng(0)
    classes = np.exp(-(((np.arange(48) - np.array([[10], [24], [38]])) / 4) ** 2))
    shapes = classes.repeat(10, axis=0) + random.normal(0, 0.01, (30, 48))
    assert template_differences(classes, fourier_templates.cluster(shapes, 3, random)).diagonal().max() < 0.02


def test_training_is_seeded(fixtures, tmp_path, capsys):
    def label(names):
        for name in names:
            for suffix in (".mpg", ".csv"):
                (tmp_path / f"{name}{suffix}").write_bytes((fixtures / f"demo{suffix}").read_bytes())
        (tmp_path / "manifest.tsv").write_text("id\tframes\n" + "".join(f"{name}\t425\n" for name in names))

    def train():
        fourier_templates.main([str(tmp_path), "-o", str(tmp_path / "templates.json")])
        return np.array(json.loads((tmp_path / "templates.json").read_text()))

    label("a")
    with pytest.raises(SystemExit):
        train()
    assert "3 templates need as many fades, and there are 1" in capsys.readouterr().err
    label("abc")
    templates = train()
    assert templates.shape == default_templates().shape
    assert templates[0, 24] > 0.5 > templates[1, 24]
    np.testing.assert_array_equal(train(), templates)
