"""Each statistic's default interval equals its row in docs/adaptive.md."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import optimize, special, stats

from tests.formulas import (
    adaptive,
    effective_size,
    lag_one,
    left_out_ratio,
    persistence,
)
from tests.statistics.test_named import gev_level
from tests.support import ar1, blocks, coverage, quiet, upper_quantile

pytestmark = quiet
N, SIZE = 120, 12
Y = ar1(N, 0.5).reset_index(drop=True) + 1
X = ar1(N, 0.5, seed=1).reset_index(drop=True) + Y / 2 + 2
SIDES = np.array([-1, 1])


def summary(y, statistic, **keywords):
    return y.subsample.summary(statistic, block_size=SIZE, **keywords)


def steps(result, u, **keywords):
    """Down and up to the bounds, for an error like that of the mean of `u`."""
    return SIDES * adaptive(u, SIZE, result["n_eff"], **keywords).reach()


def assert_bounds(y, statistic, expected, rtol=1e-7, **keywords):
    """They are the ends of the interval, and the nulls with a p-value of 5%."""
    assert_allclose(
        summary(y, statistic, **keywords)[["lower", "upper"]], expected, rtol
    )
    for end in expected:
        pvalue = summary(y, statistic, null=end, **keywords)["pvalue"]
        assert_allclose(pvalue, 0.05, 20 * rtol)


@pytest.mark.parametrize("slope", [0, 0.05])
def test_theil_sen_ends_where_kendalls_score_about_the_line_is_significant(slope):
    y, t = Y + slope * np.arange(N), np.arange(N)
    result = summary(y, "theil_sen")
    residuals = (y - stats.theilslopes(y).slope * t).round(10)
    scores = (2 * stats.rankdata(residuals) - N - 1) / N
    u = N * scores * np.std(2 * t)
    reach = steps(result, u, detrended=True)[1]
    slopes = np.sort([(y[j] - y[i]) / (j - i) for i, j in combinations(t, 2)])
    outside = int((len(slopes) - 1 - reach) / 2)
    assert_allclose(result[["lower", "upper"]], slopes[[outside, -1 - outside]])
    score = stats.kendalltau(t, y - (slope - 0.002) * t).statistic * len(slopes)
    ratio = summary(y, "theil_sen", null=slope - 0.002)["statistic"]
    spread = adaptive(u, SIZE, result["n_eff"], detrended=True).spread
    assert_allclose(ratio, (score - np.sign(score)) / spread)


def influence_on_the_level(y, period):
    """The derivative of the fit in each row's weight, by way of its three moments."""
    x, below = y.to_numpy() - y.mean(), (stats.rankdata(y) - 0.5) / len(y)
    above = (np.sign(x - x[:, None]) + 1) / 2
    terms = [
        x * below**k + k * above @ (x * below ** (k - 1)) / len(x) for k in range(3)
    ]
    # Moving the ordered values along these directions moves one moment each.
    ranks = np.arange(len(x))
    weights = np.array(
        [special.comb(ranks, k) / special.comb(len(x) - 1, k) for k in range(3)]
    )
    directions = 1e-5 * np.linalg.pinv(weights / len(x)).T
    ordered = np.sort(x)
    slopes = [
        (gev_level(ordered + d / 100, period) - gev_level(ordered - d / 100, period))
        / 2e-7
        for d in directions
    ]
    return np.dot(slopes, terms)


@pytest.mark.parametrize("r", [-0.3, 0.5, 0.95])
def test_a_return_level_is_widened_for_the_curvature_of_its_fit(r):
    y = np.exp(0.3 * stats.zscore(ar1(N, r).to_numpy()))
    y, n_eff = pd.Series(y), effective_size(N, max(lag_one(stats.rankdata(y)), 0))
    u = influence_on_the_level(y, 50) * min(1 + 4 / n_eff, 1.4)
    gap = gev_level(y, 50) - y.mean()
    step = steps(summary(y, "return_level", period=50), u)
    assert_bounds(
        y, "return_level", y.mean() + gap * np.exp(step / gap), 3e-4, period=50
    )


@pytest.mark.parametrize("q", [0.1, 0.85])
def test_a_shortfall_is_symmetric_in_the_log_of_its_distance_from_the_mean(q):
    edge = Y.quantile(q)
    tail = Y.ge(edge) if q > 0.5 else Y.le(edge)
    gap = Y[tail].mean() - Y.mean()
    step = steps(summary(Y, "expected_shortfall", q=q), (Y - edge) * tail / tail.mean())
    assert_bounds(Y, "expected_shortfall", Y.mean() + gap * np.exp(step / gap), q=q)


@pytest.mark.parametrize(("statistic", "power"), [("var", 1), ("std", 0.5)])
def test_a_spread_is_symmetric_in_its_log(statistic, power):
    step = steps(summary(Y, statistic), (Y - Y.mean()) ** 2 / Y.var())
    assert_bounds(Y, statistic, (Y.var() * np.exp(step)) ** power)


def test_a_correlation_is_symmetric_in_fishers_z():
    y, x = np.tanh(Y - 1), np.tanh(X - 2.5)
    a, b, r = stats.zscore(x), stats.zscore(y), y.corr(x)
    step = steps(summary(y, "corr", x=x), a * b - r * (a * a + b * b) / 2)
    assert_bounds(y, "corr", np.tanh(np.arctanh(r) + step / (1 - r * r)), x=x)


@pytest.mark.parametrize("q", [0.2, 0.5, 0.77])
def test_a_quantile_is_symmetric_in_the_arcsine_of_its_share(q):
    below = Y.le(Y.quantile(q))
    result = summary(Y, "quantile", q=q)
    step = steps(result, below / (2 * below.std(ddof=0)))
    ends = Y.quantile(np.sin(np.arcsin(np.sqrt(q)) + step) ** 2).to_numpy()
    assert_bounds(Y, "quantile", ends, q=q)
    assert_allclose(
        result["stderr"], np.ptp(ends) / 2 / stats.t.isf(0.025, result["df"])
    )


Z, LOSS = (Y - Y.mean()) / Y.std(), np.sqrt(np.mean(Y.clip(upper=0) ** 2))
#: The keywords and influence series of statistics that keep their own scale.
PLAIN = {
    "sharpe": ({"periods_per_year": 9}, 3 * (Z - Y.mean() / Y.std() * Z**2 / 2)),
    "sortino": (
        {"periods_per_year": 9},
        3 * (Y / LOSS - Y.mean() * Y.clip(upper=0) ** 2 / (2 * LOSS**3)),
    ),
    "ratio": ({"x": X}, (Y - Y.mean() / X.mean() * X) / X.mean()),
    "trimmed_mean": ({"proportion": 0.2}, Y.clip(*Y.quantile([0.2, 0.8])) / 0.6),
}


@pytest.mark.parametrize("statistic", PLAIN)
def test_the_rest_err_as_the_mean_of_their_influence_series(statistic):
    keywords, u = PLAIN[statistic]
    result = summary(Y, statistic, **keywords)
    assert_bounds(Y, statistic, result["estimate"] + steps(result, u), **keywords)


@pytest.mark.parametrize("lag", [1, 3])
def test_an_autocorrelation_errs_as_the_products_of_its_pairs(lag):
    y = np.tanh(Y - 1)
    a, b = stats.zscore(y.to_numpy()[:-lag]), stats.zscore(y.to_numpy()[lag:])
    r = y.autocorr(lag)
    u = np.pad(a * b - r * (a * a + b * b) / 2, (0, lag)) * N / (N - lag)
    step = steps(summary(y, "autocorr", lag=lag), u)
    assert_bounds(y, "autocorr", r + step, lag=lag)


def test_spearmans_rows_also_move_the_ranks_above_them():
    shares = [stats.rankdata(z) / N for z in (X, Y)]
    a, b = map(stats.zscore, shares)
    r = np.mean(a * b)
    u = a * b - r * (a * a + b * b) / 2
    for share, moved in zip(shares, (b - r * a, a - r * b), strict=True):
        u += (np.sign(share - share[:, None]) + 1) / 2 @ moved / share.std() / N
    step = steps(summary(Y, "spearman", x=X), u)
    assert_bounds(Y, "spearman", np.tanh(np.arctanh(r) + step / (1 - r * r)), x=X)


@pytest.mark.parametrize("weights", [None, 1 + np.arange(N) % 3 / 4])
def test_coefficients_err_as_the_residuals_times_their_row_weights(weights):
    x = pd.DataFrame({"a": np.sign(X - 2.5) + 0.2, "b": np.cos(np.arange(N))})
    design = np.column_stack([np.ones(N), x])
    weighted = design.T * (1 if weights is None else weights)
    rows = np.linalg.solve(weighted @ design, weighted)
    residuals = Y - design @ rows @ Y
    leverage = left_out_ratio(Y, design, SIZE, weights) * (1 - SIZE / N)
    factors = np.sqrt(np.maximum(leverage, N / (N - 2)))
    result = summary(Y, "ols", x=x, weights=weights)
    for row, factor, (_, own) in zip(rows, factors, result.iterrows(), strict=True):
        u, parts = N * row * residuals, (row * residuals, row, residuals)
        r = [persistence(N, summary(pd.Series(z), "mean")["n_eff"]) for z in parts]
        least = effective_size(N, max(r[0], max(r[1], 0) * max(r[2], 0)))
        ends = row @ Y + factor * steps({"n_eff": least}, u)
        assert_allclose(own[["lower", "upper"]], ends)


@pytest.mark.parametrize("lags", [1, 3])
def test_an_autoregressive_root_is_studentized_by_least_squares(lags):
    def fit(y):
        past = blocks(y[:-1], lags)
        found = sm.OLS(y[lags:], sm.add_constant(past)).fit()
        total = np.r_[0, np.ones(lags)]
        return total @ found.params, np.sqrt(total @ found.cov_params() @ total)

    root, error = fit(Y.to_numpy())
    roots, errors = np.transpose([fit(block) for block in blocks(Y, 30)])
    reach = error * upper_quantile(abs(roots - root) / errors, 0.95)
    result = Y.subsample.ci("ar_root", lags=lags, block_size=30)
    assert_allclose(result[["lower", "upper"]], root + SIDES * reach)


@pytest.mark.parametrize("contrast", ["difference", "ratio"])
@pytest.mark.parametrize("statistic", ["mean", "var"])
def test_a_paired_contrast_errs_as_its_linearisation(statistic, contrast):
    u, v = (z if statistic == "mean" else (z - z.mean()) ** 2 for z in (Y, X))
    top, bottom = Y.agg(statistic), X.agg(statistic)
    result = Y.subsample.compare(
        X, statistic, paired=True, contrast=contrast, block_size=SIZE
    )
    u = u - v if contrast == "difference" else (u - top / bottom * v) / bottom
    # The effective size is not reported, but the standard error gives it away.
    n_eff = optimize.brentq(
        lambda n_eff: adaptive(u, SIZE, n_eff).spread - result["stderr"], 5, 2 * N
    )
    assert n_eff <= u.subsample.ci()["n_eff"] * (1 + 1e-6)
    step = steps({"n_eff": n_eff}, u)
    if contrast == "difference":
        ends = top - bottom + step
    elif statistic == "var":
        ends = top / bottom * np.exp(step * bottom / top)
    else:
        # Fieller's ends, at which y - ratio * x is as far from 0 for its own spread.
        ends = result[["lower", "upper"]].to_numpy(float)
        spreads = [(Y - ratio * X).std() / u.std() for ratio in ends]
        assert_allclose((ends * bottom - top) / spreads, step)
    assert_allclose(result[["lower", "upper"]], ends)


def test_a_level_far_beyond_a_heavy_tailed_record_covers():
    law = stats.genextreme(-0.2, 100, 30)
    maxima = pd.DataFrame(law.rvs((30, 3000), random_state=1))
    result = maxima.subsample.ci("return_level", period=100)
    assert coverage(result, law.ppf(0.99)) > 0.905


@quiet
@pytest.mark.parametrize("alternative", ["less", "greater"])
def test_a_root_is_rejected_on_one_side_just_beyond_its_bound(alternative):
    # Each bound is the blocks' or the normal one, whichever lies further out.
    x, side = ar1(150, 0.9, columns=20), {"alternative": alternative}
    bounds = x.subsample.ci("ar_root", **side)
    bound = bounds["upper" if alternative == "less" else "lower"]
    step = 1e-6 if alternative == "less" else -1e-6
    inside, outside = (
        x.subsample.test("ar_root", bound + s, **side)["pvalue"] for s in (-step, step)
    )
    assert (outside <= 0.05).all() and (inside > 0.05).all()
