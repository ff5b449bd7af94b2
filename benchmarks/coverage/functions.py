"""Coverage for users' own functions, with default options."""

import warnings
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import statsmodels.api as sm
import xarray as xr
from scipy import optimize, signal, special, stats
from sklearn import linear_model, metrics

import tsubsample
from benchmarks.coverage.scoring import score, verdict
from benchmarks.processes import standard_ar


@dataclass(frozen=True)
class Case:
    function: object
    #: From three independent AR(1) series, the columns that the function gets.
    columns: object = lambda a, b, c: [a]
    #: From n and r, the true value; by default the function of a very long series.
    truth: object = None
    count: int = 1000
    options: dict = field(default_factory=lambda: {"raw": True})

    def data(self, r, n, count, *names):
        parts = (standard_ar(r, n, count, part, *names).to_numpy() for part in "abc")
        return np.stack(self.columns(*parts), axis=-1).swapaxes(0, 1)

    def true_value(self, n, r):
        if self.truth is not None:
            return self.truth(n, r)
        return self.function(self.data(r, 1_000_000, 1, "truth")[0].squeeze())

    def intervals(self, n, r):
        """Each series' interval, and whether it came with a warning."""
        rows = []
        for values in self.data(r, n, self.count, "functions"):
            table = values.shape[1] > 1
            data = pd.DataFrame(values) if table else pd.Series(values[:, 0])
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", tsubsample.SubsampleWarning)
                result = data.subsample.ci(self.function, table=table, **self.options)
            ours = any(w.category is tsubsample.SubsampleWarning for w in caught)
            rows.append(result.to_dict() | {"warned": ours})
        return pd.DataFrame(rows)


def _slope(d):
    x = d[:, 1] - d[:, 1].mean()
    return x @ d[:, 0] / (x @ x)


def _logit(d):
    design, beta = np.column_stack([np.ones(len(d)), d[:, 1]]), np.array([-2, 0.7])
    for _ in range(4):
        p = special.expit(design @ beta)
        beta += np.linalg.solve(
            design.T * (p * (1 - p)) @ design, design.T @ (d[:, 0] - p)
        )
    return beta[1]


def _events(a, b, c):
    return [1.0 * (stats.norm.cdf(a) < special.expit(-2 + 0.7 * b)), b]


def _line(a, b, c):
    return [a + b / 2, b]


def _time(a):
    return np.arange(len(a))[:, None] + 0 * a


def _drawdown(returns):
    wealth = np.cumprod(1 + 3e-4 + 0.012 * returns)
    return (1 - wealth / np.maximum.accumulate(wealth)).max()


def _gini(x):
    return (2 * np.arange(len(x)) - len(x) + 1) @ np.sort(x) / (len(x) * x.sum())


def _median_slope(d):
    """Least absolute deviations: the best line through a point, until none is better."""
    pivot, slope = np.argsort(d[:, 0])[len(d) // 2], np.nan
    while True:
        rise, run = (d - d[pivot]).T
        slopes = rise / np.where(run == 0, 1, run)
        order = slopes.argsort()
        weights = abs(run[order]).cumsum()
        pivot = order[np.searchsorted(weights, weights[-1] / 2)]
        if slopes[pivot] == slope:
            return slope
        slope = slopes[pivot]


def _gev_trend(d):
    """The maximum likelihood slope of a GEV law's location."""
    y, t = d.T

    def cost(p):
        z = (y - p[0] - p[1] * t) / np.exp(p[2])
        base = np.maximum(1 + p[3] * z, 1e-6)
        w = np.log(base) / p[3]
        by_w = 1 + p[3] - np.exp(-w)
        by_location = -by_w / base / np.exp(p[2])
        slopes = by_location, by_location * t, 1 - by_w * z / base
        by_shape = w + by_w * (z / base - w) / p[3]
        value = p[2] + (1 + p[3]) * w + np.exp(-w)
        return value.mean(), np.mean([*slopes, by_shape], axis=1)

    return optimize.minimize(cost, [0, 1, 0, -0.1], jac=True, method="L-BFGS-B").x[1]


def _expected(function, columns=lambda a, b, c: [a]):
    def truth(n, r):
        draws = Case(function, columns).data(r, n, 4000, "truth")
        return np.mean([function(values.squeeze()) for values in draws])

    return truth


DESIGNED_FOR = {
    "Total": Case(np.sum, lambda a, b, c: [a + 5], lambda n, r: 5 * n),
    "Ratio of means": Case(
        lambda d: d[:, 0].mean() / d[:, 1].mean(),
        lambda a, b, c: [a + 1, b + 1],
        lambda n, r: 1,
    ),
    "Slope on a regressor": Case(_slope, _line, lambda n, r: 0.5),
    "Slope on time": Case(_slope, lambda a, b, c: [a, _time(a)], lambda n, r: 0),
    "Logit slope": Case(_logit, _events, lambda n, r: 0.7, 500),
    "Median": Case(np.median, truth=lambda n, r: 0),
    "Standard deviation": Case(np.std, truth=lambda n, r: 1),
    "Autocorrelation": Case(
        lambda x: _slope(np.column_stack([x[1:], x[:-1]])), truth=lambda n, r: r
    ),
}
IRREGULAR = {
    "Maximum": Case(np.max, truth=_expected(np.max), count=500),
    "Drawdown": Case(_drawdown, truth=_expected(_drawdown), count=500),
    "Best mean of nine equal columns": Case(
        lambda d: d.mean(axis=0).max(),
        lambda *parts: [
            np.roll(part, shift, axis=1) for part in parts for shift in range(3)
        ],
        lambda n, r: 0,
        500,
    ),
}
OTHERS = {
    "ARIMA(1, 1, 0) coefficient, by Burg": Case(
        lambda p: sm.tsa.stattools.pacf_burg(np.diff(p), 1)[0][1],
        lambda a, b, c: [a.cumsum(axis=0)],
        lambda n, r: r,
        300,
    ),
    "Median regression slope": Case(_median_slope, _line, lambda n, r: 0.5, 200),
    "GEV trend in the location": Case(
        _gev_trend,
        lambda a, b, c: [
            stats.genextreme.isf(stats.norm.sf(a), 0.1) + _time(a) / len(a),
            _time(a) / len(a),
        ],
        lambda n, r: 1,
        100,
    ),
    "statsmodels Poisson slope": Case(
        lambda d: (
            sm.Poisson(d[:, 0], sm.add_constant(d[:, 1]))
            .fit([0.5, 0.3], disp=0)
            .params[1]
        ),
        lambda a, b, c: [
            stats.poisson.ppf(stats.norm.cdf(a), np.exp(0.5 + 0.3 * b)),
            b,
        ],
        lambda n, r: 0.3,
        200,
    ),
    "statsmodels Yule-Walker, second lag": Case(
        lambda x: sm.regression.yule_walker(x, 2)[0][1], truth=lambda n, r: 0, count=500
    ),
    "scikit-learn ridge slope": Case(
        lambda d: linear_model.Ridge().fit(d[:, 1:], d[:, 0]).coef_[0],
        _line,
        lambda n, r: 0.5,
        200,
    ),
    "scikit-learn ROC area": Case(
        lambda d: metrics.roc_auc_score(d[:, 0], d[:, 1]), _events, count=200
    ),
    "Kendall's tau": Case(
        lambda d: stats.kendalltau(d[:, 0], d[:, 1])[0], _line, count=300
    ),
    "Gini coefficient": Case(_gini, lambda a, b, c: [np.exp(a / 2)], count=500),
    "Interquartile range": Case(
        lambda x: np.ptp(np.sort(x)[[len(x) // 4, -1 - len(x) // 4]]), count=500
    ),
    "Leading eigenvalue": Case(
        lambda d: np.linalg.eigvalsh(np.cov(d.T))[-1],
        lambda a, b, c: [a + b, b, c],
        count=500,
    ),
    "Number of warm spells": Case(
        lambda x: np.sum((x[1:] > 1) & (x[:-1] <= 1)),
        truth=_expected(lambda x: np.sum((x[1:] > 1) & (x[:-1] <= 1))),
        count=500,
    ),
    "Skewness of skewed data": Case(
        lambda x: np.mean((x - x.mean()) ** 3) / x.std() ** 3,
        lambda a, b, c: [-np.log(stats.norm.sf(a))],
        lambda n, r: 2,
        500,
    ),
}


def _centered(x):
    return x - x.mean(axis=-1, keepdims=True)


def _fit(y, *regressors):
    """The least-squares coefficients of each row of `y`, without its intercept."""
    design = _centered(np.stack(np.broadcast_arrays(y, *regressors)[1:], axis=-2))
    gram = design @ design.swapaxes(-1, -2)
    return (np.linalg.pinv(gram, hermitian=True) @ design @ y[..., None])[..., 0]


def _first_lag(x, axis):
    return _fit(x[..., 2:], x[..., 1:-1], x[..., :-2])[..., 0]


def _var_matrix(y, x):
    return np.stack([_fit(z[..., 1:], y[..., :-1], x[..., :-1]) for z in (y, x)], -2)


def _half_life(x, axis):
    return np.log(0.5) / np.log(abs(_fit(x[..., 1:], x[..., :-1])[..., 0]))


def _variance_ratio(p, axis):
    return (p[..., 5:] - p[..., :-5]).var(axis) / 5 / np.diff(p).var(axis)


def _over_threshold(x, axis):
    """The 0.999 quantile of a Pareto law, fitted by L-moments to the top tenth."""
    count = x.shape[-1] // 10
    top = np.sort(x)[..., -count - 1 :]
    peaks = top[..., 1:] - top[..., :1]
    mean = peaks.mean(axis)
    shape = 2 - mean / (peaks @ np.linspace(-1, 1, count) / count)
    rise = special.boxcox(1000 * count / x.shape[-1], shape)
    return top[..., 0] + mean * (1 - shape) * rise


def _largest_break(x, axis):
    """The largest F statistic for a shift in the mean, over the middle 70% of dates."""
    n = x.shape[-1]
    dates = np.arange(int(0.15 * n), int(0.85 * n))
    sums = _centered(x).cumsum(axis)[..., dates - 1]
    return (sums**2 * n / (dates * (n - dates))).max(axis) / x.var(axis)


def _filtered(shocks, *lags):
    return signal.lfilter([1], [1, *(-lag for lag in lags)], shocks, axis=0)


def _law(a):
    return 1.0 * (_time(a) >= _BURN + (len(a) - _BURN) * 7 / 8)


#: Rows that are simulated first and dropped, so that filters forget their start.
_BURN = 200


@dataclass(frozen=True)
class Vectorized:
    """A function that takes all the series at once."""

    function: object
    #: From two independent AR(1) series and r, the data and any ``x``.
    columns: object
    #: From r, the true value.
    truth: object
    count: int = 1000

    def true_value(self, n, r):
        return self.truth(r)

    def intervals(self, n, r):
        parts = (standard_ar(r, n + _BURN, self.count, p, "lags") for p in "ab")
        data, *x = (
            xr.DataArray(column[_BURN:], dims=["time", "cell"])
            for column in self.columns(*(part.to_numpy() for part in parts), r)
        )
        result = data.subsample.summary(
            self.function, vectorized=True, x=x[0] if x else None
        ).to_dataframe()
        return result.assign(warned=result["flags"] > 0)


def _pair(a, b, r):
    """A VAR(1) in which the second series drives the first."""
    return [a + _filtered(0.3 * np.roll(b, 1, axis=0), r), b]


def _prices(a, b, r):
    return [(a + 0.1).cumsum(axis=0)]


WITH_LAGS = {
    "AR(2), first lag": Vectorized(
        _first_lag,
        lambda a, b, r: [_filtered(a, 0.7)],
        lambda r: 0.7 + r,
    ),
    "VAR coefficient": Vectorized(
        lambda y, x, axis: _var_matrix(y, x)[..., 0, 1], _pair, lambda r: 0.3
    ),
    "Volatility of changes": Vectorized(
        lambda p, axis: np.diff(p).std(axis), _prices, lambda r: 1
    ),
    "Drift of a random walk": Vectorized(
        lambda p, axis: np.diff(p).mean(axis), _prices, lambda r: 0.1
    ),
}
FITS = {
    "VAR impulse response, two steps": Vectorized(
        lambda y, x, axis: np.linalg.matrix_power(_var_matrix(y, x), 2)[..., 0, 1],
        _pair,
        lambda r: 0.6 * r,
    ),
    "Half-life": Vectorized(
        _half_life, lambda a, b, r: [a], lambda r: np.log(0.5) / np.log(r)
    ),
    "Variance ratio of prices": Vectorized(
        _variance_ratio,
        _prices,
        lambda r: 1 + 2 * sum((1 - k / 5) * r**k for k in range(1, 5)),
    ),
    "Sharpe ratio from prices": Vectorized(
        lambda p, axis: np.diff(p).mean(axis) / np.diff(p).std(axis),
        _prices,
        lambda r: 0.1,
    ),
    "Steep slope on the row number": Vectorized(
        lambda y, axis: _fit(y, np.arange(y.shape[-1]))[..., 0],
        lambda a, b, r: [a + 0.05 * _time(a)],
        lambda r: 0.05,
    ),
    "Dummy for the last eighth": Vectorized(
        lambda y, x, axis: _fit(y, x)[..., 0],
        lambda a, b, r: [a - 3 * _law(a), _law(a)],
        lambda r: -3,
    ),
    "0.999 quantile from peaks over a threshold": Vectorized(
        _over_threshold,
        lambda a, b, r: [stats.genpareto.isf(stats.norm.sf(a), 0.1)],
        lambda r: stats.genpareto.isf(0.001, 0.1),
    ),
}
BREAKS = {
    "Largest F over break dates": Vectorized(
        _largest_break,
        lambda a, b, r: [a],
        lambda r: _largest_break(
            standard_ar(r, 250, 4000, "F").to_numpy().T, -1
        ).mean(),
    )
}


def _row(name, case, n, coefficients, target=None):
    results = {r: case.intervals(n, r) for r in coefficients}
    scores = {f"AR(1) {r}": score(results[r], case.true_value(n, r)) for r in results}
    warns = np.mean([result["warned"].mean() for result in results.values()])
    row = {"Function": name, "n": f"{n:,}"} | scores | {"Warns": f"{warns:.0%}"}
    return row | (verdict(scores.values(), target) if target else {})


def functions():
    for name, case in DESIGNED_FOR.items():
        for n in (250, 1000):
            yield _row(name, case, n, (0.0, 0.5), (0.92, 1.35))


def functions_with_lags():
    for name, case in WITH_LAGS.items():
        for n in (250, 1000):
            yield _row(name, case, n, (0.0, 0.5, 0.8), (0.92, 1.4))


def other_functions():
    for name, case in (OTHERS | FITS | IRREGULAR | BREAKS).items():
        yield _row(name, case, 250, (0.5,))


STUDIES = [functions, functions_with_lags, other_functions]
