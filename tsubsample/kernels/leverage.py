"""How far a regression's estimates move when a block of rows is left out."""

import numpy as np

from tsubsample._typing import Floats, Ints
from tsubsample.kernels._jit import costing, helper, summing

#: A direction with less of its sum of squares outside a block cannot do without it.
_UNIDENTIFIED = 1e-9


@summing
def _product(a: Floats, b: Floats, weights: Floats) -> float:
    total = 0.0
    if len(weights):
        for i in range(len(a)):
            total += a[i] * b[i] * weights[i]
    else:
        for i in range(len(a)):
            total += a[i] * b[i]
    return total


@helper
def _solve(system: Floats, whole: Floats, out: Floats) -> None:
    """Solve symmetric equations from their upper triangle; 0 where unidentified."""
    p = len(out)
    for i in range(p):
        if not system[i, i] > _UNIDENTIFIED * whole[i, i]:
            system[i, i] = np.inf
        for later in range(i + 1, p):
            factor = system[i, later] / system[i, i]
            for j in range(later, p + 1):
                system[later, j] -= factor * system[i, j]
    for i in range(p - 1, -1, -1):
        total = system[i, p]
        for j in range(i + 1, p):
            total -= system[i, j] * out[j]
        out[i] = total / system[i, i]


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
) -> Floats:
    """The variance from leaving each block out, over that from the blocks' scores.

    Blocks overlap by half. `x` is by series, column and row, and `gram` holds its sums
    of products under the `weights`, which may be empty. The estimates are these
    `combinations` of the coefficients; `plain` is those times the inverse of `gram`.
    All that describes the design may have one series that stands for all.
    """
    p, k = x.shape[1], combinations.shape[1]
    out, halves = np.empty((len(residuals), k)), np.zeros((2, p, p + 1))
    system, shift, sums = np.empty((p, p + 1)), np.empty(p), np.empty((2, k))
    for row in range(len(residuals)):
        own, mixed, n = min(row, len(x) - 1), min(row, len(plain) - 1), counts[row]
        parts = max(min(round(2 * n / sizes[row]), n), 3)
        sums[:], unit = 0.0, 0.0
        for i in range(n):
            unit = max(unit, abs(residuals[row, i]))
        for part in range(parts):
            a, b = part * n // parts, (part + 1) * n // parts
            half, w = halves[part % 2], weights[min(row, len(weights) - 1), a:b]
            for i in range(p):
                half[i, p] = _product(x[own, i, a:b], residuals[row, a:b], w) / unit
                for j in range(i, p):
                    half[i, j] = _product(x[own, i, a:b], x[own, j, a:b], w)
            if part == 0:
                continue
            for i in range(p):
                system[i, p] = halves[0, i, p] + halves[1, i, p]
                for j in range(i, p):
                    system[i, j] = gram[own, i, j] - halves[0, i, j] - halves[1, i, j]
            _solve(system, gram[own], shift)
            for c in range(k):
                moved = scored = 0.0
                for i in range(p):
                    moved += combinations[mixed, c, i] * shift[i]
                    scored += plain[mixed, c, i] * (halves[0, i, p] + halves[1, i, p])
                sums[0, c] += moved * moved
                sums[1, c] += scored * scored
        for c in range(k):
            out[row, c] = sums[0, c] / sums[1, c]
    return out
