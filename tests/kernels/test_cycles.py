import numpy as np
from hypothesis import given
from numpy.testing import assert_allclose

from tests.support import seeds
from tsubsample.kernels import cycles


@given(seeds)
def test_detrended(seed):
    rng = np.random.default_rng(seed)
    x, t = 1e6 + rng.normal(size=30).cumsum(), np.arange(30)
    x[rng.integers(30, size=3)] = np.nan
    z = np.nan_to_num((x - np.nanmean(x)) / np.nanmean(abs(x - np.nanmean(x))))
    expected = (z - np.polyval(np.polyfit(t, z, 1), t)) * ~np.isnan(x)
    assert_allclose(cycles.detrended(x[None])[0], expected, atol=1e-5)


@given(seeds)
def test_peak_share(seed):
    parts = np.random.default_rng(seed).normal(size=(1, 20)).astype(np.float32)
    power = abs(parts.view(np.complex64)[0]) ** 2
    sums = np.convolve(np.r_[power, power[-2:].max()], np.ones(3))
    assert_allclose(cycles.peak_share(parts), sums.max() / power.sum(), rtol=1e-5)
