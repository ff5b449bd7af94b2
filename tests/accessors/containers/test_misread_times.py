"""A time or a panel that was not named gets a warning, which naming it ends."""

import numpy as np
import pandas as pd
import pytest

from tests.support import ar1, warned

TABLE = ar1(240, 0, columns=2).set_axis(["x", "y"], axis=1).reset_index()
PANEL = TABLE[["x", "y"]].assign(state=np.arange(240) % 6, year=np.arange(240) // 6)


def fit(table, formula="y ~ lag(x)", **options):
    return table.subsample.regress(formula, **options)


@pytest.mark.parametrize(
    "times",
    [
        TABLE["time"][::-1].to_numpy(),
        TABLE["time"][::-1].astype(str).to_numpy(),
        TABLE["time"][::-1].dt.date.to_numpy(),
        TABLE["time"][:120].repeat(2).to_numpy(),
    ],
    ids=["backwards", "text", "objects", "repeated"],
)
def test_a_column_of_dates_that_is_not_one_series(times):
    table = TABLE.assign(time=times)
    assert "dim='time'" in warned(lambda: fit(table))[1]
    assert "'time'" in warned(lambda: table.subsample.ci(numeric_only=True))[1]


def test_dates_in_order_or_named_need_no_warning():
    backwards = TABLE[::-1].reset_index(drop=True)
    expected = fit(TABLE)
    for result in (
        fit(backwards, dim="time"),
        fit(TABLE.assign(due=backwards["time"])),
        fit(TABLE.assign(time=pd.Timestamp("2020"))),
    ):
        pd.testing.assert_frame_equal(result, expected)


@pytest.mark.parametrize("formula", ["y ~ x | state + year", "y ~ x + C(state) | year"])
def test_effects_that_look_like_a_panel(formula):
    assert "panel=" in warned(lambda: fit(PANEL, formula))[1]


def test_years_and_months_are_no_panel():
    table = PANEL.rename(columns={"state": "month"})
    assert not fit(table, "y ~ x | month + year")["flags"].any()


def test_six_digit_dates():
    days = pd.bdate_range("1991-12-02", periods=240).strftime("%y%m%d").astype(int)
    _, text = warned(lambda: fit(TABLE.assign(time=days), dim="time"))
    assert "%y%m%d" in text
    assert "dim=" in text


def test_a_dataset_that_pads_staggered_entities():
    values = np.random.default_rng(0).normal(size=(1200, 2))
    state, year = np.divmod(np.arange(1200), 40)
    table = pd.DataFrame(values, columns=["x", "y"])
    table = table.assign(state=state, year=year + 0.5 * (state == 0))
    padded = table.set_index(["state", "year"]).to_xarray()
    options = {"formula": "y ~ lag(x, 2)", "panel": "state", "dim": "year"}
    assert "to_dataframe()" in warned(lambda: fit(padded, **options))[1]
    advised = fit(padded.to_dataframe().dropna(how="all"), **options)
    assert set(advised["nobs"]) == {30 * 38}
