"""A prior learnt from all the cells: what it gains, and what must not move it."""

import dask.array
import numpy as np
import pandas as pd
import pytest
import xarray as xr

from tests.support import ar1, assert_same, coverage, grid, quiet, relative_width
from tsubsample.accessors.execution import first_pass
from tsubsample.inference.errors.posterior import effective_series

pytestmark = quiet
POOLED, LONG = {"calibration": "pooled"}, {"calibration": "long-memory"}
CALLS = {
    "ci": lambda a, **o: a.subsample.ci(["trend", "median"], **o)["stderr"],
    "by": lambda a, **o: a.subsample.ci(by="time.season", **o)["stderr"],
    "compare": lambda a, **o: a[:40].subsample.compare(a[40:], **o)["stderr"],
    "regress": lambda a, **o: a.to_dataset().subsample.regress("tas ~ lag(tas)", **o),
    "trend_band": lambda a, **o: a.subsample.trend_band(**o)["upper"],
    "change_point": lambda a, **o: a.subsample.change_point(**o)["pvalue"],
}


def slow_under_white(columns):
    return 0.2 * ar1(64, 0.95, 1, columns) + ar1(64, 0, 2, columns)


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_one_series_has_long_memory(call):
    one = grid(shape=(1, 1))
    assert_same(call(one, **POOLED), call(one, **LONG), rtol=0)


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_the_draw_ignores_chunks_and_order(call, monkeypatch):
    monkeypatch.setattr(first_pass, "_MOST_CELLS", 12)
    cells = grid(shape=(4, 6))
    cells[:50, 0], cells[:, 1, 1] = np.nan, np.nan
    expected = call(cells, **POOLED)
    assert not expected.equals(call(cells, **LONG))
    lazy = call(cells[..., ::-1].chunk(time=50, lat=3, lon=5), **POOLED)
    assert lazy.chunks
    xr.testing.assert_allclose(lazy.sortby("lon").compute(), expected, rtol=1e-9)


def test_it_finds_the_slow_noise_that_one_series_hides():
    field = slow_under_white(1000)
    assert coverage(field.subsample.ci("trend", **LONG)) < 0.9
    result = field.subsample.ci("trend", **POOLED)
    assert coverage(result) > 0.93
    assert relative_width(result) < 1.3
    assert (field.subsample.change_point(**POOLED)["pvalue"] < 0.05).mean() < 0.11


def test_white_noise_gets_nearly_the_ideal_width():
    field = ar1(64, 0, columns=500)
    half = field.subsample.ci(**POOLED).eval("upper - estimate")
    assert 1 < half.median() / (1.96 / 8) < 1.1
    stepped = field.add(1.5 * (np.arange(64) > 31), axis=0)
    assert (stepped.subsample.change_point(**POOLED)["pvalue"] < 0.05).mean() > 0.7


def test_the_slower_of_two_kinds_covers():
    field = pd.DataFrame(np.hstack([slow_under_white(300), ar1(64, 0, 3, 700)]))
    assert coverage(field.subsample.ci("trend", **POOLED)[:300]) > 0.92


def test_copies_teach_next_to_nothing():
    copies = 0.01 * ar1(64, 0, 1, 50).add(100 * ar1(64), axis=0)
    pooled, alone = (copies.subsample.ci(**o)["stderr"] for o in (POOLED, LONG))
    assert_same(pooled, alone, rtol=0.01)


@pytest.mark.parametrize(("sources", "copies"), [(1, 30), (40, 10), (200, 1)])
def test_effective_series_counts_the_sources(sources, copies):
    fields = np.random.default_rng(0).normal(size=(25, sources, 16))
    found = [effective_series(rows.repeat(copies, axis=0)) for rows in fields]
    assert np.median(found) == pytest.approx(sources, rel=0.2)


def test_dead_and_short_columns_leave_the_others_alone():
    field, other = ar1(64, columns=30), ar1(64, 0.9, 1)
    extra = {"masked": np.nan, "flat": 0.1, "few": other[:3], "short": other[:20]}
    result = field.assign(**extra).subsample.ci(**POOLED)
    assert_same(result[:30], field.subsample.ci(**POOLED))
    assert_same(result.loc["short"], other[:20].subsample.ci(**LONG))


def test_statistics_samples_and_windows_have_their_own_priors():
    red, white = ar1(64, 0.8, columns=30), ar1(64, 0, 1, 30)
    both = red.subsample.ci(["mean", "std"], **POOLED).xs("std", level=-1)
    assert_same(both, red.subsample.ci("std", **POOLED))
    errors = [f.subsample.ci(**POOLED)["stderr"] for f in (red, white)]
    joined = pd.DataFrame(np.vstack([red, white]))
    windows = joined.subsample.rolling(window=64, step=64, **POOLED)["stderr"]
    assert_same(np.sort(windows, axis=None), np.sort(errors, axis=None))
    contrast = joined[:64].subsample.compare(joined[64:], **POOLED)
    assert_same(contrast["stderr"], np.hypot(*errors))


def test_no_chunk_waits_in_memory_for_the_first_pass(monkeypatch):
    events, taught = [], first_pass.taught
    monkeypatch.setattr(
        first_pass, "taught", lambda *a: events.append("|") or taught(*a)
    )

    def read(k):
        events.append("r")
        return ar1(64, seed=k, columns=5).to_numpy()

    chunks = [
        dask.array.from_delayed(dask.delayed(read)(k), (64, 5), float) for k in range(3)
    ]
    cells = xr.DataArray(dask.array.hstack(chunks), dims=["time", "cell"])
    result = cells.subsample.ci(**POOLED)
    assert not events
    result.compute()
    assert "".join(events) == "rrr|rrr"
