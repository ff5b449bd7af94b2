"""Coverage for users' own functions, with default options."""

import warnings
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import statsmodels.api as sm
from scipy import special, stats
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


def other_functions():
    for name, case in (OTHERS | IRREGULAR).items():
        yield _row(name, case, 250, (0.5,))


STUDIES = [functions, other_functions]
