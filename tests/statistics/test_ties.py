"""Rounded and mostly zero records."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from tests.support import ar1, coverage, every_container, first, quiet
from tsubsample import Flag

pytestmark = quiet
NOISE = ar1(200, 0.2, columns=500)


@every_container
def test_a_shortfall_counts_the_tied_value_in_part(held):
    # The lowest tenth is six losses and 14 of the many zeros.
    flat = 0 * NOISE[[0, 1]]
    flat.iloc[10:190:30] = -2.0
    result = held(flat).subsample.ci("expected_shortfall", q=0.1)
    assert first(result, "estimate") == approx(6 * -2 / 20)


def test_a_shortfall_without_ties_is_the_mean_beyond_the_quantile():
    x = NOISE[0]
    result = x.subsample.ci("expected_shortfall", q=0.1)
    assert result["estimate"] == approx(x[x <= x.quantile(0.1)].mean())


def test_the_shortfall_of_counts_is_covered():
    rng, shares = np.random.default_rng(0), np.linspace(0.9, 1, 10**5, endpoint=False)
    counts = pd.DataFrame(rng.poisson(1.5, (400, 500)))
    result = counts.subsample.ci("expected_shortfall", q=0.9)
    assert coverage(result, stats.poisson.ppf(shares, 1.5).mean()) > 0.92


@every_container
def test_maxima_that_are_mostly_zero_are_flagged(held):
    result = held(NOISE[[0, 1]].clip(lower=0.3) - 0.3).subsample.summary(
        "return_level", period=20
    )
    assert int(first(result, "flags")) & Flag.IRREGULAR


@pytest.mark.parametrize("level", [0.0, 0.3, 0.45, 0.55])
@pytest.mark.parametrize("q", [0.5, 0.8])
def test_a_quantile_of_whole_numbers_is_covered_near_a_jump(q, level):
    truth = np.round(level + stats.norm.ppf(q) / np.sqrt(1 - 0.2**2))
    assert coverage((NOISE + level).round().subsample.ci("quantile", q=q), truth) > 0.93


@pytest.mark.parametrize("name", ["trimmed_mean", "theil_sen", "trend", "autocorr"])
def test_whole_numbers_are_covered_or_flagged(name):
    result = ar1(120, 0, 1, columns=400).round().subsample.summary(name)
    outside = (result["lower"] > 0) | (result["upper"] < 0)
    assert (outside & (result["flags"] == 0)).mean() < 0.08


@every_container
def test_sen_s_slope_of_whole_numbers_is_not_certain_of_zero(held):
    rising = NOISE[[0, 1]].add(np.linspace(0, 0.6, 200), axis=0).round()
    result = held(rising).subsample.summary("theil_sen")
    assert first(result, "upper") > 0 or first(result, "flags")


def test_a_median_between_two_phases_has_the_error_of_two_rows():
    # The phases never overlap, so every year has one row on each side of the median.
    x = NOISE[0] + 100 * (np.arange(200) % 2)
    result = x.subsample.summary("median", season_length=2)
    # A share of 1/2 has the arcsine scale, on which its error is that of the share.
    reach = stats.t.isf(0.025, result["df"]) * np.sqrt(2) / 200
    shares = np.sin(np.pi / 4 + np.array([-reach, reach])) ** 2
    assert list(result[["lower", "upper"]]) == approx(list(x.quantile(shares)))
