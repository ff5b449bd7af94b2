"""pint quantities are converted to the unit of whatever they are compared with."""

import pandas as pd
import pint
import pint_pandas  # noqa: F401  It registers the dtype.
import pytest

import tsubsample
from tests.support import ar1, assert_same, warned

X, Y = ar1(120) + 5, ar1(120, seed=1) + 5
Q = pint.get_application_registry().Quantity


def in_pandas(values, unit):
    return values.astype(f"pint[{unit}][float64]")


def in_xarray(values, unit):
    return values.to_xarray().copy(data=Q(values.to_numpy(), unit))


both = pytest.mark.parametrize("quantity", [in_pandas, in_xarray])


@both
@pytest.mark.parametrize(
    ("unit", "options", "null", "number"),
    [
        ("m", {"statistic": "var"}, Q(12_000, "cm**2"), 1.2),
        ("m/s", {"statistic": "var"}, Q(12_000, "cm**2/s**2"), 1.2),
        ("m", {"statistic": "trend"}, Q(20, "mm/year"), 0.02),
        ("m", {"statistic": "trend", "per": "decade"}, Q(20, "mm/year"), 0.2),
        ("m", {"statistic": "trend", "per": "W"}, Q(0.1, "mm/day"), 0.0007),
        ("m", {"statistic": "autocorr"}, Q(30, "percent"), 0.3),
        ("degC", {}, Q(278.15, "K"), 5),
        ("degC", {"statistic": "std"}, Q(1.1, "K"), 1.1),
        ("degC", {"statistic": "trend"}, Q(2, "K/century"), 0.02),
        ("m", {"statistic": ["mean", "std"]}, Q([500, 110], "cm"), [5, 1.1]),
        ("m", {"statistic": ["mean", "std"]}, Q(110, "cm"), 1.1),
        ("m", {"statistic": ["mean", "var"]}, [Q(500, "cm"), Q(99, "dm^2")], [5, 0.99]),
        (
            "m",
            {"statistic": ["mean", "var"]},
            {"var": Q(99, "dm^2"), "mean": 5},
            [5, 0.99],
        ),
    ],
)
def test_a_null_takes_the_unit_of_the_statistic(quantity, unit, options, null, number):
    test = quantity(X, unit).subsample.test
    assert_same(test(null=null, **options), test(null=number, **options))


@both
def test_a_null_for_a_contrast(quantity):
    a, b = quantity(X, "degC"), quantity(Y, "degC")
    for contrast, null, number in (
        ("difference", Q(0.2, "K"), 0.2),
        ("ratio", Q(90, "percent"), 0.9),
    ):
        options = {"paired": False, "contrast": contrast}
        assert_same(
            a.subsample.compare(b, null=null, **options),
            a.subsample.compare(b, null=number, **options),
        )


@both
def test_a_null_in_the_wrong_unit_is_refused(quantity):
    with pytest.raises(ValueError, match=r"statistic's units, \(m\)\^2; got cm"):
        quantity(X, "m").subsample.test("var", null=Q(1, "cm"))


MIXED = pd.DataFrame({"x": in_pandas(X, "m"), "y": in_pandas(100 * Y, "cm")})
PLAIN = pd.DataFrame({"x": X, "y": Y})


def test_a_null_takes_the_unit_of_each_column():
    assert_same(
        MIXED.subsample.test(null=Q(5, "m"))["pvalue"],
        PLAIN.subsample.test(null=5)["pvalue"],
    )
    with pytest.raises(ValueError, match="different units"):
        MIXED.subsample.test(["mean", "median"], null=Q(5, "m"))


def test_models_are_compared_in_one_unit():
    assert_same(
        MIXED.subsample.model_confidence_set(), PLAIN.subsample.model_confidence_set()
    )
    with pytest.raises(ValueError, match="units"):
        MIXED.assign(z=in_pandas(X, "s")).subsample.model_confidence_set()


@both
@pytest.mark.parametrize("second", [in_pandas, in_xarray])
def test_k_samples_take_the_unit_of_the_first(quantity, second):
    samples = [quantity(X, "m"), second(100 * Y, "cm")]
    assert_same(tsubsample.ksample_test(samples), tsubsample.ksample_test([X, Y]))
    with pytest.raises(ValueError, match="units"):
        tsubsample.ksample_test([samples[0], second(Y, "s")])


def test_k_samples_with_other_names_of_units_get_a_warning():
    samples = [X.to_xarray().assign_attrs(units=units) for units in ("K", "degC")]
    assert "not converted" in warned(lambda: tsubsample.ksample_test(samples))[1]
