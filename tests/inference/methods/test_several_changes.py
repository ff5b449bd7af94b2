import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import xarray as xr
from numpy.testing import assert_allclose
from statsmodels.datasets import macrodata

from tests.support import ar1, assert_same, grid, quiet
from tsubsample import Flag

ROW = np.arange(120)
EPOCH = (ROW >= 40) & (ROW < 80)
RAISED = ar1(120, 0) + 5 * EPOCH
TIMES, SIZES = ["onset", "earliest", "latest"], ["size", "lower", "upper"]


def many(r, signal=0.0):
    """Series whose noise has unit variance."""
    noise = ar1(120, r, columns=400).to_numpy() * np.sqrt(1 - r * r)
    return xr.DataArray(noise.T + signal, dims=["series", "time"])


@pytest.mark.parametrize("calibration", ["auto", "long-memory"])
def test_the_nile_has_one_change(flow, calibration):
    result = flow.subsample.change_points(calibration=calibration)
    assert list(result) == [*TIMES, *SIZES, "flags"]
    assert result["onset"].tolist() == [1899]
    assert_same(result["size"], flow.loc[1899:].mean() - flow.loc[:1898].mean())


def test_the_real_interest_rate_has_the_breaks_of_bai_and_perron():
    rate = macrodata.load_pandas().data["realint"]
    rate = rate.set_axis(pd.period_range("1959Q1", periods=len(rate), freq="Q"))
    found = rate[1:].subsample.change_points()
    for onset in map(pd.Period, ("1972Q4", "1980Q4")):
        assert ((found["earliest"] <= onset) & (onset <= found["latest"])).any()


@pytest.mark.parametrize("season", [None, "year"])
@pytest.mark.parametrize("statistic", ["mean", "trend"])
def test_sizes_are_those_of_least_squares_despite_gaps(statistic, season):
    signal = 5 * EPOCH if statistic == "mean" else ROW.clip(40, 80) / 2
    data = ar1(120, 0) + signal + 30 * np.sin(ROW * np.pi / 6) * bool(season)
    data = data.mask((ROW % 7 == 3) | (ROW > 112))
    found = data[::-1].subsample.change_points(statistic, season_length=season)
    assert len(found) == 2 and (found["earliest"] <= data.index[[40, 80]]).all()
    assert (found["latest"] >= data.index[[40, 80]]).all()
    since = [(data.index - t).days.to_numpy() / 365.25 for t in found["onset"]]
    terms = [t >= 0 for t in since]
    if statistic == "trend":
        terms = [*np.maximum(since, 0), since[0]]
    design = np.column_stack([*terms, np.eye(12)[ROW % 12] if season else ROW**0])
    assert_same(found["size"], sm.OLS(data, design, "drop").fit().params[:2])


@quiet
@pytest.mark.parametrize("r", [0, 0.8])
@pytest.mark.parametrize("statistic", ["mean", "trend"])
def test_persistence_is_no_change(statistic, r):
    assert (many(r).subsample.change_points(statistic)["n_changes"] == 0).mean() > 0.92


@quiet
@pytest.mark.parametrize(
    ("statistic", "signal", "size"),
    [("mean", 3 * EPOCH, 3), ("trend", ROW.clip(40, 80) / 3, 1 / 3)],
)
def test_two_changes_are_counted_and_their_limits_hold(statistic, signal, size):
    found = many(0.5, signal).subsample.change_points(statistic)
    right = found.isel(series=found["n_changes"] == 2, change=[0, 1])
    assert right.sizes["series"] > 0.88 * 400 and (right["flags"] > 0).mean() < 0.2
    for truth, low, high in ([[40, 80], *TIMES[1:]], [[size, -size], *SIZES[1:]]):
        held = (right[low] <= truth) & (right[high] >= truth)
        assert held.mean("series").min() > 0.9
    assert (right["latest"] - right["earliest"]).median() < 20
    assert (right["upper"] - right["lower"]).median() < size


@quiet
@pytest.mark.parametrize("power", [1, 3])
def test_a_smooth_rise_seldom_passes_for_steps_without_a_flag(power):
    found = many(0, 5 * (ROW / 120) ** power).subsample.change_points().isel(change=0)
    assert ((found["n_changes"] > 0) & (found["flags"] == 0)).mean() < 0.1


def test_no_change_has_no_row_but_no_result_has_one():
    frame = pd.DataFrame({"two": RAISED, "none": ar1(120), "flat": 0.1, "no": np.nan})
    result = frame.subsample.change_points()
    assert result.index.tolist() == [("two", 0), ("two", 1), ("no", 0)]
    assert result["flags"].tolist() == [0, 0, Flag.NO_RESULT]
    assert ar1(120).subsample.change_points().shape == (0, 7)


@quiet
@pytest.mark.parametrize("statistic", ["mean", "trend"])
def test_a_lazy_grid_with_gaps_equals_its_cells(statistic):
    signal = 5 * EPOCH if statistic == "mean" else ROW.clip(40, 80) / 2
    data = grid().where(lambda x: x < 2) + xr.DataArray(signal, dims="time")
    data[:, 0, 0], data.attrs["units"] = np.nan, "K"
    lazy = data.chunk(lat=2, time=50).subsample.change_points(statistic, max_changes=4)
    assert all(field.chunks for field in lazy.values())
    assert lazy["size"].attrs["units"] == ("K year-1" if statistic == "trend" else "K")
    result = lazy.compute()
    cell = data[:, 2, 1].to_series().subsample.change_points(statistic)
    own = result.isel(lat=2, lon=1).to_dataframe()
    assert_same(own[SIZES][:2], cell[SIZES])
    assert own[TIMES][:2].to_numpy().tolist() == cell[TIMES].to_numpy().tolist()
    assert len(own) == 4 and own[TIMES + SIZES][2:].isna().all(axis=None)
    assert result["n_changes"][2, 1] == 2 and result["n_changes"][0, 0].isnull()


@pytest.mark.parametrize(("shift", "scale"), [(1e9, 1), (0, 1e100), (0, 1e-100)])
def test_it_ignores_the_level_and_the_scale(shift, scale):
    moved, plain = (
        x.subsample.change_points() for x in (scale * RAISED + shift, RAISED)
    )
    assert_allclose(moved[SIZES] / scale, plain[SIZES], rtol=1e-6)


def test_regimes_are_as_short_as_min_size_allows():
    """Even in a series so long that its error is found from sums of more rows."""
    x = ar1(2000, 0, seed=2).reset_index(drop=True)
    x[500:510] += 9
    x[1994:] += 9
    found = x.subsample.change_points()
    assert found["onset"].tolist() == [500, 510, 1994]
    assert ((found["lower"] < found["size"]) & (abs(found["size"]) > 7)).all()
    longer = x.subsample.change_points(min_size=7)
    assert longer["onset"].tolist() == [500, 510, 1993]


def test_too_many_rows_are_refused():
    with pytest.raises(ValueError, match=r"up to 50,000 rows; got 50,001\. Average"):
        pd.Series(np.zeros(50_001)).subsample.change_points()


@quiet
@pytest.mark.parametrize("calibration", ["auto", "long-memory"])
@pytest.mark.parametrize("statistic", ["mean", "median"])
@pytest.mark.parametrize("signal", [3 * EPOCH, 50 * (ROW >= 7), 50 * (ROW >= 114)])
def test_change_point_flags_what_one_change_misses(signal, statistic, calibration):
    found = many(0, signal).subsample.change_point(statistic, calibration=calibration)
    assert (found["flags"] > 0).mean() > 0.9


@quiet
@pytest.mark.parametrize("statistic", ["mean", "median", "std", "trend"])
def test_change_point_seldom_flags_steady_series(statistic):
    assert (many(0.3).subsample.change_point(statistic)["flags"] > 0).mean() < 0.03


@quiet
@pytest.mark.parametrize(
    "mean",
    [5 * (ROW / 120) ** 3, 3 * np.sin(ROW / 15), 9 * EPOCH, ROW / 9 + 9 * (ROW >= 31)],
)
def test_a_changing_mean_is_no_change_of_spread(mean):
    assert (many(0, mean).subsample.change_point("std")["pvalue"] < 0.05).mean() < 0.08


@quiet
@pytest.mark.parametrize("onset", [8, 22, 29])
def test_a_huge_step_in_a_short_median_is_found_or_flagged(onset):
    found = many(0, 600 * (onset <= ROW))[:, :35].subsample.change_point("median")
    assert ((found["pvalue"] > 0.05) & (found["flags"] == 0)).mean() < 0.1


@quiet
@pytest.mark.parametrize("absent", [False, True])
@pytest.mark.parametrize("method", ["change_point", "change_points"])
def test_a_bend_in_a_gap_is_within_the_limits_and_flagged(method, absent):
    data = many(0.2, 0.3 * np.maximum(ROW - 60, 0))[:100].assign_coords(time=ROW)
    gappy = data.where((data["time"] < 50) | (data["time"] > 75), drop=absent)
    found, whole = (getattr(d.subsample, method)("trend") for d in (gappy, data))
    inside = (found["earliest"] <= 60) & (found["latest"] >= 60)
    assert inside.any({*inside.dims} - {"series"}).mean() > 0.9
    assert (found["flags"] & Flag.IRREGULAR > 0).mean() > 0.9
    assert not (whole["flags"] & Flag.IRREGULAR).any()


@quiet
@pytest.mark.parametrize(
    ("method", "statistic", "field"),
    [
        *(("change_points", s, "upper") for s in ("mean", "trend")),
        *(("change_point", s, "flags") for s in ("mean", "median", "trend")),
        ("change_point", "std", "pvalue"),
    ],
)
def test_the_gaps_of_one_series_do_not_reach_another(method, statistic, field):
    signal = ROW.clip(40, 80) / 2 if statistic == "trend" else 3 * EPOCH
    data = many(0, signal)[:8]
    data = data.where(data["time"] < 70 + 7 * data["series"])
    together = getattr(data.subsample, method)(statistic)[field]
    for k in range(8):
        alone = getattr(data[k].dropna("time").subsample, method)(statistic)[field]
        assert_allclose(together[k], alone, rtol=1e-6)
