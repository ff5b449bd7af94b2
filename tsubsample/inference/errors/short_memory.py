"""The spectra that the default allows under a fitted curve or change.

They are those of white noise, and of an AR(1) by itself or under white noise. The prior
was chosen on AR(1) noise from 0 to 0.8, and 0.9 under white noise.
benchmarks/coverage/changes.py shows the effect of a change to it.
"""

from functools import cache

import numpy as np

from tsubsample._typing import Floats
from . import spectra
from .scores import Curve

#: A longer series is first summed down to this length. Faster variation says little
#: about the error of a smooth fit.
_MOST_POINTS = 128
#: A curve of many terms gets so many points for each.
_POINTS_PER_TERM = 12
#: Sums of more rows than this all have about the same spectra.
_LONGEST_SUM = 4
#: Noise has a memory of up to one of so many parts of the length. Under a smooth curve
#: it has less, since what varies mostly at the curve's own pace is the curve's.
_PARTS, _PARTS_PER_TERM = 4, 1.5
#: The prior of each kind of noise.
_WHITE, _ALTERNATING, _RED, _RED_UNDER_NOISE = 0.2, 0.05, 0.65, 0.1
_NEGATIVE = (-0.15, -0.4, -0.7)
#: Under white noise, the red part's spectrum peaks this many times higher. Its memory
#: is at least so many rows, since with less the two pass for one AR(1).
_HEIGHTS, _SLOW = (10, 40), 2
#: The prior of an AR(1) falls with this power of its memory. A search finds the fit
#: that hides the most, so it needs more weight on long memories than a fixed fit.
_DECLINE, _DECLINE_IF_SEARCHED = 1.6, 0.35


def _of_sums(correlations: Floats, stride: int) -> Floats:
    """The autocorrelations of the sums of `stride` rows at a time."""
    within = np.arange(1 - stride, stride)
    lags = np.arange(0, correlations.shape[1], stride)[:, None] + within
    covariances = correlations[:, abs(lags)] @ (stride - abs(within))
    return covariances / covariances[:, :1]


@cache
def _table(points: int, stride: int, searched: bool, parts: float) -> spectra.Table:
    """Memories reach one of so many `parts` of the length."""
    n = points * stride
    longest = max(n / parts, _SLOW)
    memories = np.geomspace(0.5, longest, int(np.log(2 * longest) / np.log(1.5)) + 1)
    red = np.exp(-1 / memories)
    weights = (1 + memories) ** -(_DECLINE_IF_SEARCHED if searched else _DECLINE)
    heights, slow = map(np.ravel, np.meshgrid(_HEIGHTS, red[memories >= _SLOW][::2]))
    if parts > _PARTS:  # Slow noise under white cannot be told from such a curve.
        heights = slow = np.empty(0)
    faint = heights * (1 - slow) / (1 + slow)
    coefficients = np.r_[0, _NEGATIVE, red, slow]
    shares = np.r_[np.ones(len(coefficients) - len(slow)), faint / (1 + faint)]
    correlations = shares[:, None] * coefficients[:, None] ** np.arange(n)
    correlations[:, 0] = 1
    prior = np.r_[
        _WHITE,
        np.full(len(_NEGATIVE), _ALTERNATING / len(_NEGATIVE)),
        _RED * weights / weights.sum(),
        np.full(len(slow), _RED_UNDER_NOISE) / len(slow),
    ]
    return spectra.tabulated(prior, _of_sums(correlations, stride), False)


def short_memory(curve: Curve, count: int) -> tuple[int, spectra.Table]:
    """How many of `count` residuals to sum at a time, and the table for those sums."""
    stride = -(-count // max(_MOST_POINTS, _POINTS_PER_TERM * len(curve.regressors)))
    points = spectra.tabulated_length(count // stride)
    parts = _PARTS_PER_TERM * len(curve.regressors) if curve.smooth else _PARTS
    return stride, _table(points, min(stride, _LONGEST_SUM), curve.searched, parts)
