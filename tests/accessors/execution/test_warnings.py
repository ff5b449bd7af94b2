import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import tsubsample
from tests.support import ar1, coverage, every_verb, grid, quiet, warned

CYCLE = 3 * np.sin(np.arange(240) * np.pi / 6)
DOUBTFUL = {
    "effective observations": ar1(240, 0).cumsum(),
    "cycle of about 12 observations": ar1(240) + CYCLE,
    "groupby": pd.concat([ar1(120), ar1(120, seed=1)]),
}


@every_verb
@pytest.mark.parametrize("message", DOUBTFUL)
def test_every_verb_warns_once(verb, message, request):
    _, text = warned(lambda: verb(DOUBTFUL[message]))
    # An estimated rate is how persistence is handled, so it is judged by its fit.
    assert message in text or ("rate" in request.node.name and "fits poorly" in text)


@pytest.mark.parametrize(
    "call",
    [
        lambda x, **k: x.subsample.region(across="columns", **k),
        lambda x, **k: tsubsample.ksample_test([x[c] for c in x], **k),
        lambda x, **k: x.subsample.test(adjust="holm", **k),
    ],
    ids=["region", "ksample_test", "adjust"],
)
def test_many_estimates_need_many_blocks_unless_calibrated(call):
    data = ar1(600, 0, seed=1, columns=20)
    options = {
        "method": "stationary",
        "calibration": "none",
        "n_resamples": 99,
        "rng": 0,
    }
    text = warned(lambda: call(data, block_size=100, **options))[1]
    assert "20 estimates at once" in text
    call(data, block_size=100)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        call(data, block_size=5, **options)
    assert not any("at once" in str(w.message) for w in caught)


def test_several_doubts_share_one_warning_that_names_the_columns():
    frame = pd.DataFrame(
        {"fine": ar1(240), "walk": ar1(240, 0).cumsum(), "wave": ar1(240) + CYCLE}
    )
    _, text = warned(frame.subsample.ci)
    assert "column 'walk'" in text
    assert "column 'wave'" in text
    assert "fine" not in text


def test_a_grid_warns_of_many_cells_but_not_of_chance():
    data = grid(240, (10, 10))
    data[:, 0, 0] = data[:, 0, 0].cumsum()
    assert data.subsample.ci()["n_eff"][0, 0] < 10
    walks = data.cumsum("time")
    assert "of 100 cells (such as lat=0.0, lon=0.0)" in warned(walks.subsample.ci)[1]


def test_a_lazy_result_warns_once_each_time_that_it_is_computed():
    data = grid(240, (10, 10))
    data[:, 0, 0] = data[:, 0, 0].cumsum()
    data.chunk(lat=1, lon=2).subsample.ci().compute()
    lazy = data.cumsum("time").chunk(lat=1).subsample.ci()
    for _ in range(2):
        with pytest.warns(tsubsample.SubsampleWarning) as caught:
            lazy.compute()
        told = "".join(str(warning.message) for warning in caught)
        assert told.count("effective observations (n_eff) in some cells of 'tas'") == 1


def test_each_partial_compute_warns():
    lazy = grid(240, (10, 20)).cumsum("time").chunk(lat=1).subsample.ci()
    for row in (0, 0, 1):
        with pytest.warns(tsubsample.SubsampleWarning, match="effective"):
            lazy.isel(lat=row).compute()


@pytest.mark.parametrize("container", ["frame", "grid", "lazy"])
def test_many_series_warn_of_cycles_only_beyond_chance(container):
    def summary(frame):
        if container == "frame":
            return frame.subsample.summary()
        array = xr.DataArray(frame, dims=["time", "cell"])
        array = array.chunk(cell=500) if container == "lazy" else array
        return array.subsample.summary().compute()

    noise = ar1(120, 0.3, columns=2000)
    by_chance = (summary(noise)["flags"] & tsubsample.Flag.SEASONAL > 0).sum()
    assert 0 < by_chance < 6
    noise.iloc[:, -30:] += CYCLE[:120, None]
    with pytest.warns(tsubsample.SubsampleWarning, match="season_length='year'"):
        summary(noise)


def test_an_interval_warns_of_a_cycle_in_a_tenth_of_the_cells():
    data = grid(60, (40, 100))
    data[:, :4] += CYCLE[:60, None, None]
    assert "season_length='year'" in warned(data.subsample.ci)[1]


@quiet
def test_random_walks_are_seldom_taken_for_cycles():
    flags = ar1(240, columns=4000).cumsum().subsample.summary()["flags"]
    assert (flags & tsubsample.Flag.SEASONAL > 0).mean() < 0.005


@quiet
@pytest.mark.parametrize("statistic", ["mean", "var", "trend"])
def test_well_behaved_series_seldom_look_too_persistent(statistic):
    assert (
        ar1(100, 0.5, columns=4000).subsample.ci(statistic)["n_eff"] < 10
    ).mean() < 0.02


def test_other_signs_of_a_misread_file():
    text = ar1().set_axis(ar1().index.strftime("%Y-%m-%d"))
    assert (
        "pd.to_datetime" in warned(text.sample(frac=1, random_state=0).subsample.ci)[1]
    )
    assert (
        "No column"
        in warned(lambda: text.astype(str).to_frame().subsample.ci(numeric_only=True))[
            1
        ]
    )
    with pytest.raises(ValueError, match="paired"):
        text.subsample.compare(text)


def test_a_wrong_season_length_still_warns_with_the_right_one():
    daily = ar1(4000) + 5 * np.sin(2 * np.pi * np.arange(4000) / 365.25)
    assert "about 365 obs" in warned(lambda: daily.subsample.ci(season_length=12))[1]


@quiet
@pytest.mark.parametrize("rows", [1, 4, 12, 24])
def test_an_event_dummy_is_covered_and_flagged(rows):
    data = ar1(240, 0, columns=1000)
    dummy = pd.Series(np.arange(240) // rows == 3, data.index, name="event")
    result = data.subsample.ci("ols", x=dummy).xs("event", level="component")
    assert coverage(result) > 0.93
    if rows < 10:
        assert (
            f"about {rows} rows"
            in warned(lambda: data[0].subsample.ci("ols", x=dummy))[1]
        )
