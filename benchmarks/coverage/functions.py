"""Coverage for users' own functions, with default options."""

import inspect
from dataclasses import dataclass

import numpy as np
import statsmodels.api as sm
import xarray as xr
from scipy import optimize, signal, special, stats
from sklearn import metrics

from benchmarks.coverage.scoring import Score, score, verdict
from benchmarks.processes import standard_ar

#: Rows that are simulated first and dropped, so that filters forget their start.
_BURN = 200


@dataclass(frozen=True)
class Case:
    #: Of the data and any ``x``. With an ``axis`` it gets all the series at once.
    function: object
    #: From two independent AR(1) series and r, the data and any ``x``.
    columns: object
    #: A number, or a function of n and r. By default, the mean of the estimates.
    truth: object = None
    count: int = 4000

    def intervals(self, n, r):
        parts = (standard_ar(r, n + _BURN, self.count, p, "lags") for p in "ab")
        data, *others = (
            xr.DataArray(column[_BURN:], dims=["time", "cell"])
            for column in self.columns(*(part.to_numpy() for part in parts), r)
        )
        x = others[0] if others else None
        if len(others) > 1:
            x = xr.Dataset({f"x{k}": column for k, column in enumerate(others)})
        at_once = "axis" in inspect.signature(self.function).parameters
        form = {"vectorized" if at_once else "raw": True}
        return data.subsample.summary(self.function, x=x, **form).to_dataframe()

    def scored(self, n, r):
        """The score, and the shares that are flagged and that miss with no flag."""
        result = self.intervals(n, r)
        truth = self.truth(n, r) if callable(self.truth) else self.truth
        if truth is None:
            truth = result["estimate"].mean()
        flagged = result["flags"] > 0
        held = (result["lower"] <= truth) & (truth <= result["upper"])
        return score(result, truth), flagged.mean(), (~held & ~flagged).mean()


# The data


def _plain(a, b, r):
    return [a]


def _time(a):
    return np.arange(len(a))[:, None] + 0 * a


def _line(a, b, r):
    return [a + b / 2, b]


def _events(a, b, r):
    return [1.0 * (stats.norm.cdf(a) < special.expit(-2 + 0.7 * b)), b]


def _exponential(a, b, r):
    return [-np.log(stats.norm.sf(a))]


def _maxima(a, b, r):
    t = (_time(a) - _BURN) / (len(a) - _BURN)
    return [stats.genextreme.isf(stats.norm.sf(a), 0.1) + t, t]


def _filtered(shocks, *lags):
    return signal.lfilter([1], [1, *(-lag for lag in lags)], shocks, axis=0)


def _law(a):
    return 1.0 * (_time(a) >= _BURN + (len(a) - _BURN) * 7 / 8)


def _pair(a, b, r):
    """A VAR(1) in which the second series drives the first."""
    return [a + _filtered(0.3 * np.roll(b, 1, axis=0), r), b]


def _prices(a, b, r):
    return [(a + 0.1).cumsum(axis=0)]


# The functions


def _centered(x):
    return x - x.mean(axis=-1, keepdims=True)


def _fit(y, *regressors):
    """The least-squares coefficients of each row of `y`, without its intercept."""
    design = _centered(np.stack(np.broadcast_arrays(y, *regressors)[1:], axis=-2))
    gram = design @ design.swapaxes(-1, -2)
    return (np.linalg.pinv(gram, hermitian=True) @ design @ y[..., None])[..., 0]


def _slope(y, x, axis):
    x = _centered(x)
    return (x * y).sum(axis) / (x * x).sum(axis)


def _logit(y, x, axis):
    level, slope = np.full((len(y), 1), -2.0), np.full((len(y), 1), 0.7)
    for _ in range(3):  # Newton's steps.
        p = special.expit(level + slope * x)
        weights = p * (1 - p)
        total = weights.sum(axis, keepdims=True)
        mean = (weights * x).sum(axis, keepdims=True) / total
        z = x - mean
        step = ((z * (y - p)).sum(axis) / (weights * z * z).sum(axis))[:, None]
        level += (y - p).sum(axis, keepdims=True) / total - mean * step
        slope += step
    return slope[:, 0]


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


def _drawdown(prices, axis):
    return (np.maximum.accumulate(prices, axis) - prices).max(axis)


def _gini(x, axis):
    n = x.shape[axis]
    return np.sort(x) @ (2 * np.arange(n) - n + 1) / (n * x.sum(axis))


def _median_slope(y, x):
    """Least absolute deviations: the best line through a point, until it stays."""
    pivot, slope = np.argsort(y)[len(y) // 2], np.nan
    while True:
        rise, run = y - y[pivot], x - x[pivot]
        slopes = rise / np.where(run == 0, 1, run)
        order = slopes.argsort()
        weights = abs(run[order]).cumsum()
        pivot = order[np.searchsorted(weights, weights[-1] / 2)]
        if slopes[pivot] == slope:
            return slope
        slope = slopes[pivot]


def _gev_trend(y, t):
    """The maximum likelihood slope of a GEV law's location."""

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


PLAIN = {
    "Total": Case(np.sum, lambda a, b, r: [a + 5], lambda n, r: 5 * n),
    "Ratio of means": Case(
        lambda y, x, axis: y.mean(axis) / x.mean(axis),
        lambda a, b, r: [a + 1, b + 1],
        1,
    ),
    "Regression slope": Case(_slope, _line, 0.5),
    "Slope on time": Case(_slope, lambda a, b, r: [a, _time(a)], 0),
    "Logit slope": Case(_logit, _events, 0.7, 1000),
    "Median": Case(np.median, _plain, 0),
    "Standard deviation": Case(np.std, _plain, 1),
    "Autocorrelation": Case(
        lambda x, axis: _slope(x[..., 1:], x[..., :-1], axis), _plain, lambda n, r: r
    ),
}
WITH_LAGS = {
    "AR(2) coefficient": Case(
        _first_lag, lambda a, b, r: [_filtered(a, 0.7)], lambda n, r: 0.7 + r
    ),
    "VAR coefficient": Case(
        lambda y, x, axis: _var_matrix(y, x)[..., 0, 1], _pair, 0.3
    ),
    "Volatility of changes": Case(lambda p, axis: np.diff(p).std(axis), _prices, 1),
    "Drift": Case(lambda p, axis: np.diff(p).mean(axis), _prices, 0.1),
}
OTHERS = {
    "VAR impulse response": Case(
        lambda y, x, axis: np.linalg.matrix_power(_var_matrix(y, x), 2)[..., 0, 1],
        _pair,
        lambda n, r: 0.6 * r,
    ),
    "ARIMA coefficient*": Case(
        lambda p: sm.tsa.stattools.pacf_burg(np.diff(p), 1)[0][1],
        _prices,
        lambda n, r: r,
        400,
    ),
    "Half-life": Case(_half_life, _plain, lambda n, r: np.log(0.5) / np.log(r)),
    "Variance ratio": Case(
        _variance_ratio,
        _prices,
        lambda n, r: 1 + 2 * sum((1 - k / 5) * r**k for k in range(1, 5)),
    ),
    "Slope on row number": Case(
        lambda y, axis: _slope(y, np.arange(y.shape[axis]), axis),
        lambda a, b, r: [a + 0.05 * _time(a)],
        0.05,
    ),
    "Late dummy": Case(
        lambda y, x, axis: _fit(y, x)[..., 0],
        lambda a, b, r: [a - 3 * _law(a), _law(a)],
        -3,
    ),
    "Quantile regression*": Case(_median_slope, _line, 0.5, 400),
    "ROC area*": Case(lambda y, x: metrics.roc_auc_score(y, x), _events, count=100),
    "GEV trend*": Case(_gev_trend, _maxima, 1, 200),
    "Peaks over threshold": Case(
        _over_threshold,
        lambda a, b, r: [stats.genpareto.isf(stats.norm.sf(a), 0.1)],
        stats.genpareto.isf(0.001, 0.1),
    ),
    "Gini coefficient": Case(
        _gini, lambda a, b, r: [np.exp(a / 2)], special.erf(1 / 4)
    ),
    "Skewness, exponential data": Case(
        lambda x, axis: (_centered(x) ** 3).mean(axis) / x.std(axis) ** 3,
        _exponential,
        2,
    ),
    "Maximum": Case(np.max, _plain),
    "Drawdown": Case(_drawdown, _prices),
    "Best of nine means": Case(
        lambda y, x, axis: np.maximum(y.mean(axis), x.mean(axis).max(axis=0)),
        lambda a, b, r: [np.roll(a, shift, axis=1) for shift in range(9)],
        0,
    ),
    "Largest break statistic": Case(_largest_break, _plain),
}


def _worst_rows(cases, coefficients, target):
    """At each length, the least coverage and the largest width of any coefficient."""
    for name, case in cases.items():
        worst = {}
        for n in (250, 1000):
            scores = [case.scored(n, r)[0] for r in coefficients]
            coverage = min(s.coverage for s in scores)
            worst[f"n = {n:,}"] = Score(
                coverage, max(s.width for s in scores), case.count
            )
        yield {"Function": name} | worst | verdict(worst.values(), target)


def functions():
    return _worst_rows(PLAIN, (0.0, 0.5), (0.92, 1.35))


def functions_with_lags():
    return _worst_rows(WITH_LAGS, (0.0, 0.5, 0.8), (0.92, 1.4))


def other_functions():
    for name, case in OTHERS.items():
        result, flagged, silent = case.scored(250, 0.5)
        yield {
            "Function": name,
            "Result": result,
            "Flagged": f"{flagged:.0%}",
            "Unflagged misses": f"{silent:.0%}",
        }


STUDIES = [functions, functions_with_lags, other_functions]
