"""The stepdown, Wald tests and the model confidence set."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import xarray as xr
from numpy.testing import assert_allclose
from scipy import stats

from tests.support import ar1, assert_same, grid, quiet

pytestmark = quiet


def related(columns, share, n=300, seed=0):
    """Columns with this share of their variance in common."""
    noise = ar1(n, 0.3, seed, columns + 1)
    return np.sqrt(1 - share) * noise.iloc[:, :-1].add(
        np.sqrt(share / (1 - share)) * noise[columns], axis=0
    )


@pytest.mark.parametrize("alternative", ["two-sided", "greater"])
@pytest.mark.parametrize("share", [0.0, 0.8])
def test_the_stepdown_follows_the_largest_of_correlated_normals(share, alternative):
    data = related(12, share, 2000)
    data = data - data.mean() + 0.07 * (data.columns == 0)
    first = data.subsample.test(adjust="stepdown", alternative=alternative).loc[0]
    covariance = share + (1 - share) * np.eye(12)
    z = np.random.default_rng(0).multivariate_normal(np.zeros(12), covariance, 10**5)
    null = stats.norm.sf(z) if alternative == "greater" else 2 * stats.norm.sf(abs(z))
    expected = np.mean(null.min(axis=1) <= first["pvalue"])
    assert first["pvalue_adjusted"] == pytest.approx(expected, rel=0.2)


@pytest.mark.parametrize(
    "call",
    [
        lambda d, **k: d.subsample.test(**k),
        lambda d, **k: d.subsample.summary("trend", **k),
        lambda d, **k: d.subsample.test(np.mean, raw=True, **k),
        lambda d, **k: d.subsample.test(method="mbb", rng=0, n_resamples=999, **k),
        lambda d, **k: d[:150].subsample.compare(d[150:] - 0.3, **k),
        lambda d, **k: d.subsample.compare(
            d.shift(9) - 0.05, "median", paired=True, **k
        ),
    ],
)
def test_the_stepdown_lies_between_no_adjustment_and_holm(call):
    data = related(8, 0.9) + 0.1
    ours, holm = call(data, adjust="stepdown"), call(data, adjust="holm")
    assert list(ours) == list(holm)
    ours = ours.sort_values("pvalue")
    assert ours["pvalue_adjusted"].is_monotonic_increasing
    assert (ours["pvalue"] <= ours["pvalue_adjusted"]).all()
    saved = holm["pvalue_adjusted"] - ours["pvalue_adjusted"]
    assert saved.min() >= 0 < saved.max()


def test_copies_cost_the_stepdown_nothing():
    copies = pd.concat([ar1() + 0.1] * 6, axis=1, ignore_index=True)
    result = copies.subsample.test(adjust="stepdown")
    assert_allclose(result["pvalue_adjusted"], result["pvalue"], atol=0.015)


def test_a_lazy_grid_is_adjusted_as_its_frame_is():
    data = grid() + 0.2
    lazy = data.chunk(lat=1).subsample.test(adjust="stepdown")
    assert lazy["pvalue_adjusted"].chunks
    frame = (
        data.stack(cell=["lat", "lon"]).to_pandas().subsample.test(adjust="stepdown")
    )
    assert_same(lazy["pvalue_adjusted"], frame["pvalue_adjusted"])


def test_a_wald_test_agrees_with_statsmodels_on_a_long_series():
    x = related(2, 0.9, 20_000).add_prefix("x")
    y = ar1(20_000, seed=3) + 0.02 * x["x0"]
    fit = sm.OLS(y, sm.add_constant(x)).fit(cov_type="HAC", cov_kwds={"maxlags": 100})
    theirs = fit.wald_test("x0 = 0, x1 = 0", scalar=True).statistic
    ours = y.subsample.region("ols", x=x, norm="mahalanobis", null={"x0": 0, "x1": 0})
    assert stats.chi2.isf(ours["pvalue"].iloc[0], 2) == pytest.approx(theirs, rel=0.15)
    assert_allclose(ours["scale"], fit.bse, rtol=0.1)


def test_an_ellipsoid_of_one_component_is_its_interval():
    region = ar1().subsample.region(norm="mahalanobis", null=0.05).iloc[0]
    fields = ["lower", "upper", "pvalue"]
    assert_same(region[fields], ar1().subsample.summary(null=0.05)[fields], 1e-6)


def test_a_wald_test_ignores_a_redundant_series():
    pair = related(2, 0.5)
    alone, repeated = (
        d.subsample.region(across="columns", norm="mahalanobis", null=0)["pvalue"].iloc[
            0
        ]
        for d in (pair, pair.assign(copy=pair[0]))
    )
    assert repeated == pytest.approx(alone, rel=0.05)


@pytest.mark.parametrize("norm", ["euclidean", "max", "mahalanobis"])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"calibration": "fpc"},
        {"outer_size": 60},
        {"method": "mbb", "rng": 0, "n_resamples": 199},
    ],
)
def test_a_null_for_some_series_tests_only_those(norm, options):
    data = related(4, 0.5) + np.array([0.1, 0, 9, 9])
    options = {"across": "columns", "norm": norm, "block_size": 10, **options}
    some = data.subsample.region(null={0: 0, 1: 0.05}, **options)
    alone = data[[0, 1]].subsample.region(null=[0, 0.05], **options)
    assert_allclose(some["pvalue"], alone["pvalue"].iloc[0])
    assert_same(some.drop(columns="pvalue"), data.subsample.region(**options))
    array = xr.DataArray(data, dims=["time", "site"])
    options["across"] = "site"
    assert_same(
        array.subsample.region(null={0: 0, 1: 0.05}, **options)["pvalue"],
        some["pvalue"],
    )


def test_a_null_for_an_unknown_component_is_refused():
    with pytest.raises(ValueError, match="Did you mean 'mean'"):
        ar1().subsample.region(["mean", "std"], null={"maen": 0})


def test_a_set_of_two_models_is_the_test_of_their_difference():
    losses = related(2, 0.5) + np.array([0, 0.1])
    expected = (losses[0] - losses[1]).subsample.test()["pvalue"]
    assert_allclose(
        np.sort(losses.subsample.model_confidence_set()["pvalue"]), [expected, 1]
    )


def test_the_set_keeps_the_best_and_drops_the_plainly_worse():
    losses = related(6, 0.5) + np.array([0, 0, 0, 1, 1, 2])
    losses.iloc[:9, 1], losses[6] = np.nan, np.nan
    result = losses.subsample.model_confidence_set()
    assert list(result["included"]) == [True] * 3 + [False] * 4
    assert_allclose(result["estimate"], losses[9:].mean())
    gains = (-losses).subsample.model_confidence_set(larger_is_better=True)
    assert_allclose(gains["pvalue"], result["pvalue"])
    lazy = (
        xr.DataArray(losses, dims=["time", "model"])
        .expand_dims(site=2)
        .chunk(site=1, model=2)
    )
    on_grid = lazy.subsample.model_confidence_set(across="model")
    assert_same(on_grid["pvalue"][1], result["pvalue"])
    assert on_grid["included"].dtype == bool


def test_the_set_follows_the_studentized_range():
    losses = related(5, 0.0, 20_000)
    result = losses.subsample.model_confidence_set()
    error = losses.subsample.ci()["stderr"].mean()
    expected = stats.studentized_range.sf(np.ptp(losses.mean()) / error, 5, 1000)
    assert result["pvalue"].min() == pytest.approx(expected, abs=0.06)


@pytest.mark.parametrize("statistic", ["mean", "trend"])
@pytest.mark.parametrize("noise", [0, 0.01, 0.1])
def test_a_wald_test_keeps_its_size_for_a_total_beside_its_parts(statistic, noise):
    parts = grid(100, (400, 3)).assign_coords(lon=["a", "b", "total"])
    parts[..., 2] = parts[..., :2].sum("lon") + noise * parts[..., 2]
    result = parts.subsample.region(statistic, "lon", "mahalanobis", null=0)
    assert 0.015 < (result["pvalue"] < 0.05).mean() < 0.085


def test_one_slow_series_does_not_blunt_a_wald_test_of_many():
    data = ar1(800, 0.0, columns=9000).to_numpy().reshape(800, 1000, 9).copy()
    data[..., 0] = ar1(800, 0.85, 1, 1000) / 2
    data += 0.7 * ar1(800, 0.0, 2, 1000).to_numpy()[..., None]
    cells = grid(800, (1000, 9)).copy(data=data)
    result = cells.subsample.region("mean", "lon", "mahalanobis", null=0)
    assert (result["pvalue"] < 0.2).mean() == pytest.approx(0.2, abs=0.02)


def test_a_constant_series_rejects_any_other_null_and_costs_nothing():
    pair, wald = (
        related(2, 0.5),
        {"across": "columns", "norm": "mahalanobis", "null": 0},
    )
    assert (pair.assign(c=0.3).subsample.region(**wald)["pvalue"] == 0).all()
    with_zero, alone = (
        d.subsample.region(**wald)["pvalue"].iloc[0] for d in (pair.assign(c=0.0), pair)
    )
    assert with_zero == pytest.approx(alone, rel=0.15)
    assert np.isnan(pair.subsample.region(null={0: 0})["pvalue"].iloc[1])
