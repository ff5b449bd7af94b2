from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import linalg, stats

from tests.support import seeds
from tsubsample import kernels


def left(x, *columns):
    design = np.column_stack([np.ones(len(x)), *columns])
    return x - design @ linalg.lstsq(design, x)[0]


@settings(max_examples=15)
@given(seeds, st.booleans(), st.integers(2, 4))
def test_gains_are_those_of_a_fit_at_each_row(seed, bends, margin):
    rng = np.random.default_rng(seed)
    counts, times = rng.integers(8, 21, 3), rng.exponential(size=(3, 20)).cumsum(axis=1)
    residuals = np.full((3, 20), np.nan)
    for row, n in enumerate(counts):
        residuals[row, :n] = left(rng.normal(size=n), *[times[row, :n]] * bends)
    gains, best = kernels.changes.gains(
        residuals, times if bends else None, counts, np.full(3, margin)
    )
    for row, n in enumerate(counts):
        x, t = residuals[row, :n], times[row, :n]
        fits = [(t, np.maximum(t - k, 0)) if bends else (t >= k,) for k in t]
        slow = np.array([x @ x - (left(x, *fit) ** 2).sum() for fit in fits])
        assert_allclose(gains[row, 1:n], slow[1:], atol=1e-8)
        assert best[row] == margin + slow[margin : n - margin + 1].argmax()


@settings(max_examples=15)
@given(seeds, st.integers(8, 20))
def test_scale_gains_are_likelihood_ratios(seed, n):
    x = np.random.default_rng(seed).exponential(size=n)
    x /= x.mean()

    def fit(part):
        return stats.expon.logpdf(part, scale=part.mean()).sum()

    slow = 2 * np.array([fit(x[:k]) + fit(x[k:]) - fit(x) for k in range(1, n)])
    padded = np.r_[x, np.nan][None]
    gains, best = kernels.changes.scale_gains(padded, np.array([n]), np.array([3]))
    assert_allclose(gains[0, 1:n], slow, atol=1e-9)
    assert best[0] == 3 + slow[2 : n - 3].argmax()


def test_the_span_has_every_gain_that_reaches_the_floor():
    gains = np.array([[9.0, 0, 3, 1, 2, 0, 9], [0, 5, 0, 0, 0, 0, 5]])
    first, last = kernels.changes.span_above(gains, np.array([6, 7]), np.full(2, 2.0))
    assert (first.tolist(), last.tolist()) == ([2, 1], [4, 6])


def test_sums_keep_the_variance_of_white_noise():
    x = np.random.default_rng(0).normal(size=(2, 14))
    expected = (x - x[:, :1])[:, :12].reshape(2, 3, 4).sum(2) / 2
    assert_allclose(kernels.changes.sums(x, 3, 4), expected)


@pytest.mark.parametrize("rows", [(1, 3), (3, 1), (3, 3)])
def test_band_sums_are_those_of_the_products(rows):
    x, y = (np.random.default_rng(k).normal(size=(n, 20)) for k, n in enumerate(rows))
    edges = np.array([1, 2, 5, 17])
    expected = [(x * y)[:, a:b].sum(axis=1) for a, b in pairwise(edges)]
    assert_allclose(kernels.changes.band_sums(x, y, edges).T, expected)
