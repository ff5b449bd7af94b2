"""Adaptive regions and Wald tests equal their formulas, written out slowly."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from tests.formulas import block_degrees, far_degrees, persistence
from tests.support import ar1, blocks, quiet, upper_quantile

pytestmark = quiet
N = 240


def related(seed, n=N):
    noise = ar1(n, 0.5, seed, 4).to_numpy()
    return pd.DataFrame((noise[:, :3] + 0.7 * noise[:, 3:]) * [1, 2, 0.5])


def radius(data, size, norm, standardize, alpha):
    each = data.subsample.summary(block_size=size)
    means = np.array([blocks(data[c], size).mean(axis=1) for c in data]).T
    errors = stats.zscore(means) * (1 if standardize else each["stderr"].to_numpy())
    lengths = np.linalg.norm(errors, np.inf if norm == "max" else 2, axis=1)
    floor, tail = 0, alpha / 2
    if norm == "euclidean":
        squares = lengths**2
        rank = np.clip(2 * squares.mean() ** 2 / squares.var(), 1, 3)
        floor = np.sqrt(squares.mean() * stats.chi2.isf(alpha, rank) / rank)
    elif standardize:
        share = np.mean(abs(errors) >= upper_quantile(lengths, 0.5))
        tail /= np.clip(np.log(0.5) / np.log(1 - share), 1, 3)
        floor = stats.norm.isf(tail)
    widening = stats.t.isf(tail, stats.hmean(each["df"])) / stats.norm.isf(tail)
    return max(upper_quantile(lengths, 1 - alpha), floor) * widening


@pytest.mark.parametrize(
    ("seed", "size", "alpha"), [(0, 8, 0.05), (1, 30, 0.01), (2, 12, 0.3)]
)
@pytest.mark.parametrize("standardize", [True, False])
@pytest.mark.parametrize("norm", ["max", "euclidean"])
def test_a_radius_is_widened_as_t_widens_z(norm, standardize, seed, size, alpha):
    data = related(seed)
    options = {"norm": norm, "standardize": standardize, "block_size": size}
    result = data.subsample.region(
        across="columns", confidence_level=1 - alpha, **options
    )
    expected = radius(data, size, norm, standardize, alpha)
    scale = data.subsample.ci(block_size=size)["stderr"] ** standardize
    assert_allclose(result["radius"], expected)
    assert_allclose(result["upper"], data.mean() + expected * scale)
    edge = data.mean() + expected * scale * [0, 1, 0]
    tested = data.subsample.region(across="columns", null=edge, **options)
    assert_allclose(tested["pvalue"], alpha, atol=1 / (N - size))


@pytest.mark.parametrize(("n", "size"), [(N, 7), (N, 40), (50, 10)])
def test_a_wald_test_is_hotellings_on_slow_cosines(n, size):
    data, null = related(0, n), np.array([0.2, -0.3, 0.1])
    each = data.subsample.summary(block_size=size)
    vectors = np.ceil(max(block_degrees(n, size), min(20, n / 4))) + 3 * (3 - 1)
    r = persistence(n, each["n_eff"]).mean()
    angles = np.pi * np.arange(1, vectors + 1)[:, None] / n
    slow = np.cos(angles * (np.arange(n) + 0.5)) @ data.to_numpy()
    slow *= abs(1 - r * np.exp(1j * angles)) / (1 - r) * np.sqrt(2) / n

    # The correlations are the cosines', and the sizes are the adaptive ones.
    values, axes = np.linalg.eigh(np.corrcoef(slow.T))
    errors = (data.mean().to_numpy() - null) / slow.std(axis=0)
    whitened = axes @ (axes.T @ errors / np.sqrt(values))
    square = np.sum((whitened * slow.std(axis=0) / each["stderr"]) ** 2)
    spare = vectors - 3 + 1
    law = stats.f(3, min(stats.hmean(each["df"]), spare), scale=3 * vectors / spare)

    result = data.subsample.region(
        across="columns", norm="mahalanobis", null=null, block_size=size
    )
    # Past the 5% point, the tail has at most the t tests' far degrees of freedom.
    far = stats.hmean(
        np.minimum(each["df"], [far_degrees(n, k) for k in each["n_eff"]])
    )
    tail = stats.f(3, min(far, spare)) if law.sf(square) < 0.05 else law
    assert_allclose(result["pvalue"], tail.sf(square * tail.isf(0.05) / law.isf(0.05)))
    assert_allclose(
        result["upper"], data.mean() + law.isf(0.05) ** 0.5 * each["stderr"]
    )
