"""Whether a series' slowest cosines can be told from those of a random walk.

As in Müller and Watson (2008), noise at faster frequencies has no say.
"""

import numpy as np

from tsubsample._typing import Bools, Floats
from tsubsample.data.cosines import slowest
from tsubsample.statistics.record import curves_fitted
from ..errors.scores import Scores

_TURNS = np.arange(1.0, 13)
#: The cosines' variances: for a walk under no, faint or some white noise; and for
#: steady series, whose spectra are flat below so many half turns.
_WALKS = 1 / _TURNS**2 + np.array([[0], [0.01], [0.04]])
_STEADY = 1 / (_TURNS**2 + np.array([[3], [6], [20]]) ** 2)
#: The log likelihood ratio that rejects a walk, about a level and about a line. With
#: less, over a tenth of walks would miss with no flag.
_ABOUT_LEVEL, _ABOUT_LINE = 0.6, 0.15
#: A series is no walk with so many effective rows, or this share of its own.
_MANY_ROWS, _LARGE_SHARE = 25, 1 / 6


def _likelihood(parts: Floats, line: Bools, variances: Floats) -> Floats:
    """The log of its sum over the `variances`, whatever the scale and any `line`."""
    seen, slope = ~np.isnan(parts), _TURNS % 2 / _TURNS**2
    parts, precision = np.nan_to_num(parts), 1 / variances.T
    length = seen * slope**2 @ precision
    left = parts**2 @ precision - line * (parts * slope @ precision) ** 2 / length
    degrees = seen.sum(axis=1, keepdims=True) - line
    logs = seen @ np.log(precision) - degrees * np.log(left) - line * np.log(length)
    return np.logaddexp.reduce(logs / 2, axis=1)


def may_be_walks(scores: Scores) -> Bools:
    """By series and component, whether the noise may be a random walk."""
    found = scores.n_eff < np.minimum(_MANY_ROWS, _LARGE_SHARE * scores.counts)
    for rows, influence in zip(found.T, scores.dependence.influences, strict=False):
        if rows.any():
            counts = scores.batch.counts[rows]
            numbers = np.minimum(counts - 1, len(_TURNS))
            parts = np.full((len(counts), len(_TURNS)), np.nan)
            line = (curves_fitted(influence) + 0 * scores.counts > 0)[rows]
            # The squares of steady data may be slow too, which no difference cures.
            data = (*influence.factors, influence.series)[0]
            data = np.broadcast_to(data, influence.series.shape)[rows]
            x = np.where(line, influence.series[rows], data)
            own = slowest(x[:, None], counts, numbers)[:, 0]
            parts[:, : numbers.max()] = own / np.nanmax(abs(own), axis=1)[:, None]
            ratio = _likelihood(parts, line, _STEADY) - _likelihood(parts, line, _WALKS)
            rows[rows.copy()] = ratio < np.where(line[:, 0], _ABOUT_LINE, _ABOUT_LEVEL)
    return found
