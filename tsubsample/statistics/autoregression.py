"""The persistence of an autoregression, up to and including a unit root."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from tsubsample import _checks, kernels
from tsubsample._typing import Floats, Pair
from tsubsample.data.batch import Batch
from tsubsample.data.subsamples import Blocks, Subsamples, Whole, whole
from tsubsample.models.least_squares import first_coefficients, gram_matrix, solve
from .record import Influence, Statistic

Fit = Pair

#: The matrices of all a series' blocks are held at once if they have this many entries
#: in all, or are this small. Otherwise one fit slides along the series.
_MATRIX_VALUES, _SMALL_MATRIX = 2**22, 16


def _matrix_room(blocks: int) -> float:
    """How many entries the matrix of each of so many blocks may have."""
    return max(_MATRIX_VALUES / max(blocks, 1), _SMALL_MATRIX)


@dataclass(frozen=True)
class Autoregression(Statistic):
    """A statistic whose memory grows with its lags."""

    lags: int = 1

    def arrays_held(self, rows: int) -> float:
        """How many arrays as long as the series a fit needs at once."""
        return 2 * (self.lags - 1) + min(self.lags**2 - 1, _matrix_room(rows))

    def shortest_block(self, batch: Batch) -> Floats:
        """The rows that leave a fit two spare equations, though gaps cost some."""
        y, *columns = _regression(batch, self.lags)
        complete = kernels.gaps.count_finite(y) / (batch.counts - self.lags)
        # Squared, because the blocks that lose more than their share matter most.
        return self.lags + (len(columns) + 3) / np.maximum(complete, 0.1) ** 2


def _regression(batch: Batch, lags: int) -> list[Floats]:
    """Dickey and Fuller's form: the value, the one before, and the earlier changes."""
    levels = np.array([batch.later(lag) for lag in range(lags, 0, -1)] + [batch.values])
    levels[:, np.isnan(levels).any(axis=0)] = np.nan
    # A fitted line biases the root, so each block must fit one too, to show that bias.
    line = [] if batch.fitted is None else [batch.ticks + 0 * levels[0]]
    return [levels[0], levels[1], *(levels[1:-1] - levels[2:]), *line]


def _solved(s: Subsamples, lags: int, y: Floats, columns: list[Floats]) -> Fit:
    covariance = partial(s.covariance, lag=lags)
    gram = gram_matrix(covariance, columns)
    right = np.stack([covariance(column, y) for column in columns], axis=-1)
    coefficients = solve(gram, right)
    noise = np.maximum(covariance(y, y) - (coefficients * right).sum(axis=-1), 0)
    first = np.broadcast_to(np.eye(len(columns))[0], right.shape)
    return coefficients, noise * solve(gram, first)[..., 0]


def _slid(s: Subsamples, lags: int, y: Floats, columns: list[Floats]) -> Fit:
    """`_solved` in little memory, with only the first coefficient."""
    out = np.full((len(y), s.number.max(), 2), np.nan)
    for row, stop in enumerate(s.batch.counts - lags):
        own, size = [c[row, :stop] for c in columns], int(s.sizes[row]) - lags
        out[row, : s.number[row]] = first_coefficients(y[row, :stop], own, size)
    return out[..., :1], out[..., 1]


def _fit(s: Subsamples, lags: int) -> Fit:
    """The coefficients on each subsample, and the standard error of the first."""
    slides = isinstance(s, Blocks) and lags**2 > _matrix_room(s.batch.values.shape[1])

    def fit() -> Fit:
        y, *columns = _regression(s.batch, lags)
        coefficients, spread = (_slid if slides else _solved)(s, lags, y, columns)
        complete = kernels.gaps.count_finite(y) / (s.batch.counts - lags)
        spare = np.maximum(complete * (s.lengths - lags) - len(columns) - 1, 1)
        return coefficients, np.sqrt(spread / spare[:, None])

    if slides or isinstance(s, Whole):  # These take long to make and little to keep.
        return s.batch.remembered(("ar_root", lags, slides, s.sizes.tobytes()), fit)
    return fit()


def ar_root(lags: int = 1) -> Statistic:
    """The sum of the coefficients on `lags` past values; valid up to a unit root."""
    lags = _checks.whole("lags", lags, 1, 200)

    def influence(batch: Batch, _: Floats) -> list[Influence]:
        y, *columns = _regression(batch, lags)
        coefficients = _fit(whole(batch), lags)[0][:, 0].T[..., None]
        residuals = y - sum(map(np.multiply, coefficients, columns))
        level = kernels.moments.describe(residuals, np.zeros(len(batch)))[1]
        # Only its dependence is read, which is that of the errors.
        return [Influence(np.nan_to_num(residuals - level[:, None]))]

    return Autoregression(
        "ar_root",
        value=lambda s: [_fit(s, lags)[0][..., 0].copy()],
        influence=influence,
        units="1",
        min_size=2 * lags + 3,
        fair_size=lags + 4,
        robust=True,
        scale=lambda s: _fit(s, lags)[1] * np.sqrt(s.lengths)[:, None],
        lags=lags,
    )
