import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from benchmarks import processes
from tests.formulas import Error, block_degrees
from tests.support import (
    ar1,
    assert_calibrated,
    assert_same,
    blocks,
    coverage,
    grid,
    quiet,
    warned,
)

DATA, LONG = ar1(60), ar1(600, seed=1)


def test_the_error_is_that_of_the_windows():
    result = DATA.subsample.ci(reference=LONG)
    errors = blocks(LONG.to_numpy(), 60).mean(axis=1) - LONG.mean()
    stderr = np.sqrt(np.mean(errors**2) / (1 - 60 / 600))
    assert_allclose(result["upper"], DATA.mean() + stats.t.isf(0.025, 13.5) * stderr)
    assert (result["block_size"], result.attrs["calibration"]) == (60, "reference")
    test = DATA.subsample.test(null=result["upper"], reference=LONG)
    assert test["pvalue"] == pytest.approx(0.05)


def test_a_trend_has_the_units_of_the_data_whatever_labels_the_reference():
    dated, plain = (
        DATA.subsample.ci("trend", per="decade", reference=reference)
        for reference in (LONG, LONG.to_numpy() + 0.001 * np.arange(600))
    )
    slopes = np.polyfit(np.arange(60) / 120, blocks(LONG.to_numpy(), 60).T, 1)[0]
    assert dated["stderr"] == pytest.approx(slopes.std(), rel=0.02)
    assert_same(dated, plain)


@quiet
@pytest.mark.parametrize("statistic", ["mean", "median", "trend"])
def test_it_covers_where_one_record_cannot(statistic):
    data, long = (
        processes.simulate("AR(1) 0.98 under noise", n, 1000) for n in (100, 2000)
    )
    assert 0.925 < coverage(data.subsample.ci(statistic, reference=long)) < 0.97


def test_a_total_is_compared_with_totals():
    total = DATA.subsample.ci(np.sum, raw=True, reference=LONG + 100)
    mean = DATA.subsample.ci(reference=LONG)
    assert total["stderr"] == pytest.approx(60 * mean["stderr"], rel=0.05)


@quiet
def test_cells_and_variables_are_matched_by_label():
    data, long = grid(60), grid(600, seed=1)
    result = data.subsample.ci(reference=long[:, ::-1])
    alone = data[:, 0, 1].subsample.ci(reference=long[:, 0, 1])
    assert_same(result.isel(lat=0, lon=1), alone)
    assert_same(data.subsample.ci(reference=long.chunk(time=100, lon=2)), result)
    assert_same(data.to_dataset().subsample.ci(reference=long.to_dataset()), result)


@pytest.mark.parametrize(
    ("reference", "message"),
    [
        (LONG[:150], "reference is short"),
        (LONG[:50], "no longer"),
        (3 * LONG, "another variance"),
        (LONG.set_axis(pd.date_range("1900", periods=600)), "another spacing"),
    ],
)
def test_an_unsuitable_reference_is_named(reference, message):
    assert message in warned(lambda: DATA.subsample.ci(reference=reference))[1]


@pytest.mark.parametrize(
    "options", [{"method": "mbb"}, {"block_size": 5}, {"statistic": "corr", "x": LONG}]
)
def test_options_that_it_would_ignore_are_refused(options):
    with pytest.raises(ValueError, match=r"support .*reference=.*\. Use"):
        DATA.subsample.ci(reference=LONG, **options)


@quiet
@pytest.mark.parametrize("length", [75, 600])
@pytest.mark.parametrize(
    ("statistic", "function", "rate"),
    [
        ("var", lambda x: x.var(ddof=1), 0.5),
        ("median", np.median, 0.5),
        ("trend", lambda x: np.polyfit(np.arange(len(x)), x, 1)[0], 1.5),
        (np.ptp, np.ptp, 0.5),
    ],
)
def test_any_statistic_errs_as_on_the_windows(statistic, function, rate, length):
    data, long = DATA.reset_index(drop=True), LONG.to_numpy()[:length]
    values = np.array([function(window) for window in blocks(long, 60)])
    centre = values.mean() if callable(statistic) else function(long)
    variance = np.mean((values - centre) ** 2) / (1 - (60 / length) ** (2 * rate))
    error = Error(np.sqrt(variance), max(block_degrees(length, 60), 1))
    result = data.subsample.summary(statistic, reference=long)
    assert_allclose(
        result[["stderr", "df", "upper"]],
        [error.spread, error.degrees, function(data.to_numpy()) + error.reach()],
    )


@pytest.mark.parametrize("sign", [-1, 1])
def test_a_reference_is_unlike_the_data_past_a_quarter_and_chance(sign):
    limit = 1.25 * np.exp(2.5 / np.sqrt(60))
    alike = LONG * DATA.diff().std(ddof=0) / LONG.diff().std(ddof=0)
    DATA.subsample.ci(reference=alike * (0.99 * limit) ** sign)
    unlike = alike * (1.01 * limit) ** sign
    assert "another variance" in warned(lambda: DATA.subsample.ci(reference=unlike))[1]


@quiet
@pytest.mark.parametrize("gappy", ["data", "reference"])
def test_gaps_on_either_side_keep_the_scale_of_a_trend(gappy):
    data, control = ar1(90, columns=500), ar1(1200, seed=1, columns=500)
    if gappy == "data":
        data.iloc[15:75] = np.nan
    else:
        control = control.mask(np.random.default_rng(0).random(control.shape) < 0.3)
    assert_calibrated(data.subsample.ci("trend", reference=control))


@quiet
def test_an_event_that_neither_record_holds_may_still_happen():
    upper = (DATA > 9).subsample.ci("proportion", reference=LONG > 9)["upper"]
    assert 0.01 < upper < 0.1


def test_windows_on_which_the_statistic_fails_are_counted():
    def failing_once(x):
        return x.mean() if x[0] != LONG.iloc[7] else np.nan

    _, message = warned(
        lambda: DATA.subsample.ci(failing_once, raw=True, reference=LONG)
    )
    assert "NaN on 1 subsamples" in message
