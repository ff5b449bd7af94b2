"""Lags, windows and durations take the rows that pandas does."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from tests.support import ar1, assert_same, every_container, first, quiet

pytestmark = quiet
RNG = np.random.default_rng(0)
FULL = ar1(240, 0.6, columns=2)
HOLED = FULL[RNG.random(240) < 0.8]
FIRMS = pd.DataFrame(RNG.normal(size=(300, 2)), columns=["x", "y"]).assign(
    firm=np.arange(300) // 60, year=1950 + np.arange(300) % 60
)


def on(index):
    return ar1(len(index)).set_axis(index)


@every_container
@pytest.mark.parametrize("statistic", ["autocorr", "ar_root"])
def test_absent_rows_are_gaps_as_missing_values_are(statistic, held):
    restored = HOLED.asfreq("MS")
    assert_same(*(held(x).subsample.ci(statistic) for x in (HOLED, restored)))


@every_container
def test_a_lagged_correlation_skips_absent_rows(held):
    result = held(HOLED).subsample.ci("corr", x=HOLED[1], lag=-2)
    assert first(result, "estimate") == approx(HOLED[0].corr(HOLED[1].shift(-2, "MS")))


def test_each_window_has_its_own_gaps():
    result = HOLED[0].subsample.rolling("autocorr", window=60, step=40)
    expected = [HOLED[0][:end][-60:].asfreq("MS").autocorr() for end in result.index]
    assert list(result["estimate"]) == approx(expected)


@pytest.mark.parametrize(
    "time",
    [
        pd.to_datetime(FIRMS[["year"]].assign(month=12 - 6 * (FIRMS.firm == 0), day=9)),
        pd.Categorical(FIRMS["year"], RNG.permutation(60) + 1950),
    ],
    ids=["one June year-end", "categories out of order"],
)
@pytest.mark.parametrize("k", [-1, 2])
def test_each_entity_lags_along_its_own_times(time, k):
    rows = FIRMS.assign(time=time, lagged=FIRMS.groupby("firm")["x"].shift(k))
    result = rows.subsample.regress(f"y ~ lag(x, {k})", panel="firm", dim="time")
    rows = rows.dropna()
    assert list(result["estimate"]) == approx(np.polyfit(rows.lagged, rows.y, 1)[::-1])


def test_a_lag_stays_with_a_sensor_on_staggered_stamps():
    seconds = 3600 * (FIRMS["year"] - 1950) + 7 * FIRMS["firm"]
    rows = FIRMS.set_axis(pd.to_datetime(seconds, unit="s"))
    result = rows.y.subsample.ci("corr", x=rows.x, lag=1, by=rows.firm)
    expected = [own.y.corr(own.x.shift()) for _, own in rows.groupby("firm")]
    assert list(result["estimate"]) == approx(expected)


def test_one_record_is_lagged_before_it_is_grouped():
    result = FULL[0].subsample.ci("corr", x=FULL[1], lag=1, by="time.month")
    assert result["estimate"][1] == approx(FULL[0][::12].corr(FULL[1].shift()))


@pytest.mark.parametrize(("freq", "days"), [("B", 20), ("D", 12), ("5h", 4)])
def test_a_window_of_business_days(freq, days):
    x = on(pd.date_range("2001-01-01", periods=120, freq=freq))
    result = x.subsample.rolling(window=f"{days}B")
    starts = result.index - pd.offsets.BDay(days)
    inside = (x.index.values > starts.values[:, None]) & (
        x.index.values <= result.index.values[:, None]
    )
    assert len(result) > 90
    assert list(result["estimate"]) == approx(inside @ x / inside.sum(axis=1))


def test_a_step_of_business_days():
    x = on(pd.bdate_range("2001", periods=120))
    assert_same(*(x.subsample.rolling(window=40, step=step) for step in ("5B", 5)))


@pytest.mark.parametrize("window", ["30D", "31D"])
def test_a_centred_duration(window):
    x = on(pd.date_range("2001", periods=90))
    means = x.subsample.rolling(window=window, center=True)["estimate"]
    assert_same(means, x.rolling(window, center=True).mean()[means.index])


@pytest.mark.parametrize(
    ("size", "hours"), [("P1.5D", 36), ("P0,5W", 84), ("P1DT12H", 36), ("2d", 48)]
)
def test_the_hours_in_a_duration(size, hours):
    x = on(pd.date_range("2001", periods=2000, freq="h"))
    assert x.subsample.ci(block_size=size)["block_size"] == hours


def test_windows_on_periods_before_1677():
    x = on(pd.period_range("1500", periods=60, freq="Y"))
    assert_same(*(x.subsample.rolling(window=window) for window in ("40YS", 40)))


def test_keys_that_fit_only_one_sample_are_refused():
    a, b = FULL[0][:120], FULL[0][120:]
    with pytest.raises(ValueError, match="by shares no labels"):
        a.subsample.compare(b, by=a > 0)
