"""The stepdown and the model confidence set equal their papers' loops.

The draws here are not the library's, so the two agree up to simulation error.
"""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from tests.support import ar1, quiet

pytestmark = quiet
N, SIZE = 330, 32
DRAWS = np.random.default_rng(0).normal(size=(40_000, SIZE))
OPTIONS = {"n_resamples": 40_000, "rng": 0}


def ratios_by_chance(x):
    """The t ratios of draws along the slow cosines of `x`, against the other axes."""
    sums = x.to_numpy().reshape(SIZE + 1, -1).sum(axis=1)
    angles = np.outer(np.arange(1, SIZE + 1), np.arange(SIZE + 1) + 0.5) / (SIZE + 1)
    slow = np.cos(np.pi * angles) @ sums
    along = DRAWS @ slow / np.linalg.norm(slow)
    return along / np.sqrt(((DRAWS**2).sum(axis=1) - along**2) / (SIZE - 1))


def chance_of_any(ratios, pvalue, sides=2):
    largest = np.max(np.abs(ratios) if sides == 2 else ratios, axis=0)
    return np.mean(largest >= stats.t.isf(pvalue / sides, SIZE - 1))


def with_means(means, seed):
    """Correlated columns with exactly these means."""
    noise = ar1(N, 0.3, seed, len(means) + 1)
    data = noise.iloc[:, :-1].add(noise.iloc[:, -1], axis=0)
    return data - data.mean() + means


@pytest.mark.parametrize(("alternative", "sides"), [("two-sided", 2), ("greater", 1)])
def test_each_step_leaves_out_the_tests_already_rejected(alternative, sides):
    data = with_means([0] * 6, 0)
    data += data.subsample.ci()["stderr"] * [0.8, 2.5, -1.2, 1.7, 1.71, 4]
    result = data.subsample.test(adjust="stepdown", alternative=alternative, **OPTIONS)
    left = result["pvalue"].sort_values()
    ratios = [ratios_by_chance(data[column]) for column in left.index]
    steps = [chance_of_any(ratios[k:], p, sides) for k, p in enumerate(left)]
    adjusted = result["pvalue_adjusted"][left.index]
    assert min(np.diff(steps)) < -0.02
    assert_allclose(adjusted, np.maximum.accumulate(steps), atol=0.01)


@pytest.mark.parametrize(
    "means", [[0.1, 0, 0.3, 0.2, 0.45], [0.2, 0.2, 0, 0.2, 0.2], [0, 0.15, 0.16]]
)
def test_the_set_drops_the_worse_of_the_most_unequal_pair(means):
    losses = with_means(means, 1)
    gaps = {(a, b): losses[a] - losses[b] for a, b in combinations(losses, 2)}
    pvalues = {pair: gap.subsample.test()["pvalue"] for pair, gap in gaps.items()}
    ratios = {pair: ratios_by_chance(gap) for pair, gap in gaps.items()}
    expected, left, so_far = pd.Series(1.0, losses.columns), list(losses), 0
    while len(left) > 1:
        pairs = list(combinations(left, 2))
        pair = min(pairs, key=pvalues.get)
        chance = chance_of_any([ratios[p] for p in pairs], pvalues[pair])
        worse = max(pair, key=means.__getitem__)
        expected[worse] = so_far = max(so_far, chance)
        left.remove(worse)
    result = losses.subsample.model_confidence_set(**OPTIONS)
    assert_allclose(result["pvalue"], expected, atol=0.01)


@pytest.mark.parametrize("contrast", ["difference", "ratio"])
@pytest.mark.parametrize("scale", [0.01, 100])
def test_a_comparison_errs_along_with_its_noisier_sample(scale, contrast):
    """Copies count as one test, and unrelated series as several."""
    copies = pd.concat([ar1(N, 0)] * 5, axis=1, ignore_index=True)
    apart = ar1(N, 0, seed=1, columns=5)
    first, second = (x - x.mean() for x in (scale * copies, apart))
    first += 0.1 * max(scale, 1)
    result = (first + 1e4).subsample.compare(
        second + 1e4, paired=False, contrast=contrast, adjust="stepdown", **OPTIONS
    )
    tests = 1 if scale > 1 else 5
    expected = 1 - (1 - result["pvalue"].min()) ** tests
    assert_allclose(result["pvalue_adjusted"].min(), expected, rtol=0.1)
