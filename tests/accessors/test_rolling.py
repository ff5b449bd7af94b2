"""`rolling` is `summary` on each slice."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from tests.support import ar1, assert_same, grid, quiet, warned
from tsubsample import Flag
from tsubsample.accessors.execution import grouping

X = ar1(90).mask(lambda x: x > 1.8)
OTHER = ar1(90, seed=1)
CYCLE = 3 * np.sin(np.arange(90) * np.pi / 6)
RANDOM = np.random.default_rng(0).random(900)
#: Days that are unevenly spaced, across a leap day.
DAYS = ar1(900).set_axis(pd.date_range("1999-06-01", periods=900))[RANDOM < 0.7]
WEEKS = ar1(200).set_axis(pd.date_range("1999", periods=200, freq="W"))


def in_march(rows):
    return rows.mean() + (rows.index.month == 3).mean()


CALLS = {
    "mean": (X, {"null": 0.2, "confidence_level": 0.8}),
    "several": (X, {"statistic": ["median", "std", "autocorr"]}),
    "trend": (X, {"statistic": "trend", "per": "decade"}),
    "detrend": (DAYS[:90], {"statistic": ["std", "autocorr"], "detrend": True}),
    "detrend x": (X, {"statistic": "corr", "x": OTHER, "detrend": True}),
    "uneven times": (DAYS[:90], {"statistic": ["trend", "theil_sen"]}),
    "ols": (X, {"statistic": "ols", "x": OTHER, "weights": 1 + OTHER**2}),
    "lags": (X, {"statistic": "corr", "x": OTHER, "lag": [0, 2]}),
    "long-memory": (X, {"calibration": "long-memory"}),
    "season in rows": (X + CYCLE, {"season_length": 12}),
    "months": (X + CYCLE, {"statistic": "trend", "season_length": "year"}),
    "weekdays": (DAYS[:90], {"season_length": "week"}),
    "function": (X, {"statistic": np.mean, "raw": True}),
    "labels": (X, {"statistic": in_march}),
    "table": (
        pd.DataFrame({"a": X, "b": OTHER}),
        {"statistic": lambda t: (t[:, 0] - t[:, 1]).mean(), "table": True, "raw": True},
    ),
}


@quiet
@pytest.mark.parametrize(("data", "options"), CALLS.values(), ids=CALLS)
def test_it_equals_the_loop_over_slices(data, options):
    result = data.subsample.rolling(window=62, step=13, **options)
    times = result.index.get_level_values(-1)
    assert list(times.unique()) == list(data.index[61::13])
    for stop in (62, 75, 88):
        own = data[stop - 62 : stop].subsample.summary(**options)
        assert_same(result[times == data.index[stop - 1]], own, rtol=1e-7)
        assert list(result) == list(own.keys())


@quiet
def test_weeks_keep_their_place_in_the_year():
    result = WEEKS.subsample.rolling(window=160, step=20, season_length="year")
    for row, start in enumerate((0, 20, 40)):
        own = WEEKS[start:][:160].subsample.summary(season_length="year")
        assert_same(result.iloc[row], own)


@quiet
@pytest.mark.parametrize(
    ("data", "window", "center"),
    [(OTHER, 20, False), (OTHER, 20, True), (OTHER, 21, True), (DAYS, "60D", False)],
)
def test_the_windows_are_those_of_pandas(data, window, center):
    result = data[::-1].subsample.rolling(window=window, center=center)
    theirs = data.rolling(window, center=center).mean().dropna()
    full = theirs.index >= data.index[0] + pd.Timedelta(days=59)
    theirs = theirs[full] if isinstance(window, str) else theirs
    assert result.index.equals(theirs.index)
    assert_same(result["estimate"], theirs)


@quiet
@pytest.mark.parametrize(
    "index",
    [
        OTHER.index,
        OTHER.index.to_period(),
        OTHER.index + pd.offsets.MonthEnd(),
        pd.Index(1980 + (np.arange(90) + 0.5) / 12),
        xr.date_range("1980", periods=90, freq="MS", calendar="360_day"),
    ],
    ids=["starts", "periods", "ends", "decimal years", "cftime"],
)
def test_durations_count_months_on_any_axis(index):
    data = OTHER.set_axis(index)
    by_time = data.subsample.rolling(window="2YS", step="6MS")
    pd.testing.assert_frame_equal(by_time, data.subsample.rolling(window=24, step=6))


@quiet
def test_a_lazy_grid_equals_its_cells():
    data = grid(60)
    lazy = data.chunk(lat=2, time=25).subsample.rolling("trend", window=40, step=10)
    assert lazy["estimate"].chunks and lazy["estimate"].dims == data.dims
    assert lazy["estimate"].attrs["units"] == "K year-1"
    cell = data[:, 2, 1].to_series().subsample.rolling("trend", window=40, step=10)
    assert_same(lazy.compute().isel(lat=2, lon=1), cell.T)


@quiet
def test_tiles_do_not_change_the_result(monkeypatch):
    frame = ar1(90, columns=3)
    whole = frame.subsample.rolling("trend", window=40)
    monkeypatch.setattr(grouping, "TILE_VALUES", 9000)
    assert_same(frame.subsample.rolling("trend", window=40), whole)


def test_a_window_longer_than_the_data_is_too_short():
    result, message = warned(lambda: OTHER.subsample.rolling(window="10YS"))
    assert "at least 120" in message
    assert result[["nobs", "flags"]].to_numpy().tolist() == [[90, Flag.NO_RESULT]]
    assert result["estimate"].isna().all()


def test_only_the_doubtful_windows_are_flagged():
    data = ar1(200, 0).mask(lambda x: np.arange(200) == 150, np.inf)
    result, message = warned(lambda: data.subsample.rolling(window=100, step=50))
    assert "Infinite values in some windows" in message
    assert result["flags"].tolist() == [0, 0, Flag.NO_RESULT]


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (X, {"window": 0}, "window must be"),
        (X, {"window": 12, "step": 0}, "step must be"),
        (X, {"window": "12D"}, "at least one row"),
        (X.reset_index(drop=True), {"window": "2YS"}, "dates or years"),
    ],
)
def test_bad_windows_are_refused(data, options, message):
    with pytest.raises(ValueError, match=message):
        data.subsample.rolling(**options)
