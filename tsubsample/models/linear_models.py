"""Least squares with fixed effects and instruments."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from tsubsample._typing import Floats, Ints
from tsubsample.data.batch import Batch
from tsubsample.data.subsamples import whole
from tsubsample.data.weights import weighted_mean
from .least_squares import Estimates, least_squares, redundant_columns

#: The fit ends when the groups' means hold this share of the first sum of squares.
_CONVERGED = 1e-26
#: What is left is rounding error if it has less than this share.
_NOTHING_LEFT = 1e-20
#: Conjugate gradients need one step for each group at worst, or a few with rounding.
_STEPS_PER_GROUP = 4
#: Stretches of so many rows in one group are faster to sum whole than row by row.
_LONG_STRETCH = 16
#: So many rows nearly always show that two groupings cross.
_GLANCE = 2**14
#: A fit to a constant that leaves a smaller mean square leaves only rounding.
_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Grouping:
    """The group of each observation of a batch, numbered across its series."""

    codes: Ints
    #: The groups that each series may have.
    count: int

    @classmethod
    def of(cls, batch: Batch, groups: Ints) -> "Grouping":
        """From the group of each position along the axis; -1 where it is missing."""
        count = int(groups.max(initial=0)) + 1
        codes = groups[None]
        if batch.moved_from is not None:
            codes = groups[batch.moved_from].clip(0)
        if len(batch) > 1:
            codes = codes + count * np.arange(len(batch))[:, None]
        return cls(codes, count)

    @cached_property
    def _starts(self) -> Ints | None:
        """Where each stretch of one group begins, if stretches are long."""
        codes = self.codes.ravel()
        changes = codes[1:] != codes[:-1]
        if _LONG_STRETCH * np.count_nonzero(changes) > len(codes):
            return None
        return np.r_[0, np.flatnonzero(changes) + 1]

    def sums(self, x: Floats) -> Floats:
        """By series and group. The padding of `x` must be 0."""
        codes, x, size = self.codes.ravel(), x.ravel(), len(self.codes) * self.count
        if self._starts is not None:
            codes, x = codes[self._starts], np.add.reduceat(x, self._starts)
        return np.asarray(np.bincount(codes, x, size), float).reshape(-1, self.count)

    def sizes(self, batch: Batch) -> Floats:
        """The observations by series and group."""
        return self.sums(unpadded(batch, np.ones(self.codes.shape)))

    def spread(self, by_group: Floats) -> Floats:
        """The value of its group at each observation."""
        return by_group.ravel()[self.codes]


def are_stretches(groups: Ints) -> bool:
    """Whether each group is one run of rows, as a firm is and a month's name is not."""
    known = groups[groups >= 0]
    return bool(np.count_nonzero(np.diff(known)) <= known.max(initial=0))


def _dot(a: Floats, b: Floats) -> Floats:
    return np.einsum("ij,ij->i", a, b)[:, None]


def unpadded(batch: Batch, x: Floats) -> Floats:
    """`x` with 0 for its padding, so that sums can run over whole rows."""
    return x if batch.moved_from is None else np.where(np.isnan(batch.values), 0.0, x)


class FixedEffects:
    """The fixed effects of a batch, fitted with its weights."""

    def __init__(self, batch: Batch, effects: Sequence[Ints]) -> None:
        self.batch, self._groupings = batch, [Grouping.of(batch, e) for e in effects]
        own = np.ones(batch.values.shape) if batch.weights is None else batch.weights
        self._weights = unpadded(batch, own)
        self._totals = [grouping.sums(self._weights) for grouping in self._groupings]
        #: For each effect, the groups that each series has.
        self.levels = [np.count_nonzero(total, axis=1) for total in self._totals]

    def _weighted(self, x: Floats) -> Floats:
        plain = self.batch.weights is None and self.batch.moved_from is None
        return x if plain else self._weights * x

    def _group_means(self, x: Floats) -> tuple[list[Floats], Floats]:
        """Those of each effect, and the sum of squares that they account for."""
        weighted = self._weighted(x)
        sums = [grouping.sums(weighted) for grouping in self._groupings]
        pairs = zip(sums, self._totals, strict=True)
        means = [part / np.where(total > 0, total, 1) for part, total in pairs]
        return means, np.sum(list(map(_dot, sums, means)), axis=0)

    def residuals(self, x: Floats) -> Floats:
        """What a regression of `x` on a dummy for every group would leave.

        Conjugate gradients find it in one step if the groupings are balanced.
        """
        batch, weighted = self.batch, self._weighted
        left = unpadded(batch, batch.centered(x))
        total = _dot(weighted(left), left)
        direction, before = np.zeros_like(left), np.full_like(total, np.inf)
        for _ in range(_STEPS_PER_GROUP * sum(g.count for g in self._groupings)):
            means, explained = self._group_means(left)
            active = explained > _CONVERGED * total
            if not active.any():
                break
            direction *= np.where(active, explained / before, 0.0)
            for grouping, mean in zip(self._groupings, means, strict=True):
                direction += grouping.spread(mean)
            step = explained / _dot(weighted(direction), direction)
            left -= np.where(active, step, 0.0) * direction
            before = explained
        left[(_dot(weighted(left), left) < _NOTHING_LEFT * total)[:, 0]] = 0
        left[active[:, 0]] = np.nan
        return left if batch.moved_from is None else left + 0 * batch.values


def nested(groups: Ints, outer: Ints) -> bool:
    """Whether each of the `groups` lies within one of the `outer` ones; -1 is none."""
    if len(groups) > _GLANCE and not nested(groups[:_GLANCE], outer[:_GLANCE]):
        return False
    if min(groups.min(), outer.min()) < 0:
        known = (groups >= 0) & (outer >= 0)
        groups, outer = groups[known], outer[known]
    owners = np.empty(groups.max(initial=0) + 1, np.int64)
    owners[groups] = outer
    return bool((owners[groups] == outer).all())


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
