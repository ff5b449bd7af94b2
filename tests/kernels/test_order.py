import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from tests.support import batches, ecdf_distance, slow_rolling
from tsubsample.kernels import ecdf, order, selection


def codes_of(x):
    return np.array(
        [np.unique(np.nan_to_num(r, nan=np.inf), return_inverse=True)[1] for r in x]
    )


@given(batches(longest=150), st.sampled_from([0.0, 0.5, 1.0]) | st.floats(0, 1))
def test_rolling_quantile(batch, q):
    x, counts, sizes = batch
    expected = slow_rolling(lambda b: np.quantile(b, q), counts, sizes, x)
    assert_allclose(
        order.rolling_quantile(x, counts, sizes, q), expected, rtol=1e-9, atol=1e-12
    )


@given(batches(), st.sampled_from([0.0, 0.1, 0.25, 0.49]))
def test_rolling_trimmed_mean(batch, cut):
    x, counts, sizes = batch
    expected = slow_rolling(lambda b: stats.trim_mean(b, cut), counts, sizes, x)
    assert_allclose(
        order.rolling_trimmed_mean(x, counts, sizes, cut),
        expected,
        rtol=1e-12,
        atol=1e-14,
    )


@given(batches(), st.booleans())
def test_ranked_pair(batch, absolute):
    x, counts, sizes = batch
    at, after = selection.ranked_pair(
        x, np.full(len(x), 0.1), absolute, counts, sizes - 1
    )
    for row, n in enumerate(counts):
        ordered = np.sort(abs(x[row] - 0.1) if absolute else x[row] - 0.1)
        assert (at[row], after[row]) == (
            ordered[sizes[row] - 1],
            ordered[min(sizes[row], n - 1)],
        )


@pytest.mark.parametrize(
    "kind", ["noise", "ties", "signs", "sorted", "misleading pilot"]
)
@pytest.mark.parametrize("rank", [0, 41_000, 77_823, 81_919])
def test_ranked_pair_of_a_long_row(kind, rank):
    n = 81_920
    x = np.random.default_rng(0).normal(size=n)
    x = {
        "ties": x.round(),
        "signs": np.sign(x),
        "sorted": np.sort(x),
        "misleading pilot": x + 50 * (np.arange(n) % 20 == 0),
    }.get(kind, x)
    at, after = selection.ranked_pair(
        x[None], np.zeros(1), False, np.array([n]), np.array([rank])
    )
    assert_array_equal([at[0], after[0]], np.sort(x)[[rank, min(rank + 1, n - 1)]])


@given(batches())
def test_coded(batch):
    x, counts, _ = batch
    codes, levels = ecdf.coded(x, np.argsort(x, axis=1))
    for row, n in enumerate(counts):
        distinct, inverse = np.unique(x[row, :n], return_inverse=True)
        assert_array_equal(codes[row, :n], inverse)
        assert_array_equal(levels[row, : len(distinct)], distinct)
        assert np.isnan(levels[row, len(distinct) :]).all()


@given(batches())
def test_ecdf_block_distances(batch):
    x, counts, sizes = batch
    actual = ecdf.block_distances(codes_of(x), counts, sizes)
    for row, (n, size) in enumerate(zip(counts, sizes, strict=True)):
        expected = [
            ecdf_distance(x[row, j : j + size], x[row, :n]) for j in range(n - size + 1)
        ]
        assert_allclose(actual[row, : len(expected)], expected, atol=1e-14)
        assert np.isnan(actual[row, len(expected) :]).all()


@given(batches())
def test_kolmogorov_distance_and_step_function(batch):
    x, counts, sizes = batch
    part = np.where(np.arange(x.shape[1]) < sizes[:, None], x, np.nan)
    distances = ecdf.kolmogorov_distance(np.sort(x), np.sort(part))
    at = np.array([-np.inf, 0.0, 0.1, 1.0, np.inf])
    heights = ecdf.step_function(
        np.sort(x), np.arange(1, x.shape[1] + 1) / counts[:, None], at
    )
    for row, n in enumerate(counts):
        assert_allclose(
            distances[row], ecdf_distance(x[row, :n], x[row, : sizes[row]]), atol=1e-14
        )
        assert_allclose(heights[row], (x[row, :n, None] <= at).mean(axis=0))
