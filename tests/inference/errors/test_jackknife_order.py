"""Functions to which the order of the rows matters."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.processes import standard_ar
from tests.support import ar1, assert_same, coverage, quiet, warned
from tsubsample import Flag

PRICES = (0.1 + ar1(320, 0)).cumsum()


def slope(y, x):
    design = np.column_stack([x, np.ones(len(y))])
    return np.linalg.lstsq(design, y, rcond=None)[0][0]


def lagged(x):
    return slope(x[1:], x[:-1])


def width(result):
    return result["upper"] - result["lower"]


@quiet
@pytest.mark.parametrize(("reduce", "truth"), [(np.mean, 0.1), (np.std, 1)])
def test_functions_of_a_random_walks_changes_cover(reduce, truth):
    prices = (0.1 + standard_ar(0.5, 250, 400)).cumsum()
    result = prices.subsample.ci(
        lambda p, axis: reduce(np.diff(p), axis), vectorized=True
    )
    error = np.quantile(abs(result["estimate"] - truth), 0.95)
    assert coverage(result, truth) > 0.92
    assert width(result).median() / 2 < 1.4 * error


def test_a_function_of_changes_sees_no_holes_even_if_it_sorts():
    def volatility(p):
        holes.append(len(PRICES.loc[p.index.min() : p.index.max()]) - len(p))
        return p.sort_index().diff().std()

    holes = []
    result = PRICES.subsample.ci(volatility)
    assert not any(holes)
    assert result["stderr"] == pytest.approx(1 / np.sqrt(2 * 320), rel=0.3)


def test_a_total_of_changes_is_their_number_times_the_mean():
    total, mean = (
        PRICES.subsample.ci(lambda p, f=f: f(np.diff(p)), raw=True)
        for f in (np.sum, np.mean)
    )
    assert total["stderr"] == pytest.approx(319 * mean["stderr"], rel=0.03)


def test_each_component_gets_the_method_that_suits_it():
    x = ar1(320)
    both = x.subsample.ci(lambda x: (lagged(x), x.mean()), raw=True, block_size=20)
    alone = [x.subsample.ci(f, raw=True, block_size=20) for f in (lagged, np.mean)]
    assert list(both["stderr"]) == pytest.approx([r["stderr"] for r in alone], rel=0.02)


@quiet
def test_a_series_has_the_same_result_among_others():
    data = ar1(200, columns=3)
    data.iloc[:30, 1] = data.iloc[[5, 90], 2] = np.nan
    together = data.subsample.ci(lagged, raw=True)
    for name, column in data.items():
        assert_same(together.loc[name], column.subsample.ci(lagged, raw=True))


@quiet
@pytest.mark.parametrize("by_label", [False, True])
@pytest.mark.parametrize("steepness", [0, 0.1])
def test_a_slope_on_time_is_as_wide_as_the_named_trend(steepness, by_label):
    data = ar1(320, 0, columns=5).reset_index(drop=True)
    data = data.add(steepness * np.arange(320), axis=0)
    result = data.subsample.ci(
        lambda y: slope(y, y.index if by_label else np.arange(len(y)))
    )
    assert 0.7 < (width(result) / width(data.subsample.ci("trend"))).median() < 1.4


@quiet
@pytest.mark.parametrize("start", [70, 170])
@pytest.mark.parametrize("lags", [0, 1])
def test_a_dummy_is_as_wide_as_in_the_named_regression(start, lags):
    law = 1.0 * (np.arange(192) >= start)

    def effect(rows):
        y, x = rows[lags:].T
        design = np.column_stack([x, np.ones(len(y)), rows[: len(y), :lags]])
        return np.linalg.lstsq(design, y, rcond=None)[0][0]

    ratios = []
    for seed in range(7):
        table = pd.DataFrame({"y": 5 + ar1(192, 0, seed), "law": law})
        named = table["y"].subsample.ci("ols", x=table["law"]).loc["law"]
        own = table.subsample.ci(effect, table=True, raw=True)
        ratios.append(width(own) / width(named))
    assert 0.7 < np.median(ratios) < 1.4


def test_a_fit_that_goes_astray_on_a_stretch_is_left_out_and_counted():
    x = ar1(320)
    result, text = warned(
        lambda: x.subsample.ci(lambda x: lagged(x) + 1e9 * (len(x) == 215), raw=True)
    )
    assert "on 4 subsamples" in text
    expected = x.subsample.ci(lagged, raw=True)
    assert result["stderr"] == pytest.approx(expected["stderr"], rel=0.2)


def largest_break(x, axis):
    n = x.shape[axis]
    dates = np.arange(n // 7, n - n // 7)
    sums = (x - x.mean(axis, keepdims=True)).cumsum(axis)[..., dates - 1]
    return (sums**2 * n / (dates * (n - dates))).max(axis) / x.var(axis)


def drawdown(x, axis):
    prices = x.cumsum(axis)
    return (np.maximum.accumulate(prices, axis) - prices).max(axis)


@quiet
@pytest.mark.parametrize("function", [largest_break, drawdown])
def test_a_maximum_over_dates_is_flagged(function):
    result = standard_ar(0.5, 250, 100).subsample.summary(function, vectorized=True)
    assert (result["flags"] & Flag.IRREGULAR > 0).mean() > 0.75


@quiet
def test_a_drawdown_of_prices_is_flagged():
    result = (
        standard_ar(0, 250, 100)
        .cumsum()
        .subsample.summary(lambda p, axis: drawdown(np.diff(p), axis), vectorized=True)
    )
    assert (result["flags"] & Flag.IRREGULAR > 0).mean() > 0.95


def test_the_date_of_a_break_is_flagged_and_change_point_finds_it(flow):
    def date(x):
        return (x - x.mean()).cumsum().abs().idxmax()

    assert "change_point() for a break" in warned(lambda: flow.subsample.ci(date))[1]
    found = flow.subsample.change_point()
    assert found["earliest"] <= date(flow) + 1 <= found["latest"]


def test_a_mean_of_the_januaries_is_that_of_a_series_of_them():
    x = ar1(240, 0, columns=7)
    result = x.subsample.summary(lambda x: x[x.index.month == 1].mean())
    assert not result["flags"].any()
    assert (result["stderr"] / x[::12].sem()).median() == pytest.approx(1, abs=0.15)
