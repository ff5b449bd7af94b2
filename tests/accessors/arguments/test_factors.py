"""How formulas and hypotheses read names, labels and operators."""

import numpy as np
import pandas as pd
import pytest

from tests.support import ar1, assert_same, quiet, warned
from tsubsample.accessors.arguments import designs, formulas, hypotheses
from tsubsample.accessors.containers.variables import FrameVariables

pytest.importorskip("formulaic")

DATA = ar1(120, r=0, columns=4).set_axis(list("yxzw"), axis=1)
DATA = DATA.assign(w=DATA["w"] + 3 * DATA["z"])


@pytest.mark.parametrize(
    "name",
    [1, 0, "lambda", "None", "lag", "np", "firm's", "z ", "µg", "m²", "वर्षा", "a:b"],
)
def test_any_name_works_in_backticks(name):
    expected = DATA.subsample.regress(
        "y ~ x + z + np.abs(lag(x))", hypotheses="x + np.abs(lag(x)) = 1"
    )
    result = DATA.rename(columns={"x": name}).subsample.regress(
        f"y ~ `{name}` + z + np.abs(lag(`{name}`))",
        hypotheses=f"`{name}` + np.abs( lag(`{name}`, 1) ) = 1",
    )
    assert_same(result, expected)


@pytest.mark.parametrize("name", ["yield", "Sepal.Length", "x.1", "µg", "2m", "scale"])
def test_a_name_of_one_word_needs_no_quotes(name):
    result = DATA.rename(columns={"x": name}).subsample.regress(f"y ~ scale({name})")
    assert_same(result, DATA.subsample.regress("y ~ scale(x)"))


def test_a_quoted_np_is_the_column():
    result = DATA.rename(columns={"x": "np"}).subsample.regress("y ~ `np`.clip(0)")
    assert_same(result, DATA.subsample.regress("y ~ x.clip(0)"))


@quiet
def test_labels_have_pythons_layout_and_only_the_quotes_they_need():
    data = DATA.rename(columns={"w": "a b"})
    result = data.subsample.regress('y ~ lag( `x`,2 ) + {z*`a b`} + Q("z") + `a b`:x')
    assert list(result.index[1:]) == ["lag(x, 2)", "z * `a b`", "Q('z')", "a b:x"]


def test_an_exact_name_wins_and_repeats_are_refused_only_if_read():
    data = pd.concat([DATA, DATA["z"]], axis=1).set_axis(
        ["y", "1", 1, "w", "w"], axis=1
    )
    assert_same(data.subsample.regress("y ~ `1`"), DATA.subsample.regress("y ~ x"))
    assert len(data.subsample.regress("y ~ 1")) == 1
    for formula in ("y ~ w", "y ~ ."):
        with pytest.raises(ValueError, match="Several columns are named"):
            data.subsample.regress(formula)


def test_terms_and_levels_that_read_alike_are_refused():
    with pytest.raises(ValueError, match="Two terms are named 'x:z'"):
        DATA.rename(columns={"w": "x:z"}).subsample.regress("y ~ `x:z` + x:z")
    with pytest.raises(ValueError, match="different levels that read '1'"):
        DATA.assign(g=[1, "1", "a"] * 40).subsample.regress("y ~ C(g)")


def test_the_left_side_is_arithmetic():
    expected = DATA.assign(y=(DATA["y"] - DATA["w"]) / 2).subsample.regress("y ~ x + z")
    assert_same(DATA.subsample.regress("(y - w) / 2 ~ ."), expected)
    assert_same(DATA.subsample.regress("y / 2 - 5e-1 * w ~ x + z"), expected)


def test_a_lag_is_one_term_however_it_is_spelt():
    result = DATA.subsample.regress("y ~ lag(x) + lag(x, 1) + lag(x, k=1)")
    assert list(result.index) == ["intercept", "lag(x)"]


@pytest.mark.parametrize(
    ("terms", "idle"),
    [
        ("x - z", "- z"),
        ("-z + x", "- z"),
        ("x + x**2", "the power of x"),
        ("x^2", "the power of x"),
        ("x * x", "* x"),
        ("x + C(z > 99)", "C(z > 99)"),
    ],
)
def test_what_has_no_effect_is_named(terms, idle):
    _, text = warned(lambda: DATA.subsample.regress(f"y ~ {terms}"))
    assert f"{idle} has no effect" in text


@pytest.mark.parametrize("terms", [". - z - w", "(x + z)**2 - z - x:z", "x - 1 + 1"])
def test_removing_a_term_that_is_there_is_no_mistake(terms):
    assert list(DATA.subsample.regress(f"y ~ {terms}").index) == ["intercept", "x"]


@pytest.mark.parametrize(
    "stage", ["w - x ~ z", "w ~ z - x", "w ~ z**2", "w ~ z - 1", "w ~ z + w"]
)
def test_what_has_no_effect_in_brackets_is_refused(stage):
    with pytest.raises(ValueError, match=r"has no effect|only in the brackets"):
        DATA.subsample.regress(f"y ~ [{stage}]")


def test_the_error_for_text_quotes_the_cell_that_is_no_number():
    rows = DATA.assign(firm=1.0, t=range(120), x=DATA["x"].astype(str))
    table = pd.concat([rows, pd.DataFrame({"x": ["kg"]})])
    with pytest.raises(TypeError, match="got 'kg'"):
        table.subsample.regress("y ~ x", panel="firm", dim="t")


def test_a_design_holds_the_codes_of_effects():
    variables = FrameVariables(
        DATA.assign(e=[7, 7, 7, 5, 5, np.nan] * 20), [None] * 3, None
    )
    design = designs.build(formulas.parse("y ~ x | e", variables), variables, None)
    assert list(design.model.effects[0][:6]) == [0, 0, 0, 1, 1, -1]


TERMS = [
    *("x", "x ", "2", "a", "b", "a - b", "x:lag(a, 1)", "lag(b, k=2)"),
    *("g[T.N]", "g[T.N ]", "my g[T.it's (]", "C(h, Treatment('u'))[T.v]"),
]


@pytest.mark.parametrize(
    ("text", "multiples", "value"),
    [
        ("x = 2", {"x": 1}, 2),
        ("`x ` = `2`", {"x ": 1, "2": -1}, 0),
        ("2 * `2`", {"2": 2}, 0),
        ("a - b = 1", {"a - b": 1}, 1),
        ("a-b = 1", {"a": 1, "b": -1}, 1),
        ("(a + 1) / 4 = 007", {"a": 0.25}, 6.75),
        ("lag(a):x - lag(b,2)", {"x:lag(a, 1)": 1, "lag(b, k=2)": -1}, 0),
        ("g[T.N] = 2*g[T.N ]", {"g[T.N]": 1, "g[T.N ]": -2}, 0),
        ("my g[T.it's (] + a", {"my g[T.it's (]": 1, "a": 1}, 0),
        ('C(h,Treatment("u"))[T.v]', {TERMS[-1]: 1}, 0),
    ],
)
def test_a_hypothesis_names_its_terms(text, multiples, value):
    (found,) = hypotheses.read([(None, text)], TERMS)
    assert found.matrix.tolist() == [[multiples.get(term, 0) for term in TERMS]]
    assert found.null.tolist() == [value]


@pytest.mark.parametrize(
    "text",
    ["", "2 = 1", "a / 0", "a > 0", "a = 1e999", "a b", "g[T. N]", "exit()"],
)
def test_a_hypothesis_that_is_no_equation_in_the_terms_is_refused(text):
    with pytest.raises(ValueError, match=r"hypothes[ie]s"):
        hypotheses.read([(None, text)], TERMS)
