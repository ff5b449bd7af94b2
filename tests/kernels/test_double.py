import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from tests.support import seeds
from tsubsample.kernels import double


@given(seeds, st.integers(1, 30), st.booleans())
def test_the_sliding_count_equals_a_visit_to_each_block(seed, blocks, signed):
    rng = np.random.default_rng(seed)
    inner, outer, limits = rng.integers(-3, 4, (3, 60)) / 10
    inner[rng.random(60) < 0.1] = limits[60 - blocks + 1 :] = np.nan
    limits = limits if signed else abs(limits)
    expected = np.full(60, np.nan)
    for t in np.flatnonzero(~np.isnan(limits)):
        gaps = inner[t : t + blocks] - outer[t]
        gaps = gaps[~np.isnan(gaps)]
        if len(gaps):
            expected[t] = np.mean((gaps if signed else abs(gaps)) >= limits[t])
    found = double.sliding_exceedances(
        np.argsort(inner), inner, outer, limits, blocks, signed
    )
    assert_allclose(found, expected)
