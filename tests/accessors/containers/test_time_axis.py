import datetime

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from tests.support import ar1, assert_same, quiet
from tsubsample import SubsampleWarning

YEARS = pd.date_range("1950", periods=60, freq="YS")
YEARLY = {
    **{unit: YEARS.as_unit(unit) for unit in ("s", "ms", "us", "ns")},
    "zone": YEARS.tz_localize("Australia/Sydney"),
    "periods": YEARS.to_period("Y"),
    "early periods": pd.period_range("1000", periods=60, freq="Y"),
    "timedeltas": YEARS - YEARS[0],
    "dates": pd.Index(YEARS.date),
    "early dates": pd.Index([datetime.date(y, 1, 1) for y in range(1200, 1260)]),
    "arrow dates": pd.Index(YEARS.date, dtype="date32[pyarrow]"),
    "numbers": pd.Index(np.arange(1950, 2010)),
    "floats": pd.Index(np.arange(1950.5, 2010)),
    "nullable": pd.Index(np.arange(1950, 2010), dtype="Int64"),
    "no frequency": pd.DatetimeIndex(list(YEARS)),
    "one panel member": pd.MultiIndex.from_product([["a"], YEARS]),
    **{
        calendar: xr.date_range(
            "0001", periods=60, freq="YS", calendar=calendar, use_cftime=True
        )
        for calendar in ("noleap", "360_day", "all_leap", "julian")
    },
}


@pytest.mark.parametrize("index", YEARLY.values(), ids=YEARLY)
def test_gaining_one_a_year_is_a_trend_of_one(index):
    x = pd.Series(np.arange(60.0), index)
    for series in (x, x[::-1], x.sample(frac=1, random_state=0)):
        assert_allclose(series.subsample.ci("trend")["estimate"], 1, rtol=1e-4)
    assert_allclose(x.subsample.ci("trend", per="decade")["estimate"], 10, rtol=1e-4)


@quiet
def test_a_trend_uses_true_times():
    days = pd.bdate_range("2020", periods=300)
    x = pd.Series((days - days[0]).days, days, dtype=float).mask(
        np.arange(300) % 7 == 0
    )
    for per, slope in (
        ("day", 1),
        ("year", 365.25),
        ("7D", 7),
        (pd.Timedelta(hours=12), 0.5),
    ):
        assert_allclose(x.subsample.ci("trend", per=per)["estimate"], slope)
    centuries = pd.date_range("1700", "2020", freq="YS").as_unit("ns")
    assert_allclose(
        pd.Series(centuries.year, centuries).subsample.ci("trend")["estimate"],
        1,
        rtol=1e-4,
    )
    assert_allclose(
        pd.Series(np.arange(30.0), np.arange(30) * 0.5).subsample.ci("trend")[
            "estimate"
        ],
        2,
    )


@pytest.mark.parametrize(
    "index", [YEARS.strftime("%Y-%m"), YEARS.where(np.arange(60) != 5)]
)
def test_a_trend_needs_real_times_but_a_mean_does_not(index):
    x = ar1(60, 0).set_axis(index)
    assert_same(x.subsample.ci(), ar1(60, 0).subsample.ci())
    with pytest.raises(ValueError, match=r"pd\.to_datetime"):
        x.subsample.ci("trend")


@quiet
@pytest.mark.parametrize(
    ("index", "duration", "rows"),
    [
        (pd.date_range("2000", periods=400), "30D", 30),
        (pd.date_range("2000", periods=400, freq="h"), pd.Timedelta(days=1), 24),
        (pd.bdate_range("2000", periods=400), datetime.timedelta(weeks=4), 20),
        (pd.date_range("2000", periods=400, freq="MS"), "365D", 12),
        (pd.period_range("2000", periods=400, freq="D"), np.timedelta64(10, "D"), 10),
        (xr.date_range("2000", periods=400, calendar="360_day", freq="MS"), "720D", 24),
    ],
)
def test_a_duration_is_the_rows_it_usually_holds(index, duration, rows):
    assert (
        ar1(400).set_axis(index).subsample.ci(block_size=duration)["block_size"] == rows
    )


def test_durations_and_per_need_dates():
    x = ar1().reset_index(drop=True)
    with pytest.raises(ValueError, match="index of dates"):
        x.subsample.ci(block_size="30D")
    with pytest.raises(ValueError, match="dates or years"):
        x.subsample.ci("trend", per="decade")


def test_rows_of_a_group_count_as_consecutive():
    januaries = ar1(720)[::12]
    assert_same(
        januaries.subsample.ci("autocorr"),
        januaries.reset_index(drop=True).subsample.ci("autocorr"),
    )


def test_disordered_row_numbers_are_not_taken_for_time():
    x = ar1().set_axis(np.random.default_rng(0).permutation(200))
    with pytest.warns(SubsampleWarning, match="sort_index"):
        assert_same(x.subsample.ci(), ar1().subsample.ci())
    with pytest.raises(ValueError, match="sort_index"):
        x.subsample.ci("trend")


def test_regressors_are_aligned_by_label_and_incomplete_rows_dropped():
    y, x = ar1(), ar1(230, seed=1)[20:]
    expected = y[20:].subsample.ci("ols", x=x[:180].to_numpy())
    assert_same(
        y[::-1].subsample.ci("ols", x=x.sample(frac=1, random_state=0)), expected
    )
    assert_same(y.to_xarray().subsample.ci("ols", x=x.to_xarray()), expected.T)
    assert_same(y.to_xarray().subsample.ci("ols", x=x), expected.T)
    assert list(y.subsample.ci(["mean", "corr"], x=x)["nobs"]) == [200, 180]
