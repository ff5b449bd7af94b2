import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.support import ar1, grid, quiet

pytestmark = quiet
KINDS = ["ci", "cdf_band", "spectral_band", "distribution", "sensitivity", "rate"]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "data",
    [ar1(), ar1(columns=2), grid()[:, 0, 0], grid()[:, 0, :2]],
    ids=["Series", "DataFrame", "cell", "cells"],
)
def test_every_plot_draws_on_the_given_axes_with_labels(kind, data):
    options = {"cdf_band": {"at": [-1, 0, 1]}, "distribution": {"block_size": 10}}.get(
        kind, {}
    )
    _, ax = plt.subplots()
    assert getattr(data.subsample.plot, kind)(ax=ax, **options) is ax
    ax.figure.canvas.draw()
    assert ax.has_data()
    assert ax.get_xlabel()
    if hasattr(data, "dims") and kind != "spectral_band":
        assert "[K]" in ax.get_xlabel() + ax.get_ylabel()


def test_a_forest_plot_shows_each_interval():
    data = ar1(columns=3).add_prefix("site ")
    ax, result = data.subsample.plot.ci("median"), data.subsample.ci("median")
    assert [label.get_text() for label in ax.get_yticklabels()] == list(data)
    assert_allclose(
        [s[:, 0] for s in ax.collections[0].get_segments()], result[["lower", "upper"]]
    )
    open_side = data.subsample.plot.ci(alternative="greater")
    assert_allclose(
        [s[1, 0] for s in open_side.collections[0].get_segments()],
        open_side.get_xlim()[1],
    )


def test_a_map_dots_the_cells_that_exclude_zero():
    data = grid()
    data.values *= 0.01
    data.values[:, 1] += np.arange(120)[:, None] / 100
    ax, result = data.transpose().subsample.plot.ci("trend"), data.subsample.ci("trend")
    excluded = ((result["lower"] > 0) | (result["upper"] < 0)).to_series()
    assert {(lat, lon) for lon, lat in ax.collections[1].get_offsets().tolist()} == set(
        excluded[excluded].index
    )
    assert "K year-1" in ax.figure.axes[1].get_ylabel().replace("\n", " ")


def test_the_chosen_size_and_the_fitted_rate_are_marked():
    x = ar1()
    assert (
        x.subsample.plot.sensitivity().lines[-1].get_xdata()[0]
        == x.subsample.block_size()
    )
    assert (
        x.subsample.plot.rate().lines[0].get_label()
        == f"rate {x.subsample.rate()['rate']:.2f}"
    )


def test_too_much_for_one_picture_is_refused():
    with pytest.raises(TypeError, match="one variable"):
        grid().to_dataset().subsample.plot.ci()
    with pytest.raises(ValueError, match="Select some"):
        ar1(columns=30).subsample.plot.cdf_band()


def dots(ax):
    return len(ax.collections[1].get_offsets())


def test_a_map_dots_by_adjusted_pvalues_and_takes_colour_keywords():
    data = grid(shape=(8, 9)) + 0.2
    ax = data.subsample.plot.ci(adjust="fdr", cmap="magma", vmin=-3, vmax=3)
    found = (data.subsample.test(adjust="fdr")["pvalue_adjusted"] <= 0.05).sum()
    assert dots(ax) == found < dots(data.subsample.plot.ci())
    assert ax.collections[0].get_clim() == (-3, 3)
    assert ax.collections[0].cmap.name == "magma"
    with pytest.raises(TypeError, match="for maps"):
        ar1().subsample.plot.ci(cmap="magma")


def test_a_regression_map_shows_the_slopes():
    x = ar1(120, seed=5, columns=2).add_prefix("index ")
    slopes = grid().subsample.ci("ols", x=x)["estimate"]
    ax = grid().subsample.plot.ci("ols", x=x, component="index 1")
    assert_allclose(ax.collections[0].get_array(), slopes.sel(component="index 1"))
    figure = grid().subsample.plot.ci("ols", x=x).figure
    assert [ax.get_title() for ax in figure.axes[:2]] == list(x)
    with pytest.raises(ValueError, match="component="):
        grid().subsample.plot.ci("ols", x=x, ax=ax)
    forest = ar1(120).subsample.plot.ci("ols", x=x, component="index 0")
    assert [label.get_text() for label in forest.get_yticklabels()] == ["index 0"]


def test_each_group_gets_a_map():
    figure = grid().subsample.plot.ci(by="time.season").figure
    assert [ax.get_title() for ax in figure.axes[:4]] == ["DJF", "MAM", "JJA", "SON"]


def test_a_map_of_ratios_is_centred_at_one():
    data = grid(240) + 9
    late, early = data[120:] + data["lat"] / 20, data[:120]
    ax = late.subsample.plot.compare(early, contrast="ratio")
    assert np.mean(ax.collections[0].get_clim()) == pytest.approx(1)
    assert (
        dots(ax)
        == (late.subsample.compare(early, contrast="ratio")["pvalue"] < 0.05).sum()
    )


def test_pressure_increases_downward_and_a_slope_names_its_unit_of_time():
    section = (
        grid()
        .rename(lon="level")
        .assign_coords(level=("level", [1000, 850, 500, 200], {"units": "hPa"}))
    )
    section.attrs = {}
    ax = section.subsample.plot.ci("trend", per="decade")
    assert "hPa" in ax.get_ylabel()
    assert ax.yaxis_inverted()
    assert "per decade" in ax.figure.axes[1].get_ylabel()
    assert "per year" in ar1().subsample.plot.ci("theil_sen").get_xlabel()


def test_a_cartopy_axis_places_the_dots_by_longitude():
    crs = pytest.importorskip("cartopy.crs")
    _, ax = plt.subplots(subplot_kw={"projection": crs.Robinson()})
    (grid() + 5).subsample.plot.ci(ax=ax)
    points = ax.collections[1]
    placed = (points.get_offset_transform() - ax.transData).transform(
        points.get_offsets()
    )
    assert_allclose(
        placed[-1], crs.Robinson().transform_point(15, 20, crs.PlateCarree())
    )


def test_each_coefficient_has_a_panel_and_the_estimate_is_marked():
    x = ar1()
    assert len(x.subsample.plot.sensitivity("ols", x=ar1(seed=1)).figure.axes) == 2
    assert x.subsample.plot.distribution("median").lines[0].get_xdata()[0] == x.median()


@pytest.mark.parametrize(
    ("names", "attrs"),
    [
        (("lon", "lat"), ({}, {})),
        (("TLONG", "TLAT"), ({"units": "degrees_east"}, {"units": "degree_N"})),
        (("a", "b"), ({"standard_name": "longitude"}, {"standard_name": "latitude"})),
    ],
)
def test_a_curvilinear_grid_is_drawn_where_it_is(names, attrs):
    j, i = np.mgrid[:3, :4]
    lon, lat = 350.0 + 5 * i + j, 30.0 + 3 * j + i
    data = (grid() + 9).drop_vars(["lat", "lon"]).rename(lat="j", lon="i")
    for name, values, own in zip(names, (lon % 360, lat), attrs, strict=True):
        data.coords[name] = ("j", "i"), values, own
    ax = data.subsample.plot.ci()
    dots = ax.collections[1].get_offsets()
    np.testing.assert_allclose(dots, np.c_[lon.ravel(), lat.ravel()])
    assert 340 < ax.get_xlim()[0] < ax.get_xlim()[1] < 375


def test_a_component_is_found_by_the_name_of_its_regressor():
    ax = ar1().subsample.plot.ci("ols", x=ar1(seed=1, columns=2), component=1)
    assert [label.get_text() for label in ax.get_yticklabels()] == ["1"]
