"""Read the results of other libraries' models, each of which is imported on use.

A model with a design becomes the weighted regression of its last Newton step, so it
gets all that `regress` has. Any other gives its scores times its inverse Hessian.
"""

import re
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from tsubsample._typing import Bools, Floats

#: A parameter is on a boundary if a step of this share of its error would cross it.
_MARGIN = 0.01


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
    return Adapted(
        estimate, influence, doubtful=np.linalg.eigvalsh(curvature)[0] < 1e-9
    )


def _near(adapted: Adapted) -> Floats:
    """The estimates after a small step up, and down, in each."""
    steps = np.diag(_MARGIN * adapted.x.std(axis=0) / np.sqrt(len(adapted.x)))
    return adapted.estimate.to_numpy() + np.vstack([steps, -steps])


def _state_space(result: Any, estimate: Any) -> Adapted:
    model, values = result.model, estimate.to_numpy()
    options = {"transformed": True, "includes_fixed": True}
    free = ~estimate.index.isin(list(result.fixed_params))
    used = ~np.isnan(model.endog).all(axis=1) & (
        np.arange(model.nobs) >= result.loglikelihood_burn
    )
    try:
        scores = model.score_obs(values, **options)[used][:, free]
        hessian = result.nobs_effective * model.hessian(
            values, method="approx", **options
        )
    finally:  # Both leave the model at other parameters.
        model.update(values, **options)
    adapted = _from_scores(estimate[free], scores, hessian[np.ix_(free, free)])

    def is_allowed(moved: Floats) -> bool:
        (point := values.copy())[free] = moved
        with suppress(np.linalg.LinAlgError, ValueError):
            return np.allclose(
                model.transform_params(model.untransform_params(point)), point, 1e-6, 0
            )
        return False

    inside = all(map(is_allowed, _near(adapted)))
    return replace(adapted, doubtful=adapted.doubtful or not inside, used=used)


def _of_statsmodels(result: Any, estimate: Any) -> Adapted:
    import statsmodels.api as sm
    from statsmodels.base.model import GenericLikelihoodModel
    from statsmodels.discrete.discrete_model import DiscreteModel
    from statsmodels.tsa.statespace.mlemodel import MLEModel

    model, values = result.model, estimate.to_numpy()
    if isinstance(model, sm.WLS):
        weights = None if isinstance(model, sm.OLS) else model.weights + 0 * model.endog
        return Adapted(
            estimate,
            model.exog,
            model.endog - model.exog @ values,
            weights,
            linear=True,
        )
    if type(model) in (sm.GLM, sm.Logit, sm.Probit, sm.Poisson):
        weights = model.hessian_factor(values)
        if isinstance(model, sm.GLM) and (weights < 0).any():
            weights = model.hessian_factor(values, observed=False)
        residuals = np.nan_to_num(model.score_factor(values) / abs(weights))
        y = model.endog
        separates = np.isin(y, (0, 1)).all() and (abs(y - result.predict()) < 0.5).all()
        return Adapted(
            estimate, model.exog, residuals, abs(weights), doubtful=separates
        )
    if isinstance(model, sm.RLM):
        z = np.asarray(result.sresid)
        residuals = result.scale * model.M.psi(z) / model.M.psi_deriv(z).mean()
        return Adapted(estimate, model.exog, residuals)
    if isinstance(model, sm.QuantReg):
        signs = result.q - (model.endog - model.exog @ values <= 0)
        # Its scores are steps, so it has converged if it has stopped moving.
        moved = np.ptp(result.history["params"][-2:], axis=0) > _MARGIN * np.asarray(
            result.bse
        )
        return Adapted(
            estimate,
            model.exog,
            result.sparsity * signs,
            smooth=False,
            doubtful=moved.any(),
        )
    if isinstance(model, MLEModel):
        return _state_space(result, estimate)
    if isinstance(model, DiscreteModel | GenericLikelihoodModel):
        return _from_scores(estimate, model.score_obs(values), model.hessian(values))
    raise NotImplementedError


def _statsmodels(result: Any) -> Adapted:
    model, estimate = result.model, result.params
    kinds = " ".join(
        kind.__name__ for own in (result, model) for kind in type(own).__mro__
    )
    if re.search("Regularized|Penalized|L1", kinds) or getattr(
        result, "regularized", False
    ):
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
        data = data[used]
    else:
        labels = np.flatnonzero(used) if labels is None else labels[-len(model.endog) :]
        data = pd.DataFrame(
            model.exog, labels, getattr(model.data.orig_exog, "columns", None)
        )
    if adapted.used is not None:
        data, used[used] = data[adapted.used], adapted.used
    reported = getattr(result, "mle_retvals", None) or {}
    converged = reported.get("converged", getattr(result, "converged", True))
    doubtful = adapted.doubtful or not converged
    return replace(
        adapted, data=data, used=used, doubtful=doubtful, name=str(model.endog_names)
    )


def _linearmodels(result: Any) -> Adapted:
    model, estimate = result.model, result.params
    if type(model).__name__ == "IV2SLS":
        y, x = (
            model.dependent.pandas,
            np.hstack([model.exog.ndarray, model.endog.ndarray]),
        )
        more: Any = {
            "endogenous": tuple(range(model.exog.shape[1], x.shape[1])),
            "instruments": model.instruments.ndarray,
            "used": np.asarray(model.notnull),
        }
        weights = model.weights.ndarray
    elif type(model).__name__ in ("PanelOLS", "PooledOLS"):
        y, weights = model.dependent.dataframe, model.weights.dataframe.to_numpy()
        absorbed = (
            getattr(model, f"{kind}_effects", False) for kind in ("entity", "time")
        )
        effects = {
            str(y.index.names[k]): y.index.codes[k]
            for k, is_so in enumerate(absorbed)
            if is_so
        }
        if getattr(model, "other_effects", False):
            effects |= {
                str(k): own for k, own in model._other_effect_cats.dataframe.items()
            }
        x = model.exog.dataframe[estimate.index]
        if effects:  # They hold the constant.
            x = x.loc[:, x.nunique() > 1]
        estimate, x = estimate[x.columns], x.to_numpy()
        more = {"effects": effects, "used": model._original_index.isin(y.index)}
    else:
        raise NotImplementedError
    residuals = y.to_numpy()[:, 0] - x @ estimate.to_numpy()
    return Adapted(
        estimate,
        x,
        residuals,
        weights[:, 0] if np.ptp(weights) else None,
        linear=True,
        data=y,
        name=str(y.columns[0]),
        **more,
    )


def _pyfixest(result: Any) -> Adapted:
    if result._method not in ("feols", "fepois"):
        raise NotImplementedError
    # It keeps its arrays without the effects, and times the root of the weights.
    estimate, weights, linear = (
        result.coef(),
        result._weights.ravel(),
        result._method == "feols",
    )
    root, names = np.sqrt(weights), list(result._coefnames)
    given = list(result._coefnames_z) if result._is_iv else names
    effects = (
        dict(zip(result._fixef.split("+"), np.asarray(result._fe).T, strict=True))
        if result._has_fixef
        else {}
    )
    rows = result._data.index  # Their places in the data, whose own index it drops.
    return Adapted(
        estimate.rename(str),
        result._X / root[:, None],
        result._u_hat.ravel() / root,
        weights if np.ptp(weights) else None,
        {label.strip(): codes for label, codes in effects.items()},
        tuple(k for k, name in enumerate(names) if name not in given),
        np.asarray(result._Z)[:, [name not in names for name in given]] / root[:, None],
        linear,
        doubtful=not (linear or result.convergence),
        data=result._data,
        used=np.isin(
            range(max(rows.max() + 1, len(rows) + len(result._na_index))), rows
        ),
        name=result._depvar,
        renumbered=True,
    )


def _arch(result: Any) -> Adapted:
    from statsmodels.tools.numdiff import approx_fprime, approx_hess

    model, values, used = (
        result.model,
        result.params.to_numpy(),
        ~np.isnan(np.asarray(result.resid)),
    )
    if list(np.flatnonzero(used)[[0, -1]] + [0, 1]) != list(model._fit_indices):
        raise ValueError("The model has since been fitted to other rows. Fit it again.")
    start = model.resids(model.starting_values())
    options = {
        "sigma2": np.zeros(len(start)),
        "backcast": model.volatility.backcast(start),
        "var_bounds": model.volatility.variance_bounds(start),
    }
    scores = approx_fprime(
        values, model._loglikelihood, kwargs=options | {"individual": True}
    )
    hessian = approx_hess(values, model._loglikelihood, kwargs=options)
    adapted, (a, b) = (
        _from_scores(result.params, -scores, -hessian),
        model.volatility.constraints(),
    )
    own = _near(adapted)[:, model.num_params :][:, : model.volatility.num_params]
    doubtful = adapted.doubtful or result.convergence_flag or (own @ a.T < b).any()
    data = pd.DataFrame(index=pd.Series(result.resid).index[used])
    name = str(getattr(model.y, "name", None) or "y")
    return replace(adapted, doubtful=bool(doubtful), data=data, used=used, name=name)


_READERS = {
    "statsmodels": _statsmodels,
    "linearmodels": _linearmodels,
    "pyfixest": _pyfixest,
    "arch": _arch,
}


def adapted(result: Any) -> Adapted:
    """What `from_fit` needs of a `result`."""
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
