"""Read the results of other libraries' models, each of which is imported on use.

A model with a design becomes the weighted regression of its last Newton step, so it
gets all that `regress` has. Any other gives its scores times its inverse Hessian.
"""

import re
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from tsubsample._typing import Bools, Floats

#: Estimates are far from normal if a boundary lies within so many errors of them.
_REACH = 2
#: A fit has stopped if its last step was under this share of its error.
_STOPPED = 0.01
#: A likelihood with less curvature than this, in standard units, has no one peak.
_FLAT = 1e-9


@dataclass(frozen=True, eq=False)
class Adapted:
    """A fitted model, with a row of each array for every observation that it used."""

    estimate: "pd.Series[float]"
    #: The regressors; or, if there are no `residuals`, the influence series.
    x: Floats
    residuals: Floats | None = None
    weights: Floats | None = None
    #: By label, the groups of each absorbed effect.
    effects: dict[str, Any] = field(default_factory=dict)
    #: The places of the instrumented regressors, and the instruments.
    endogenous: tuple[int, ...] = ()
    instruments: Floats | None = None
    #: Whether it is least squares, whether its scores should sum to 0 at its optimum,
    #: and whether it is known not to be at one.
    linear: bool = False
    smooth: bool = True
    doubtful: bool = False
    #: The rows' labels, and any other columns; and which of the rows given those are.
    data: pd.DataFrame = field(default_factory=pd.DataFrame)
    used: Bools | None = None
    name: str = "y"
    #: Whether the labels are only places, since the library dropped the index.
    renumbered: bool = False


def _from_scores(estimate: Any, scores: Floats, hessian: Floats) -> Adapted:
    """From the gradient of each row's log likelihood, and the Hessian of their sum."""
    size = np.sqrt(abs(np.diag(hessian)))
    curvature = np.nan_to_num(-hessian / np.outer(size, size))
    influence = len(scores) * (scores / size) @ np.linalg.pinv(curvature) / size
    is_flat = np.linalg.eigvalsh(curvature)[0] < _FLAT
    return Adapted(estimate, influence, doubtful=is_flat)


def _near(adapted: Adapted) -> Floats:
    """The estimates with each at the ends of its interval, and the rest following."""
    products = adapted.x.T @ adapted.x
    steps = _REACH * products / np.sqrt(np.diag(products))[:, None] / len(adapted.x)
    return np.asarray(adapted.estimate.to_numpy() + np.vstack([steps, -steps]))


def _state_space(result: Any, estimate: Any) -> Adapted:
    model, values = result.model, estimate.to_numpy()
    options = {"transformed": True, "includes_fixed": True}
    free = ~estimate.index.isin(list(result.fixed_params))
    used = ~np.isnan(model.endog).all(axis=1)
    used[: result.loglikelihood_burn] = False
    try:
        scores = model.score_obs(values, **options)[used][:, free]
        hessian = model.hessian(values, method="approx", **options)[np.ix_(free, free)]
    finally:  # Both leave the model at other parameters.
        model.update(values, **options)
    adapted = _from_scores(estimate[free], scores, result.nobs_effective * hessian)

    def is_allowed(moved: Floats) -> bool:
        (point := values.copy())[free] = moved
        with suppress(np.linalg.LinAlgError, ValueError):
            allowed = model.transform_params(model.untransform_params(point))
            return np.allclose(allowed, point, rtol=1e-6, atol=0)
        return False

    inside = all(map(is_allowed, _near(adapted)))
    return replace(adapted, doubtful=adapted.doubtful or not inside, used=used)


def _of_statsmodels(result: Any, estimate: Any) -> Adapted:
    import statsmodels.api as sm
    from statsmodels.base.model import GenericLikelihoodModel
    from statsmodels.discrete.discrete_model import DiscreteModel
    from statsmodels.tsa.statespace.mlemodel import MLEModel

    model, values = result.model, estimate.to_numpy()
    y, on_design = model.endog, partial(Adapted, estimate, model.exog)
    if isinstance(model, sm.WLS):
        weights = None if isinstance(model, sm.OLS) else model.weights + 0 * y
        return on_design(y - model.exog @ values, weights, linear=True)
    if type(model) in (sm.GLM, sm.Logit, sm.Probit, sm.Poisson):
        weights = model.hessian_factor(values)
        if isinstance(model, sm.GLM) and (weights < 0).any():
            weights = model.hessian_factor(values, observed=False)
        residuals = np.nan_to_num(model.score_factor(values) / abs(weights))
        separates = np.isin(y, (0, 1)).all() and (abs(y - result.predict()) < 0.5).all()
        return on_design(residuals, abs(weights), doubtful=bool(separates))
    if isinstance(model, sm.RLM):
        z = np.asarray(result.sresid)
        return on_design(result.scale * model.M.psi(z) / model.M.psi_deriv(z).mean())
    if isinstance(model, sm.QuantReg):
        signs = result.q - (y <= model.exog @ values)
        # Its scores are steps, so it has converged if it has stopped moving.
        step = np.ptp(result.history["params"][-2:], axis=0) / np.asarray(result.bse)
        moves = step.max() > _STOPPED
        return on_design(result.sparsity * signs, smooth=False, doubtful=moves)
    if isinstance(model, MLEModel):
        return _state_space(result, estimate)
    if isinstance(model, DiscreteModel | GenericLikelihoodModel):
        return _from_scores(estimate, model.score_obs(values), model.hessian(values))
    raise NotImplementedError


def _was_reordered(data: pd.DataFrame, used: Bools, model: Any) -> bool:
    """Whether the caller has sorted `data` in place, of which a model keeps no copy."""

    def moved(now: Any, then: Any) -> bool:
        now, then = pd.Index(now), pd.Index(then)
        return bool(then.isin(now).all() and not now[used].equals(then))

    # One column alone may only have been overwritten, for the next fit.
    fitted = [(model.endog_names, model.endog), *model.data.orig_exog.items()]
    each = [moved(data[k], then) for k, then in fitted if str(k) in data]
    return moved(data.index, model.data.row_labels) or all(each or [False])


def _statsmodels(result: Any) -> Adapted:
    model, estimate = result.model, result.params
    kinds = str([kind.__name__ for own in (result, model) for kind in type(own).mro()])
    if re.search("Regularized|Penalized|L1", kinds) or hasattr(result, "regularized"):
        raise ValueError("A penalised fit is biased, so no interval holds. Use fit().")
    if np.ndim(estimate) > 1:  # An equation for each outcome.
        columns = pd.DataFrame(estimate, model.exog_names).items()
        estimate = pd.concat([own.add_prefix(f"{k}:") for k, own in columns])
    elif not isinstance(estimate, pd.Series):
        estimate = pd.Series(estimate, model.data.param_names)
    adapted, labels = _of_statsmodels(result, estimate), model.data.row_labels
    missing = getattr(model.data, "missing_row_idx", None)
    used = np.ones(len(model.endog) + (0 if missing is None else len(missing)), bool)
    used[[] if missing is None else missing] = False
    data = getattr(model.data, "frame", None)
    if isinstance(data, pd.DataFrame) and len(data) == len(used):
        if _was_reordered(data, used, model):
            raise ValueError("The model's data have since been sorted. Fit it again.")
        data = data[used]
    else:
        labels = np.flatnonzero(used) if labels is None else labels[-len(model.endog) :]
        names = getattr(model.data.orig_exog, "columns", None)
        data = pd.DataFrame(model.exog, labels, names)
    if adapted.used is not None:
        data, used[used] = data[adapted.used], adapted.used
    reported = getattr(result, "mle_retvals", None) or {}
    converged = reported.get("converged", getattr(result, "converged", True))
    doubtful, name = adapted.doubtful or not converged, str(model.endog_names)
    return replace(adapted, data=data, used=used, doubtful=doubtful, name=name)


def _least_squares(estimate: Any, y: Any, x: Any, weights: Any, **more: Any) -> Adapted:
    residuals = np.ravel(y) - np.asarray(x) @ estimate.to_numpy()
    more |= {"linear": True, "data": y, "name": str(y.columns[0])}
    weights = np.ravel(weights) if np.ptp(weights) else None
    return Adapted(estimate, np.asarray(x), residuals, weights, **more)


def _linearmodels(result: Any) -> Adapted:
    model, estimate = result.model, result.params
    if type(model).__name__ == "IV2SLS":
        y, weights = model.dependent.pandas, model.weights.ndarray
        x = np.hstack([model.exog.ndarray, model.endog.ndarray])
        found = _least_squares(estimate, y, x, weights, used=np.asarray(model.notnull))
        places = tuple(range(model.exog.shape[1], x.shape[1]))
        return replace(found, endogenous=places, instruments=model.instruments.ndarray)
    if type(model).__name__ not in ("PanelOLS", "PooledOLS"):
        raise NotImplementedError
    y, x, effects = model.dependent.dataframe, model.exog.dataframe[estimate.index], {}
    for level, kind in enumerate(("entity_effects", "time_effects")):
        if getattr(model, kind, False):
            effects[str(y.index.names[level])] = y.index.codes[level]
    if getattr(model, "other_effects", False):
        effects |= dict(model._other_effect_cats.dataframe.rename(columns=str).items())
    x = x.loc[:, x.nunique() > 1] if effects else x  # The effects hold the constant.
    weights, used = model.weights.dataframe.values, model._original_index.isin(y.index)
    estimate = estimate[x.columns]
    return _least_squares(estimate, y, x, weights, effects=effects, used=used)


def _pyfixest(result: Any) -> Adapted:
    if result._method not in ("feols", "fepois"):
        raise NotImplementedError
    # It keeps its arrays without the effects, and times the root of the weights.
    weights, linear = result._weights.ravel(), result._method == "feols"
    root, names = np.sqrt(weights), list(result._coefnames)
    given = list(result._coefnames_z) if result._is_iv else names
    effects = result._fixef.split("+") if result._has_fixef else []
    rows = result._data.index  # Their places in the data, whose own index it drops.
    count = max(rows.max() + 1, len(rows) + len(result._na_index))
    return Adapted(
        result.coef().rename(str),
        result._X / root[:, None],
        result._u_hat.ravel() / root,
        weights if np.ptp(weights) else None,
        {own.strip(): np.asarray(result._fe)[:, k] for k, own in enumerate(effects)},
        tuple(k for k, name in enumerate(names) if name not in given),
        np.asarray(result._Z)[:, [name not in names for name in given]] / root[:, None],
        linear,
        doubtful=not (linear or result.convergence),
        data=result._data,
        used=np.isin(range(count), rows),
        name=result._depvar,
        renumbered=True,
    )


def _arch(result: Any) -> Adapted:
    from statsmodels.tools.numdiff import approx_fprime, approx_hess

    model, values = result.model, result.params.to_numpy()
    used, likelihood = ~np.isnan(np.asarray(result.resid)), model._loglikelihood
    if list(np.flatnonzero(used)[[0, -1]] + [0, 1]) != list(model._fit_indices):
        raise ValueError("The model has since been fitted to other rows. Fit it again.")
    start = model.resids(model.starting_values())
    options = {"sigma2": 0 * start, "backcast": model.volatility.backcast(start)}
    options["var_bounds"] = model.volatility.variance_bounds(start)
    scores = approx_fprime(values, likelihood, kwargs=options | {"individual": True})
    hessian = approx_hess(values, likelihood, kwargs=options)
    adapted = _from_scores(result.params, -scores, -hessian)
    a, b = model.volatility.constraints()
    own = _near(adapted)[:, model.num_params :][:, : model.volatility.num_params]
    doubtful = adapted.doubtful or result.convergence_flag or (own @ a.T < b).any()
    data = pd.DataFrame(index=pd.Series(result.resid).index[used])
    name = str(getattr(model.y, "name", None) or "y")
    return replace(adapted, doubtful=bool(doubtful), data=data, used=used, name=name)


_READERS = {f.__name__[1:]: f for f in (_statsmodels, _linearmodels, _pyfixest, _arch)}


def adapted(result: Any) -> Adapted:
    libraries = (kind.__module__.partition(".")[0] for kind in type(result).__mro__)
    library = next(filter(_READERS.__contains__, libraries), "")
    try:
        with np.errstate(all="ignore"):
            return _READERS[library](result)
    except (AttributeError, KeyError, NotImplementedError, TypeError) as error:
        raise TypeError(
            f"from_fit cannot read this {type(result).__name__}. It takes the fitted "
            f"results of the models of {', '.join(_READERS)} that its help lists, with "
            "their data. For any other, pass tsubsample.Fit the estimates and their "
            "influence series."
        ) from error
