import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from tests.support import ar1, assert_same, coverage, quiet, warned

NEVER = pd.Series([False] * 64)
SOME = NEVER.mask(NEVER.index % 9 == 4, True)


@pytest.mark.parametrize("events", [NEVER, SOME, ~NEVER])
def test_it_is_wilsons_interval_with_t_for_z(events):
    result = events.subsample.ci(block_size=8)
    level = 2 * stats.norm.cdf(stats.t.isf(0.025, 1.5 * (64 / 8 - 1))) - 1
    wilson = stats.binomtest(events.sum(), 64).proportion_ci(level, "wilsoncc")
    assert_allclose(result[["lower", "upper"]], wilson)


def test_every_spelling_of_events_gets_it():
    frame = pd.DataFrame({"never": NEVER, "some": SOME * 1.0, "zero": 0.0})
    result = frame.subsample.ci()
    assert_same(result[:2], frame.subsample.ci("proportion")[:2])
    assert (
        result.loc["zero", "upper"] == 0 < frame.subsample.ci("proportion").iloc[2, 2]
    )
    assert_same(NEVER.astype("boolean").subsample.ci(), result.loc["never"])
    assert_same(NEVER.to_xarray().chunk().subsample.ci(), result.loc["never"])
    with pytest.raises(ValueError, match="booleans, or 0s and 1s; got 2"):
        (2.0 * SOME).subsample.ci("proportion")


@pytest.mark.parametrize("level", [0.8, 0.95, 0.999])
@pytest.mark.parametrize("paired", [None, False, True])
def test_tests_agree_with_intervals(paired, level):
    for events in (NEVER, SOME):
        if paired is None:
            upper = events.subsample.ci(confidence_level=level)["upper"]
            pvalue = events.subsample.test(null=upper)["pvalue"]
        else:
            options = {"paired": paired, "confidence_level": level}
            upper = events.subsample.compare(NEVER, **options)["upper"]
            pvalue = events.subsample.compare(NEVER, null=upper, **options)["pvalue"]
        assert upper > 0.01
        assert pvalue == pytest.approx(1 - level)


@quiet
@pytest.mark.parametrize("p", [0.02, 0.1])
def test_clustered_events_and_their_differences_are_covered(p):
    first, second = (
        ar1(64, 0.5, seed, 2000) * np.sqrt(0.75) < stats.norm.ppf(share)
        for seed, share in enumerate([p, 0.05])
    )
    assert coverage(first.subsample.ci(), p) > 0.93
    assert coverage(first.subsample.compare(second, paired=False), p - 0.05) > 0.93


def test_a_bootstrap_of_no_events_warns():
    assert "default options" in warned(lambda: NEVER.subsample.ci(method="mbb"))[1]


def test_a_weighted_share_gets_the_interval_of_a_share():
    events = ar1() > 2.2
    weighted = events.subsample.ci(weights=np.ones(200))
    assert weighted["lower"] > 0
    assert weighted["upper"] == pytest.approx(events.subsample.ci()["upper"], rel=0.2)
