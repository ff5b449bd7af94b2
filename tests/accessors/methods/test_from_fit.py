"""`from_fit` against the libraries that it reads."""

import pickle

import numpy as np
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from arch import arch_model
from numpy.testing import assert_allclose
from statsmodels.miscmodels.ordinal_model import OrderedModel

from tests.support import ar1, assert_same, quiet, warned
from tsubsample import Fit, Flag, from_fit
from tsubsample.inference.calibrations import registry
from tsubsample.inference.calibrations.adaptive import Adaptive
from tsubsample.inference.errors.scores import Error

pytestmark = pytest.mark.filterwarnings(
    "ignore::statsmodels.tools.sm_exceptions.ModelWarning"
)

RNG = np.random.default_rng(0)
DATA = ar1(400, columns=4).set_axis(list("xvze"), axis=1)
DATA = DATA.assign(
    y=1 + DATA["x"] + DATA["e"],
    q=DATA["z"] + DATA["e"] / 2,
    w=1 + RNG.random(400),
    b=1 * (DATA["x"] + RNG.logistic(size=400) > 0),
    c=RNG.poisson(np.exp(DATA["x"] / 2 + DATA["e"] / 2)),
    k=RNG.integers(3, size=400),
    firm=np.arange(400) % 20,
    year=2000 + np.arange(400) // 20,
)
DATA.iloc[[3, 77], 0] = np.nan
FULL = DATA.dropna()
PANEL = DATA.set_index(["firm", "year"])
FIELDS = ["estimate", "lower", "upper", "pvalue", "nobs"]


class Independent(Adaptive):
    """White's errors, from whatever scores it is given."""

    name = "independent"

    def error(self, scores, options, sizes=None):
        found = super().error(scores, options, sizes)
        u = (
            scores.error_series(cautious=False)
            if scores.panel is None
            else np.stack([i.series for i in scores.influences], axis=1)
        )
        spread = np.linalg.norm(u, axis=-1) / scores.counts
        return Error(spread, found.degrees, fields=found.fields, sizes=found.sizes)


def fixest(method, *arguments, **keywords):
    pf = pytest.importorskip("pyfixest")
    plain = pf.ssc(k_adj=False, G_adj=False)
    return getattr(pf, method)(*arguments, vcov="hetero", ssc=plain, **keywords)


def linear(name, formula, data, **keywords):
    model = getattr(pytest.importorskip("linearmodels"), name).from_formula
    options = {"auto_df": False, "count_effects": False} if name == "PanelOLS" else {}
    return model(formula, data, **keywords).fit(
        cov_type="robust", debiased=False, **options
    )


def garch(days=None):
    from arch.data import sp500

    returns = 100 * sp500.load()["Adj Close"].pct_change().dropna()[:days]
    return arch_model(returns, mean="AR", lags=1).fit(disp="off")


ROBUST, QUIET = {"cov_type": "HC0"}, {"cov_type": "HC0", "disp": 0}
GAMMA = sm.families.Gamma(sm.families.links.Log())
MODELS = {
    "ols": lambda: smf.ols("y ~ x + v", DATA).fit(**ROBUST),
    "arrays": lambda: sm.OLS(
        FULL["y"].to_numpy(), np.c_[FULL["x"], 2 + 0 * FULL["x"]]
    ).fit(**ROBUST),
    "wls": lambda: smf.wls("y ~ x - 1", DATA, weights=DATA["w"]).fit(**ROBUST),
    "gamma": lambda: smf.glm(
        "w ~ x", DATA, family=GAMMA, var_weights=DATA["k"] + 1
    ).fit(method="newton", **ROBUST),
    "offset": lambda: smf.glm(
        "c ~ x", DATA, family=sm.families.Poisson(), exposure=DATA["w"]
    ).fit(**ROBUST),
    "poisson": lambda: smf.poisson("c ~ x", DATA, offset=DATA["w"]).fit(**QUIET),
    "logit": lambda: smf.logit("b ~ x", DATA).fit(**QUIET),
    "probit": lambda: smf.probit("b ~ x", DATA).fit(**QUIET),
    "negative binomial": lambda: smf.negativebinomial("c ~ x", DATA).fit(**QUIET),
    "multinomial": lambda: smf.mnlogit("k ~ x", DATA).fit(**QUIET),
    "ordered": lambda: OrderedModel(FULL["k"], FULL[["x"]]).fit(
        method="newton", **QUIET
    ),
    "quantile": lambda: smf.quantreg("y ~ x", DATA).fit(0.4),
    "robust": lambda: smf.rlm("y ~ x", DATA).fit(cov="H1"),
    "arima": lambda: sm.tsa.SARIMAX(DATA["x"], order=(1, 0, 0), trend="c").fit(
        cov_type="robust_approx", disp=0
    ),
    "garch": garch,
    "panel": lambda: linear(
        "PanelOLS",
        "y ~ x + EntityEffects + TimeEffects",
        PANEL.dropna(),
        weights=PANEL.dropna()["w"],
    ),
    "2sls": lambda: linear(
        "IV2SLS", "y ~ 1 + x + [q ~ z + v]", FULL, weights=FULL["w"]
    ),
    "feols": lambda: fixest("feols", "y ~ x | firm + year", DATA, weights="w"),
    "feiv": lambda: fixest("feols", "y ~ x | firm | q ~ z", DATA),
    "fepois": lambda: fixest("fepois", "c ~ x | firm", DATA),
}
#: A robust fit's own errors pool its scores, and a quantile's count its exact fits.
ROUGH = {"robust": 0.1, "quantile": 0.01}


@quiet
@pytest.mark.parametrize("name", MODELS)
def test_its_scores_give_the_librarys_own_sandwich(name, monkeypatch):
    monkeypatch.setattr(
        registry, "CALIBRATIONS", [*registry.CALIBRATIONS, Independent()]
    )
    result = MODELS[name]()
    own = next(
        getattr(result, k)
        for k in ("bse", "std_errors", "std_err", "se")
        if hasattr(result, k)
    )
    estimate, own = (result.coef(), own()) if callable(own) else (result.params, own)
    found = pickle.loads(
        pickle.dumps(from_fit(result, calibration="independent"))
    ).summary()
    assert_allclose(found["estimate"], np.ravel(estimate, "F"))
    assert_allclose(found["stderr"], np.ravel(own, "F"), rtol=ROUGH.get(name, 2e-3))
    assert not (found["flags"] & Flag.IRREGULAR).any()


SHUFFLED, ROWS = DATA.sample(frac=1, random_state=0), {"panel": "firm", "dim": "year"}


@quiet
@pytest.mark.parametrize(
    ("result", "keys", "formula", "options"),
    [
        (lambda: smf.ols("y ~ x", SHUFFLED).fit(), {}, "y ~ x", {}),
        (
            lambda: smf.wls("y ~ x", DATA, weights=DATA["w"]).fit(),
            {},
            "y ~ x",
            {"weights": "w"},
        ),
        (lambda: smf.ols("y ~ x", SHUFFLED).fit(), ROWS, "y ~ x", ROWS),
        (lambda: smf.ols("y ~ x", PANEL.swaplevel()).fit(), {}, "y ~ x", ROWS),
        (
            lambda: smf.ols("y ~ x", SHUFFLED).fit(),
            {"panel": DATA["firm"], "dim": SHUFFLED["year"].to_numpy()},
            "y ~ x",
            ROWS,
        ),
        (
            lambda: linear("IV2SLS", "y ~ 1 + x + [q ~ z]", FULL),
            {},
            "y ~ x + [q ~ z]",
            {},
        ),
        (
            lambda: linear("PanelOLS", "y ~ 1 + x + EntityEffects", PANEL.dropna()),
            {"cluster": PANEL.dropna().index.codes[0] // 2},
            "y ~ x | firm",
            ROWS | {"cluster": "state"},
        ),
        (
            lambda: fixest("feols", "y ~ x | firm + year", SHUFFLED),
            ROWS,
            "y ~ x | firm + year",
            ROWS,
        ),
        (
            lambda: fixest("feols", "y ~ x", SHUFFLED),
            {"dim": SHUFFLED.index},
            "y ~ x",
            {},
        ),
    ],
)
def test_least_squares_gets_the_intervals_of_regress(result, keys, formula, options):
    expected = DATA.assign(state=DATA["firm"] // 2).subsample.regress(
        formula, **options
    )
    assert_same(from_fit(result(), **keys).summary()[FIELDS], expected[FIELDS], 1e-5)


def _fixed_point():
    noise = ar1(300, 0, seed=3)
    return sm.tsa.UnobservedComponents(noise, "local level").fit(disp=0)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize(
    "result",
    [
        lambda: smf.logit("b ~ x", DATA).fit(disp=0, method="bfgs", maxiter=1),
        lambda: smf.logit("I(1 * (x > 0)) ~ x", FULL).fit(disp=0, method="bfgs"),
        lambda: smf.glm(
            "b ~ x + I(1 * b * (v > 1))", DATA, family=sm.families.Binomial()
        ).fit(),
        lambda: smf.glm(
            "c ~ x + I(1 * (c == 0) * (v > 1))", DATA, family=sm.families.Poisson()
        ).fit(),
        lambda: smf.glm("y ~ x + v", DATA).fit_constrained("x = 0.5"),
        lambda: smf.quantreg("y ~ x", DATA).fit(0.9, max_iter=3),
        lambda: arch_model(ar1(500, 0, seed=2)).fit(disp="off"),
        lambda: garch(500),
        lambda: sm.tsa.ARIMA(ar1(100, 0.5).cumsum(), order=(1, 0, 0)).fit(),
        _fixed_point,
    ],
)
def test_a_fit_that_is_not_at_a_smooth_optimum_is_flagged(result):
    found, text = warned(from_fit(result()).summary)
    assert (found["flags"] & Flag.IRREGULAR).all()
    assert "not at a smooth optimum" in text


@pytest.mark.parametrize(
    "result",
    [
        lambda: smf.ols("y ~ x", DATA).fit_regularized(alpha=0.1),
        lambda: smf.ols("y ~ x + v", DATA).fit_regularized(alpha=0.1, refit=True),
        lambda: smf.logit("b ~ x", DATA).fit_regularized(alpha=1, disp=0),
    ],
)
def test_a_penalised_fit_is_refused(result):
    with pytest.raises(ValueError, match="penalised"):
        from_fit(result())


@pytest.mark.parametrize(
    "result",
    [
        lambda: DATA,
        lambda: smf.ols("y ~ x", DATA),
        lambda: smf.gee("y ~ x", "firm", DATA).fit(),
        lambda: fixest("feols", "y ~ x", DATA, lean=True),
    ],
)
def test_what_cannot_be_read_points_to_fit(result):
    with pytest.raises(TypeError, match=r"tsubsample\.Fit"):
        from_fit(result())


def test_a_panel_that_is_read_as_one_series_gets_a_warning():
    result = fixest("feols", "y ~ x | firm + year", DATA)
    assert "as in a panel" in warned(lambda: from_fit(result))[1]


def test_influence_series_get_the_errors_of_their_means():
    series = DATA[["v", "z"]][::-1]
    found = Fit(series.mean()[::-1], series).summary()
    assert_allclose(found["stderr"], series.subsample.ci()["stderr"][::-1], rtol=0.03)
    alone = Fit(series[["z"]].mean(), series).summary()
    assert_same(alone[FIELDS], series["z"].subsample.summary()[FIELDS])
    with pytest.raises(ValueError, match="a column for each"):
        Fit(DATA[["v", "e"]].mean(), series)
    with pytest.raises(ValueError, match="does not support an influence series given"):
        Fit(series.mean(), series, calibration="fixed-b")


@quiet
def test_a_panel_of_influence_series_is_that_of_a_constant():
    found = Fit(PANEL[["v"]].mean(), PANEL[["v"]]).summary()
    assert_same(found[FIELDS], PANEL.subsample.regress("v ~ 1", panel="firm")[FIELDS])
