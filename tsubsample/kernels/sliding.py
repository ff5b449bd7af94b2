"""Carry a least-squares fit from one block to the next."""

import numpy as np

from tsubsample._typing import Floats
from tsubsample.kernels._jit import costing, helper, summing

#: An update that changes a variance by more than this factor loses too many digits.
_LARGEST_CHANGE = 1e3


@summing
def _dot(a: Floats, b: Floats) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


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
