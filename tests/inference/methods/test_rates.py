import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from benchmarks import processes
from tests.support import (
    ar1,
    assert_same,
    blocks,
    coverage,
    quiet,
    upper_quantile,
    warned,
)
from tsubsample import SubsampleWarning

SPREADS = {
    "variance": np.std,
    "quantile": lambda e: upper_quantile(e, 0.9),
    "range": lambda e: upper_quantile(e, 0.9) + upper_quantile(-e, 0.9),
    "norm": lambda e: upper_quantile(abs(e), 0.9),
}


@pytest.mark.parametrize("estimator", SPREADS)
def test_the_uncalibrated_rate_is_the_papers_regression(estimator):
    x, sizes = ar1(500, 0), [4, 10, 25, 60]
    y = np.log(
        [
            SPREADS[estimator](blocks(x.to_numpy(), size).mean(axis=1) - x.mean())
            for size in sizes
        ]
    )
    probs = {} if estimator == "variance" else {"probs": 0.9}
    result = x.subsample.rate(
        estimator=estimator, block_sizes=sizes, calibration="none", **probs
    )
    assert_allclose(
        result[:2],
        [-np.polyfit(np.log(sizes), y, 1)[0], np.corrcoef(np.log(sizes), y)[0, 1] ** 2],
    )


@quiet
@pytest.mark.parametrize(
    ("process", "statistic", "options", "rate"),
    [
        (processes.WHITE, "mean", {}, 0.5),
        (processes.ar(0.8), "mean", {}, 0.5),
        (processes.WHITE, "mean", {"estimator": "range"}, 0.5),
        (processes.WHITE, ["mean", "std"], {"estimator": "norm"}, 0.5),
        (
            processes.WHITE,
            "mean",
            {
                "method": "iid",
                "n_resamples": 200,
                "rng": 0,
                "block_sizes": [100, 900, 1800],
            },
            0.5,
        ),
        (processes.WHITE, "trend", {}, 1.5),
        (lambda rng, n, count: rng.random((n, count)), "max", {}, 1.0),
        (processes.fractional_noise(0.7), "mean", {}, 0.3),
        (processes.fractional_noise(0.85), "mean", {}, 0.15),
    ],
)
def test_the_default_finds_known_rates(process, statistic, options, rate):
    result = processes.simulate(process, 2000, 300).subsample.rate(statistic, **options)
    assert abs(result["rate"].mean() - rate) < 0.05


@quiet
def test_table_3_of_bertail_politis_and_romano():
    data = ar1(1000, 0, columns=5) + 2
    result = data.subsample.rate(
        lambda x: x.mean() ** 2,
        raw=True,
        estimator="range",
        probs=0.95,
        method="m-out-of-n",
        calibration="none",
        block_sizes=1000 * np.arange(1, 21) // 21,
        n_resamples=500,
        rng=0,
    )
    assert abs(result["rate"].mean() - 0.5) < 0.03


@quiet
@pytest.mark.parametrize(
    ("process", "n"),
    [(processes.fractional_noise(0.8), 2000), (processes.ar(0.95), 250)],
)
def test_an_estimated_rate_carries_its_uncertainty(process, n):
    assert (
        coverage(processes.simulate(process, n, 1000).subsample.ci(rate="estimate"))
        > 0.92
    )


@quiet
def test_an_estimated_rate_widens_the_interval_of_a_maximum():
    data = pd.DataFrame(np.random.default_rng(0).random((2000, 1000)) - 1)
    known = data.subsample.ci("max", rate="estimate", calibration="fpc")
    assert coverage(data.subsample.ci("max", rate="estimate")) > 0.92 > coverage(known)


def test_heavy_tails_are_named_and_a_range_finds_their_rate():
    data = processes.simulate(processes.pareto, 2000, 200)
    assert "tails" in warned(lambda: data.subsample.ci(rate="estimate"))[1]
    assert "estimator='range'" in warned(data.subsample.rate)[1]
    with warnings.catch_warnings(action="ignore"):
        rates = data.subsample.rate(estimator="range")["rate"]
    assert rates.median() == pytest.approx(1 / 3, abs=0.05)


def test_intervals_use_the_rate_that_the_verb_reports():
    data = ar1(600, columns=2)
    estimated, rates = (
        data.subsample.ci(rate="estimate", block_size=20, calibration="fpc"),
        data.subsample.rate()["rate"],
    )
    assert_same(
        estimated, data.subsample.ci(rate=rates, block_size=20).assign(rate=rates)
    )


@pytest.mark.parametrize("verb", ["ci", "test", "region", "cdf_band"])
def test_a_rate_that_is_not_positive_gives_a_doubtful_interval(verb):
    walk = pd.Series(ar1(1000, 0).cumsum().to_numpy())
    with pytest.warns(SubsampleWarning, match=r"wanders|not positive or fits poorly"):
        result = getattr(walk.subsample, verb)(rate="estimate")
    assert np.all(np.isfinite(result["pvalue" if verb == "test" else "upper"]))
    assert np.all(result["rate"] < 0.05)
