"""The jackknife of a function equals docs/own-functions.md, written out slowly."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tests.support import ar1, quiet
from tsubsample import Flag

pytestmark = quiet
GROUPS, EACH = 64, 3
X = ar1(GROUPS * EACH, 0.5, seed=2).to_numpy()
N = len(X)


def typical(x, cap=3):
    x = np.sort(abs(x[~np.isnan(x)]))
    return np.sqrt(np.mean(np.minimum(x, cap * x[len(x) * 3 // 4]) ** 2))


def splits():
    """Which groups are in each first half: six of twelve stretches, ever shifted."""
    for shift, draws in enumerate(np.random.default_rng(0).random((64, 12))):
        stretches = (np.arange(GROUPS) + shift) % GROUPS * 12 // GROUPS
        yield np.isin(stretches, np.argsort(draws)[:6])


def jackknife(function):
    """The pseudo-values, what the halves are like, and how far halving moves it."""
    groups, estimate = np.arange(N) // EACH, function(X)
    changes = np.array([estimate - function(X[groups != g]) for g in range(GROUPS)])
    effects = (changes - changes.mean()) * (1 - 1 / GROUPS)
    seen, predicted, common = np.full((3, 64), np.nan)
    for k, first in enumerate(splits()):
        one, other = function(X[first[groups]]), function(X[~first[groups]])
        if not np.isnan(one + other):
            share = first.mean()
            balance = np.sqrt(share * (1 - share))
            seen[k], predicted[k] = (one - other) * balance, effects @ first / balance
            common[k] = share * one + (1 - share) * other - estimate
    error, expected = typical(seen), typical(predicted)
    kinds = {
        "smooth": typical(seen / error - predicted / expected) < 0.1,
        "wild": typical(seen, np.inf) >= 1.5 * error,
        "failed": np.isnan(seen).sum() > 32,
    }
    bias = np.nansum(np.clip(common, -3 * error, 3 * error)) / 64
    factor = np.hypot(error, typical(common - bias)) / expected
    if any(kinds.values()):
        factor = np.clip(error / expected, 1, 1.15)
    drift = abs(bias) / error
    return estimate + GROUPS * factor * effects, [k for k in kinds if kinds[k]], drift


def is_half(x):
    return len(x) < 0.75 * N


#: Few halves have a mean above this.
HIGH = np.quantile([X[np.repeat(first, EACH)].mean() for first in splits()], 0.95)


def explodes_on_a_few_halves(x):
    return np.median(x) + 100 * (is_half(x) and x.mean() > HIGH)


def fails_on_most_halves(x):
    return np.nan if is_half(x) and x.mean() > X.mean() + 0.05 else np.median(x)


@pytest.mark.parametrize(
    ("function", "kinds"),
    [
        (np.mean, ["smooth"]),
        (lambda x: np.exp(2 * x.mean()), ["smooth"]),
        (np.median, []),
        (explodes_on_a_few_halves, ["wild"]),
        (fails_on_most_halves, ["failed"]),
    ],
)
def test_it_is_the_interval_of_pseudo_values_scaled_by_the_halves(function, kinds):
    values, found, _ = jackknife(function)
    assert found == kinds
    fields = ["estimate", "stderr", "df"]
    result = pd.Series(X).subsample.summary(function, raw=True)
    assert_allclose(result[fields], pd.Series(values).subsample.summary()[fields])


def grown(function, x):
    """The pseudo-values from stretches that grow from a half, a group at a time."""
    effects = []
    for start in range(0, N, EACH):
        stop = start + EACH
        short, long = (x[:start], x[:stop]) if 2 * start >= N else (x[stop:], x[start:])
        scale = np.sqrt(len(short) * len(long)) / N
        effects.append((function(long) - function(short)) * scale)
    return function(x) + GROUPS * (effects - np.mean(effects))


@pytest.mark.parametrize(
    ("function", "x"),
    [
        (lambda x: np.corrcoef(x[1:], x[:-1])[0, 1], X),
        (lambda x: np.diff(x).std(), X.cumsum()),
        (lambda x: np.diff(x).mean(), X.cumsum()),
    ],
)
def test_a_function_of_neighbours_has_the_pseudo_values_of_stretches(function, x):
    fields = ["estimate", "stderr", "df"]
    result = pd.Series(x).subsample.summary(function, raw=True)
    expected = pd.Series(grown(function, x)).subsample.summary()
    assert_allclose(result[fields], expected[fields])


@pytest.mark.parametrize(
    ("n", "season", "sizes", "count"),
    [
        (40, None, {1}, 40),
        (100, None, {1, 2}, 64),
        (192, 12, {3}, 64),
        (480, 12, {12}, 40),
        (1200, 12, {24}, 50),
    ],
)
def test_the_groups_left_out_are_consecutive_and_keep_to_seasons(
    n, season, sizes, count
):
    x, left_out = ar1(n).reset_index(drop=True), set()

    def mean(rows):
        if 0.9 * n < len(rows) < n:
            left_out.add(tuple(np.flatnonzero(~np.isin(x, rows))))
        return rows.mean()

    x.subsample.ci(mean, raw=True, season_length=season)
    assert list(np.concatenate(sorted(left_out))) == list(range(n))
    assert (set(map(len, left_out)), len(left_out)) == (sizes, count)


@pytest.mark.parametrize("sign", [-1, 1])
def test_a_statistic_is_irregular_if_halving_moves_it(sign):
    def moved_by(shift):
        def function(x):
            return x.mean() + sign * shift * is_half(x)

        return function

    low, high = (jackknife(moved_by(shift))[2] for shift in (0.1, 0.2))
    limit = 0.1 + 0.1 * (0.7 - low) / (high - low)
    for share in (0.99, 1.01):
        result = pd.Series(X).subsample.summary(moved_by(share * limit), raw=True)
        assert result["flags"] == Flag.IRREGULAR * (share > 1)


@pytest.mark.parametrize("years", [5, 16, 40])
def test_halves_are_made_of_whole_seasons(years):
    x, halves = ar1(12 * years), []

    def mean(rows):
        if len(rows) < 0.75 * len(x):
            halves.append(rows.groupby(rows.index.year).size())
        return rows.mean()

    x.subsample.ci(mean, season_length=12)
    assert set(pd.concat(halves)) == {12}
    assert np.mean(list(map(len, halves))) == years / 2
