"""Curves with bands, and maps that share their colours."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tests.support import ar1, grid, quiet

pytestmark = quiet


def drawn(ax):
    return [line for line in ax.lines if line.get_zorder()]


def test_a_curve_runs_along_a_dimension_for_each_hue():
    data = grid()
    ax, result = data.subsample.plot.ci(along="lon", hue="lat"), data.subsample.ci()
    assert len(drawn(ax)) == data.sizes["lat"]
    for k, line in enumerate(drawn(ax)):
        own = result.isel(lat=k)
        assert_allclose(line.get_xydata().T, [own["lon"], own["estimate"]])
        assert line.get_label().startswith(f"lat = {float(own['lat']):g}")
        edge = ax.collections[k].get_paths()[0].vertices[:, 1]
        assert set(edge) == {*own["lower"].values, *own["upper"].values}


def test_a_daily_climatology_is_a_curve_by_default():
    days = pd.date_range("2001", "2012-12-31")
    x = pd.Series(ar1(len(days)).to_numpy(), days)
    (line,) = drawn(x.subsample.plot.ci(by=days.day_of_year))
    assert_allclose(line.get_ydata()[:365], x.groupby(days.day_of_year).mean()[:365])


def test_return_periods_are_on_a_log_axis_unless_told():
    options = {"period": [50, 2, 10], "along": "component"}
    ax = ar1().subsample.plot.ci("return_level", **options)
    assert (ax.get_xscale(), ax.get_xlabel()) == ("log", "return period")
    assert list(drawn(ax)[0].get_xdata()) == [2, 10, 50]
    ax = ar1().subsample.plot.ci("return_level", xscale="linear", **options)
    assert ax.get_xscale() == "linear"


def test_labels_and_durations_have_places():
    ax = grid()[:, 0, 0].subsample.plot.ci(by="time.season", along="season")
    assert [t.get_text() for t in ax.get_xticklabels()] == ["DJF", "MAM", "JJA", "SON"]
    leads = ar1(columns=3).set_axis(pd.to_timedelta([6, 12, 24], "h"), axis=1)
    ax = leads.subsample.plot.compare(2 * leads, "std", paired=True, along="columns")
    assert list(drawn(ax)[0].get_xdata()) == [6, 12, 24]
    assert "[hours]" in ax.get_xlabel()


def test_different_statistics_get_panels():
    figure = grid().subsample.plot.ci(["mean", "std"], along="lon").figure
    assert [ax.get_title() for ax in figure.axes] == ["mean", "std"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"along": "lead"}, "along must be"),
        ({"along": "lat", "hue": "lat"}, "along must be"),
        ({"hue": "model"}, "hue must be"),
        ({"along": "lat", "cmap": "magma"}, "for maps"),
    ],
)
def test_a_curve_that_cannot_be_drawn_is_refused(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        grid().subsample.plot.ci(**options)


@pytest.mark.parametrize("colours", [{}, {"robust": True}, {"vmin": -1}, {"levels": 7}])
def test_maps_of_lags_share_one_scale_and_say_their_lag(colours):
    data = grid()
    figure = data.subsample.plot.ci(
        "corr", x=data[:, 0, 0], lag=[0, 1, 6], **colours
    ).figure
    *panels, _ = figure.axes
    assert [ax.get_title() for ax in panels] == ["lag = 0", "lag = 1", "lag = 6"]
    assert len({ax.collections[0].get_clim() for ax in panels}) == 1


def test_statistics_that_are_far_apart_keep_their_own_colours():
    figure = (grid() + 280).subsample.plot.ci(["mean", "std"]).figure
    assert figure.axes[1].collections[0].get_clim()[1] < 10


@pytest.mark.parametrize("options", [{}, {"by": "time.season"}, {"along": "lon"}])
def test_long_names_are_not_clipped(options):
    name = "tendency_of_atmosphere_mass_content_of_water_vapor_due_to_advection"
    figure = grid().rename(name).subsample.plot.ci("trend", **options).figure
    figure.canvas.draw()
    box = figure.get_tightbbox()
    assert np.all(box.min >= 0)
    assert np.all(box.max <= figure.get_size_inches())
    assert name in "".join(ax.get_ylabel() for ax in figure.axes).replace("\n", "")
    plt.close(figure)
