"""Coverage with weights, at lags, for ensembles and for composites."""

import numpy as np
import xarray as xr
from scipy import stats

from benchmarks.coverage.scoring import score, verdict
from benchmarks.processes import standard_ar

COUNT = 4000
COEFFICIENTS = (0.0, 0.5, 0.8)


def _noise(r, name, n=250, **sizes):
    values = standard_ar(r, n, COUNT * np.prod([1, *sizes.values()]), "options", name)
    shaped = values.to_numpy().reshape(n, *sizes.values(), COUNT)
    return xr.DataArray(shaped, {"time": np.arange(n)}, ["time", *sizes, "series"])


def _rows(label, cases, target):
    for name, case in cases.items():
        scores = {}
        for r in COEFFICIENTS:
            result, truth = case(r)
            scores[f"AR(1) {r}"] = score(result.to_pandas(), truth)
        yield {label: name} | scores | verdict(scores.values(), target)


def _weighted(statistic, inverse_variance):
    """The weights are lognormal, and the noise may be as large as they say."""

    def case(r):
        weights, y = np.exp(_noise(0, "weights")), _noise(r, "y")
        size = weights**-0.5 if inverse_variance else 1
        # Under these weights, the mean square of inverse-variance noise is 1 / E(w).
        variance = np.exp(-0.5) if inverse_variance else 1
        options, truth = {
            "quantile": ({"q": 0.8}, stats.norm.ppf(0.8)),
            "var": ({}, variance),
            "std": ({}, variance**0.5),
            "corr": ({"x": size * (0.6 * y + 0.8 * _noise(r, "x"))}, 0.6),
            "proportion": ({}, 0.5),
        }.get(statistic, ({}, 0.0))
        if statistic == "quantile" and inverse_variance:
            # Weighting tilts the log weight by one standard deviation.
            draws = np.random.default_rng(0).standard_normal((2, 10**6))
            truth = np.quantile(draws[0] * np.exp(-(1 + draws[1]) / 2), 0.8)
        data = y > 0 if statistic == "proportion" else size * y
        return data.subsample.ci(statistic, weights=weights, **options), truth

    return case


def _lagged(lag):
    def case(r):
        x = _noise(r, "x", 252)
        y = 0.6 * x.shift(time=2) + 0.8 * _noise(r, "y", 252)
        return y[2:].subsample.ci("corr", x=x, lag=lag), 0.6 * r ** abs(lag - 2)

    return case


def weights_and_lags():
    names = "mean", "median", "quantile", "var", "std", "proportion", "corr", "trend"
    cases = {
        f"`{name}`, {kind} weights": _weighted(name, kind == "inverse-variance")
        for kind in ("lognormal", "inverse-variance")
        for name in names
        if (name, kind) != ("proportion", "inverse-variance")
    }
    cases |= {f"`corr`, lag {lag}": _lagged(lag) for lag in (-3, 2)}
    yield from _rows("Statistic", cases, (0.92, 1.35))


def _ensemble(call, offsets=0, forced=0, unequal=False):
    def case(r):
        runs = _noise(r, "runs", 100, member=6)
        runs = runs + offsets * _noise(0, "offsets", 1, member=6).isel(
            time=0, drop=True
        )
        signal = forced * (runs["time"] / 99) ** 3
        present = (runs["time"] < 80) | (runs["member"] > 2) | (not unequal)
        # The truth is the same estimate of the signal alone.
        alone = (signal + 0 * runs.isel(series=0)).where(present)
        return call((runs + signal).where(present)), float(call(alone)["estimate"])

    return case


def _composite(statistic, regimes):
    def case(r):
        data, chosen = _noise(r, "y", 240), _noise(regimes, "x", 240).values[:, 0] > 0.3
        return data[chosen].subsample.compare(data[~chosen], statistic), 0.0

    return case


def ensembles_and_composites():
    calls = {
        "Mean": lambda runs: runs.subsample.ci(replicates="member"),
        "Trend": lambda runs: runs.subsample.ci("trend", replicates="member"),
        "Change": lambda runs: runs[50:].subsample.compare(
            runs[:30], replicates="member"
        ),
    }
    kinds = {
        "offsets": {"offsets": 2},
        "a forced signal": {"forced": 5},
        "both, and unequal lengths": {"offsets": 2, "forced": 5, "unequal": True},
    }
    cases = {
        f"{name} of 6 members with {kind}": _ensemble(call, **options)
        for name, call in calls.items()
        for kind, options in kinds.items()
    }
    cases |= {
        f"Composites of `{name}`, {kind}": _composite(name, regimes)
        for name in ("mean", "median", "std")
        for kind, regimes in (("scattered", 0.0), ("in spells", 0.9))
    }
    yield from _rows("Analysis", cases, (0.92, 1.4))


STUDIES = [weights_and_lags, ensembles_and_composites]
