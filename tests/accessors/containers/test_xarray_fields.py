"""A function that gets a whole field."""

import tracemalloc
from functools import partial

import dask
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from tests.support import grid, quiet
from tsubsample import Flag

pytestmark = quiet
SEA = grid()[0].drop_vars("time") > -1
A, B = grid().where(SEA), (grid() + grid(seed=1)).where(SEA)
BOUNDS = ["estimate", "lower", "upper"]


def mean(a):
    return np.nanmean(a.to_numpy())


def pattern(a, b):
    return np.corrcoef(a.to_numpy().mean(0), b.to_numpy().mean(0))[0, 1]


def test_it_gets_coordinates_and_masks_and_x_is_aligned():
    before = A.copy(deep=True)

    def error(a, b):
        assert a.isnull()[0].equals(~SEA.assign_coords(time=a["time"][0]))
        assert a.indexes["time"].equals(b.indexes["time"])
        assert a.indexes["lat"].equals(b.indexes["lat"])
        a.values -= b.to_numpy()
        return mean(a)

    found = A.subsample.ci(error, x=B[:9:-1, ::-1], table=True)
    assert_allclose(found["estimate"], (A - B[10:]).mean())
    assert found["nobs"] == 110
    assert A.identical(before)


def test_a_lazy_field_gives_the_same_in_as_few_calls():
    calls, gappy = [], A.where(A["time"] != A["time"][7])

    def counted(a):
        calls.append(a.chunks)
        return mean(a)

    with dask.config.set(scheduler=lambda *_, **__: pytest.fail("It was computed.")):
        lazy = gappy.chunk(time=25, lat=2).subsample.ci(counted, table=True)
    assert_allclose(
        lazy.compute()[BOUNDS].to_array(),
        gappy.subsample.ci(mean, table=True)[BOUNDS].to_array(),
    )
    assert len(calls) < 210
    assert not any(calls)


def test_the_result_keeps_the_dimensions_that_the_function_returns():
    theirs = pytest.importorskip("scores.continuous")
    by_cell = partial(theirs.additive_bias, reduce_dims="time")
    found = A[:40].subsample.ci(by_cell, x=B, table=True)
    xr.testing.assert_allclose(found["estimate"], by_cell(A[:40], B))


def test_groups_and_a_second_sample_get_their_own_times():
    found = A.subsample.ci(mean, table=True, by=A["time"].dt.month > 6)
    assert_allclose(found["estimate"], A.groupby(A["time"].dt.month > 6).mean(...))
    for paired in (True, False):
        found = A.subsample.compare(B[20:], mean, table=True, paired=paired)
        assert_allclose(found["estimate"], A[20 * paired :].mean() - B[20:].mean())


@pytest.mark.parametrize(("size", "flag"), [(0.5, 0), (0.1, Flag.IRREGULAR)])
def test_the_interval_reaches_past_the_bias_or_is_flagged(size, flag):
    rng = np.random.default_rng(0)
    first, second = size * rng.normal(size=(2, 2000))
    climates = first, first + second / 2
    a, b = (
        xr.DataArray(c + rng.normal(size=(100, 2000)), dims=["time", "cell"])
        for c in climates
    )
    tracemalloc.start()
    found = a.subsample.summary(pattern, x=b, table=True)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    truth = np.corrcoef(climates)[0, 1]
    assert found["flags"] == flag
    assert found["estimate"] + 4 * found["stderr"] < truth
    assert flag or found["upper"] > truth
    assert flag == 0 or peak < 3 * (a.nbytes + b.nbytes)


@pytest.mark.parametrize(
    "options",
    [{"detrend": True}, {"raw": True}, {"replicates": "lat"}, {"statistic": "std"}],
)
def test_what_cannot_reach_a_field_is_refused(options):
    with pytest.raises(ValueError, match=r"leave out|for a callable"):
        A.subsample.ci(**{"statistic": mean} | options, table=True)


def test_a_maximum_is_still_flagged():
    found = A.subsample.summary(lambda a: np.nanmax(a.to_numpy()), table=True)
    assert found["flags"] == Flag.IRREGULAR


def test_a_value_for_each_time_is_refused():
    with pytest.raises(ValueError, match="must reduce 'time'"):
        A[:30].subsample.ci(lambda a: a[:, 0], table=True)


def test_weights_are_refused_by_name():
    with pytest.raises(ValueError, match="leave out weights="):
        A.subsample.ci(mean, table=True, weights=np.ones(len(A)))
