"""`ksample_ci`, proportional sizes, and the centrings of McMurry et al."""

import numpy as np
import pandas as pd
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from numpy.testing import assert_allclose

import tsubsample
from tests.support import ar1, quiet, warned

pytestmark = quiet
A, B = 5 + ar1(400), 4 + 2 * ar1(900, seed=1)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"raw": True, "calibration": "adaptive"},
        {"raw": True, "calibration": "fpc", "n_resamples": 999, "rng": 0},
        {"raw": True, "method": "mbb", "n_resamples": 999, "rng": 0},
    ],
)
def test_a_difference_of_means_agrees_with_compare(options):
    ours = tsubsample.ksample_ci([A, B], lambda a, b: a.mean() - b.mean(), **options)
    theirs = A.subsample.compare(B, paired=False)[ours.index]
    assert list(ours.index) == ["estimate", "lower", "upper", "stderr"]
    assert ours["estimate"] == pytest.approx(theirs["estimate"])
    assert ours["stderr"] == pytest.approx(theirs["stderr"], rel=0.3)
    assert_allclose(ours, theirs, atol=0.1)


def test_each_sample_brings_its_own_error():
    result = tsubsample.ksample_ci(
        {"a": A, "b": B, "c": A * 0 + ar1(400, seed=3)},
        lambda a, b, c: {"first": a.mean(), "second": 3 * b.mean()},
    )
    alone = [x.subsample.ci(np.mean)["stderr"] for x in (A, 3 * B)]
    assert_allclose(result["stderr"], alone)


def test_samples_may_be_tables_and_functions_vectorized():
    frame = pd.DataFrame(
        {"x": B, "y": B + ar1(900, seed=2), "site": np.arange(900) // 450}
    )

    def gap(a, b):
        return a["x"].corr(a["y"]) - b["x"].corr(b["y"])

    result = tsubsample.ksample_ci(frame.groupby("site")[["x", "y"]], gap, table=True)
    assert result["estimate"] == pytest.approx(gap(frame[:450], frame[450:]))
    assert result["lower"] < 0 < result["upper"] < 0.1
    plain, stacked = (
        tsubsample.ksample_ci(
            [A, B], lambda a, b, axis=None: a.mean(axis) / b.mean(axis), **{how: True}
        )
        for how in ("raw", "vectorized")
    )
    assert_allclose(stacked, plain)


def test_a_short_sample_gives_nan_and_a_name_is_refused():
    result, message = warned(
        lambda: tsubsample.ksample_ci([A, B[:3]], lambda a, b: a.mean() - b.mean())
    )
    assert result.isna().all()
    assert "sample 1" in message
    with pytest.raises(TypeError, match="compare"):
        tsubsample.ksample_ci([A, B], "mean")


@pytest.mark.parametrize(
    "options", [{"method": "iid"}, {"studentize": True}, {"rate": 0.4}]
)
def test_automatic_sizes_keep_the_samples_proportions(options):
    result = A[:100].subsample.compare(
        ar1(2500), paired=False, n_resamples=99, **options
    )
    assert result["block_size_other"] == 25 * result["block_size"]


@pytest.mark.parametrize("center", ["mean", 0.3, lambda t: t < 3, lambda t: np.exp(-t)])
def test_the_centrings_follow_their_definitions(center):
    x, null = A.to_numpy(), 4.9
    values = sliding_window_view(x, 20).mean(axis=1)
    t = abs(x.mean() - null) / (values.std() * np.sqrt(20 / 400))
    weight = center(t) if callable(center) else center
    middle = (
        values.mean() if center == "mean" else x.mean() + weight * (null - x.mean())
    )
    expected = np.mean(
        np.sqrt(20) * (values - middle) >= np.sqrt(400) * (x.mean() - null)
    )
    options = {"block_size": 20, "calibration": "none", "alternative": "greater"}
    assert A.subsample.test("mean", null, center, **options)["pvalue"] == expected


def test_a_weight_lies_between_the_two_centrings():
    options = {"calibration": "none", "method": "iid", "rng": 0, "n_resamples": 999}
    for test in (
        lambda c: tsubsample.ksample_test([A, B + 0.8], center=c, **options),
        lambda c: A.subsample.compare(B + 0.8, paired=False, center=c, **options),
    ):
        data, half, null, mean = (test(c)["pvalue"] for c in ("data", 0.5, 1, "mean"))
        assert data <= half <= null
        assert data < null
        assert mean == pytest.approx(data, abs=0.01)
    with pytest.raises(ValueError, match="from 0 to 1"):
        A.subsample.test(center=lambda t: 2.0)
