import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import xarray as xr
from numpy.testing import assert_allclose
from scipy import stats

from tests.support import ar1, assert_same, quiet, warned
from tsubsample import Flag
from tsubsample.inference.methods.change_points import _chi_squared_pvalue

ROW = np.arange(120)
LATER = ROW >= 72
X = ar1(120, 0, seed=1, columns=2).set_axis(["a", "b"], axis=1) + 2
Y = ar1(120, 0) + X["a"] * (1 + 2 * LATER) - 4 * LATER - X["b"]
CYCLE = 5 * np.sin(ROW * np.pi / 6)


def many(r, seed):
    return xr.DataArray(ar1(120, r, seed, 500).to_numpy(), dims=["time", "series"])


def test_the_break_is_the_best_of_two_separate_fits():
    y, design = Y.mask((ROW % 9 == 4) | (ROW > 115)), sm.add_constant(X)

    def fits(onset):
        sides = y.index < onset, y.index >= onset
        return [sm.OLS(y[s], design[s], "drop").fit() for s in sides]

    onset = min(y.dropna().index[10:-9], key=lambda t: sum(f.ssr for f in fits(t)))
    result = y[::-1].subsample.change_point("ols", x=X)
    assert result.index.tolist() == ["intercept", "a", "b"]
    assert (result["onset"] == onset).all() and (result["pvalue"] < 0.01).all()
    assert_same(result[["before", "after"]].T, [f.params for f in fits(onset)])


def test_a_cycle_is_fitted_as_by_dummies():
    x = X["a"] + CYCLE
    y = (ar1(120, 0) + x * (1 + LATER) - 3 * CYCLE).mask(ROW % 11 == 3)
    result = y.subsample.change_point("ols", x=x, season_length="year")
    later = y.index >= result["onset"].iloc[0]
    design = np.c_[x * ~later, x * later, later, np.eye(12)[ROW % 12]]
    assert abs(later.sum() - LATER.sum()) <= 1
    fit = sm.OLS(y, design, "drop").fit()
    assert_same(result.loc["a", ["before", "after"]], fit.params[:2])


def test_the_order_units_and_constant_of_x_do_not_matter():
    other = (X[["b", "a"]] * [1e6, 1e-3] + 7).assign(one=1.0)
    first, second = (Y.subsample.change_point("ols", x=x) for x in (X, other))
    assert_allclose(first["pvalue"], second["pvalue"], rtol=1e-5)


@pytest.mark.parametrize(("terms", "critical"), [(2, 12.27), (3, 14.62), (5, 18.86)])
def test_the_pvalue_is_a_little_above_that_of_simulated_searches(terms, critical):
    steps = np.random.default_rng(0).normal(size=(2000, terms, 400))
    sums, k = (steps - steps.mean(2, keepdims=True)).cumsum(2), np.arange(40, 361)
    largest = ((sums[..., k - 1] ** 2).sum(1) * 400 / (k * (400 - k))).max(1)
    pvalue = _chi_squared_pvalue(np.array([critical]), terms, np.array([0.1]))
    assert 1 <= pvalue / (largest > critical).mean() < 2


@quiet
def test_size_power_and_limits():
    noise, x = many(0.7, 0), many(0.7, 1)
    assert (noise.subsample.change_point("ols", x=x)["pvalue"] < 0.05).mean() < 0.08
    noise, x = many(0.3, 0), many(0.3, 1)
    uneven = (noise * x).subsample.change_point("ols", x=x)
    assert (uneven["pvalue"] < 0.05).mean() < 0.08
    found = (noise + 1.5 * x * LATER[:, None]).subsample.change_point("ols", x=x)
    assert (found["pvalue"] < 0.05).mean() > 0.85 and (found["flags"] > 0).mean() < 0.05
    assert ((found["earliest"] <= 72) & (found["latest"] >= 72)).mean() > 0.92
    assert (found["latest"] - found["earliest"]).median() < 30


def test_a_slope_that_rises_and_falls_is_flagged():
    y = ar1(120, 0) + 4 * (X["a"] - 2) * ((ROW >= 40) & (ROW < 80))
    result, message = warned(lambda: y.subsample.change_point("ols", x=X["a"]))
    assert "rolling('ols')" in message and result["flags"].all()


@quiet
def test_each_lazy_cell_is_one_test():
    noise, x = many(0, 0)[:, :6], many(0, 1)[:, 0]
    data = (noise + x * LATER).where(noise < 2)
    lazy = data.chunk(series=4, time=50).subsample.change_point(
        "ols", x=x, adjust="fdr"
    )
    assert all(field.chunks for field in lazy.values())
    result = lazy.compute()
    cell = (
        data[:, 5].to_series().dropna().subsample.change_point("ols", x=x.to_series())
    )
    assert_same(result[["after", "pvalue"]].isel(series=5), cell[["after", "pvalue"]].T)
    holm = data.subsample.change_point("ols", x=x, adjust="holm")
    assert_same(holm["pvalue_adjusted"].min(), 6 * holm["pvalue"].min())
    expected = stats.false_discovery_control(result["pvalue"][:, 0])
    assert_same(result["pvalue_adjusted"][:, 1], expected)


@pytest.mark.parametrize(
    ("x", "season"), [(ROW > 110, None), (CYCLE, "year")], ids=["dummy", "cycle"]
)
def test_a_coefficient_that_a_regime_cannot_show_is_undefined(x, season):
    x = pd.Series(x, Y.index)
    result, _ = warned(
        lambda: Y.subsample.change_point("ols", x=x, season_length=season)
    )
    assert result[["after", "pvalue"]].isna().all(axis=None)
    assert (result["flags"] & Flag.NO_RESULT).all()


def test_only_a_regression_takes_x():
    with pytest.raises(TypeError, match="x= is for the statistic 'ols'"):
        Y.subsample.change_point(x=X)
