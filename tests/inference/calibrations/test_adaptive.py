"""The adaptive calibration equals its formulas, written out slowly."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from tests import formulas
from tests.formulas import adaptive, block_degrees, block_variance, lag_one
from tests.support import ar1, blocks, ecdf_distance, quiet, upper_quantile
from tsubsample import Flag

N, SIZE = 200, 20
B = SIZE / N
PINNED = {"block_size": SIZE, "calibration": "adaptive"}
X = ar1(N, 0.7)
SERIES = {
    "white": ar1(N, 0),
    "alternating": ar1(N, -0.6) ** 3,
    "persistent": ar1(N, 0.95),
    "skewed": np.exp(0.4 * X),
    "outlier": X.mask(X.index == X.index[70], 60),
}
pytestmark = quiet


def bias_factor(n_eff):
    return formulas.bias_factor(formulas.persistence(N, n_eff), SIZE, N)


@pytest.mark.parametrize("size", [3, SIZE, 66])
@pytest.mark.parametrize("name", SERIES)
def test_a_mean_has_the_degrees_of_its_blocks_and_kurtosis(name, size):
    x = SERIES[name]
    result = x.subsample.summary(block_size=size, null=x.mean() - 0.05)
    error = adaptive(x, size, result["n_eff"])
    assert_allclose(result[["stderr", "df"]], [error.spread, error.degrees])
    assert_allclose(result["upper"], x.mean() + error.reach())
    assert_allclose(
        result["pvalue"], 2 * stats.t.sf(0.05 / error.spread, error.degrees)
    )


@pytest.mark.parametrize("r", [-0.6, 0, 0.3, 0.7, 0.99])
def test_the_block_size_follows_from_the_persistence(r):
    result = ar1(1000, r).subsample.ci()
    r = formulas.persistence(1000, result["n_eff"])
    size = 0.8 * np.sqrt(1000 * max(abs(2 * r / (1 - r * r)), 0.5))
    assert result["block_size"] == round(min(size, 333))


@pytest.mark.parametrize("tail", [0.2, 0.03, 0.02, 1e-4])
@pytest.mark.parametrize("r", [-0.5, 0.7, 0.97])
def test_the_far_tail_has_fewer_degrees(r, tail):
    x = ar1(N, r)
    options = {"block_size": 3, "alternative": "greater"}
    result = x.subsample.summary(confidence_level=1 - tail, **options)
    far = formulas.far_degrees(N, result["n_eff"])
    assert far < result["df"]
    bound = x.mean() - result["stderr"] * formulas.critical(tail, result["df"], far)
    assert_allclose(result["lower"], bound)
    assert_allclose(x.subsample.test(null=bound, **options)["pvalue"], tail)


def with_floor(error, pooled, n_eff):
    """The standard error and degrees of freedom, given a least standard error."""
    spread = max(error.spread, pooled)
    steady, many = (pooled / spread) ** 2, n_eff + block_degrees(N, SIZE)
    return spread, min(1 / ((1 - steady) / error.degrees + steady / many), N - 1)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("power", [0.5, 4])
def test_a_mean_of_few_weighty_rows_has_at_least_the_textbook_error(power, seed):
    weights = abs(ar1(N, 0.6, seed + 1)) ** power
    result = X.subsample.summary(weights=weights, **PINNED)
    w, residuals = weights / weights.mean(), X - np.average(X, weights=weights)
    p = lag_one(X) * lag_one(w)
    inflation = (1 + p) / (1 - p)
    pooled = X.std() * np.sqrt(inflation * (w**2).sum()) / N
    error = adaptive(w * residuals, SIZE, result["n_eff"])
    expected = with_floor(error, pooled * (power > 1), result["n_eff"])
    assert_allclose(result[["stderr", "df"]], expected)


@pytest.mark.parametrize("seed", range(3))
def test_a_correlation_of_rare_events_has_at_least_the_textbook_error(seed):
    x, y = (np.exp(1.5 * ar1(N, 0.5, 2 * seed + k)) for k in (0, 1))
    result = y.subsample.summary("corr", x=x, **PINNED)
    a, b, r, p = stats.zscore(x), stats.zscore(y), y.corr(x), lag_one(x) * lag_one(y)
    error = adaptive(a * b - r * (a * a + b * b) / 2, SIZE, result["n_eff"])
    pooled = (1 - r * r) * np.sqrt((1 + p) / (1 - p) / N)
    assert_allclose(
        result[["stderr", "df"]], with_floor(error, pooled, result["n_eff"])
    )


@pytest.mark.parametrize("name", ["white", "skewed"])
@pytest.mark.parametrize("statistic", ["skew", "kurt"])
def test_a_shape_has_at_least_the_error_of_normal_or_gamma_data(statistic, name):
    z = stats.zscore(SERIES[name].to_numpy())
    third, fourth = np.mean(z**3), np.mean(z**4)

    def influence(z, third, fourth):
        return {
            "skew": z**3 - 3 * z - 1.5 * third * z**2,
            "kurt": z**4 - 4 * third * z - 2 * fourth * z**2,
        }[statistic]

    law = stats.gamma(4 / third**2) if name == "skewed" else stats.norm()
    skew, kurt = law.stats("sk")
    mean, square = (
        law.expect(
            lambda x, k=k: influence((x - law.mean()) / law.std(), skew, kurt + 3) ** k
        )
        for k in (1, 2)
    )
    u, least = influence(z, third, fourth), square - mean**2
    result = SERIES[name].subsample.summary(statistic, **PINNED)
    error = adaptive(u, SIZE, result["n_eff"])
    expected = with_floor(error, np.sqrt(least / N), result["n_eff"])
    assert bool(int(result["flags"]) & Flag.FEW_POINTS) == (name == "skewed")
    assert_allclose(result[["stderr", "df"]], expected)


@pytest.mark.parametrize("name", ["white", "persistent", "skewed", "outlier"])
def test_a_callable_has_the_kurtosis_of_its_block_values(name):
    x = SERIES[name]
    result = x.subsample.summary(np.mean, raw=True, **PINNED)
    excess = max(stats.kurtosis(blocks(x, SIZE).mean(axis=1)), 0)
    degrees = 1 / (1 / block_degrees(N, SIZE) + excess * B / 2)
    assert_allclose(result["df"], max(degrees, 5))


@pytest.mark.parametrize("name", ["white", "persistent", "skewed"])
def test_a_bootstrap_of_a_trend_takes_on_the_spread_and_tails_of_students_t(name):
    x, options = SERIES[name], {"statistic": "trend", "block_size": SIZE}
    student = x.subsample.summary(**options)
    options |= {"method": "circular", "rng": 0, "n_resamples": 20_000}
    draws = (
        x.subsample.distribution(**options)["value"].to_numpy() - student["estimate"]
    )
    chi = stats.chi2.rvs(student["df"], size=(10, len(draws)), random_state=0)
    errors = student["stderr"] * draws / draws.std() * np.sqrt(student["df"] / chi)
    for level in (0.5, 0.95):
        result = x.subsample.ci(confidence_level=level, **options)
        reach = np.quantile(abs(errors), level)
        assert_allclose(result["upper"] - result["estimate"], reach, rtol=0.015)


@pytest.mark.parametrize("r", [-0.7, 0.9])
@pytest.mark.parametrize("level", [0.8, 0.95])
def test_a_share_has_wilsons_interval_at_the_effective_size(r, level):
    events = ar1(N, r) > 0.8
    result = events.subsample.summary(confidence_level=level, **PINNED)
    p, error = events.mean(), adaptive(events, SIZE, result["n_eff"])
    size = min(p * (1 - p) / error.spread**2, N)
    assert (size == N) == (r < 0)
    t = stats.t.isf((1 - level) / 2, block_degrees(N, SIZE))
    for end in result[["lower", "upper"]]:
        assert_allclose(abs(end - p) - 0.5 / N, t * np.sqrt(end * (1 - end) / size))


def test_paired_shares_may_differ_more_than_they_did():
    first, second = X > 0, X + ar1(N, seed=1) / 4 > 0
    result = first.subsample.compare(second, paired=True, **PINNED)
    plain = pd.Series(2.0 * first - 2.0 * second).subsample.ci(**PINNED)["stderr"] / 2
    assert_allclose(result["stderr"] ** 2, plain**2 + 2 / N**2)


def test_a_correlation_is_symmetric_on_fishers_scale():
    result = X.subsample.ci("corr", x=X + ar1(N, seed=1), **PINNED)
    low, middle, high = np.arctanh(result[["lower", "estimate", "upper"]])
    assert high - middle == pytest.approx(middle - low)


def test_a_trend_allows_for_the_variation_that_the_line_absorbs():
    y, t = X.reset_index(drop=True), np.arange(N) - (N - 1) / 2
    result = y.subsample.ci("trend", **PINNED)
    errors = y.to_numpy() - np.polyval(np.polyfit(t, y, 1), t)
    ends = max(1, np.average(errors**2, weights=t**2) / np.mean(errors**2))
    long_run = block_variance(errors, SIZE) / bias_factor(result["n_eff"])
    variance = ends * long_run / (1 - B * (1 - B)) / (t**2).sum()
    assert result["stderr"] == pytest.approx(np.sqrt(variance))


def test_the_block_values_of_a_callable_are_corrected_for_persistence():
    result = X.subsample.ci(np.mean, raw=True, **PINNED)
    share = bias_factor(result["n_eff"])
    assert share < 0.95
    assert result["stderr"] ** 2 == pytest.approx(block_variance(X, SIZE) / share / N)


def test_a_band_is_scaled_for_short_blocks_and_widened_for_few():
    x = X.to_numpy()
    distances = [ecdf_distance(block, x) for block in blocks(x, SIZE)]
    ranks = X.rank(pct=True)
    share = bias_factor(ranks.subsample.ci("var")["n_eff"])
    widening = stats.t.isf(0.025, 1.5 * (N / SIZE - 1)) / stats.norm.isf(0.025)
    radius = upper_quantile(distances, 0.95) * np.sqrt(B / (1 - B) / share) * widening
    assert X.subsample.cdf_band([0], **PINNED)["radius"].item() == pytest.approx(radius)
