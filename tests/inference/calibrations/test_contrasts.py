import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from tests.support import ar1, coverage, grid, quiet, warned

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
