"""Skill scores equal those of the `scores` package, and keep to their ranges."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import tsubsample
from tests.support import ar1, grid, quiet
from tsubsample import Flag
from tsubsample.data.batch import Sample
from tsubsample.data.packing import pack
from tsubsample.statistics import catalog

NAMES = ["bias", "mae", "rmse", "nse", "kge"]
SEEN = grid() + 4
MODEL = (0.8 * SEEN + 0.5 * grid(seed=1) + 1).where(grid(seed=2) < 1.5)
X, Y = ar1(240) + 4, 0.9 * ar1(240) + 0.4 * ar1(240, seed=1) + 4.1


@quiet
@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("name", NAMES)
def test_they_equal_the_scores_package(name, weighted):
    theirs = pytest.importorskip("scores.continuous")
    if name == "nse" and not hasattr(xr, "ufuncs"):
        pytest.skip("Their nse needs a newer xarray.")
    function = getattr(theirs, "additive_bias" if name == "bias" else name)
    options = (
        {"weights": np.exp(grid(seed=3) / 3)} if weighted and name != "kge" else {}
    )
    expected = function(MODEL, SEEN.where(MODEL > -9), reduce_dims="time", **options)
    found = MODEL.chunk(lat=1).subsample.ci(name, x=SEEN, **options)
    assert_allclose(found["estimate"], expected)


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("name", NAMES)
def test_an_influence_series_is_the_effect_of_one_more_such_row(name, weighted):
    weights = np.linspace(0.2, 3, 240) if weighted else None
    columns = [Y.to_numpy(), X.to_numpy(), weights][: 2 + weighted]
    (record,) = catalog.named(name, {"x": {"x": None}, "weights": weights})

    def batch(rows):
        y, *inputs = (column[None, rows] for column in columns)
        named = {k: (v,) for k, v in zip(["x", "weights"], inputs, strict=False)}
        return pack(Sample(y, named), True)[0]

    whole, many = batch(np.arange(240)), np.tile(np.arange(240), 100)
    estimate = record.estimate(whole)
    (found,) = record.influence(whole, estimate)
    series = found.unit * (found.series - found.series.mean())
    for row in (0, 77, 239):
        change = record.estimate(batch(np.append(many, row))) - estimate
        assert_allclose(24_000 * change[0, 0], series[0, row], 0.02, 1e-4)


@quiet
@pytest.mark.parametrize("name", NAMES)
def test_the_bounds_are_the_nulls_that_are_just_rejected(name):
    for end in Y.subsample.ci(name, x=X)[["lower", "upper"]]:
        assert_allclose(Y.subsample.test(name, x=X, null=end)["pvalue"], 0.05)


@quiet
@pytest.mark.parametrize("noise", [0.05, 0.2])
def test_kge_covers_a_nearly_perfect_model_and_stays_below_one(noise):
    seen, errors = (xr.DataArray(ar1(250, 0, k, 600).to_numpy()) for k in (0, 1))
    found = (5 + seen + noise * errors).subsample.ci("kge", x=5 + seen, dim="dim_0")
    alpha = np.hypot(1, noise)
    truth = 1 - np.hypot(1 / alpha - 1, alpha - 1)
    assert ((found["lower"] < truth) & (truth < found["upper"])).mean() > 0.92
    assert found["upper"].max() < 1


@quiet
def test_constant_observations_and_a_zero_mean_are_flagged():
    found = Y.subsample.summary(NAMES, x=0 * X + 0.1)
    assert found["flags"].tolist() == [0, 0, 0, Flag.NO_RESULT, Flag.NO_RESULT]
    assert found["estimate"].isna().tolist() == [False, False, False, True, True]
    found = Y.subsample.summary(NAMES, x=X - X.mean())
    assert found["flags"].tolist() == [0, 0, 0, 0, Flag.IRREGULAR]


@quiet
def test_a_perfect_forecast_is_constant_but_a_constant_one_is_not():
    found = X.subsample.summary(NAMES[:4], x=X)
    assert_allclose(found[["lower", "upper"]].T, [[0, 0, 0, 1]] * 2)
    assert found["flags"].eq(Flag.CONSTANT).all()
    assert not (0 * X + 4).subsample.summary(NAMES[:3], x=X)["flags"].any()


def test_a_cycle_that_the_forecast_follows_is_no_doubt():
    cycle = 3 * np.sin(np.arange(240) * np.pi / 6)
    found = (Y + cycle).subsample.summary(NAMES[:3], x=X + cycle)
    assert_allclose(found, Y.subsample.summary(NAMES[:3], x=X))
    seasonal = (Y + cycle).subsample.summary(NAMES, x=X + cycle, season_length=12)
    assert not seasonal["flags"].any()


def test_columns_and_variables_meet_their_own_observations():
    seen, model = pd.DataFrame({"b": X**2, "a": X}), pd.DataFrame({"a": Y, "b": Y**2})
    expected = (model - seen).abs().mean()
    assert_allclose(model.subsample.ci("mae", x=seen)["estimate"], expected)
    found = model.to_xarray().subsample.ci("mae", x=seen.to_xarray())
    assert_allclose([found["a_estimate"], found["b_estimate"]], expected)


def test_observations_in_other_units_get_a_warning():
    with pytest.warns(tsubsample.SubsampleWarning, match="'K' and 'degC'"):
        kelvin, celsius = SEEN.assign_attrs(units="K"), MODEL.assign_attrs(units="degC")
        kelvin.subsample.ci("bias", x=celsius)


def test_observations_of_another_dimension_are_refused():
    pytest.importorskip("pint_pandas")
    with pytest.raises(ValueError, match="the data's units"):
        Y.astype("pint[m]").subsample.ci("rmse", x=X.astype("pint[s]"))


def test_one_column_of_observations_is_not_lent_to_other_stations():
    model = pd.DataFrame({"a": Y, "b": 2 * Y})
    with pytest.raises(ValueError, match="x has nothing for the column 'b'"):
        model.subsample.ci("bias", x=X.to_frame("a"))
    for data, name in ((model, "seen"), (model[["a"]], "a")):
        found = data.subsample.ci("bias", x=X.to_frame(name))
        assert_allclose(found["estimate"], data.sub(X, axis=0).mean())
