"""Least-squares regression on other series, or on time."""

from dataclasses import replace
from functools import partial

import numpy as np

from tsubsample._typing import Floats, Ints
from tsubsample.data.batch import Batch, Inputs
from tsubsample.data.structure import Line, fit_line, without_cycle
from tsubsample.data.subsamples import Subsamples, Whole, whole
from tsubsample.data.weights import relative_weights
from tsubsample.models.least_squares import (
    Estimates,
    least_squares,
    on_subsamples,
    redundant_columns,
)
from .coefficients import along_curve, influences_of, note_feedback, with_weights
from .moments import variance
from .record import Influence, Regressors, Statistic

#: A regressor with less than this share of its variance outside the cycle is a cycle.
_ONLY_CYCLE = 0.001
slope_in_time = partial(
    Statistic, rate=1.5, units="{} {per}-1", min_size=2, removed_by_detrending=True
)


class Coefficients(Statistic):
    """A regression's. The first is the intercept, whose errors are the noise."""


def _whole_fit(batch: Batch) -> Estimates:
    fit = partial(least_squares, batch, batch.values, batch.x)
    return batch.remembered("regression", fit)


def _coefficients(s: Subsamples) -> list[Floats]:
    batch, _ = less_season(s.batch)
    if isinstance(s, Whole):
        return list(_whole_fit(batch).values.T[..., None])
    return on_subsamples(s.of(batch))


def _coefficient_influence(batch: Batch, _: Floats) -> list[Influence]:
    batch, absorbed = less_season(batch)
    estimates, n = _whole_fit(batch), batch.counts[:, None]
    note_feedback(batch, estimates)
    unit = np.sqrt(n / np.maximum(n - len(batch.x) - absorbed, 1))
    return influences_of(batch, estimates._replace(unit=unit))


def less_season(batch: Batch) -> tuple[Batch, Ints]:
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
        old, new = ([variance(whole(batch), x) for x in a[1:]] for a in (before, after))
        fits_cycle = (np.array(new) < _ONLY_CYCLE * np.array(old)).any(axis=0)
        if fits_cycle.any():
            after = [np.where(fits_cycle, *p) for p in zip(before, after, strict=True)]
        inputs: Inputs = {**batch.inputs, "x": tuple(after[1:])}
        rest = replace(batch, values=after[0], inputs=inputs)
        return rest, (batch.cycle[:, None] - 1) * ~fits_cycle

    return batch.remembered("less season", fit)


def _is_constant(column: Floats | None) -> bool:
    if column is None or not column.size or np.ptp(column[:2]) > 0:
        return False
    low, high = np.fmin.reduce(column), np.fmax.reduce(column)
    return bool(low == high != 0)


def _reading_only(columns: list[int], statistic: Statistic) -> Statistic:
    def chosen(batch: Batch) -> Batch:
        x = tuple(batch.x[i] for i in columns)
        return replace(batch, inputs=batch.inputs | {"x": x})

    return replace(
        statistic,
        value=lambda s: statistic.value(s.of(chosen(s.batch))),
        influence=lambda batch, found: _coefficient_influence(chosen(batch), found),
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


def ols(x: Regressors, weights: object = None) -> Statistic:
    """The intercept and slopes of the regression on `x`, with any `weights`.

    With a season, each phase has its own level, as with dummies.
    """
    varying = [i for i, column in enumerate(x.values()) if not _is_constant(column)]
    if varying and len(varying) == len(x) - 1:
        rest = dict(list(x.items())[i] for i in varying)
        return _reading_only(varying, ols(rest, weights))
    _check_design(x)
    inputs, apart = with_weights(weights, "x"), ("intercept",)
    fit = Coefficients("ols", _coefficients, _coefficient_influence, (*apart, *x))
    return replace(fit, apart=apart, units=None, min_size=len(x) + 2, inputs=inputs)


def outline(width: int, min_size: int) -> Statistic:
    """What a formula's options and lengths are checked against, before it is fitted."""
    fit = Statistic("regress", on_subsamples, _coefficient_influence, (*range(width),))
    return replace(fit, units=None, min_size=min_size, inputs=("x", "weights"))


def refitted(estimates: Estimates, min_size: int) -> Statistic:
    """The errors of the `estimates`, for a batch of their residuals and columns.

    A subsample fits the terms again, but not the fixed effects or the first stage.
    """

    def value(s: Subsamples) -> list[Floats]:
        if isinstance(s, Whole) and s.batch.values is estimates.residuals:
            return list(0 * estimates.values.T[..., None])
        found = np.stack(on_subsamples(s, estimates.constant), axis=-1)
        if estimates.matrix is not None:
            found = found @ estimates.matrix.swapaxes(-1, -2)
        return [estimates.unit * part for part in np.moveaxis(found, -1, 0)]

    fit = replace(outline(estimates.values.shape[1], min_size), value=value)
    return replace(fit, influence=lambda batch, _: influences_of(batch, estimates))


def _line(batch: Batch) -> Line:
    return batch.remembered("line", lambda: fit_line(batch, batch.values))


def _trend_value(s: Subsamples) -> list[Floats]:
    batch, y = s.batch, s.batch.values
    if isinstance(s, Whole):
        return [_line(batch).slope]
    if batch.season is not None or batch.weights is not None:
        # The line plus what each row adds to its error, without the intercepts.
        slope, residuals, times, variance = _line(batch)
        if batch.weights is not None:
            gain = batch.mean(batch.centered(times) ** 2) / variance
            residuals = residuals * relative_weights(batch) * gain
        y = slope * batch.times + residuals
    return [s.slope(batch.times, y)]


def _trend_influence(batch: Batch, estimate: Floats) -> list[Influence]:
    _, residuals, times, variance = _line(batch)
    series, ends, caution = along_curve(batch, residuals, times)
    spread = variance if batch.weights is None else batch.mean(times**2)
    unit = ends * np.sqrt(spread) / variance
    return [Influence(series, unit, detrended=True, caution=caution)]


def trend(weights: object = None) -> Statistic:
    """The least-squares slope against time, in the unit `per`, with any `weights`."""
    inputs = with_weights(weights, "time")
    return slope_in_time("trend", _trend_value, _trend_influence, inputs=inputs)
