import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from tests.support import batches, seeds
from tsubsample import kernels


@given(batches(), seeds)
def test_sums_above(batch, seed):
    x, counts, _ = batch
    rng = np.random.default_rng(seed)
    weights = rng.normal(size=x.shape)
    phases = np.where(np.isnan(x), 3, rng.integers(3, size=x.shape))
    found = kernels.selection.sums_above(
        x, weights, phases, np.lexsort((x, phases)), counts
    )
    for row, n in enumerate(counts):
        v, own = x[row, :n], phases[row, :n]
        share = (np.sign(v - v[:, None]) + 1) / 2 * (own == own[:, None])
        assert_allclose(found[row, :n], share @ weights[row, :n], atol=1e-12)


def points(values, phases, repeats, rng):
    """One row of times, values and phases in the kernels' order, and all its slopes."""
    n = len(values)
    times = np.sort(rng.integers(n, size=n)) if repeats else np.arange(n)
    own = rng.integers(phases, size=n)
    order = np.lexsort((values, times, own))
    t, y, own = times[order].astype(float), values[order], own[order]
    i, j = np.triu_indices(n, 1)
    i, j = np.array([i, j])[:, (own[i] == own[j]) & (t[i] != t[j])]
    return (t[None], y[None], own[None], np.array([n])), (y[j] - y[i]) / (t[j] - t[i])


@given(batches(), st.integers(1, 3), st.booleans(), seeds)
def test_the_slopes_of_short_series(batch, phases, repeats, seed):
    rng = np.random.default_rng(seed)
    row, slopes = points(batch[0][0, : batch[1][0]], phases, repeats, rng)
    assert kernels.slopes.pair_counts(row[0], *row[2:]) == len(slopes)
    assert kernels.slopes.kendall_scores(*row, np.zeros(1)) == np.sign(slopes).sum()
    for rank in rng.integers(2 * len(slopes) - 1, size=3) / 2 if len(slopes) else ():
        expected = np.sort(slopes)[[int(rank), int(rank + 0.5)]].mean()
        assert_array_equal(
            kernels.slopes.ranked_slopes(*row, np.array([rank])), expected
        )


@pytest.mark.parametrize(("phases", "repeats"), list(itertools.product([1, 4], [0, 1])))
@pytest.mark.parametrize("kind", ["normal", "tied", "dry", "steep", "wild"])
def test_the_slopes_of_series_too_long_to_hold_them(kind, phases, repeats):
    rng = np.random.default_rng(0)
    z = rng.normal(size=400)
    values = {
        "normal": z,
        "tied": z.round(),
        "dry": np.maximum(z - 1, 0),
        "steep": 1e6 + z + 50 * np.arange(400),
        "wild": stats.cauchy.ppf(stats.norm.cdf(z)) ** 3,
    }[kind]
    row, slopes = points(values, phases, repeats, rng)
    for rank in np.rint((len(slopes) - 1) * np.array([0, 0.03, 0.45, 0.5, 0.55, 1])):
        found = kernels.slopes.ranked_slopes(*row, np.array([rank]))
        assert_allclose(found, np.sort(slopes)[int(rank)], rtol=1e-9, atol=1e-12)
