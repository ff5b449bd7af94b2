import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy import linalg, stats

from tests.support import ar1, assert_same, grid, quiet, warned
from tsubsample import Flag
from tsubsample.inference.methods.searches import largest_pvalue

ROW = np.arange(120)
LATER = ROW >= 72
TIMES = ["onset", "earliest", "latest"]
NUMBERS = ["before", "after", "statistic", "pvalue"]
#: Noise with a clear change in each statistic at row 72.
CHANGED = {
    "mean": lambda noise: (noise.T + 3 * LATER).T,
    "median": lambda noise: (noise.T + 3 * LATER).T,
    "std": lambda noise: (noise.T * (1 + 3 * LATER)).T,
    "trend": lambda noise: (noise.T + np.maximum(ROW - 72, 0) / 4).T,
}
STEP = ar1(120, 0) + 9 * LATER
every_statistic = pytest.mark.parametrize("statistic", CHANGED)


def test_the_nile_dropped_in_1899(flow):
    result = flow.subsample.change_point()
    assert list(result.index) == [*TIMES, *NUMBERS, "nobs", "flags"]
    assert (
        1889 <= result["earliest"] < result["onset"] == 1899 < result["latest"] <= 1909
    )
    assert result["pvalue"] < 0.001 and result["flags"] == 0


@pytest.mark.parametrize("statistic", ["mean", "median", "std"])
def test_before_and_after_are_the_statistic_either_side(statistic):
    data = CHANGED[statistic](ar1(120, 0)).mask(ROW % 11 == 3)
    result = data.subsample.change_point(statistic)
    sides = data.groupby(data.index >= result["onset"]).agg(statistic)
    assert_same(result[["before", "after"]], sides)


def test_a_bend_is_the_best_joined_line_on_the_true_times():
    years = 1900 + np.random.default_rng(0).exponential(size=120).cumsum()
    data = CHANGED["trend"](ar1(120)).set_axis(years)

    def fit(knot):
        parts = np.minimum(years - knot, 0), np.maximum(years - knot, 0)
        return linalg.lstsq(np.c_[*parts, ROW**0], data)

    result = data.subsample.change_point("trend", per="decade")
    assert result["onset"] == min(years[12:109], key=lambda knot: fit(knot)[1])
    assert_same(result[["before", "after"]], 10 * fit(result["onset"])[0][:2])


@quiet
def test_no_change_is_sought_in_the_trimmed_ends():
    data = ar1(120, 0).reset_index(drop=True) + 9 * (ROW >= 110)
    onsets = [data.subsample.change_point(trim=t)["onset"] for t in (0.05, 0.25)]
    assert onsets == [110, 90]


@pytest.mark.parametrize("bends", [False, True])
def test_the_pvalue_matches_simulated_searches(bends):
    rng, t = np.random.default_rng(0), np.arange(100.0)
    since = t[:, None] - t[10:91]
    patterns = np.maximum(since, 0) if bends else 1.0 * (since >= 0)
    known = np.vander(t, 1 + bends)
    patterns -= known @ linalg.lstsq(known, patterns)[0]
    paths = rng.normal(size=(10_000, 100)) @ (
        patterns / np.linalg.norm(patterns, axis=0)
    )
    largest = abs(paths).max(axis=1) / np.sqrt(rng.chisquare(12, 10_000) / 12)
    chances, same = np.array([0.5, 0.1, 0.01]), np.ones(3)
    ratios, rows = np.quantile(largest, 1 - chances), None if bends else 100 * same
    assert_allclose(largest_pvalue(ratios, 12 * same, same / 10, rows), chances, 0.2)


@quiet
@every_statistic
def test_size_power_and_limits_under_persistence(statistic):
    noise = ar1(120, 0.6, columns=500).reset_index(drop=True)
    assert (noise.subsample.change_point(statistic)["pvalue"] < 0.05).mean() < 0.07
    found = CHANGED[statistic](0.7 * noise).subsample.change_point(statistic)
    assert (found["pvalue"] < 0.05).mean() > 0.7
    assert ((found["earliest"] <= 72) & (found["latest"] >= 72)).mean() > 0.92
    assert (found["latest"] - found["earliest"]).median() < 30


@quiet
def test_a_shift_of_one_deviation_is_found():
    data = ar1(100, 0, columns=1000).add(np.arange(100) >= 50, axis=0)
    assert (data.subsample.change_point()["pvalue"] < 0.05).mean() > 0.88


@quiet
@pytest.mark.parametrize("rise", [1, 2, 4])
def test_a_steady_trend_seldom_passes_for_a_step_without_a_flag(rise):
    found = (
        ar1(120, 0, columns=500).add(rise * ROW / 120, axis=0).subsample.change_point()
    )
    assert ((found["pvalue"] < 0.05) & (found["flags"] == 0)).mean() < 0.1


def test_the_advice_about_a_steady_trend():
    data = ar1(120, 0) + ROW / 30
    result, message = warned(data.subsample.change_point)
    assert "A steady trend" in message and result["flags"] == Flag.PERSISTENT
    assert data.subsample.change_point("trend")["pvalue"] > 0.05
    assert not data.subsample.trend_band()["flags"].any()


def test_a_shift_of_the_mean_is_not_a_change_of_spread():
    assert STEP.subsample.change_point("std")["pvalue"] > 0.05


@every_statistic
def test_a_declared_cycle_changes_nothing(statistic):
    data, cycle = CHANGED[statistic](ar1(120, 0)), 9 * np.sin(ROW * np.pi / 6)
    with_it, without = (
        x.subsample.change_point(statistic, season_length="year")
        for x in (data + cycle, data)
    )
    assert with_it["earliest"] <= data.index[72] <= with_it["latest"]
    assert_same(with_it[NUMBERS], without[NUMBERS], rtol=1e-6)


@every_statistic
@pytest.mark.parametrize(("shift", "scale"), [(1e9, 1), (0, 1e100), (0, 1e-100)])
def test_it_ignores_the_level_and_the_scale(statistic, shift, scale):
    data = CHANGED[statistic](ar1(120, 0))
    moved, plain = (
        x.subsample.change_point(statistic) for x in (scale * data + shift, data)
    )
    assert moved[TIMES].equals(plain[TIMES])
    assert moved["statistic"] == pytest.approx(plain["statistic"], rel=1e-5)


def test_a_change_in_a_gap_may_lie_anywhere_in_it():
    data = STEP.reset_index(drop=True).mask((ROW >= 60) & (ROW < 80))
    assert data.subsample.change_point()[TIMES].tolist() == [80, 60, 80]


@pytest.mark.parametrize(
    "index",
    [
        STEP.index.tz_localize("Europe/Oslo"),
        STEP.index.to_period(),
        STEP.index - STEP.index[0],
        pd.RangeIndex(1900, 2020),
        xr.date_range("1980", periods=120, freq="MS", calendar="noleap"),
    ],
    ids=lambda index: type(index).__name__,
)
def test_times_keep_the_type_of_the_axis(index):
    data = STEP.set_axis(index)[::-1]
    assert data.subsample.change_point()["onset"] == index[72]
    both = pd.DataFrame({"a": data, "empty": np.nan}).subsample.change_point()
    assert both["onset"]["a"] == index[72] and pd.isna(both["onset"]["empty"])


@quiet
@every_statistic
def test_a_lazy_grid_with_gaps_equals_its_cells(statistic):
    data = grid().where(lambda x: x < 2) + xr.DataArray(LATER, dims="time")
    data[:, 0, 0], data.attrs["units"] = np.nan, "K"
    lazy = data.chunk(lat=2, time=50).subsample.change_point(statistic, adjust="fdr")
    assert all(field.chunks for field in lazy.values())
    assert lazy["after"].attrs["units"] == ("K year-1" if statistic == "trend" else "K")
    result = lazy.compute()
    cell = data[:, 2, 1].to_series().subsample.change_point(statistic)
    assert_same(result[NUMBERS].isel(lat=2, lon=1), cell[NUMBERS])
    assert result["onset"][2, 1] == cell["onset"] and result["onset"][0, 0].isnull()
    pvalues, adjusted = (
        result[f"pvalue{s}"].data.ravel()[1:] for s in ("", "_adjusted")
    )
    assert_same(adjusted, stats.false_discovery_control(pvalues))


def test_a_series_too_short_for_trim_is_told_what_it_needs():
    result, message = warned(lambda: STEP[:30].subsample.change_point(trim=0.05))
    assert "at least 40" in message
    assert result["flags"] == Flag.NO_RESULT and result[TIMES + NUMBERS].isna().all()


@every_statistic
def test_constant_data_have_no_onset(statistic):
    result, _ = warned(lambda: (0 * STEP + 0.1).subsample.change_point(statistic))
    assert result["pvalue"] == 1 and result[TIMES].isna().all()


def test_only_a_trend_takes_per():
    with pytest.raises(TypeError, match="per= is for the statistic 'trend'"):
        STEP.subsample.change_point(per="decade")
