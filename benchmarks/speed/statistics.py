"""Each statistic and method, beside what a user would run instead."""

from functools import partial

import numpy as np
import pandas as pd
import pyfixest
import pymannkendall
import statsmodels.api as sm
import xarray as xr
from arch import bootstrap
from linearmodels import PanelOLS
from scipy import stats

from benchmarks.speed.measuring import comparison, series
from tsubsample import from_fit


def _noise(*shape):
    return np.random.default_rng(0).standard_normal(shape)


def _large_problems():
    y, x = pd.Series(series(10**6)), pd.DataFrame(_noise(10**6, 5))
    yield comparison(
        "`ols`, 5 regressors, n = 1e6",
        "statsmodels' HAC fit, 30 lags",
        partial(y.subsample.ci, "ols", x=x),
        lambda: (
            sm.OLS(y, sm.add_constant(x))
            .fit(cov_type="HAC", cov_kwds={"maxlags": 30})
            .bse
        ),
        faster=10,
    )

    def variation(s):
        return s.std() / s.abs().mean()

    part = y[: 10**5].copy()
    call = partial(part.subsample.ci, variation)
    yield comparison(
        "A Python callable, n = 1e5",
        "one call of it",
        call,
        partial(variation, part),
        200,
    )
    long = pd.DataFrame({"site": np.repeat(np.arange(3000), 250), "y": y[:750_000]})
    yield comparison(
        "`by=`, 3,000 groups of 250",
        "`groupby.sem()`",
        partial(long.subsample.ci, by="site"),
        lambda: long.groupby("site").sem(),
        6,
    )
    grid = xr.DataArray(_noise(70, 20_000), dims=["time", "cell"])
    yield comparison(
        "`theil_sen` test, 20,000 cells of 70 years",
        "pymannkendall's Hamed-Rao, by the cell",
        partial(grid.subsample.test, "theil_sen"),
        lambda: list(
            map(pymannkendall.hamed_rao_modification_test, grid.values.T[:100])
        ),
        faster=100,
        times=200,
    )


def _panel_regression():
    index = pd.MultiIndex.from_product([range(2000), range(500)], names=["firm", "day"])
    panel = pd.DataFrame(_noise(len(index), 3), index, ["y", "a", "b"])
    effects = {"entity_effects": True, "time_effects": True}
    yield comparison(
        "`regress`, 2,000 entities by 500 periods, two fixed effects",
        "linearmodels' `PanelOLS`, kernel covariance",
        partial(panel.subsample.regress, "y ~ a + b | firm + day", panel="firm"),
        lambda: (
            PanelOLS(panel["y"], panel[["a", "b"]], **effects)
            .fit(cov_type="kernel", low_memory=True)
            .std_errors
        ),
        faster=5,
    )


def _unbalanced_panel():
    index = pd.MultiIndex.from_product([range(2000), range(500)], names=["firm", "day"])
    whole = pd.DataFrame(_noise(len(index), 3), index, ["y", "a", "b"])
    panel = whole.sample(frac=0.7, random_state=0).sort_index()
    formula, table = "y ~ a + b | firm + day", panel.reset_index()
    yield comparison(
        "The same, with 700,000 of the rows",
        "pyfixest, clustered by entity",
        partial(panel.subsample.regress, formula, panel="firm"),
        partial(pyfixest.feols, formula, table, vcov={"CRV1": "firm"}),
        faster=3,
    )


def _another_librarys_fit():
    x = sm.add_constant(pd.DataFrame(_noise(10**5, 3), columns=list("abc")))
    mean = np.exp(1 + x["a"] / 2 + series(len(x), 1) / 2)
    counts = pd.Series(np.random.default_rng(2).poisson(mean))
    result = sm.Poisson(counts, x).fit(disp=0)
    yield comparison(
        "`from_fit(...).summary()`, a Poisson model of 1e5 rows",
        "the fit itself",
        lambda: from_fit(result).summary(),
        lambda: sm.Poisson(counts, x).fit(disp=0),
        1,
    )


def _named_statistics():
    y, x = 5 + series(2000), 5 + series(2000, 1)
    yield comparison(
        "`theil_sen`, n = 2,000",
        "`scipy.stats.theilslopes`",
        partial(pd.Series(y).subsample.ci, "theil_sen"),
        partial(stats.theilslopes, y),
    )
    for name, keywords, function in (
        ("spearman", {"x": x}, lambda a, b: stats.spearmanr(a, b).statistic),
        ("ratio", {"x": x}, lambda a, b: a.mean() / b.mean()),
        ("mean", {"weights": x**2}, lambda a, b: np.average(a, weights=b**2)),
        ("skew", {}, lambda a, _: stats.skew(a)),
        ("kurt", {}, lambda a, _: stats.kurtosis(a)),
        ("expected_shortfall", {}, lambda a, _: a[a <= np.quantile(a, 0.05)].mean()),
        ("ar_root", {}, lambda a, _: np.polyfit(a[:-1], a[1:], 1)[0]),
    ):
        yield comparison(
            f"`{name}`{', weighted' * ('weights' in keywords)}, n = 2,000",
            "arch's stationary bootstrap, 999 resamples",
            partial(pd.Series(y).subsample.ci, name, **keywords),
            partial(
                bootstrap.StationaryBootstrap(20, y, x, seed=0).conf_int, function, 999
            ),
        )
    returns = y - 5
    yield comparison(
        "`sortino`, n = 2,000",
        "the same",
        partial(pd.Series(returns).subsample.ci, "sortino"),
        partial(
            bootstrap.StationaryBootstrap(20, returns, seed=0).conf_int,
            lambda a: a.mean() / np.sqrt(np.mean(np.minimum(a, 0) ** 2)),
            999,
        ),
    )
    events = pd.Series(y > 6)
    yield comparison(
        "`proportion`, n = 2,000",
        "`scipy.stats.binomtest` and its interval",
        events.subsample.ci,
        lambda: stats.binomtest(int(events.sum()), len(events)).proportion_ci(),
    )
    yield comparison(
        "`return_level`, n = 64",
        "one `scipy.stats.genextreme.fit`, with no interval",
        partial(pd.Series(y[:64]).subsample.ci, "return_level", period=50),
        partial(stats.genextreme.fit, y[:64]),
    )


def _many_tests():
    losses = pd.DataFrame(_noise(1000, 20)) + np.arange(20) / 100
    yield comparison(
        "`stepdown`, 20 columns of 1,000",
        "arch's StepM, 1,000 resamples",
        partial(losses.subsample.test, alternative="less", adjust="stepdown"),
        lambda: bootstrap.StepM(np.zeros(1000), losses, seed=0).compute(),
    )
    yield comparison(
        "`model_confidence_set`, the same",
        "arch's MCS, 1,000 resamples",
        losses.subsample.model_confidence_set,
        lambda: bootstrap.MCS(losses, 0.05, seed=0).compute(),
    )
    many = pd.DataFrame(_noise(500, 200)) + np.arange(200) / 1000
    yield comparison(
        "`model_confidence_set`, 200 columns of 500",
        "arch's MCS, 1,000 resamples",
        many.subsample.model_confidence_set,
        lambda: bootstrap.MCS(many, 0.05, seed=0).compute(),
        faster=30,
    )


def speed_of_statistics():
    with np.errstate(invalid="ignore"):  # Hamed and Rao's variance can be negative.
        yield from _large_problems()
    yield from _panel_regression()
    yield from _unbalanced_panel()
    yield from _another_librarys_fit()
    yield from _named_statistics()
    yield from _many_tests()
