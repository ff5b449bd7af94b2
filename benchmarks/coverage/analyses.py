"""Coverage of the statistics that published analyses rest on."""

import numpy as np
import pandas as pd
import pymannkendall
import xarray as xr
from scipy import signal, stats

import tsubsample
from benchmarks.coverage import records
from benchmarks.coverage.scoring import score, verdict
from benchmarks.processes import simulate, standard_ar

COUNT = 4000
COEFFICIENTS = (0.0, 0.25, 0.5)


def _noise(r, n, part):
    values = standard_ar(r, n, COUNT, "analyses", part).to_numpy()
    return xr.DataArray(values, dims=["time", "series"])


def _gev(shape):
    def case(y, _):
        maxima = y.copy(data=stats.genextreme.ppf(stats.norm.cdf(y), -shape))
        result = maxima.subsample.ci("return_level", period=50)
        return result, stats.genextreme.isf(1 / 50, -shape)

    return case


def _sortino(level):
    loss = (1 + level**2) * stats.norm.cdf(-level) - level * stats.norm.pdf(level)
    return lambda y, _: ((y + level).subsample.ci("sortino"), level / np.sqrt(loss))


def _ratio_of_samples(paired):
    def case(y, x):
        first = 6 + y + paired * x
        return first.subsample.compare(4 + x, contrast="ratio", paired=paired), 1.5

    return case


def _ratio_of_medians(y, x):
    results = [
        tsubsample.ksample_ci(
            [6 + a, 4 + b], lambda a, b: np.median(a) / np.median(b), raw=True
        )
        for a, b in zip(y.values.T[:1000], x.values.T, strict=False)
    ]
    return pd.DataFrame(results).to_xarray(), 1.5


_USUAL = (60, 250), (0.925, 1.3)

#: From two independent series, the intervals and the truth; the lengths; the target.
CASES = {
    "`theil_sen`": (lambda y, _: (y.subsample.ci("theil_sen"), 0.0), *_USUAL),
    "`spearman`": (
        lambda y, x: (
            (0.8 * y + 0.6 * x).subsample.ci("spearman", x=x),
            6 / np.pi * np.arcsin(0.3),
        ),
        *_USUAL,
    ),
    "`spearman`, unrelated": (
        lambda y, x: (y.subsample.ci("spearman", x=x), 0),
        *_USUAL,
    ),
    "`ratio`": (lambda y, x: ((6 + y).subsample.ci("ratio", x=4 + x), 1.5), *_USUAL),
    "`sortino`": (_sortino(0.2), *_USUAL),
    "Weighted mean": (lambda y, x: (y.subsample.ci(weights=np.exp(x / 2)), 0), *_USUAL),
    '`contrast="ratio"`': (_ratio_of_samples(False), *_USUAL),
    '`contrast="ratio"`, paired': (_ratio_of_samples(True), *_USUAL),
    "`ksample_ci`, ratio of medians": (_ratio_of_medians, *_USUAL),
    **{
        f"`return_level`, 50 rows, shape {shape}": (_gev(shape), (64,), (0.92, 1.35))
        for shape in (-0.15, 0.0, 0.15)
    },
    "`expected_shortfall`": (
        lambda y, _: (
            y.subsample.ci("expected_shortfall"),
            -stats.norm.pdf(stats.norm.ppf(0.05)) / 0.05,
        ),
        (1000,),
        (0.91, np.inf),
    ),
    "`skew`": (lambda y, _: (y.subsample.ci("skew"), 0.0), (500,), (0.91, np.inf)),
    "`kurt`": (lambda y, _: (y.subsample.ci("kurt"), 0.0), (500,), (0.91, np.inf)),
}


def analyses():
    for name, (case, lengths, target) in CASES.items():
        for n in lengths:
            scores = {}
            for r in COEFFICIENTS:
                result, truth = case(_noise(r, n, "y"), _noise(r, n, "x"))
                scores[f"AR(1) {r}"] = score(result.to_pandas(), truth)
            row = {"Statistic": name, "n": f"{n:,}"}
            yield row | scores | verdict(scores.values(), target)


def autoregressive_root():
    def started_at_zero(r):
        return lambda rng, n, count: signal.lfilter(
            [1], [1, -r], rng.standard_normal((n, count)), axis=0
        )

    for n in (120, 240):
        scores = {
            f"Root {r}": score(
                simulate(started_at_zero(r), n, COUNT, r).subsample.ci("ar_root"), r
            )
            for r in (0.6, 0.8, 0.9, 0.95, 0.99, 1.0)
        }
        yield {"n": n} | scores | verdict(scores.values(), (0.91, np.inf))


def _trend_tests(windows):
    """The p-values of each test on each column."""
    peers = {
        "Mann-Kendall": pymannkendall.original_test,
        "Hamed-Rao": pymannkendall.hamed_rao_modification_test,
    }
    with np.errstate(invalid="ignore"):
        pvalues = {
            name: [test(windows[c].to_numpy()).p for c in windows]
            for name, test in peers.items()
        }
    for name, calibration in (
        ("`theil_sen`", "auto"),
        ("`long-memory`", "long-memory"),
    ):
        result = windows.subsample.test("theil_sen", calibration=calibration)
        pvalues[name] = result["pvalue"].to_numpy()
    return pd.DataFrame(pvalues)


def mann_kendall():
    def row(name, n, frames):
        rejected = pd.concat(map(_trend_tests, frames)) < 0.05
        shares = rejected.mean().map("{:.3f}".format)
        return {"Trendless data": name, "n": n, "Series": len(rejected)} | dict(shares)

    for r in (0.0, 0.5, 0.8):
        yield row(f"AR(1) {r}", 70, [standard_ar(r, 70, 2000, "Kendall")])
    for kind in records.all_records():
        if kind.n <= 365:
            yield row(kind.name, kind.n, (w.iloc[:, :300] for w, _ in kind.windows()))


STUDIES = [analyses, autoregressive_root, mann_kendall]
