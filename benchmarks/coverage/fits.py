"""Coverage of `from_fit`, beside the errors that each model gives itself."""

import warnings
from functools import partial

import numpy as np
import pandas as pd
import statsmodels.api as sm
from arch import arch_model
from linearmodels import IV2SLS, PanelOLS
from scipy import special, stats

from benchmarks.coverage.scoring import missed_unflagged, score, verdict
from benchmarks.processes import garch, generator, simulate, standard_ar
from benchmarks.tables import met
from tsubsample import from_fit

FITS, SLOPE = 400, 0.5
GARCH = {"omega": 0.2, "alpha[1]": 0.2, "beta[1]": 0.6}


def _hac(n):
    return {"cov_type": "HAC", "cov_kwds": {"maxlags": int(4 * (n / 100) ** (2 / 9))}}


def _poisson(x, e, rng):
    counts = rng.poisson(np.exp(1 + SLOPE * x["x"] + e / 2))
    return sm.Poisson(counts, x).fit(disp=0, **_hac(len(e)))


def _logit(x, e, _):
    events = SLOPE * x["x"] + special.logit(special.ndtr(e)) > 0
    return sm.Logit(events, x).fit(disp=0, **_hac(len(e)))


def _quantile(x, e, _):
    return sm.QuantReg(SLOPE * x["x"] + e, x).fit(0.75)


def _robust(x, e, _):
    return sm.RLM(SLOPE * x["x"] + stats.t.ppf(special.ndtr(e), 3), x).fit()


def _regressions(model, r, n):
    """Fits whose regressor and noise are each an AR(1), with the true values."""
    xs, es = (standard_ar(r, n, FITS, model.__name__, part) for part in "xe")
    rng = generator(model.__name__, r, n)
    for k in range(FITS):
        yield model(pd.DataFrame({"const": 1.0, "x": xs[k]}), es[k], rng), {"x": SLOPE}


def _arima(r, n):
    for _, y in standard_ar(r, n, FITS, "arima").items():
        model = sm.tsa.ARIMA(y, order=(1, 0, 0))
        yield model.fit(cov_type="robust"), {"const": 0, "ar.L1": r}


def _garch(n):
    process = garch(GARCH["alpha[1]"], GARCH["beta[1]"])
    for _, y in simulate(process, n, FITS, "garch").items():
        yield arch_model(y, rescale=False).fit(disp="off", show_warning=False), GARCH


_REGRESSIONS = {
    "Poisson": _poisson,
    "Logit": _logit,
    "Quantile": _quantile,
    "Robust": _robust,
}
#: For each row, what gives the fits of so many observations.
MODELS = {
    **{
        f"{name}, {r}": partial(_regressions, model, r)
        for name, model in _REGRESSIONS.items()
        for r in (0.0, 0.8)
    },
    "ARIMA, 0.8": partial(_arima, 0.8),
    "GARCH": _garch,
    "GARCH, tenfold n": lambda n: _garch(10 * n),
}


def _intervals(fits):
    """Our table for each true value of each fit, and whether the model's own held."""
    tables = []
    with warnings.catch_warnings(action="ignore"):
        for result, truth in fits:
            true = pd.Series(truth)
            lower, upper = result.conf_int().loc[true.index].to_numpy().T
            own = (lower <= true) & (true <= upper)
            ours = from_fit(result).summary().loc[true.index]
            tables.append(ours.assign(true=true, own=own))
    return pd.concat(tables)


def _worst(table):
    """The rows of the coefficient that we cover least."""
    each = (own for _, own in table.groupby(level=0))
    return min(each, key=lambda own: score(own, own["true"]).coverage)


def from_fits():
    for name, fits in MODELS.items():
        row, targets = {"Model": name}, []
        for n, target in ((250, (0.925, 1.3)), (100, (0.90, np.inf))):
            table = _worst(_intervals(fits(n)))
            ours, flagged = score(table, table["true"]), (table["flags"] > 0).mean()
            row[f"n = {n}"] = f"{ours} ({flagged:.0%})"
            row[f"Own, {n}"] = f"{table['own'].mean():.2f}"
            row[f"Missed unflagged, {n}"] = (
                f"{missed_unflagged(table, table['true']):.3f}"
            )
            targets.append(verdict([ours], target))
        yield row | {k: "; ".join(own[k] for own in targets) for k in targets[0]}


def _linear_fits(r, entities):
    """Fits of one table by other libraries, with the formula that says the same."""
    periods = 250 if entities == 1 else 60
    index = pd.MultiIndex.from_product(
        [range(entities), range(periods)], names=["firm", "year"]
    )
    x, z, e = (
        pd.Series(standard_ar(r, periods, entities, k).to_numpy().ravel("F"), index)
        for k in "xze"
    )
    data = pd.DataFrame({"x": x, "z": z, "w": z + e / 2, "y": x + z + e})
    data = data.droplevel("firm") if entities == 1 else data
    yield data, sm.OLS.from_formula("y ~ x", data).fit(), "y ~ x"
    two_stage = IV2SLS.from_formula("y ~ 1 + x + [w ~ z]", data).fit()
    yield data, two_stage, "y ~ x + [w ~ z]"
    if entities > 1:
        within = PanelOLS.from_formula("y ~ x + EntityEffects + TimeEffects", data)
        yield data, within.fit(), "y ~ x | firm + year"


def from_linear_fits():
    """The most that a bound differs from that of `regress`, in half-widths."""
    for r, entities in ((0.0, 1), (0.8, 1), (0.0, 50), (0.8, 50)):
        for data, result, formula in _linear_fits(r, entities):
            own = data.subsample.regress(
                formula, panel="firm" if entities > 1 else None
            )
            bounds = from_fit(result).summary()[["lower", "upper"]].to_numpy()
            gaps = abs(own[["lower", "upper"]] - bounds).max(axis=1)
            gap = (2 * gaps / (own["upper"] - own["lower"])).max()
            yield {
                "Model": f"`{formula.replace('|', 'with')}`",
                "AR(1)": r,
                "Entities": entities,
                "Difference": f"{gap:.1e}",
                "Target": "≤ 0.01",
                "Met": met(gap <= 0.01),
            }


STUDIES = [from_fits, from_linear_fits]
