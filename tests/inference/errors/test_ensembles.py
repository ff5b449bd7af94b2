"""Members of an ensemble share a forced signal, and each may have its own offset."""

import numpy as np
import pytest
import xarray as xr

from tests.support import assert_calibrated, assert_same, grid, quiet

pytestmark = quiet
RUNS = grid(90, (6, 500)).rename(lat="member")
OFFSETS = 3 * grid(1, (6, 500), seed=1).rename(lat="member").isel(time=0, drop=True)
FORCED = xr.DataArray(6 * np.linspace(-1, 1, 90) ** 2, dims="time")
#: Half of the members stop early.
UNEQUAL = RUNS.where((RUNS["time"] < RUNS["time"][70]) | (RUNS["member"] < 30))


def trend(runs):
    return runs.subsample.ci("trend", replicates="member")


def change(runs):
    return runs[60:].subsample.compare(runs[:30], replicates="member")


def test_offsets_do_not_move_the_trend_of_unequal_runs():
    assert_same(trend(UNEQUAL + OFFSETS), trend(UNEQUAL), rtol=1e-6)
    assert_calibrated(trend(UNEQUAL))


@pytest.mark.parametrize("runs", [RUNS, UNEQUAL], ids=["equal", "unequal"])
def test_the_change_of_runs_with_offsets(runs):
    assert_calibrated(change(runs + OFFSETS))


@pytest.mark.parametrize("analysis", [trend, change])
def test_a_forced_signal_is_not_noise(analysis):
    signal = analysis(0 * RUNS.isel(lon=0) + FORCED)["estimate"].item()
    assert_calibrated(analysis(RUNS + FORCED), signal)
