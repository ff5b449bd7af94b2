"""The default estimate of a rate equals docs/methods.md, written out slowly."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize

from tests.formulas import block_variance
from tests.support import ar1, assert_same, blocks, quiet, upper_quantile

pytestmark = quiet
N = 1024


def eight_sizes(low, high):
    return np.rint(np.geomspace(round(low), high, 8)).astype(int)


def fitted(x, function, sizes):
    """The rate and R squared of s**2 = c (l**-2a - n**-2a), with weights 1 / l."""
    y = np.log([function(blocks(x, size), axis=1).std() for size in sizes])

    def variance(z):
        return np.cov(z, aweights=1 / sizes, ddof=0)

    def misfit(a):
        return variance(y - np.log((sizes ** (-2 * a) - N ** (-2 * a)) / a) / 2)

    best = optimize.minimize_scalar(misfit, bounds=(-2, 3), options={"xatol": 1e-9})
    return best.x, 1 - best.fun / variance(y)


def past_short_memory(x):
    r = np.cov(x[1:], x[:-1])[0, 1] / x.var(ddof=1)
    memory = 16 * abs(r) / (1 - r * r)
    middle = round(np.sqrt(np.clip(memory, 16, N / 8)))
    curve = np.log([block_variance(x, size) for size in (1, middle, middle**2)]) / 2
    return memory * (abs(np.diff(curve, 2)[0]) > middle / np.sqrt(N))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("r", [-0.5, 0, 0.3, 0.45, 0.7, 0.95])
def test_the_sizes_for_a_mean_start_past_any_bend(r, seed):
    x = ar1(N, r, seed).to_numpy()
    sizes = eight_sizes(np.clip(past_short_memory(x), 2, N / 16), N / 4)
    result = pd.Series(x).subsample.rate()
    assert_allclose(result[:2], fitted(x, np.mean, sizes), atol=1e-5)


def test_an_estimated_rate_is_widened_for_its_own_error():
    x = np.random.default_rng(0).random(N)
    sizes = eight_sizes(np.sqrt(N) / 2, N / 4)
    rate, _ = fitted(x, np.max, sizes)
    known = pd.Series(x).subsample.ci("max", rate=rate, block_size=40)
    result = pd.Series(x).subsample.ci("max", rate="estimate", block_size=40)
    error = 0.9 * np.sqrt(sizes[0] / N) * np.log(N / 40)
    assert_allclose(result["rate"], rate, atol=1e-5)
    assert_allclose(result["stderr"], known["stderr"] * (1 + 2.4 * error**2), rtol=1e-4)


def test_heavy_tails_get_the_plain_regression_on_longer_blocks():
    x = np.random.default_rng(0).standard_cauchy(N)
    sizes, spreads = eight_sizes(np.sqrt(N) / 2, N / 8), []
    for size in sizes:
        means = blocks(x, size).mean(axis=1)
        spreads.append(
            [
                upper_quantile(means, p) + upper_quantile(-means, p)
                for p in (0.75, 0.8, 0.85, 0.9, 0.95)
            ]
        )
    slope = np.polyfit(np.log(sizes), np.log(spreads).mean(axis=1), 1)[0]
    assert_allclose(pd.Series(x).subsample.rate(estimator="range")["rate"], -slope)


@pytest.mark.parametrize(
    ("estimator", "ends"), [("quantile", (0.75, 0.95)), ("norm", (0.5, 0.9))]
)
def test_the_default_probabilities(estimator, ends):
    rate = ar1(N).subsample.rate
    assert_same(
        rate(estimator=estimator),
        rate(estimator=estimator, probs=np.linspace(*ends, 5)),
    )
