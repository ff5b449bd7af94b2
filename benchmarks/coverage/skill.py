"""Coverage of skill scores, their paired differences, and functions of a field."""

import numpy as np
import pandas as pd
import xarray as xr

from benchmarks.coverage.scoring import score, verdict
from benchmarks.processes import standard_ar

ROWS, COUNT, FIELDS = 250, 4000, 200
COEFFICIENTS, TARGET = (0.0, 0.5, 0.8), (0.92, 1.35)
NAMES = ["bias", "mae", "rmse", "nse", "kge"]

#: From three independent series: the observations, a forecast, and its rival.
FORECASTS = {
    "biased": lambda o, a, b: (5 + o, 5.3 + 0.8 * o + 0.5 * a, 5 + 0.7 * o + 0.7 * b),
    "unbiased": lambda o, a, b: (5 + o, 5 + o + 0.5 * a, 5 + o + 0.3 * a + 0.4 * b),
    "close": lambda o, a, b: (5 + o, 5 + o + 0.2 * a, 5 + o + 0.25 * b),
    "lognormal": lambda o, a, b: np.exp([o / 2, 0.4 * o + a / 4, 0.4 * o + 0.3 * b]),
}


def _scores(y, x):
    parts = np.corrcoef(y, x)[0, 1], y.std() / x.std(), y.mean() / x.mean()
    mse = np.mean((y - x) ** 2)
    kge = 1 - np.linalg.norm(np.subtract(parts, 1))
    return np.array(
        [np.mean(y - x), abs(y - x).mean(), mse**0.5, 1 - mse / x.var(), kge]
    )


def _noise(r, count, part):
    return standard_ar(r, ROWS, count, "skill", part).to_numpy()


def _rows(found):
    for (name, kind), scores in found.items():
        row = {"Statistic": name, "Data": kind}
        yield (
            row | scores | verdict([scores[f"AR(1) {r}"] for r in COEFFICIENTS], TARGET)
        )


def skill_scores():
    found = {}
    for kind, make in FORECASTS.items():
        x, y, other = make(*np.random.default_rng(0).standard_normal((3, 4_000_000)))
        truth = _scores(y, x)
        truths = {"": truth, ", paired difference": truth - _scores(other, x)}
        for r in COEFFICIENTS:
            made = make(*(_noise(r, COUNT, part) for part in "oab"))
            x, y, other = (xr.DataArray(v, dims=["time", "series"]) for v in made)
            results = (
                y.subsample.ci(NAMES, x=x),
                y.subsample.compare(other, NAMES, x=x, paired=True),
            )
            for (what, values), result in zip(truths.items(), results, strict=True):
                for name, value in zip(NAMES, values, strict=True):
                    own = result.sel(component=name).to_pandas()
                    row = found.setdefault((f"`{name}`{what}", kind), {})
                    row[f"AR(1) {r}"] = score(own, value)
    yield from _rows(dict(sorted(found.items())))


def _pattern_correlation(a, b):
    return np.corrcoef(a.to_numpy().mean(axis=0), b.to_numpy().mean(axis=0))[0, 1]


def _leading_share(a):
    variances = np.linalg.eigvalsh(np.cov(a.to_numpy().T))
    return variances[-1] / variances.sum()


def _climates(cells, size):
    """Two fields of unit noise about related patterns of this `size`."""
    a, b = size * np.random.default_rng(cells).standard_normal((2, cells))
    b = 0.8 * a + 0.6 * b

    def make(r, number):
        return a + _noise(r, cells, f"a{number}"), b + _noise(r, cells, f"b{number}")

    return _pattern_correlation, make, np.corrcoef(a, b)[0, 1]


def _mode(cells, variance):
    def make(r, number):
        noise = _noise(r, cells + 1, number)
        return (noise[:, 1:] + noise[:, :1] * np.sqrt(variance / cells),)

    return _leading_share, make, (variance + 1) / (variance + cells)


FUNCTIONS = {
    ("Pattern correlation", "50 cells"): _climates(50, 1.0),
    ("Pattern correlation", "600 cells"): _climates(600, 0.7),
    ("First EOF's share", "30 cells"): _mode(30, 5.0),
}


def field_functions():
    found = {key: {} for key in FUNCTIONS}
    for key, (function, make, truth) in FUNCTIONS.items():
        for r in COEFFICIENTS:
            results = []
            for number in range(FIELDS):
                y, *x = (
                    xr.DataArray(v, dims=["time", "cell"]) for v in make(r, number)
                )
                result = y.subsample.summary(
                    function, table=True, x=next(iter(x), None)
                )
                results.append(result.to_pandas())
            frame = pd.DataFrame(results)
            found[key][f"AR(1) {r}"] = score(frame, truth)
            found[key][f"Flagged at {r}"] = f"{frame['flags'].gt(0).mean():.0%}"
    yield from _rows(found)


STUDIES = [skill_scores, field_functions]
