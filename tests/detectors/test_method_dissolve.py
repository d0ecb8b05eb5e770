import numpy as np
import pytest
from drawn_shots import blend, joined, solid, spans, still, wipe

from mpegdc.detectors.dissolve import d_squared, d_squared_at_lag, detect_dissolves, dissolve_signals
from mpegdc.features.lines import line_families


def dissolve(steps, **options):
    old, new = still(0, **options), still(1, **options)
    return joined(still(0, 30, **options), blend(old, new, steps), still(1, 30, **options))


@pytest.mark.parametrize("luma", [False, True])
def test_line_sums_give_the_double_sums_of_the_paper(luma):
    video = np.random.default_rng(0).integers(0, 256, (3, 2, 24, 32), dtype=np.uint8)
    sums = dissolve_signals(*video, luma=luma).sums
    fast = d_squared(sums[0], sums[1])[line_families().columns]
    colours = video[0 if luma else 1 :].T.astype(float)
    largest_squared = colours.shape[-1] * 255**2
    for column, found in zip(colours, fast, strict=True):
        one, two = column[:, 0], column[:, 1]
        equation_8 = 2 / largest_squared * (one @ one.T - 2 * one @ two.T + two @ two.T).sum()
        both, z = np.concatenate([one, two]), np.repeat([1, -1], 24)
        equations_3_and_5 = z @ (1 - ((both[:, None] - both) ** 2).sum(axis=2) / largest_squared) @ z
        assert found == pytest.approx(equation_8)
        assert found == pytest.approx(equations_3_and_5)


def test_a_linear_dissolve_has_a_constant_d_squared_and_a_linear_root():
    # Levels that are multiples of the length blend without rounding.
    old, new = 20 * np.random.default_rng(0).integers(0, 13, (2, 3, 1, 24, 32))
    video = joined(old.repeat(10, axis=1), blend(old, new, 20), new.repeat(10, axis=1), noise=0)
    sums = dissolve_signals(*video, luma=False).sums
    whole, plateau = d_squared(sums[9], sums[29]), d_squared_at_lag(sums)
    assert np.allclose(plateau[14:30], (5 / 20) ** 2 * whole)
    assert not plateau[:10].any() and not plateau[34:].any()
    assert np.allclose(np.sqrt(d_squared(sums[9], sums[9:30])), np.outer(np.arange(21) / 20, np.sqrt(whole)))


@pytest.mark.parametrize("steps", [4, 11, 25, 90])
@pytest.mark.parametrize("luma", [False, True])
def test_ends_and_mix(steps, luma):
    (found,) = detect_dissolves(*dissolve(steps), luma=luma)
    assert spans([found]) == [("dissolve", 29, 29 + steps)]
    assert found.mix == pytest.approx(np.arange(1, steps) / steps, abs=0.02)


def test_only_luma_sees_a_dissolve_in_monochrome():
    video = dissolve(20, monochrome=True)
    assert spans(detect_dissolves(*video, luma=True)) == [("dissolve", 29, 49)]
    assert detect_dissolves(*video) == []


@pytest.mark.parametrize("luma", [False, True])
def test_cuts_wipes_fades_and_pans_are_no_dissolves(luma):
    black = solid((16, 128, 128))
    pan = np.concatenate([np.roll(still(2), shift, axis=3) for shift in range(32)], axis=1)
    parts = [still(0, 20), still(1, 20), wipe(still(1), still(2), 20, "up"), still(2, 20), pan, still(2, 20)]
    parts += [blend(still(2), black, 15), black, blend(black, still(3), 15), still(3, 20)]
    assert detect_dissolves(*joined(*parts), luma=luma) == []
