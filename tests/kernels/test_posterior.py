import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import special

from tests.support import seeds
from tsubsample.kernels import posterior


@given(seeds, st.floats(1, 500))
def test_log_moments(seed, half):
    rng = np.random.default_rng(seed)
    power, inverses = rng.exponential(size=(3, 4)), rng.exponential(size=(4, 9))
    priors, offsets = rng.normal(size=(2, 9))
    logs = np.log(power @ inverses)
    weights, values = special.softmax(priors - half * logs, axis=1), logs + offsets
    mean, variance = posterior.log_moments(power, inverses, priors, half, offsets)
    assert_allclose(mean, (weights * values).sum(axis=1), atol=1e-12)
    spread = (weights * (values - mean[:, None]) ** 2).sum(axis=1)
    assert_allclose(variance, spread, atol=1e-12)
