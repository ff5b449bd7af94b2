"""Least squares on part of the rows: without each block, or on each in turn."""

import numpy as np

from tsubsample._typing import Floats, Ints
from ._jit import costing, helper, summing

#: A direction with less of its sum of squares outside a block cannot do without it.
_UNIDENTIFIED = 1e-9
#: An update that changes a variance by more than this factor loses too many digits.
_LARGEST_CHANGE = 1e3


@summing
def _dot(a: Floats, b: Floats) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@summing
def _magnitude(x: Floats) -> float:
    total = 0.0
    for i in range(len(x)):
        total += abs(x[i])
    return total


@helper
def _factor(x: Floats, weights: Floats, gram: Floats, edges: Ints, out: Floats) -> None:
    """The products of the rows outside each block, after Gauss's elimination.

    The upper triangle holds them, with the pivots inverted; 0 where unidentified.
    """
    p, parts = len(x), len(edges) - 1
    # Each half goes in its place, until its block replaces it.
    for part in range(parts):
        a, b = edges[part], edges[part + 1]
        for i in range(p):
            row = x[i, a:b] * weights[a:b] if len(weights) else x[i, a:b]
            for j in range(i, p):
                out[i, j, part] = _dot(row, x[j, a:b])
    for block in range(parts - 1):
        system = out[:, :, block]
        for i in range(p):
            for j in range(i, p):
                system[i, j] = gram[i, j] - system[i, j] - out[i, j, block + 1]
        for i in range(p):
            known = system[i, i] > _UNIDENTIFIED * gram[i, i]
            system[i, i] = 1 / system[i, i] if known else 0.0
            for later in range(i + 1, p):
                for j in range(later, p):
                    system[later, j] -= system[i, later] * system[i, i] * system[i, j]


@helper
def _solve(systems: Floats, right: Floats, blocks: int) -> None:
    """In place, for all the blocks at once, which vectorises."""
    for i in range(len(right)):
        for j in range(i):
            for b in range(blocks):
                right[i, b] -= systems[j, i, b] * systems[j, j, b] * right[j, b]
    for i in range(len(right) - 1, -1, -1):
        for j in range(i + 1, len(right)):
            for b in range(blocks):
                right[i, b] -= systems[i, j, b] * right[j, b]
        for b in range(blocks):
            right[i, b] *= systems[i, i, b]


@helper
def _squares(factors: Floats, rows: Floats, total: Floats) -> float:
    """The sum of squares of a combination of the `rows`, which `total` gets."""
    total[:] = 0.0
    for i in range(len(rows)):
        for b in range(len(total)):
            total[b] += factors[i] * rows[i, b]
    return _dot(total, total)


@costing(lambda residuals, x, *_: residuals.size * x.shape[1] ** 2)
def left_out_ratio(
    residuals: Floats,
    x: Floats,
    weights: Floats,
    gram: Floats,
    combinations: Floats,
    plain: Floats,
    counts: Ints,
    sizes: Ints,
    order: Ints,
) -> Floats:
    """The variance from leaving each block out, over that from the blocks' scores.

    Blocks overlap by half. `x` is by series, column and row, and `gram` holds its sums
    of products under the `weights`, which may be empty. The estimates are these
    `combinations` of the coefficients; `plain` is those times the inverse of `gram`.
    All that describes the design may have one series that stands for all. Its
    equations are then solved once for the rows that have one size, in this `order`.
    """
    p, k = x.shape[1], combinations.shape[1]
    out, errors = np.empty((len(residuals), k)), np.empty(residuals.shape[1] + 2)
    systems, scores, edges = np.empty((p, p, 0)), np.empty((2, p, 0)), counts[:0].copy()
    for row in order:
        own, mixed, n = min(row, len(x) - 1), min(row, len(plain) - 1), counts[row]
        parts = max(min(round(2 * n / sizes[row]), n), 3)
        w, e = weights[min(row, len(weights) - 1)], residuals[row, :n]
        if len(x) > 1 or len(edges) != parts + 1:
            systems, scores = np.empty((p, p, parts)), np.empty((2, p, parts))
            edges = np.arange(parts + 1) * n // parts
            _factor(x[own], w, gram[own], edges, systems)
        shrink = 1 / _magnitude(e)
        for t in range(n):
            errors[t] = e[t] * shrink * (w[t] if len(w) else 1.0)
        for i in range(p):
            before = 0.0
            for part in range(parts):
                half = 0.0
                for t in range(np.uint64(edges[part]), np.uint64(edges[part + 1])):
                    half += x[own, i, t] * errors[t]
                # The first is of no block, and lands in the spare last place.
                scores[0, i, part - 1] = scores[1, i, part - 1] = before + half
                before = half
        _solve(systems, scores[1], parts - 1)
        for c in range(k):
            moved = _squares(combinations[mixed, c], scores[1], errors[: parts - 1])
            scored = _squares(plain[mixed, c], scores[0], errors[: parts - 1])
            out[row, c] = moved / scored
    return out


@helper
def _update(
    inverse: Floats, coefficients: Floats, row: Floats, sign: float
) -> tuple[float, float]:
    """Add or remove a row, by the formula of Sherman and Morrison.

    Returns the factor on the determinant, and the change in the sum of squares.
    """
    p = len(coefficients)
    gain = np.empty(p)
    for i in range(p):
        gain[i] = _dot(inverse[i], row)
    factor, error = 1 + sign * _dot(gain, row), row[p] - _dot(coefficients, row)
    weight = sign / factor
    for i in range(p):
        coefficients[i] += weight * error * gain[i]
        own, target = gain[i], inverse[i]
        for j in range(p):
            target[j] -= weight * (own * gain[j])  # In this order it stays symmetric.
    return factor, weight * error**2


@costing(lambda rows, *_: 4 * rows.size * rows.shape[1])
def first_coefficients(
    rows: Floats, size: int, inverse: Floats, coefficients: Floats, squares: float
) -> Floats:
    """Each block's first coefficient, and its variance times the degrees of freedom.

    `rows` hold the regressors and then the response. The other arguments describe the
    fit to the first `size` of them. It stops early where a fresh fit is needed.
    """
    inverse, coefficients, largest = inverse.copy(), coefficients.copy(), squares
    out = np.empty((len(rows) - size + 1, 2))
    for block in range(len(out)):
        if block:
            grown, added = _update(inverse, coefficients, rows[block + size - 1], 1.0)
            shrunk, removed = _update(inverse, coefficients, rows[block - 1], -1.0)
            largest = max(largest, squares + added)
            squares += added + removed
            steady = grown < _LARGEST_CHANGE and shrunk * _LARGEST_CHANGE > 1
            if not (steady and squares * _LARGEST_CHANGE >= largest):
                return out[:block]
        out[block, 0], out[block, 1] = coefficients[0], squares * inverse[0, 0]
    return out
