import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import fft, linalg, special

from benchmarks import processes
from tests.support import ar1, assert_same, coverage, grid, quiet, warned
from tsubsample import ksample_test
from tsubsample.inference.errors import spectra
from tsubsample.inference.laws import student

LONG = {"calibration": "long-memory"}


@pytest.mark.parametrize("detrended", [False, True])
def test_the_table_equals_quadratic_forms_of_each_covariance_matrix(detrended):
    n, table = 24, spectra.table(24, detrended)
    cosines = fft.dct(np.eye(n), norm="ortho", axis=0)
    weights = np.arange(n) - (n - 1) / 2 if detrended else np.ones(n)
    for member, correlations in enumerate(spectra.members(n)[1]):
        matrix = linalg.toeplitz(correlations)
        power = np.split(np.diag(cosines @ matrix @ cosines.T), table.edges)[1:-1]
        assert_allclose(table.power[member], list(map(np.mean, power)), rtol=1e-6)
        variance = weights @ matrix @ weights / (weights @ weights)
        assert_allclose(table.variance[member], variance)
    assert table.prior.sum() == pytest.approx(1)


def test_the_family_holds_fractionally_integrated_noise():
    correlations, d, lags = spectra.members(64)[1], 0.42, np.arange(1, 64)
    exact = np.cumprod((lags - 1 + d) / (lags - d))
    assert abs(correlations[:, 1:] - exact).max(axis=1).min() < 0.01


def test_matching_t_recovers_students_law():
    mean = np.log(4) - special.psi(6) + np.log(6)
    spread, degrees = student.matching_t(mean, special.polygamma(1, 6))
    assert_allclose([spread, degrees], [2, 12], rtol=0.005)


@quiet
@pytest.mark.parametrize("statistic", ["mean", "median", "trend"])
@pytest.mark.parametrize("gappy", [False, True])
def test_it_covers_fractional_noise_with_a_cycle(statistic, gappy):
    process = processes.seasonal(processes.fractional_noise(0.75), 0.5)
    data = processes.simulate(processes.gappy(process) if gappy else process, 600, 800)
    options = {"statistic": statistic, "season_length": 12}
    assert coverage(data.subsample.ci(**options, **LONG)) > 0.89
    assert coverage(data.subsample.ci(**options)) < 0.88


@quiet
@pytest.mark.parametrize("level", [0.5, 0.95, 0.999])
def test_it_is_never_narrower_than_the_default_and_agrees_with_its_test(level):
    data = ar1(80, 0.6, columns=200)
    long, short = (data.subsample.ci(confidence_level=level, **o) for o in (LONG, {}))
    assert (long["upper"] >= short["upper"] - 1e-12).all()
    assert_allclose(
        data.subsample.test(null=long["upper"], **LONG)["pvalue"], 1 - level
    )


@quiet
def test_series_are_independent_of_their_batch_and_of_scale():
    data = processes.simulate("AR(1) 0.7 with gaps", 700, 3).assign(flat=1.0)
    together = data.subsample.ci(**LONG)
    assert_same(together, pd.DataFrame([data[c].subsample.ci(**LONG) for c in data]))
    assert together.loc["flat", "upper"] == 1
    assert_allclose(
        (1e100 * data).subsample.ci(**LONG)["upper"], 1e100 * together["upper"]
    )
    assert_same(grid().chunk(lon=1).subsample.ci(**LONG), grid().subsample.ci(**LONG))


def test_comparisons_take_it():
    a, b = ar1(), ar1(seed=1) + 0.5
    for test in (
        lambda **o: a.subsample.compare(b, paired=False, **o),
        lambda **o: a.subsample.compare(b, "trend", paired=True, **o),
        lambda **o: ksample_test([a, b], **o),
    ):
        assert test(**LONG)["pvalue"] > test()["pvalue"]


def test_it_ends_the_warning_about_persistence_but_not_for_a_random_walk():
    slow = ar1(250, 0.95, seed=2)
    assert "calibration='long-memory'" in warned(slow.subsample.ci)[1]
    slow.subsample.ci(**LONG)
    walk = ar1(250, 0).cumsum()
    assert "Difference" in warned(lambda: walk.subsample.ci(**LONG))[1]


@quiet
@pytest.mark.parametrize(
    ("statistic", "noise"), [("mean", 0), ("mean", 2), ("trend", 0)]
)
def test_a_random_walk_seldom_misses_without_a_flag(statistic, noise):
    # It started long before, so its mean is far from the true 0.
    walks = ar1(700, 0, columns=500).cumsum()[500:]
    data = walks + noise * ar1(700, 0, seed=1, columns=500)[500:]
    result = data.subsample.summary(statistic, calibration="long-memory")
    missed = (result["lower"] > 0) | (result["upper"] < 0)
    assert (missed & (result["flags"] == 0)).mean() < 0.11


@quiet
def test_most_steady_series_lose_their_flag():
    data = ar1(250, 0.93, columns=300)
    flagged = data.subsample.summary()["flags"] > 0
    still = data.subsample.summary(calibration="long-memory")["flags"] > 0
    assert flagged.mean() > 0.6
    assert still[flagged].mean() < 0.5
