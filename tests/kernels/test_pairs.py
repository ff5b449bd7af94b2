import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from tests.support import seeds
from tsubsample.kernels import double


@given(seeds, st.integers(2, 12))
def test_passes(seed, models):
    rng = np.random.default_rng(seed)
    draws = rng.normal(size=(20, models))
    scales = np.tril(rng.uniform(0.5, 1, (models, models)))
    limits = np.sort(rng.uniform(0, 3, models - 1))
    gaps = abs(draws[:, None] - draws[..., None]) * scales
    expected = [
        (gaps[:, : k + 2, : k + 2].max(axis=(1, 2)) >= limit).sum()
        for k, limit in enumerate(limits)
    ]
    found = double.passes(draws, scales, scales.max(axis=1), limits)
    assert_array_equal(found, expected)
