"""What a model's picture shows."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
import xarray as xr
from numpy.testing import assert_allclose

import tsubsample
from tests.support import ar1, quiet

DATA = ar1(240, columns=3).set_axis(list("xye"), axis=1)
DATA["y"] += 5 * DATA["x"]
DATA["k"] = np.tile([0, 1, 2, 4], 60)
PEER = smf.ols("y ~ x + x.shift(1) + x.shift(2)", DATA).fit().params.to_numpy()[1:]


def test_a_column_and_its_plain_lag_join_the_curve():
    ax = DATA.subsample.plot.regress("y ~ x + lag(x) + lag(x, 2)")
    assert_allclose(ax.lines[0].get_data(), [range(3), PEER])


def test_sums_of_lags_make_a_curve_with_zero_in_view():
    sums = [f"sum(lag(x, range({k})))" for k in (1, 2, 3)]
    ax = DATA.subsample.plot.regress("y ~ lag(x, range(3))", hypotheses=sums)
    assert_allclose(ax.lines[0].get_data(), [range(3), PEER.cumsum()])
    assert ax.get_ylabel() == "cumulative effect of x on y"
    assert ax.get_ylim()[0] <= 0


@quiet
@pytest.mark.parametrize("by", [None, np.arange(240) // 120], ids=["all", "halves"])
@pytest.mark.parametrize("base", [0, 2, 4])
def test_the_stated_base_level_is_drawn_at_zero(base, by):
    ax = DATA.subsample.plot.regress(f"y ~ C(k, Treatment({base}))", by=by)
    means = DATA[: None if by is None else 120].groupby("k")["y"].mean()
    assert_allclose(ax.lines[0].get_data(), [means.index, means - means[base]])


@quiet
def test_an_absent_level_is_not_taken_for_the_base():
    ax = DATA.subsample.plot.regress("y ~ C(k)")
    assert list(ax.lines[0].get_xdata()) == [1, 2, 4]


@pytest.mark.parametrize("response", ["lead(y, h)", "lead(y, h) - lag(y)"])
def test_a_projection_is_named_for_its_variable(response):
    ax = DATA.subsample.plot.regress(f"{response} ~ x", horizons=range(3))
    assert ax.get_ylabel() == "effect of x on y"


def test_another_model_has_estimates_and_not_effects():
    series = DATA[["x", "e"]]
    assert tsubsample.Fit(series.mean(), series).plot().get_xlabel() == "estimate"


@quiet
def test_terms_in_different_units_get_their_own_colour_scales():
    x, e = (xr.DataArray(DATA[name].to_numpy(), dims="time") for name in "xe")
    noise = np.random.default_rng(0).normal(size=(240, 3, 4))
    y = xr.DataArray(noise, dims=["time", "a", "b"])
    ax = xr.Dataset({"y": y, "x": x, "e": e / 1000}).subsample.plot.regress("y ~ x + e")
    small, large = (own.collections[0].get_clim()[1] for own in ax.figure.axes[:2])
    assert large > 100 * small


def test_a_table_of_fits_warns_once():
    maketables = pytest.importorskip("maketables")
    walks = pd.DataFrame({"x": DATA["x"].cumsum(), "y": DATA["e"].cumsum()})
    with pytest.warns(tsubsample.SubsampleWarning) as caught:
        maketables.ETable([walks.subsample.fit("y ~ x")])
    assert [w.category for w in caught].count(tsubsample.SubsampleWarning) == 1
