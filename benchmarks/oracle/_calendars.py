"""Kinds of time, each as a function from a length to the stamps of every step."""

import numpy as np
import pandas as pd
import xarray as xr


def _dates(freq, start="2001-02-01", **options):
    return lambda n: pd.date_range(start, periods=n, freq=freq, **options)


def _model(freq, calendar):
    return lambda n: xr.date_range(
        "0850-01-01", periods=n, freq=freq, calendar=calendar, use_cftime=True
    )


def _trading_days(n):
    days = pd.bdate_range("2001-02-01", periods=2 * n)
    return days[np.arange(2 * n) % 23 != 7][:n]


def _uneven(n):
    days = np.random.default_rng(n).lognormal(2, 1, n).cumsum()
    return pd.Timestamp("2001") + pd.to_timedelta(days, "D").round("s")


def _newest_first_categories(n):
    months = _dates("MS")(n)
    return pd.CategoricalIndex(months, categories=months[::-1], ordered=True)


CALENDARS = {
    "days": _dates("D"),
    "zoned days": _dates("D", tz="Europe/London"),
    "hours": _dates("h", "2001-03-21", unit="s"),
    "zoned hours": _dates("h", "2001-10-26", tz="America/New_York"),
    "weeks": _dates("W"),
    "month starts": _dates("MS"),
    "month ends": _dates("ME"),
    "last trading days": _dates("BME"),
    "quarters": _dates("QE"),
    "year ends": _dates("YE", "1850"),
    "trading days": _trading_days,
    "uneven": _uneven,
    "periods": lambda n: pd.period_range("2001-02", periods=n, freq="M"),
    "early periods": lambda n: pd.period_range("1500", periods=n, freq="Y"),
    "years": lambda n: pd.Index(1850 + np.arange(n)),
    "decimal years": lambda n: pd.Index((1950 + np.arange(n) / 12).round(3)),
    "timedeltas": lambda n: pd.timedelta_range(0, periods=n, freq="6h"),
    "date objects": lambda n: pd.Index(_dates("D")(n).date),
    "arrow": lambda n: _dates("D")(n).astype("timestamp[ms][pyarrow]"),
    "categories": _newest_first_categories,
    "360 days": _model("D", "360_day"),
    "no leap": _model("MS", "noleap"),
}
#: On these a step is a recorded time, and not a length of time.
RECORDED = "trading days", "uneven"
#: xarray cannot index by these.
ONLY_PANDAS = "arrow", "categories"
#: What sets one entity's stamps apart from the last one's.
STAGGERS = {
    "days": pd.Timedelta(hours=1),
    "hours": pd.Timedelta(seconds=7),
    "zoned hours": pd.Timedelta(minutes=13),
    "weeks": pd.Timedelta(days=1),
    "month starts": pd.Timedelta(days=4),
    "quarters": pd.offsets.MonthEnd(),
    "year ends": pd.offsets.MonthEnd(3),
    "decimal years": 0.01,
}
#: Durations that pandas can measure on each calendar.
WINDOWS = {
    "days": ["30D", "25D", "20B"],
    "zoned days": ["30D", "20B"],
    "hours": ["36h", "25h", "2B"],
    "zoned hours": ["36h", "2D"],
    "weeks": ["175D", "120B"],
    "month starts": ["730D"],
    "trading days": ["42D", "20B", "23B"],
    "uneven": ["400D", "300B"],
    "timedeltas": ["7D"],
}
