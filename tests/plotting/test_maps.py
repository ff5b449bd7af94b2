"""Each cell of a map is drawn where its coordinates say."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from tests.support import ar1, quiet

pytestmark = quiet


def field(**coords):
    """Three by two cells, of which only the last has a mean other than zero."""
    noise = ar1(60, columns=6)
    values = (noise - noise.mean() + [0, 0, 0, 0, 0, 9]).to_numpy().reshape(60, 3, 2)
    return xr.DataArray(values, dims=["time", "a", "b"]).assign_coords(coords)


def dots(ax):
    return ax.collections[1].get_offsets().tolist()


@pytest.mark.parametrize(
    "attrs",
    [
        {"standard_name": "longitude"},
        {"units": "degrees_east"},
        {"units": "degreeE"},
        {"axis": "X"},
        {"standard_name": "projection_x_coordinate"},
    ],
    ids=str,
)
def test_what_points_east_runs_across(attrs):
    data = field(a=("a", [100.0, 110, 120], attrs), b=[0.0, 10])
    for order in ("ab", "ba"):
        assert dots(data.transpose("time", *order).subsample.plot.ci()) == [[120, 10]]


def test_longitudes_beside_cell_numbers_place_the_cells():
    data = field(lon=("a", [100.0, 110, 120]), lat=("b", [0.0, 10]))
    assert dots(data.subsample.plot.ci()) == [[120, 10]]


@pytest.mark.parametrize("east", [[170, 180, -170], [350, 0, 10]])
def test_a_region_across_the_seam_stays_in_one_piece(east):
    ax = field(a=east, b=[0, 10]).rename(a="lon", b="lat").subsample.plot.ci()
    assert_allclose(ax.get_xlim(), [east[0] - 5, east[0] + 25])


@pytest.mark.parametrize(
    "labels",
    [
        np.array(["IFS", "AIFS", "GFS"]),
        pd.Index(["IFS", "AIFS", "GFS"]),
        pd.CategoricalIndex(["low", "mid", "high"]),
        pd.interval_range(0, 3),
        pd.period_range("2000", periods=3, freq="M"),
        [12, 1, 2],
    ],
    ids=["numpy", "pandas", "categories", "bins", "periods", "out of order"],
)
def test_labels_get_whole_cells_in_their_order(labels):
    ax = field(a=labels, b=["x", "y"]).subsample.plot.ci()
    assert [t.get_text() for t in ax.get_yticklabels()] == list(map(str, labels))
    assert (ax.get_xlim(), ax.get_ylim()) == ((-0.5, 1.5), (-0.5, 2.5))
    assert dots(ax) == [[1, 2]]


def test_lead_times_are_labelled_as_durations():
    ax = field(b=pd.to_timedelta([1, 2], "D")).subsample.plot.ci()
    assert [t.get_text() for t in ax.get_xticklabels()] == ["1 days", "2 days"]
