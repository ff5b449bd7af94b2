import dask
import dask.array
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from tests.support import ar1, assert_same, every_verb, grid, quiet

pytestmark = quiet


def never_compute(*args, **kwargs):
    raise AssertionError("dask computed")


@every_verb
def test_a_cell_equals_its_series(verb):
    data = grid()
    expected = verb(data[:, 1, 2].to_series())
    assert_same(verb(data).isel(lat=1, lon=2), np.transpose(expected))


@every_verb
def test_every_verb_stays_lazy(verb):
    with dask.config.set(scheduler=never_compute):
        result = verb(grid().to_dataset().chunk(time=50, lat=2))
    assert all(variable.chunks is not None for variable in result.values())


def test_covariates_and_options_may_be_chunked_differently():
    y, x = grid(), grid(seed=1).transpose("lon", "time", "lat")
    regressors = xr.Dataset({"local": x, "index": ar1(120, seed=5).to_xarray()})
    sizes = y.subsample.block_size()
    with dask.config.set(scheduler=never_compute):
        results = [
            y.chunk(time=50, lat=2).subsample.ci(
                "ols", x=regressors.chunk(time=33, lon=3), block_size=sizes.chunk(lon=1)
            ),
            y.subsample.compare(x.chunk(lat=1), paired=True),
            y.chunk(lon=3, time=7).subsample.region(across="lon"),
        ]
    xr.testing.assert_allclose(
        results[0], y.subsample.ci("ols", x=regressors, block_size=sizes)
    )
    xr.testing.assert_allclose(results[1], y.subsample.compare(x, paired=True))
    xr.testing.assert_allclose(results[2], y.subsample.region(across="lon"))


def test_a_lazy_random_result_is_the_same_each_time():
    result = grid().chunk(lat=1).subsample.ci(method="mbb", n_resamples=99)
    xr.testing.assert_identical(result.compute(), result.compute())


@pytest.mark.parametrize("chunks", [(5, -1, -1), (-1, 400, 400)])
@pytest.mark.parametrize("verb", ["ci", "distribution"])
def test_tasks_stay_small_whatever_the_chunks(chunks, verb):
    data = xr.DataArray(
        dask.array.zeros((2000, 1000, 1000), chunks=chunks, dtype="f4"),
        dims=["time", "y", "x"],
    )
    result = getattr(data.subsample, verb)(block_size=20)
    cells = np.prod([max(result.chunksizes[dim]) for dim in "yx"])
    assert 2**20 < cells * 2000 * 4 <= 2**27


@every_verb
@pytest.mark.filterwarnings("ignore:Consolidated metadata")
def test_results_survive_netcdf_and_zarr(verb, tmp_path):
    data = grid(60, (2, 2)).convert_calendar("noleap").assign_coords(height=2.0)
    data[:, 0, 0] = np.nan
    result = verb(data.to_dataset())
    result.to_netcdf(tmp_path / "result.nc")
    result.to_zarr(tmp_path / "result.zarr")
    for stored in (
        xr.load_dataset(tmp_path / "result.nc"),
        xr.open_zarr(tmp_path / "result.zarr"),
    ):
        xr.testing.assert_identical(stored.compute(), result)
    assert result["lat"].attrs == {"units": "degrees_north"}
    assert result["height"] == 2


@pytest.mark.parametrize(
    ("statistic", "keywords", "data_units", "units"),
    [
        ("mean", {}, "K", "K"),
        ("var", {}, "K", "K^2"),
        ("var", {}, "m s-1", "(m s-1)^2"),
        ("trend", {"per": "decade"}, "K", "K decade-1"),
        ("trend", {}, "1", "year-1"),
        ("autocorr", {}, "K", "1"),
        (["mean", "median"], {}, "K", "K"),
        (["mean", "var"], {}, "K", None),
        (np.ptp, {}, "K", None),
    ],
)
def test_units(statistic, keywords, data_units, units):
    data = grid(40, (1, 1)).assign_attrs(
        units=data_units, standard_name="air_temperature"
    )
    result = data.subsample.ci(statistic, **keywords)
    assert {
        result[name].attrs.get("units")
        for name in ("estimate", "lower", "upper", "stderr")
    } == {units}
    assert (
        set(result["nobs"].attrs)
        == set(data.subsample.test(statistic, **keywords)["pvalue"].attrs)
        == {"long_name"}
    )


def test_a_dataset_gives_prefixed_variables_for_those_with_time():
    tas = grid()
    dataset = xr.Dataset(
        {
            "tas": tas,
            "index": tas.mean(["lat", "lon"]),
            "mask": tas[0].drop_vars("time"),
        }
    )
    dataset["time_bnds"] = xr.concat([tas["time"]] * 2, "bound")
    dataset["time"].attrs["bounds"] = "time_bnds"
    result = dataset.subsample.ci(block_size=dataset.subsample.block_size())
    assert {name.split("_")[0] for name in result} == {"tas", "index"}
    assert_allclose(result["tas_lower"], tas.subsample.ci()["lower"])
    assert result.attrs["calibration"] == "adaptive"


def test_the_time_dimension_is_found_or_asked_for():
    data = grid()
    assert_same(data.rename(time="valid").subsample.ci(), data.subsample.ci())
    with pytest.raises(ValueError, match="dim="):
        xr.DataArray(data.to_numpy()).subsample.ci()


def test_rows_that_differ_between_cells_need_an_option():
    data = grid()
    with pytest.raises(ValueError, match="at="):
        data.subsample.cdf_band()
    with pytest.raises(ValueError, match="integer block_size"):
        data.subsample.distribution()
    for verb, dim in (("cdf_band", "at"), ("distribution", "subsample_index")):
        cell = data[:, 0, 0]
        result, expected = (
            getattr(cell.subsample, verb)(),
            getattr(cell.to_series().subsample, verb)(),
        )
        assert_same(result, expected.T)
        assert list(result.indexes[dim]) == list(expected.index)


def test_the_input_keeps_its_attributes():
    data = grid()
    data["lat"].attrs["bounds"] = "lat_bnds"
    before = data.copy(deep=True)
    assert "bounds" not in data.subsample.ci()["lat"].attrs
    xr.testing.assert_identical(data, before)


def test_a_real_360_day_grid():
    import iris_sample_data

    data = xr.load_dataset(f"{iris_sample_data.path}/A1B_north_america.nc")[
        "air_temperature"
    ]
    result = data.subsample.ci("trend", per="decade")
    assert_allclose(
        result["estimate"][5, 5],
        10 * np.polyfit(np.arange(240), data[:, 5, 5].astype(float), 1)[0],
    )
    assert result["estimate"].attrs["units"] == "K decade-1"


def test_dates_need_not_be_the_index():
    data = grid(60, (2, 1))
    expected = data.subsample.ci("trend")
    station = data.swap_dims(time="obs")
    numbered = station.assign_coords(obs=range(60)).isel(obs=slice(None, None, -1))
    for layout in (
        data.drop_indexes("time"),
        station,
        numbered,
        station.rename(time="date"),
    ):
        assert_same(layout.subsample.ci("trend"), expected)
    assert_same(station.subsample.ci("trend", dim="time"), expected)
    assert_same(
        station[5:].subsample.ci("corr", x=station[:-5] ** 3),
        data[5:].subsample.ci("corr", x=data[:-5] ** 3),
    )


def test_compare_sees_overlap_across_calendars_and_other_units():
    data = grid(60, (1, 1))
    with pytest.raises(ValueError, match="paired"):
        data.subsample.compare(data.convert_calendar("noleap"))
    with pytest.warns(UserWarning, match="'K' and 'degC'"):
        data.subsample.compare(data.assign_attrs(units="degC"), paired=False)
