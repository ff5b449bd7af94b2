"""The clock finds the steps that times were made from."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from tsubsample.data.clock import Clock


def days(dates):
    return ((dates - pd.Timestamp("2000")) / pd.Timedelta(days=1)).to_numpy()


def kept(length, share, seed=0):
    return np.flatnonzero(np.random.default_rng(seed).random(length) < share)


def spans_of_panel(*times):
    """The steps between each entity's rows."""
    owners = np.arange(len(times)).repeat([len(own) for own in times])
    steps = Clock.of(np.concatenate(times), owners, in_days=True, panel=True).steps
    return [np.diff(steps[owners == k]) for k in range(len(times))]


@pytest.mark.parametrize("k", [-50, -2, 0, 1, 3])
def test_earlier_is_the_row_of_the_same_owner_at_that_step(k):
    steps = kept(60, 0.7)
    owners = steps // 20
    rows = {place: row for row, place in enumerate(zip(owners, steps, strict=True))}
    expected = [rows.get((owner, step - k), -1) for owner, step in rows]
    assert_array_equal(Clock(steps, owners).earlier(k), expected)


@pytest.mark.parametrize("share", [0.95, 0.35])
@pytest.mark.parametrize("freq", ["h", "D", "W", "MS", "BME", "QE"])
def test_absent_rows_of_an_even_axis_are_gaps(freq, share):
    rows = kept(400, share)
    times = days(pd.date_range("2000", periods=400, freq=freq))[rows]
    assert_array_equal(np.diff(Clock.of(times, in_days=True).steps), np.diff(rows))


def test_a_stray_time_does_not_shorten_the_step():
    times = np.sort(np.r_[0:50, 60:100, 20.1])
    assert np.diff(Clock.of(times, in_days=False).steps).max() == 11


def test_random_times_count_rows():
    times = np.random.default_rng(0).exponential(size=500).cumsum()
    assert not Clock.of(times, in_days=False).has_gaps


def test_holidays_are_no_gaps_but_a_lost_month_is():
    times = days(pd.bdate_range("2000", periods=300))
    assert not Clock.of(times[kept(300, 0.95)], in_days=True).has_gaps
    lost = Clock.of(np.delete(times, range(100, 119)), in_days=True)
    assert np.diff(lost.steps).max() == 20


@pytest.mark.parametrize(
    "times",
    [
        np.delete(days(pd.bdate_range("2000", periods=100)), 50),
        365.0 * np.array([0, 2, 5, 9, 12, 14, 19, 22, 24, 27, 31, 34]),
    ],
    ids=["trading days", "survey waves"],
)
def test_an_entity_misses_a_time_that_the_others_have(times):
    full, _, lacking = spans_of_panel(times, times, np.delete(times, 3))
    assert set(full) == {1}
    assert list(lacking[:4]) == [1, 1, 2, 1]


def test_an_entity_that_never_closes_changes_no_other():
    trading = days(pd.bdate_range("2000", periods=100))
    assert set(np.concatenate(spans_of_panel(trading, np.arange(140.0)))) == {1}


def test_a_brief_entity_takes_the_step_of_the_others():
    years = 365.25 * np.arange(20)
    *_, brief = spans_of_panel(years, years, years[[3, 5, 7]] + 180)
    assert list(brief) == [2, 2]
