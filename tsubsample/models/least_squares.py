"""Least squares on each series of a batch, or on each of their subsamples."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import scipy

from tsubsample import kernels
from tsubsample._typing import Floats, Ints
from tsubsample._work import for_each
from tsubsample.data.batch import Batch, distinct_rows
from tsubsample.data.subsamples import Subsamples, whole
from tsubsample.data.weights import weighted_covariance, weighted_mean

#: A fit that leaves less than this share of a sum of squares leaves only rounding.
_PERFECT = 1e-24
#: The relative error of a float32 after a few operations.
_SINGLE_PRECISION = 2e-7

Covariance = Callable[[Floats, Floats], Floats]
#: A fit is carried over this many blocks, or a block's length if that is more. Making
#: it afresh then costs little, and clears the rounding error.
_CARRIED = 256
#: A regressor is collinear if those before it leave this share of its variance.
_COLLINEAR = 1e-12


class Design(NamedTuple):
    """What a fit rests on. Each array may have one series that stands for all."""

    #: By series, column and row: any constant, and the regressors, centred if so.
    x: Floats
    #: The weight of each row, or none.
    weights: Floats
    #: The weighted sums of the products of the columns, and their inverse.
    gram: Floats
    inverse: Floats
    #: What turns the coefficients of the columns into the estimates.
    combinations: Floats

    def leverage(self, residuals: Floats, counts: Ints, sizes: Ints) -> Floats:
        """How many times larger the errors are when blocks are left out in turn.

        A fit absorbs the errors of the blocks that weigh most in it.
        """
        x, weights, gram, inverse, combinations = map(distinct_rows, self)
        combinations = combinations + 0 * inverse[:, :1]
        design = x, weights, gram, combinations, combinations @ inverse
        blocks = counts, sizes, np.argsort(sizes)
        ratio = kernels.regression.left_out_ratio(residuals, *design, *blocks)
        # As in any jackknife, what is left has fewer rows than the whole.
        return np.sqrt(ratio * (1 - sizes / counts)[:, None])


class Estimates(NamedTuple):
    """Estimates that each err by the mean of their row weights times the residuals."""

    #: By series and component; the weights also by observation.
    values: Floats
    weights: Floats
    residuals: Floats
    #: The regressors, or under instruments their fitted values, besides any constant.
    columns: tuple[Floats, ...]
    constant: bool
    design: Design | None = None
    #: What makes up for the parameters that the residuals lost, as a column.
    unit: Floats | float = 1.0
    #: What turns the coefficients into the components, if they differ.
    matrix: Floats | None = None

    @property
    def are_scores(self) -> bool:
        """Whether the weights are the influence series, with no fit to go with them."""
        return not self.columns

    def combined(self, matrix: Floats) -> "Estimates":
        """The linear combinations in the rows of `matrix`, or of each series' own."""
        values = (matrix @ self.values[..., None])[..., 0]
        weights = matrix @ distinct_rows(self.weights)
        weights = np.broadcast_to(weights, (len(values), *weights.shape[1:]))
        before = np.eye(matrix.shape[-1]) if self.matrix is None else self.matrix
        design = self.design and self.design._replace(
            combinations=matrix @ distinct_rows(self.design.combinations)
        )
        new = self._replace(values=values, weights=weights, design=design)
        return new._replace(matrix=matrix @ before)


def gram_matrix(covariance: Covariance, columns: Sequence[Floats]) -> Floats:
    """The covariance matrix of the `columns`, by series and subsample."""
    p, first = len(columns), covariance(columns[0], columns[0])
    gram = np.empty((*first.shape, p, p))
    for i in range(p):
        for j in range(i + 1):
            entry = covariance(columns[i], columns[j]) if i else first
            gram[..., i, j] = gram[..., j, i] = entry
    return gram


def solve(gram: Floats, right: Floats) -> Floats:
    p = right.shape[-1]
    flat = gram.reshape(-1, p, p), right.reshape(-1, p)
    return kernels.moments.solve_normal_equations(*flat).reshape(right.shape)


def _prepared(
    batch: Batch, weights: Floats, *columns: Floats, constant: bool
) -> tuple[Floats, ...]:
    """The row weights whose mean product with the data is each coefficient.

    They are by series, coefficient and observation. The fields of a `Design` follow.
    """
    weighted, p = batch.weights is not None, constant + len(columns)
    weights = weights / batch.mean(weights) if weighted else weights
    combinations = np.tile(np.eye(p), (len(batch), 1, 1))
    x = np.empty((len(batch), p, weights.shape[1]))
    x[:, :constant] = 1 if batch.moved_from is None else 1 + 0 * weights[:, None]

    def fill(i: int) -> None:
        column = columns[i - constant]
        mean = constant * batch.mean(weights * column if weighted else column)
        np.subtract(column, mean, out=x[:, i])
        combinations[:, 0, i] -= mean[:, 0]

    for_each(fill, range(constant, p), threads=batch.is_large)
    if batch.moved_from is not None:
        np.nan_to_num(x, copy=False)
    scaled = x * np.nan_to_num(weights)[:, None] if weighted else x
    gram = scaled @ x.swapaxes(1, 2)
    scale = np.sqrt(np.diagonal(gram, axis1=1, axis2=2))
    scale = scale[:, None] * scale[..., None]
    correlations = np.nan_to_num(gram / scale)
    regular = (np.linalg.eigvalsh(correlations)[:, 0] > 1e-13)[:, None, None]
    inverse = np.linalg.inv(np.where(regular, correlations, np.eye(p)))
    inverse = np.where(regular, inverse / scale, np.nan)
    # Each coefficient's weights are contiguous, or every kernel would copy them.
    rows = np.empty((p, len(batch), weights.shape[1])).swapaxes(0, 1)
    np.matmul(batch.counts[:, None, None] * combinations @ inverse, scaled, out=rows)
    if batch.moved_from is not None:
        rows += 0 * weights[:, None]  # The padding is NaN again.
    return rows, x, weights if weighted else weights[:, :0], gram, inverse, combinations


def least_squares(
    batch: Batch,
    y: Floats,
    columns: Sequence[Floats],
    constant: bool = True,
    instrumented: Sequence[Floats] | None = None,
) -> Estimates:
    """Regress `y` on the `columns`, with the batch's weights; NaN if collinear.

    If the first stage has `instrumented` the columns, this is the second.
    """
    weights = (columns or [y])[0] if batch.weights is None else batch.weights
    used, prepare = instrumented or columns, partial(_prepared, constant=constant)
    rows, *parts = batch.once_if_shared(prepare, weights, *used)
    # Centring first keeps the digits of data that lie far from 0.
    design, origin = Design(*parts), constant * batch.mean(y)
    product = partial(kernels.moments.mean_product, y, origin[:, 0])
    each = map(distinct_rows, rows.swapaxes(0, 1))
    values = np.column_stack([product(own, batch.counts) for own in each])
    if constant:
        x = distinct_rows(design.x)
        if instrumented:
            x = np.stack([x[:, 0] + 0 * y, *map(batch.centered, columns)], axis=1)
        slopes = values * (np.arange(x.shape[1]) > 0)
        residuals, left, total = kernels.moments.unexplained(y, x, slopes, batch.counts)
        values[:, :1] += origin
        if batch.weights is not None:
            residuals -= weighted_mean(whole(batch), residuals)
    else:
        residuals = y - sum(map(np.multiply, values.T[..., None], columns))
        left, total = (batch.mean(z * z)[:, 0] for z in (residuals, y))
    residuals[left < _PERFECT * total] *= 0  # Patterns in rounding error mean nothing.
    return Estimates(values, rows, residuals, tuple(used), constant, design)


def on_subsamples(s: Subsamples, constant: bool = True) -> list[Floats]:
    """Each coefficient of the batch's values on its `x`, by series and subsample."""
    batch, mean = s.batch, partial(weighted_mean, s)

    def product(a: Floats, b: Floats) -> Floats:
        return weighted_covariance(s, a, b) if constant else mean(a * b)

    right = np.stack([product(column, batch.values) for column in batch.x], axis=-1)
    slopes = list(np.moveaxis(solve(gram_matrix(product, batch.x), right), -1, 0))
    if not constant:
        return slopes
    explained = sum(b * mean(column) for b, column in zip(slopes, batch.x, strict=True))
    return [mean(batch.values) - explained, *slopes]


def is_single_precision(x: Floats) -> bool:
    """Whether values were rounded to float32, unlike whole numbers or halves."""

    def fit(bits: int) -> bool:
        parts = (np.ldexp(np.frexp(part)[0], bits) for part in (x[:10], x))
        return all(np.array_equal(p, p.round(), equal_nan=True) for p in parts)

    return fit(24) and not fit(20) and not np.array_equal(x, x.round(), equal_nan=True)


def rounding_error(x: Floats) -> float:
    """How far values like these may be off, if they came from single precision."""
    finite = x[np.isfinite(x)]
    return _SINGLE_PRECISION * float(np.sqrt(finite @ finite / max(len(finite), 1)))


def redundant_columns(
    columns: Sequence[Any], constant: bool = True, errors: Sequence[float | None] = ()
) -> list[int] | None:
    """The columns that those before them explain; None if there are too few rows.

    What is left of one must exceed the rounding `errors` of those that went into it.
    None marks a column whose error cancels, being that of an earlier one.
    """
    design = np.array(columns, dtype=float)
    if not np.isfinite(design.sum()):
        design = design[:, np.isfinite(design).all(axis=0)]
    if design.shape[1] < 3 * (len(design) + 2):
        return None
    errors = errors or [is_single_precision(x) and rounding_error(x) for x in design]
    noise = np.diag([error or 0.0 for error in errors]) * np.sqrt(design.shape[1])
    if constant:
        design -= design[:, :1].copy()
        design -= design.mean(axis=1, keepdims=True)
    gram = design @ design.T
    # Elimination leaves on the diagonal what the earlier regressors do not explain.
    variances, redundant = np.diag(gram).copy(), np.zeros(len(gram), bool)
    for i in range(len(gram)):
        rounding = 0 if errors[i] is None else noise[i] @ noise[i]
        redundant[i] = gram[i, i] <= max(1e-12 * variances[i], rounding)
        if not redundant[i]:
            slopes = gram[i] / gram[i, i]
            gram = gram - np.outer(slopes, gram[i])
            noise = noise - np.outer(slopes, noise[i])
    return np.flatnonzero(redundant).tolist()


def _carried(columns: Sequence[Floats], size: int) -> Floats:
    """The results for the first block and as many more as its fit can be carried to."""
    undefined = np.full((1, 2), np.nan)
    rows = np.column_stack([*columns[:-1], np.ones(len(columns[0])), columns[-1]])
    complete = ~np.isnan(rows).any(axis=1)
    first = rows[:size][complete[:size]]
    if len(first) < len(columns):
        return undefined
    # About one of its own values, a constant column is exactly 0.
    center = first[0] + (first - first[0]).mean(axis=0)
    center[-2] = 0
    scale = abs(first - center).max(axis=0)
    if not scale[:-1].all():
        return undefined
    scale[-1] = scale[0]  # The first coefficient then keeps its units.
    rows = np.where(complete[:, None], (rows - center) / scale, 0.0)
    x, y = rows[:size, :-1], rows[:size, -1]
    gram = x.T @ x
    root, failed = scipy.linalg.lapack.dpotrf(gram)
    if failed or (np.diag(root) ** 2 <= _COLLINEAR * np.diag(gram)).any():
        return undefined
    upper = np.triu(scipy.linalg.lapack.dpotri(root)[0])
    slopes = scipy.linalg.cho_solve((root, False), x.T @ y)
    squares = float(((y - x @ slopes) ** 2).sum())
    inverse = upper + np.triu(upper, 1).T
    return kernels.regression.first_coefficients(rows, size, inverse, slopes, squares)


def first_coefficients(y: Floats, regressors: Sequence[Floats], size: int) -> Floats:
    """Each block's first slope, and its variance times the degrees of freedom.

    An intercept is added, and incomplete rows are skipped.
    """
    out = np.empty((len(y) - size + 1, 2))
    step = max(size, _CARRIED)

    def fill(start: int) -> None:
        stop = min(start + step, len(out))
        while start < stop:
            rows = slice(start, stop + size - 1)
            found = _carried([column[rows] for column in (*regressors, y)], size)
            out[start : start + len(found)] = found
            start += len(found)

    for_each(fill, range(0, len(out), step))
    return out
