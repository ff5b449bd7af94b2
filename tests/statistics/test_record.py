"""A user's own `Statistic`."""

import numpy as np
import pytest

from tests.support import ar1, assert_same, grid, quiet
from tsubsample import Influence, Statistic

Y, X = ar1(), ar1(seed=1)
PLAIN = {"block_size": 12, "calibration": "fpc"}
PRODUCT = Statistic(
    "product",
    lambda s: [s.mean(s.batch.values * s.batch.x[0])],
    lambda batch, _: [Influence(batch.values * batch.x[0])],
    inputs=("x",),
)


def test_it_reads_x_aligned_by_label():
    assert_same(Y.subsample.ci(PRODUCT, x=X[:9:-1]), (Y * X[10:]).subsample.ci())
    with pytest.raises(TypeError, match="needs the keyword x="):
        Y.subsample.ci(PRODUCT)


def test_paired_samples_share_x():
    result = Y.subsample.compare(X, PRODUCT, x=X, paired=True)
    assert_same(result[:4], ((Y - X) * X).subsample.ci()[:4])


@quiet
def test_it_reads_time_and_gets_its_unit():
    slope = Statistic(
        "slope",
        lambda s: [s.slope(s.batch.times, s.batch.values)],
        rate=1.5,
        units="{} {per}-1",
        min_size=2,
        inputs=("time",),
    )
    result = grid().subsample.ci(slope, per="decade", **PLAIN)
    named = grid().subsample.ci("trend", per="decade", **PLAIN)
    assert_same(result["upper"], named["upper"])
    assert result["upper"].attrs["units"] == "K decade-1"


def test_the_gaps_of_an_input_cost_rows_only_to_statistics_that_read_it():
    result = Y.subsample.ci([PRODUCT, "mean"], x=X.mask(np.arange(200) < 10))
    assert result["nobs"].tolist() == [190, 200]


def test_unknown_inputs_and_unread_keywords_are_refused():
    with pytest.raises(ValueError, match="Did you mean 'weights'"):
        Statistic("f", lambda s: [], inputs=("weight",))
    with pytest.raises(TypeError, match="'per': the statistic takes only x"):
        Y.subsample.ci(PRODUCT, x=X, per="year")
