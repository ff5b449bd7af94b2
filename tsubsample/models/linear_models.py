"""Least squares with fixed effects and instruments, and combinations of its terms."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from tsubsample._typing import Floats, Ints
from tsubsample.data.batch import Batch, distinct_rows
from tsubsample.data.subsamples import Subsamples, Whole, whole
from tsubsample.models.effects import Effects
from tsubsample.statistics.record import Influence, Statistic
from tsubsample.statistics.regression import (
    coefficients_on,
    gram_matrix,
    ols,
    redundant_columns,
    row_weights,
    solve,
)
from tsubsample.statistics.weighting import weighted_errors, weighted_mean

#: A fit that leaves less than this share of a sum of squares leaves only rounding.
_PERFECT = 1e-24


@dataclass(frozen=True, eq=False)
class Model:
    """What the series in a batch's `x` are: the regressors, then the instruments."""

    regressors: tuple[str, ...]
    constant: bool
    #: The places of the regressors that are instrumented.
    endogenous: tuple[int, ...] = ()
    instruments: tuple[str, ...] = ()
    #: For each fixed effect, the group of each position along the axis.
    effects: tuple[Ints, ...] = ()

    @property
    def terms(self) -> tuple[str, ...]:
        return ("intercept",) * self.constant + self.regressors

    @property
    def columns(self) -> tuple[str, ...]:
        return self.regressors + self.instruments

    @property
    def exogenous(self) -> list[int]:
        """The places in `x` of all that the first stage regresses on."""
        return [i for i in range(len(self.columns)) if i not in self.endogenous]


class Estimates(NamedTuple):
    """Estimates that each err by the mean of their row weights times the residuals."""

    #: By series and component; the weights also by observation.
    values: Floats
    weights: Floats
    residuals: Floats
    #: The regressors, or under instruments their fitted values, besides any constant.
    columns: tuple[Floats, ...]
    constant: bool
    #: What turns the coefficients into the components, if they differ.
    matrix: Floats | None = None

    def combined(self, matrix: Floats) -> "Estimates":
        """The linear combinations in the rows of `matrix`."""
        values = (matrix @ self.values[..., None])[..., 0]
        weights = matrix @ distinct_rows(self.weights)
        weights = np.broadcast_to(weights, (len(values), *weights.shape[1:]))
        return self._replace(values=values, weights=weights, matrix=matrix)


class Fit(NamedTuple):
    terms: Estimates
    rsquared: Floats
    #: For each fixed effect, the groups that each series has.
    levels: list[Ints]
    #: For each instrumented term, the slope of its first stage, scaled to be 1.
    first_stages: list[Estimates]


def _mean(batch: Batch, x: Floats) -> Floats:
    return weighted_mean(whole(batch), x)


def _row_weights(batch: Batch, columns: Sequence[Floats], constant: bool) -> Floats:
    weights = columns[0] if batch.weights is None else batch.weights
    design = partial(row_weights, constant=constant)
    return batch.once_if_shared(design, weights, *columns)[0][:, 1 - constant :]


def _fitted(
    batch: Batch, y: Floats, columns: Sequence[Floats], weights: Floats, constant: bool
) -> Estimates:
    """The coefficients that these row `weights` give, and what they leave of `y`."""
    # Centring first keeps the digits of data that lie far from 0.
    origin = constant * batch.mean(y)
    residuals = y - origin
    values = np.hstack([batch.mean(own * residuals) for own in weights.swapaxes(0, 1)])
    total = _mean(batch, residuals**2)
    for slope, column in zip(values.T[int(constant) :], columns, strict=True):
        residuals -= slope[:, None] * (batch.centered(column) if constant else column)
    if constant:
        residuals -= _mean(batch, residuals)
        values[:, :1] += origin
    residuals *= _mean(batch, residuals**2) >= _PERFECT * total
    return Estimates(values, weights, residuals, tuple(columns), constant)


def _rsquared(batch: Batch, y: Floats, terms: Estimates, centred: Floats) -> Floats:
    about = y - centred * _mean(batch, y)
    return 1 - _mean(batch, terms.residuals**2) / _mean(batch, about**2)


def _spans_constant(batch: Batch, x: Sequence[Floats], weights: Floats) -> Floats:
    """1 where the regressors add up to a constant, as a full set of dummies does."""
    left = _fitted(batch, 1 + 0 * batch.values, x, weights, False).residuals
    return 1.0 * (batch.mean(left**2) < np.sqrt(_PERFECT))


def _first_stages(
    batch: Batch, weights: Sequence[Floats], residuals: Sequence[Floats]
) -> list[Estimates]:
    """How surely the instruments move each instrumented regressor on its own.

    That is apart from the others, as in Sanderson and Windmeijer's conditional F.
    """
    scale, stages = 1.0 if batch.weights is None else batch.weights, []
    for own in weights:
        # Products of row weights give the inverse of the regressors' Gram matrix.
        shares = [batch.mean(own * other / scale) for other in weights]
        left = np.sum([s * v for s, v in zip(shares, residuals, strict=True)], axis=0)
        size, slope = batch.mean(own * own / scale), np.ones((len(batch), 1))
        fitted = own / (scale * size)
        stages.append(Estimates(slope, own[:, None], left / size, (fitted,), False))
    return stages


def _absorbed(batch: Batch, model: Model) -> tuple[Floats, list[Floats], list[Ints]]:
    """The response and `x` without the fixed effects, and the levels of those."""
    if not model.effects:
        return batch.values, list(batch.x), []
    effects = Effects(batch, model.effects)
    weights = () if batch.weights is None else (batch.weights,)

    def residuals(own: Batch, x: Floats, *_: Floats) -> tuple[Floats]:
        return (
            (effects if own is batch else Effects(own, model.effects)).residuals(x),
        )

    x = [batch.once_if_shared(residuals, column, *weights)[0] for column in batch.x]
    return effects.residuals(batch.values), x, effects.levels


def fit(batch: Batch, model: Model) -> Fit:
    """Fit each series of the batch; the estimates are NaN where terms are collinear."""
    (y, x, levels), constant = _absorbed(batch, model), model.constant
    regressors = x[: len(model.regressors)]
    columns, unexplained = list(regressors), []
    if model.endogenous:
        exogenous = [x[place] for place in model.exogenous]
        weights = _row_weights(batch, exogenous, constant)
        for place in model.endogenous:
            left = _fitted(batch, x[place], exogenous, weights, constant).residuals
            columns[place] = x[place] - left
            unexplained.append(left)
    weights = _row_weights(batch, columns, constant)
    terms = _fitted(batch, y, regressors, weights, constant)
    terms = terms._replace(columns=tuple(columns))
    centred = np.ones((1, 1))
    if not (constant or model.effects):
        centred = _spans_constant(batch, regressors, weights)
    instrumented = [weights[:, constant + place] for place in model.endogenous]
    stages = _first_stages(batch, instrumented, unexplained)
    return Fit(terms, _rsquared(batch, y, terms, centred), levels, stages)


def check_columns(batch: Batch, model: Model) -> None:
    """Refuse a term that the others explain, in a batch of one series."""
    _, x, _ = _absorbed(batch, model)
    names = model.columns
    others = "the terms before it" + " and the fixed effects" * bool(model.effects)
    for places in (range(len(model.regressors)), model.exogenous):
        columns = [x[place][0] for place in places]
        for found in (columns and redundant_columns(columns, model.constant)) or ():
            raise ValueError(
                f"The terms are collinear: {names[places[found]]!r} is constant, or a "
                f"combination of {others}. Drop it from the formula."
            )


def _refitted(constant: bool, s: Subsamples) -> Floats:
    """The coefficients by series, subsample and term."""
    if constant:
        return np.stack(coefficients_on(s), axis=-1)

    def product(a: Floats, b: Floats) -> Floats:
        return weighted_mean(s, a * b)

    right = np.stack([product(column, s.batch.values) for column in s.batch.x], axis=-1)
    return solve(gram_matrix(product, s.batch.x), right)


def errors(estimates: Estimates, min_size: int) -> Statistic:
    """The errors of the `estimates`, for a batch of their residuals and columns.

    A subsample fits the terms again, but not the fixed effects or the first stage.
    """

    def value(s: Subsamples) -> list[Floats]:
        if isinstance(s, Whole) and s.batch.values is estimates.residuals:
            return list(0 * estimates.values.T[..., None])
        found = _refitted(estimates.constant, s)
        found = found if estimates.matrix is None else found @ estimates.matrix.T
        return list(np.moveaxis(found, -1, 0))

    def influence(batch: Batch, _: Floats) -> list[Influence]:
        return weighted_errors(
            batch, batch.values, list(estimates.weights.swapaxes(0, 1))
        )

    width = estimates.values.shape[1]
    return replace(outline(width, min_size), value=value, influence=influence)


def outline(width: int, min_size: int) -> Statistic:
    """What options and lengths are checked against, before anything is fitted."""
    return replace(
        ols({"x": None}, weights=True),
        name="regress",
        components=tuple(range(width)),
        apart=(),
        min_size=min_size,
    )
