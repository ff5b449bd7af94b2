"""Lags follow true positions: across gaps, between groups, and in another series."""

import numpy as np
import pytest
from pytest import approx

from tests.support import (
    HOLDERS,
    ar1,
    assert_calibrated,
    assert_same,
    every_container,
    first,
    grid,
    quiet,
)

pytestmark = quiet
X = ar1(300, 0.5)
DATA = ar1(300, seed=1, columns=2).add(X.shift(3), axis=0).mask(lambda y: y > 2)


@every_container
@pytest.mark.parametrize("lag", [-2, 0, 3])
def test_a_lagged_correlation_is_that_with_the_shifted_series(lag, held):
    result = held(DATA).subsample.ci("corr", x=X, lag=lag)
    assert first(result, "estimate") == approx(DATA[0].corr(X.shift(lag)))


def test_each_lag_of_a_list_is_a_component():
    lags = [-2, 0, 3]
    listed = DATA[0].subsample.ci("corr", x=X, lag=lags)
    assert listed["estimate"].idxmax() == listed.index[2]
    assert list(listed["estimate"]) == approx(
        [DATA[0].corr(X.shift(k)) for k in lags], abs=0.02
    )


def test_a_longer_x_lends_its_earlier_rows():
    late = DATA[0][100:]
    assert_same(
        late.subsample.ci("corr", x=X, lag=3), late.subsample.ci("corr", x=X.shift(3))
    )


def test_the_band_over_all_lags_holds_them_at_once():
    noise = grid(200, (20, 20), seed=2)
    band = noise.subsample.region("corr", x=X, lag=range(-4, 5), norm="max")
    inside = ((band["lower"] < 0) & (band["upper"] > 0)).all("component")
    assert 0.92 < inside.mean() < 0.995


def test_a_lag_does_not_reach_from_one_summer_to_the_next():
    series = ar1(2400, 0.8)
    summers = series.where(series.index.month.isin([6, 7, 8]))
    result = series.subsample.ci("autocorr", by="time.season")
    assert result.loc["JJA", "estimate"] == approx(summers.autocorr())


def test_the_lags_are_drawn_as_one_curve():
    ax = DATA[0].subsample.plot.ci("corr", x=X, lag=range(-5, 6))
    (curve,) = (line for line in ax.lines if len(line.get_xdata()) == 11)
    assert curve.get_xdata()[np.argmax(curve.get_ydata())] == 3


@pytest.mark.parametrize("season_length", [None, "year"])
def test_a_root_by_season_gets_blocks_with_enough_pairs(season_length):
    # A third of a season's rows have no successor in it.
    data = HOLDERS["array"](ar1(180, 0.3, columns=400))
    result = data.subsample.ci("ar_root", by="time.season", season_length=season_length)
    assert_calibrated(result.sel(season="JJA"), 0.3, widest=1.6)
