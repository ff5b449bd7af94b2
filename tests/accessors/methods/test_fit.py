"""`Fit`, and hypotheses that are nonlinear, named or functions."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
import xarray as xr
from numpy.testing import assert_allclose

import tsubsample
from tests.support import ar1, assert_same, quiet, warned

DATA = ar1(300, columns=3).set_axis(list("xze"), axis=1)
DATA = DATA.assign(
    y=1 + DATA["x"] + DATA["e"], q=DATA["z"] + DATA["e"] / 2, g=np.arange(300) % 3
)
DATA.iloc[5, 0] = np.nan
MODEL = "y ~ x + lag(y)"
FIT = DATA.subsample.fit(MODEL)
BOUNDS = ["estimate", "lower", "upper"]


@quiet
@pytest.mark.parametrize(
    "asked",
    [
        {},
        {"confidence_level": 0.9, "alternative": "less"},
        {
            "hypotheses": {
                "long run": "x / (1 - lag(y)) = 1",
                "both": "x = 0, lag(y) = 0",
            }
        },
        {"simultaneous": True, "component": ["lag(y, 1)", "x"]},
    ],
)
def test_regress_is_the_summary_of_the_fit(asked):
    pd.testing.assert_frame_equal(
        FIT.summary(**asked), DATA.subsample.regress(MODEL, **asked)
    )


def test_residuals_and_fitted_values_are_on_the_datas_own_index():
    shuffled = DATA.sample(frac=1, random_state=0)
    fit, peer = (
        shuffled.subsample.fit("y ~ x | g"),
        smf.ols("y ~ x + C(g)", shuffled).fit(),
    )
    assert fit.resid.index.equals(shuffled.index)
    assert_allclose(fit.resid, peer.resid.reindex(shuffled.index), atol=1e-9)
    assert_allclose(fit.fitted, peer.fittedvalues.reindex(shuffled.index), atol=1e-9)
    assert fit.nobs == peer.nobs


@quiet
def test_each_group_has_its_own_residuals_and_covariance():
    fit, one = (
        DATA.subsample.fit("y ~ x", by="g"),
        DATA.query("g == 1").subsample.fit("y ~ x"),
    )
    assert_allclose(fit.resid[one.resid.index], one.resid)
    assert_allclose(fit.cov.loc[1], one.cov)


def test_the_covariance_has_the_errors_and_their_correlation():
    data = ar1(5000, 0, columns=3).set_axis(list("abe"), axis=1)
    fit = data.assign(b=0.8 * data["a"] + 0.6 * data["b"]).subsample.fit("e ~ a + b")
    stderr = fit.summary()["stderr"]
    assert_allclose(np.diag(fit.cov), stderr**2)
    assert fit.cov.loc["a", "b"] / (stderr["a"] * stderr["b"]) == pytest.approx(
        -0.8, abs=0.08
    )


def test_the_first_stage_is_the_square_of_the_instruments_t_ratio():
    t = DATA.subsample.regress("q ~ z").loc["z", "statistic"]
    assert DATA.subsample.fit("y ~ [q ~ z]").first_stage["q"] == pytest.approx(
        t**2, rel=0.25
    )


@pytest.mark.parametrize(
    "text", ["x / (1 - lag(y))", "1 + 2 * (-x / (lag(y) - 1) - 1) / 2"]
)
def test_a_ratios_bounds_are_where_its_linear_test_just_rejects(text):
    ratio, b = FIT.summary(f"{text} = 1").iloc[0], FIT.params
    assert ratio["estimate"] == pytest.approx(b["x"] / (1 - b["lag(y)"]))
    tests = [f"x = {c} * (1 - lag(y))" for c in (ratio["lower"], ratio["upper"], 1)]
    assert_allclose(
        FIT.summary(tests)["pvalue"], [0.05, 0.05, ratio["pvalue"]], rtol=1e-4
    )


def test_a_one_sided_ratio_has_the_bound_of_the_interval_at_twice_the_alpha():
    text = "x / (1 - lag(y))"
    lower = FIT.summary(text, confidence_level=0.9)["lower"].item()
    one_sided = FIT.summary(text, alternative="greater")
    assert_allclose(one_sided[["lower", "upper"]], [[lower, np.inf]], rtol=1e-5)


def test_a_ratio_whose_denominator_may_be_0_is_unbounded():
    found, text = warned(
        lambda: DATA.subsample.regress("y ~ x + z", hypotheses="x / z")
    )
    assert np.isinf(found[["lower", "upper"]]).all(axis=None)
    assert "denominator" in text


@pytest.mark.parametrize(
    "asked", ["exp(x) = 2", "np.exp(x / 2) ** 2", lambda b: np.exp(b["x"])]
)
def test_other_functions_get_the_delta_method(asked):
    term, found = FIT.summary().loc["x"], FIT.summary(asked).iloc[0]
    value = np.exp(term["estimate"])
    assert_allclose(
        found[["estimate", "stderr"]], [value, value * term["stderr"]], rtol=1e-5
    )


def test_a_function_may_return_a_vector():
    at = pd.Series([-1.0, 2.0], ["low", "high"])
    found = FIT.summary({"mean": lambda b: b["intercept"] + at * b["x"]})
    assert list(found.index) == ["mean[low]", "mean[high]"]
    assert_same(found, FIT.summary(["intercept - x", "intercept + 2 * x"]), 1e-6)


def test_a_function_that_bends_within_the_error_is_flagged():
    assert "delta method" in warned(lambda: FIT.summary("exp(30 * x)"))[1]


@quiet
def test_each_cell_of_a_grid_gets_its_own_ratio():
    y = xr.concat([DATA[k].to_xarray() for k in "yq"], "cell")
    grid = xr.Dataset({"y": y, "x": DATA["x"]}).chunk(cell=1)
    asked = ["x / (1 - lag(y))", "exp(x)", lambda b: b["x"] ** 2]
    found = grid.subsample.regress(MODEL, hypotheses=asked).isel(cell=1).to_pandas()
    alone = DATA.assign(y=DATA["q"]).subsample.regress(MODEL, hypotheses=asked)
    assert_same(found[BOUNDS], alone[BOUNDS], 1e-6)


@pytest.mark.parametrize(
    "text",
    ["__import__('os').getcwd()", "x.real", "exp(x, x)", "x < 1", "x / 0", "exp(1)"],
)
def test_hypotheses_are_never_run(text):
    with pytest.raises(ValueError, match="hypothes"):
        FIT.summary(text)


def test_several_fits_make_one_table_with_our_errors():
    maketables = pytest.importorskip("maketables")
    other = tsubsample.from_fit(smf.ols("y ~ x", DATA).fit())
    text = maketables.ETable([FIT, other], coef_fmt="b:.3f (se:.3f)").make("tex")
    for fit in (FIT, other):
        assert (
            "{:.3f} ({:.3f})".format(*fit.summary().loc["x", ["estimate", "stderr"]])
            in text
        )
    assert text.count("Intercept") == 1


def test_it_shows_as_a_table():
    stderr = f"{FIT.summary().loc['x', 'stderr']:.4g}"
    assert stderr in repr(FIT)
    assert stderr in FIT._repr_html_()
