import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from tests.kernels.test_order import codes_of
from tests.support import batches, ecdf_distance, seeds
from tsubsample.kernels import resampling
from tsubsample.kernels.resampling import METHODS

methods = st.sampled_from(list(METHODS.values()))


def draws(method, n, size, count, season=1):
    return resampling.indices(
        np.array([[n, size, season, METHODS[method], 7]]), 0, count
    )


@given(batches(), methods, seeds)
def test_every_reduction_equals_its_definition_on_the_same_draws(batch, method, seed):
    x, counts, sizes = batch
    plan = np.stack(np.broadcast_arrays(counts, sizes, 1, method, seed), axis=1)
    common = plan, 3, 8
    prefix = resampling.prefix_sums(np.stack([x, x * np.arange(x.shape[1])], axis=1))
    single = method in (resampling.IID, resampling.M_OUT_OF_N)
    table = resampling.block_sums(prefix, np.ones_like(sizes) if single else sizes)
    weights = np.cos(np.arange(x.size)).reshape(x.shape)
    codes, levels = codes_of(x), np.full(x.shape, np.nan)
    np.put_along_axis(levels, codes, x, axis=1)
    position = 0.3 * ((counts if method <= resampling.STATIONARY else sizes) - 1)

    actual = [
        resampling.sums(prefix, table, *common)[:, 0],
        resampling.ramp_sums(prefix, *common),
        resampling.weighted_sums(x, weights, *common),
        resampling.rank_averages(
            codes, levels, np.stack([position, position + 1], axis=1), *common
        ),
        resampling.ecdf_distances(codes, *common),
    ]
    for row, n in enumerate(counts):
        drawn = x[row, resampling.indices(plan[row : row + 1], 0, 8)[3:]]
        length = drawn.shape[1]
        expected = [
            drawn.sum(axis=1),
            drawn @ (np.arange(length) - (length - 1) / 2),
            drawn @ weights[row, :length],
            np.quantile(drawn, 0.3, axis=1),
            [ecdf_distance(resample, x[row, :n]) for resample in drawn],
        ]
        assert_allclose(
            [a[row] for a in actual],
            expected,
            rtol=1e-9,
            atol=1e-11 * (1 + abs(drawn).max()),
        )


@pytest.mark.parametrize(("method", "starts"), [("mbb", 19), ("circular", 23)])
def test_blocks_are_consecutive_with_independent_uniform_starts(method, starts):
    rows = draws(method, 23, 5, 8000)
    assert_array_equal(
        rows, (np.repeat(rows[:, ::5], 5, axis=1)[:, :23] + np.arange(23) % 5) % 23
    )
    for first in range(0, 20, 5):
        pairs = np.bincount(
            rows[:, first] * starts + rows[:, first + 5], minlength=starts**2
        )
        assert len(pairs) == starts**2
        assert stats.chisquare(pairs).pvalue > 1e-4


@pytest.mark.parametrize("season", [1, 4])
def test_stationary_blocks_have_the_mean_length_in_whole_seasons(season):
    breaks = np.diff(draws("stationary", 1000, 8, 300, season), axis=1) % 1000 != 1
    assert_allclose(breaks.mean(), 1 / 8, rtol=0.02)
    assert not ((np.nonzero(breaks)[1] + 1) % season).any()


def test_subsets_are_uniform_without_and_with_replacement():
    subsets, drawn = draws("iid", 6, 3, 6000), draws("m-out-of-n", 6, 3, 6000)
    assert (np.diff(np.sort(subsets), axis=1) > 0).all()
    for rows, outcomes in ((subsets, 120), (drawn, 216)):
        counts = np.unique(rows, axis=0, return_counts=True)[1]
        assert len(counts) == outcomes
        assert stats.chisquare(counts).pvalue > 1e-4
