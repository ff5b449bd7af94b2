"""Random subsamples of several samples stand in for every combination of blocks."""

from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from tests.support import ar1, blocks, quiet
from tsubsample import ksample_ci, ksample_test

pytestmark = quiet
A, B, C = (
    mean + scale * ar1(n, 0.3, seed).reset_index(drop=True)
    for seed, (n, mean, scale) in enumerate([(60, 5, 1), (80, 5.3, 2), (50, 5.5, 1.5)])
)
SIZES = [10, 20, 5]
DRAWS = {"n_resamples": 40_000, "rng": 0}


def block_values(function, *samples):
    """Each sample's values along an axis of its own."""
    pairs = zip(samples, SIZES, strict=False)
    return np.ix_(*(function(blocks(x, size), axis=1) for x, size in pairs))


def scales(values, x, size, calibration):
    """The standard error of the estimate, and that of a block's value."""
    b = size / len(x)
    part = values.std() / (1 if calibration == "fpc" else np.sqrt(1 - b))
    return values.std() * np.sqrt(b / (1 - b)), part


@pytest.mark.parametrize("calibration", ["none", "fpc"])
@pytest.mark.parametrize("contrast", ["difference", "ratio"])
def test_a_contrast_is_linearised_and_scaled_by_both_variances(contrast, calibration):
    a, b = block_values(np.mean, A, B)
    slopes = (
        [1, 1]
        if contrast == "difference"
        else np.array([1, A.mean() / B.mean()]) / B.mean()
    )
    whole, part = np.hypot(
        slopes[0] * np.array(scales(a, A, 10, calibration)),
        slopes[1] * np.array(scales(b, B, 20, calibration)),
    )
    errors = (slopes[0] * (a - A.mean()) - slopes[1] * (b - B.mean())) * whole / part
    options = {
        "contrast": contrast,
        "calibration": calibration,
        "alternative": "greater",
    }
    result = A.subsample.compare(
        B, paired=False, block_size=SIZES[:2], **options, **DRAWS
    )
    reach = result["estimate"] - result["lower"]
    assert_allclose(
        [result["stderr"], reach], [errors.std(), np.quantile(errors, 0.95)], 0.015
    )


def weighted_spread(values, errors):
    weights = np.array(errors) ** -2.0
    centre = sum(w * v for w, v in zip(weights, values, strict=True)) / weights.sum()
    return sum(w * (v - centre) ** 2 for w, v in zip(weights, values, strict=True))


@pytest.mark.parametrize("center", ["data", "mean", "null", 0.4])
def test_several_samples_are_judged_by_the_spread_of_their_blocks(center):
    samples = A, B, C
    values = block_values(np.median, *samples)
    estimates = [x.median() for x in samples]
    whole, part = zip(*map(scales, values, samples, SIZES, ["none"] * 3), strict=True)
    observed = weighted_spread(estimates, whole)
    kept = 1 - {"data": 0, "mean": 0, "null": 1}.get(center, center)
    centred = [
        v - (v.mean() if center == "mean" else kept * estimate)
        for v, estimate in zip(values, estimates, strict=True)
    ]
    pvalue = np.mean(weighted_spread(centred, part) >= observed)
    result = ksample_test(
        samples, "median", center=center, block_size=SIZES, calibration="none", **DRAWS
    )
    assert 0.05 < pvalue < 0.95
    assert_allclose(result["statistic"], observed)
    assert_allclose(result["pvalue"], pvalue, atol=0.006)


@pytest.mark.parametrize("calibration", ["none", "fpc"])
def test_a_function_of_several_samples_has_the_rate_of_a_difference(calibration):
    def function(a, b, axis=-1):
        return a.mean(axis) * b.mean(axis)

    a, b = block_values(np.mean, A, B)
    tau_n, tau_l = np.sqrt(60 * 80 / 140), np.sqrt(10 * 20 / 30)
    errors = (a * b - A.mean() * B.mean()) * tau_l
    errors /= np.sqrt(tau_n**2 - tau_l**2 * (calibration == "fpc"))
    options = {"block_size": SIZES[:2], "calibration": calibration, "vectorized": True}
    result = ksample_ci([A, B], function, **options, **DRAWS)
    reach = result["upper"] - result["estimate"]
    assert_allclose(reach, np.quantile(abs(errors), 0.95), rtol=0.015)


def test_the_grid_search_picks_the_pair_nearest_its_neighbours():
    sizes = [20, 12, 7, 3]

    def errors(i, j):
        a, b = (blocks(x, sizes[k]).mean(axis=1) for x, k in ((A, i), (B, j)))
        whole, part = np.hypot(
            scales(a, A, sizes[i], "none"), scales(b, B, sizes[j], "none")
        )
        return np.subtract.outer(a - A.mean(), b - B.mean()).ravel() * whole / part

    laws = {cell: errors(*cell) for cell in product(range(4), repeat=2)}

    def distance(cell):
        near = [c for c in laws if abs(np.subtract(c, cell)).sum() == 1]
        return np.mean(
            [stats.ks_2samp(laws[cell], laws[c], method="asymp")[0] for c in near]
        )

    options = {"block_size": "bickel-sakov", "candidates": sizes, "calibration": "none"}
    result = A.subsample.compare(B, paired=False, **options, **DRAWS)
    chosen = tuple(map(sizes.index, result[["block_size", "block_size_other"]]))
    best, _, third, *_ = sorted(map(distance, laws))
    # The draws may swap the best two, but no more.
    assert distance(chosen) < min(third, best + 0.003)


@pytest.mark.parametrize(
    ("options", "gain"),
    [({}, 80**0.5), ({"rate": 0.3}, 80**0.3), ({"studentize": True}, 1 / B.sem())],
)
def test_the_statistic_of_one_sample_is_its_root(options, gain):
    result = B.subsample.test(null=5, calibration="none", **options)
    assert_allclose(result["statistic"], gain * (B.mean() - 5))
