"""What a nonlinear statistic takes on from its data: step 3 of docs/adaptive.md."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from tests.formulas import effective_size, persistence
from tests.support import ar1, quiet
from tsubsample.kernels.dependence import slow_component_score

pytestmark = quiet
N = 400
SERIES = {
    "white": ar1(N, 0),
    "slow": ar1(N, 0.9),
    "volatile": ar1(N, 0) * np.exp(0.15 * ar1(N, 0.97, seed=2)),
    "slow and volatile": ar1(N, 0.7) * np.exp(0.15 * ar1(N, 0.97, seed=2)),
    "briefly volatile": ar1(N, 0) * np.exp(0.5 * ar1(N, 0.7, seed=3)),
}
each_series = pytest.mark.parametrize("x", SERIES.values(), ids=SERIES)


def own(u):
    return persistence(N, pd.Series(u).subsample.ci()["n_eff"])


def floor(x, u=None):
    size = abs(x - x.mean()).to_numpy()
    r = own(size)
    if slow_component_score(size[None], np.array([N]), 0.97) > 2 and own(x) < 0.5:
        r = max(r, 0.97)
    share = 0.25 if u is None else abs(np.corrcoef(u, size)[0, 1])
    memory = share * (1 + r) / (1 - r)
    return max(own(x), (memory - 1) / (memory + 1))


@each_series
@pytest.mark.parametrize("statistic", ["var", "sharpe"])
def test_volatility_counts_as_far_as_the_statistic_follows_it(statistic, x):
    z = (x - x.mean()) / x.std()
    u = z**2 if statistic == "var" else z - x.mean() / x.std() * z**2 / 2
    expected = effective_size(N, max(own(u), floor(x, u)))
    assert_allclose(x.subsample.ci(statistic)["n_eff"], expected)


@each_series
def test_a_product_takes_its_floor_from_the_less_persistent_factor(x):
    y = ar1(N, 0.8, seed=5)
    a, b = stats.zscore(x), stats.zscore(y)
    u = a * b - x.corr(y) * (a * a + b * b) / 2
    expected = effective_size(N, max(own(u), min(floor(x, u), floor(y, u))))
    assert_allclose(y.subsample.ci("corr", x=x)["n_eff"], expected)


@each_series
def test_a_callable_is_as_persistent_as_its_winsorized_data(x):
    expected = effective_size(N, floor(x.clip(*x.quantile([0.025, 0.975]))))
    result = x.subsample.ci(np.max, vectorized=True, calibration="adaptive")
    assert_allclose(result["n_eff"], expected)
