"""A calibration owns the error: whatever it declares, it really decides."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import tsubsample
from tests.support import ar1, quiet
from tsubsample.inference import features as f
from tsubsample.inference.calibrations import registry
from tsubsample.inference.calibrations.adaptive import Adaptive

pytestmark = quiet

FRAME = ar1(240, columns=3).set_axis(list("xyz"), axis=1)
X, Y = FRAME["x"] + 0.2, FRAME["y"] + 5
RUNS = xr.DataArray(FRAME.rename_axis(columns="run"))
PANEL = pd.DataFrame(
    {
        name: ar1(40, seed=k, columns=12).to_numpy().ravel()
        for k, name in enumerate("xyz")
    },
    pd.MultiIndex.from_product([range(40), range(12)], names=["year", "firm"]),
)
THIRDS = np.arange(240) // 80 % 2
BOTH = "x = 0, z = 0"


class Tenfold(Adaptive):
    """Ten times as wide as the default."""

    name = "tenfold"

    def error(self, *arguments, **keywords):
        found = super().error(*arguments, **keywords)
        return replace(found, spread=10 * found.spread)


def field(name, power=1):
    return lambda result: np.asarray(result[name], float) ** power


def width(result):
    return np.asarray(result["upper"] - result["lower"])


def call(method, *arguments, **keywords):
    return lambda name: method(*arguments, calibration=name, **keywords)


def summary(make, *arguments, hypotheses=None, **keywords):
    fit = call(make, *arguments, **keywords)
    return lambda name: fit(name).summary(hypotheses)


def logit(name):
    sm = pytest.importorskip("statsmodels.api")
    result = sm.Logit(X > 0, sm.add_constant(FRAME["z"])).fit(disp=0)
    return tsubsample.from_fit(result, calibration=name)


STDERR, T_RATIO, F_RATIO = (
    field("stderr"),
    field("statistic", -1),
    field("statistic", -0.5),
)
#: For each kind of analysis, calls and something in them that grows with the error.
CASES = {
    f.ONE_SAMPLE: [
        (call(X.subsample.ci), width),
        (call(X.subsample.test, "trend"), T_RATIO),
        (call(X.subsample.rolling, window=120, step=60), width),
        (call(FRAME.subsample.regress, "y ~ x"), width),
    ],
    f.FUNCTION: [(call(X.subsample.ci, lambda v: v.mean()), width)],
    f.PAIRED: [(call(X.subsample.compare, Y, paired=True), width)],
    f.PAIRED_RATIO: [
        (call(X.subsample.compare, Y, paired=True, contrast="ratio"), STDERR)
    ],
    f.SAMPLES: [
        (call(X.subsample.compare, Y, paired=False), width),
        (call(X[Y > 5].subsample.compare, X[Y <= 5]), width),
        (call(tsubsample.ksample_test, [X, Y, FRAME["z"]]), F_RATIO),
    ],
    f.REPLICATES: [(call(RUNS.subsample.ci, replicates="run"), width)],
    f.REGION: [(call(FRAME.subsample.region, across="columns", norm="max"), width)],
    f.ELLIPSOID: [
        (call(FRAME.subsample.region, across="columns", norm="mahalanobis"), width),
        (call(FRAME.subsample.regress, "y ~ x + z", hypotheses=BOTH), F_RATIO),
    ],
    f.BAND: [
        (call(X.subsample.cdf_band), field("radius")),
        (call(X.subsample.spectral_band), field("radius")),
    ],
    f.FITTED: [
        (call(X.subsample.trend_band, degree=2), width),
        (call(X.subsample.change_point), T_RATIO),
        (call(X.subsample.change_point, "trend"), T_RATIO),
        (call(X.subsample.trend_band, smooth=80), width),
        (call(X.subsample.trend_band, smooth=80, derivative=True), width),
        (call(Y.subsample.change_point, "ols", x=X), F_RATIO),
        (call((X + 99 * THIRDS).subsample.change_points), width),
        (call((X + 9 * THIRDS.cumsum()).subsample.change_points, "trend"), width),
    ],
    f.SCORES: [
        (summary(tsubsample.Fit, FRAME.mean(), FRAME), width),
        (summary(tsubsample.Fit, FRAME.mean(), FRAME, hypotheses=BOTH), F_RATIO),
        (summary(tsubsample.Fit, FRAME.mean(), FRAME, hypotheses="exp(x)"), width),
        (summary(tsubsample.Fit, PANEL.mean(), PANEL), width),
        (lambda name: logit(name).summary(), width),
        (lambda name: logit(name).cov, np.linalg.cholesky),
        (summary(FRAME.subsample.fit, "y ~ x"), width),
        (call(FRAME.subsample.regress, "y ~ x + z", simultaneous=True), width),
    ],
    f.PANEL: [
        (call(PANEL.subsample.regress, "y ~ x", cluster="firm"), width),
        (call(PANEL.subsample.regress, "y ~ x | firm", panel="firm"), width),
        (
            call(PANEL.subsample.regress, "y ~ x + z", panel="firm", hypotheses=BOTH),
            F_RATIO,
        ),
    ],
}


@pytest.fixture(autouse=True)
def _with_tenfold(monkeypatch):
    monkeypatch.setattr(registry, "CALIBRATIONS", [*registry.CALIBRATIONS, Tenfold()])


def test_every_kind_of_analysis_that_it_declares_has_a_case():
    (kinds,) = (family for family in f.FAMILIES if family >= f.ONE_SAMPLE)
    assert Tenfold.supports & kinds <= f.NOTHING.union(*CASES)


@pytest.mark.parametrize(("run", "size"), [c for some in CASES.values() for c in some])
def test_a_tenfold_calibration_makes_the_error_tenfold(run, size):
    assert_allclose(size(run("tenfold")), 10 * size(run("adaptive")), rtol=1e-6)


def test_it_widens_a_change_within_the_same_runs():
    """The spread between the runs has its say too, so the factor is not exact."""
    early, late = RUNS[:120], RUNS[120:]
    run = call(late.subsample.compare, early, replicates="run")
    assert 5 < width(run("tenfold")) / width(run("adaptive")) < 15


def test_it_decides_how_many_changes_there_are():
    run = call((X + 4 * THIRDS).subsample.change_points)
    assert (len(run("adaptive")), len(run("tenfold"))) == (2, 0)
