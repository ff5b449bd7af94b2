"""The adaptive calibration equals its formulas, written out slowly."""

import numpy as np
import pytest
from scipy import stats

from tests.support import ar1, blocks, ecdf_distance, quiet, upper_quantile

N, SIZE = 200, 20
B = SIZE / N
PINNED = {"block_size": SIZE, "calibration": "adaptive"}
X = ar1(N, 0.7)
pytestmark = quiet


def persistence(n_eff):
    return (N - n_eff) / (N + n_eff)


def bias_factor(r):
    def inflation(m):
        return (r ** abs(np.subtract.outer(range(m), range(m)))).sum() / m

    return (inflation(SIZE) - B * inflation(N)) / ((1 - B) * inflation(N))


def block_variance(u):
    return SIZE * np.mean((blocks(u, SIZE).mean(axis=1) - u.mean()) ** 2) / (1 - B)


def test_a_correlation_is_symmetric_on_fishers_scale():
    result = X.subsample.ci("corr", x=X + ar1(N, seed=1), **PINNED)
    low, middle, high = np.arctanh(result[["lower", "estimate", "upper"]])
    assert high - middle == pytest.approx(middle - low)


def test_a_trend_allows_for_the_variation_that_the_line_absorbs():
    y, t = X.reset_index(drop=True), np.arange(N) - (N - 1) / 2
    result = y.subsample.ci("trend", **PINNED)
    errors = y.to_numpy() - np.polyval(np.polyfit(t, y, 1), t)
    ends = max(1, np.average(errors**2, weights=t**2) / np.mean(errors**2))
    long_run = block_variance(errors) / bias_factor(persistence(result["n_eff"]))
    variance = ends * long_run / (1 - B * (1 - B)) / (t**2).sum()
    assert result["stderr"] == pytest.approx(np.sqrt(variance))


def test_the_block_values_of_a_callable_are_corrected_for_persistence():
    result = X.subsample.ci(np.mean, raw=True, **PINNED)
    share = bias_factor(persistence(result["n_eff"]))
    assert share < 0.95
    assert result["stderr"] ** 2 == pytest.approx(block_variance(X.values) / share / N)


def test_a_band_is_scaled_for_short_blocks_and_widened_for_few():
    x = X.to_numpy()
    distances = [ecdf_distance(block, x) for block in blocks(x, SIZE)]
    ranks = X.rank(pct=True)
    share = bias_factor(persistence(ranks.subsample.ci("var")["n_eff"]))
    widening = stats.t.isf(0.025, 1.5 * (N / SIZE - 1)) / stats.norm.isf(0.025)
    radius = upper_quantile(distances, 0.95) * np.sqrt(B / (1 - B) / share) * widening
    assert X.subsample.cdf_band([0], **PINNED)["radius"].item() == pytest.approx(radius)
