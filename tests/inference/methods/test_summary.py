import numpy as np
import pytest
import xarray as xr

from tests.support import ar1, assert_same, grid, quiet, warned
from tsubsample import Flag
from tsubsample._problems import Problem


@quiet
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"statistic": "ols", "x": ar1(seed=5)},
        {"statistic": [np.mean, "median"], "alternative": "less"},
        {"calibration": "long-memory"},
        {"reference": ar1(2000, seed=2)},
        {"method": "mbb", "rng": 0, "n_resamples": 199},
        {"calibration": "double"},
    ],
)
def test_a_summary_joins_the_interval_and_the_test(options):
    data = ar1(columns=2).subsample
    table = data.summary(null=0.1, **options)
    for part in (data.ci(**options), data.test(null=0.1, **options)):
        assert_same(table[part.columns], part)


def test_the_degrees_of_freedom_give_the_interval():
    from scipy import stats

    table = ar1().subsample.summary()
    assert_same(
        table[["lower", "upper"]],
        stats.t.interval(0.95, table["df"], table["estimate"], table["stderr"]),
    )
    assert np.isnan(ar1().subsample.summary(calibration="fpc")["df"])


def test_centring_at_the_null_moves_only_the_pvalue():
    x, options = ar1().subsample, {"calibration": "none", "block_size": 12}
    table = x.summary(null=0.2, center="null", **options)
    assert table["lower"] == x.ci(**options)["lower"]
    assert table["pvalue"] == x.test(null=0.2, center="null", **options)["pvalue"]


@quiet
@pytest.mark.parametrize("chunks", [None, {"lat": 3}])
def test_each_cell_gets_its_own_flags(chunks, tmp_path):
    data = grid(240, (8, 10))
    data[:, 0, 0] = np.nan
    data[:, 1, 1] = 2.0
    data[:, 2, 2] = data[:, 2, 2].cumsum()
    data[:, 7, 9] += 9 * np.sin(np.arange(240) * np.pi / 6)
    flags = (data.chunk(chunks) if chunks else data).subsample.summary()["flags"]
    found = [
        Flag(flags[i, j].compute().item()) for i, j in [(0, 0), (1, 1), (2, 2), (7, 9)]
    ]
    assert found == [Flag.NO_RESULT, Flag.CONSTANT, Flag.PERSISTENT, Flag.SEASONAL]
    assert (flags > 0).sum() == 4
    assert (flags & Flag.SEASONAL).sum() == Flag.SEASONAL
    flags.to_netcdf(tmp_path / "flags.nc")
    attrs = xr.load_dataarray(tmp_path / "flags.nc").attrs
    masks = dict(zip(attrs["flag_meanings"].split(), attrs["flag_masks"], strict=True))
    assert masks == {flag.name.lower(): flag.value for flag in Flag}


def test_each_statistic_gets_its_own_flags():
    table, _ = warned(lambda: ar1().subsample.summary(["mean", "quantile"], q=0.999))
    assert list(table["flags"]) == [0, Flag.FEW_POINTS]
    assert Flag(ar1().subsample.summary()["flags"]) == Flag(0)


def test_every_flag_has_a_problem():
    assert {problem.flag for problem in Problem} == set(Flag)
