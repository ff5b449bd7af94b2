import collections
import functools

import numba
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tests.support import ar1, assert_same, grid, quiet
from tsubsample import SubsampleWarning
from tsubsample.statistics.callables import UserFunction

PLAIN = {"block_size": 12, "calibration": "fpc"}


@numba.njit
def jitted_median(x):
    x.sort()  # Must not reach the caller's data.
    return np.median(x)


def overwriting_median(series):
    series.iloc[:] = series.median()
    return series.iloc[0]


@quiet
@pytest.mark.parametrize(
    "options",
    [
        PLAIN,
        {
            "method": "stationary",
            "calibration": "none",
            "block_size": 6,
            "n_resamples": 99,
            "rng": 0,
        },
    ],
)
@pytest.mark.parametrize(
    ("function", "raw"),
    [
        (pd.Series.median, False),
        (overwriting_median, False),
        (np.median, True),
        (jitted_median, False),
    ],
)
def test_every_kind_of_callable_agrees_with_the_named_statistic(function, raw, options):
    data = ar1(80, columns=2)
    data.iloc[[3, 40], 1] = np.nan
    before = data.copy()
    result = data.subsample.ci(function, raw=raw, **options)
    assert_same(
        result.drop(columns="n_eff"),
        data.subsample.ci("median", **options).drop(columns="n_eff"),
    )
    pd.testing.assert_frame_equal(data, before)


def test_a_callable_gets_its_block_with_labels():
    x = ar1(40)
    x.iloc[5] = np.nan
    result = x[::-1].subsample.distribution(
        lambda block: block.index[-1].month, block_size=4
    )
    assert_allclose(result["value"], x.dropna().index[3:].month)


Pair = collections.namedtuple("Pair", "low high")


@pytest.mark.parametrize(
    ("function", "labels"),
    [
        (lambda b: int(b.size), None),
        (lambda b: np.array(b.mean()), None),
        (lambda b: (b.min(), b.max()), [0, 1]),
        (lambda b: Pair(b.min(), b.max()), ["low", "high"]),
        (lambda b: b.agg(["mean", "std"]), ["mean", "std"]),
        (numba.njit(lambda b: np.array([b.min(), b.max()])), [0, 1]),
        (numba.njit(lambda b: (b.min(), len(b))), [0, 1]),
    ],
)
@quiet
def test_return_types(function, labels):
    x = ar1(40, 0)
    result = x.subsample.ci(function)
    assert_allclose(
        result["estimate"],
        function(x.to_numpy() if hasattr(function, "py_func") else x),
    )
    assert labels is None or list(result.index) == labels


@numba.njit
def jitted_correlation(table):  # np.corrcoef takes twenty seconds to compile.
    n, a, b, aa, bb, ab = len(table), 0.0, 0.0, 0.0, 0.0, 0.0
    for i in range(n):
        u, v = table[i, 0], table[i, 1]
        a, b, aa, bb, ab = a + u, b + v, aa + u * u, bb + v * v, ab + u * v
    return (n * ab - a * b) / ((n * aa - a * a) * (n * bb - b * b)) ** 0.5


@pytest.mark.parametrize(
    ("function", "raw"),
    [
        (lambda t: t["a"].corr(t["b"]), False),
        (lambda t: np.corrcoef(t.T)[0, 1], True),
        (jitted_correlation, False),
    ],
)
def test_a_table_callable_gets_complete_rows(function, raw):
    frame = ar1(60, columns=2).set_axis(["a", "b"], axis=1)
    frame.iloc[7, 1] = np.nan
    result = frame.subsample.ci(function, table=True, raw=raw, **PLAIN)
    assert_same(
        result[:-1], frame["a"].subsample.ci("corr", x=frame["b"], **PLAIN)[:-1]
    )


def test_nan_on_some_subsamples_is_left_out_and_counted():
    x = ar1(80)
    with pytest.warns(SubsampleWarning, match="NaN on 6 subsamples"):
        result = x.subsample.ci(
            lambda b: np.nan if b.index[0].month == 2 else b.mean(), **PLAIN
        )
    assert result["lower"] < x.mean() < result["upper"]


@pytest.mark.parametrize("compile_it", [lambda f: f, numba.njit])
def test_an_exception_names_its_subsample(compile_it):
    def picky(x):
        if x[0] == 7:
            raise ZeroDivisionError("seven")
        return x.mean()

    with pytest.raises(ZeroDivisionError, match="seven") as caught:
        pd.Series(np.arange(30.0)).subsample.ci(compile_it(picky), raw=True, **PLAIN)
    assert "subsample 7" in caught.value.__notes__[0]
    assert "from 7 to 18" in caught.value.__notes__[0]


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda b: "high", "real number"),
        (lambda b: None, "real number"),
        (lambda b: np.ones((2, 2, 2)), "vector or matrix"),
        (lambda b: b.to_numpy(), "always return"),
        (numba.njit(lambda b: b.median()), "numba cannot compile"),
    ],
)
def test_unusable_callables_are_explained(function, message):
    with pytest.raises((TypeError, ValueError), match=message):
        ar1(40).subsample.ci(function)


@quiet
def test_a_vector_callable_on_a_lazy_grid():
    data = grid(60, (1, 2))
    lazy = data.chunk(lon=1).subsample.ci(lambda b: b.agg(["mean", "max"]))
    assert list(lazy["component"]) == ["mean", "max"]
    assert_allclose(lazy["estimate"].sel(component="max"), data.max("time"))


def test_dicts_and_matrices_label_their_components():
    frame = ar1(columns=2).set_axis(["a", "b"], axis=1)
    named = frame["a"].subsample.ci(lambda x: {"level": x.mean(), "spread": x.std()})
    assert list(named.index) == ["level", "spread"]
    matrix = frame.subsample.ci(lambda d: d.corr(), table=True)
    assert matrix.index.names == ["row", "column"]
    assert_allclose(matrix["estimate"].unstack(), frame.corr())
    assert matrix.loc[("a", "a"), "stderr"] == 0 < matrix.loc[("a", "b"), "stderr"]


@quiet
def test_results_are_matched_by_label():
    sides = np.sign(ar1(100) - ar1(100).median())
    moving = sides.subsample.ci(lambda s: s.value_counts(normalize=True))
    fixed = sides.subsample.ci(lambda s: s.value_counts(normalize=True).sort_index())
    assert_same(moving.sort_index(), fixed)


def test_masked_results_are_missing():
    x = 100 + ar1(80)
    with pytest.warns(SubsampleWarning, match="NaN on"):
        result = x.subsample.ci(
            lambda v: np.ma.masked_less(v, 101.5).mean(), raw=True, **PLAIN
        )
    assert result["lower"] > 100


@pytest.mark.parametrize("options", [{}, PLAIN])
@quiet
def test_a_table_keeps_its_categories_text_and_dates(options):
    frame = ar1(96).to_frame().reset_index()
    frame["side"] = pd.Categorical(["a", "b"] * 48)
    frame["name"] = ["u", "v", "w"] * 32

    def gap(d):
        assert d.dtypes.equals(frame.dtypes)
        return d.x[(d.side == "a") & (d.name != "u") & (d.time.dt.year > 0)].mean()

    result = frame.subsample.ci(gap, table=True, **options)
    assert result["estimate"] == pytest.approx(gap(frame))
    other = frame.subsample.compare(frame[2:], gap, paired=False, table=True, **options)
    assert other["estimate"] == pytest.approx(gap(frame) - gap(frame[2:]))
    with pytest.raises(TypeError, match="real numbers"):
        frame.subsample.ci(np.mean, table=True, raw=True)


def test_an_unused_column_changes_nothing_even_with_gaps():
    frame = ar1(columns=2)
    extra = frame.assign(walk=ar1().cumsum().mask(ar1() > 1), empty=np.nan)
    results = (
        f[f.columns[::-1]].subsample.ci(lambda d: d[0].cov(d[1]), table=True)
        for f in (frame, extra)
    )
    assert_same(*results)


def _rmse(forecast, truth, axis=None):
    return np.sqrt(np.mean((forecast - truth) ** 2, axis=axis))


@quiet
@pytest.mark.parametrize(
    "options", [{}, PLAIN, {"method": "mbb", "n_resamples": 49, "rng": 0}]
)
def test_x_and_vectorized_give_the_numbers_of_a_table(options):
    forecast, truth = grid(70, (1, 3)), grid(70, (1, 3), seed=1)
    forecast[5:9, 0, 1] = np.nan
    table = forecast.to_dataset().assign(truth=truth)
    expected = table.subsample.ci(
        lambda d: _rmse(d.tas, d.truth), table=True, **options
    )
    for data, vectorized in ((forecast, False), (forecast.chunk(lon=2), True)):
        result = data.subsample.ci(_rmse, x=truth, vectorized=vectorized, **options)
        assert_same(result.drop_vars("n_eff"), expected.drop_vars("n_eff"))


def test_a_vectorized_function_may_return_components_and_must_reduce():
    def moments(x, axis):
        return {"mean": x.mean(axis), "std": x.std(axis)}

    data = ar1(columns=3)
    expected = data.subsample.ci(lambda x: moments(x, 0), raw=True)
    pd.testing.assert_frame_equal(data.subsample.ci(moments, vectorized=True), expected)
    with pytest.raises(ValueError, match="reduce along axis"):
        data.subsample.ci(lambda x, axis: x.mean(), vectorized=True)


def test_a_partial_of_a_jitted_function_gets_arrays():
    moment = functools.partial(numba.njit(lambda a, k: (a**k).sum() / len(a)), k=2)
    assert_same(ar1().subsample.ci(moment), ar1().subsample.ci(moment, raw=True))


@pytest.mark.parametrize("options", [{}, PLAIN])
def test_a_jitted_result_may_not_change_its_length(options):
    shifty = numba.njit(lambda a: a[: 1 + (len(a) == 200)].copy())
    with pytest.raises(ValueError, match="always return"):
        ar1().subsample.ci(shifty, **options)


@quiet
@pytest.mark.parametrize(
    "function",
    [lambda a: a.mean(), lambda a: (a.mean(), a.std()), lambda a: a[:2] + a.mean()],
)
def test_the_blocks_of_a_jitted_function_never_return_to_python(function, monkeypatch):
    monkeypatch.delattr(UserFunction, "_interpreted")
    result = ar1().subsample.ci(numba.njit(function), calibration="fpc")
    assert np.all(result["lower"] < result["upper"])


def _typed():
    table = ar1(100).to_frame()
    count = np.arange(100) % 5
    return table.assign(count=count, small=count.astype("uint8"), event=count > 2)


def _types_seen(call):
    seen = set()

    def look(*arguments):
        seen.add(tuple(arguments[-1].dtypes))
        return float(np.sum(arguments[0].to_numpy(float)))

    call(look)
    return seen


@quiet
@pytest.mark.parametrize(
    "call",
    [
        lambda t, f: t.subsample.ci(f, table=True),
        lambda t, f: t.subsample.ci(f, table=True, **PLAIN),
        lambda t, f: t.to_xarray().subsample.ci(f, table=True),
        lambda t, f: t["x"].subsample.ci(f, x=t),
    ],
)
def test_columns_keep_their_integers_and_booleans(call):
    table = _typed()
    assert _types_seen(functools.partial(call, table)) == {tuple(table.dtypes)}


@quiet
def test_nullable_columns_keep_their_types():
    table = _typed().astype({"count": "Int64", "event": "boolean"})
    table.iloc[3, 1] = pd.NA
    seen = _types_seen(lambda f: table.subsample.ci(f, table=True))
    assert seen == {tuple(table.dtypes)}


@quiet
def test_values_are_never_cut_to_fit_the_type_of_another_sample():
    whole = _typed()[["count"]]
    result = whole.subsample.compare(
        whole + 0.5, lambda rows: rows["count"].mean(), table=True, paired=False
    )
    assert abs(result["estimate"]) == pytest.approx(0.5)


@pytest.mark.parametrize("index", [pd.RangeIndex(7, 307, 3), pd.RangeIndex(100)])
def test_every_subsample_of_a_range_has_its_own_labels(index):
    x = ar1(100).set_axis(index)

    def mean(rows):
        assert (rows == x[rows.index]).all() or len(rows) == len(x)  # One is shuffled.
        return rows.mean()

    assert_same(x.subsample.ci(mean), x.subsample.ci(np.mean, raw=True))
