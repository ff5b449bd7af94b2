"""Distributed lags, local projections, event studies, clusters, groups and seasons."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
import xarray as xr
from numpy.testing import assert_allclose
from scipy import stats

import tsubsample
from tests.support import ar1, assert_same, grid, quiet, warned
from tsubsample.inference.methods.multiplicity import Chain

DATA = ar1(360, columns=3).set_axis(list("xye"), axis=1)
DATA["y"] += DATA["x"].shift(1).fillna(0)
HOLED = DATA.drop(DATA.index[[40, 200]])
FIELDS = ["estimate", "lower", "upper", "pvalue", "nobs"]
RNG = np.random.default_rng(0)
COUNTIES = pd.DataFrame(
    {"county": np.repeat(range(120), 8), "year": np.tile(range(2000, 2008), 120)}
)
COUNTIES = COUNTIES.assign(
    state=COUNTIES["county"] // 4,
    treated=COUNTIES["county"] < 60,
    x=RNG.normal(size=960),
    y=RNG.normal(size=960),
)
COUNTIES["law"] = 1 * COUNTIES["treated"] * (COUNTIES["year"] > 2003)
ROWS = {"panel": "county", "dim": "year"}


def test_a_range_of_lags_leads_and_differences_follow_time():
    found = HOLED.subsample.regress(
        "diff(y) ~ lag(x, range(3)) + lead(e, 2) + diff(e, 12) + lag(x)"
    )
    full = HOLED.reindex(DATA.index)
    peer = smf.ols(
        "y.diff() ~ x + x.shift(1) + x.shift(2) + e.shift(-2) + e.diff(12)", full
    ).fit()
    assert list(found.index[1:4]) == ["lag(x, 0)", "lag(x, 1)", "lag(x, 2)"]
    assert_allclose(found["estimate"], peer.params)


def test_a_range_in_a_hypothesis_is_a_sum_or_a_joint_test():
    short = ["sum(lag(x, range(3)))", "lag(x, range(1, 3)) = 0"]
    long = ["lag(x, 0) + lag(x) + lag(x, 2)", "lag(x, 1) = 0, lag(x, 2) = 0"]
    each = (
        DATA.subsample.regress("y ~ lag(x, range(4))", hypotheses=h)
        for h in (short, long)
    )
    assert_same(*each)


def test_columns_named_diff_and_trend_are_columns():
    renamed = DATA.rename(columns={"x": "diff", "e": "trend"})
    assert_same(
        renamed.subsample.regress("y ~ diff + diff(trend)"),
        DATA.subsample.regress("y ~ x + diff(e)"),
    )


@pytest.mark.parametrize("options", [{}, {"calibration": "long-memory"}])
def test_time_alone_is_the_trend(options):
    found = HOLED.subsample.regress("e ~ trend(per='decade')", **options).iloc[1]
    assert_same(
        found[FIELDS],
        HOLED["e"].subsample.summary("trend", per="decade", **options)[FIELDS],
    )


@quiet
def test_a_season_is_that_of_ols_or_else_an_effect():
    data = DATA + 5 * np.sin(np.arange(360) * np.pi / 6)[:, None]
    found = data.subsample.regress("y ~ x", season_length="year")
    assert_same(
        found[FIELDS],
        data["y"].subsample.summary("ols", x=data["x"], season_length="year")[FIELDS],
    )
    data = data.assign(half=np.arange(360) // 100, month=np.arange(360) % 12)
    found = data.subsample.regress("y ~ x | half", season_length=12)["estimate"]
    assert_allclose(
        found, smf.ols("y ~ x + C(half) + C(month)", data).fit().params["x"]
    )


@quiet
@pytest.mark.parametrize(("data", "rows"), [(HOLED, {}), (COUNTIES, ROWS)])
def test_each_horizon_is_its_own_regression(data, rows):
    found = data.subsample.regress(
        "lead(y, h) - lag(y) ~ x + lag(y)", horizons=[0, 3], **rows
    )
    assert found.index.names == ["horizon", "component"]
    for h in (0, 3):
        assert_same(
            found.loc[h],
            data.subsample.regress(f"lead(y, {h}) - lag(y) ~ x + lag(y)", **rows),
        )


@quiet
@pytest.mark.parametrize(
    "options", [{}, {"simultaneous": True}, {"by": "time.season"}, {"adjust": "fdr"}]
)
def test_a_lazy_grid_has_a_dimension_of_horizons(options):
    data = xr.Dataset({"y": grid(360, (2, 2)), "x": DATA["x"]})
    call = {"horizons": range(3), "component": "x", **options}
    lazy = data.chunk(lat=1, time=100).subsample.regress("lead(y, h) ~ x", **call)
    assert lazy["estimate"].chunks is not None
    xr.testing.assert_allclose(
        lazy.compute(), data.subsample.regress("lead(y, h) ~ x", **call)
    )
    one = (
        data.isel(lat=1, lon=0)
        .to_dataframe()
        .subsample.regress("lead(y, h) ~ x", **call)
    )
    assert_allclose(lazy["stderr"].isel(lat=1, lon=0).values.ravel(), one["stderr"])


@pytest.mark.parametrize("r", [0, 0.5, 0.95])
def test_a_chain_holds_correlated_normals_together(r):
    correlation = r ** abs(np.subtract.outer(range(13), range(13)))
    root = np.linalg.cholesky(correlation)
    tail = Chain.of(root[None], 2, 1).tail(0.05).item()
    draws = np.random.default_rng(0).normal(size=(100_000, 13)) @ root.T
    assert 0.035 < (abs(draws).max(axis=1) > stats.norm.isf(tail)).mean() < 0.052


def test_simultaneous_bounds_and_pvalues_agree():
    model = "y ~ lag(x, range(4))"
    bound = DATA.subsample.regress(
        model, hypotheses=["lag(x, 0)", "lag(x, 2)"], simultaneous=True
    )["upper"].iloc[0]
    found = DATA.subsample.regress(
        model, hypotheses=[f"lag(x, 0) = {bound}", "lag(x, 2)"], simultaneous=True
    )
    assert found["pvalue"].iloc[0] == pytest.approx(0.05, rel=1e-4)
    assert bound > DATA.subsample.regress(model).loc["lag(x, 0)", "upper"]


@pytest.mark.parametrize(
    ("term", "base"), [("C(year, Treatment(2003))", 2003), ("C(year)", 2000)]
)
@pytest.mark.parametrize("treated", ["treated", "C(treated)"])
def test_an_event_study_drops_its_base_year(term, base, treated):
    found = COUNTIES.subsample.regress(
        f"y ~ {term}:{treated} | county + year", cluster="state", **ROWS
    )
    gaps = (
        COUNTIES.groupby(["year", "treated"])["y"].mean().unstack().diff(axis=1)[True]
    )
    assert_allclose(found["estimate"], gaps.drop(base) - gaps[base])


@quiet
def test_a_lazy_event_study_drops_its_base_year():
    data, formula = COUNTIES.assign(era=COUNTIES["year"]), "y ~ C(era):treated | county"
    lazy = data.set_index(["county", "year"]).to_xarray().chunk(year=4)
    assert_allclose(
        lazy.subsample.regress(formula, **ROWS)["estimate"],
        data.subsample.regress(formula, **ROWS)["estimate"],
    )


def test_other_collinearity_is_refused():
    with pytest.raises(ValueError, match="collinear"):
        COUNTIES.subsample.regress("y ~ C(year):treated + law | county + year", **ROWS)


@quiet
def test_clusters_get_about_the_clustered_error():
    shocks = ar1(8, 0.5, columns=30).to_numpy()[
        COUNTIES["year"] - 2000, COUNTIES["state"]
    ]
    data = COUNTIES.assign(y=COUNTIES["y"] + shocks)
    peer = smf.ols("y ~ law + C(state) + C(year)", data).fit(
        cov_type="cluster", cov_kwds={"groups": data["state"]}
    )
    found = data.subsample.regress("y ~ law | county + year", cluster="state", **ROWS)
    assert found["stderr"].item() == pytest.approx(peer.bse["law"], rel=0.15)
    # The same rows, as repeated cross-sections.
    sections = data.sample(frac=1, random_state=0).subsample.regress(
        "y ~ law | state + year", cluster="state", dim="year"
    )
    assert_same(sections[FIELDS], found[FIELDS], 1e-6)
    with pytest.raises(ValueError, match="several rows at one time"):
        data.subsample.regress("y ~ lag(x)", cluster="state", dim="year")


def test_a_few_treated_clusters_are_flagged():
    few = COUNTIES.assign(law=COUNTIES["law"] * (COUNTIES["state"] < 2))
    assert (
        "entities"
        in warned(
            lambda: few.subsample.regress(
                "y ~ law | county + year", cluster="state", **ROWS
            )
        )[1]
    )


@pytest.mark.parametrize("years", [2, 4])
def test_a_short_panel_with_time_effects_is_not_flagged(years):
    short = COUNTIES[COUNTIES["year"] < 2000 + years]
    assert not short.subsample.regress("y ~ x | county + year", **ROWS)["flags"].any()


@quiet
def test_stacked_groups_have_their_own_lags():
    parts = {"a": DATA, "b": HOLED[100:] ** 2}
    stacked = pd.concat(parts, names=["firm"]).reset_index("firm")
    for formula in ("y ~ lag(x)", "y ~ lag(x) | C(time.dt.month)"):
        found = stacked.subsample.regress(formula, by="firm")
        for name, part in parts.items():
            assert_same(found.loc[name], part.subsample.regress(formula), 1e-6)


@quiet
def test_groups_of_one_record_lag_through_it():
    found = DATA.subsample.regress(
        "y ~ lag(x)", by=["time.season", "time.is_leap_year"]
    )
    rows = DATA.assign(x=DATA["x"].shift())[
        DATA.index.month.isin([6, 7, 8]) & DATA.index.is_leap_year
    ]
    assert_same(found.loc["JJA", True], rows.subsample.regress("y ~ x"))


@quiet
def test_groups_of_a_panel():
    found = COUNTIES.subsample.regress("y ~ lag(x) | year", by="treated", **ROWS)
    alone = COUNTIES.query("treated").subsample.regress("y ~ lag(x) | year", **ROWS)
    assert_same(found.loc[True], alone)


@quiet
@pytest.mark.parametrize("adjust", ["fdr", "holm", "stepdown"])
def test_adjusted_pvalues_are_those_of_summary(adjust):
    data = xr.Dataset({"y": grid(360) + 0.1 * DATA["x"].to_xarray(), "x": DATA["x"]})
    options = {"adjust": adjust, "alternative": "greater"}
    expected = data["y"].subsample.summary("ols", x=data["x"], **options)[
        "pvalue_adjusted"
    ]
    assert_allclose(
        data.subsample.regress("y ~ x", **options)["pvalue_adjusted"],
        expected,
        atol=0.01,
    )


@quiet
def test_slopes_after_the_bar_get_a_message_that_works():
    with pytest.raises(ValueError, match=r"Write C\(state\):year among the regressors"):
        COUNTIES.subsample.regress("y ~ x | state[year]", **ROWS)
    found = COUNTIES.subsample.regress(
        "y ~ x + C(state):year | state + year", component="x", **ROWS
    )
    peer = smf.ols("y ~ x + C(state) * I(year - 2000) + C(year)", COUNTIES).fit()
    assert found["estimate"].item() == pytest.approx(peer.params["x"])


@pytest.mark.parametrize("effect", ["x", "county:year"])
def test_a_quantity_after_the_bar_gets_a_message(effect):
    with pytest.raises(ValueError, match="taken for a category"):
        COUNTIES.subsample.regress(f"y ~ law | {effect}", **ROWS)
    rounded = DATA.assign(e=DATA["e"].round(1))
    assert "taken for a" in warned(lambda: rounded.subsample.regress("y ~ x | e"))[1]


@pytest.mark.parametrize(
    ("data", "formula", "options", "steps"),
    [
        (DATA, "y ~ lag(x, range(4)) + e", {}, [0, 1, 2, 3]),
        (
            DATA,
            "lead(y, h) ~ x + e",
            {"horizons": range(3), "component": "x"},
            [0, 1, 2],
        ),
        (
            COUNTIES,
            "y ~ C(year, Treatment(2003)):treated | county + year",
            ROWS,
            range(2000, 2008),
        ),
    ],
)
def test_sequences_are_drawn_as_a_curve(data, formula, options, steps):
    plt = pytest.importorskip("matplotlib.pyplot")
    x, y = data.subsample.plot.regress(formula, **options).lines[0].get_data()
    plt.close("all")
    assert list(x) == list(steps)
    assert np.isin(
        y[y != 0], data.subsample.regress(formula, **options)["estimate"]
    ).all()


def test_a_constant_alone_takes_a_season():
    found = DATA.subsample.regress("e ~ 1", season_length=12)["stderr"].item()
    assert found == pytest.approx(
        DATA["e"].subsample.ci(season_length=12)["stderr"], rel=0.05
    )


@quiet
def test_a_season_in_a_panel_leaves_the_intercept_its_level():
    data = COUNTIES.dropna().assign(y=lambda d: d["y"] + 7)
    found = data.subsample.regress("y ~ x", season_length=2, **ROWS)["estimate"]
    slope = smf.ols("y ~ x + C(year % 2)", data).fit().params["x"]
    assert_allclose(found, [(data["y"] - slope * data["x"]).mean(), slope])


def test_a_panel_that_cannot_be_fitted_has_no_other_doubt():
    y, x = np.random.default_rng(0).normal(size=(2, 30, 12))
    data = xr.Dataset({"y": (("firm", "time"), y), "x": (("firm", "time"), x)})
    data["twice"] = 2 * data["x"].expand_dims(cell=2)
    with pytest.warns(tsubsample.SubsampleWarning, match="undefined"):
        result = data.subsample.regress("y ~ x + twice", panel="firm")
    assert (result["flags"] == tsubsample.Flag.NO_RESULT).all()
