"""Each doubt is flagged for just the series that pass its threshold."""

import numpy as np
import pandas as pd
import pytest
from scipy import linalg, signal, stats

from tests.formulas import block_degrees, block_variance, lag_one
from tests.support import HOLDERS, ar1, quiet, warned
from tsubsample import Flag

pytestmark = quiet
N, COUNT = 120, 80
NOISE = ar1(N, 0, columns=COUNT)
RAMP, ROWS = np.linspace(0, 1, COUNT), np.arange(N)
X = ar1(N, 0.5, seed=1)


def assert_flagged(result, flag, expected):
    assert 0.05 < np.mean(expected) < 0.95
    assert list(result["flags"].astype(int) & flag > 0) == list(expected)


def test_few_effective_observations():
    result = ar1(N, 0.93, columns=COUNT).subsample.summary()
    assert_flagged(result, Flag.PERSISTENT, result["n_eff"] < 10)


@pytest.mark.parametrize(("statistic", "least"), [("mean", 0.6), ("trend", 0.15)])
def test_long_memory_flags_a_series_whose_cosines_may_be_a_walks(statistic, least):
    data, turns = ar1(N, 0.9, columns=COUNT), np.arange(1, 13)
    waves = np.cos(np.pi * turns[:, None] * (ROWS + 0.5) / N)
    # The combinations of the cosines that owe nothing to a fitted line.
    free = linalg.null_space([waves @ ROWS]).T if statistic == "trend" else np.eye(12)
    parts = free @ waves @ data.to_numpy()

    def likelihood(variances):
        matrix = free * variances @ free.T
        square = (parts * np.linalg.solve(matrix, parts)).sum(axis=0)
        return square ** (-len(free) / 2) / np.sqrt(np.linalg.det(matrix))

    steady = sum(likelihood(1 / (turns**2 + flat**2)) for flat in (3, 6, 20))
    walk = sum(likelihood(1 / turns**2 + noise) for noise in (0, 0.01, 0.04))
    result = data.subsample.summary(statistic, calibration="long-memory")
    unsure = (np.log(steady / walk) < least) & (result["n_eff"] < N / 6)
    assert_flagged(result, Flag.PERSISTENT, unsure | (result["n_eff"] < 2))


def test_a_slope_on_a_slow_regressor():
    x = ar1(N, 0.88, seed=2, columns=COUNT)
    result = HOLDERS["array"](NOISE).subsample.summary("ols", x=HOLDERS["array"](x))
    slow = x.subsample.summary()["n_eff"] < 10
    assert_flagged(result.isel(component=1).to_pandas(), Flag.PERSISTENT, slow)


def test_heavy_tails():
    data = NOISE + np.outer(ROWS == 50, 6 + 8 * RAMP)
    heavy = stats.kurtosis(data, fisher=False) > 20 + N / 25
    assert_flagged(data.subsample.summary(), Flag.HEAVY_TAILS, heavy)


def test_a_shape_that_rests_on_few_points():
    data = NOISE + np.outer(ROWS == 50, 3 + 4 * RAMP)
    few = stats.kurtosis(data, fisher=False) > 3.8 + 4 * np.sqrt(24 / N)
    few |= abs(stats.skew(data)) > 2.5 * np.sqrt(6 / N)
    assert_flagged(data.subsample.summary("skew"), Flag.FEW_POINTS, few)


@pytest.mark.parametrize(("n", "least"), [(42, 7), (N, 10)])
def test_few_losses(n, least):
    data = NOISE[:n] + 0.5 + RAMP
    few = (data < 0).sum() < least
    assert_flagged(data.subsample.summary("sortino"), Flag.FEW_POINTS, few)


def test_a_tail_or_a_period_beyond_the_record():
    def flags(*statistic, **keywords):
        return int(X.subsample.summary(*statistic, **keywords)["flags"])

    for q in (9.9 / N, 10.1 / N, 1 - 9.9 / N, 1 - 10.1 / N):
        few = min(q, 1 - q) * N < 10
        assert flags("expected_shortfall", q=q) == Flag.FEW_POINTS * few
    assert flags("return_level", period=5 * N) == 0
    assert flags("return_level", period=5 * N + 1) == Flag.FEW_POINTS


def test_a_small_denominator():
    limit = 2.5 * X.sem() * np.sqrt((1 + lag_one(X)) / (1 - lag_one(X)))
    for share in (-1.01, -0.99, 0.99, 1.01):
        result = NOISE[0].subsample.summary("ratio", x=X - X.mean() + share * limit)
        assert result["flags"] == Flag.IRREGULAR * (abs(share) < 1)


def test_a_regressor_that_follows_the_errors():
    walk = ar1(N, 0, seed=3).cumsum()
    data = NOISE + np.outer(walk.diff().shift(-1).fillna(0), 1.2 * RAMP)
    result = data.subsample.summary(
        "ols", x=walk.rename("x"), calibration="long-memory"
    )
    feedback = [
        np.corrcoef(np.diff(walk), (y - np.polyval(np.polyfit(walk, y, 1), walk))[:-1])
        for _, y in data.items()
    ]
    follows = abs(np.array(feedback)[:, 0, 1]) > 0.4 + 1.5 / np.sqrt(N)
    assert_flagged(result.xs("x", level=1), Flag.PERSISTENT, follows)


def test_a_cycle_shared_with_x():
    wave = np.sin(ROWS * np.pi / 6)
    data, x = NOISE + np.outer(wave, 2 * RAMP - 1), X + 2 * wave
    cycles, own = (z.groupby(ROWS % 12).transform("mean") for z in (data, x))
    part = cycles.apply(own.cov) / (data.std() * x.std())
    result = data.subsample.summary("corr", x=x, season_length=12)
    assert_flagged(result, Flag.SEASONAL, abs(part) > 0.1 + 2 * 12 / N)


def test_unevenly_observed_phases():
    data = (NOISE + np.outer(np.sin(ROWS * np.pi / 6), 3 * RAMP))[:114]
    phases = data.groupby(ROWS[:114] % 12)
    shift = data.mean() - phases.mean().mean()
    variance = (data - phases.transform("mean")).apply(block_variance, size=12) / 114
    result = data.subsample.summary(season_length=12)
    assert_flagged(result, Flag.SEASONAL, abs(shift) > 0.5 * np.sqrt(variance))


def test_a_quantile_near_a_jump():
    data, reach = (NOISE * (1 + 8 * RAMP)).round(), 2 * np.sqrt(0.3 * 0.7 / N)
    low, high = data.quantile(0.3 - reach), data.quantile(0.3 + reach)
    tied = (data.eq(low) | data.eq(high)).sum() > 2 + 2 * reach * N
    result = data.subsample.summary("quantile", q=0.3, calibration="fpc")
    assert_flagged(result, Flag.IRREGULAR, tied & (low < high))


def test_slopes_that_are_mostly_tied():
    data = 2.0 * NOISE.where(abs(NOISE) > 0.2 + 0.7 * RAMP, 0)
    result = data.subsample.summary("theil_sen")
    tied = (result["estimate"] == 0) & (data.eq(data.median()).mean() > 0.4)
    assert_flagged(result, Flag.IRREGULAR, tied)


def test_blocks_of_over_half_the_length():
    sizes = pd.Series(range(20, 20 + COUNT))
    result = NOISE.subsample.summary(block_size=sizes)
    assert_flagged(result, Flag.BLOCK_SIZE, sizes > N / 2)


def test_too_few_blocks_for_many_tests():
    sizes, tail = pd.Series(2 + np.arange(COUNT) // 8), 0.05 / (2 * COUNT)
    doubled = stats.t.sf(stats.norm.isf(tail), block_degrees(N, sizes)) > 2 * tail
    result = NOISE.subsample.summary(
        block_size=sizes,
        calibration="none",
        adjust="holm",
        method="mbb",
        n_resamples=199,
        rng=0,
    )
    flagged = result["flags"] & Flag.BLOCK_SIZE > 0
    # A few others are flagged because they differ from the default.
    assert flagged[doubled].all() and flagged[~doubled].mean() < 0.25


def has_sharp_peak(x):
    n, power = len(x), abs(np.fft.fft(signal.detrend(x))) ** 2
    half = power[: n // 2 + 1]
    peak = 3 + half[3:].argmax()
    lowest = np.sort(power[peak + np.r_[-8:-1, 2:9]])[:11]
    background = (lowest.sum() + 3 * lowest[-1]) / 11
    much = power[peak - 1 : peak + 2].sum() > np.clip(26 / n, 0.15, 0.8) * half.sum()
    return much and power[peak] > max(20 * background, 4 * power[peak - 2])


@pytest.mark.parametrize(
    ("n", "r", "period", "height"),
    [(30, 0, 4, 6), (60, 0, 2, 2), (N, 0, 7.3, 2), (N, 0.8, 25, 9), (400, 0, 12, 1)],
)
def test_an_undeclared_cycle(n, r, period, height):
    wave = np.cos(2 * np.pi * np.arange(n) / period)
    data = ar1(n, r, columns=COUNT) + np.outer(wave, height * RAMP)
    data = data.add(np.arange(n) / 20, axis=0)
    assert_flagged(data.subsample.summary(), Flag.SEASONAL, data.apply(has_sharp_peak))


@pytest.mark.parametrize(
    ("period", "named"), [(9.3, 9.3), (17.6, 17.6), (12.1, 12), (12.3, 12.3), (2, 2)]
)
def test_the_period_is_named_or_else_the_calendars_if_that_is_near(period, named):
    x = ar1(240, 0).reset_index(drop=True) / 20
    x += np.cos(2 * np.pi * np.arange(240) / period)
    assert f"about {named} observations" in warned(x.subsample.ci)[1]


@pytest.mark.parametrize(("n", "least"), [(39, 7), (57, 10), (N, 11)])
def test_an_estimate_that_rests_on_few_rows(n, least):
    for rows in (min(least, 10) - 1, least):
        weights = np.isin(ROWS[:n], 3 * np.arange(rows)) + 1e-9
        flags = int(NOISE[0][:n].subsample.summary(weights=weights)["flags"])
        assert flags & Flag.FEW_POINTS == Flag.FEW_POINTS * (rows < least)


@pytest.mark.parametrize("r", [0.6, 0.7, 0.75, 0.8, 0.9])
def test_a_regressor_that_follows_the_errors_matters_only_near_a_random_walk(r):
    y = ar1(N, r)
    x = y.shift()
    n, seen = N - 1, lag_one(x[1:])
    # Kendall's bias, in standard errors, at an upper bound of the root.
    root = min(seen + (1 + 3 * seen) / n + 2 * np.sqrt((1 - seen**2) / n), 0.999)
    follows = np.corrcoef(np.diff(x[1:]), (y - seen * x)[1:-1])[0, 1]
    slow = follows * (1 + 3 * root) / np.sqrt(n * (1 - root**2)) > 0.63
    assert slow == (r > 0.75)
    flags = int(y.subsample.summary("ols", x=x)["flags"].iloc[1])
    assert flags & Flag.PERSISTENT == Flag.PERSISTENT * slow
