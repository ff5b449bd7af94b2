"""A plot over time lands on the series that pandas drew on the same Axes."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tests.support import ar1, quiet

pytestmark = [
    quiet,
    # pandas warns of its own use of business-day periods.
    pytest.mark.filterwarnings("ignore:Period.*(BDay|\\[B\\]):FutureWarning"),
]
N = 120
TIMES = {
    **{
        freq: pd.date_range("2000", periods=N, freq=freq)
        for freq in ("YS", "QE", "MS", "W", "B", "D", "6h", "15min")
    },
    "zoned hours": pd.date_range("2000-03-24", periods=N, freq="h", tz="Europe/Rome"),
    "zoned days": pd.date_range("2000", periods=N, tz="Asia/Tokyo"),
    "uneven": pd.date_range("2000", periods=N + 1).delete(7),
    "uneven, zoned": pd.date_range("2000", periods=N + 1, tz="Asia/Tokyo").delete(7),
    "months": pd.period_range("2000", periods=N, freq="M"),
    "fiscal quarters": pd.period_range("2000", periods=N, freq="Q-MAR"),
    "early years": pd.period_range(pd.Period(year=1, freq="Y"), periods=N),
    "durations": pd.timedelta_range(0, periods=N, freq="h"),
    "numbers": pd.RangeIndex(1900, 1900 + N),
}


def places(line):
    return line.get_xydata()[:, 0]


@pytest.mark.parametrize("times", TIMES.values(), ids=TIMES)
def test_a_band_lies_on_the_series(times):
    series = ar1(N).set_axis(times)
    ax = series.plot(ax=plt.subplots()[1])
    series.subsample.plot.trend_band(ax=ax).figure.canvas.draw()
    theirs, ours = map(places, ax.lines[:2])
    assert_allclose(ours - theirs, 0, atol=1e-6 * np.ptp(theirs))


def test_windows_and_changes_lie_on_it_too_even_from_a_twin():
    series = (ar1(N) + 9 * (np.arange(N) >= 70)).set_axis(TIMES["MS"])
    ax = series.plot(ax=plt.subplots()[1])
    months = places(ax.lines[0])
    twin = series.subsample.plot.rolling(window=60, ax=ax.twinx())
    assert places(twin.lines[0])[-1] == months[-1]
    series.subsample.plot.change_point(ax=ax)
    regimes = ax.lines[-1]
    assert places(regimes)[np.diff(regimes.get_ydata()).argmax() + 1] == months[70]


def test_days_spread_over_the_months_that_pandas_drew():
    series = ar1(N).set_axis(TIMES["D"])
    ax = series.resample("MS").mean().plot(ax=plt.subplots()[1])
    months, days = map(places, series.subsample.plot.trend_band(ax=ax).lines[:2])
    assert_allclose(days[series.index.day == 1], months)
    assert (np.diff(days) > 0).all()


@pytest.mark.parametrize("as_dates", [False, True])
def test_a_calendar_of_a_model_lands_on_the_same_months(as_dates):
    series = ar1(N).set_axis(TIMES["MS"])
    ax = series.plot(ax=plt.subplots()[1], x_compat=as_dates)
    model = series.rename_axis("time").to_xarray().convert_calendar("noleap")
    months, ours = map(places, model.subsample.plot.trend_band(ax=ax).lines[:2])
    assert_allclose(ours, months, atol=0.1 * (months[1] - months[0]))


@pytest.mark.parametrize("first", [1, 9880])
def test_years_at_the_ends_of_the_calendar_are_drawn_as_numbers(first):
    years = np.arange(first, first + N)
    dates = pd.DatetimeIndex((years - 1970).astype("M8[Y]").astype("M8[s]"))
    for times in (dates, dates.to_period("Y")):
        ax = ar1(N).set_axis(times).subsample.plot.trend_band()
        ax.figure.canvas.draw()
        assert_allclose(places(ax.lines[0]), years)
