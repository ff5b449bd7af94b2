"""Distribution functions, marginal and spectral, and their sup distances.

For n values, the normalised spectral one rises at the frequencies k / n. Series keep
their gaps for it, as NaN.
"""

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view

from tsubsample import _limits
from tsubsample._problems import Problem
from tsubsample._typing import Floats, Ints, Pair
from tsubsample._work import for_each, in_pieces
from tsubsample.data.batch import Batch
from tsubsample.data.structure import anomalies
from tsubsample.data.subsamples import Resamples, Subsamples, Whole
from .moments import squares
from .record import Influence, Statistic

#: Above this many blocks, neighbours overlap so much that most can be skipped.
MAX_BLOCKS = 4096
#: Well past this density, in standard units, a fit's error moves the distribution
#: function more than the band allows. A normal density peaks at 0.4.
_CROWDED = 0.5
#: A cycle with this share of the variance makes a jump about as high as a band is wide.
_JUMP = 0.1


def lagged_sums(x: Floats, lags: int) -> Floats:
    """The sums of products along the last axis, at each of the first `lags` lags."""
    padded = scipy.fft.next_fast_len(x.shape[-1] + lags, real=True)
    return scipy.fft.irfft(abs(scipy.fft.rfft(x, padded)) ** 2, padded)[..., :lags]


def _periodogram_with_gaps(series: Floats) -> Floats:
    """Each lag is averaged over the pairs it has, so that gaps do not whiten it."""
    length, present = series.shape[-1], ~np.isnan(series)
    x = np.nan_to_num(series - np.fmin.reduce(series, axis=-1, keepdims=True))
    x -= present * x.sum(axis=-1, keepdims=True) / present.sum(axis=-1, keepdims=True)
    pairs = np.rint(lagged_sums(present.astype(float), length))
    means = np.where(pairs > 0, lagged_sums(x, length) / pairs, 0.0)
    sums = means * np.arange(length, 0, -1)
    return 2 * scipy.fft.rfft(sums).real - sums[..., :1]


def summed_periodogram(series: Floats) -> Floats:
    """The periodogram summed up to each frequency k / n from k = 1, over its total."""
    if np.isnan(series).any():
        power = _periodogram_with_gaps(series)
    else:
        power = np.square(abs(np.fft.rfft(series - series[..., :1])))
    total = np.cumsum(power[..., 1:], axis=-1)
    # Under gaps a periodogram can dip below zero, but a distribution cannot fall.
    return np.maximum.accumulate(np.clip(total / total[..., -1:], 0, 1), axis=-1)


def after_steps(curves: Floats, steps: Ints) -> Floats:
    """The curves' heights after so many steps; before the first they are 0."""
    steps = np.minimum(steps, curves.shape[-1])
    return np.where(steps > 0, curves[..., steps - 1], 0.0)


def sup_distance(curves: Floats, size: int, other: Floats, length: int) -> Floats:
    """The largest gap between curves of `size` values and one of `length` or more."""
    # Both rise, so the gap is widest at one end of a flat piece of `curves`.
    k = np.arange(size // 2 + 1)
    heights = after_steps(curves, k)
    at_start = after_steps(other, k * length // size)
    at_end = after_steps(other, ((k + 1) * length - 1) // size)
    return np.maximum(heights - at_start, at_end - heights).max(axis=-1)


def block_curves(series: Floats, size: int, starts: Ints) -> Floats:
    return summed_periodogram(sliding_window_view(series, size)[starts])


def block_distances(series: Floats, size: int, starts: Ints) -> Floats:
    """The sup distance of blocks' distributions from that of the whole series.

    In a long series, each block that is computed stands for its next few neighbours.
    """
    stride = max(1, min(len(starts) // MAX_BLOCKS, size // 8))
    computed, overall = starts[::stride], summed_periodogram(series)

    def piece(start: int, stop: int) -> Floats:
        curves = block_curves(series, size, computed[start:stop])
        return sup_distance(curves, size, overall, len(series))

    distances = np.concatenate(in_pieces(piece, len(computed), 4 * size))
    return np.repeat(distances, stride)[: len(starts)]


def resample_distances(series: Floats, resamples: Resamples, row: int) -> Floats:
    """The sup distance of resamples' distributions from that of the whole series.

    Each observation takes along the gap that follows it, so lags stay true.
    """
    positions = np.flatnonzero(~np.isnan(series))
    values, steps = series[positions], np.append(np.diff(positions), 1)
    size = int(resamples.lengths[row]) * len(series) // len(values)
    overall = summed_periodogram(series)

    def piece(start: int, stop: int) -> Floats:
        members = resamples.members(row, start, stop)
        placed = np.minimum(np.cumsum(steps[members], axis=1) - steps[members], size)
        drawn = np.full((len(members), size + 1), np.nan)
        np.put_along_axis(drawn, placed, values[members], axis=1)
        curves = summed_periodogram(drawn[:, :size])
        return sup_distance(curves, size, overall, len(series))

    _limits.check_steps(20.0 * size * resamples.count, "Lower n_resamples.")
    return np.concatenate(in_pieces(piece, resamples.count, 4 * size))


def ecdf(batch: Batch) -> Pair:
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


def spectral_distribution(batch: Batch) -> Pair:
    """Each series' Fourier frequencies, and its normalised summed periodogram."""
    frequencies, heights = np.full((2, len(batch), batch.values.shape[1] // 2), np.nan)
    for row in range(len(batch)):
        series = span(batch, row)
        half = len(series) // 2
        frequencies[row, :half] = np.arange(1, half + 1) / len(series)
        heights[row, :half] = summed_periodogram(series)
    return frequencies, heights


def _spectral_distance(s: Subsamples) -> list[Floats]:
    batch = s.batch
    if isinstance(s, Whole):
        return [np.where(s.covariance(batch.values, batch.values) > 0, 0.0, np.nan)]
    out = np.full((len(batch), s.number.max()), np.nan)

    def fill(row: int) -> None:
        series = span(batch, row)
        if isinstance(s, Resamples):
            out[row] = resample_distances(series, s, row)
        else:
            size = span_size(batch, row, s.sizes[row])
            starts = batch.positions[row, : s.number[row]] - batch.positions[row, 0]
            starts = np.minimum(starts, len(series) - size)
            out[row, : len(starts)] = block_distances(series, size, starts)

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
