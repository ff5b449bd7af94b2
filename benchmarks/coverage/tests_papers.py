"""Size and power in the experiments of Berg et al. and of McMurry et al.

The papers tune each subsample size until the test has size 0.05, and state few of
them. Here the size is fixed in advance, and the default's is about sqrt(n).
"""

import math

import numba
import numpy as np
import pandas as pd
from scipy import stats

import tsubsample
from benchmarks import processes

REPETITIONS = 1000
DRAWS = {"method": "iid", "n_resamples": 999}


@numba.njit
def absolute_mean(x):
    return abs(x.mean())


@numba.njit
def chi_squared_per_row(table):
    x, y = table[:, 0].mean(), table[:, 1].mean()
    margins = x * (1 - x) * y * (1 - y)
    return (
        ((table[:, 0] * table[:, 1]).mean() - x * y) ** 2 / margins if margins else 0.0
    )


@numba.njit
def absolute_slope(table):
    x = table[:, 0] - table[:, 0].mean()
    return abs((x * table[:, 1]).sum() / (x * x).sum())


@numba.njit
def signed_rank(x):
    n = len(x)
    positive = ((x[np.argsort(np.abs(x))] > 0) * np.arange(1, n + 1)).sum()
    return abs(positive / (n * (n + 1) / 4) - 1)


@numba.njit
def distance_from_normal(x):
    largest = 0.0
    for i, value in enumerate(np.sort(x)):
        p = 0.5 * math.erfc(-value / math.sqrt(2))
        largest = max(largest, (i + 1) / len(x) - p, p - i / len(x))
    return largest


def _two_by_two(rng, p):
    x = rng.random(100) < 0.5
    return pd.DataFrame({"x": x, "y": rng.random(100) < np.where(x, p, 1 - p)})


def _regression(rng, slope):
    x = rng.normal(size=100)
    return pd.DataFrame({"x": x, "y": slope * x + rng.standard_t(5, 100)})


def _two_humps(rng, mu):
    return pd.Series(
        (rng.normal(size=100) + rng.choice([-mu, mu], 100)) / np.hypot(1, mu)
    )


#: Name, parameter values (the null first), sampler, statistic, rate, size, classical.
BERG = (
    (
        "1: mean",
        (0, 0.2, 0.3),
        lambda rng, mu: pd.Series(rng.normal(mu, 1, 100)),
        absolute_mean,
        0.5,
        1,
        lambda x: stats.ttest_1samp(x, 0).pvalue,
    ),
    (
        "2: independence",
        (0.5, 0.6, 0.65),
        _two_by_two,
        chi_squared_per_row,
        1.0,
        10,
        lambda d: stats.chi2.sf(100 * chi_squared_per_row(d.to_numpy(float)), 1),
    ),
    (
        "3: slope",
        (0, 0.2, 0.4),
        _regression,
        absolute_slope,
        0.5,
        10,
        lambda d: stats.linregress(d["x"], d["y"]).pvalue,
    ),
    (
        "4: signed rank",
        (0, 0.4, 0.7),
        lambda rng, m: pd.Series(rng.standard_cauchy(100) + m),
        signed_rank,
        0.5,
        10,
        lambda x: stats.wilcoxon(x).pvalue,
    ),
    (
        "5: Kolmogorov-Smirnov",
        (0, 2, 3),
        _two_humps,
        distance_from_normal,
        0.5,
        10,
        lambda x: stats.ks_1samp(x, stats.norm.cdf).pvalue,
    ),
)


def _rejections(pvalues):
    return {
        name: f"{share:.3f}"
        for name, share in (pd.DataFrame(pvalues) <= 0.05).mean().items()
    }


def berg():
    for name, values, sampler, statistic, rate, size, classical in BERG:
        for value in values:
            rng, pvalues = processes.generator(name, value), []
            for _ in range(REPETITIONS):
                data = sampler(rng, value)
                pvalues.append({"Classical": classical(data)})
                for method in ("iid", "m-out-of-n"):
                    for center in ("data", "null"):
                        pvalues[-1][f"{method}, {center}"] = data.subsample.test(
                            statistic,
                            alternative="greater",
                            center=center,
                            rate=rate,
                            block_size=size,
                            calibration="none",
                            table=data.ndim == 2,
                            rng=rng,
                            **DRAWS | {"method": method},
                        )["pvalue"]
            yield {"Experiment": name, "Parameter": value} | _rejections(pvalues)


def _shifted(first, second, scale=1):
    return lambda rng, n, m, shift: (
        first(rng, n, REPETITIONS),
        scale * second(rng, m, REPETITIONS) + shift,
    )


def _exponentials(rng, n, m, rate):
    return rng.exponential(1, (n, REPETITIONS)), rng.exponential(
        1 / rate, (m, REPETITIONS)
    )


def _student(rng, n, count):
    return rng.standard_t(6, (n, count))


_SKEWED = processes.stable(1.1, 0.1)
#: Name, parameter values (the null first), sampler, and whether to studentize.
MCMURRY = (
    ("1: normal", (0, 0.4), _shifted(processes.WHITE, processes.WHITE), False),
    (
        "2: unequal variances",
        (0, 0.6),
        _shifted(processes.WHITE, processes.WHITE, 2),
        False,
    ),
    ("3: t(6)", (0, 0.5), _shifted(_student, _student), False),
    ("4: stable", (0, 4), _shifted(_SKEWED, _SKEWED), True),
    ("5: opposite skews", (0, 4), _shifted(_SKEWED, processes.stable(1.1, -0.1)), True),
    ("6: exponential", (1, 1.5), _exponentials, False),
)


def mcmurry():
    for name, values, sampler, studentize in MCMURRY:
        for lengths in ((50, 50), (100, 100), (200, 200), (60, 100)):
            for value in values:
                rng = processes.generator(name, lengths, value)
                x, y = map(pd.DataFrame, sampler(rng, *lengths, value))
                pvalues = {"Classical": stats.ttest_ind(x, y, equal_var=False).pvalue}
                for label, options in (
                    ("data", {}),
                    ("null", {"center": "null"}),
                    ("data, sizes searched", {"block_size": "bickel-sakov"}),
                ):
                    result = x.subsample.compare(
                        y, studentize=studentize, rng=rng, **DRAWS, **options
                    )
                    pvalues[label] = result["pvalue"]
                row = {
                    "Experiment": name,
                    "Lengths": "{}, {}".format(*lengths),
                    "Parameter": value,
                }
                yield row | _rejections(pvalues)


def _likelihood_ratio(samples):
    """The paper's classical test: equal normal means, with unequal variances."""
    means, variances = (np.array([f(s) for s in samples]) for f in (np.mean, np.var))
    common = np.linspace(means.min(), means.max(), 500)[:, None]
    ratio = (100 * np.log1p((means - common) ** 2 / variances)).sum(axis=1).min()
    return stats.chi2.sf(ratio, 2)


def mcmurry_three_samples():
    for name, others in (
        ("7: normal", lambda rng: rng.normal(size=100)),
        ("8: unequal variances", lambda rng: rng.normal(0, 2, 100)),
        ("9: t(6)", lambda rng: rng.standard_t(6, 100)),
    ):
        for means in ((0, 0), (0.2, 0.1), (0.3, 0.3), (0.5, 0.2)):
            rng, pvalues = processes.generator(name, means), []
            for _ in range(2 * REPETITIONS):
                samples = [rng.normal(size=100), *(others(rng) + m for m in means)]
                pvalues.append({"Classical": _likelihood_ratio(samples)})
                for center in ("data", "null"):
                    result = tsubsample.ksample_test(
                        samples, center=center, rng=rng, **DRAWS
                    )
                    pvalues[-1][center] = result["pvalue"]
            yield {
                "Experiment": name,
                "Means": "0, {}, {}".format(*means),
            } | _rejections(pvalues)


STUDIES = [berg, mcmurry, mcmurry_three_samples]
