import itertools
import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from tests.support import ar1, blocks, ecdf_distance, quiet, seeds, spectral_distance

pytestmark = quiet


def mean_and_median(x):
    return np.array([x.mean(), np.median(x)])


#: How to ask for a set, and the distance of one sample from another.
SETS = {
    "symmetric": (
        lambda x, **k: x.subsample.ci(**k),
        lambda a, b: abs(a.mean() - b.mean()),
    ),
    "greater": (
        lambda x, **k: x.subsample.ci(alternative="greater", **k),
        lambda a, b: a.mean() - b.mean(),
    ),
    "euclidean": (
        lambda x, **k: x.subsample.region(
            ["mean", "median"], standardize=False, **k
        ).iloc[0],
        lambda a, b: np.linalg.norm(mean_and_median(a) - mean_and_median(b)),
    ),
    "max": (
        lambda x, **k: x.subsample.region(
            ["mean", "median"], norm="max", standardize=False, **k
        ).iloc[0],
        lambda a, b: abs(mean_and_median(a) - mean_and_median(b)).max(),
    ),
    "cdf": (lambda x, **k: x.subsample.cdf_band(**k).iloc[0], ecdf_distance),
    "spectrum": (
        lambda x, **k: x.subsample.spectral_band(**k).iloc[0],
        spectral_distance,
    ),
}


def window_pvalues(x, size, outer, distance):
    """The paper's q and h."""
    inner = math.ceil(outer * size / len(x))
    return np.array(
        [
            np.mean(
                [
                    np.sqrt(inner) * distance(block, window)
                    >= np.sqrt(outer) * distance(window, x) - 1e-12
                    for block in blocks(window, inner)
                ]
            )
            for window in blocks(x, outer)
        ]
    )


@pytest.mark.parametrize("name", SETS)
@settings(max_examples=4)
@given(seeds, st.sampled_from([(12, 21), (15, 18)]), st.sampled_from([0.55, 0.7, 0.95]))
def test_double_subsampling_equals_the_papers_formulas(name, seed, sizes, level):
    (ask, distance), (size, outer) = SETS[name], sizes
    x = ar1(51, seed=seed).round(1 if name == "cdf" else 9).to_numpy()
    pvalues = np.sort(window_pvalues(x, size, outer, distance))
    cutoff = pvalues[math.ceil((1 - level) * len(pvalues)) - 1]
    roots = np.array(
        [np.sqrt(size / 51) * distance(block, x) for block in blocks(x, size)]
    )
    radius = max(r for r in roots if np.mean(roots >= r) >= cutoff - 1e-12)

    result = ask(
        pd.Series(x), block_size=size, outer_size=outer, confidence_level=level
    )
    assert_allclose(result.get("radius", result["estimate"] - result["lower"]), radius)
    assert_allclose(result[["outer_size", "calibrated_level"]], [outer, 1 - cutoff])


@pytest.mark.parametrize(
    ("name", "sizes"),
    [
        ("euclidean", (40, 30, 22, 16, 12, 9, 7, 5)),
        ("cdf", (60, 45, 33, 25, 18, 14, 10)),
    ],
)
def test_the_outer_size_is_chosen_as_in_section_5_2(name, sizes):
    (ask, distance), x = SETS[name], ar1(200, seed=2).to_numpy()
    laws = [window_pvalues(x, 20, outer, distance) for outer in sizes]
    gaps = [ecdf_distance(a, b) for a, b in itertools.pairwise(laws)]
    for outer_size in ("auto", sizes):
        assert (
            ask(pd.Series(x), block_size=20, outer_size=outer_size)["outer_size"]
            == sizes[np.argmin(gaps) + 1]
        )
