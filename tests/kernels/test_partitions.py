from itertools import combinations

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg

from tsubsample import kernels


def residuals(x, t, onsets, bends):
    terms = [np.maximum(t - t[k], 0) if bends else t >= t[k] for k in onsets]
    design = np.column_stack([t**0, *[t] * bends, *terms])
    return x - design @ linalg.lstsq(design, x)[0]


def best_of_all(x, t, count, shortest, bends):
    allowed = [
        onsets
        for onsets in combinations(range(len(x)), count)
        if np.diff([0, *onsets, len(x)]).min() >= shortest
    ]
    return min(allowed, key=lambda k: (residuals(x, t, k, bends) ** 2).sum())


def search(x, t, most, shortest, bends, stride=1, floor=0.0):
    """For one series, padded as in a batch."""
    padded = (np.r_[z, np.nan][None] for z in (x, t))
    edges, left = kernels.partitions.partitions(
        *padded,
        np.array([len(x)]),
        np.array([stride]),
        np.array([floor]),
        most,
        shortest,
        bends,
    )
    return [tuple(own[1 : k + 1]) for k, own in enumerate(edges[0])], left[0]


@pytest.mark.parametrize("seed", range(6))
def test_steps_are_the_best_of_all_partitions(seed):
    x, t = np.random.default_rng(seed).normal(size=16 + seed), np.arange(16.0 + seed)
    shortest = 2 + seed % 3
    found, _ = search(x, t, 3, shortest, False)
    assert found == [best_of_all(x, t, k, shortest, False) for k in range(4)]


@pytest.mark.parametrize("stride", [1, 2])
@pytest.mark.parametrize("seed", range(4))
def test_clear_bends_are_the_best_of_all_partitions(seed, stride):
    rng = np.random.default_rng(seed)
    t = rng.uniform(0.5, 1.5, 24).cumsum()
    x = t.clip(t[7], t[15]) + 0.3 * rng.normal(size=24)
    assert search(x, t, 2, 3, True, stride)[0][2] == best_of_all(x, t, 2, 3, True)


@pytest.mark.parametrize("bends", [False, True])
def test_what_is_left_is_that_of_least_squares(bends):
    rng = np.random.default_rng(0)
    x, t = rng.normal(size=40), rng.exponential(size=40).cumsum()
    for onsets, left in zip(*search(x, t, 4, 4, bends, stride=3), strict=True):
        e = residuals(x, t, onsets, bends)
        assert_allclose(left, [e @ e, e[1:] @ e[:-1]])
        assert np.diff([0, *onsets, 40]).min() >= 4


def test_a_coarse_search_moves_to_the_steps():
    rows = np.arange(200.0)
    x = (rows >= 7) + 2.0 * (rows >= 133)
    assert search(x - x.mean(), rows, 3, 5, False, stride=16)[0][2] == (7, 133)


@pytest.mark.parametrize("bends", [False, True])
@pytest.mark.parametrize(("shortest", "room"), [(4, 3), (5, 2), (20, 1)])
def test_regimes_that_do_not_fit_leave_nan(bends, shortest, room):
    rows = np.arange(14.0)
    _, left = search(np.sin(rows), rows, 4, shortest, bends)
    assert np.isfinite(left[:, 0]).tolist() == [k < room for k in range(5)]


def test_changes_that_explain_less_than_the_floor_leave_nan():
    rows = np.arange(20.0)
    _, left = search(np.sign(rows - 9.5), rows, 3, 2, False, floor=9.0)
    assert np.isfinite(left[:, 0]).tolist() == [True, True, True, False]
