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
