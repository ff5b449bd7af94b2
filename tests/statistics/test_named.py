import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from tests.support import ar1, quiet
from tsubsample.statistics import catalog
from tsubsample.statistics.batch import Sample
from tsubsample.statistics.packing import pack
from tsubsample.statistics.resamples import Resamples

X = ar1(60, seed=1, columns=2).set_axis(["a", "b"], axis=1)


def years(y):
    return (y.index - X.index[0]).days.to_numpy() / 365.25


def least_squares(y):
    design = np.column_stack([np.ones(len(y)), X.loc[y.index]])
    return np.linalg.lstsq(design, y, rcond=None)[0]


#: The keywords of each statistic, and its definition on a Series without NaN.
DEFINITIONS = {
    "mean": ({}, pd.Series.mean),
    "var": ({}, pd.Series.var),
    "std": ({}, pd.Series.std),
    "median": ({}, pd.Series.median),
    "min": ({"rate": 1}, pd.Series.min),
    "max": ({"rate": 1}, pd.Series.max),
    "quantile": ({"q": [0.2, 0.7]}, lambda y: y.quantile([0.2, 0.7])),
    "trimmed_mean": ({"proportion": 0.15}, lambda y: stats.trim_mean(y, 0.15)),
    "autocorr": ({}, lambda y: y.reindex(X.index).autocorr()),
    "sharpe": ({"periods_per_year": 12}, lambda y: y.mean() / y.std() * 12**0.5),
    "trend": ({"per": "decade"}, lambda y: 10 * np.polyfit(years(y), y, 1)[0]),
    "corr": ({"x": X["a"]}, lambda y: y.corr(X["a"])),
    "ols": ({"x": X}, least_squares),
}


def test_every_statistic_has_a_definition():
    assert {*DEFINITIONS, "proportion"} == set(catalog.FACTORIES)


@quiet
@pytest.mark.parametrize("gaps", [[], [0, 7, 8, 30, 59]])
@pytest.mark.parametrize("name", DEFINITIONS)
def test_estimates_and_block_values_equal_their_definitions(name, gaps):
    keywords, definition = DEFINITIONS[name]
    y = ar1(60).round(1)
    y.iloc[gaps] = np.nan
    present = y.dropna()
    result = y.subsample.ci(name, **keywords)
    assert_allclose(result["estimate"], definition(present))
    assert np.all(result["nobs"] == len(present))
    expected = [definition(present.iloc[j : j + 11]) for j in range(len(present) - 10)]
    values = y.subsample.distribution(name, block_size=11, **keywords)["value"]
    assert_allclose(values, np.transpose(expected).ravel(), atol=1e-12)
    assert values.index.get_level_values("time")[: len(expected)].equals(
        present.index[:-10]
    )


@quiet
def test_autocorr_at_a_longer_lag():
    y = ar1(60)
    values = y.subsample.distribution("autocorr", lag=3, block_size=12)["value"]
    assert_allclose(values, y.rolling(12).apply(lambda b: b.autocorr(3)).dropna())
    y.iloc[[4, 20, 21]] = np.nan
    assert_allclose(y.subsample.ci("autocorr", lag=3)["estimate"], y.autocorr(3))


def batch_of(y, clock=None):
    inputs = {"x": tuple(X[c].to_numpy()[None] for c in X)}
    return pack(Sample(y.to_numpy()[None], inputs, clock), True)[0]


def record_of(name):
    x = dict.fromkeys("ab" if name == "ols" else "a")
    keywords = DEFINITIONS[name][0] | {"x": x, "q": 0.2}
    return catalog.named(name, keywords)[0]


@pytest.mark.parametrize(
    "method", ["mbb", "circular", "stationary", "iid", "m-out-of-n"]
)
@pytest.mark.parametrize("name", DEFINITIONS)
@pytest.mark.parametrize("evenly", [True, False])
def test_resampled_values_equal_a_slow_computation_on_the_same_draws(
    name, method, evenly
):
    y = ar1(60).round(1)
    clock = np.arange(60.0) ** (1 if evenly else 1.2)
    resamples = Resamples(batch_of(y, clock), np.array([14]), method, 10, 5)

    def slow(rows):
        if name == "autocorr":
            return (
                y.iloc[rows]
                .reset_index(drop=True)
                .corr(y.shift(-1).iloc[rows].reset_index(drop=True))
            )
        if name == "corr":
            return np.corrcoef(y.iloc[rows], X["a"].iloc[rows])[0, 1]
        if name == "trend":
            line = np.polyfit(clock, y, 1)
            residuals = y.to_numpy() - np.polyval(line, clock)
            times = (
                clock
                if len(rows) == 60
                else np.arange(14) * clock.std() / np.arange(60).std()
            )
            return line[0] + np.polyfit(times, residuals[rows], 1)[0]
        return np.ravel(DEFINITIONS[name][1](y.iloc[rows]))[
            : 1 if name == "quantile" else None
        ]

    expected = np.reshape(
        [slow(rows) for rows in resamples.members(0, 0, 10)], (10, -1)
    )
    assert_allclose(record_of(name).on(resamples)[0], expected.T, atol=1e-11)


@pytest.mark.parametrize(
    "name", ["mean", "var", "std", "sharpe", "corr", "ols", "trimmed_mean"]
)
def test_influence_series_follow_the_jackknife(name):
    y, record = ar1(60, seed=3) + 0.5 * X["a"] + 1, record_of(name)
    batch = batch_of(y)
    left_out = np.reshape([DEFINITIONS[name][1](y.drop(t)) for t in y.index], (60, -1))
    for influence, values in zip(
        record.influence(batch, record.estimate(batch)), left_out.T, strict=True
    ):
        fit = stats.linregress((influence.series * influence.unit)[0], -59 * values)
        assert fit.rvalue > 0.98
        assert 0.85 < fit.slope < 1.15


def test_a_seasonal_trend_has_an_intercept_for_each_phase():
    y = ar1(100) + 20 * np.cos(np.arange(100) * np.pi / 6)
    y.iloc[[3, 15, 40, 41]] = np.nan
    keep = y.notna().to_numpy()
    design = np.column_stack([years(y), np.eye(12)[np.arange(100) % 12]])
    slope = np.linalg.lstsq(design[keep], y[keep], rcond=None)[0][0]
    assert_allclose(y.subsample.ci("trend", season_length=12)["estimate"], slope)


def test_an_outlier_does_not_spoil_resamples_without_it():
    y = 1 + 1e-3 * ar1(60)
    y.iloc[10] = 9.5e8
    resamples = Resamples(batch_of(y), np.array([5]), "stationary", 30, 0)
    expected = y.to_numpy()[resamples.members(0, 0, 30)].var(axis=1, ddof=1)
    assert expected.min() < 1
    assert_allclose(record_of("var").on(resamples)[0, 0], expected, rtol=1e-8)
