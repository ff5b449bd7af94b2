"""Coverage of the recipes in docs/climate.md, whose functions are read from there."""

import doctest

import numpy as np
import xarray as xr
from scipy import stats

from benchmarks.coverage.scoring import score, verdict
from benchmarks.processes import standard_ar
from benchmarks.tables import DOCS


def recipe(name):
    """The function that the page defines under this name."""
    namespace = {}
    for example in doctest.DocTestParser().get_examples(
        (DOCS / "climate.md").read_text()
    ):
        if example.source.startswith(("import ", f"def {name}(")):
            exec(example.source, namespace)
    return namespace[name]


def quantile_slopes(values, times, axis, q=0.9):
    """The page's `quantile_slope` for many series at once, by bisection."""
    values, times = np.moveaxis(values, axis, -1), np.moveaxis(times, axis, -1)
    rank = int(np.ceil(q * values.shape[-1])) - 1
    slope, step = np.zeros((*values.shape[:-1], 1)), 0.05
    for _ in range(16):
        rest = values - slope * times
        line = np.argpartition(rest, rank, axis=-1)[..., rank, None]
        above = rest > np.take_along_axis(rest, line, -1)
        since = times - np.take_along_axis(np.broadcast_to(times, rest.shape), line, -1)
        slope += step * np.sign((since * (above - 1 + q)).sum(axis=-1, keepdims=True))
        step /= 2
    return slope[..., 0]


def _draws(law, r, n, count):
    """Series with this marginal law, and the dependence of an AR(1)."""
    noise = standard_ar(r, n, count, "recipes").to_numpy()
    values = law.ppf(stats.norm.cdf(noise))
    return xr.DataArray(values, {"time": np.arange(n)}, ["time", "series"])


def quantile_trend(r, count, n=500):
    """The spread grows, so that the quantile rises and the mean does not."""
    noise = _draws(stats.norm(), r, n, count)
    times = noise["time"].astype(float)
    data = noise * (1 + times / n / 2)
    result = data.subsample.ci(quantile_slopes, x=times, vectorized=True)
    return score(result.to_pandas(), stats.norm.ppf(0.9) / n / 2)


def peaks(r, count, shape=0.1, n=30 * 365):
    law = stats.genpareto(shape)
    result = _draws(law, r, n, count).subsample.ci(recipe("ten_year_level"), raw=True)
    return score(result.to_pandas(), law.isf(1 / 3650))


def level_under_a_trend(r, count, shape=0.1, n=64):
    law = stats.genextreme(-shape)
    noise = _draws(law, r, n, count)
    result = recipe("final_level")(noise + 0.03 * noise["time"], 50)
    return score(result.to_pandas(), law.isf(1 / 50) + 0.03 * (n - 1))


def recipes():
    cases = {"Trend of the 0.9 quantile, n = 500": (quantile_trend, 1000)}
    for shape in (-0.1, 0.1):
        cases[f"Peaks in 30 years of days, shape {shape}"] = (peaks, 1000, shape)
    for shape in (-0.1, 0.1):
        name = f"50-year level under a trend, n = 64, shape {shape}"
        cases[name] = (level_under_a_trend, 4000, shape)
    for name, (case, *arguments) in cases.items():
        scores = {f"AR(1) {r}": case(r, *arguments) for r in (0.0, 0.5)}
        yield {"Recipe": name} | scores | verdict(scores.values(), (0.92, 1.4))


STUDIES = [recipes]
