"""A skewed estimate gets a skewed interval."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tests.support import ar1, coverage, quiet


def sides(result):
    return result["estimate"] - result["lower"], result["upper"] - result["estimate"]


def exponential(x):
    return np.exp(4 * x.mean())


def test_a_mean_of_normal_data_stays_symmetric():
    assert_allclose(*sides(ar1(640, 0).subsample.ci(np.mean, raw=True)))


def test_an_exponential_of_a_mean_has_the_exponential_of_its_bounds():
    x = ar1(640, 0)
    mean, result = (x.subsample.ci(f, raw=True) for f in (np.mean, exponential))
    bounds = ["lower", "upper"]
    assert_allclose(np.log(result[bounds]) / 4, mean[bounds], atol=0.004)


def test_a_change_of_sign_mirrors_the_interval():
    x = ar1(200)
    up, down = (x.subsample.ci(lambda x, s=s: s * exponential(x)) for s in (1, -1))
    assert sides(up)[1] > 1.5 * sides(up)[0]
    assert_allclose(sides(up), sides(down)[::-1])


@pytest.mark.parametrize("bound", ["lower", "upper"])
def test_the_pvalue_at_a_bound_is_the_level(bound):
    x = np.exp(ar1(200))
    null = x.subsample.ci(np.var, raw=True)[bound]
    assert x.subsample.test(np.var, raw=True, null=null)["pvalue"] == pytest.approx(
        0.05
    )


@quiet
def test_an_outlier_does_not_pull_in_the_bound_on_the_other_side():
    x = ar1(192, 0)
    x.iloc[100] = 25
    result = x.subsample.ci(np.mean, raw=True)
    below, above = sides(result)
    assert above > 1.2 * below and below > 1.96 * result["stderr"]


@quiet
def test_a_level_far_in_a_fitted_tail_has_a_positive_lower_bound():
    def level(x, axis):
        top = np.sort(x)[..., -x.shape[axis] // 20 :]
        return top[..., 0] * 200 ** np.log(top / top[..., :1]).mean(axis)

    data = pd.DataFrame(1 + np.random.default_rng(1).pareto(3, (600, 200)))
    result = data.subsample.ci(level, vectorized=True)
    assert (result["lower"] > 0).mean() > 0.95
    assert coverage(result, 4000 ** (1 / 3)) > 0.88


@quiet
@pytest.mark.parametrize("statistic", ["std", np.std])
def test_the_upper_bound_of_a_skewed_spread_lies_further_out(statistic):
    x = np.exp(0.5 * ar1(200, 0))
    below, above = sides(x.subsample.ci(statistic, calibration="jackknife"))
    assert above > 1.2 * below


@quiet
def test_the_best_of_several_means_is_flagged_and_not_bent_further_up():
    data = ar1(250, 0, columns=90).to_numpy()
    results = pd.DataFrame(
        pd.DataFrame(part).subsample.summary(
            lambda rows: rows.mean(axis=0).max(), table=True, raw=True
        )
        for part in np.split(data, 10, axis=1)
    )
    assert (results["flags"] > 0).mean() >= 0.6
    below, above = sides(results)
    assert (above / below).median() < 1.1
