import itertools

import numpy as np
import pytest

from tests.formulas import persistence
from tests.support import ar1, assert_same, ecdf_distance, quiet, slow_roots

pytestmark = quiet
RULES = ["auto", "min-volatility", "bickel-sakov", "politis-white"]


@pytest.mark.parametrize("seed", range(3))
def test_minimum_volatility_is_algorithm_6_1(seed):
    x = ar1(250, seed=seed)
    ends = x.subsample.sensitivity(block_sizes=range(4, 41), calibration="none")[
        ["lower", "upper"]
    ]
    expected = ends.rolling(5, center=True).std().sum(axis=1, skipna=False).idxmin()
    assert x.subsample.block_size(rule="min-volatility", calibration="none") == expected


@pytest.mark.parametrize("seed", range(3))
def test_bickel_sakov_picks_the_size_nearest_the_next(seed):
    x, sizes = ar1(250, seed=seed), [60, 40, 25, 15, 9, 5]
    roots = [slow_roots(x, np.mean, size) for size in sizes]
    expected = sizes[
        np.argmin([ecdf_distance(a, b) for a, b in itertools.pairwise(roots)])
    ]
    assert (
        x.subsample.block_size(
            rule="bickel-sakov", candidates=sizes, calibration="none"
        )
        == expected
    )


@pytest.mark.parametrize("r", [-0.5, 0, 0.5, 0.9, 0.99])
@pytest.mark.parametrize(
    ("method", "column"), [("blocks", "circular"), ("stationary", "stationary")]
)
def test_politis_white_agrees_with_arch(r, method, column):
    bootstrap = pytest.importorskip("arch.bootstrap")
    data = ar1(400, r, columns=25)
    expected = np.ceil(bootstrap.optimal_block_length(data)[column])
    assert list(data.subsample.block_size(rule="politis-white", method=method)) == list(
        expected
    )


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"statistic": "median", "season_length": 4},
        {"method": "mbb", "rng": 0, "n_resamples": 199},
    ],
)
def test_the_verb_gives_the_sizes_that_ci_uses(rule, options):
    data = ar1(150, columns=3)
    data.iloc[70:, 1] = np.nan
    data.iloc[3:, 2] = np.nan
    sizes = data.subsample.block_size(rule=rule, **options)
    assert_same(
        data.subsample.ci(block_size=sizes[::-1], **options),
        data.subsample.ci(block_size=rule, **options),
    )
    alone = data[1].dropna().subsample.block_size(rule=rule, **options)
    assert isinstance(alone, int)
    assert alone == sizes[1]


def test_more_persistence_gets_longer_blocks():
    sizes = [ar1(1000, r).subsample.block_size() for r in (0, 0.7, 0.95)]
    assert sizes[0] < sizes[1] < sizes[2] <= 333


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("statistic", ["median", "autocorr", "var", "trend"])
def test_trailing_gaps_change_no_size(rule, statistic):
    x = ar1(150).reset_index(drop=True)
    padded = x.reindex(range(300))
    assert padded.subsample.block_size(statistic, rule=rule) == x.subsample.block_size(
        statistic, rule=rule
    )


def test_few_candidates_are_still_compared():
    sizes = ar1(columns=30).subsample.block_size(
        rule="min-volatility", candidates=[5, 10, 20, 40]
    )
    assert set(sizes) == {10, 20}


@pytest.mark.parametrize("r", [0, 0.6, 0.97])
@pytest.mark.parametrize(
    ("options", "fair"),
    [
        ({"statistic": "mean"}, 1),
        ({"statistic": "quantile", "q": 0.05}, 19),
        ({"statistic": "quantile", "q": 0.96}, 24),
        ({"statistic": "expected_shortfall", "q": 0.1}, 20),
        ({"statistic": "return_level", "period": 10}, 8),
        ({"statistic": "autocorr", "lag": 7}, 15),
        ({"statistic": "ols", "x": ar1(400, seed=1, columns=3)}, 11),
    ],
)
def test_blocks_that_are_read_for_quantiles_are_fair_and_many(options, fair, r):
    x = ar1(400, r)
    result = x.subsample.ci(calibration="fpc", **options)
    r = persistence(400, np.ravel(result["n_eff"]))
    adaptive = 0.8 * np.sqrt(400 * max(*abs(2 * r / (1 - r * r)), 0.5))
    size = round(min(max(adaptive, 20, 2 * fair), 400 // 8))
    assert np.all(result["block_size"] == size)
    assert x.subsample.block_size(method="iid", **options) == max(20, 2 * fair)


@pytest.mark.parametrize(
    ("rule", "candidates"),
    [
        ("bickel-sakov", [64, 48, 36, 27, 20, 15, 11, 8, 6, 4]),
        ("min-volatility", range(4, 41)),
    ],
)
def test_the_default_candidates(rule, candidates):
    data, options = ar1(256, columns=40), {"rule": rule, "calibration": "none"}
    assert_same(
        data.subsample.block_size(**options),
        data.subsample.block_size(candidates=candidates, **options),
    )
