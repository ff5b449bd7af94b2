"""Least-squares regression on other series."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from tsubsample import kernels
from tsubsample._problems import Problem
from tsubsample._typing import Floats, Ints
from tsubsample._work import for_each
from tsubsample.data.batch import Batch, Inputs, distinct_rows
from tsubsample.data.persistence import lag_one
from tsubsample.data.structure import without_cycle
from tsubsample.data.subsamples import Subsamples, Whole, whole
from tsubsample.statistics.moments import variance
from tsubsample.statistics.record import Influence, Regressors, Statistic
from tsubsample.statistics.weighting import (
    weighted_covariance,
    weighted_errors,
    weighted_mean,
    with_weights,
)

#: A regressor is near a random walk if its length times 1 - r is under this. It biases
#: the slope if its changes correlate this much with the errors, beyond chance.
_NEAR_UNIT_ROOT, _FEEDBACK = 20, 0.4
#: A regressor with less than this share of its variance outside the cycle is a cycle.
_ONLY_CYCLE = 0.001


Covariance = Callable[[Floats, Floats], Floats]


def gram_matrix(covariance: Covariance, columns: Sequence[Floats]) -> Floats:
    """The covariance matrix of the `columns`, by series and subsample."""
    p, first = len(columns), covariance(columns[0], columns[0])
    gram = np.empty((*first.shape, p, p))
    for i in range(p):
        for j in range(i + 1):
            gram[..., i, j] = gram[..., j, i] = (
                covariance(columns[i], columns[j]) if i else first
            )
    return gram


def solve(gram: Floats, right: Floats) -> Floats:
    """Solve the normal equations of each series and subsample."""
    p = right.shape[-1]
    solution = kernels.moments.solve_normal_equations(
        gram.reshape(-1, p, p), right.reshape(-1, p)
    )
    return solution.reshape(right.shape)


def row_weights(
    batch: Batch, weights: Floats, *columns: Floats, constant: bool = True
) -> tuple[Floats, ...]:
    """The row weights whose mean product with the data is each coefficient.

    Also returns the centred regressors. Both are by series, column and observation.
    Without a `constant`, nothing is centred and the first row weights mean nothing.
    """
    n, weighted = batch.counts[:, None, None], batch.weights is not None
    if weighted:
        weights = weights / batch.mean(weights)
    means = constant * np.stack(
        [batch.mean(weights * c if weighted else c) for c in columns], axis=1
    )
    design = np.empty((len(batch), len(columns), weights.shape[1]))
    for_each(
        lambda i: np.subtract(columns[i], means[:, i], out=design[:, i]),
        range(len(columns)),
        threads=batch.is_large,
    )
    if batch.moved_from is not None:
        np.nan_to_num(design, copy=False)
    scaled = design * np.nan_to_num(weights)[:, None] if weighted else design
    gram = scaled @ design.swapaxes(1, 2) / n
    scale = np.sqrt(np.diagonal(gram, axis1=1, axis2=2))
    scale = scale[:, None] * scale[..., None]
    correlations = np.nan_to_num(gram / scale)
    regular = (np.linalg.eigvalsh(correlations)[:, 0] > 1e-13)[:, None, None]
    inverse = np.linalg.inv(np.where(regular, correlations, np.eye(len(columns))))
    inverse = np.where(regular, inverse / scale, np.nan)
    mixing = np.concatenate([-means.swapaxes(1, 2) @ inverse, inverse], axis=1)
    # Each coefficient's weights are contiguous, or every kernel would copy them.
    rows = np.empty((1 + len(columns), len(batch), weights.shape[1])).swapaxes(0, 1)
    np.matmul(mixing, scaled, out=rows)
    rows[:, 0] += weights if weighted else 1
    if batch.moved_from is not None:
        rows += 0 * weights[:, None]  # The padding is NaN again.
    return rows, design


def _whole_fit(batch: Batch) -> tuple[Floats, Floats, Floats]:
    """The coefficients, each one's row weights, and the centred regressors."""

    def fit() -> tuple[Floats, Floats, Floats]:
        weights = batch.x[0] if batch.weights is None else batch.weights
        rows, design = batch.once_if_shared(row_weights, weights, *batch.x)
        origin = batch.mean(batch.values)
        coefficients = np.column_stack(
            [
                kernels.moments.mean_product(
                    batch.values, origin[:, 0], distinct_rows(own), batch.counts
                )
                for own in rows.swapaxes(0, 1)
            ]
        )
        coefficients[:, :1] += origin
        return coefficients, rows, design

    return batch.remembered("regression", fit)


def coefficients_on(s: Subsamples) -> list[Floats]:
    batch, _ = _less_season(s.batch)
    s = s.of(batch)
    if isinstance(s, Whole):
        return list(_whole_fit(batch)[0].T[..., None])
    mean, covariance = partial(weighted_mean, s), partial(weighted_covariance, s)
    right = np.stack([covariance(column, batch.values) for column in batch.x], axis=-1)
    slopes = list(np.moveaxis(solve(gram_matrix(covariance, batch.x), right), -1, 0))
    explained = sum(b * mean(column) for b, column in zip(slopes, batch.x, strict=True))
    return [mean(batch.values) - explained, *slopes]


def note_feedback(batch: Batch, residuals: Floats) -> None:
    """Note a nearly integrated regressor whose next change follows the error."""
    n = batch.counts
    for column in batch.x:
        slow = n * (1 - lag_one(batch, column)[:, 0]) < _NEAR_UNIT_ROOT
        if slow.any():
            pair = np.diff(column, axis=1), residuals[:, :-1]
            feedback = whole(replace(batch, counts=n - 1)).correlation(*pair)[:, 0]
            batch.note(
                Problem.OWN_LAG, slow & (abs(feedback) > _FEEDBACK + 1.5 / np.sqrt(n))
            )


def _coefficient_influence(batch: Batch, estimate: Floats) -> list[Influence]:
    batch, absorbed = _less_season(batch)
    (_, rows, design), n = _whole_fit(batch), batch.counts[:, None]
    residuals, left, total = kernels.moments.unexplained(
        batch.values, distinct_rows(design), estimate[:, 1:], batch.counts
    )
    # What a perfect fit leaves is rounding error, whose patterns mean nothing.
    perfect = left < 1e-24 * total
    residuals[perfect] *= 0
    noise: Floats | None = np.sqrt((left * ~perfect)[:, None] / (n - 1))
    if batch.weights is not None:
        residuals, noise = residuals - weighted_mean(whole(batch), residuals), None
    note_feedback(batch, residuals)
    unit = np.sqrt(n / np.maximum(n - len(batch.x) - absorbed, 1))
    return [
        replace(influence, unit=unit, pooled=influence.pooled * unit)
        for influence in weighted_errors(
            batch, residuals, list(rows.swapaxes(0, 1)), noise
        )
    ]


def _less_season(batch: Batch) -> tuple[Batch, Ints]:
    """The batch as dummies for its phases would leave it, and how many those are.

    A series keeps its cycle if a regressor is nothing else, and so is meant to fit it.
    """
    if batch.season is None or batch.fitted is not None:
        return batch, np.zeros((1, 1), np.int64)

    def levelled(x: Floats) -> Floats:
        if batch.weights is not None:
            return without_cycle(batch, x, batch.weights)
        return batch.once_if_shared(lambda b, z: (without_cycle(b, z),), x)[0]

    def fit() -> tuple[Batch, Ints]:
        before = batch.values, *batch.x
        after = list(map(levelled, before))
        fits_cycle = np.any(
            [
                variance(whole(batch), new) < _ONLY_CYCLE * variance(whole(batch), old)
                for old, new in zip(before[1:], after[1:], strict=True)
            ],
            axis=0,
        )
        if fits_cycle.any():
            after = [np.where(fits_cycle, *p) for p in zip(before, after, strict=True)]
        inputs: Inputs = {**batch.inputs, "x": tuple(after[1:])}
        rest = replace(batch, values=after[0], inputs=inputs)
        return rest, (batch.cycle[:, None] - 1) * ~fits_cycle

    return batch.remembered("less season", fit)


def _is_constant(column: Floats | None) -> bool:
    """Whether a regressor is the user's own intercept."""
    if column is None or not column.size:
        return False
    if np.ptp(column[:2]) > 0:
        return False
    low, high = np.fmin.reduce(column), np.fmax.reduce(column)
    return bool(low == high != 0)


def _reading_only(columns: list[int], statistic: Statistic) -> Statistic:
    """`statistic`, of only these `columns` of x."""

    def chosen(batch: Batch) -> Batch:
        return replace(
            batch, inputs=batch.inputs | {"x": tuple(batch.x[i] for i in columns)}
        )

    return replace(
        statistic,
        value=lambda s: statistic.value(s.of(chosen(s.batch))),
        influence=lambda batch, estimate: _coefficient_influence(
            chosen(batch), estimate
        ),
    )


def _check_design(x: Regressors) -> None:
    if "intercept" in x:
        raise ValueError(
            "x has a column named 'intercept', but one is always added; drop it."
        )
    columns = list(x.values())
    if any(column is None for column in columns):
        return
    # Columns that are independent in some of the rows are so in all.
    step = max(1, np.asarray(columns[0]).size // 5000)
    if step > 1 and redundant_columns([np.asarray(c)[::step] for c in columns]) == []:
        return
    for position in (redundant_columns(columns) or [])[:1]:
        raise ValueError(
            f"The regressors in x are collinear: {list(x)[position]!r} "
            "is constant, or a combination of those before it. Drop it; an intercept "
            "is always added."
        )


def redundant_columns(
    columns: Sequence[Any], constant: bool = True
) -> list[int] | None:
    """The columns that those before them explain; None if there are too few rows."""
    design = np.array(columns, dtype=float)
    if not np.isfinite(design.sum()):
        design = design[:, np.isfinite(design).all(axis=0)]
    if design.shape[1] < 3 * (len(design) + 2):
        return None
    if constant:
        design -= design[:, :1].copy()
        design -= design.mean(axis=1, keepdims=True)
    gram = design @ design.T
    # Elimination leaves on the diagonal what the earlier regressors do not explain.
    variances, redundant = np.diag(gram).copy(), np.zeros(len(gram), bool)
    for i in range(len(gram)):
        redundant[i] = gram[i, i] <= 1e-12 * variances[i]
        if not redundant[i]:
            gram = gram - np.outer(gram[i], gram[i] / gram[i, i])
    return np.flatnonzero(redundant).tolist()


def ols(x: Regressors, weights: object = None) -> Statistic:
    """The intercept and slopes of the regression on `x`, with any `weights`.

    With a season, each phase has its own level, as with dummies.
    """
    varying = [i for i, column in enumerate(x.values()) if not _is_constant(column)]
    if varying and len(varying) == len(x) - 1:
        return _reading_only(
            varying, ols(dict(list(x.items())[i] for i in varying), weights)
        )
    _check_design(x)
    return Statistic(
        "ols",
        value=coefficients_on,
        influence=_coefficient_influence,
        components=("intercept", *x),
        apart=("intercept",),
        units=None,
        min_size=len(x) + 2,
        inputs=with_weights(weights, "x"),
    )
