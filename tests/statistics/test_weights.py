"""Weighted statistics: their estimates against peers, and their intervals."""

import numpy as np
import pytest
import statsmodels.api as sm
from pytest import approx

from tests.support import (
    HOLDERS,
    ar1,
    assert_calibrated,
    assert_same,
    coverage,
    every_container,
    first,
    quiet,
)

pytestmark = quiet
DATA, X, WEIGHTS = ar1(150, columns=2), ar1(150, seed=1), np.exp(ar1(150, seed=2))
Y = DATA[0]
COVARIANCE = np.cov(Y, X, aweights=WEIGHTS)
IN_XARRAY = Y.to_xarray().weighted(WEIGHTS.to_xarray())
YEARS = (Y.index - Y.index[0]).days / 365.25
PEERS = {
    "mean": ({}, np.average(Y, weights=WEIGHTS)),
    "median": ({}, IN_XARRAY.quantile(0.5)),
    "quantile": ({"q": 0.85}, IN_XARRAY.quantile(0.85)),
    "var": ({}, COVARIANCE[0, 0]),
    "std": ({}, COVARIANCE[0, 0] ** 0.5),
    "corr": ({"x": X}, COVARIANCE[0, 1] / np.sqrt(np.prod(np.diag(COVARIANCE)))),
    "trend": ({}, sm.WLS(Y, sm.add_constant(YEARS), WEIGHTS).fit().params.iloc[1]),
}


@every_container
@pytest.mark.parametrize("name", PEERS)
def test_the_estimate_equals_the_peer_s(name, held):
    keywords, expected = PEERS[name]
    result = held(DATA).subsample.ci(name, weights=WEIGHTS, **keywords)
    assert first(result, "estimate") == approx(
        float(expected), rel=1e-3 * (name == "trend") + 1e-9
    )


def test_a_weighted_share():
    result = (Y > 0).subsample.ci("proportion", weights=WEIGHTS)
    assert result["estimate"] == approx(WEIGHTS[Y > 0].sum() / WEIGHTS.sum())
    assert 0 < result["lower"] < result["estimate"] < result["upper"] < 1


@pytest.mark.parametrize("name", PEERS)
def test_the_value_in_a_row_of_no_weight_does_not_matter(name):
    weights = WEIGHTS.mask(X > 0.8, 0)
    junk, absent = (
        Y.mask(weights == 0, value).subsample.summary(
            name, weights=weights, **PEERS[name][0]
        )
        for value in (-9999, np.nan)
    )
    assert_same(junk, absent)


def test_every_statistic_of_a_list_is_weighted_or_refuses():
    names = ["mean", "median", "std"]
    together = Y.subsample.ci(names, weights=WEIGHTS)["estimate"]
    assert list(together) == approx([float(PEERS[name][1]) for name in names])
    with pytest.raises((TypeError, ValueError), match="weights"):
        Y.subsample.ci(["mean", "skew"], weights=WEIGHTS)


@pytest.mark.parametrize("name", ["mean", "median", "trend", "corr"])
@pytest.mark.parametrize("power", [0, -0.5], ids=["importance", "inverse-variance"])
def test_uneven_weights_cover_without_waste(name, power):
    weights = np.exp(1.2 * ar1(200, 0, 3))
    y, x = (ar1(200, 0.3, s, columns=600).mul(weights**power, axis=0) for s in (4, 5))
    keywords = {"x": x[0]} if name == "corr" else {}
    assert_calibrated(y.subsample.ci(name, weights=weights, **keywords))


@quiet
def test_weights_that_owe_nothing_to_the_noise_cost_a_variance_no_coverage():
    skewed = np.exp(ar1(45, 0.1, columns=2000) / 2)
    weights = np.exp(0.7 * ar1(45, 0, seed=1, columns=2000))
    data, truth = HOLDERS["array"](skewed), np.exp(0.5) - np.exp(0.25)
    weighted = data.subsample.ci("var", weights=HOLDERS["array"](weights))
    assert coverage(weighted, truth) > coverage(data.subsample.ci("var"), truth) - 0.025
