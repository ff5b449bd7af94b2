"""The manual's recipes cover. benchmarks/coverage/recipes.py measures how well."""

import numpy as np
import pytest

from benchmarks.coverage import recipes
from tests.support import quiet


@quiet
@pytest.mark.parametrize(
    ("case", "count", "least"),
    [
        (recipes.level_under_a_trend, 1000, 0.9),
        (recipes.quantile_trend, 60, 0.85),
        (recipes.peaks, 40, 0.85),
    ],
)
def test_a_recipe_covers(case, count, least):
    found = case(0.5, count)
    assert found.coverage >= least and found.width < 2


def test_the_study_fits_the_quantile_that_the_manual_does():
    times = np.arange(200.0)
    values = np.random.default_rng(0).normal(size=(3, 200)) * (1 + times / 200)
    manual = [recipes.recipe("quantile_slope")(row, times) for row in values]
    assert recipes.quantile_slopes(values, times, -1) == pytest.approx(manual, abs=1e-5)
