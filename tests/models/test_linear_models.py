"""The estimates of `regress` against statsmodels, linearmodels and dummies."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import ar1, assert_same, quiet, seeds
from tsubsample.data.batch import Sample
from tsubsample.data.packing import pack
from tsubsample.models.linear_models import FixedEffects

pytest.importorskip("formulaic")
pytestmark = quiet
weighted = pytest.mark.parametrize("weights", [None, "weight"])


def unbalanced_panel():
    """Twelve firms over thirty years, shuffled, less some rows and some values."""
    rng = np.random.default_rng(0)
    index = pd.MultiIndex.from_product(
        [list("abcdefghijkl"), range(1990, 2020)], names=["firm", "year"]
    )
    data = pd.DataFrame(rng.normal(size=(360, 6)), index, list("yxzvwu"))
    data["w"] += data["z"] + data["v"] + 3
    data["u"] += data["z"] - data["v"]
    data["y"] += data["x"] + data["w"] + index.codes[0] + np.sin(index.codes[1])
    data["weight"] = rng.lognormal(size=360)
    data["kind"] = rng.choice(["p", "q", "r"], 360)
    data["x"] = data["x"].mask(rng.random(360) < 0.05)
    return data.sample(300, random_state=0)


PANEL = unbalanced_panel()
ROWS, COMPLETE = PANEL.reset_index(), PANEL.dropna()


def assert_equals_fit(result, fit):
    expected = fit.params.rename({"Intercept": "intercept"})
    assert sorted(result.index) == sorted(expected.index)
    assert_same(result["estimate"], expected[result.index], rtol=1e-7)
    assert result["rsquared"].to_numpy() == pytest.approx(fit.rsquared)
    assert (result["nobs"] == fit.nobs).all()


@weighted
@pytest.mark.parametrize(
    "formula",
    [
        "y ~ 1",
        "y ~ x + w - 1",
        "y ~ x * kind + C(firm)",
        "y ~ C(kind) + x - 1",
        "np.exp(y / 9) ~ x:z + I(w ** 2)",
    ],
)
def test_least_squares_equals_statsmodels(formula, weights):
    fit = smf.wls(formula, ROWS, weights=ROWS[weights] if weights else 1.0).fit()
    assert_equals_fit(ROWS.subsample.regress(formula, weights=weights), fit)


@weighted
@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ("y ~ x + w", "y ~ 1 + x + w"),
        ("y ~ x + w | firm", "y ~ x + w + EntityEffects"),
        ("y ~ x + w | year", "y ~ x + w + TimeEffects"),
        ("y ~ x + w | firm + year", "y ~ x + w + EntityEffects + TimeEffects"),
    ],
)
def test_a_panel_equals_linearmodels(ours, theirs, weights):
    peer = pytest.importorskip("linearmodels").PanelOLS.from_formula
    fit = peer(theirs, COMPLETE, weights=COMPLETE.get(weights)).fit()
    assert_equals_fit(PANEL.subsample.regress(ours, panel="firm", weights=weights), fit)


@weighted
@pytest.mark.parametrize(
    "terms",
    ["1 + x + [w ~ z]", "1 + kind + [w + u ~ z + v + x]", "0 + x + [w ~ z + v]"],
)
def test_instruments_equal_linearmodels(terms, weights):
    peer, rows = pytest.importorskip("linearmodels").IV2SLS.from_formula, ROWS.dropna()
    fit = peer(f"y ~ {terms}", rows, weights=rows.get(weights)).fit()
    assert_equals_fit(rows.subsample.regress(f"y ~ {terms}", weights=weights), fit)


@weighted
def test_absorbed_effects_equal_dummies_under_instruments(weights):
    terms, options = "y ~ x + C(kind) + [w ~ z]", {"panel": "firm", "weights": weights}
    absorbed = PANEL.subsample.regress(f"{terms} | firm + year", **options)
    dummies = PANEL.subsample.regress(f"{terms} + C(firm) + C(year)", **options)
    assert_same(absorbed["estimate"], dummies["estimate"][absorbed.index], rtol=1e-7)


@settings(max_examples=25)
@given(seeds, st.lists(st.integers(1, 12), min_size=1, max_size=3), st.booleans())
def test_effects_leave_what_a_regression_on_dummies_leaves(seed, counts, sort):
    rng = np.random.default_rng(seed)
    groups = [rng.integers(count, size=70) for count in counts]
    groups[0] = np.sort(groups[0]) if sort else groups[0]
    values, weights = rng.normal(size=(2, 70)), rng.lognormal(size=(2, 70))
    values[1, rng.random(70) < 0.3] = np.nan
    batch, _ = pack(Sample(values, {"weights": (weights,)}), skipna=True)
    found = FixedEffects(batch, groups).residuals(batch.values)
    dummies = np.hstack([np.eye(12)[codes] for codes in groups])
    for y, root, left in zip(values, np.sqrt(weights), found, strict=True):
        kept = ~np.isnan(y)
        slopes = np.linalg.lstsq(
            (dummies * root[:, None])[kept], (y * root)[kept], 1e-10
        )
        expected = (y - dummies @ slopes[0])[kept]
        np.testing.assert_allclose(left[: kept.sum()], expected, atol=1e-8)


@pytest.mark.parametrize("calibration", ["auto", "long-memory", "jackknife", "fpc"])
def test_one_series_gets_the_errors_of_ols(calibration):
    data = ar1(columns=3).set_axis(list("yxz"), axis=1)
    ours = data.subsample.regress("y ~ x + z", calibration=calibration)
    ols = data["y"].subsample.summary(
        "ols", x=data[["x", "z"]], calibration=calibration
    )
    assert list(ours) == [*ols, "rsquared"]
    # Only regress scales the subsamples' own fits for the slopes that they took.
    tolerance = 0.02 if calibration in ("jackknife", "fpc") else 1e-7
    shown = ["estimate", "stderr", "nobs"]
    assert_same(ours[shown], ols[shown], rtol=tolerance)


def test_far_and_tiny_data_keep_their_digits():
    moved = PANEL.assign(y=1e9 + PANEL["y"], x=1e-100 * PANEL["x"])
    plain, other = (
        data.subsample.regress("y ~ x | firm + year", panel="firm")
        for data in (PANEL, moved)
    )
    shown = ["estimate", "lower", "upper"]
    assert_same(1e-100 * other[shown], plain[shown], rtol=1e-5)
