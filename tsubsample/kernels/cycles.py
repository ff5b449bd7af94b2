"""Screen many series for a cycle, in single precision."""

from typing import Any

import numpy as np

from tsubsample._typing import Floats
from ._jit import kernel, summing


@summing
def _standard_scores(x: Floats, out: Floats) -> None:
    """`x` with a mean of 0 and a mean absolute value of 1, and with 0 in its gaps."""
    count = total = size = 0.0
    for i in range(len(x)):
        count, total = count + (x[i] == x[i]), total + (x[i] if x[i] == x[i] else 0.0)
    for i in range(len(x)):
        out[i] = x[i] - total / count if x[i] == x[i] else 0.0
        size += abs(out[i])
    shrink = count / size if size > 1e-14 * abs(total) else 0.0
    for i in range(len(x)):
        out[i] *= shrink


@summing
def _less_line(x: Floats, z: Floats, out: Any) -> None:
    n, tilt = len(z), 0.0
    for i in range(n):
        tilt += (i - (n - 1) / 2) * z[i]
    tilt *= 12 / (n * (n * n - 1.0))
    for i in range(n):
        out[i] = z[i] - tilt * (i - (n - 1) / 2) if x[i] == x[i] else 0.0


@kernel
def detrended(x: Floats) -> Any:
    """Each row in standard units and less its line, with 0 in its gaps."""
    out, z = np.empty(x.shape, np.float32), np.empty(x.shape[1])
    for row in range(len(x)):
        _standard_scores(x[row], z)
        _less_line(x[row], z, out[row])
    return out


@kernel
def peak_share(transform: Any) -> Floats:
    """The most of each row's power that three neighbouring frequencies may hold.

    A row has the real and imaginary part of each frequency in turn.
    """
    out = np.empty(len(transform))
    for row in range(len(transform)):
        parts = transform[row]
        total = most = last = before = 0.0
        for k in range(len(parts) // 2):
            power = float(parts[2 * k]) ** 2 + float(parts[2 * k + 1]) ** 2
            most = max(most, power + last + before)
            total, before, last = total + power, last, power
        # The highest frequency has its mirror image for a neighbour.
        out[row] = max(most, last + before + max(last, before)) / np.float64(total)
    return out
