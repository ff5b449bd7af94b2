"""Times, values and tables as other tools store them give the plain answer."""

import io

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import tsubsample
from tests.support import ar1, assert_same, every_verb, grid, numbers, quiet, warned

X = ar1(120)
SHUFFLE = np.random.default_rng(0).permutation(120)
CONTAINERS = {
    "series": lambda x: x,
    "frame": lambda x: x.to_frame("x"),
    "array": lambda x: xr.DataArray(x.rename_axis("time"), name="x"),
    "dataset": lambda x: CONTAINERS["array"](x).to_dataset(),
    "lazy": lambda x: CONTAINERS["array"](x).chunk(time=50),
}
every_container = pytest.mark.parametrize("wrap", CONTAINERS.values(), ids=CONTAINERS)

# Clocks go forward in these hours, so no fixed offset would do.
HOURS = pd.date_range("2020-03-01", periods=360, freq="h", tz="America/New_York")
ZONED = ar1(360).set_axis(HOURS) + np.sin(HOURS.hour.to_numpy() * np.pi / 12)
ARROW = pd.Index(HOURS, dtype="timestamp[us, tz=America/New_York][pyarrow]")


@quiet
@every_container
def test_arrow_timestamps_keep_their_zone(wrap):
    data = wrap(ZONED.set_axis(ARROW)[::-1])
    for options in ({"by": "time.hour"}, {"season_length": "day"}):
        assert_same(data.subsample.ci(**options), wrap(ZONED).subsample.ci(**options))
    hourly = data.subsample.ci(by="time.hour")
    assert_allclose(
        np.ravel(hourly["x_estimate" if "x_estimate" in hourly else "estimate"]),
        ZONED.groupby(HOURS.hour).mean(),
    )
    other = (ZONED**2).tz_convert("UTC")
    assert_same(
        data.subsample.ci("corr", x=other), wrap(ZONED).subsample.ci("corr", x=other)
    )


@quiet
def test_arrow_timestamps_in_keys_and_levels():
    weekly, late = pd.Grouper(freq="7D"), pd.Series(HOURS.day > 7, HOURS)
    data = ZONED.set_axis(ARROW)
    for by in (weekly, late, late.set_axis(ARROW)):
        assert_same(data.subsample.ci(by=by), ZONED.subsample.ci(by=by))
    stacked = data.set_axis(pd.MultiIndex.from_arrays([["a"] * 360, ARROW]))
    assert_same(
        stacked.subsample.ci(by="time.hour"), ZONED.subsample.ci(by="time.hour")
    )


@quiet
@pytest.mark.parametrize("dtype", ["M8[ns]", "timestamp[s][pyarrow]"])
def test_a_column_of_dates_that_makes_the_groups_is_their_time(dtype):
    frame = X.rename_axis("date").reset_index().astype({"date": dtype})
    frame = frame.iloc[SHUFFLE].reset_index(drop=True)
    before = frame.copy()
    expected = X.subsample.ci("trend", by=pd.Grouper(freq="5YS"))
    by = pd.Grouper(key="date", freq="5YS")
    assert_same(frame.subsample.ci("trend", by=by), expected)
    assert_same(frame.assign(a="a").subsample.ci("trend", by=["a", by]), expected)
    assert_same(
        frame.subsample.ci("trend", by="date.quarter", numeric_only=True),
        X.subsample.ci("trend", by="time.quarter"),
    )
    pd.testing.assert_frame_equal(frame, before)


@quiet
@pytest.mark.parametrize(
    ("step", "levels"),
    [
        ("MS", {"year": "year", "month": "month"}),
        ("MS", {"Month": "month_name", "Year": "year"}),
        ("QS", {"year": "year", "quarter": "quarter"}),
        ("5D", {"year": "year", "dayofyear": "day_of_year"}),
        ("99h", {part: part for part in ("year", "month", "day", "hour")}),
    ],
)
def test_shuffled_levels_that_spell_dates(step, levels):
    dates = pd.date_range("1980", periods=120, freq=step)
    parts = [getattr(dates, part) for part in levels.values()]
    parts = [part() if callable(part) else part for part in parts]
    index = pd.MultiIndex.from_arrays(parts, names=list(levels))
    data = X.set_axis(index).iloc[SHUFFLE]
    expected = X.set_axis(dates).subsample.ci(["mean", "trend"])
    for obj in (data, data.to_frame()):
        assert_same(obj.subsample.ci(["mean", "trend"]), expected)
    array = xr.DataArray(data, dims="time")
    assert_same(array.subsample.ci(["mean", "trend"]).to_dataframe(), expected)


def test_water_years_keep_their_order():
    index = pd.MultiIndex.from_product([range(1980, 1990), np.roll(range(1, 13), 3)])
    assert_same(X.set_axis(index).subsample.ci(), X.subsample.ci())


@quiet
@every_container
@pytest.mark.parametrize("stamp", [0, 0.5, 1])
def test_decimal_years_have_seasons_and_durations(wrap, stamp):
    years = (1980 + (np.arange(120) + stamp) / 12).round(3)
    seasonal, kept = X + 5 * np.sin(np.arange(120) * np.pi / 6), np.arange(120) != 50
    decimal, dated = wrap(seasonal.set_axis(years)[kept]), wrap(seasonal[kept])
    for options in ({"season_length": "year"}, {"block_size": "18MS"}):
        assert_same(decimal.subsample.ci(**options), dated.subsample.ci(**options))


@pytest.mark.parametrize("days", [1, 7])
def test_decimal_years_that_drift_through_the_year(days):
    years = (1980 + np.arange(0, 3653, days) / 365.25).round(4)
    noise = ar1(len(years)).set_axis(years)
    result = (noise + 9 * np.sin(2 * np.pi * years)).subsample.ci(season_length="year")
    expected = noise.subsample.ci(season_length="year")
    assert_allclose(result["stderr"], expected["stderr"], rtol=0.02)


@quiet
@pytest.mark.parametrize(
    ("step", "size", "rows"),
    [
        ("D", "W", 7),
        ("D", "D", 1),
        ("D", "2W-FRI", 14),
        ("D", "3 weeks", 21),
        ("D", pd.offsets.Week(weekday=2), 7),
        ("D", pd.offsets.SemiMonthEnd(), 15),
        ("D", "10B", 14),
        ("10min", "h", 6),
        ("B", pd.offsets.BDay(21), 21),
        *(("B", f"{n}B", n) for n in range(1, 7)),
    ],
)
def test_pandas_spellings_of_a_duration(step, size, rows):
    data = X.set_axis(pd.date_range("2020", periods=120, freq=step))
    for obj in (data, CONTAINERS["array"](data)):
        assert obj.subsample.ci(block_size=size)["block_size"] == rows


def test_a_trend_per_business_day():
    rows = X.set_axis(pd.bdate_range("2020", periods=120)) / 100 + np.arange(120)
    assert_allclose(rows.subsample.ci("trend", per="B")["estimate"], 1, rtol=0.01)


@quiet
@every_container
def test_a_series_or_a_resampler_as_the_key(wrap):
    late = pd.Series(X.index.year >= 1985, X.index)
    expected = wrap(X).subsample.ci(by=late.to_numpy())
    for by in (late, late.rename("late"), late.iloc[SHUFFLE]):
        assert_same(wrap(X).subsample.ci(by=by), expected)
    if isinstance(wrap(X), xr.DataArray | xr.Dataset):
        resampler = xr.groupers.TimeResampler("5YS")
        for by in ({"time": resampler}, resampler):
            assert_same(wrap(X[::-1]).subsample.ci(by=by), expected)


@pytest.mark.parametrize("in_arrow", [False, True])
def test_categories_are_not_numbers(in_arrow):
    values = pd.Categorical(X.index.quarter)
    values = pd.arrays.ArrowExtensionArray(pa.array(values)) if in_arrow else values
    quarter = pd.Series(values, X.index)
    frame = X.to_frame().assign(quarter=quarter)
    calls = [
        quarter.subsample.ci,
        frame.subsample.ci,
        lambda: X.subsample.ci("ols", x=quarter),
        lambda: X.subsample.ci(weights=quarter),
        lambda: X.subsample.compare(quarter, paired=True),
        lambda: X.to_xarray().subsample.ci("ols", x=quarter),
    ]
    dataset = xr.Dataset.from_dataframe(frame)
    if dataset["quarter"].dtype.name == "category":  # An older xarray makes integers.
        calls.append(dataset.subsample.ci)
    for call in calls:
        with pytest.raises(TypeError, match=r"categories.*get_dummies"):
            call()
    assert_same(frame.subsample.ci(numeric_only=True), X.subsample.ci())


@pytest.mark.parametrize("wrap", ["array", "dataset", "lazy"])
def test_unsigned_bytes(wrap):
    counts = (130 + 10 * X).astype("u1")
    stored = CONTAINERS[wrap](counts.astype("i1"))
    variable = stored["x"] if wrap == "dataset" else stored
    variable.attrs["_Unsigned"] = "true"
    assert_same(stored.subsample.ci(), counts.subsample.ci())
    assert_same(X.subsample.ci("ols", x=stored), X.subsample.ci("ols", x=counts))
    assert variable.attrs == {"_Unsigned": "true"}


@every_container
def test_a_sentinel_beside_a_trend(wrap):
    rising = X + 315 + np.arange(120)
    marked = wrap(rising.mask(np.arange(120) % 50 == 3, -99.99))
    with pytest.warns(tsubsample.SubsampleWarning, match="-99.99 repeats"):
        numbers(marked.subsample.ci("trend"))


def test_a_floor_that_a_trend_leaves_is_no_sentinel():
    rising = (X + np.arange(120) - 20).clip(0)
    assert "repeats" not in warned(rising.subsample.ci)[1]


def polars_frame(frame):
    return pytest.importorskip("polars").from_pandas(frame)


@quiet
@pytest.mark.parametrize("convert", [pa.table, polars_frame])
def test_tables_of_other_libraries(convert):
    frame = ar1(120, columns=2).add_prefix("c").reset_index(drop=True)
    frame.iloc[5, 0] = np.nan
    frame["late"] = np.arange(120) // 60
    table, accessor = convert(frame), frame.subsample
    pd.testing.assert_frame_equal(tsubsample.subsample(table).ci(), accessor.ci())
    assert_same(tsubsample.subsample(table["c0"]).ci(), frame["c0"].subsample.ci())
    assert_same(tsubsample.ksample_test(table), tsubsample.ksample_test(frame))
    assert_same(accessor.compare(table), accessor.compare(frame))
    for data in (X, X.to_xarray()):
        own = data.subsample
        assert_same(own.ci("ols", x=table), own.ci("ols", x=frame.to_numpy()))
        assert_same(own.ci(by=table["late"]), own.ci(by=frame["late"].to_numpy()))


def test_a_lazy_frame_is_told_to_collect():
    with pytest.raises(TypeError, match="collect"):
        tsubsample.subsample(polars_frame(X.to_frame()).lazy())


def stored(result):
    return pd.read_parquet(io.BytesIO(result.to_parquet()))


@quiet
@every_verb
def test_every_result_goes_to_parquet(verb):
    result = verb(ar1(120, columns=2))
    result = result.to_frame("value") if result.ndim == 1 else result
    pd.testing.assert_frame_equal(stored(result), result)


def test_components_of_mixed_types_become_text_as_in_xarray():
    x = ar1(120, seed=1, columns=2)
    result = X.subsample.ci("ols", x=x)
    assert list(stored(result).index) == ["intercept", "0", "1"]
    assert list(grid().subsample.ci("ols", x=x)["component"]) == list(result.index)
    nulls = X.subsample.test("ols", x=x, null=result["estimate"])
    assert_allclose(nulls["pvalue"], 1)
