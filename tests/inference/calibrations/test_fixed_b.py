import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from benchmarks.coverage.intervals_papers import brute_force_pvalues
from tests.support import ar1, coverage, quiet, slow_roots, upper_quantile
from tools import simulate_fixed_b
from tsubsample import SubsampleWarning
from tsubsample.inference.calibrations.fixed_b import LimitLevel, _tables
from tsubsample.inference.options import Asked


def law(method, symmetric, fractions):
    options = Asked(method=method, alternative="two-sided" if symmetric else "greater")
    return LimitLevel(options, np.asarray(fractions))


@pytest.mark.parametrize(
    ("method", "symmetric", "alpha", "linear", "quadratic"),
    [
        ("blocks", False, 0.05, -0.2289, -0.1325),
        ("blocks", False, 0.1, -0.1039, -0.8407),
        ("blocks", True, 0.05, -0.3929, 0.6394),
        ("blocks", True, 0.1, -0.3285, -0.4088),
        ("mbb", False, 0.05, -0.3431, 0.5766),
        ("mbb", False, 0.1, -0.4079, 0.2256),
        ("mbb", True, 0.05, -0.2121, 0.2624),
        ("mbb", True, 0.1, -0.2461, 0.1174),
    ],
)
def test_table_1_of_shao_and_politis(method, symmetric, alpha, linear, quadratic):
    b = np.arange(1, 21) / 100
    published = np.maximum(alpha + linear * b + quadratic * b**2, 0)
    # The paper's bootstrap rows are themselves off by this much; see the next test.
    tolerance = 0.004 if method == "blocks" else 0.017
    assert_allclose(
        law(method, symmetric, b).nominal(alpha)[:, 0], published, atol=tolerance
    )


@pytest.mark.parametrize(
    ("alternative", "published"), [("greater", 0.0274), ("two-sided", 0.0555)]
)
def test_the_bootstrap_laws_follow_their_definition(alternative, published):
    pvalues = np.array(
        list(brute_force_pvalues("mbb", alternative, 0.2, draws=1000, count=25_000))
    )
    ours = law("mbb", alternative == "two-sided", [0.2]).nominal(0.1).item()
    assert abs(np.mean(pvalues <= ours) - 0.1) < 0.006
    assert abs(np.mean(pvalues <= published) - 0.1) > 0.01


def test_the_shipped_tables_come_from_the_script():
    fresh = simulate_fixed_b.simulate(paths=400, fractions=np.array([0.1]))
    (row,) = np.flatnonzero(np.isclose(_tables()["fractions"], 0.1))
    for method, cdf in fresh.items():
        assert_allclose(_tables()[method][:, row], cdf[:, 0], atol=0.02)
        assert (np.diff(_tables()[method], axis=-1) >= -1e-7).all()


def test_the_interval_uses_the_calibrated_level():
    x = ar1()
    result = x.subsample.ci(block_size=23, calibration="fixed-b")
    half = upper_quantile(
        abs(slow_roots(x, np.mean, 23)), result["calibrated_level"]
    ) / np.sqrt(200)
    assert_allclose(result["upper"] - x.mean(), half)
    assert_allclose(result["calibrated_level"], 1 - 0.0133, atol=0.003)


def test_beyond_the_ceiling_the_interval_is_the_widest():
    x = ar1()
    with pytest.warns(SubsampleWarning, match=r"level above 0\.9[34]"):
        result = x.subsample.ci(block_size=40, calibration="fixed-b")
    assert_allclose(
        result["upper"] - x.mean(), abs(slow_roots(x, np.mean, 40)).max() / np.sqrt(200)
    )


@quiet
@pytest.mark.parametrize(
    "side",
    [{"interval": "symmetric"}, {"interval": "equal-tailed"}, {"alternative": "less"}],
)
@pytest.mark.parametrize("method", ["blocks", "mbb", "circular"])
def test_white_noise_is_covered_at_an_odd_level_and_fraction(method, side):
    data = pd.DataFrame(np.random.default_rng(0).normal(size=(300, 4000)))
    result = data.subsample.ci(
        method=method,
        block_size=52,
        calibration="fixed-b",
        confidence_level=0.83,
        n_resamples=999,
        rng=0,
        **side,
    )
    assert abs(coverage(result) - 0.83) < 0.025


@quiet
@pytest.mark.parametrize(
    "side", [{}, {"interval": "equal-tailed"}, {"alternative": "greater"}]
)
def test_a_pvalue_is_the_level_that_calibrates_to_the_plain_one(side):
    x = ar1()
    options = {"block_size": 13, "null": x.mean() - 0.15, **side}
    plain = x.subsample.test(calibration="none", **options)["pvalue"]
    pvalue = x.subsample.test(calibration="fixed-b", **options)["pvalue"]
    assert 0.02 < plain < pvalue < 0.8
    del options["null"]
    result = x.subsample.ci(
        calibration="fixed-b", confidence_level=1 - pvalue, **options
    )
    assert_allclose(1 - result["calibrated_level"], plain)
