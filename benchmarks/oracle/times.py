"""Lags, windows and users' functions, on awkward times.

A table is made from known steps, so the expected lags never come from its stamps.
"""

import re
import traceback
import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd
import statsmodels.api as sm
import xarray as xr
from hypothesis import strategies as st

from benchmarks.oracle._calendars import (
    CALENDARS,
    ONLY_PANDAS,
    RECORDED,
    STAGGERS,
    WINDOWS,
)
from tsubsample import SubsampleWarning

#: Only a warning about the order of the rows excuses another number.
_CAUSES = "dim=|panel=|became neighbours"
#: With fewer values, a window may have no result.
_ENOUGH = 20


def _mean_change(y):
    return y.diff().mean()


def _own_lag(rows):
    return rows["y"].corr(rows["x"].shift(2))


def _roughness(y):
    return np.abs(np.diff(y)).mean()


def _share_positive(y):
    return (y > 0).mean()


FUNCTIONS = {
    f.__name__: f for f in (_mean_change, _own_lag, _roughness, _share_positive)
}


@dataclass(frozen=True)
class Case:
    call: str
    calendar: str
    holder: str
    dtype: str
    order: str
    #: The shares of the values that are NaN, and of the rows that are absent.
    missing: float
    absent: float
    entities: int
    staggered: bool
    length: int
    lag: int
    window: int | str
    center: bool
    function: str
    #: Whether `regress` is told which column is the time.
    dim: bool
    seed: int


@st.composite
def cases(draw):
    def one_of(*choices):
        return draw(st.sampled_from(choices))

    call = one_of(*CALLS, "regress", "corr")
    calendar = one_of(*one_of(CALENDARS, CALENDARS, [*STAGGERS, *RECORDED]))
    rolls = call.startswith("rolling")
    entities = 1 if rolls else one_of(1, 2 if call == "function" else 5)
    holder = "pandas" if calendar in ONLY_PANDAS else one_of("pandas", "xarray")
    nullable = ("Float64", "Int16", "double[pyarrow]", "object") * (holder == "pandas")
    short = (10,) * (call == "regress" and entities > 1)
    length = one_of(70, 130, *short)
    # Nothing tells a column of numbers or durations for the time.
    dated = calendar not in ("years", "decimal years", "timedeltas")
    may_omit_dim = entities == 1 and holder == "pandas" and dated
    return Case(
        call=call,
        calendar=calendar,
        holder=holder,
        dtype=one_of("float64", "float32", *nullable),
        order=one_of("sorted", "reversed", "shuffled"),
        missing=one_of(0, 0.1),
        absent=one_of(0, 0.05, 0.25),
        entities=30 if length == 10 else entities,
        staggered=entities > 1 and calendar in STAGGERS and one_of(False, True, True),
        length=length,
        lag=one_of(1, 2, 3, *(-1, -2) * (call in ("corr", "regress"))),
        window=one_of(30, 41, *WINDOWS.get(calendar, []) * 2),
        center=one_of(False, True),
        function=one_of(*FUNCTIONS),
        dim=not may_omit_dim or one_of(True, True, False),
        seed=draw(st.integers(0, 2**32)),
    )


def clean_table(case):
    """Floats in order of entity and time, with the true step of each row."""
    rng, parts = np.random.default_rng(case.seed), []
    stamps = CALENDARS[case.calendar](case.length)
    is_panel = case.call == "regress" and case.entities > 1
    for entity in range(case.entities):
        values = (20 * rng.normal(size=(case.length, 2))).round()
        values[rng.random(values.shape) < case.missing] = np.nan
        part = pd.DataFrame(values, columns=["y", "x"]).assign(entity=entity)
        shift = STAGGERS[case.calendar] * (entity % 4) if case.staggered else None
        part["time"] = stamps + shift if shift and entity % 4 else stamps
        part["step"] = np.arange(case.length)
        # A recorded time is a step of a panel if most of its entities have it.
        spared = is_panel and case.calendar in RECORDED and entity % 3 != 1
        part = part[spared | (rng.random(case.length) >= case.absent)]
        if case.calendar in RECORDED and not is_panel:
            part = part.assign(step=np.arange(len(part)))
        parts.append(part)
    return pd.concat(parts, ignore_index=True)


def awkward(table, case):
    """The table as a user might hold it."""
    rows = np.arange(len(table))
    shuffled = np.random.default_rng(case.seed).permutation(rows)
    rows = {"sorted": rows, "reversed": rows[::-1], "shuffled": shuffled}[case.order]
    frame = table.iloc[rows].drop(columns="step").reset_index(drop=True)
    frame = frame.astype({"x": case.dtype, "y": case.dtype})
    if case.holder == "pandas":
        return frame if case.call == "regress" else frame.set_index("time")
    if case.call == "regress" and case.entities > 1:
        return frame.set_index(["entity", "time"]).to_xarray()
    return xr.Dataset(
        {name: ("time", frame[name].to_numpy()) for name in ("y", "x")},
        {"time": pd.Index(frame["time"]), "entity": ("time", frame["entity"].values)},
    )


def _shifted(rows, column, lag):
    """One entity's `column`, `lag` steps earlier."""
    by_step = rows.set_index("step")[column]
    return by_step.reindex(rows["step"] - lag).set_axis(rows.index)


def _fields(result):
    return np.array([np.ravel(result[name]) for name in ("estimate", "nobs")], float).T


def _each_entity(case, table, data, expected, /, *statistic, **options):
    """The estimates and counts of `summary`, and those `expected` of each entity."""
    if case.entities > 1:
        options["by"] = "entity" if case.holder == "xarray" else data["entity"].values
    data = data[["y", "x"]] if options.get("table") else data["y"]
    found = _fields(data.subsample.summary(*statistic, **options))
    return found, [expected(rows) for _, rows in table.groupby("entity")]


def _autocorr_of(rows, lag):
    return rows["y"].corr(_shifted(rows, "y", lag)), rows["y"].count()


def _autocorr(case, table, data):
    def expected(rows):
        return _autocorr_of(rows, case.lag)

    return _each_entity(case, table, data, expected, "autocorr", lag=case.lag)


def _ar_root(case, table, data):
    def expected(rows):
        lags = [_shifted(rows, "y", k + 1) for k in range(min(case.lag, 2))]
        design = sm.add_constant(np.column_stack(lags))
        fit = sm.OLS(rows["y"].to_numpy(), design, missing="drop").fit()
        return fit.params[1:].sum(), rows["y"].count()

    return _each_entity(case, table, data, expected, "ar_root", lags=min(case.lag, 2))


def _corr(case, table, data):
    def expected(rows):
        x = _shifted(rows, "x", case.lag)
        return rows["y"].corr(x), (rows["y"] + x).count()

    return _each_entity(case, table, data, expected, "corr", x=data["x"], lag=case.lag)


def _function(case, table, data):
    function = FUNCTIONS[case.function]
    is_table = function is _own_lag

    def expected(rows):
        given = rows[["y", "x"]] if is_table else rows["y"]
        skips = function is _share_positive  # It would count NaN as a value.
        return function(given.dropna() if skips else given), len(given.dropna())

    return _each_entity(case, table, data, expected, function, table=is_table)


def _regress(case, table, data):
    formula, options = f"y ~ lag(x, {case.lag})", {"dim": "time"} if case.dim else {}
    if case.entities > 1:
        formula, options = f"{formula} | entity", options | {"panel": "entity"}
    found = _fields(data.subsample.regress(formula, **options))[-1:]
    if not case.dim and case.order == "sorted":
        table = table.assign(step=table.index)  # Without a time, a step is a row.
    lagged = [_shifted(rows, "x", case.lag) for _, rows in table.groupby("entity")]
    rows = table.assign(x=pd.concat(lagged)).dropna(subset=["y", "x"])
    design = np.column_stack([rows["x"], pd.get_dummies(rows["entity"], dtype=float)])
    slope = sm.OLS(rows["y"].to_numpy(), design).fit().params[0]
    return found, [(slope, len(rows))]


def _windows(case, table):
    """The rows that pandas takes for the window at each row."""
    if isinstance(case.window, int):
        return list(table.rolling(case.window, center=case.center))
    times = pd.Index(table["time"])
    if not case.window.endswith("B"):
        return list(table.set_index(times).rolling(case.window, center=case.center))
    days = pd.offsets.BDay(int(case.window[:-1]))
    return [table[(times > time - days) & (times <= time)] for time in times]


def _rolled(case, table, data, expected, *statistic, **options):
    center = case.center and not str(case.window).endswith("B")
    result = data["y"].subsample.rolling(
        *statistic, window=case.window, center=center, step=7, **options
    )
    labels = result.index if case.holder == "pandas" else result.indexes["time"]
    windows = dict(zip(table["time"], _windows(case, table), strict=True))
    found = _fields(result)
    wanted = np.array([expected(windows[label]) for label in labels], float)
    wanted[np.isnan(found[:, 0]) & (wanted[:, 1] < _ENOUGH), 0] = np.nan
    return found, wanted


def _rolling_mean(case, table, data):
    return _rolled(case, table, data, lambda rows: rows["y"].agg(["mean", "count"]))


def _rolling_autocorr(case, table, data):
    def expected(rows):
        return _autocorr_of(rows, case.lag)

    return _rolled(case, table, data, expected, "autocorr", lag=case.lag)


CALLS = {
    "autocorr": _autocorr,
    "ar_root": _ar_root,
    "corr": _corr,
    "function": _function,
    "regress": _regress,
    "rolling mean": _rolling_mean,
    "rolling autocorr": _rolling_autocorr,
}


def _is_refusal(error):
    """Whether the library raised it on purpose."""
    place = traceback.extract_tb(error.__traceback__)[-1]
    return "tsubsample" in place.filename and place.line.startswith("raise")


def check(case):
    table = clean_table(case)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        data = awkward(table, case)
        try:
            found, expected = CALLS[case.call](case, table, data)
        except (TypeError, ValueError) as error:
            if _is_refusal(error):
                return "refused"
            raise
    same = found.shape == np.shape(expected)
    if same and np.allclose(found, expected, rtol=1e-7, atol=1e-10, equal_nan=True):
        return "agreed"
    told = " ".join(str(w.message) for w in caught if w.category is SubsampleWarning)
    if re.search(_CAUSES, told):
        return "warned"
    raise AssertionError(f"{found.tolist()} against {np.array(expected).tolist()}")
