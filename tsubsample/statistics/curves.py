"""Curve-valued estimates, and their sup distances as statistics."""

import numpy as np

from tsubsample._problems import Problem
from tsubsample._typing import Floats, Ints
from tsubsample._work import for_each
from tsubsample.data.batch import Batch
from tsubsample.data.structure import anomalies
from tsubsample.data.subsamples import Resamples, Subsamples, Whole
from . import spectrum
from .moments import squares
from .record import Influence, Statistic

#: Well past this density, in standard units, a fit's error moves the distribution
#: function more than the band allows. A normal density peaks at 0.4.
_CROWDED = 0.5
#: A cycle with this share of the variance makes a jump about as high as a band is wide.
_JUMP = 0.1


def ecdf(batch: Batch) -> tuple[Floats, Floats]:
    """Each series' distinct values, and the share of it at or below each."""
    codes, levels = batch.codes

    def heights() -> Floats:
        offsets = np.arange(len(batch))[:, None] * codes.shape[1]
        counts = np.bincount((codes + offsets).ravel(), minlength=codes.size)
        shares = counts.reshape(codes.shape).cumsum(axis=1) / batch.counts[:, None]
        return np.where(np.isnan(levels), np.nan, shares)

    return levels, batch.remembered("ecdf", heights)


def _note_rough_fit(batch: Batch, fitted: Ints) -> None:
    """Note where many residuals lie closer together than the error of the fit."""
    x, error = np.sort(batch.values, axis=1), np.sqrt(fitted / batch.counts)
    usual = _CROWDED * error * batch.counts
    rows = np.ceil(usual + 3 * np.sqrt(usual)).astype(np.int64)[:, None]
    ahead = np.minimum(np.arange(x.shape[1]) + rows, x.shape[1] - 1)
    spans = np.take_along_axis(x, ahead, axis=1) - x
    whole = np.arange(x.shape[1]) + rows < batch.counts[:, None]
    closest = np.min(spans, axis=1, where=whole, initial=np.inf)
    batch.note(Problem.ROUGH_FIT, closest < error * np.sqrt(batch.mean(x * x))[:, 0])


def _ranks(batch: Batch, _: Floats) -> list[Influence]:
    if batch.fitted is not None:
        _note_rough_fit(batch, batch.fitted)
    ranks = np.take_along_axis(ecdf(batch)[1], batch.codes[0], axis=1)
    return [Influence(ranks, factors=(ranks,))]


def _ecdf_distance(s: Subsamples) -> list[Floats]:
    return [np.zeros((len(s.batch), 1)) if isinstance(s, Whole) else s.ecdf_distance()]


CDF = Statistic("cdf", _ecdf_distance, _ranks, units="1", robust=True)


def span(batch: Batch, row: int) -> Floats:
    """One series from its first observation to its last, with its gaps, scaled."""
    n = batch.counts[row]
    positions = batch.positions[row, :n] - batch.positions[row, 0]
    values = batch.values[row, :n] - batch.values[row, 0]
    series = np.full(positions[-1] + 1, np.nan)
    series[positions] = values / abs(values).max()
    return series


def span_size(batch: Batch, row: int, size: int) -> int:
    """How many positions hold `size` of a series' observations, on average."""
    n = batch.counts[row]
    length = batch.positions[row, n - 1] - batch.positions[row, 0] + 1
    season, cycle = batch.season or 1, batch.cycle[row]
    seasons = round(size * length / n / season) if cycle == season else size // cycle
    return int(min(max(seasons, 1) * season, length - 1))


def spectral_distribution(batch: Batch) -> tuple[Floats, Floats]:
    """Each series' Fourier frequencies, and its normalised summed periodogram."""
    frequencies, heights = np.full((2, len(batch), batch.values.shape[1] // 2), np.nan)
    for row in range(len(batch)):
        series = span(batch, row)
        half = len(series) // 2
        frequencies[row, :half] = np.arange(1, half + 1) / len(series)
        heights[row, :half] = spectrum.summed_periodogram(series)
    return frequencies, heights


def _spectral_distance(s: Subsamples) -> list[Floats]:
    batch = s.batch
    if isinstance(s, Whole):
        return [np.where(s.covariance(batch.values, batch.values) > 0, 0.0, np.nan)]
    out = np.full((len(batch), s.number.max()), np.nan)

    def fill(row: int) -> None:
        series = span(batch, row)
        if isinstance(s, Resamples):
            out[row] = spectrum.resample_distances(series, s, row)
        else:
            size = span_size(batch, row, s.sizes[row])
            starts = batch.positions[row, : s.number[row]] - batch.positions[row, 0]
            starts = np.minimum(starts, len(series) - size)
            out[row, : len(starts)] = spectrum.block_distances(series, size, starts)

    for_each(fill, range(len(batch)))
    return [out]


def _squares(batch: Batch, estimate: Floats) -> list[Influence]:
    if batch.season is not None and batch.fitted is None:
        rest = batch.mean(anomalies(batch, batch.values) ** 2)[:, 0]
        total = batch.mean(batch.centered(batch.values) ** 2)[:, 0]
        # Whole cycles without gaps put the jump at one of their own frequencies.
        uneven = np.ptp(batch.phase_counts, axis=1) > 0
        batch.note(Problem.SPECTRAL_JUMP, uneven & (rest < (1 - _JUMP) * total))
    return squares(batch, np.ones_like(estimate))


# With shorter blocks, the band covers less under negative dependence.
SPECTRUM = Statistic(
    "spectrum", _spectral_distance, _squares, units="1", min_size=4, block_factor=1.2
)
CURVES = CDF, SPECTRUM
