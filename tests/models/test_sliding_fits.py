"""A fit that slides along the series equals a fresh one on each block."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from tests.support import ar1, assert_same, quiet, seeds
from tsubsample.models.least_squares import first_coefficients
from tsubsample.statistics import autoregression


@settings(max_examples=10)
@given(seeds, st.integers(1, 6), st.integers(10, 40))
def test_against_least_squares(seed, regressors, size):
    y, *x = np.random.default_rng(seed).normal(size=(regressors + 1, 60)).cumsum(axis=1)
    expected = []
    for start in range(61 - size):
        rows = slice(start, start + size)
        inverse = np.linalg.pinv(np.c_[np.transpose(x)[rows], np.ones(size)])
        residuals = y[rows] - np.linalg.pinv(inverse) @ inverse @ y[rows]
        spread = (residuals @ residuals) * (inverse[0] @ inverse[0])
        expected.append([inverse[0] @ y[rows], spread])
    assert_allclose(first_coefficients(y, x, size), expected, rtol=1e-6, atol=1e-9)


X, ROW = ar1(400, 0.7, columns=2), np.arange(400)[:, None]
RECORDS = {
    "plain": X,
    "detrended": X + ROW / 9,
    "walk far from 0": X.cumsum() + 1e6,
    "tiny": X * 1e-100,
    "gaps": X.mask((ROW % 37 == 0) | (ROW > [350, 400])),
    "flat stretch": X.mask((abs(ROW - 200) < [50, 0]), 0.1),
    "outlier": X.mask(ROW == [100, 300], 1e5),
}


@quiet
@pytest.mark.parametrize("name", RECORDS)
def test_ar_root_is_the_same_either_way(name, monkeypatch):
    def results():
        options = {"statistic": "ar_root", "lags": 3, "block_size": 40}
        options["detrend"] = name == "detrended"
        accessor = RECORDS[name].subsample
        return accessor.ci(**options), accessor.distribution(**options)["value"]

    expected = results()
    monkeypatch.setattr(autoregression, "_matrix_room", lambda blocks: 0)
    for found, wanted in zip(results(), expected, strict=True):
        assert_same(found, wanted, rtol=1e-4 if name == "outlier" else 1e-7)


@quiet
def test_memory_does_not_grow_with_the_square_of_the_lags():
    x, lags = ar1(5000), 40
    x.subsample.ci("ar_root", lags=lags)  # Loading the kernels takes memory too.
    tracemalloc.start()
    x.subsample.ci("ar_root", lags=lags)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4 * lags * x.nbytes
