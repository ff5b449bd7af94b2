"""Time, units and missing values, read as their owners mean them."""

import dask.array
import numpy as np
import pandas as pd
import pint
import pint_pandas  # noqa: F401  It registers the dtype.
import pytest
import sparse
import xarray as xr
from numpy.testing import assert_allclose

import tsubsample
from tests.support import ar1, assert_same, every_verb, grid, quiet, warned

X = ar1(120)
GAPPY = X.mask(X > 1.5)
ARRAY = GAPPY.to_xarray()
UNITS = pint.get_application_registry()


def with_attrs(obj, **attrs):
    obj.attrs = attrs
    return obj


SPELLINGS = {
    "_FillValue": ARRAY.fillna(-9999).assign_attrs(_FillValue=-9999),
    "missing_value, packed, lazy": ((ARRAY - 3) / 2)
    .fillna(1e20)
    .assign_attrs(missing_value=1e20, scale_factor=2.0, add_offset=3.0)
    .chunk(),
    "default fill": ARRAY.fillna(9.969209968386869e36),
    "pint": ARRAY.copy(data=ARRAY.data * UNITS.m),
    "sparse": ARRAY.copy(data=sparse.COO(ARRAY.data)),
    "lazy sparse": ARRAY.copy(
        data=dask.array.from_array(sparse.COO(ARRAY.data), asarray=False)
    ),
    "pandas default fill": GAPPY.fillna(9.969209968386869e36),
    "pandas _FillValue": with_attrs(GAPPY.fillna(-99), _FillValue=-99),
    "pandas pint": GAPPY.astype("pint[m][float64]"),
    "pandas sparse": GAPPY.astype("Sparse[float]"),
}


@quiet
@every_verb
@pytest.mark.parametrize("name", SPELLINGS)
def test_every_spelling_gives_the_clean_answer(verb, name):
    data = SPELLINGS[name]
    clean = GAPPY if isinstance(data, pd.Series) else ARRAY
    assert_same(verb(data), verb(clean.chunk() if "lazy" in name else clean))


@quiet
@pytest.mark.parametrize("name", SPELLINGS)
def test_other_inputs_are_decoded_too(name):
    for data in (ar1(120, seed=1), ar1(120, seed=1).to_xarray()):
        for call in (
            lambda x, data=data: data.subsample.ci("ols", x=x),
            lambda x, data=data: data.subsample.compare(x, paired=True),
            lambda x, data=data: data[:20].subsample.ci(reference=x),
        ):
            assert_same(call(SPELLINGS[name]), call(GAPPY))


@pytest.mark.parametrize("container", ["pandas", "xarray"])
def test_quantities_are_converted_and_kept(container):
    def quantity(values, unit):
        if container == "pandas":
            return values.astype(f"pint[{unit}][float64]")
        return values.to_xarray().copy(data=UNITS.Quantity(values.to_numpy(), unit))

    km, m = quantity(X, "km"), quantity(1000 * X, "m")
    result = km.subsample.compare(m, paired=False)
    assert abs(float(result["estimate"])) < 1e-12
    assert (result if container == "pandas" else result["upper"]).attrs["units"] == "km"
    assert_same(km.subsample.test(null=300 * UNITS.m), X.subsample.test(null=0.3))
    with pytest.raises(ValueError, match="data's units"):
        km.subsample.compare(quantity(X, "s"), paired=False)


@pytest.mark.parametrize(
    ("units", "step"),
    [
        ("months since 1900-01-01", 1),
        ("years since 1850-1-1 00:00", 1 / 12),
        ("days since 0001-01-01", 365.25 / 12),
        ("hours since 1990-01-01", 730.5),
        ("year", 1 / 12),
    ],
)
def test_a_numeric_axis_is_the_time_that_its_units_say(units, step):
    time = ("t", (1200.5 + np.arange(240)) * step, {"units": units})
    data = xr.DataArray((ar1(240).to_numpy() / 100 + np.arange(240) / 120), {"t": time})
    assert_allclose(data.subsample.ci("trend", per="decade")["estimate"], 1, rtol=0.01)


@quiet
def test_a_dimension_called_year_and_float32_labels():
    data = (
        grid(40)
        .assign_coords(time=np.arange(1980, 2020), lat=[0.1, 0.2, 0.3])
        .rename(time="year")
    )
    other = (2 * data).assign_coords(lat=data.lat.values.astype("f4"))[:, :, :3]
    result = data.subsample.compare(other, paired=True)["estimate"]
    assert_allclose(result[:, :3], -data.mean("year")[:, :3])
    assert result[:, 3].isnull().all()


@pytest.mark.parametrize(
    "size",
    [
        "12MS",
        "P12M",
        "P1Y",
        "1 year",
        "4QS",
        "YE",
        pd.DateOffset(months=12),
        pd.offsets.YearBegin(),
        np.timedelta64(12, "M"),
    ],
)
def test_calendar_spans(size):
    assert ar1(240).subsample.ci(block_size=size)["block_size"] == 12
    daily = ar1(1500).set_axis(pd.date_range("2001", periods=1500))
    assert daily.subsample.ci(block_size=size)["block_size"] == 365


def test_a_block_shorter_than_a_row_is_refused():
    with pytest.raises(ValueError, match="at least one row"):
        X.subsample.ci(block_size="12ms")


@quiet
def test_samples_overlap_only_if_they_share_a_time():
    chosen = ar1(120, seed=3) > 0
    assert X[chosen].subsample.compare(X[~chosen])["pvalue"] > 0
    for other in (X.shift(14, freq="D"), X.resample("YS").mean(), X.to_period()):
        with pytest.raises(ValueError, match="paired"):
            X.subsample.compare(other)


def test_a_constant_among_the_regressors_is_the_intercept():
    x = ar1(120, seed=1, columns=2)
    with_constant = x.assign(const=1.0)[["const", 0, 1]]
    pd.testing.assert_frame_equal(
        X.subsample.ci("ols", x=with_constant), X.subsample.ci("ols", x=x)
    )


def test_data_constant_but_for_rounding_are_constant():
    interest = pd.Series(100 * 1.0013 ** np.arange(251)).pct_change()
    result, text = warned(interest.subsample.ci)
    assert "constant" in text
    assert result["lower"] == result["upper"]


def test_years_and_months_as_levels_are_one_series():
    months = pd.MultiIndex.from_product([range(1980, 1990), range(1, 13)])
    assert_same(X.set_axis(months).subsample.ci(), X.subsample.ci())


def test_results_point_to_no_bounds_that_they_lack():
    data = grid()
    data.lat.attrs["bounds"], data.lon.encoding["bounds"] = "lat_bnds", "lon_bnds"
    result = data.subsample.ci()
    assert "bounds" not in {*result.lat.attrs, *result.lon.encoding}
    assert "bounds" in data.lat.attrs and "bounds" in data.lon.encoding


def test_lazy_objects_that_cannot_be_read_say_why():
    values = dask.array.from_array(X.to_numpy(), chunks=50)
    with pytest.raises(ValueError, match="compute_chunk_sizes"):
        xr.DataArray(values[values > -1], dims="time").subsample.ci()
    with pytest.raises(TypeError, match="compute"):
        tsubsample.subsample(values)
