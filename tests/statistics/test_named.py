import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import optimize, special, stats

from tests.support import ar1, coverage, quiet
from tsubsample.data.batch import Sample
from tsubsample.data.packing import pack
from tsubsample.data.subsamples import Resamples
from tsubsample.statistics import catalog

X = ar1(60, seed=1, columns=2).set_axis(["a", "b"], axis=1)


def years(y):
    return (y.index - X.index[0]).days.to_numpy() / 365.25


def least_squares(y):
    design = np.column_stack([np.ones(len(y)), X.loc[y.index]])
    return np.linalg.lstsq(design, y, rcond=None)[0]


def gev_level(y, period=20):
    """Hosking's L-moment fit, solved by scipy."""
    ordered, n = np.sort(y), len(y)
    b0, b1, b2 = (
        np.mean(ordered * special.comb(np.arange(n), r) / special.comb(n - 1, r))
        for r in range(3)
    )
    ratio = (3 * b2 - b0) / (2 * b1 - b0)
    k = optimize.brentq(
        lambda k: (1 - 3**-k) / (1 - 2**-k) - ratio, -0.99, 20, xtol=1e-14
    )
    scale = (2 * b1 - b0) * k / ((1 - 2**-k) * special.gamma(1 + k))
    location = b0 - scale * (1 - special.gamma(1 + k)) / k
    return stats.genextreme.isf(1 / period, k, location, scale)


def autoregression(y):
    pairs = pd.DataFrame({"now": y, "before": y.reindex(X.index).shift()})
    pairs = pairs.loc[y.index[1:]].dropna()
    return stats.linregress(pairs["before"], pairs["now"]).slope


def errors(y):
    return y - X["a"][y.index].to_numpy()


def kling_gupta(y):
    x = X["a"][y.index]
    parts = np.corrcoef(y, x)[0, 1], y.std() / x.std(), y.mean() / x.mean()
    return 1 - np.linalg.norm(np.subtract(parts, 1))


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
    "skew": ({}, pd.Series.skew),
    "kurt": ({}, pd.Series.kurt),
    "expected_shortfall": ({"q": 0.2}, lambda y: y.nsmallest((len(y) + 4) // 5).mean()),
    "return_level": ({"period": 20}, gev_level),
    "sortino": ({}, lambda y: y.mean() / np.sqrt((y.clip(upper=0) ** 2).mean())),
    "ratio": ({"x": X["a"]}, lambda y: y.mean() / X["a"][y.index].mean()),
    "spearman": ({"x": X["a"]}, lambda y: stats.spearmanr(y, X["a"][y.index])[0]),
    "theil_sen": ({}, lambda y: stats.theilslopes(y, years(y)).slope),
    "ar_root": ({}, autoregression),
    "bias": ({"x": X["a"]}, lambda y: errors(y).mean()),
    "mae": ({"x": X["a"]}, lambda y: errors(y).abs().mean()),
    "rmse": ({"x": X["a"]}, lambda y: np.mean(errors(y) ** 2) ** 0.5),
    "nse": (
        {"x": X["a"]},
        lambda y: 1 - np.mean(errors(y) ** 2) / np.var(X["a"][y.index]),
    ),
    "kge": ({"x": X["a"]}, kling_gupta),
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
@pytest.mark.parametrize("name", [name for name in DEFINITIONS if name != "ar_root"])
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
        if name == "theil_sen":
            slope = stats.theilslopes(y, clock).slope
            residuals = (y.to_numpy() - slope * clock)[rows]
            return slope + stats.theilslopes(residuals, clock[: len(rows)]).slope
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
    "name",
    [
        *("mean", "var", "std", "sharpe", "corr", "ols", "trimmed_mean"),
        *("sortino", "spearman", "skew", "return_level"),
    ],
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


@quiet
def test_a_list_of_lags_gives_a_component_for_each():
    y = ar1()
    result = y.subsample.ci("autocorr", lag=[1, 2, 5])
    assert_allclose(result["estimate"], [y.autocorr(lag) for lag in result.index])
    assert_allclose(result.loc[2], y.subsample.ci("autocorr", lag=2))


@quiet
@pytest.mark.parametrize("gaps", [[], [3, 40]])
def test_weights_give_the_weighted_mean_and_least_squares(gaps):
    y, weights = ar1(60), ar1(60, seed=7) ** 2
    y.iloc[gaps] = np.nan
    fit = sm.WLS(y, sm.add_constant(X), weights, missing="drop").fit()
    assert_allclose(y.subsample.ci("ols", x=X, weights=weights)["estimate"], fit.params)
    mean = np.average(y.dropna(), weights=weights[y.notna()])
    assert_allclose(y.subsample.ci(weights=weights)["estimate"], mean)
    blocks = y.subsample.distribution("ols", x=X, weights=weights, block_size=20)
    rows = y.dropna().index[:20]
    first = sm.WLS(y[rows], sm.add_constant(X).loc[rows], weights[rows]).fit()
    assert_allclose(blocks["value"].groupby(level=0, sort=False).first(), first.params)
    with pytest.raises(ValueError, match="weights must be 0 or more"):
        y.subsample.ci(weights=-weights)


@pytest.mark.parametrize("lags", [1, 2, 4])
def test_the_autoregressive_root_sums_the_coefficients(lags):
    y = ar1(150, 0.9).reset_index(drop=True)
    fit = sm.tsa.AutoReg(y, lags).fit()
    assert_allclose(
        y.subsample.ci("ar_root", lags=lags)["estimate"], fit.params[1:].sum()
    )


@quiet
def test_the_autoregressive_root_is_covered_at_one():
    walks = ar1(120, 0, columns=500).cumsum()
    assert coverage(walks.subsample.ci("ar_root"), 1.0) > 0.89


def test_the_upper_shortfall_mirrors_the_lower():
    y = ar1(400)
    upper, lower = (
        z.subsample.ci("expected_shortfall", q=q) for z, q in ((y, 0.9), (-y, 0.1))
    )
    assert_allclose(upper[["estimate", "upper"]], -lower[["estimate", "lower"]])


def test_a_seasonal_theil_sen_pairs_only_rows_of_one_phase():
    y = ar1(120) + 9 * np.cos(np.arange(120) * np.pi / 6)
    y = y.reset_index(drop=True)
    expected = stats.mstats.sen_seasonal_slopes(y.to_numpy().reshape(-1, 12))[1] / 12
    assert_allclose(y.subsample.ci("theil_sen", season_length=12)["estimate"], expected)


@quiet
def test_theil_sen_tests_as_mann_and_kendall_do_on_independent_data():
    data = ar1(100, 0, columns=400).add(np.arange(100) / 200, axis=0)
    ours = data.subsample.test("theil_sen")["statistic"]
    tau = data.apply(lambda y: stats.kendalltau(np.arange(100), y).statistic)
    z = tau * 4950 / np.sqrt(100 * 99 * 205 / 18)
    assert 0.9 < np.median(ours / z) < 1.1
    assert np.corrcoef(ours, z)[0, 1] > 0.9


@quiet
@pytest.mark.parametrize("decimals", [0, 8])
def test_the_theil_sen_test_agrees_with_its_interval(decimals):
    data = ar1(50, columns=300).add(np.arange(50) / 60, axis=0).round(decimals)
    interval, test = data.subsample.ci("theil_sen"), data.subsample.test("theil_sen")
    excluded = (interval["lower"] > 0) | (interval["upper"] < 0)
    assert 0.05 < excluded.mean() < 0.95
    assert (excluded == (test["pvalue"] < 0.05)).all()


@quiet
def test_theil_sen_stays_useful_where_kendalls_score_runs_out():
    data = (
        ar1(300, 0.97, columns=400).add(np.arange(300), axis=0).reset_index(drop=True)
    )
    ranked, fitted = (
        data.subsample.summary(s, calibration="long-memory")
        for s in ("theil_sen", "trend")
    )
    widths = (ranked["upper"] - ranked["lower"]) / (fitted["upper"] - fitted["lower"])
    assert widths.max() < 3
    assert coverage(ranked, 1.0) > 0.95
    at_bound = data.subsample.test(
        "theil_sen", ranked["lower"], calibration="long-memory"
    )
    assert_allclose(at_bound["pvalue"], 0.05, atol=0.002)


@quiet
def test_collinear_regressors_are_refused_once_there_are_rows_enough_to_tell():
    y, x = ar1(60), X.assign(c=X["a"] - 2 * X["b"])
    with pytest.raises(ValueError, match="collinear: 'c'"):
        y[:15].subsample.ci("ols", x=x[:15])
    assert y[:14].subsample.ci("ols", x=x[:14])["estimate"].isna().all()
    nearly = x.assign(c=x["c"] + 1e-4 * ar1(60, seed=4))
    expected = sm.OLS(y, sm.add_constant(nearly)).fit().params
    assert_allclose(y.subsample.ci("ols", x=nearly)["estimate"], expected, rtol=1e-4)


@quiet
@pytest.mark.parametrize("columns", [1, 2, 3])
def test_a_constant_regressor_is_taken_for_the_intercept(columns):
    y, x = ar1(60), ar1(60, seed=1, columns=columns).add_prefix("x")
    result = y.subsample.ci("ols", x=sm.add_constant(x))
    assert_allclose(result, y.subsample.ci("ols", x=x))


@quiet
def test_components_carry_their_statistics_name_only_among_others():
    y, q = ar1(60), [0.25, 0.75]
    assert list(y.subsample.ci(["quantile"], q=q).index) == q
    mixed = y.subsample.ci(["mean", "quantile"], q=q)
    assert list(mixed.index) == ["mean", "quantile[0.25]", "quantile[0.75]"]
