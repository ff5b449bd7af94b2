"""The rule of formulas for missing values, types and units, against plain NumPy."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from tests.support import ar1, quiet, warned
from tsubsample import Flag, SubsampleWarning

pytest.importorskip("formulaic")

#: Doubts about an interval are no matter here, but a report of lost rows is.
no_rows_lost = pytest.mark.filterwarnings(
    "ignore:(?s)(?!.*has no value in):tsubsample.SubsampleWarning"
)

RNG = np.random.default_rng(0)
DATA = ar1(240, r=0, columns=3).set_axis(list("yxz"), axis=1)
DATA = DATA.assign(
    m=DATA["x"].mask(RNG.random(240) < 0.2),
    a=RNG.random(240) < 0.5,
    b=RNG.random(240) < 0.5,
    n=RNG.integers(18, 70, 240, "int8"),
    g=RNG.choice(["yes", "no", None], 240),
)
y, x, z, m, a, b, n, g = (DATA[name] for name in DATA)


def assert_fits(result, *columns, response=y):
    """That `result` is least squares on the complete rows of the `columns`."""
    table = np.column_stack([response, np.ones(len(response)), *columns]).astype(float)
    table = table[~np.isnan(table).any(axis=1)]
    expected = np.linalg.lstsq(table[:, 1:], table[:, 0], rcond=None)[0]
    found = np.asarray(result["estimate"]).reshape(-1, len(expected))
    np.testing.assert_allclose(found, np.broadcast_to(expected, found.shape), 1e-7)
    assert (np.asarray(result["nobs"]) == len(table)).all()


def given(values, *needed):
    return values.astype(float).where(pd.concat(needed, axis=1).notna().all(axis=1))


def on_grid(frame):
    return xr.Dataset(frame.select_dtypes(["number", bool])).expand_dims(cell=2)


ON_SINGLE_VALUES = {
    "I(m > 0)": given(m > 0, m),
    "I(-1 < m < 1)": given(m.abs() < 1, m),
    "I((m > 0) | (z > 0))": given((m > 0) | (z > 0), m),
    "I(lag(m) > 0)": given(m > 0, m).shift(),
    "I(z + m ** 0)": given(z + 1, m),
    "np.where(m > 0, z, 0)": given(z * (m > 0), m),
    "np.where(z > 0, m, 0)": m.where(z > 0, 0),
    "np.where(x > 0, np.log(x), 0)": np.log(x.where(x > 0, 1)),
    "np.select([z > 0, m > 0], [1, 2])": given(2 * (m > 0), m).mask(z > 0, 1),
    "m.mask(z > 0, 3)": m.mask(z > 0, 3),
    "m.fillna(z)": m.fillna(z),
    "m.isna()": m.isna(),
    "np.isnan(m)": m.isna(),
    "I(m.isna() | (m > 0))": ~(m <= 0),
    "I(m.notna() & (m > 0))": m > 0,
    "I(a + b)": 1 * a + 1 * b,
    "np.add(a, b)": 1 * a + 1 * b,
    "np.invert(a)": ~a,
    "I(lag(a) & ~b)": (1 * a).shift() * ~b,
    "I(1.0 * a & b)": a & b,
    "I(n ** 2)": n.astype(float) ** 2,
    "exp10(x / 4)": 10 ** (x / 4),
}
ON_COLUMNS = {
    "C(m > 0)": given(m > 0, m),
    "I(g != 'no')": given(g == "yes", g),
    "g.isin(['yes'])": given(g == "yes", g),
    "center(m)": m - m.mean(),
    "scale(lag(x))": (x.shift() - x[:-1].mean()) / x[:-1].std(),
    "I(m > np.median(m))": given(m > m.median(), m),
    "m.shift()": m.shift(),
    "m.pipe(lambda z: z.diff())": m.diff(),
    "m.transform('diff')": m.diff(),
    "I(m.rolling(2).mean())": m.rolling(2).mean(),
    "I(m - m.groupby(a).transform('mean'))": m - m.groupby(a).transform("mean"),
    "m.replace(np.nan, 0)": m.fillna(0),
    "a.replace({True: 'p', False: 'q'})": ~a,
    "a.add(b)": 1 * a + 1 * b,
    "np.arange(len(m))": np.arange(240),
    "C(n ** 2 > 1600)": n > 40,
    "C(n ** 13 > 40.0 ** 13)": n > 40,
}


@pytest.mark.parametrize("term", ON_SINGLE_VALUES | ON_COLUMNS)
@no_rows_lost
def test_a_term_has_the_values_and_rows_that_it_says(term):
    before = DATA.copy()
    result = DATA.subsample.regress(f"y ~ {term}")
    assert_fits(result, (ON_SINGLE_VALUES | ON_COLUMNS)[term])
    pd.testing.assert_frame_equal(DATA, before)


@pytest.mark.parametrize("term", ON_SINGLE_VALUES)
@no_rows_lost
def test_the_rule_is_the_same_on_a_grid(term):
    assert_fits(on_grid(DATA).subsample.regress(f"y ~ {term}"), ON_SINGLE_VALUES[term])


def test_a_grid_takes_no_bits_for_truth_and_no_text_for_numbers():
    with pytest.raises(TypeError, match="logic needs booleans"):
        on_grid(DATA).subsample.regress("y ~ I(n & 4)")
    with pytest.raises(TypeError, match="must be numbers"):
        on_grid(DATA).subsample.regress("y ~ np.where(a, '1', '2')")


@pytest.mark.parametrize(
    ("term", "count"),
    [
        ("np.log(m)", (m < 0).sum()),
        ("lag(np.sqrt(m), 30)", (m[:-30] < 0).sum()),
        ("np.where(z > 0, np.log(x), 0)", ((z > 0) & (x < 0)).sum()),
        ("C(n // 20, levels=[1, 2])", (~(n // 20).isin([1, 2])).sum()),
    ],
)
def test_rows_that_a_transform_loses_are_counted(term, count):
    _, text = warned(lambda: DATA.subsample.regress(f"y ~ {term}"))
    assert f"{term} has no value in {count} rows" in text


def test_a_lazy_grid_tells_of_lost_rows_when_it_is_computed():
    pytest.importorskip("dask")
    lazy = on_grid(DATA).chunk().subsample.regress("y ~ np.log(x)")
    with pytest.warns(SubsampleWarning, match=f"in {2 * (x < 0).sum()} rows"):
        assert_fits(lazy.compute(), np.log(x.where(x > 0)))


@pytest.mark.parametrize("container", [lambda frame: frame, on_grid])
def test_netcdfs_fill_value_is_missing_inside_a_term(container):
    data = container(DATA.assign(m=m.fillna(9.969209968386869e36)))
    assert_fits(data.subsample.regress("y ~ I(m > 0)"), given(m > 0, m))


def test_the_labels_of_levels_keep_their_type():
    big = 2**60 + n.astype(int) % 2
    ranked = pd.Categorical(g, ["yes", "no"])
    data = DATA.assign(k=(n % 2).astype("Int8").mask(m.isna()), big=big, g=ranked)
    result = data.subsample.regress("y ~ C(k) + C(lag(k)) + C(a) + g.fillna('yes')")
    assert list(result.index[1:]) == [
        *("C(k)[T.1]", "C(lag(k))[T.1.0]", "C(a)[T.True]", "g.fillna('yes')[T.no]")
    ]
    assert_fits(data.subsample.regress("y ~ C(big)"), n % 2)


def test_a_datasets_times_keep_their_zone():
    data = DATA[["y"]].tz_localize("Asia/Tokyo").to_xarray()
    assert_fits(data.subsample.regress("y ~ I(time.dt.month)"), DATA.index.month)


def test_a_dataset_has_categories_and_cftime():
    pytest.importorskip("cftime")
    data = xr.Dataset({"y": y, "g": ("time", pd.Categorical(g, ["yes", "no"]))})
    data["time"] = xr.date_range("1980", periods=240, freq="MS", calendar="360_day")
    result = data.subsample.regress("y ~ I(time.dt.year) + C(time.month > 6)")
    assert_fits(result, DATA.index.year, DATA.index.month > 6)
    assert_fits(data.subsample.regress("y ~ g"), given(g == "no", g))
    assert_fits(data.subsample.regress("y ~ g.isna()"), g.isna())


@pytest.mark.parametrize(
    ("term", "expected"),
    [
        ("I(metres + millimetres)", x + z),
        ("I(millimetres - lag(metres))", 1000 * (z - x.shift())),
        ("I(metres > millimetres.mean())", x > z.mean()),
        ("I(metres + speed * minutes)", x + z * n * 1000 / 60),
        ("I(metres / minutes)", x / n),
        ("I(celsius - kelvin)", x - z),
        ("I(celsius + warming)", x + z),
    ],
)
def test_quantities_in_a_factor_have_consistent_units(term, expected):
    pytest.importorskip("pint_pandas")
    data = DATA[["y"]].assign(
        metres=x.astype("pint[m]"),
        millimetres=(1000 * z).astype("pint[mm]"),
        speed=z.astype("pint[km/hour]"),
        minutes=n.astype(float).astype("pint[minute]"),
        celsius=x.astype("pint[degC]"),
        kelvin=(z + 273.15).astype("pint[K]"),
        warming=z.astype("pint[delta_degC]"),
    )
    assert_fits(data.subsample.regress(f"y ~ {term}"), expected)
    with pytest.raises(ValueError, match="m and min measure different things"):
        data.subsample.regress("y ~ I(metres + lag(minutes))")


def test_quantities_on_a_grid_have_consistent_units():
    units = pytest.importorskip("pint").UnitRegistry()
    data = on_grid(DATA[["y", "x", "z"]])
    data["x"] = data["x"].copy(data=data["x"].data * units.m)
    data["z"] = data["z"].copy(data=1000 * data["z"].data * units.mm)
    assert_fits(data.subsample.regress("y ~ I(x + z)"), x + z)


@pytest.mark.parametrize(
    "term",
    [
        *("bs(x, df=10**9)", "poly(x, 10**9)", "cr(x, knots=np.arange(300))"),
        *("hashed(g, levels=10**9)", "bs(x, df=20):bs(z, df=20)"),
    ],
)
def test_made_columns_count_towards_the_limit(term):
    with pytest.raises(ValueError, match="may have 200 columns"):
        DATA.subsample.regress(f"y ~ {term}")


@quiet
@pytest.mark.parametrize(
    ("term", "flagged"),
    [
        ("a:level", False),
        ("I(a * level)", False),
        ("lag(filled)", True),
        ("a:bad", True),
    ],
)
def test_only_zeros_of_the_data_may_be_fill_values(term, flagged):
    data = DATA.assign(level=1000 + x, filled=(1000 + m).fillna(0), bad=m.fillna(-999))
    flags = data.subsample.regress(f"y ~ {term}")["flags"]
    assert (flags & Flag.FILL_VALUE).any() == flagged


@quiet
def test_collinearity_within_the_rounding_of_float32_is_refused():
    parts = DATA[["x", "z"]] + 280
    data = parts.assign(total=parts.sum(axis=1)).astype("float32").assign(y=y)
    with pytest.raises(ValueError, match="collinear: 'total'"):
        data.subsample.regress("y ~ x + z + total")
    with pytest.raises(ValueError, match="collinear: 'total'"):
        y.subsample.ci("ols", x=data[["x", "z", "total"]])
    years = DATA.assign(t=np.float32(2000 + np.arange(240) / 120))
    assert years.subsample.regress("y ~ t + I(t**2)")["estimate"].notna().all()
