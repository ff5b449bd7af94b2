import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import linalg, optimize, stats

from tests.support import ar1, batches, blocks, seeds
from tsubsample.kernels import dependence


def slow_block_variance(x, size):
    return (
        np.mean((blocks(x, size).mean(axis=1) - x.mean()) ** 2)
        * size
        / (1 - size / len(x))
    )


def slow_bias_factor(r, size, n):
    def inflation(m):
        lags = np.arange(1, m)
        return 1 + 2 * np.sum((1 - lags / m) * r**lags)

    return (inflation(size) - size / n * inflation(n)) / ((1 - size / n) * inflation(n))


def slow_persistence(x):
    n, u = len(x), x - x.mean()
    r = u[1:] @ u[:-1] / (u @ u)
    r, m = np.clip(r + (1 + 4 * r) / n, -0.9, 1 - 2 / n), 2

    def variogram(lag):
        return np.mean((x[lag:] - x[:-lag])[:: max(lag // 4, 1)] ** 2)

    lags = [2**k for k in range(20) if 32 * 2**k <= n and r > 0.5]
    for lag in reversed(lags):
        if variogram(2 * lag) / variogram(lag) / 2 - 1 > 0.1 + 2.5 * np.sqrt(lag / n):
            m = 4 * lag
            far = 1 - variogram(m) / (2 * x.var())
            r = min(
                r, np.clip(far + (1 + 4 * far) * m / n, 0.1, 1 - 2 * m / n) ** (1 / m)
            )
            break
    while 16 * m <= n or (m == 2 and n >= 16):
        seen = slow_block_variance(x, 2 * m) / slow_block_variance(x, m)

        def shortfall(r, m=m, seen=seen):
            return seen - slow_bias_factor(r, 2 * m, n) / slow_bias_factor(r, m, n)

        noise = np.sqrt(0.6 * m / n) * (1 - max(seen - shortfall(r) - 1, 0) ** 2)
        octaves = np.log2(max(1, m * (1 - r) / (1 + r)))
        if seen > 1 and shortfall(r) > (0.3 + 0.4 * octaves) * noise:
            top = 1 - 2 / n
            r = (
                top
                if shortfall(top) > 0
                else optimize.brentq(shortfall, max(r, 0), top)
            )
        m *= 2
    return r


@given(batches())
def test_block_deviation(batch):
    x, counts, sizes = batch
    sizes = np.minimum(sizes, counts - 1)
    expected = [
        slow_block_variance(r[:n], size)
        for r, n, size in zip(x, counts, sizes, strict=True)
    ]
    assert_allclose(
        dependence.block_deviation(x, counts, sizes) ** 2,
        expected,
        rtol=1e-8,
        atol=1e-20,
    )


@given(st.floats(-0.9, 0.9999), st.integers(1, 99))
def test_bias_factor(r, size):
    actual = dependence.bias_factor(np.array([r]), np.array([size]), np.array([100]))
    assert_allclose(actual, slow_bias_factor(r, size, 100), rtol=1e-6)


def test_bias_factor_is_near_the_exact_expectation():
    n, size, r = 200, 20, 0.8
    covariance = linalg.toeplitz(r ** np.arange(n))
    contrasts = blocks(np.eye(n), size, axis=1).mean(axis=-1).T - 1 / n
    expected = np.trace(contrasts @ covariance @ contrasts.T) / len(contrasts)
    exact = expected * size / (1 - size / n) / (n * covariance.mean())
    assert_allclose(
        dependence.bias_factor(np.array([r]), np.array([size]), np.array([n])),
        exact,
        rtol=0.01,
    )


@given(
    seeds,
    st.integers(6, 400),
    st.sampled_from([-0.7, 0, 0.6, 0.98]),
    st.sampled_from([0, 3]),
)
def test_persistence(seed, n, r, noise):
    x = (ar1(n, r, seed) + noise * ar1(n, 0, seed + 1)).to_numpy()
    persistence, deviation, kurtosis = dependence.persistence(x[None], np.array([n]))
    assert_allclose(1 - persistence, 1 - slow_persistence(x), rtol=2e-3)
    assert_allclose(deviation, x.std())
    assert_allclose(kurtosis, stats.kurtosis(x, fisher=False))


@pytest.mark.parametrize("n", [200, 40_001])
@pytest.mark.parametrize("unit", [1e-150, 1e-60, 1e60, 1e150])
def test_measures_follow_the_unit(n, unit):
    x, counts, size = ar1(n, 0.7).to_numpy()[None], np.array([n]), np.array([9])
    r, deviation, kurtosis = dependence.persistence(x, counts)
    assert_allclose(deviation, x.std())
    found = dependence.persistence(unit * x, counts, unit * x.mean(axis=1))
    assert_allclose(found, [r, unit * deviation, kurtosis])
    assert_allclose(
        dependence.block_deviation(unit * x, counts, size, unit * x.mean(axis=1)),
        unit * dependence.block_deviation(x, counts, size),
    )


@pytest.mark.parametrize("n", [10_000, 300_000])
def test_persistence_finds_slow_dependence_under_noise(n):
    x = (0.02 * ar1(n, 0.995) + ar1(n, 0, seed=1)).to_numpy()
    assert np.corrcoef(x[1:], x[:-1])[0, 1] < 0.06
    assert dependence.persistence(x[None], np.array([n]))[0] > 0.97


@given(seeds)
def test_persistence_of_smooth_data(seed):
    x = ar1(900, 0.9, seed).ewm(alpha=0.2).mean().to_numpy()
    found = dependence.persistence(x[None], np.array([900]))[0][0]
    assert_allclose(1 - found, 1 - slow_persistence(x), rtol=0.01)


@given(seeds, st.integers(8, 80))
def test_slow_component_score(seed, n):
    u = ar1(n, seed=seed).to_numpy()
    x = u - u.mean()
    shocks = x[1:] - (x[1:] @ x[:-1]) / (x @ x) * x[:-1]
    lagged = sum(0.9 ** (k - 1) * shocks[k:] @ shocks[:-k] for k in range(1, n - 1))
    assert_allclose(
        dependence.slow_component_score(u[None], np.array([n]), 0.9),
        lagged / (shocks @ shocks) * np.sqrt(n * (1 - 0.81)),
    )
