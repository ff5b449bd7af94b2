import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.formulas import left_out_ratio
from tsubsample.kernels import regression

COUNTS, SIZES = np.array([40, 31, 23]), np.array([8, 5, 20])


def ratios(y, x, weights, counts=COUNTS, sizes=SIZES):
    """The kernel's, for the coefficients of each series' first rows."""
    used = np.arange(y.shape[1]) < counts[: len(x), None]
    scaled = x * (used * weights if weights.size else used)[:, None]
    gram = scaled @ x.swapaxes(1, 2)
    inverse = np.linalg.inv(gram)
    fitted = (inverse @ scaled @ y[..., None]).swapaxes(1, 2) @ x
    identity = np.tile(np.eye(x.shape[1]), (len(x), 1, 1))
    design, order = (x, weights, gram, identity, inverse), np.argsort(sizes)
    return regression.left_out_ratio(y - fitted[:, 0], *design, counts, sizes, order)


@pytest.mark.parametrize("shared", [False, True])
@pytest.mark.parametrize("weighted", [False, True])
def test_it_equals_refitting_without_each_block(weighted, shared):
    rng, designs = np.random.default_rng(0), 1 if shared else 3
    y, x = rng.normal(size=(3, 40)), rng.normal(size=(designs, 3, 40)).cumsum(axis=2)
    weights = rng.lognormal(size=(designs, 40 * weighted))
    counts = np.full(3, 40) if shared else COUNTS
    found = ratios(y, x, weights, counts)
    for row, (n, size) in enumerate(zip(counts, SIZES, strict=True)):
        own = weights[row % designs, :n] if weighted else None
        expected = left_out_ratio(y[row, :n], x[row % designs, :, :n].T, size, own)
        assert_allclose(found[row], expected)


def test_a_dummy_within_one_block_leaves_the_others_as_a_refit_does():
    y, z = np.random.default_rng(0).normal(size=(2, 1, 40))
    x = np.array([[np.ones(40), z[0], np.arange(40) // 2 == 5]])
    found = ratios(y, x, np.empty((1, 0)), COUNTS[:1], SIZES[:1])[0]
    assert_allclose(found[:2], left_out_ratio(y[0], x[0].T, 8)[:2])
    assert np.isfinite(found[2])
