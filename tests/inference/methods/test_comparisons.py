"""Comparisons by group, against a reference, of composites and of paired ratios."""

import numpy as np
import pytest
from pytest import approx

from tests.support import ar1, assert_calibrated, assert_same, grid, quiet

pytestmark = quiet


@pytest.mark.parametrize("name", ["mean", "median", "std"])
def test_groups_are_compared_as_the_loop_does(name):
    late, early = (ar1(840)[part] for part in (slice(480, None), slice(480)))
    result = late.subsample.compare(early, name, by="time.month")
    for month in (1, 7, 12):
        a, b = (x[x.index.month == month] for x in (late, early))
        assert_same(result.loc[month], a.subsample.compare(b, name))


def test_groups_are_compared_alike_in_any_chunks():
    data = grid(480)
    eager, lazy = (
        x[240:].subsample.compare(x[:240], by="time.season")
        for x in (data, data.chunk(time=100, lat=1))
    )
    assert eager.sizes["season"] == 4
    assert_same(lazy, eager)


@pytest.mark.parametrize("apart", [0, 40])
def test_a_reference_gives_the_error_of_windows_as_far_apart(apart):
    # So persistent that neighbouring periods share much of their noise.
    data, control = grid(100, (600, 1)), grid(1200, (600, 1), seed=1)
    data[..., 0], control[..., 0] = ar1(100, 0.95, 2, 600), ar1(1200, 0.95, 3, 600)
    late, early = data[20 + apart : 40 + apart], data[:20]
    assert_calibrated(late.subsample.compare(early, reference=control), widest=1.3)


@pytest.mark.parametrize("name", ["mean", "median"])
def test_slow_noise_cancels_between_composites(name):
    data, warm = ar1(240, 0.9, columns=500), ar1(240, 0, 1) > 0
    assert_calibrated(data[warm].subsample.compare(data[~warm], name), widest=1.5)


def test_composites_of_the_mean_are_a_regression_on_a_dummy():
    data, warm = ar1(240, 0.7), ar1(240, 0.3, 1) > 0
    slope = data.subsample.ci("ols", x=1.0 * warm).iloc[1]
    found = data[warm].subsample.compare(data[~warm])
    assert found["estimate"] == approx(slope["estimate"])
    assert found["stderr"] == approx(slope["stderr"], rel=0.1)


def ratio(a, b):
    return a.subsample.compare(b, contrast="ratio", paired=True)


def test_a_paired_ratio_inverts_with_its_samples():
    a, b = np.exp(ar1(90)), np.exp(ar1(90) / 2 + ar1(90, seed=1))
    assert ratio(a, b)["upper"] == approx(1 / ratio(b, a)["lower"])


def test_a_paired_ratio_gains_from_the_pairing():
    shared = ar1(150, columns=500)
    a, b = (5 + shared + 0.3 * ar1(150, seed=s, columns=500) for s in (1, 2))
    assert_calibrated(ratio(1.5 * a, b), 1.5)


def test_a_paired_ratio_to_or_of_no_events_has_one_finite_end():
    often = ar1(80, 0) > 0
    never = often & False
    assert 0 < ratio(never, often)["upper"] < 0.3
    assert 3 < ratio(often, never)["lower"] < np.inf


def test_the_stepdown_of_columns_that_share_their_noise_is_close_to_one_test():
    frame = 0.01 * ar1(200, 0, 1, 8).add(ar1(200, 0.6) * 100, axis=0)
    nulls = frame.subsample.ci()["lower"]
    adjusted = frame.subsample.test(null=nulls, adjust="stepdown")["pvalue_adjusted"]
    assert adjusted.between(0.05 - 1e-9, 0.08).all()


def test_a_set_over_named_components_ignores_the_others():
    x = ar1(200, seed=1)
    frame = ar1(200, columns=4).add(x, axis=0)
    options = {"x": x, "across": "columns", "norm": "mahalanobis"}
    named = frame.subsample.region("ols", component="intercept", null=0, **options)
    partial = frame.subsample.region("ols", null={"intercept": 0}, **options)
    assert len(named) == 4
    assert len(partial) == 8
    assert named["pvalue"].iloc[0] == approx(partial["pvalue"].iloc[0])


def test_a_component_that_does_not_exist_is_named():
    with pytest.raises(ValueError, match="median"):
        ar1().subsample.region(["mean", "std"], component="median")


def test_a_long_memory_region_covers_slow_noise_that_the_default_misses():
    data = grid(200, (300, 2))
    data += 0.25 * ar1(200, 0.98, 1, 600).to_numpy().reshape(data.shape)
    held = [
        (data.subsample.region(across="lon", null=0, calibration=c)["pvalue"] > 0.05)
        for c in ("auto", "long-memory")
    ]
    assert held[1].mean() > held[0].mean() + 0.15


def test_a_late_model_is_flagged_for_shortening_the_others():
    losses = ar1(300, columns=3) ** 2
    losses.iloc[:260, 2] = np.nan
    with pytest.warns(UserWarning, match="only 40 times"):
        losses.subsample.model_confidence_set()


def test_paired_slopes_mirror_when_the_samples_swap():
    a, b, x = ar1(96, 0.5, 0), 2 * ar1(96, 0.3, 1), ar1(96, 0.2, 2)
    forth, back = (
        u.subsample.compare(v, "ols", x=x, paired=True) for u, v in ((a, b), (b, a))
    )
    np.testing.assert_allclose(forth["lower"], -back["upper"])
