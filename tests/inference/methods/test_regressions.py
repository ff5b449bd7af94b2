"""The errors of `regress` cover or are flagged, and its advice cures the bias."""

import numpy as np
import pytest
import statsmodels.api as sm
import xarray as xr
from scipy import signal

from tests.support import assert_same, quiet
from tsubsample import Flag

pytest.importorskip("formulaic")
pytestmark = quiet


class Draws:
    """Independent AR(1) noise for many panels, with unit variance."""

    def __init__(self, periods, firms=20, count=200):
        self.rng = np.random.default_rng(0)
        self.sizes = {"series": count, "firm": firms, "time": periods}

    def __call__(self, r=0.0, without=()):
        sizes = {dim: n for dim, n in self.sizes.items() if dim not in without}
        *others, n = sizes.values()
        shocks = np.sqrt(1 - r * r) * self.rng.normal(size=(*others, n + 30))
        values = signal.lfilter([1], [1, -r], shocks)[..., 30:]
        return xr.DataArray(values, dims=list(sizes))

    def common(self, r=0.0):
        return self(r, without=["firm"])

    def lasting(self):
        return self(without=["time"])


def regress(formula, hypothesis, **variables):
    """How often a true `hypothesis` is rejected, and the result."""
    data = xr.Dataset(variables)
    panel = "firm" if "firm" in data.dims else None
    result = data.subsample.regress(formula, panel=panel, hypotheses=hypothesis)
    assert result["pvalue"].notnull().all()
    return float((result["pvalue"] < 0.05).mean()), result


def flagged(result, flag):
    return float((result["flags"] & int(flag) > 0).mean())


def width(result):
    half = (result["upper"] - result["lower"]).median() / 2
    return float(half / abs(result["estimate"]).quantile(0.95))


@pytest.mark.parametrize(("lasting", "common"), [(1, 0), (0, 1), (1, 1)])
def test_a_panel_covers_under_entity_and_time_effects(lasting, common):
    draw = Draws(40)
    y, x, z = (
        draw() + lasting * draw.lasting() + common * draw.common(0.3) for _ in "yxz"
    )
    size, result = regress("y ~ x", "x = 0", y=y.where(draw() < 1), x=x)
    assert size < 0.11
    assert 0.75 < width(result) < 1.3
    assert 0.005 < regress("y ~ x + z", "x = 0, z = 0", y=y, x=x, z=z)[0] < 0.11


def test_a_panel_has_at_least_the_error_clustered_by_entity():
    draw = Draws(40, firms=100, count=5)
    y, x = (draw() + draw.lasting() for _ in "yx")
    ours = regress("y ~ x", "x = 0", y=y, x=x)[1]["stderr"].to_numpy().ravel()
    clusters = {"cov_type": "cluster", "cov_kwds": {"groups": np.arange(4000) // 40}}
    theirs = [
        sm.OLS(a.ravel(), sm.add_constant(b.ravel())).fit(**clusters).bse[1]
        for a, b in zip(y.to_numpy(), x.to_numpy(), strict=True)
    ]
    assert (ours / theirs > 0.999).all()
    assert (ours / theirs < 1.1).all()


def test_a_wald_test_does_not_depend_on_the_scale_or_order_of_its_equations():
    draw = Draws(40, count=3)
    data = {name: draw() + draw.common() for name in "yxz"}
    one, other = (
        regress("y ~ x + z", text, **data)[1]["pvalue"]
        for text in ("x = 0, z = 0", "1000 * z = 0, x / 7 = 0")
    )
    assert_same(one, other, rtol=1e-6)


@pytest.mark.parametrize("groups", [np.arange(120) // 2, np.arange(120) % 40])
def test_many_effects_in_one_series_are_counted_once(groups):
    draw = Draws(120, count=400)
    data = {"y": draw.common(), "x": draw.common(), "g": ("time", groups)}
    size, result = regress("y ~ x | g", "x = 0", **data)
    assert size < 0.08
    assert width(result) < 1.35


def test_time_effects_clear_a_short_panel_unless_shocks_strike_unequally():
    draw = Draws(12, firms=50, count=100)
    equal = {name: draw() + draw.common(0.7) for name in "yx"}
    assert flagged(regress("y ~ x", "x = 0", **equal)[1], Flag.FEW_POINTS) == 1
    size, result = regress("y ~ x | time", "x = 0", **equal)
    assert size < 0.1
    assert flagged(result, Flag.FEW_POINTS) < 0.1
    loadings = draw.lasting()
    unequal = {name: draw() + 2 * loadings * draw.common(0.7) for name in "yx"}
    assert (
        flagged(regress("y ~ x | time", "x = 0", **unequal)[1], Flag.FEW_POINTS) > 0.9
    )


@pytest.mark.parametrize(("treated", "share"), [(2, 1), (10, 0)])
def test_few_treated_entities_are_flagged(treated, share):
    draw, x = Draws(40, count=20), np.outer(np.arange(20) < treated, np.arange(40) > 19)
    data = {"y": draw(0.5), "x": (("firm", "time"), x)}
    _, result = regress("y ~ x | firm + time", "x = 0", **data)
    assert flagged(result, Flag.FEW_POINTS) == share


@pytest.mark.parametrize(("strength", "share"), [(0.05, 1), (1, 0)])
def test_weak_instruments_are_flagged(strength, share):
    draw = Draws(200)
    y, z, v = (draw.common(0.5) for _ in "yzv")
    size, result = regress("y ~ [w ~ z]", "w = 0", y=y, z=z, w=strength * z + y + v)
    assert flagged(result, Flag.IRREGULAR) == pytest.approx(share, abs=0.05)
    assert share or size < 0.09


@pytest.mark.parametrize("in_panel", [False, True])
def test_another_lag_cures_a_predictive_regression(in_panel):
    draw = Draws(100, firms=8)
    news = draw.common()
    noise = draw() if in_panel else draw.common()
    data = {"x": news.cumsum("time"), "y": 0.3 * noise - news}
    size, result = regress("y ~ lag(x)", "lag(x) = 0", **data)
    assert size > 0.15
    assert flagged(result, Flag.PERSISTENT) > 0.9
    size, result = regress("y ~ lag(x) + lag(x, 2)", "lag(x) = 0", **data)
    assert size < 0.1
    assert flagged(result, Flag.PERSISTENT) < 0.05


def test_an_earlier_level_cures_a_lagged_response_under_entity_effects():
    draw = Draws(15, firms=50, count=100)
    y = draw(0.5) + draw.lasting()
    size, result = regress("y ~ lag(y) | firm", "lag(y) = 0.5", y=y)
    assert size > 0.3
    assert flagged(result, Flag.PERSISTENT) > 0.95
    formula, dy = "dy ~ [lag(dy) ~ lag(y, 2)]", y - y.shift(time=1)
    size, result = regress(formula, "lag(dy) = 0.5", y=y, dy=dy)
    assert size < 0.1
    assert flagged(result, Flag.PERSISTENT) < 0.05


@pytest.mark.parametrize(("effect", "share"), [("year", 1), ("month", 0)])
def test_a_lagged_response_is_biased_only_by_effects_for_stretches(effect, share):
    year, month = np.divmod(np.arange(240), 12)
    y = Draws(240, count=50).common(0.5)
    data = {"y": y, "year": ("time", year), "month": ("time", month)}
    _, result = regress(f"y ~ lag(y) | {effect}", "lag(y) = 0.5", **data)
    assert flagged(result, Flag.PERSISTENT) == pytest.approx(share, abs=0.05)
