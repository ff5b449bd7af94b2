import itertools
import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from tests.support import (
    ar1,
    assert_same,
    blocks,
    ecdf_distance,
    quiet,
    seeds,
    spectral_distance,
)
from tsubsample.inference.options import seed_from
from tsubsample.kernels import resampling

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


@pytest.mark.parametrize("method", ["mbb", "circular", "stationary"])
@pytest.mark.parametrize("verb", ["ci", "region", "cdf_band", "spectral_band"])
def test_a_bootstrap_is_calibrated_by_bootstraps_of_its_windows(method, verb):
    x, outer, inner, draws = ar1(80), 20, 2, 99
    options = {"method": method, "n_resamples": draws, "rng": 0, "block_size": 8}
    own, distance = {
        "ci": ({}, lambda a, b: abs(a.mean() - b.mean())),
        "region": (
            {"statistic": ["mean", "median"], "standardize": False},
            lambda a, b: np.hypot(a.mean() - b.mean(), np.median(a) - np.median(b)),
        ),
        "cdf_band": ({"at": [0]}, ecdf_distance),
        "spectral_band": ({}, spectral_distance),
    }[verb]
    result = getattr(x.subsample, verb)(outer_size=outer, **own, **options)
    plan = np.array([[outer, inner, 1, resampling.METHODS[method], seed_from(0, True)]])
    values, rows = x.to_numpy(), resampling.indices(plan, 0, draws)
    pvalues = [
        (
            1
            + sum(
                distance(window[r], window) >= distance(window, values) - 1e-12
                for r in rows
            )
        )
        / (draws + 1)
        for window in np.lib.stride_tricks.sliding_window_view(values, outer)
    ]
    level = np.sort(pvalues)[int(0.05 * len(pvalues))]
    assert np.ravel(result["calibrated_level"])[0] == pytest.approx(1 - level)


@quiet
@pytest.mark.parametrize("statistic", ["trend", "autocorr", "ols", np.mean])
def test_a_double_bootstrap_takes_gaps_seasons_and_any_statistic(statistic):
    x = ar1(120, columns=2).mask(lambda frame: frame > 2)
    keywords = {"x": ar1(120, seed=3)} if statistic == "ols" else {}
    options = {"method": "mbb", "calibration": "double", "n_resamples": 19, "rng": 0}
    options |= {"outer_size": 36} if callable(statistic) else {"season_length": 4}
    result = x.subsample.ci(statistic, **keywords, **options)
    assert (result["lower"] < result["upper"]).all()
    assert_same(result.loc[1], x[1].subsample.ci(statistic, **keywords, **options))


@quiet
@pytest.mark.parametrize("interval", ["symmetric", "equal-tailed"])
@pytest.mark.parametrize("draws", [99, 999])
def test_a_double_bootstraps_test_agrees_with_its_interval(interval, draws):
    data = ar1(80, columns=30) + np.linspace(0, 1.5, 30)
    options = {"method": "mbb", "n_resamples": draws, "rng": 0, "interval": interval}
    table = data.subsample.summary(outer_size=20, **options)
    assert (
        (table["pvalue"] <= 0.05) == ((table["lower"] > 0) | (table["upper"] < 0))
    ).all()


def test_an_outer_size_of_the_whole_series_is_no_candidate():
    x, options = ar1(120), {"block_size": 12, "calibration": "double"}
    alone = x.subsample.ci(outer_size=[40], **options)
    assert_same(x.subsample.ci(outer_size=[40, 120], **options), alone)
    # Of two sizes the smaller is taken, but a third would make a pair of its own.
    for seed in range(12):
        x = ar1(120, seed=seed)
        found = x.subsample.ci(outer_size=[4, 119, 120], **options)
        assert found["outer_size"] == 4
