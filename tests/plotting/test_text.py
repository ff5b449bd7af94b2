"""What a user named is drawn as it was written."""

import pandas as pd
import pytest
import xarray as xr
from matplotlib.backends.backend_agg import RendererAgg

from tests.support import ar1, grid, quiet

pytestmark = quiet
NAME, UNITS, TIME = "_sales_$ / cost_$", "$ per k$", "$t_$"
LABELS = ["_a", "$b_$"]
OPTIONS = {
    "ci": {},
    "rolling": {"window": 100},
    "trend_band": {},
    "change_point": {},
    "cdf_band": {"at": [-1, 0, 1]},
    "spectral_band": {},
    "distribution": {"block_size": 10},
    "sensitivity": {"block_sizes": [5, 10]},
    "rate": {},
}


@pytest.fixture
def drawn(monkeypatch):
    """A function from an Axes to the words that its figure draws as plain text."""
    texts = []

    def record(self, gc, x, y, text, prop, angle, ismath=False, mtext=None):
        texts.extend([] if ismath else [text])

    def draw(ax):
        ax.figure.canvas.draw()
        return "\n".join(texts)

    monkeypatch.setattr(RendererAgg, "draw_text", record)
    return draw


@pytest.mark.parametrize("kind", OPTIONS)
def test_names_units_and_labels_of_series(kind, drawn):
    coords = {TIME: range(150), "$site_$": LABELS}
    data = xr.DataArray(ar1(150, columns=2).to_numpy(), coords, list(coords), NAME)
    plot = getattr(data.assign_attrs(units=UNITS).subsample.plot, kind)
    text = drawn(plot(dim=TIME, **OPTIONS[kind]))
    assert NAME in text
    assert all(f"\n{label}" in text for label in LABELS)
    assert UNITS in text or kind == "spectral_band"
    assert TIME in text or kind not in ("rolling", "trend_band", "change_point")
    assert "$site_$" in text or kind != "ci"


@pytest.mark.parametrize("kind", ["ci", "rolling", "sensitivity"])
def test_names_of_regressors(kind, drawn):
    x = ar1(150, seed=1, columns=2).set_axis(LABELS, axis=1)
    text = drawn(getattr(ar1(150).subsample.plot, kind)("ols", x=x, **OPTIONS[kind]))
    assert all(f"\n{label}" in text for label in LABELS)


def test_columns_over_lags(drawn):
    data = ar1(columns=2).set_axis(LABELS, axis=1)
    text = drawn(data.subsample.plot.ci("corr", x=ar1(seed=1), lag=[0, 1]))
    assert set(LABELS) <= set(text.splitlines())


def test_a_second_plot_keeps_the_legend_of_the_first(drawn):
    data = ar1(columns=2).set_axis(LABELS, axis=1)
    ax = data.subsample.plot.trend_band()
    data.add_suffix("2").subsample.plot.trend_band(ax=ax)
    assert {"_a", "_a2", "$b_$", "$b_$2"} <= set(drawn(ax).splitlines())


@pytest.mark.parametrize("kind", ["ci", "change_point"])
def test_the_axes_ticks_and_colour_bar_of_a_map(kind, drawn):
    data = grid()[:, :2].rename(NAME).rename(lat="$y_$")
    data["$y_$"] = LABELS
    data["lon"].attrs = {"long_name": "$x_$", "units": UNITS}
    text = drawn(getattr(data.subsample.plot, kind)())
    assert all(part in text for part in (NAME, "$y_$", f"$x_$ [{UNITS}]", *LABELS))


def test_the_titles_of_maps(drawn):
    data = grid()
    groups = xr.DataArray(pd.Index(LABELS * 60).to_numpy(), {"time": data["time"]})
    text = drawn(data.subsample.plot.ci(by=groups.rename("group")))
    assert set(LABELS) <= set(text.splitlines())


def test_mathematics_that_is_passed_to_matplotlib_stays_so():
    ax = grid().subsample.plot.ci(cbar_kwargs={"label": r"$\mu$"})
    assert ax.figure.axes[1].get_ylabel() == r"$\mu$"


def test_the_name_of_a_series_that_pandas_drew(drawn):
    series = ar1().rename("sales_$ / cost_$")
    ax = series.subsample.plot.change_point(ax=series.plot())
    assert drawn(ax).count(series.name) == 2  # In the legend, and beside the axis.
