import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.stats.multitest import multipletests

from tests.support import ar1, blocks, grid, quiet, seeds

pytestmark = quiet
RANDOM = {"n_resamples": 399, "rng": 0}
SETTINGS = [
    *(
        {"calibration": c}
        for c in ("adaptive", "fixed-b", "double", "fpc", "rate-gap", "none")
    ),
    *(
        {"method": m} | RANDOM
        for m in ("mbb", "circular", "stationary", "iid", "m-out-of-n")
    ),
    {"studentize": True},
    {"rate": "estimate"},
]
sides = st.sampled_from(
    [
        {},
        {"alternative": "less"},
        {"alternative": "greater"},
        {"interval": "equal-tailed"},
    ]
)


def assert_dual(interval, pvalue, alpha):
    """Just inside each bound the null is kept, and just outside it is rejected."""
    for bound, outward in (("lower", -1e-7), ("upper", 1e-7)):
        if np.isfinite(interval[bound]) and interval[bound] not in (0, 1, -1):
            assert pvalue(interval[bound] + outward) <= alpha + 1e-12
            assert (
                interval["lower"] == interval["upper"]
                or pvalue(interval[bound] - outward) > alpha
            )


@pytest.mark.parametrize("options", SETTINGS, ids=str)
@settings(max_examples=25)
@given(
    seeds,
    st.sampled_from(["mean", "median", "var", "autocorr", "corr"]),
    sides,
    st.sampled_from([0.1, 0.13, 0.25]),
    st.sampled_from([1, 9]),
)
def test_tests_and_intervals_are_dual(options, seed, statistic, side, alpha, decimals):
    if options.get("calibration") == "adaptive" and "interval" in side:
        side = {}
    x = ar1(150, seed=seed).round(decimals)
    options = (
        options | side | ({"x": ar1(150, seed=seed + 1)} if statistic == "corr" else {})
    )
    interval = x.subsample.ci(statistic, confidence_level=1 - alpha, **options)
    assert_dual(
        interval,
        lambda null: x.subsample.test(statistic, null=null, **options)["pvalue"],
        alpha,
    )


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"calibration": "fpc"},
        {"method": "iid"},
        {"method": "mbb"},
        {"studentize": True},
    ],
    ids=str,
)
@settings(max_examples=10)
@given(seeds, st.booleans(), st.sampled_from(["two-sided", "less", "greater"]))
def test_comparisons_are_dual(options, seed, paired, alternative):
    x, y = ar1(120, seed=seed), ar1(150, seed=seed + 1)

    def compare(null=0.0):
        return x.subsample.compare(
            y,
            paired=paired,
            null=null,
            confidence_level=0.9,
            alternative=alternative,
            **options,
            **RANDOM,
        )

    assert_dual(compare(), lambda null: compare(null)["pvalue"], 0.1)


@given(seeds, st.floats(0, 1), st.sampled_from(["blocks", "iid", "m-out-of-n"]))
def test_data_centring_never_raises_the_pvalue_of_a_nonnegative_statistic(
    seed, shift, method
):
    """Theorem 1 of Berg, McMurry and Politis."""
    x = ar1(60, seed=seed) + shift
    centred, uncentred = (
        x.subsample.test(
            lambda b: abs(b.mean()),
            raw=True,
            alternative="greater",
            center=center,
            method=method,
            block_size=8,
            calibration="none",
            n_resamples=99,
            rng=seed,
        )["pvalue"]
        for center in ("data", "null")
    )
    assert centred <= uncentred


@pytest.mark.parametrize("center", ["data", "null", "hybrid"])
@pytest.mark.parametrize("distance", [0.02, 0.15])
def test_pvalues_count_the_roots(center, distance):
    x = ar1()
    null = x.mean() - distance
    at_null = center == "null" or (center == "hybrid" and distance == 0.02)
    roots = np.sqrt(16) * (
        blocks(x.to_numpy(), 16).mean(axis=1) - (null if at_null else x.mean())
    )
    observed = np.sqrt(200) * distance
    for alternative, beyond in (
        ("two-sided", abs(roots) >= observed),
        ("greater", roots >= observed),
        ("less", roots <= observed),
    ):
        result = x.subsample.test(
            null=null,
            center=center,
            alternative=alternative,
            block_size=16,
            calibration="none",
        )
        assert_allclose(result[["statistic", "pvalue"]], [observed, beyond.mean()])


def test_random_draws_never_give_a_pvalue_of_zero():
    assert (
        ar1().subsample.test(null=50, method="iid", n_resamples=99, rng=0)["pvalue"]
        == 0.01
    )


@pytest.mark.parametrize(("adjust", "theirs"), [("fdr", "fdr_bh"), ("holm", "holm")])
def test_adjustment_is_over_all_cells_that_have_a_pvalue(adjust, theirs):
    data = grid() + np.linspace(0, 0.6, 12).reshape(3, 4)
    data[:, 0, 0] = np.nan
    result = data.subsample.test(adjust=adjust)
    expected = np.r_[
        np.nan, multipletests(result["pvalue"].values.ravel()[1:], method=theirs)[1]
    ]
    assert_allclose(result["pvalue_adjusted"].values.ravel(), expected)
    assert_allclose(
        data.chunk(lat=1)
        .subsample.test(adjust=adjust)["pvalue_adjusted"]
        .values.ravel(),
        expected,
    )
    frame = data.stack(cell=["lat", "lon"]).to_pandas()
    assert_allclose(frame.subsample.test(adjust=adjust)["pvalue_adjusted"], expected)


def test_default_pvalues_are_near_uniform_under_the_null():
    pvalues = ar1(250, 0.5, columns=3000).subsample.test()["pvalue"]
    assert stats.kstest(pvalues, "uniform").statistic < 0.035


@pytest.mark.parametrize("statistic", ["mean", "median"])
@pytest.mark.parametrize("options", [{}, {"calibration": "none"}])
def test_constant_data_keep_their_value_and_reject_any_other(statistic, options):
    x = ar1() * 0 + 0.1
    assert [
        x.subsample.test(statistic, null=null, **options)["pvalue"]
        for null in (0.1, 0.2)
    ] == [1, 0]
