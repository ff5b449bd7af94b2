"""The rivals in benchmarks/ are the published methods."""

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import stats

from benchmarks.coverage import rivals
from tests.support import ar1

N = 200
Y, X, Z = (ar1(N, seed=seed, columns=2).to_numpy().T for seed in range(3))


def bounds(rival, *arguments):
    """Those of the last series."""
    return rival(*arguments)[["lower", "upper"]].to_numpy()[-1]


def hac(lags):
    design = sm.add_constant(np.c_[X[-1], Z[-1]])
    return sm.OLS(Y[-1], design).fit(cov_type="HAC", cov_kwds={"maxlags": lags})


def published_value(b):
    """Kiefer and Vogelsang's (2005) cubic fit to the Bartlett values at 97.5%."""
    return 1.96 + 2.9694 * b + 0.416 * b**2 - 0.5324 * b**3


def test_the_usual_newey_west_is_that_of_statsmodels():
    found = bounds(rivals.usual_newey_west, rivals.slope, Y, X, Z)
    assert_allclose(found, hac(4).conf_int()[1])


@pytest.mark.parametrize(
    ("rival", "lags", "value", "tolerance"),
    [
        (rivals.newey_west, 18, published_value(19 / N), 0.015),
        (rivals.kiefer_vogelsang, N - 1, 4.771, 0.001),
    ],
)
def test_fixed_b_intervals_have_the_published_values(rival, lags, value, tolerance):
    fit, (lower, upper) = hac(lags), bounds(rival, rivals.slope, Y, X, Z)
    assert (lower + upper) / 2 == pytest.approx(fit.params[1])
    assert (upper - lower) / 2 / fit.bse[1] == pytest.approx(value, rel=tolerance)


def test_the_cosine_interval_is_least_squares_on_the_first_cosines():
    basis = np.cos(np.pi * np.outer(np.arange(14), np.arange(N) + 0.5) / N)
    basis /= np.linalg.norm(basis, axis=1, keepdims=True)
    expected = sm.OLS(basis @ Y[-1], basis.sum(axis=1)).fit().conf_int()[0]
    assert_allclose(bounds(rivals.cosine, rivals.mean, Y), expected)


def test_the_groups_interval_is_a_t_interval_on_eight_estimates():
    parts = zip(X[-1].reshape(8, -1), Y[-1].reshape(8, -1), strict=True)
    slopes = [stats.linregress(*part).slope for part in parts]
    expected = stats.ttest_1samp(slopes, 0).confidence_interval()
    assert_allclose(bounds(rivals.groups, rivals.slope, Y, X), expected)


@pytest.mark.parametrize("rival", rivals.RIVALS.values())
def test_medians_and_correlations_of_independent_rows_are_covered(rival):
    y, x = np.random.default_rng(0).normal(size=(2, 2000, N))
    cases = [(0, rivals.median, y), (0.6, rivals.correlation, 0.6 * x + 0.8 * y, x)]
    for truth, *arguments in cases:
        result = rival(*arguments)
        covered = (result["lower"] <= truth) & (truth <= result["upper"])
        assert covered.mean() == pytest.approx(0.95, abs=0.02)
