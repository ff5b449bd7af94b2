import numpy as np
import pandas as pd
import pytest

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
    ("series", "options", "message"),
    [
        (ar1(240, 0) + np.linspace(0, 5, 240), {}, "trend"),
        (pd.Series(np.random.default_rng(0).pareto(1.5, 1000)), {}, "studentize=True"),
        ((ar1(240) + 3 * CYCLE)[:126], {"season_length": 12}, "Trim"),
        (ar1(100), {"outer_size": 90}, "a fifth"),
        ((ar1(300, 0) > 1.3) * 1.0, {"studentize": True}, "scale is 0"),
        (
            ar1(100).mask(np.arange(100) < 20, 0.1),
            {"statistic": "sharpe", "block_size": 10, "calibration": "none"},
            "NaN on 11",
        ),
        (ar1(100), {"statistic": "quantile", "q": 0.995}, "too extreme"),
        (
            ar1(400),
            {"statistic": "quantile", "q": 0.99, "calibration": "fpc"},
            "under 99",
        ),
        (ar1(100), {"calibration": "none", "confidence_level": 0.999}, "resolve"),
        (ar1(100), {"method": "stationary", "n_resamples": 9}, "resolve"),
        (ar1(240).drop(ar1(240).index[[50, 51]]), {"season_length": 12}, "asfreq"),
    ],
)
def test_each_doubt_says_what_to_do(series, options, message):
    assert message in warned(lambda: series.subsample.ci(**options))[1]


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
    options = {"method": "stationary", "n_resamples": 99, "rng": 0}
    text = warned(lambda: call(data, block_size=100, **options))[1]
    assert "20 estimates at once" in text
    call(data, block_size=100)
    call(data, block_size=5, **options)


def test_the_remedies_silence_the_warnings():
    heavy = pd.Series(np.random.default_rng(0).pareto(1.5, 1000))
    results = [
        (ar1(240) + CYCLE).subsample.ci(season_length=12),
        heavy.subsample.ci(studentize=True),
        heavy.subsample.ci("median"),
        (ar1(240, 0) + np.linspace(0, 5, 240)).subsample.ci("trend"),
    ]
    assert all(result["lower"] < result["upper"] for result in results)


def test_several_doubts_share_one_warning_that_names_the_columns():
    frame = pd.DataFrame(
        {"fine": ar1(240), "walk": ar1(240, 0).cumsum(), "wave": ar1(240) + CYCLE}
    )
    _, text = warned(frame.subsample.ci)
    assert "column 'walk'" in text
    assert "column 'wave'" in text
    assert "fine" not in text


def test_a_grid_warns_of_many_cells_but_not_of_chance_and_never_lazily():
    data = grid(240, (10, 10))
    data[:, 0, 0] = data[:, 0, 0].cumsum()
    assert data.subsample.ci()["n_eff"][0, 0] < 10
    walks = data.cumsum("time")
    assert "of 100 cells (such as lat=0.0, lon=0.0)" in warned(walks.subsample.ci)[1]
    assert walks.chunk().subsample.ci()["n_eff"].compute().median() < 10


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
