"""Flags on request, and flags that name the responsible component."""

import numpy as np
import pandas as pd
import pytest

import tsubsample
from tests.support import HOLDERS, ar1, every_container, quiet, warned
from tsubsample import Flag

X, Y = ar1(240, 0.2), ar1(240, 0.2, seed=1)
WALK = ar1(240, 0, seed=2).cumsum()
SPIKED = X.mask(np.arange(240) == 50, 60)
#: A sound series, a random walk and an empty one.
FRAME = pd.DataFrame({0: X, 1: WALK, 2: X * np.nan})
EXPECTED = [0, Flag.PERSISTENT, Flag.NO_RESULT]
CALLS = {
    "compare": lambda x, **k: x.subsample.compare(x, paired=False, **k),
    "paired": lambda x, **k: x.subsample.compare(2 * x, paired=True, **k),
    "region": lambda x, **k: x.subsample.region(["mean", "median"], **k),
    "cdf_band": lambda x, **k: x.subsample.cdf_band(at=[-1, 0], **k),
    "spectral_band": lambda x, **k: x.subsample.spectral_band(**k),
}


def by_series(result):
    name = "flags" if "flags" in result else "a_flags"
    flags = result[name]
    if hasattr(flags, "dims"):
        return flags.max(set(flags.dims) - {"cell"}).to_numpy().tolist()
    return flags.groupby(level=0).max().tolist()


@quiet
@every_container
@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_flags_are_added_only_on_request(call, held):
    data = held(FRAME)
    plain, flagged = call(data), call(data, flags=True)
    (added,) = set(flagged.keys()) - set(plain.keys())
    assert added in ("flags", "a_flags")
    for field in plain.keys():  # noqa: SIM118, a Series iterates over its values
        np.testing.assert_array_equal(plain[field], flagged[field])
    if held is HOLDERS["series"]:
        assert not np.any(flagged["flags"])
        assert np.all(call(WALK, flags=True)["flags"] == Flag.PERSISTENT)
    else:
        assert (flagged[added].chunks if held is HOLDERS["dask"] else True) is not None
        assert by_series(flagged) == EXPECTED


@quiet
@pytest.mark.parametrize(
    "call",
    [
        lambda a, b, **k: a.subsample.compare(b, paired=False, **k),
        lambda *samples, **k: tsubsample.ksample_test(samples, **k),
        lambda *samples, **k: tsubsample.ksample_ci(
            samples, lambda a, b: a.mean() - b.mean(), **k
        ),
    ],
    ids=["compare", "ksample_test", "ksample_ci"],
)
def test_flags_hold_the_doubts_of_both_samples(call):
    assert "flags" not in call(X, Y)
    assert call(X, Y, flags=True)["flags"] == 0
    marked = X.mask(X > 1.5, -999)
    for samples in ((WALK, marked), (marked, WALK)):
        found = Flag(call(*samples, flags=True)["flags"])
        assert Flag.PERSISTENT | Flag.FILL_VALUE in found
    assert call(X, Y[:1], flags=True)["flags"] == Flag.NO_RESULT


@quiet
def test_each_group_of_a_comparison_has_its_own_flags():
    both = pd.Series(np.r_[X, WALK], np.repeat(["sound", "walk"], 240))
    both.index = pd.MultiIndex.from_arrays([both.index, np.tile(X.index, 2)])
    result = both.subsample.compare(
        both, by=both.index.codes[0], paired=False, flags=True
    )
    assert result["flags"].tolist() == [0, Flag.PERSISTENT]


def test_a_region_names_the_responsible_statistic():
    result, text = warned(
        lambda: SPIKED.subsample.region(["median", "mean"], flags=True)
    )
    assert result["flags"].tolist() == [0, Flag.HEAVY_TAILS]
    assert "for 'mean'" in text


def test_a_region_names_the_responsible_term_of_a_later_statistic():
    x = pd.DataFrame({"y": Y, "strike": 1.0 * (np.arange(240) == 50)})
    result, text = warned(
        lambda: X.subsample.region(["median", "ols"], x=x, flags=True)
    )
    assert (result["flags"] & Flag.FEW_POINTS).tolist() == [0, 0, 0, Flag.FEW_POINTS]
    assert f"for {result.index[-1]!r}," in text


@quiet
def test_a_doubt_about_a_region_is_on_all_of_its_series():
    twins = pd.DataFrame({"a": X, "b": X + 0.1 * Y, "c": X * np.nan}) - X.mean()
    result = twins.subsample.region(across="columns", null=0, flags=True)
    assert result["flags"].tolist() == [Flag.IRREGULAR, Flag.IRREGULAR, Flag.NO_RESULT]


def test_a_dummy_flags_only_its_own_term():
    table = pd.DataFrame({"y": X, "x": Y, "strike": 1.0 * (np.arange(240) == 50)})
    for call in (
        lambda: table.subsample.regress("y ~ x + strike"),
        lambda: X.subsample.summary("ols", x=table[["x", "strike"]]),
    ):
        result, text = warned(call)
        assert result["flags"].tolist() == [0, 0, Flag.FEW_POINTS]
        assert "for 'strike'" in text
