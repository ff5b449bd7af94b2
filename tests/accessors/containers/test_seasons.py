"""Cycles by the calendar, and detrending."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import signal

from tests.support import ar1, assert_same, every_verb, quiet, warned

INDEXES = {
    "daily": (pd.date_range("1990", "2009-12-31"), "year"),
    "absent rows": (
        pd.date_range("1990", "2009-12-31").delete(slice(500, 700)),
        "year",
    ),
    "weekly": (pd.date_range("1960", "2010", freq="W"), "year"),
    "business days": (pd.bdate_range("2000", periods=1000), "week"),
    "hourly": (pd.date_range("2000", periods=2400, freq="h", tz="Asia/Tokyo"), "day"),
}
DAYS = {"year": 365.25, "week": 7, "day": 1}


def wave(index, name):
    days = np.asarray((index - index[0]) / pd.Timedelta(days=1))
    return 12 * np.cos(2 * np.pi * days / DAYS[name])


@pytest.mark.parametrize("kind", INDEXES)
def test_the_warning_names_the_cycle_and_it_then_adds_no_error(kind):
    index, name = INDEXES[kind]
    noise = ar1(len(index)).set_axis(index)
    cyclic = noise + wave(index, name)
    assert f"season_length={name!r}" in warned(lambda: cyclic.subsample.ci("trend"))[1]
    result, plain = (
        x.subsample.ci("trend", season_length=name) for x in (cyclic, noise)
    )
    assert result["stderr"] == pytest.approx(plain["stderr"], rel=0.1)
    assert abs(result["estimate"] - plain["estimate"]) < 0.3 * plain["stderr"]


def test_two_cycles():
    index = pd.date_range("2001", "2008-12-31 18:00", freq="6h")
    noise = ar1(len(index)).set_axis(index)
    cyclic = noise + wave(index, "day") + wave(index, "year")
    assert (
        "['day', 'year']" in warned(lambda: cyclic.subsample.ci(season_length="day"))[1]
    )
    result, plain = (
        x.subsample.ci(season_length=["day", "year"]) for x in (cyclic, noise)
    )
    assert result["stderr"] == pytest.approx(plain["stderr"], rel=0.2)


@quiet
@every_verb
def test_a_year_of_months_is_twelve_rows(verb):
    x = ar1(240).mask(ar1(240) > 2)
    try:
        expected = verb(x, season_length=12)
    except ValueError:  # Its block sizes are not whole seasons.
        with pytest.raises(ValueError, match="whole seasons"):
            verb(x, season_length="year")
    else:
        assert_same(verb(x, season_length="year"), expected)


@pytest.mark.parametrize(("calendar", "days"), [("noleap", 365), ("360_day", 360)])
def test_a_model_year(calendar, days):
    time = xr.date_range("2000", periods=8 * days, calendar=calendar, use_cftime=True)
    data = xr.DataArray(ar1(8 * days).to_numpy(), {"time": time})
    assert_same(
        data.subsample.ci(season_length="year"), data.subsample.ci(season_length=days)
    )


def test_cycles_that_the_index_cannot_show_are_refused():
    with pytest.raises(ValueError, match="several rows in each cycle"):
        ar1().subsample.ci(season_length="day")
    with pytest.raises(ValueError, match="index of dates"):
        ar1().reset_index(drop=True).subsample.ci(season_length="year")


def test_a_steep_line_is_no_cycle():
    noise = ar1(240).reset_index(drop=True)
    steep, level = (
        y.subsample.summary("trend", season_length=12, null=slope)
        for y, slope in ((noise + np.arange(240), 1), (noise, 0))
    )
    assert steep["estimate"] == pytest.approx(level["estimate"] + 1)
    fields = ["stderr", "pvalue", "block_size", "n_eff", "flags"]
    assert_same(steep[fields], level[fields])


def test_detrending_removes_the_line_from_the_data_and_x():
    y, x = (ar1(seed=seed) + np.arange(200) / 9 for seed in (0, 1))
    expected = np.corrcoef(signal.detrend(y), signal.detrend(x))[0, 1]
    result = y.subsample.ci("corr", x=x, detrend=True)
    assert result["estimate"] == pytest.approx(expected, abs=1e-3)
    with pytest.raises(ValueError, match="very thing"):
        y.subsample.ci("trend", detrend=True)
