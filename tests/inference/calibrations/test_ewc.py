"""The cosine estimate equals equations 10 and 14 of Lazarus et al. (2018)."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import tsubsample
from tests.support import ar1, quiet

FRAME = ar1(250, columns=3).set_axis(list("xyz"), axis=1)
X = FRAME["x"]


def covariance(influence):
    """That of the columns' means, and its degrees of freedom."""
    u = np.asarray(influence).reshape(len(influence), -1)
    n, used = len(u), int(0.4 * len(u) ** (2 / 3))
    angles = np.pi * np.outer(np.arange(1, used + 1), np.arange(n) + 0.5) / n
    parts = np.sqrt(2 / n) * np.cos(angles) @ u
    return parts.T @ parts / (used * n), used


def regression(y, *columns):
    x = np.column_stack([np.ones(len(y)), *columns])
    slopes = np.linalg.lstsq(x, y)[0]
    return slopes, x * (np.asarray(y) - x @ slopes)[:, None] @ np.linalg.inv(
        x.T @ x / len(y)
    )


def hotelling(misses, matrix, used):
    count = len(misses)
    ratio = misses @ np.linalg.solve(matrix, misses) / count
    return stats.f.sf(ratio * (used - count + 1) / used, count, used - count + 1)


@quiet
@pytest.mark.parametrize("n", [12, 60, 125, 250])
def test_a_mean(n):
    x = X[:n].mask(np.arange(n) == 5)
    variance, used = covariance(x.dropna())
    stderr = np.sqrt(variance.item())
    expected = [stderr, used, *stats.t.interval(0.999, used, x.mean(), stderr)]
    result = x.subsample.summary(calibration="ewc", confidence_level=0.999)
    assert_allclose(result[["stderr", "df", "lower", "upper"]], expected)


@quiet
def test_series_of_unequal_length_each_get_their_own_cosines():
    ragged = FRAME.mask(np.arange(250)[:, None] > [249, 99, 40])
    expected = [np.sqrt(covariance(ragged[c].dropna())[0].item()) for c in ragged]
    assert_allclose(ragged.subsample.ci(calibration="ewc")["stderr"], expected)


@quiet
def test_slopes_have_no_correction_for_the_fit():
    stderr = np.sqrt(np.diag(covariance(regression(FRAME["y"], X, FRAME["z"])[1])[0]))
    by_formula = FRAME.subsample.regress("y ~ x + z", calibration="ewc")
    by_name = FRAME["y"].subsample.ci("ols", x=FRAME[["x", "z"]], calibration="ewc")
    assert_allclose(by_formula["stderr"], stderr)
    assert_allclose(by_name["stderr"], stderr)


@quiet
def test_a_trend_is_the_slope_on_time():
    x = X.reset_index(drop=True)
    expected = np.sqrt(covariance(regression(x, x.index)[1])[0][1, 1])
    assert x.subsample.ci("trend", calibration="ewc")["stderr"] == pytest.approx(
        expected
    )


@quiet
def test_comparisons():
    y = FRAME["y"]
    paired = X.subsample.compare(y, paired=True, calibration="ewc")
    assert paired["stderr"] ** 2 == pytest.approx(covariance(X - y)[0].item())
    apart = X.subsample.compare(y[:100], paired=False, calibration="ewc")
    both = covariance(X)[0] + covariance(y[:100])[0]
    assert apart["stderr"] ** 2 == pytest.approx(both.item())


@quiet
def test_joint_tests_follow_hotellings_law():
    options = {"norm": "mahalanobis", "null": 0, "calibration": "ewc"}
    means = FRAME.subsample.region(across="columns", **options)
    assert_allclose(means["pvalue"], hotelling(FRAME.mean(), *covariance(FRAME)))
    slopes, influence = regression(FRAME["y"], X, FRAME["z"])
    wald = FRAME.subsample.regress(
        "y ~ x + z", hypotheses="x = 0, z = 0", calibration="ewc"
    )
    assert_allclose(
        wald["pvalue"], hotelling(slopes[1:], *covariance(influence[:, 1:]))
    )


@pytest.mark.parametrize("method", ["summary", "regress"])
def test_it_is_flagged_where_the_cosines_miss_much_of_the_variance(method):
    slow = ar1(4000, 0.99).to_frame().assign(z=ar1(4000, 0.99, seed=1))
    call = getattr(slow.subsample, method)
    with pytest.warns(tsubsample.SubsampleWarning, match="as far out as the default's"):
        call("mean" if method == "summary" else "x ~ z", calibration="ewc")
