"""A function gets the gaps if it reads neighbours, and not otherwise."""

import numpy as np
import pytest
from pytest import approx

import tsubsample
from tests.support import (
    ar1,
    assert_calibrated,
    every_container,
    first,
    grid,
    quiet,
    warned,
)
from tsubsample.statistics.neighbours import Gaps, Record, gaps_for

GAPS = np.random.default_rng(1).random((150, 2)) < 0.15
WALKS = (1 + ar1(150, 0, columns=2)).cumsum().mask(GAPS)
A, B = WALKS[0], WALKS[1]


def drift(x, axis=0):
    return np.nanmean(np.diff(x, axis=axis), axis=axis)


@quiet
@every_container
@pytest.mark.parametrize("options", [{}, {"raw": True}, {"vectorized": True}])
def test_the_estimate_is_the_value_on_the_data_as_given(options, held):
    result = held(WALKS).subsample.ci(drift, **options)
    assert first(result, "estimate") == approx(A.diff().mean())


def test_no_series_of_many_passes_for_unordered_by_chance():
    def mean_change(parts):
        ((values, _),) = parts
        return np.diff(values, axis=0).mean(axis=0)

    complete = np.arange(40) != 20
    for values in np.random.default_rng(0).normal(size=(500, 40, 1)):
        values[20] = np.nan
        assert gaps_for(mean_change, [Record(values, complete)]) is Gaps.JOINED


def test_a_function_may_sort_before_it_lags():
    result = A.subsample.ci(lambda x: x.sort_index().diff().mean())
    assert result["estimate"] == approx(A.diff().mean())


@quiet
def test_a_gap_in_one_column_leaves_the_other_to_lag():
    def lagged(rows):
        return rows[0].corr(rows[1].shift(3))

    assert WALKS.subsample.ci(lagged, table=True)["estimate"] == approx(lagged(WALKS))


@quiet
def test_each_of_several_samples_keeps_its_gaps():
    result = tsubsample.ksample_ci([A, B], lambda a, b: drift(a) - drift(b))
    assert result["estimate"] == approx(A.diff().mean() - B.diff().mean())


def test_blocks_keep_their_gaps():
    line = A * 0 + np.arange(150)
    with pytest.warns(tsubsample.SubsampleWarning):
        result = line.subsample.ci(drift, block_size=20, calibration="none")
    assert list(result[["lower", "upper"]]) == approx([1, 1])


@quiet
def test_a_function_that_ignores_order_sees_no_gaps():
    result = A.subsample.ci(lambda x: (x > 70).mean())
    assert result["estimate"] == approx((A.dropna() > 70).mean())


def test_a_function_that_cannot_take_gaps_is_flagged():
    result, text = warned(lambda: A.subsample.summary(lambda x: np.diff(x).mean()))
    assert "became neighbours" in text
    assert int(result["flags"]) & tsubsample.Flag.IRREGULAR


def test_gaps_at_the_ends_join_no_rows():
    late = A.interpolate().mask(np.arange(150) < 5)
    result = late.subsample.ci(lambda x: np.diff(x).mean())
    assert result["estimate"] == approx(late.diff().mean())


@quiet
def test_the_interval_covers():
    steps = grid(100, (10, 20))
    walks = (1 + steps).cumsum("time").where(grid(100, (10, 20), seed=1) < 1.2)
    assert_calibrated(walks.subsample.ci(drift, raw=True), truth=1, widest=1.5)
