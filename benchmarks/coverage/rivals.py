"""The strongest published 95% intervals for dependent data, for many series at once.

A rival takes a statistic and its arrays, which have a row for each series and no gaps.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
from scipy import fft, integrate, linalg, optimize, stats

GROUPS = 8


@dataclass(frozen=True)
class Linearised:
    """The estimates of a statistic, whose errors are about the means of `influence`."""

    estimate: np.ndarray
    influence: np.ndarray
    #: The bounds for given errors of those means, if not `estimate` plus the error.
    moved: Callable | None = None

    def within(self, margin):
        moved = self.moved or (lambda error: self.estimate + error)
        return _intervals(self.estimate, moved(-margin), moved(margin))


def _intervals(estimate, lower, upper):
    return pd.DataFrame({"estimate": estimate, "lower": lower, "upper": upper})


def _centred(values):
    return values - values.mean(axis=1, keepdims=True)


def mean(y):
    return Linearised(y.mean(axis=1), _centred(y))


def median(y):
    """Bounds for the share below the median, turned into quantiles, as by Woodruff."""
    middle, ordered, last = np.median(y, axis=1), np.sort(y), y.shape[1] - 1

    def quantile(error):
        ranks = np.rint(last * np.clip(0.5 + error, 0, 1)).astype(int)
        return ordered[np.arange(len(y)), ranks]

    return Linearised(middle, _centred(y > middle[:, None]), quantile)


def correlation(y, x):
    """With bounds on Fisher's scale."""
    y, x = stats.zscore(y, axis=1), stats.zscore(x, axis=1)
    r = (x * y).mean(axis=1, keepdims=True)
    influence = (x * y - r * (x * x + y * y) / 2) / (1 - r * r)
    return Linearised(r[:, 0], influence, lambda e: np.tanh(np.arctanh(r[:, 0]) + e))


def slope(y, x, *controls):
    """The least-squares coefficient of `x`, beside a constant and any `controls`."""
    design = np.stack(np.broadcast_arrays(x, *controls, np.ones_like(y)), axis=-1)
    weights = np.linalg.pinv(design)
    coefficients = weights @ y[..., None]
    residuals = y - (design @ coefficients)[..., 0]
    return Linearised(coefficients[:, 0, 0], y.shape[1] * weights[:, 0] * residuals)


def _bartlett_weights(n, bandwidth):
    return linalg.toeplitz(np.clip(1 - np.arange(n) / bandwidth, 0, None))


def bartlett_error(influence, bandwidth):
    """The standard error with weights that fall to 0 at the lag `bandwidth`."""
    n = influence.shape[1]
    weighted = influence @ _bartlett_weights(n, bandwidth)
    return np.sqrt((weighted * influence).sum(axis=1)) / n


@cache
def fixed_b_value(n, bandwidth):
    """The 95% quantile of |t| with that error, for a mean of normal white noise."""
    weights = _centred(_centred(_bartlett_weights(n, bandwidth)).T)
    shares = np.linalg.eigvalsh(weights)[1:] / n

    def tail(value):
        # Craig's form of the normal tail, averaged over the variance's chi-squares.
        def term(angle):
            return np.exp(-np.log1p(shares * (value / np.sin(angle)) ** 2).sum() / 2)

        return integrate.quad(term, 0, np.pi / 2)[0] * 2 / np.pi

    return optimize.brentq(lambda value: tail(value) - 0.05, 1, 10)


def _fixed_b(fit, bandwidth):
    value = fixed_b_value(fit.influence.shape[1], bandwidth)
    return fit.within(value * bartlett_error(fit.influence, bandwidth))


def cosine(statistic, *arrays):
    """Equal weights on 0.4 n**(2 / 3) cosines (Lazarus, Lewis, Stock and Watson)."""
    fit, n = statistic(*arrays), arrays[0].shape[1]
    count = int(0.4 * n ** (2 / 3))
    components = fft.dct(fit.influence, norm="ortho")[:, 1 : count + 1]
    error = np.sqrt((components**2).mean(axis=1) / n)
    return fit.within(stats.t.ppf(0.975, count) * error)


def newey_west(statistic, *arrays):
    """With the same authors' 1.3 sqrt(n) lags, and fixed-b critical values."""
    bandwidth = int(np.ceil(1.3 * np.sqrt(arrays[0].shape[1])))
    return _fixed_b(statistic(*arrays), bandwidth)


def kiefer_vogelsang(statistic, *arrays):
    """Bartlett weights over every lag."""
    return _fixed_b(statistic(*arrays), arrays[0].shape[1])


def groups(statistic, *arrays):
    """Ibragimov and Müller's t interval on the estimates of consecutive groups.

    The estimate shown is the whole sample's, so all widths are in the same unit.
    """
    parts = zip(*(np.array_split(a, GROUPS, axis=1) for a in arrays), strict=True)
    each = np.array([statistic(*part).estimate for part in parts])
    centre, margin = each.mean(axis=0), stats.t.ppf(0.975, GROUPS - 1) * stats.sem(each)
    return _intervals(statistic(*arrays).estimate, centre - margin, centre + margin)


def usual_newey_west(statistic, *arrays):
    """What most people run: 4 (n / 100)**(2 / 9) lags, and normal critical values."""
    fit, lags = statistic(*arrays), int(4 * (arrays[0].shape[1] / 100) ** (2 / 9))
    return fit.within(stats.norm.ppf(0.975) * bartlett_error(fit.influence, lags + 1))


RIVALS = {
    "Cosine": cosine,
    "Fixed-b": newey_west,
    "Kiefer-Vogelsang": kiefer_vogelsang,
    "8 groups": groups,
}
