import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

from tests.kernels.test_dependence import slow_bias_factor, slow_block_variance
from tests.support import (
    ar1,
    assert_same,
    blocks,
    coverage,
    quiet,
    seeds,
    slow_roots,
    upper_quantile,
    warned,
)
from tsubsample import SubsampleWarning

SIDES = [
    {"interval": "symmetric"},
    {"interval": "equal-tailed"},
    {"alternative": "less"},
    {"alternative": "greater"},
]


def slow_bounds(estimate, errors, level, side, random=False):
    if side == {"interval": "symmetric"}:
        half = upper_quantile(abs(errors), level, random)
        return estimate - half, estimate + half
    p = (1 + level) / 2 if "interval" in side else level
    lower = (
        -np.inf
        if "less" in side.values()
        else estimate - upper_quantile(errors, p, random)
    )
    upper = (
        np.inf
        if "greater" in side.values()
        else estimate + upper_quantile(-errors, p, random)
    )
    return lower, upper


@quiet
@given(
    seeds,
    st.sampled_from([1, 5, 21, 41, 59]),
    st.sampled_from([0.5, 0.8, 0.9, 0.95]),
    st.sampled_from(SIDES),
    st.sampled_from(["none", "fpc", "rate-gap"]),
    st.sampled_from([0.5, 1.0, 0.3]),
)
def test_intervals_follow_their_formulas(seed, size, level, side, calibration, rate):
    x, n = ar1(60, seed=seed).round(1), 60
    tau = {
        "none": n**rate,
        "fpc": n**rate * np.sqrt(1 - (size / n) ** (2 * rate)),
        "rate-gap": n**rate - size**rate,
    }
    errors = slow_roots(x, np.median, size, rate) / tau[calibration]
    result = x.subsample.ci(
        "median",
        block_size=size,
        confidence_level=level,
        calibration=calibration,
        rate=rate,
        **side,
    )
    assert_allclose(
        result[["lower", "upper"]],
        slow_bounds(x.median(), errors, level, side),
        atol=1e-12,
    )
    assert_allclose(result["stderr"], errors.std(), atol=1e-12)


@pytest.mark.parametrize("side", SIDES)
@pytest.mark.parametrize(
    "method", ["mbb", "circular", "stationary", "iid", "m-out-of-n"]
)
@quiet
def test_random_methods_use_one_more_than_the_number_of_draws(method, side):
    x, options = (
        ar1(),
        {"method": method, "block_size": 10, "n_resamples": 205, "rng": 3},
    )
    errors = x.subsample.distribution(**options)["root"] / np.sqrt(200)
    result = x.subsample.ci(calibration="none", **options, **side)
    assert_allclose(
        result[["lower", "upper"]], slow_bounds(x.mean(), errors, 0.95, side, True)
    )


@pytest.mark.parametrize("method", ["mbb", "circular", "stationary"])
def test_bootstraps_agree_with_arch(method):
    bootstrap = pytest.importorskip("arch.bootstrap")
    kind = {
        "mbb": "MovingBlock",
        "circular": "CircularBlock",
        "stationary": "Stationary",
    }[method]
    x = np.exp(ar1(205) / 2)
    theirs = getattr(bootstrap, f"{kind}Bootstrap")(10, x.to_numpy(), seed=0).conf_int(
        np.mean, 20_000, "basic"
    )
    ours = x.subsample.ci(
        method=method,
        block_size=10,
        calibration="none",
        interval="equal-tailed",
        n_resamples=99_999,
        rng=0,
    )
    # The 2.5% quantile of 20,000 draws has a standard error of 0.02 deviations.
    assert_allclose(ours[["lower", "upper"]], theirs[:, 0], atol=0.07 * ours["stderr"])


@quiet
@pytest.mark.parametrize(
    ("r", "published"),
    [
        (0.2, (0.93, 0.92, 0.91, 0.89, 0.93)),
        (0.5, (0.87, 0.90, 0.89, 0.88, 0.92)),
        (0.8, (0.74, 0.84, 0.87, 0.87, 0.87)),
        (0.95, (0.41, 0.53, 0.64, 0.73, 0.74)),
        (-0.5, (0.97, 0.95, 0.94, 0.92, 0.93)),
    ],
)
def test_table_1_of_politis_romano_and_wolf(r, published):
    data = ar1(250, r, columns=3000)
    ours = [
        coverage(data.subsample.ci(block_size=b, calibration="none"))
        for b in (4, 8, 16, 32, "min-volatility")
    ]
    assert_allclose(ours, published, atol=0.04)


def test_the_adaptive_mean_follows_its_formula():
    x = ar1(250, 0.6)
    result = x.subsample.ci()
    r = (250 - result["n_eff"]) / (250 + result["n_eff"])
    size = round(0.8 * np.sqrt(250 * 2 * r / (1 - r * r)))
    stderr = np.sqrt(
        slow_block_variance(x.to_numpy(), size) / 250 / slow_bias_factor(r, size, 250)
    )
    inflation = 250 * stderr**2 / x.var(ddof=0)
    excess = max(stats.kurtosis(x), 0) * (inflation + 1 / inflation) / 1000
    degrees = 1 / (1 / (1.5 * (250 / size - 1)) + excess)
    assert result["block_size"] == size
    assert_allclose(
        result[["lower", "upper"]], stats.t.interval(0.95, degrees, x.mean(), stderr)
    )


@quiet
@pytest.mark.parametrize(
    ("statistic", "keywords", "truth"),
    [
        ("mean", {}, 0),
        ("median", {}, 0),
        ("trimmed_mean", {}, 0),
        ("trend", {}, 0),
        ("sharpe", {}, 0),
        ("var", {}, 1 / 0.36),
        ("std", {}, 1 / 0.6),
        ("autocorr", {}, 0.8),
        ("quantile", {"q": 0.9}, stats.norm.ppf(0.9) / 0.6),
        ("corr", {"x": ar1(250, 0.8, 9)}, 0),
        ("ols", {"x": ar1(250, 0.8, 9)}, 0),
    ],
)
def test_the_default_covers_on_persistent_data(statistic, keywords, truth):
    result = ar1(250, 0.8, columns=2000).subsample.ci(statistic, **keywords)
    assert 0.92 <= coverage(result, truth) <= 0.975
    assert (result["upper"] - result["lower"]).median() / 2 < 1.35 * abs(
        result["estimate"] - truth
    ).quantile(0.95)


@quiet
@pytest.mark.parametrize(
    "options", [{}, {"calibration": "none"}, {"method": "mbb", "rng": 0}]
)
def test_bounds_stay_in_range_and_open_sides_end_there(options):
    x = ar1(40, 0.9)
    less = x.subsample.ci(["var", "autocorr", "mean"], alternative="less", **options)
    greater = x.subsample.ci(
        ["var", "autocorr", "mean"], alternative="greater", **options
    )
    assert list(less["lower"]) == [0, -1, -np.inf]
    assert list(greater["upper"]) == [np.inf, 1, np.inf]
    assert less.loc["autocorr", "upper"] <= 1
    assert greater.loc["var", "lower"] >= 0


@pytest.mark.parametrize("studentize", [True, lambda b: b.std()])
def test_studentized_interval(studentize):
    x = ar1()
    windows = blocks(x.to_numpy(), 15)
    roots = (
        np.sqrt(15) * (windows.mean(axis=1) - x.mean()) / windows.std(axis=1, ddof=1)
    )
    result = x.subsample.ci(block_size=15, studentize=studentize)
    assert_allclose(
        result["upper"] - x.mean(),
        upper_quantile(abs(roots), 0.95) * x.std() / np.sqrt(200),
    )
    assert_allclose(
        x.subsample.distribution(block_size=15, studentize=studentize)["root"], roots
    )


def test_a_rate_may_be_a_function_or_one_for_each_series():
    data = ar1(columns=2)
    expected = [data[c].subsample.ci("max", rate=a) for c, a in ((0, 1.0), (1, 0.4))]
    assert_same(data.subsample.ci("max", rate={1: 0.4, 0: 1.0}), expected)
    assert_same(data[1].subsample.ci("max", rate=lambda n: 3 * n**0.4), expected[1])


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"calibration": "none"},
        {"method": "stationary", "n_resamples": 499, "rng": 0},
    ],
)
@pytest.mark.parametrize("statistic", ["mean", "trend"])
@quiet
def test_with_season_length_a_cycle_changes_no_width(statistic, options):
    x = ar1(245)
    x.iloc[[5, 6, 100]] = np.nan
    cycle = 30 * np.sin(np.arange(245) * np.pi / 6)
    plain, cyclic = (
        y.subsample.ci(statistic, season_length=12, **options) for y in (x, x + cycle)
    )
    assert plain["block_size"] % 12 == 0
    assert_allclose(cyclic["upper"] - cyclic["lower"], plain["upper"] - plain["lower"])
    assert statistic == "mean" or np.isclose(cyclic["estimate"], plain["estimate"])


@quiet
def test_a_season_holds_only_the_phases_that_are_observed():
    x = ar1(240).where(lambda x: x.index.month > 3)
    size = x.subsample.block_size(season_length=12)
    assert size % 12 == 0
    assert_same(
        x.subsample.ci(season_length=12, block_size=size),
        x.subsample.ci(season_length=12),
    )
    values = x.subsample.distribution(season_length=12, block_size=24)["value"]
    assert len(values) == 180 - 18 + 1
    short = x[:17].subsample.sensitivity(
        season_length=12, block_sizes=[12], method="mbb"
    )
    assert short["lower"].notna().all()


def test_sensitivity_is_ci_at_each_size():
    data = ar1(columns=2)
    data.iloc[60:, 1] = np.nan
    result = data.subsample.sensitivity("std")
    assert (result.loc[0].index[-1], result.loc[1].index[-1]) == (64, 16)
    assert_same(result.xs(8, level="size"), data.subsample.ci("std", block_size=8))
    with pytest.warns(
        SubsampleWarning, match="column 1: these options need at least 71"
    ):
        asked = data.subsample.sensitivity(block_sizes=[5, 70])
    assert list(asked["lower"].isna()) == [False, False, False, True]


def test_a_quantile_of_tied_data():
    rain = np.maximum(ar1(400) - 0.8, 0)
    result, text = warned(lambda: rain.subsample.ci("quantile", q=[0.5, 0.9]))
    assert "no width" in text
    assert list(result.loc[0.5, ["lower", "upper"]]) == [0, 0]
    assert 0 < result.loc[0.9, "lower"] < rain.quantile(0.9) < result.loc[0.9, "upper"]


def test_years_of_high_volatility_hardly_widen_a_sharpe_ratio():
    returns = pytest.importorskip("arch.data.sp500").load()["Adj Close"].pct_change()
    result = returns.subsample.ci("sharpe")
    independent = 1.96 / np.sqrt(result["nobs"])
    assert 0.7 < (result["upper"] - result["estimate"]) / independent < 1.2


@pytest.mark.parametrize("draws", [99, 119, 130])
@pytest.mark.parametrize("method", ["mbb", "m-out-of-n"])
def test_random_roots_leave_a_place_for_the_observed_one(method, draws):
    x = ar1()
    options = {"method": method, "block_size": 9, "n_resamples": draws, "rng": 0}
    errors = abs(x.subsample.distribution(**options)["root"].to_numpy()) / np.sqrt(200)
    result = x.subsample.summary(calibration="none", interval="symmetric", **options)
    assert_allclose(result["upper"] - x.mean(), upper_quantile(errors, 0.95, True))
    assert_allclose(result["pvalue"], (1 + sum(errors >= abs(x.mean()))) / (1 + draws))
