"""Average over a family of spectra, by how well each explains a series' bands."""

import numpy as np

from tsubsample._typing import Floats
from tsubsample.kernels._jit import costing

#: A weight whose logarithm is this far below the largest is lost in rounding.
_NEGLIGIBLE = 36


@costing(lambda power, inverses, *_: len(power) * inverses.size)
def log_moments(
    power: Floats, inverses: Floats, priors: Floats, half: float, offsets: Floats
) -> tuple[Floats, Floats]:
    """Each row's weighted mean and variance, over the members, of log(scale) + offset.

    The scales are ``power @ inverses``, and the weights ``exp(priors) * scale**-half``.
    """
    mean, variance = np.empty(len(power)), np.empty(len(power))
    logs, weights = np.empty(len(priors)), np.empty(len(priors))
    for row in range(len(power)):
        logs[:] = 0.0
        for band in range(len(inverses)):
            own, factors = power[row, band], inverses[band]
            for member in range(len(logs)):
                logs[member] += own * factors[member]
        best = -np.inf
        for member in range(len(logs)):
            logs[member] = np.log(logs[member])
            weights[member] = priors[member] - half * logs[member]
            best = max(best, weights[member])
        total = first = second = 0.0
        for member in range(len(logs)):
            if not weights[member] < best - _NEGLIGIBLE:
                weight = np.exp(weights[member] - best)
                value = logs[member] + offsets[member]
                total += weight
                first += weight * value
                second += weight * value * value
        mean[row] = first / total
        variance[row] = second / total - mean[row] * mean[row]
    return mean, variance
