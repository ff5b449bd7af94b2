"""A fitted cycle or line uses up degrees of freedom, and leaves no trace behind."""

import numpy as np
import pytest
import statsmodels.formula.api as smf
from pytest import approx
from scipy import stats

from tests.support import ar1, assert_calibrated, coverage, quiet, warned
from tsubsample import Flag

pytestmark = quiet


def seasonal(rows, amplitude, seed=0, columns=600):
    cycle = amplitude * np.cos(np.pi * (np.arange(rows) + 0.5) / 6)
    return ar1(rows, 0, seed, columns).add(cycle, axis=0)


@pytest.mark.parametrize("name", ["var", "std"])
def test_the_spread_of_anomalies_from_a_few_years(name):
    result = seasonal(240, 3).subsample.ci(name, season_length=60, detrend=True)
    assert result["estimate"].mean() == approx(1, abs=0.015)
    assert_calibrated(result, 1)


def test_a_short_period_has_the_spread_of_a_long_one():
    data = seasonal(420, 3)
    change = data[360:].subsample.compare(
        data[:360], "std", season_length=12, detrend=True
    )
    assert coverage(change) > 0.92


def test_a_median_that_falls_between_the_phases():
    result = seasonal(180, 12).subsample.summary("median", season_length=12)
    assert coverage(result) > 0.92


def test_a_regression_removes_the_cycle_as_dummies_would():
    frame = seasonal(180, 1, columns=2).set_axis(["y", "x"], axis=1)
    fit = smf.ols("y ~ x + C(month)", frame.assign(month=frame.index.month)).fit()
    result = frame["y"].subsample.ci("ols", x=frame["x"], season_length="year")
    assert result.loc["x", "estimate"] == approx(fit.params["x"])
    assert result.loc["x", "stderr"] == approx(fit.bse["x"], rel=0.25)


def test_a_reference_does_not_make_a_detrended_trend_meaningful():
    with pytest.raises(ValueError, match="detrend"):
        ar1(60).subsample.ci("trend", reference=ar1(600), detrend=True)


@pytest.mark.parametrize(
    ("root", "options"),
    [(1, {"detrend": True}), (0.9, {"alternative": "greater"})],
    ids=["detrended", "one-sided"],
)
def test_an_autoregressive_root_allows_for_its_bias(root, options):
    result = ar1(150, root, 3, columns=500).subsample.ci("ar_root", **options)
    assert coverage(result, root) > 0.91


def test_one_tail_of_a_difference_of_roots_covers():
    a, b = (np.exp(ar1(180, 0.3, seed, 500) / 2) for seed in (1, 2))
    result = a.subsample.compare(
        b, "ar_root", paired=False, interval="equal-tailed", rng=0
    )
    assert coverage(result) > 0.9


def test_blocks_that_do_not_suit_an_autoregressive_root_are_flagged():
    flags = [
        ar1(columns=50).subsample.summary("ar_root", block_size=size)["flags"]
        for size in (5, 20)
    ]
    short, fair = (np.mean(f & Flag.BLOCK_SIZE > 0) for f in flags)
    assert short > 0.2 and fair < 0.1


def test_a_shortfall_of_residuals_has_the_error_of_the_fitted_level_too():
    data = ar1(200, 0, 1, 500)
    result = data.subsample.ci("expected_shortfall", q=0.15, detrend=True)
    assert_calibrated(result, -stats.norm.pdf(stats.norm.ppf(0.15)) / 0.15, widest=1.2)


@pytest.mark.parametrize("name", ["quantile", "expected_shortfall"])
def test_a_tail_of_zeros_that_a_fitted_line_smears_is_flagged(name):
    result = ar1().clip(lower=0).subsample.summary(name, q=0.15, detrend=True)
    assert int(result["flags"]) & Flag.IRREGULAR


@pytest.mark.filterwarnings("error")
def test_a_band_of_residuals_warns_of_smeared_zeros_only():
    ar1().subsample.cdf_band(detrend=True)
    rain = ar1().clip(lower=0)
    assert "crowd" in warned(lambda: rain.subsample.cdf_band(detrend=True))[1]
