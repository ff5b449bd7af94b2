"""Times that are stored in another form: by Arrow, as categories, periods or parts."""

from typing import Any

import numpy as np
import pandas as pd

from tsubsample._typing import Ints

_MONTH_NAMES = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
#: The levels that divide a year into months: the months in each part, and its names.
_IN_MONTHS = {
    "month": (1, _MONTH_NAMES),
    "quarter": (3, ["q1", "q2", "q3", "q4"]),
    "season": (3, ["djf", "mam", "jja", "son"]),
}
#: Those that divide it into days: the days in each part, and the last part.
_IN_DAYS = {"dayofyear": (1, 366), "day": (1, 366), "week": (7, 53)}
PARTS_OF_A_YEAR = (*_IN_MONTHS, *_IN_DAYS, "hour")


def without_arrow(index: pd.Index) -> pd.Index:
    """`index` with any Arrow times as pandas' own, in the same zone."""
    if isinstance(index, pd.MultiIndex):
        levels: Any = list(map(without_arrow, index.levels))
        same = all(a is b for a, b in zip(levels, index.levels, strict=True))
        return index if same else index.set_levels(levels)
    if isinstance(index.dtype, pd.ArrowDtype) and index.dtype.kind in "mM":
        stored: Any = index.array
        times = stored.__arrow_array__().to_pandas(date_as_object=False)
        return pd.Index(times.array, name=index.name)
    return index


def without_categories(index: pd.Index) -> pd.Index:
    """`index` as its values, whose order need not be that of their categories."""
    in_arrow = hasattr(getattr(index.dtype, "pyarrow_dtype", None), "index_type")
    if in_arrow or isinstance(index, pd.CategoricalIndex):
        values = index.to_numpy(object, na_value=np.nan)
        return pd.Index(values, name=index.name).infer_objects()
    return index


def period_starts(times: Any) -> Any:
    """Periods as the dates that they start on, in any year; other times unchanged."""
    if not isinstance(times, pd.PeriodIndex):
        return times
    unit = "ns" if times.freqstr.endswith(("ms", "us", "ns")) else "s"
    ticks = times.asfreq(unit, "START").asi8
    return pd.DatetimeIndex(ticks.view(f"M8[{unit}]"), name=times.name)


def _numbered(level: pd.Index, last: int, names: Any = ()) -> Ints | None:
    """A level's parts, counted from 0, if each is a number up to `last` or a name."""
    known = {name: i for i, name in enumerate(names)}
    known |= {spelt: i for i in range(last) for spelt in (str(i + 1), f"{i + 1:02}")}
    codes, labels = level.factorize()
    parts = [known.get(str(label).removesuffix(".0").lower()[:3]) for label in labels]
    if None in parts or (codes < 0).any():
        return None
    return np.array(parts, np.int64)[codes]


def _wraps_around(years: Ints, parts: Ints) -> bool:
    """Whether the rows are in order in years that start late, as water years do."""
    steps = np.diff(parts)[np.diff(years) == 0]
    falls = steps[steps < 0]
    in_order = (np.diff(years) >= 0).all() and (falls == -np.ptp(parts)).all()
    return bool(in_order and 0 < len(falls) < len(steps))


def from_parts(years: pd.Index, parts: dict[str, pd.Index]) -> pd.DatetimeIndex | None:
    """The dates that years and their parts spell, or None if that is not clear."""
    name = next((name for name in PARTS_OF_A_YEAR[:-1] if name in parts), None)
    if name is None or years.hasnans or (years.to_numpy(float) % 1).any():
        return None
    whole = years.to_numpy(np.int64)
    starts = (whole - 1970).astype("M8[Y]")
    if name in _IN_MONTHS:
        span, names = _IN_MONTHS[name]
        unit, numbers = "m8[M]", _numbered(parts[name], len(names), names)
    else:
        span, last = _IN_DAYS[name]
        unit, numbers = "m8[D]", _numbered(parts[name], last)
    if numbers is None or _wraps_around(whole, numbers):
        return None
    dates = starts + (span * numbers).astype(unit)
    finer = parts.keys() & {*_IN_DAYS, "hour"} - {name}
    if name == "month" and "day" in finer:
        starts, days = dates, _numbered(parts["day"], 31)
        if days is None:
            return None
        dates, finer = dates + days.astype("m8[D]"), finer - _IN_DAYS.keys()
    # A day such as 30 February belongs to another calendar.
    if finer - {"hour"} or (dates.astype(starts.dtype) != starts).any():
        return None
    if finer:
        if parts["hour"].dtype.kind not in "iu":
            return None
        dates = dates + parts["hour"].to_numpy(np.int64).astype("m8[h]")
    return pd.DatetimeIndex(dates.astype("M8[s]"))
