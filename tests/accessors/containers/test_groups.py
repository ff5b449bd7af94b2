"""``by=`` equals the loop over the groups."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from tests.support import ar1, assert_same, grid, quiet, warned


def panel(shuffled=False):
    """Five sites, of which some differ in length, start or gaps."""
    wide = ar1(150, columns=5)
    parts = [
        wide[0],
        wide[1],
        wide[2][:100],
        wide[3][13:113],
        wide[4].drop(wide.index[40:45]),
    ]
    long = (
        pd.concat(parts, keys=list("edcba"), names=["site"])
        .rename("y")
        .reset_index("site")
    )
    long["z"] = long["y"].to_numpy() + np.random.default_rng(1).normal(size=len(long))
    long.iloc[7, 1] = np.nan
    return long.sample(frac=1, random_state=0) if shuffled else long


def looped(data, keys, method, /, **options):
    parts = {
        key: getattr(part.subsample, method)(**options)
        for key, part in data.groupby(keys)
    }
    return pd.DataFrame(parts).T if data.ndim == 1 else pd.concat(parts)


@quiet
@pytest.mark.parametrize("shuffled", [False, True])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"statistic": ["median", "autocorr"]},
        {"statistic": "trend", "per": "decade"},
        {"statistic": "theil_sen", "season_length": "year"},
        {"statistic": "std", "detrend": True, "season_length": 12},
        {"block_size": "12MS", "calibration": "fpc"},
        {"method": "mbb", "n_resamples": 99, "rng": 0},
        {"statistic": lambda s: s[s.index.month < 7].mean()},
        {"skipna": False},
    ],
)
def test_a_long_frame_equals_the_loop(options, shuffled):
    long = panel(shuffled)
    result = long.subsample.summary(by="site", **options)
    expected = looped(long[["y", "z"]], long["site"].to_numpy(), "summary", **options)
    assert_same(result, expected)
    assert result.index.equals(expected.index)
    assert result.index.names[0] == "site"


@quiet
def test_every_kind_of_key():
    long = panel(shuffled=True)
    y, sites = long["y"], long["site"]
    stacked = long.set_index("site", append=True)["y"]
    expected = looped(y, sites.to_numpy(), "ci")
    for data, by in (
        (y, sites),
        (y, sites.to_numpy()),
        (y, list(sites)),
        (y, pd.Categorical(sites, list("abcdef"))),
        (stacked, "site"),
        (stacked, pd.Grouper(level="site", sort=True)),
        (long[["site", "y"]], ["site"]),
    ):
        assert_same(data.subsample.ci(by=by), expected)
    decades = pd.Grouper(freq="5YS")
    assert_same(
        y.subsample.ci("max", by=decades, rate=1)["estimate"], y.groupby(decades).max()
    )
    both = long.subsample.ci(by=["site", "time.season"])
    assert both.index.names[:2] == ["site", "season"]
    winter = y[(sites == "b") & y.index.month.isin([12, 1, 2])]
    assert_same(both.loc["b", "DJF", "y"], winter.subsample.ci())


def test_rows_without_a_key_are_left_out_and_x_follows_its_rows():
    long = panel()
    keys = long["site"].where(long["site"] != "c")
    result = long["y"].subsample.ci("ols", x=long["z"], by=keys)
    assert list(result.index.unique("site")) == list("abde")
    part = long[long["site"] == "d"]
    assert_same(result.loc["d"], part["y"].subsample.ci("ols", x=part["z"]))


@quiet
@pytest.mark.parametrize("chunks", [None, {"time": 50, "lat": 1}])
@pytest.mark.parametrize("calendar", ["standard", "noleap"])
def test_the_seasons_of_a_grid(chunks, calendar):
    data = grid(240).convert_calendar(calendar)
    lazy = data.chunk(chunks) if chunks else data
    result = lazy.subsample.summary("trend", by="time.season")
    expected = data.groupby("time.season").map(lambda d: d.subsample.summary("trend"))
    assert (result["estimate"].chunks is None) == (chunks is None)
    xr.testing.assert_allclose(result.compute(), expected)
    assert result["estimate"].dims == ("season", "lat", "lon")
    assert result["estimate"].attrs["units"] == "K year-1"


@quiet
def test_keys_of_a_dataset_and_runs():
    data = grid(240).to_dataset().assign(late=("time", np.arange(240) > 99))
    result = data.subsample.ci(by="late", replicates="lon")
    assert_same(result.sel(late=True), data["tas"][100:].subsample.ci(replicates="lon"))
    assert_same(data["tas"].subsample.ci(by=data["late"], replicates="lon"), result)


@quiet
@pytest.mark.skipif(
    not hasattr(xr.groupers, "SeasonGrouper"), reason="needs a newer xarray"
)
def test_groupers_and_several_keys_of_a_grid():
    data = grid(240).assign_coords(late=("time", np.arange(240) > 119))
    wet = data.subsample.ci(by={"time": xr.groupers.SeasonGrouper(["JJAS", "SOND"])})
    assert_same(wet.sel(season="SOND"), data[data.time.dt.month > 8].subsample.ci())
    both = data.subsample.ci(by=["late", "time.month"])
    assert_same(both.sel(late=True, month=2), data[121::12].subsample.ci())


def test_one_warning_names_the_groups():
    long = panel()[["site", "y"]]
    long = pd.concat([long, long[:4].assign(site="short")])
    result, message = warned(lambda: long.subsample.summary(by="site"))
    assert "in column 'y' for group 'short'" in message
    assert list(result["flags"]) == [0] * 5 + [1]


def test_the_groups_are_one_family():
    result = panel()[["site", "z"]].subsample.test(by="site", adjust="holm")
    assert result["pvalue_adjusted"].min() == pytest.approx(
        min(1, 5 * result["pvalue"].min())
    )


def test_bad_keys_are_refused():
    with pytest.raises(ValueError, match="Did you mean 'site'"):
        panel().subsample.ci(by="sites")
    with pytest.raises(ValueError, match="along 'time'"):
        grid().subsample.ci(by="lat")
    with pytest.raises(ValueError, match="no group"):
        ar1().subsample.ci(by=np.full(200, np.nan))
    with pytest.raises(ValueError, match="not support by= with reference="):
        ar1().subsample.ci(by="time.month", reference=ar1(2000))


def test_the_cycle_within_a_season_is_named_by_the_calendar():
    days = pd.date_range("1990", "2009-12-31")
    x = ar1(len(days)).set_axis(days) + 20 * np.cos(
        2 * np.pi * days.day_of_year / 365.25
    )
    _, message = warned(lambda: x.subsample.ci("trend", by="time.season"))
    assert "season_length='year'" in message
    result = x.subsample.ci("trend", by="time.season", season_length="year")
    assert (result["stderr"] < 0.02).all()


def test_one_index_serves_all_the_groups_of_a_panel():
    stacked, index = panel().set_index("site", append=True)["y"], ar1(150, seed=9)
    result = stacked.subsample.ci("corr", x=index, by="site")
    assert_same(
        result.loc["d"], stacked.xs("d", level="site").subsample.ci("corr", x=index)
    )


@quiet
def test_each_series_keeps_its_own_block_size_and_null_in_every_group():
    data, groups = ar1(240, columns=3), np.repeat(["a", "b"], 120)
    sizes, nulls = pd.Series([4, 9, 25]), pd.Series([0.0, 0.2, -0.3])
    result = data.subsample.summary(by=groups, block_size=sizes, null=nulls)
    for group, rows in data.groupby(groups):
        for column in data:
            own = {"block_size": sizes[column], "null": nulls[column]}
            assert_same(
                result.loc[group, column], rows[column].subsample.summary(**own)
            )
