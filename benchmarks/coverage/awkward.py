"""Estimates that rest on few rows, and options that strain the method."""

import warnings

import numba
import numpy as np
import pandas as pd
import xarray as xr
from scipy import stats

import tsubsample
from benchmarks import processes
from benchmarks.coverage.scoring import score
from benchmarks.processes import simulate

COUNT, N = 2000, 250
COEFFICIENTS = (0.0, 0.5, 0.8)
ROW = np.arange(N)


def _noise(r, *names, n=N, count=COUNT):
    """An AR(1) with unit variance."""
    return simulate(processes.ar(r), n, count, r, "awkward", *names) * np.sqrt(1 - r**2)


def _grid(frame):
    return xr.DataArray(frame.to_numpy(), dims=["time", "series"])


def _rare_events_corr(r):
    x, y = (_grid(_noise(r, name) > stats.norm.ppf(0.95)) for name in "xy")
    return score(y.subsample.ci("corr", x=x).to_pandas())


def _rare_events_autocorr(r):
    edge = stats.norm.ppf(0.95)
    both = stats.multivariate_normal([0, 0], [[1, r], [r, 1]]).cdf([-edge, -edge])
    truth = (both - 0.05**2) / (0.05 * 0.95)
    return score((_noise(r) > edge).subsample.ci("autocorr"), truth)


def _slope_on(regressor):
    def case(r):
        result = _noise(r).subsample.ci("ols", x=pd.Series(regressor, name="x"))
        return score(result.xs("x", level="component"))

    return case


def _trend_scaled_by(deviation):
    return lambda r: score(_noise(r).mul(deviation, axis=0).subsample.ci("trend"))


def _trend_with_far_rows(r):
    return score(_noise(r).set_axis(np.exp(ROW / 50)).subsample.ci("trend"))


def _paired_quantile(r):
    first, second = _noise(r, "first"), _noise(r, "second")
    return score(first.subsample.compare(second, "quantile", q=0.95, paired=True))


@numba.njit
def _skewness(x):
    return ((x - x.mean()) ** 3).mean() / x.var() ** 1.5


def _skewed(r):
    return simulate(processes.arma([r], shocks=processes.exponential), N, COUNT, r)


def _callable_skewness(r):
    truth = 2 * (1 - r**2) ** 1.5 / (1 - r**3)
    return score(_skewed(r).subsample.ci(_skewness), truth)


def _upper_bound(r):
    return f"{np.mean(_skewed(r).subsample.ci(alternative='less')['upper'] >= 0):.3f}"


def awkward_designs():
    cases = {
        "`corr` of two series of 5% events": _rare_events_corr,
        "`autocorr` of 5% events": _rare_events_autocorr,
        "`ols` on a dummy for 5 rows": _slope_on(ROW // 5 == 20),
        "`ols` on a step in the last tenth": _slope_on(ROW >= 0.9 * N),
        "`ols` on a step halfway": _slope_on(ROW >= N / 2),
        "`ols` on time": _slope_on(ROW),
        "`trend`, the first fifth three times as noisy": _trend_scaled_by(
            np.where(ROW < N / 5, 3, 1)
        ),
        "`trend`, the middle fifth three times as noisy": _trend_scaled_by(
            np.where(ROW // (N / 5) == 2, 3, 1)
        ),
        "`trend`, times that grow exponentially": _trend_with_far_rows,
        "Paired `compare` of quantile 0.95": _paired_quantile,
        "A callable skewness, exponential shocks": _callable_skewness,
        "A one-sided upper bound for the mean, exponential shocks": _upper_bound,
    }
    for name, case in cases.items():
        yield {"Case": name} | {f"AR(1) {r}": case(r) for r in COEFFICIENTS}


def other_calibrations():
    choices = {
        "`fpc`": {"calibration": "fpc"},
        "`fixed-b`": {"calibration": "fixed-b"},
        "`double`": {"calibration": "double"},
        "equal-tailed": {"interval": "equal-tailed"},
        "`mbb`": {"method": "mbb", "n_resamples": 999, "rng": 0},
    }
    data = _noise(0.5, count=1000) + 0.5
    for name, statistic, keywords, truth in (
        ("mean", "mean", {}, 0.5),
        ("quantile 0.95", "quantile", {"q": 0.95}, 0.5 + stats.norm.ppf(0.95)),
        ("var", "var", {}, 1.0),
        ("sharpe", "sharpe", {}, 0.5),
        ("autocorr", "autocorr", {}, 0.5),
    ):
        yield {"Statistic": name} | {
            label: score(data.subsample.ci(statistic, **keywords, **options), truth)
            for label, options in choices.items()
        }


def _error_rate(errs, count, n, runs=500):
    """How often `errs` of `count` series is true, and how often there is a warning."""
    errors = warned = 0
    for run in range(runs):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", tsubsample.SubsampleWarning)
            errors += errs(_noise(0.5, run, n=n, count=count), run)
        warned += any("at once" in str(warning.message) for warning in caught)
    return f"{errors / runs:.3f} ({warned / runs:.0%})"


def many_at_once():
    def region(data, **options):
        result = data.subsample.region(across="columns", norm="max", **options)
        return not ((result["lower"] <= 0) & (result["upper"] >= 0)).all()

    def k_samples(data, **options):
        samples = [data[column] for column in data]
        return tsubsample.ksample_test(samples, **options)["pvalue"] <= 0.05

    def discoveries(data, **options):
        result = data.subsample.test(adjust="fdr", **options)
        return (result["pvalue_adjusted"] <= 0.05).any()

    for name, errs, count, options in (
        ("`region`, `fpc`", region, 20, {"calibration": "fpc"}),
        ("`ksample_test`, `fpc`", k_samples, 10, {"calibration": "fpc"}),
        ('`adjust="fdr"`, `stationary`', discoveries, 20, {"method": "stationary"}),
        ('`adjust="fdr"`, `mbb`', discoveries, 100, {"method": "mbb"}),
    ):
        random = {} if errs is region else {"n_resamples": 1999}
        for n in (60, 250, 4000) if count < 100 else (60, 250):
            yield {
                "Call": name,
                "Series": count,
                "n": n,
                "Default": _error_rate(lambda x, _, f=errs: f(x), count, n),
                "With the option": _error_rate(
                    lambda x, run, f=errs, o=options | random: f(x, rng=run, **o),
                    count,
                    n,
                ),
            }


STUDIES = [awkward_designs, other_calibrations, many_at_once]
