"""Least squares with fixed effects and instruments."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from tsubsample._typing import Floats, Ints
from tsubsample.data.batch import Batch
from tsubsample.data.subsamples import whole
from tsubsample.data.weights import weighted_mean
from tsubsample.models.effects import FixedEffects
from tsubsample.models.least_squares import (
    Estimates,
    least_squares,
    redundant_columns,
)

#: A fit to a constant that leaves a smaller mean square leaves only rounding.
_ROUNDING = 1e-12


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


class Solution(NamedTuple):
    """A model's estimates, and what else its fit shows."""

    terms: Estimates
    rsquared: Floats
    #: For each fixed effect, the groups that each series has.
    levels: list[Ints]
    #: For each instrumented term, the slope of its first stage, scaled to be 1.
    first_stages: list[Estimates]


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
    effects = FixedEffects(batch, model.effects)
    weights = () if batch.weights is None else (batch.weights,)

    def residuals(own: Batch, x: Floats, *_: Floats) -> tuple[Floats]:
        fitted = effects if own is batch else FixedEffects(own, model.effects)
        # A constant beside the effects, as of a season, keeps the overall level.
        level = weighted_mean(whole(own), x) if model.constant else None
        return (fitted.residuals(x) if level is None else fitted.residuals(x) + level,)

    x = [batch.once_if_shared(residuals, column, *weights)[0] for column in batch.x]
    return residuals(batch, batch.values)[0], x, effects.levels


def fit(batch: Batch, model: Model) -> Solution:
    """Fit each series of the batch; the estimates are NaN where terms are collinear."""
    (y, x, levels), constant = _absorbed(batch, model), model.constant
    regressors = x[: len(model.regressors)]
    exogenous = [x[place] for place in model.exogenous]
    used, unexplained = list(regressors) if model.endogenous else [], []
    for place in model.endogenous:
        left = least_squares(batch, x[place], exogenous, constant).residuals
        used[place] = x[place] - left
        unexplained.append(left)
    terms = least_squares(batch, y, regressors, constant, used)
    centred = np.ones((1, 1))
    if not (constant or model.effects):
        # The regressors may add up to a constant, as a full set of dummies does.
        ones = 1 + 0 * batch.values
        left = least_squares(batch, ones, regressors, False, used).residuals
        centred = np.where(batch.mean(left**2) < _ROUNDING, 1.0, 0.0)
    mean = partial(weighted_mean, whole(batch))
    rsquared = 1 - mean(terms.residuals**2) / mean((y - centred * mean(y)) ** 2)
    instrumented = [terms.weights[:, constant + place] for place in model.endogenous]
    stages = _first_stages(batch, instrumented, unexplained)
    return Solution(terms, rsquared, levels, stages)


def check_columns(batch: Batch, model: Model, rounding: Sequence[float | None]) -> None:
    """Refuse a term that the others explain, in a batch of one series."""
    _, x, _ = _absorbed(batch, model)
    names = model.columns
    others = "the terms before it" + " and the fixed effects" * bool(model.effects)
    for places in (range(len(model.regressors)), model.exogenous):
        columns = [x[place][0] for place in places]
        errors = [rounding[place] for place in places]
        redundant = columns and redundant_columns(columns, model.constant, errors)
        for found in redundant or ():
            raise ValueError(
                f"The terms are collinear: {names[places[found]]!r} is constant, or a "
                f"combination of {others}. Drop it from the formula."
            )
