import numpy as np
from hypothesis import given
from numpy.lib.stride_tricks import sliding_window_view
from numpy.testing import assert_allclose

from tests.support import seeds
from tsubsample.kernels import dependence


@given(seeds)
def test_block_variances(seed):
    rng = np.random.default_rng(seed)
    length = int(rng.integers(2, 15))
    entities, periods = np.divmod(np.sort(rng.integers(3 * length, size=20)), length)
    u, sizes = rng.normal(size=(2, 20)), rng.integers(1, length, 2)
    expected = []
    for own, size in zip(u, sizes, strict=True):
        table = np.zeros((3, length))
        np.add.at(table, (entities, periods), own)
        means = sliding_window_view(table - table.mean(1, keepdims=True), size, 1).mean(
            -1
        )
        expected.append((means**2).mean(axis=1).sum() * size / (1 - size / length))
    edges = np.searchsorted(entities, range(4))
    assert_allclose(
        dependence.panel_variances(u, periods, edges, length, sizes), expected
    )
