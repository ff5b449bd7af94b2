"""Models on tables and spellings that a user's session leaves behind."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose

import tsubsample
from tests.support import ar1, quiet

DATA = ar1(240, columns=2).set_axis(list("xy"), axis=1).assign(k=np.arange(240) % 4)
DATA.iloc[5, 0] = np.nan


@quiet
@pytest.mark.filterwarnings("ignore:The inplace keyword")
@pytest.mark.parametrize("renumber", [False, True])
def test_data_sorted_after_the_fit_are_refused(renumber):
    data = DATA.sample(frac=1, random_state=0).reset_index()
    model = smf.ols("y ~ x", data).fit()
    data["y"] = data["y"].to_numpy()[::-1]  # As for the next fit, which is harmless.
    found = tsubsample.from_fit(model, dim="time").summary()
    assert_allclose(found["stderr"], DATA.subsample.regress("y ~ x")["stderr"])
    data["y"] = data["y"].to_numpy()[::-1]
    data.sort_values("time", inplace=True, ignore_index=renumber)
    with pytest.raises(ValueError, match="since been sorted"):
        tsubsample.from_fit(model, dim="time")


def test_influence_series_must_share_their_gaps():
    series = DATA[["x", "y"]]
    with pytest.raises(ValueError, match="missing in different rows"):
        tsubsample.Fit(series.mean(), series)
    shared = series.mask(series["x"].isna(), axis=0)
    assert tsubsample.Fit(shared.mean(), shared).nobs == len(series.dropna())


@quiet
def test_entity_dummies_give_about_the_error_of_absorbed_effects():
    panel = DATA.assign(firm=np.arange(240) // 20, year=np.arange(240) % 20)
    keys = {"panel": "firm", "dim": "year", "block_size": 3}
    dummies = tsubsample.from_fit(smf.ols("y ~ x + C(firm)", panel).fit(), **keys)
    absorbed = panel.subsample.regress("y ~ x | firm", **keys)
    assert_allclose(dummies.cov.loc["x", "x"] ** 0.5, absorbed["stderr"], rtol=0.05)


@quiet
def test_a_categorical_component_may_be_spelt_as_in_the_formula():
    term = "C(k,Treatment(2))"
    found = DATA.subsample.regress(f"y ~ {term} + x", component=term)
    peer = smf.ols(f"y ~ {term} + x", DATA).fit()
    assert_allclose(found["estimate"], peer.params.iloc[1:4])


@quiet
def test_a_range_of_lags_starts_at_the_column_itself():
    found = DATA.subsample.regress("y ~ x + lag(x)", hypotheses="sum(lag(x, range(2)))")
    peer = smf.ols("y ~ x + x.shift()", DATA).fit()
    assert_allclose(found["estimate"], peer.params.iloc[1:].sum())


@quiet
def test_pyfixests_event_times_make_a_curve():
    estimates = pd.Series([1.0, 2.0, 3.0], ["event::-2", "event::0", "event::1.0"])
    series = ar1(columns=3).set_axis(estimates.index, axis=1)
    ax = tsubsample.Fit(estimates, series).plot()
    assert_allclose(ax.lines[0].get_data(), [[-2, 0, 1], estimates])


def test_a_step_function_of_the_terms_is_flagged():
    with pytest.warns(tsubsample.SubsampleWarning, match="bends"):
        found = DATA.subsample.regress("y ~ x", hypotheses=lambda b: float(b["x"] > 9))
    assert found["flags"].item() & tsubsample.Flag.IRREGULAR


@quiet
@pytest.mark.filterwarnings("ignore:The inplace keyword")
def test_a_column_in_another_order_is_the_one_that_pyfixest_used():
    pyfixest = pytest.importorskip("pyfixest")
    data = DATA.reset_index().sample(frac=1, random_state=0)
    fit = pyfixest.feols("y ~ x", data.dropna())
    found = tsubsample.from_fit(fit, dim=data.dropna()["time"].sort_values()).summary()
    assert_allclose(found["stderr"], DATA.subsample.regress("y ~ x")["stderr"])
