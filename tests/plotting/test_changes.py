import matplotlib.pyplot as plt
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from tests.support import ar1, grid, quiet

pytestmark = quiet
ROW = np.arange(120)
X = ar1(120, 0).set_axis(1900 + ROW)
CFTIME = xr.date_range("1980", periods=120, freq="MS", calendar="360_day")


def outline(ax):
    """The lowest and highest points of the first band."""
    heights = ax.collections[0].get_paths()[0].vertices[:, 1]
    return heights.min(), heights.max()


@pytest.mark.parametrize(
    "kind", ["rolling", "trend_band", "change_point", "change_points"]
)
@pytest.mark.parametrize(
    "data",
    [
        ar1(120, columns=2).to_period(),
        X.rename(str),
        X[:5],
        grid().assign_coords(time=CFTIME)[:, 0, :2].chunk(),
    ],
    ids=["periods", "text", "too short", "lazy cftime"],
)
def test_each_draws_along_time_on_the_given_axes(kind, data):
    _, ax = plt.subplots()
    options = {"window": 60, "step": 20} if kind == "rolling" else {}
    if kind == "trend_band" and data.ndim == 1:
        data = data.rename(int)
    assert getattr(data.subsample.plot, kind)(ax=ax, **options) is ax
    assert ax.lines and ax.get_xlabel()
    if isinstance(data, xr.DataArray):
        assert "[K]" in ax.get_ylabel()
        assert 1979 < ax.get_xlim()[0] < ax.get_xlim()[1] < 1991


def test_each_slope_has_a_panel_with_its_intervals():
    x = ar1(120, seed=1, columns=2).set_axis(X.index).add_prefix("x")
    result = X.subsample.rolling("ols", x=x, window=60).loc["x1"]
    _, second = X.subsample.plot.rolling("ols", x=x, window=60).figure.axes
    assert_allclose(second.lines[0].get_xydata().T, [result.index, result["estimate"]])
    assert_allclose(outline(second), [result["lower"].min(), result["upper"].max()])
    alone = X.subsample.plot.rolling("ols", x=x, window=60, component="intercept")
    assert "intercept" in alone.get_ylabel()
    with pytest.raises(ValueError, match="component"):
        X.subsample.plot.rolling(window=60, component="x1")


def test_a_band_lies_over_the_data_in_time_order():
    ax, band = X[::-1].subsample.plot.trend_band(2), X.subsample.trend_band(2)
    assert_allclose([line.get_ydata() for line in ax.lines], [band["estimate"], X])
    assert_allclose(outline(ax), [band["lower"].min(), band["upper"].max()])


def test_a_change_shows_its_regimes_and_limits(flow):
    ax, found = flow.subsample.plot.change_point(), flow.subsample.change_point()
    levels = flow.groupby(flow.index >= 1899).transform("mean")
    assert_allclose(ax.lines[-1].get_ydata(), levels)
    (span,) = ax.patches
    corners = span.get_patch_transform().transform(span.get_path().vertices)
    assert set(corners[:, 0]) == {found["earliest"], found["latest"]}
    none = X.subsample.plot.change_point()
    assert not none.patches and none.lines[-1].get_linestyle() == "--"


def test_a_bend_and_a_spread_follow_the_data():
    bent = np.maximum(ROW - 70, 0) / 2 + 9
    ax = (bent + X / 10).subsample.plot.change_point("trend", per="decade")
    assert_allclose(ax.lines[-1].get_ydata(), bent, atol=0.1)
    low, high = (X * (1 + 4 * (ROW > 60))).subsample.plot.change_point("std").lines[-2:]
    assert_allclose((high.get_ydata() - low.get_ydata())[[0, -1]], [2, 10], 0.25)


def test_a_map_shows_the_onset_where_the_change_is_significant():
    data = grid().assign_coords(time=CFTIME)
    assert (
        data.subsample.plot.change_point(adjust="holm")
        .collections[0]
        .get_array()
        .mask.all()
    )
    data[60:, 1] += 9
    data[:, 2, 0] += ROW / 30
    ax = data.subsample.plot.change_point(cmap="magma")
    onsets = ax.collections[0].get_array()
    assert_allclose(onsets[1], 1985)
    assert onsets.count() == 5
    assert ax.collections[1].get_offsets().tolist() == [[0, 20]]
    with pytest.raises(TypeError, match="for maps"):
        X.subsample.plot.change_point(cmap="magma")


@pytest.mark.parametrize("kind", ["trend_band", "change_point"])
def test_with_a_season_the_data_are_drawn_less_their_cycle(kind):
    rows = np.arange(240)
    plain = (ar1(240) / 100 + rows / 10).mask(rows == 50)
    data = plain + 5 * np.sin(rows * np.pi / 6)
    ax = getattr(data.subsample.plot, kind)(season_length=12)
    (faint,) = (line for line in ax.lines if line.get_alpha())
    assert_allclose(faint.get_ydata(), plain, atol=0.04)
    assert "less its cycle" in ax.get_ylabel()


@pytest.mark.parametrize(
    ("statistic", "signal"),
    [("mean", 9 * (ROW // 40 == 1)), ("trend", ROW.clip(40, 80))],
)
def test_several_regimes_follow_the_signal(statistic, signal):
    data = (X / 10 + signal).mask(ROW % 9 == 2)[::-1]
    ax = data.subsample.plot.change_points(statistic)
    assert_allclose(ax.lines[0].get_ydata(), signal, atol=0.1)
    assert len(ax.patches) == 2 and ax.lines[0].get_label() == "2 found"


def test_a_map_counts_the_changes():
    data = grid() + xr.DataArray(9 * (ROW // 40 == 1), dims="time")
    data[:, 0], data[:, 1, 1] = grid()[:, 0], np.nan
    drawn = data.subsample.plot.change_points().collections[0].get_array()
    assert_allclose(drawn.filled(np.nan), data.subsample.change_points()["n_changes"])


def test_a_slope_is_drawn_without_the_data():
    options = {"smooth": 60, "derivative": True, "per": "decade"}
    ax, band = X.subsample.plot.trend_band(**options), X.subsample.trend_band(**options)
    assert_allclose(outline(ax), [band["lower"].min(), band["upper"].max()])
    assert len(ax.lines) == 2 and "per decade" in ax.get_ylabel()


def test_each_coefficient_steps_at_a_break():
    x = ar1(120, 0, seed=1).set_axis(X.index)
    y = X + 3 * x * (ROW >= 60)
    ax, found = (
        y.subsample.plot.change_point("ols", x=x),
        y.subsample.change_point("ols", x=x),
    )
    ends = [line.get_ydata()[[0, -1]] for line in ax.lines[1::2]]
    assert_allclose(ends, found[["before", "after"]])
