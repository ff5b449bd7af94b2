"""A function with a range."""

import pickle
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special

from tests.support import ar1, quiet
from tsubsample import bounded, ksample_ci

pytestmark = quiet
X = ar1(300, 0.2)


def share(x, above=2.0):
    return np.mean(x > above)


@pytest.mark.parametrize(
    ("ends", "scale"),
    [
        ((0, np.inf), np.log),
        ((0, 1), special.logit),
        ((-np.inf, 1), lambda p: np.log1p(-p)),
    ],
)
def test_the_interval_is_symmetric_on_the_scale_of_the_range(ends, scale):
    found = X.subsample.ci(bounded(share, *ends))
    assert found["estimate"] == share(X)
    assert_allclose(scale(found[["lower", "upper"]]).mean(), scale(share(X)))
    test = X.subsample.test(bounded(share, *ends), null=found["upper"])
    assert_allclose(test["pvalue"], 0.05)


def test_the_range_survives_partial_and_pickle():
    function = pickle.loads(pickle.dumps(partial(bounded(share, 0), above=2.3)))
    found = X.subsample.ci(function)
    assert_allclose(found["lower"] * found["upper"], share(X, 2.3) ** 2)


def test_a_value_outside_the_range_is_refused():
    with pytest.raises(ValueError, match="range given to bounded"):
        (X - 5).subsample.ci(bounded(np.mean, lower=0))


@pytest.mark.parametrize(
    "given", [("mean", 0), (share, 1, 0), (share, np.nan), (share, None)]
)
def test_a_range_that_is_none_is_refused(given):
    with pytest.raises(ValueError, match="two numbers in rising order"):
        bounded(*given)


def test_a_ratio_of_two_samples_keeps_to_its_range():
    ratio = bounded(lambda a, b: share(a) / share(b), lower=0)
    found = ksample_ci([X, ar1(300, 0.2, seed=1)], ratio, raw=True)
    assert_allclose(found["lower"] * found["upper"], found["estimate"] ** 2)
