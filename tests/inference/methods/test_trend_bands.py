import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import xarray as xr
from numpy.testing import assert_allclose
from scipy import interpolate

from tests.support import ar1, assert_same, grid, quiet, warned
from tsubsample import Flag
from tsubsample.inference.methods.trend_bands import tube_critical

ROW = np.arange(120)
BOUNDS = ["estimate", "lower", "upper"]


def half_widths(band):
    return band["upper"] - band["estimate"]


def held(frame, degree, **options):
    """By series and time, whether the band holds 0."""
    band = frame.subsample.trend_band(degree, **options)
    return (abs(band["estimate"]) <= half_widths(band)).unstack().to_numpy()


@pytest.mark.parametrize("degree", range(4))
def test_the_curve_is_least_squares_on_the_true_times(degree):
    times = np.random.default_rng(0).exponential(size=120).cumsum()
    data = ar1(120).set_axis(times).mask(lambda x: x > 1.5)
    known = data.dropna()
    fit = np.polynomial.Polynomial.fit(known.index, known, degree)
    assert_same(data[::-1].subsample.trend_band(degree)["estimate"], fit(times))


def test_a_declared_cycle_changes_nothing():
    data = ar1(120)[:115].mask(ROW[:115] % 17 == 0)
    cycle = 9 * np.sin(ROW[:115] * np.pi / 6)
    with_it, without = (
        x.subsample.trend_band(2, season_length="year") for x in (data + cycle, data)
    )
    assert_same(with_it, without, rtol=1e-7)


def test_on_much_independent_data_it_is_the_textbook_band():
    data = ar1(3000, 0).reset_index(drop=True)
    fit = sm.OLS(data, np.vander(data.index / 3000, 3)).fit()
    band = data.subsample.trend_band(2, simultaneous=False)
    textbook = 1.96 * fit.get_prediction().se_mean
    assert_allclose(half_widths(band), textbook, rtol=0.15)


def test_the_critical_value_is_the_quantile_of_the_largest_t():
    rng, angles = np.random.default_rng(0), np.linspace(0, 2, 50)
    paths = rng.normal(size=(40_000, 2)) @ [np.cos(angles), np.sin(angles)]
    largest = abs(paths).max(axis=1) / np.sqrt(rng.chisquare(8, 40_000) / 8)
    critical = tube_critical(np.array([2.0]), np.array([8.0]), 0.05)
    assert np.mean(largest > critical) == pytest.approx(0.05, abs=0.004)


@quiet
@pytest.mark.parametrize("degree", [1, 3])
def test_it_holds_the_curve_under_persistence(degree):
    frame = ar1(250, 0.8, columns=500)
    assert 0.92 < held(frame, degree).all(axis=1).mean() < 0.985
    each = held(frame, degree, simultaneous=False)
    assert each.all(axis=1).mean() < 0.92 < each.mean() < 0.985


@quiet
def test_it_allows_for_slow_noise_under_white_noise():
    frame = ar1(250, 0.9, columns=500) + 2.3 * ar1(250, 0, 1, columns=500)
    assert held(frame, 1).all(axis=1).mean() > 0.9


@quiet
def test_long_memory_and_a_higher_level_widen_it():
    x = ar1(120)
    usual = half_widths(x.subsample.trend_band())
    for options in ({"calibration": "long-memory"}, {"confidence_level": 0.99}):
        assert (half_widths(x.subsample.trend_band(**options)) > 1.1 * usual).all()


@quiet
def test_a_cubic_does_not_hide_a_random_walk():
    band = ar1(100, 0, columns=300).cumsum().subsample.trend_band(3)
    assert (band["flags"] & Flag.PERSISTENT > 0).mean() > 0.9


@pytest.mark.parametrize(("shift", "scale"), [(1e9, 1), (0, 1e100), (0, 1e-100)])
def test_it_shifts_and_scales_with_the_data(shift, scale):
    x = ar1(120)
    moved = (scale * x + shift).subsample.trend_band(2)[BOUNDS]
    assert_allclose((moved - shift) / scale, x.subsample.trend_band(2)[BOUNDS], 0, 1e-5)


@quiet
def test_a_lazy_grid_with_gaps_equals_its_cells():
    data = grid().where(lambda x: x < 2)
    data[:, 0, 0] = np.nan
    lazy = data.chunk(lat=2, time=50).subsample.trend_band(2)
    assert lazy["lower"].chunks and lazy["lower"].dims == data.dims
    assert lazy["lower"].attrs["units"] == "K"
    band, cell = lazy.compute(), data[:, 2, 1].to_series()
    assert_same(band.isel(lat=2, lon=1), cell.subsample.trend_band(2).T)
    assert band["estimate"][:, 0, 0].isnull().all()


def test_a_short_series_is_told_what_it_needs():
    band, message = warned(lambda: ar1(15).subsample.trend_band(2))
    assert "at least 16" in message and (band["flags"] == Flag.NO_RESULT).all()
    band, message = warned(lambda: ar1(8).subsample.trend_band(0))
    assert "Too few" not in message and np.isfinite(band.to_numpy()).all()


def test_a_perfect_fit_has_no_width():
    band, _ = warned(lambda: pd.Series(0.1 * ROW**2).subsample.trend_band(2))
    assert (half_widths(band) == 0).all()


@pytest.mark.parametrize("derivative", [False, True])
def test_a_smooth_curve_is_the_least_squares_spline(derivative):
    years = np.arange(1900.0, 2021)
    data = pd.Series(np.sin(years / 9) + ar1(121, 0).to_numpy(), years)
    seen = data.mask(years % 7 == 3).dropna()
    spline = interpolate.LSQUnivariateSpline(seen.index, seen, years[20:-1:20])
    options = {"derivative": True, "per": "decade"} if derivative else {}
    for smooth in (60, "60YS"):
        band = seen.reindex(years)[::-1].subsample.trend_band(smooth=smooth, **options)
        assert_same(band["estimate"], spline(years, int(derivative)) * 10**derivative)


def test_the_slope_of_a_polynomial_is_its_derivative():
    data = ar1(120).reset_index(drop=True)
    slope = np.polynomial.Polynomial.fit(data.index, data, 3).deriv()
    band = data.subsample.trend_band(3, derivative=True)
    assert_same(band["estimate"], slope(data.index))


@quiet
@pytest.mark.parametrize("r", [0, 0.8])
@pytest.mark.parametrize("derivative", [False, True])
def test_a_smooth_band_holds_a_slower_wave(derivative, r):
    angles = np.arange(250) / 15
    noise = xr.DataArray(ar1(250, r, columns=300).to_numpy().T, dims=["series", "time"])
    band = (noise + 2 * np.sin(angles)).subsample.trend_band(
        smooth=70, derivative=derivative
    )
    truth = 2 * (np.cos(angles) / 15 if derivative else np.sin(angles))
    reach = abs(band["estimate"] - truth) / (band["upper"] - band["estimate"])
    assert (reach.max("time") <= 1).mean() > 0.92 and reach.max("time").max() > 0.9


def test_a_smooth_curve_is_unknown_far_from_the_data():
    rows = np.arange(240)
    data = ar1(240).mask((rows < 50) | (abs(rows - 150) < 40) | (rows % 9 == 0))
    known = data.subsample.trend_band(smooth=60).notna().all(axis=1)
    assert known[50:110].all() and known[190:].all()
    assert not known[:40].any() and not known[140:160].any()


@quiet
def test_a_lazy_slope_equals_its_cells():
    data = grid().where(lambda x: x < 2).assign_attrs(units="K")
    options = {"smooth": "5YS", "derivative": True, "per": "decade"}
    lazy = data.chunk(lat=2, time=50).subsample.trend_band(**options)
    assert lazy["upper"].chunks and lazy["upper"].attrs["units"] == "K decade-1"
    cell = data[:, 2, 1].to_series().subsample.trend_band(**options)
    assert_same(lazy["upper"][:, 2, 1], cell["upper"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"smooth": 5}, "smooth must span at least 9 of these 120 rows"),
        ({"smooth": 40, "degree": 2}, "leave out degree"),
        ({"per": "decade"}, "pass derivative=True"),
        ({"degree": 0, "derivative": True}, "A constant has no slope"),
    ],
)
def test_options_that_do_not_go_together_are_refused(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        ar1(120).subsample.trend_band(**options)


@quiet
@pytest.mark.parametrize(("r", "least", "most"), [(0.5, 0, 0.03), (0.95, 0.9, 1)])
def test_noise_that_is_as_slow_as_the_curve_is_flagged(r, least, most):
    band = ar1(250, r, columns=100).subsample.trend_band(smooth=40)
    assert least <= (band["flags"] > 0).mean() <= most
