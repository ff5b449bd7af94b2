import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

from tests.support import batches, seeds, slow_rolling
from tsubsample.kernels import gaps, moments


def slow_covariance(x, y):
    keep = ~(np.isnan(x) | np.isnan(y))
    return np.cov(x[keep], y[keep])[0, 1] if keep.sum() > 1 else np.nan


@given(batches())
def test_means(batch):
    x, counts, sizes = batch
    size = slow_rolling(lambda b: abs(b).max(), counts, sizes, x)
    error = moments.rolling_mean(x, counts, sizes) - slow_rolling(
        np.mean, counts, sizes, x
    )
    assert np.array_equal(np.isnan(error), np.isnan(size))
    assert not (abs(error) > 1e-13 * size).any()
    assert_allclose(moments.mean(x, counts), np.nanmean(x, axis=1), atol=1e-12)


@given(batches(), seeds)
def test_covariances_skip_incomplete_pairs(batch, seed):
    x, counts, sizes = batch
    rng = np.random.default_rng(seed)
    y = np.where(
        rng.random(x.shape) < rng.choice([0, 0.4]), np.nan, x + rng.normal(size=x.shape)
    )
    tolerance = {"rtol": 1e-9, "atol": 1e-13 * (1 + np.nanmax(x) ** 2)}
    expected = slow_rolling(slow_covariance, counts, sizes, x, y)
    assert_allclose(
        moments.rolling_covariance(x, y, counts, sizes), expected, **tolerance
    )
    expected = slow_rolling(slow_covariance, counts, counts, x, y)[:, 0]
    assert_allclose(moments.covariance(x, y, counts), expected, **tolerance)


@pytest.mark.parametrize("position", [0, 9, 10, 55])
def test_an_outlier_leaves_no_rounding_error_in_other_blocks(position):
    x = 1 + 1e-3 * np.random.default_rng(0).normal(size=(1, 100))
    x[0, position] = 9.5e8
    counts, sizes = np.array([100]), np.array([10])
    variances = slow_rolling(lambda b: b.var(ddof=1), counts, sizes, x)
    assert_allclose(
        moments.rolling_covariance(x, x, counts, sizes), variances, rtol=1e-11
    )
    assert_allclose(
        moments.rolling_mean(x, counts, sizes),
        slow_rolling(np.mean, counts, sizes, x),
        rtol=1e-14,
    )


@given(batches(smallest=2))
def test_line(batch):
    y, counts, _ = batch
    times = np.broadcast_to(np.arange(y.shape[1]) ** 1.3, y.shape)
    slopes, residuals, spreads = moments.fit_line(y, times, counts)
    for row, n in enumerate(counts):
        t, values, atol = (
            times[row, :n],
            y[row, :n],
            1e-10 * (1 + abs(y[row, :n]).max()),
        )
        line = np.polyfit(t, values, 1)
        assert_allclose(slopes[row], line[0], atol=atol)
        assert_allclose(residuals[row, :n], values - np.polyval(line, t), atol=atol)
        assert_allclose(spreads[row], t.var())


@given(batches(smallest=2), st.sampled_from([1e-200, 1, 1e200]))
def test_leverage_ratio(batch, scale):
    errors, counts, _ = batch
    errors = errors + 0.05
    times = np.broadcast_to(np.arange(errors.shape[1]) ** 1.3, errors.shape)
    expected = [
        np.average(e[:n] ** 2, weights=(t[:n] - t[:n].mean()) ** 2)
        / np.mean(e[:n] ** 2)
        for t, e, n in zip(times, errors, counts, strict=True)
    ]
    assert_allclose(moments.leverage_ratio(times, scale * errors, counts), expected)


@given(seeds)
def test_normal_equations(seed):
    rng = np.random.default_rng(seed)
    design, right = (
        rng.normal(size=(2, 20, 3)) * [1e-6, 1, 1e6],
        rng.normal(size=(2, 3)),
    )
    design[1, :, 2] = design[1, :, 0] + design[1, :, 1]
    gram = design.swapaxes(1, 2) @ design
    solved = moments.solve_normal_equations(gram, right)
    assert_allclose(solved[0], np.linalg.solve(gram[0], right[0]), rtol=1e-8)
    assert np.isnan(solved[1]).all()


@given(seeds)
def test_describe_skips_nan_at_any_scale(seed):
    x = np.random.default_rng(seed).exponential(size=30)
    scales = np.array([1e-150, 1, 1e150])
    rows = np.append(x, np.nan) * scales[:, None]
    count, offset, deviation, kurtosis = moments.describe(rows, scales)
    assert (count == 30).all()
    assert_allclose(offset / scales, x.mean() - 1)
    assert_allclose(deviation / scales, x.std())
    assert_allclose(kurtosis, stats.kurtosis(x, fisher=False))


@given(batches(), seeds)
def test_closing_and_reopening_gaps(batch, seed):
    x, _, _ = batch
    x[np.random.default_rng(seed).random(x.shape) < 0.3] = np.nan
    counts, positions = gaps.count_finite(x), gaps.kept_positions(~np.isnan(x))
    packed = gaps.gather(x, positions, counts)
    means, _ = gaps.phase_means(packed, positions % 3, counts, 3)
    anomalies = gaps.less_phase_means(packed, positions % 3, counts, means)
    assert_allclose(gaps.scatter(packed, positions, counts, x.shape[1]), x)
    for row, n in enumerate(counts):
        series = pd.Series(x[row]).dropna()
        assert_allclose(packed[row, :n], series)
        assert gaps.is_constant(packed, counts)[row] == (series.nunique() <= 1)
        expected = series - series.groupby(series.index % 3).transform("mean")
        assert_allclose(
            anomalies[row, :n], expected, atol=1e-12 * (1 + series.abs().sum())
        )


@given(batches(), st.integers(0, 2**32))
def test_kept_groups(batch, seed):
    values, counts, _ = batch
    edges = np.arange(6) * counts[:, None] // 5
    keep = np.random.default_rng(seed).random((len(values), 5)) < 0.6
    positions = gaps.kept_group_positions(edges, keep, values.shape[1])
    for row, mask in enumerate(keep):
        expected = np.flatnonzero(np.repeat(mask, np.diff(edges[row])))
        assert_allclose(positions[row, : len(expected)], expected)


def test_zeros_and_ones():
    values = np.array([[0, 1, 1, np.nan], [1, 2, 0, 0]])
    assert_allclose(gaps.zeros_and_ones(values, np.array([3, 4])), [[1, 0], [2, 1]])


@given(st.lists(st.sampled_from([-999.0, 0.0, 1.0, 2.0, 3.0, 15.0, 1e20]), min_size=1))
def test_sentinels(values):
    x, expected = np.array(values), np.nan
    rest = x[(x > x.min()) & (x < x.max())]
    for end in (x.max(), x.min()) if len(set(rest)) > 1 else ():
        if (x == end).sum() > 1 and abs(rest - end).min() > 5 * abs(
            np.diff(rest)
        ).max():
            expected = end
    found = gaps.sentinels(x[None], np.array([len(x)]), x.min()[None], x.max()[None])
    assert_allclose(found, expected)


@given(batches(smallest=3))
def test_lag_one(batch):
    x, counts, _ = batch
    for found, row, n in zip(moments.lag_one(x, counts), x, counts, strict=True):
        if np.ptp(row[:n]):
            expected = np.cov(row[1:n], row[: n - 1])[0, 1] / row[:n].var(ddof=1)
            assert found == pytest.approx(expected, abs=1e-9)


@given(batches(smallest=3), st.booleans())
def test_products_with_a_row_that_may_be_shared(batch, shared):
    x, counts, _ = batch
    y = np.random.default_rng(0).normal(size=(1 if shared else len(x), x.shape[1]))
    r = np.linspace(-0.5, 0.5, len(x))
    correlations, products = (
        moments.correlation(x, y, counts),
        moments.mean_product(x, r, y, counts),
    )
    for row, n in enumerate(counts):
        u, v = x[row, :n], y[row % len(y), :n]
        assert products[row] == pytest.approx(np.mean((u - r[row]) * v))
        if np.ptp(u):
            assert correlations[row] == pytest.approx(np.corrcoef(u, v)[0, 1], abs=1e-9)
    assert_allclose(
        moments.correlation_terms(x, y, r), x * y - r[:, None] * (x * x + y * y) / 2
    )


@given(batches())
def test_concentration(batch):
    x, counts = batch[0] + 0.01, batch[1]
    size, carriers = moments.concentration(x, counts)
    assert_allclose(size, np.sqrt(np.nanmean(x**2, axis=1)))
    assert_allclose(carriers, np.nansum(x**2, axis=1) ** 2 / np.nansum(x**4, axis=1))


@given(batches())
def test_ranges(batch):
    x = batch[0]
    low, high = gaps.ranges(x)
    complete = ~np.isnan(x).any(axis=1)
    assert (np.isnan(high - low) == ~complete).all()
    assert (low == x.min(axis=1))[complete].all()
    assert (high == x.max(axis=1))[complete].all()


@given(batches(), st.booleans())
def test_rescaled(batch, absolute):
    x, centers, scales = batch[0], batch[1] / 7, batch[2] / 3
    expected = (x - centers[:, None]) / scales[:, None]
    found = moments.rescaled(x, centers, scales, absolute)
    assert_allclose(found, abs(expected) if absolute else expected)


@given(batches(), seeds, st.booleans())
def test_unexplained(batch, seed, shared):
    y, counts, _ = batch
    rng = np.random.default_rng(seed)
    design = rng.normal(size=(1 if shared else len(y), 2, y.shape[1]))
    slopes = rng.normal(size=(len(y), 2))
    expected = y - (slopes[..., None] * design).sum(axis=1)
    expected -= np.nanmean(expected, axis=1, keepdims=True)
    residuals, left, total = moments.unexplained(y, design, slopes, counts)
    tolerance = {"rtol": 1e-6, "atol": 1e-13 * (1 + np.nanmax(abs(y)))}
    assert_allclose(residuals, expected, **tolerance)
    assert_allclose(left, np.nansum(expected**2, axis=1), **tolerance)
    assert_allclose(total, counts * np.nanvar(y, axis=1), **tolerance)
