"""Every kind of input, for every verb and container."""

import decimal

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import tsubsample
from tests.support import VERBS, ar1, assert_same, every_verb, numbers, quiet, warned

#: Whole numbers, so that every dtype holds them exactly.
CLEAN = (ar1(72, 0.2) * 10 + 50).round()


def as_array(series):
    return xr.DataArray(series.to_numpy(), {"time": series.index}, name="x")


CONTAINERS = {
    "Series": lambda s: s,
    "DataFrame": lambda s: s.to_frame().assign(
        other=CLEAN.to_numpy()[: len(s)] if s.index.is_monotonic_increasing else CLEAN
    ),
    "DataArray": as_array,
    "Dataset": lambda s: as_array(s).expand_dims(site=2).to_dataset(),
    "dask": lambda s: as_array(s).expand_dims(site=2).chunk(time=25, site=1),
}
every_container = pytest.mark.parametrize("wrap", CONTAINERS.values(), ids=CONTAINERS)


def backed_by(values):
    return pd.Series(values, CLEAN.index, name="x", copy=False)


def read_only(values):
    values.flags.writeable = False
    return values


ORDINARY = {
    **{
        dtype: CLEAN.astype(dtype)
        for dtype in (
            "Int64",
            "Float64",
            "uint8",
            "float32",
            "object",
            "double[pyarrow]",
            "int16[pyarrow]",
        )
    },
    "Decimal": CLEAN.map(decimal.Decimal),
    "big-endian": backed_by(CLEAN.to_numpy().astype(">f8")),
    "strided": backed_by(np.repeat(CLEAN.to_numpy(), 2)[::2]),
    "read-only": backed_by(read_only(CLEAN.to_numpy(copy=True))),
    "newest first": CLEAN[::-1],
    "shuffled": CLEAN.sample(frac=1, random_state=0),
}


@quiet
@every_verb
@every_container
def test_ordinary_input_gives_the_clean_answer_and_is_not_changed(verb, wrap):
    expected = verb(wrap(CLEAN))
    for name, series in ORDINARY.items():
        before = series.copy()
        np.testing.assert_allclose(
            numbers(verb(wrap(series))), numbers(expected), rtol=1e-10, err_msg=name
        )
        assert np.array_equal(series.to_numpy(), before.to_numpy())


@quiet
@every_verb
@every_container
def test_every_marker_for_a_missing_value_means_the_same(verb, wrap):
    missing = np.isin(np.arange(72), [0, 30, 31, 71])
    expected = verb(wrap(CLEAN.mask(missing)))
    for dtype, marker in (
        ("Int64", pd.NA),
        ("double[pyarrow]", pd.NA),
        (object, None),
        (object, pd.NA),
    ):
        series = CLEAN.astype(dtype)
        series[missing] = marker
        assert_same(verb(wrap(series)), expected)
    flags = (CLEAN > 50).astype("boolean").mask(missing)
    assert_same(verb(wrap(flags)), verb(wrap(flags.astype(float))))


@quiet
@every_verb
def test_missing_values_at_the_ends_change_nothing(verb):
    padded = CLEAN.reindex(pd.date_range("1979", periods=100, freq="MS", name="time"))
    assert_same(verb(padded), verb(CLEAN))


@quiet
@pytest.mark.parametrize(
    "name",
    [
        "ci",
        "ci-mbb",
        "ci-callable",
        "test",
        "region",
        "cdf_band",
        "rate",
        "sensitivity",
        "distribution",
    ],
)
def test_interior_gaps_are_skipped(name):
    gappy = CLEAN.mask(np.isin(np.arange(72), [5, 30, 31]))
    assert_same(VERBS[name](gappy), VERBS[name](gappy.dropna()))


def main_field(result):
    """The field that must be NaN for a series without a result."""
    if isinstance(result, xr.Dataset):
        result = result.rename({name: name.removeprefix("x_") for name in result})
    if np.isscalar(result) or isinstance(result, xr.DataArray):
        return result
    return result[
        next(
            f for f in ("upper", "pvalue", "rate", "value", "block_size") if f in result
        )
    ]


@every_verb
@pytest.mark.parametrize("container", ["Series", "DataArray", "Dataset"])
@pytest.mark.parametrize(
    ("series", "message"),
    [
        (CLEAN[:0], "need at least"),
        (CLEAN[:1], "need at least"),
        (CLEAN[:4], "need at least"),
        (CLEAN * np.nan, "need at least"),
        (CLEAN.mask(np.arange(72) == 9, np.inf), "Infinite values in .*'x'"),
    ],
    ids=["empty", "one", "short", "missing", "infinite"],
)
def test_degenerate_series_give_nan_and_one_warning(verb, container, series, message):
    result, text = warned(lambda: verb(CONTAINERS[container](series)))
    assert np.isnan(numbers(main_field(result))).all()
    assert pd.Series([text]).str.contains(message).all()


@quiet
@every_verb
def test_bad_columns_leave_the_others_alone(verb):
    frame = pd.DataFrame(
        {
            "empty": np.nan,
            "short": CLEAN[:3],
            "x": CLEAN,
            "infinite": CLEAN.replace(CLEAN.iloc[4], -np.inf),
            "constant": 0.1,
        }
    )
    assert_same(verb(frame).loc["x"], verb(CLEAN))
    cells = verb(xr.DataArray(frame.rename_axis(columns="site")))
    assert_same(cells.sel(site="x"), verb(as_array(CLEAN)))
    assert main_field(cells).sel(site=["empty", "short", "infinite"]).isnull().all()
    if isinstance(cells, xr.Dataset) and "nobs" in cells:
        assert (cells["nobs"].sel(site="short") == 3).all()


@every_verb
def test_a_land_mask_gives_no_warning(verb):
    data = xr.DataArray(
        pd.DataFrame({"land": np.nan, "sea": ar1(150, 0, seed=4)}).rename_axis(
            columns="site"
        )
    )
    assert main_field(verb(data)).sel(site="sea").notnull().all()


@every_verb
@every_container
def test_without_skipna_a_gap_gives_nan(verb, wrap):
    data = wrap(CLEAN.mask(np.arange(72) == 9))
    data = data[["x"]] if isinstance(data, pd.DataFrame) else data
    result = verb(data, skipna=False)
    values = (
        result
        if isinstance(result, pd.Series) and "x" in result.index
        else main_field(result)
    )
    assert np.isnan(numbers(values)).all()


@pytest.mark.parametrize(
    "statistic", ["mean", "median", "trimmed_mean", "var", "std", "trend", np.median]
)
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"calibration": "none"},
        {"method": "mbb", "n_resamples": 99},
        {"rate": "estimate"},
        {"calibration": "double"},
    ],
)
def test_constant_data_give_zero_width_and_one_warning(statistic, options):
    result, text = warned(
        lambda: tsubsample.subsample([0.1] * 100).ci(statistic, **options)
    )
    assert result["lower"] == result["estimate"] == result["upper"]
    assert result["estimate"] == (0 if statistic in ("var", "std", "trend") else 0.1)
    assert text == "The data are constant, so they show no sampling error."


@pytest.mark.parametrize("statistic", ["autocorr", "sharpe"])
def test_ratios_of_constant_data_are_undefined(statistic):
    result, text = warned(
        lambda: tsubsample.subsample([0.1] * 100).ci(statistic, alternative="less")
    )
    assert result.drop("nobs").isna().all()
    assert "undefined" in text


@every_verb
@every_container
@pytest.mark.parametrize(
    "value", [".", "***", "1,5", "4,609", pd.Timestamp("2020"), 1j]
)
def test_values_that_are_not_numbers_are_refused(verb, wrap, value):
    series = CLEAN.astype(str if isinstance(value, str) else object).astype(object)
    series.iloc[7] = value
    with pytest.raises(
        TypeError, match=r"'x' must hold real numbers.*pd\.to_numeric.*numeric_only"
    ) as caught:
        numbers(verb(wrap(series)))
    assert wrap is CONTAINERS["dask"] or repr(value) in str(caught.value)


@pytest.mark.parametrize(
    "column",
    [CLEAN.index, CLEAN.to_numpy() * 1j, CLEAN.index - CLEAN.index[0], ["a"] * 72],
)
def test_numeric_only_leaves_out_other_columns(column):
    frame = CLEAN.to_frame().assign(bad=column, worse=column)
    with pytest.raises(TypeError, match=r"'bad'.*'worse'"):
        frame.subsample.ci()
    assert list(frame.subsample.ci(numeric_only=True).index) == ["x"]
    assert "x_lower" in frame.to_xarray().subsample.ci(numeric_only=True)


@pytest.mark.parametrize(
    "labels",
    [
        pd.Index([3, 1]),
        pd.Index(["a", "a"]),
        pd.MultiIndex.from_tuples([("a", 1), ("a", 2)], names=["k", "n"]),
    ],
)
def test_column_labels_are_kept(labels):
    frame = ar1(columns=2).set_axis(labels, axis=1)
    pd.testing.assert_index_equal(frame.subsample.ci().index, labels)
    assert (
        frame.subsample.ci(["mean", "std"])
        .index.droplevel("component")
        .equals(labels.repeat(2))
    )
    assert_same(
        frame.subsample.ci(block_size=frame.subsample.block_size()),
        frame.subsample.ci(),
    )


def test_one_small_group_does_not_end_a_groupby():
    x = ar1(122, 0)
    groups = x.groupby(np.repeat(["a", "b", "tiny"], [60, 60, 2]))
    result, text = warned(
        lambda: groups.apply(lambda g: g.subsample.ci(block_size=5)).unstack()
    )
    assert list(result["lower"].isna()) == [False, False, True]
    assert "at least 6" in text


def test_a_long_float32_series_is_summed_in_float64():
    x = pd.Series(280 + np.random.default_rng(0).normal(size=10**6).astype(np.float32))
    assert_same(x.subsample.ci(), x.astype(float).subsample.ci(), rtol=1e-13)
    assert abs(x.subsample.ci()["estimate"] - x.astype(float).mean()) < 1e-11


def test_the_function_takes_arrays_lists_and_clashing_frames():
    expected = CLEAN.subsample.ci()
    masked = np.ma.masked_equal(np.append(CLEAN.to_numpy(), -999), -999)
    for obj in (
        list(CLEAN),
        CLEAN.to_numpy(),
        CLEAN.to_numpy().astype(">f4"),
        masked,
        CLEAN.to_frame("subsample"),
    ):
        assert_same(tsubsample.subsample(obj).ci(), expected)
    with pytest.raises(TypeError, match="DataFrame"):
        tsubsample.subsample(np.ones((5, 2)))
    assert "subsample" in dir(pd.Series(["text"]))


def test_results_concatenate_and_record_their_options():
    result = CLEAN.subsample.ci()
    assert list(result.index) == [
        "estimate",
        "lower",
        "upper",
        "stderr",
        "block_size",
        "nobs",
        "n_eff",
    ]
    assert result.attrs == {
        "statistic": "mean",
        "confidence_level": 0.95,
        "method": "blocks",
        "calibration": "adaptive",
    }
    assert pd.concat([result, CLEAN.subsample.ci("std")], axis=1).shape == (7, 2)
    assert CLEAN.to_frame().iloc[:, :0].subsample.ci().shape == (0, 7)
