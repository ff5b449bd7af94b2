import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from tests.formulas import critical, far_degrees
from tests.support import ar1, coverage, grid, quiet, warned
from tsubsample import ksample_test

A, B = 6 + ar1(), 4 + ar1(seed=1)


def ratio(a, b, *statistic, paired=False, **options):
    return a.subsample.compare(
        b, *statistic, paired=paired, contrast="ratio", **options
    )


@pytest.mark.parametrize("signs", [(1, 1), (-1, 1), (1, -1), (-1, -1)])
@pytest.mark.parametrize("level", [0, 6])
def test_the_ratio_of_means_is_fiellers(signs, level):
    a, b = signs[0] * (A - A.mean() + 0.05 + level), signs[1] * (B - 3)
    ours, one, other = ratio(a, b), a.subsample.summary(), b.subsample.summary()
    assert ours["estimate"] == pytest.approx(a.mean() / b.mean())
    ends = ours[["lower", "upper"]].to_numpy()
    t = (a.mean() - ends * b.mean()) / np.hypot(one["stderr"], ends * other["stderr"])
    assert abs(t[0]) == pytest.approx(abs(t[1]))
    assert 1.96 < abs(t[0]) < stats.t.ppf(0.975, min(one["df"], other["df"]))
    assert ends[0] < ours["estimate"] < ends[1]
    for end in ends:
        assert ratio(a, b, null=end)["pvalue"] == pytest.approx(0.05)
    bound = ratio(a, b, alternative="greater")["lower"]
    assert ratio(a, b, null=bound, alternative="greater")["pvalue"] == pytest.approx(
        0.05
    )


@quiet
@pytest.mark.parametrize("paired", [False, True])
@pytest.mark.parametrize(
    "options",
    [
        {"statistic": "var"},
        {"statistic": "median"},
        {"statistic": np.mean, "raw": True},
        {"calibration": "fpc", "rng": 0, "n_resamples": 499},
    ],
)
def test_ratios_cover(options, paired):
    a, b = 2 * (4 + ar1(columns=200)), 4 + ar1(seed=1, columns=200)
    truth = 4 if options.get("statistic") == "var" else 2
    assert 0.89 < coverage(ratio(a, b, paired=paired, **options), truth) < 0.995


def test_the_default_null_of_a_ratio_is_one():
    assert ratio(A, B + 2)["pvalue"] == ratio(A, B + 2, null=1)["pvalue"] > 0.05
    assert ratio(A, B + 2, null=0.0)["pvalue"] < 1e-6
    assert ratio(grid() + 9, grid() + 8)["estimate"].attrs["units"] == "1"


@pytest.mark.parametrize("paired", [False, True])
def test_a_denominator_near_zero_warns(paired):
    result, message = warned(lambda: ratio(A, B - B.mean() + 0.05, paired=paired))
    assert "denominator" in message
    if not paired:
        assert_allclose(result[["lower", "upper"]], [-np.inf, np.inf])


@quiet
def test_an_event_that_was_never_seen_before_has_a_lower_bound():
    result = ratio(A > 6, B > 99)
    assert 5 < result["lower"] < result["upper"] == result["estimate"] == np.inf
    assert result["pvalue"] < 1e-3
    assert ratio(B > 99, A > 6)["lower"] == 0


def welch(first, second, degrees):
    degrees = list(degrees)
    return (first**2 + second**2) ** 2 / (
        first**4 / degrees[0] + second**4 / degrees[1]
    )


def unequal_samples():
    samples = 6 + ar1(300, 0.8), 4 + 3 * ar1(90, 0.5, seed=1)
    each = pd.DataFrame([x.subsample.summary(block_size=4) for x in samples])
    far = list(map(far_degrees, each["nobs"], each["n_eff"]))
    return samples, each, far


@quiet
@pytest.mark.parametrize("tail", [0.1, 0.025, 0.001])
def test_a_difference_has_welchs_degrees_of_freedom(tail):
    (a, b), each, far = unequal_samples()
    errors, options = each["stderr"], {"paired": False, "block_size": 4}
    t = critical(tail, welch(*errors, each["df"]), welch(*errors, far))
    ends = a.mean() - b.mean() + np.array([-t, t]) * np.hypot(*errors)
    result = a.subsample.compare(
        b, null=ends[0], confidence_level=1 - 2 * tail, **options
    )
    assert_allclose(result[["lower", "upper", "pvalue"]], [*ends, 2 * tail])


@quiet
@pytest.mark.parametrize("tail", [0.1, 0.025, 0.005])
def test_the_ends_of_a_ratio_solve_fiellers_quadratic(tail):
    (a, b), each, far = unequal_samples()
    (top, bottom), (u, v) = each["estimate"], each["stderr"]
    errors = u, v * top / bottom
    t = critical(tail, welch(*errors, each["df"]), welch(*errors, far))
    ends = np.roots(
        [bottom**2 - (t * v) ** 2, -2 * top * bottom, top**2 - (t * u) ** 2]
    )
    result = ratio(a, b, block_size=4, confidence_level=1 - 2 * tail, null=ends[0])
    assert_allclose(result[["lower", "upper", "pvalue"]], [*np.sort(ends), 2 * tail])
    assert_allclose(result["stderr"], np.hypot(*errors) / bottom)


def sides(x, statistic, t):
    """How far a sample's own interval reaches down and up, at this t ratio."""
    level = 2 * stats.t.cdf(t, x.subsample.summary(statistic)["df"]) - 1
    # Past 95% the far tail would come in.
    assert level < 0.95
    own = x.subsample.ci(statistic, confidence_level=level)
    return own["estimate"] - own["lower"], own["upper"] - own["estimate"]


@quiet
def test_a_difference_of_shares_is_newcombes():
    a, b = A > 7.2, B[:120] > 4.3
    each = pd.DataFrame([x.subsample.summary() for x in (a, b)])
    t = stats.t.isf(0.05, welch(*each["stderr"], each["df"]))
    (a_down, a_up), (b_down, b_up) = sides(a, "mean", t), sides(b, "mean", t)
    reach = np.array([-np.hypot(a_down, b_up), np.hypot(a_up, b_down)])
    result = a.subsample.compare(b, paired=False, confidence_level=0.9)
    assert_allclose(result[["lower", "upper"]], a.mean() - b.mean() + reach)


@quiet
def test_a_ratio_of_variances_is_donner_and_zous():
    a, b = 2 * A, B[:120]
    each = pd.DataFrame([x.subsample.summary("var") for x in (a, b)])
    t = stats.t.isf(0.05, welch(*each["stderr"] / each["estimate"], each["df"]))
    (a_down, a_up), (b_down, b_up) = sides(a, "var", t), sides(b, "var", t)
    lower, upper = ratio(a, b, "var", confidence_level=0.9)[["lower", "upper"]]
    assert_allclose(a.var() - lower * b.var(), np.hypot(a_down, lower * b_up))
    assert_allclose(upper * b.var() - a.var(), np.hypot(a_up, upper * b_down))


@quiet
@pytest.mark.parametrize("shift", [0.05, 0.3])
def test_several_samples_get_welchs_analysis_of_variance(shift):
    samples = [A, 2 * ar1(90, seed=1), ar1(150, 0.7, seed=2), B]
    samples = [x - x.mean() + k * shift for k, x in enumerate(samples)]
    each = pd.DataFrame([x.subsample.summary(block_size=4) for x in samples])
    weights, k = each["stderr"] ** -2, len(samples)
    centre = np.average(each["estimate"], weights=weights)
    spread = weights @ (each["estimate"] - centre) ** 2
    near, far = (
        (k * k - 1) / (3 * np.sum((1 - weights / weights.sum()) ** 2 / degrees))
        for degrees in (each["df"], list(map(far_degrees, each["nobs"], each["n_eff"])))
    )
    f = spread / (k - 1) / (1 + 2 * (k - 2) / (3 * near))
    pvalue = stats.f.sf(f, k - 1, near)
    assert (pvalue < 0.05) == (shift > 0.1)
    if pvalue < 0.05:
        join = stats.f.isf(0.05, k - 1, far) / stats.f.isf(0.05, k - 1, near)
        pvalue = stats.f.sf(f * join, k - 1, far)
    result = ksample_test(samples, block_size=4)
    assert_allclose([result["statistic"], result["pvalue"]], [spread, pvalue])
