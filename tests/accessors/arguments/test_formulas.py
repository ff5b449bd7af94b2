"""What `regress` makes of formulas, hypotheses and containers."""

import sys

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from tests.support import ar1, assert_same, grid, quiet, warned

pytest.importorskip("formulaic")

DATA = ar1(240, columns=4).set_axis(list("yxzw"), axis=1)
DATA = DATA.assign(w=DATA["w"] + DATA["z"], month=DATA.index.month)
PANEL = pd.DataFrame(
    np.random.default_rng(0).normal(size=(800, 2)),
    pd.MultiIndex.from_product([range(20), range(1980, 2020)], names=["firm", "year"]),
    ["y", "x"],
)


@pytest.mark.parametrize("k", [1, 3, -2])
def test_a_lag_follows_time_across_missing_rows(k):
    gappy = DATA.drop(DATA.index[[20, 21, 100]])
    expected = gappy.assign(earlier=gappy["x"].shift(k, freq="MS"))
    shuffled = gappy.sample(frac=1, random_state=0)
    assert_same(
        shuffled.subsample.regress(f"y ~ lag(x, {k})"),
        expected.subsample.regress("y ~ earlier"),
    )


@quiet
def test_a_long_gap_does_not_hide_the_short_ones():
    months = pd.date_range("1901", periods=900, freq="MS")[np.r_[:7, 8:15, 880:890]]
    result = DATA[:24].set_axis(months).subsample.regress("y ~ lag(x)")
    assert (result["nobs"] == 24 - 3).all()


def test_monday_follows_friday():
    days = DATA.set_axis(pd.bdate_range("2020", periods=241).delete(50))
    assert (days.subsample.regress("y ~ lag(x)")["nobs"] == 239).all()


def test_a_lag_stays_within_its_entity():
    gappy = PANEL.drop([(3, 1990), (4, 1980), (5, 2019)])
    later = gappy["x"].rename(lambda year: year + 1, level="year")
    assert_same(
        gappy.subsample.regress("y ~ lag(x)", panel="firm"),
        gappy.assign(earlier=later).subsample.regress("y ~ earlier", panel="firm"),
    )


def test_a_panel_is_the_same_as_levels_columns_or_dimensions():
    formula = "y ~ x + lag(x) | firm + year"
    expected = PANEL.subsample.regress(formula, panel="firm")
    rows = PANEL.reset_index().sample(frac=1, random_state=0)
    assert_same(rows.subsample.regress(formula, panel="firm", dim="year"), expected)
    assert_same(PANEL.swaplevel().subsample.regress(formula, panel="firm"), expected)
    cube = PANEL.to_xarray().subsample.regress(formula, panel="firm", dim="year")
    assert_same(cube.to_pandas()[expected.columns], expected)


def test_weights_align_by_label_and_zero_is_missing():
    weights = (1 + PANEL["x"] ** 2).mask(PANEL["y"] > 2, 0)
    named = PANEL.assign(size=weights, y=PANEL["y"].where(weights > 0))
    assert_same(
        PANEL.subsample.regress("y ~ x", panel="firm", weights=7 * weights[::-1]),
        named.subsample.regress("y ~ x", panel="firm", weights="size"),
    )


def test_names_and_labels_are_never_run():
    labels = np.where(DATA["z"] > 0, "1 / 0", "(")
    data = pd.DataFrame(
        {"y": DATA["y"], "1 // 0": DATA["x"], 7: DATA["w"], "g": labels}
    )
    terms = data.subsample.regress("y ~ .")
    assert list(terms.index) == ["intercept", "1 // 0", "7", "g[T.1 / 0]"]
    total = data.subsample.regress("y ~ .", hypotheses="`1 // 0` + g[T.1 / 0] = 0")
    assert total["estimate"].item() == pytest.approx(terms["estimate"][1::2].sum())
    doubled = data.subsample.regress("y ~ I(2 * `1 // 0`) + `7` + g")
    assert 2 * doubled["estimate"].iloc[1] == pytest.approx(terms["estimate"].iloc[1])


@pytest.mark.parametrize(
    ("text", "combination", "null"),
    [
        ("x", [0, 1, 0], 0),
        ("x = z", [0, 1, -1], 0),
        ("2 * x - z = -1", [0, 2, -1], -1),
        ("intercept - -x / -2 = +1e-3", [1, -0.5, 0], 0.001),
        ("x = -(z + 1)", [0, 1, 1], -1),
    ],
)
def test_an_equation_gives_its_combination(text, combination, null):
    estimate = DATA.subsample.regress("y ~ x + z")["estimate"] @ combination
    row = DATA.subsample.regress("y ~ x + z", hypotheses=text).loc[text]
    assert row["estimate"] == pytest.approx(estimate)
    assert row["statistic"] == pytest.approx((estimate - null) / row["stderr"])


def test_a_term_alone_keeps_its_row_and_a_wald_test_is_that_of_region():
    result = DATA.subsample.regress("y ~ x + z", hypotheses=["x = 0", "x = 0.1, z = 0"])
    assert_same(result.iloc[0], DATA.subsample.regress("y ~ x + z").loc["x"])
    region = DATA["y"].subsample.region(
        "ols", x=DATA[["x", "z"]], norm="mahalanobis", null={"x": 0.1, "z": 0}
    )
    assert result["pvalue"].iloc[1] == pytest.approx(region["pvalue"].iloc[0], rel=0.1)
    assert result.iloc[1][["estimate", "stderr", "lower", "upper"]].isna().all()


@pytest.mark.parametrize(
    ("formula", "options", "phrase"),
    [
        ("y ~ xx", {}, "got 'xx'. Did you mean 'x'"),
        ("y ~ np.log(xx)", {}, "got 'xx'"),
        ("y ~ x | mnth", {}, "Did you mean 'month'"),
        ("y ~ x + I(2 * x)", {}, r"collinear: 'I\(2 \* x\)'"),
        ("y ~ x + month | month", {}, "collinear: 'month'.*fixed effects"),
        ("y ~ [x + w ~ z]", {}, r"Too few instruments: \['x', 'w'\]"),
        ("y ~ x + [w ~ x]", {}, "Too few instruments"),
        ("y ~ w + [w ~ z]", {}, "only in the brackets"),
        ("y ~ x * [w ~ z]", {}, "inside the brackets"),
        ("y + x ~ z", {}, "one response"),
        ("y ~ x | month | z", {}, r"one \|"),
        ("y ~ 1 | month", {}, "a term to estimate"),
        ("y ~ x + 2", {}, r"inside I\(\)"),
        ("y ~ {x", {}, "Python cannot read it"),
        ("y ~ np.log(x z)", {}, "Python cannot read it"),
        ("y ~ lag(x, 1.5)", {}, "whole number"),
        ("y ~ time", {}, "holds times"),
        ("C(month) ~ x", {}, "one column of numbers"),
        ("y ~ x", {"weights": "zz"}, "weights must be one of"),
        ("y ~ x", {"weights": "z"}, "0 or more"),
        ("y ~ x", {"hypotheses": "z = 0"}, "got 'z'"),
        ("y ~ x + z", {"hypotheses": "x * = 0"}, "equations in the terms"),
        ("y ~ x + z", {"hypotheses": "x = z = 0"}, "join them by commas"),
        ("y ~ x", {"hypotheses": "x = 0, 2 * x = 1"}, "follow from the others"),
    ],
)
def test_a_mistake_is_named(formula, options, phrase):
    with pytest.raises((ValueError, TypeError), match=phrase):
        DATA.subsample.regress(formula, **options)


@pytest.mark.parametrize(
    ("data", "formula", "phrase"),
    [
        (pd.concat([PANEL, PANEL[45:46]]), "y ~ x", "1 has several at 1985"),
        (PANEL.reset_index(), "y ~ x", "Pass dim="),
        (PANEL.rename(str, level="year"), "y ~ x", "dates or numbers"),
        (PANEL, "y ~ x.diff()", "mix the entities"),
        (PANEL.assign(x=PANEL["x"].astype(str).shift(fill_value=".")), "y ~ x", "'x'"),
        (PANEL["y"], "y ~ 1", "to_frame"),
    ],
)
def test_a_bad_panel_is_refused(data, formula, phrase):
    with pytest.raises((ValueError, TypeError), match=phrase):
        data.subsample.regress(formula, panel="firm")


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "formulaic", None)
    with pytest.raises(ImportError, match="pip install formulaic"):
        DATA.subsample.regress("y ~ x")


def test_an_infinite_term_is_named():
    result, text = warned(lambda: DATA.subsample.regress("y ~ x + np.log(month - 1)"))
    assert "The term 'np.log(month - 1)' has infinite values" in text
    assert result["estimate"].isna().all()


@pytest.mark.parametrize("rows", [0, 3])
def test_too_few_rows_give_nan(rows):
    result, text = warned(lambda: DATA[:rows].subsample.regress("y ~ x"))
    assert "need at least" in text
    assert result["estimate"].isna().all()


def climate():
    tas = grid(240, (2, 3))
    tas[:, 0, 0], tas[5:9, 1, 1] = np.nan, np.nan
    shared = {
        name: ("time", DATA[name].to_numpy()) for name in ("x", "z", "w", "month")
    }
    return xr.Dataset({"tas": tas, "rain": grid(240, (2, 3), seed=1), **shared})


@quiet
@pytest.mark.parametrize(
    "formula", ["tas ~ x + [w ~ z]", "tas ~ lag(tas) + np.exp(rain):x | month"]
)
def test_a_map_equals_its_cells(formula):
    data = climate()
    result = data.subsample.regress(formula)
    assert result["estimate"].dims == ("lat", "lon", "component")
    assert result["estimate"][0, 0].isnull().all()
    for cell in ({"lat": 1, "lon": 1}, {"lat": 0, "lon": 2}):
        alone = data.isel(cell).to_pandas().subsample.regress(formula)
        assert_same(result.isel(cell).to_pandas()[alone.columns], alone, rtol=1e-7)


@quiet
def test_a_map_is_lazy_in_any_chunks():
    dask = pytest.importorskip("dask")
    formula, data = "tas ~ x + lag(rain) + C(month)", climate()
    chunked = data.chunk(time=70, lon=2).assign(month=data["month"])
    with dask.config.set(scheduler=lambda *_, **__: pytest.fail("It was computed.")):
        lazy = chunked.subsample.regress(formula)
    assert_same(lazy.compute(), data.subsample.regress(formula))


def test_a_transform_may_not_mix_the_cells():
    with pytest.raises(ValueError, match="'rain' varies along 'lat'"):
        climate().subsample.regress("tas ~ scale(rain)")
