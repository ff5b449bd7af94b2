"""The normalised spectral distribution of a series, its blocks and its resamples."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tsubsample._typing import Floats, Ints
from tsubsample._work import in_pieces
from tsubsample.statistics.resamples import Resamples

#: Above this many blocks, neighbours overlap so much that most can be skipped.
MAX_BLOCKS = 4096


def autocovariances(series: Floats) -> Floats:
    """The autocovariances of each row, as the periodogram weights them.

    Each lag is averaged over the pairs it has, so that gaps do not whiten the series.
    """
    from scipy import fft

    length = series.shape[-1]
    padded = fft.next_fast_len(2 * length, real=True)

    def lagged_sums(x: Floats) -> Floats:
        power = abs(fft.rfft(x, padded)) ** 2
        return np.asarray(fft.irfft(power, padded))[..., :length]

    present = ~np.isnan(series)
    shifted = np.where(
        present, series - np.fmin.reduce(series, axis=-1, keepdims=True), 0
    )
    mean = shifted.sum(axis=-1, keepdims=True) / present.sum(axis=-1, keepdims=True)
    sums = lagged_sums(np.where(present, shifted - mean, 0.0))
    if present.all():
        return sums
    pairs = np.rint(lagged_sums(present.astype(float)))
    return np.where(pairs > 0, sums / pairs * np.arange(length, 0, -1), 0.0)


def summed_periodogram(covariances: Floats) -> Floats:
    """The periodogram summed up to each Fourier frequency k / n, over its total."""
    power = 2 * np.fft.rfft(covariances).real[..., 1:] - covariances[..., :1]
    total = np.cumsum(power, axis=-1)
    # Under gaps a periodogram can dip below zero, but a distribution cannot fall.
    return np.maximum.accumulate(np.clip(total / total[..., -1:], 0, 1), axis=-1)


def integrated_periodogram(covariances: Floats, points: int) -> Floats:
    """The same sum in the limit of dense frequencies, at j / (2 points), 0 < j < points.

    Series of different lengths can be compared on this common grid.
    """
    from scipy import fft

    lags = np.arange(1, covariances.shape[-1])
    terms = covariances[..., 1:] / covariances[..., :1] / lags
    # Lags a whole period apart coincide on the grid.
    period = 2 * points
    folded = np.zeros((*terms.shape[:-1], -(-covariances.shape[-1] // period) * period))
    folded[..., 1 : len(lags) + 1] = terms
    folded = folded.reshape(*terms.shape[:-1], -1, period).sum(axis=-2)
    sines = -np.asarray(fft.rfft(folded)).imag[..., 1:points]
    curve: Floats = np.arange(1, points) / points + 2 / np.pi * sines
    return curve


def grid_points(size: int) -> int:
    """A grid fine enough to follow the distribution of `size` observations."""
    return max(32, 1 << int(size).bit_length())


def block_curves(series: Floats, size: int, starts: Ints, points: int) -> Floats:
    """The distribution of the blocks at `starts`, on the common grid."""
    blocks = sliding_window_view(series, size)[starts]
    return integrated_periodogram(autocovariances(blocks), points)


def block_distances(series: Floats, size: int, starts: Ints) -> Floats:
    """The sup distance of blocks' distributions from that of the whole series.

    In a long series, each block that is computed stands for its next few neighbours.
    """
    blocks, points = len(starts), grid_points(size)
    stride = max(1, min(blocks // MAX_BLOCKS, size // 8))
    starts = starts[::stride]
    overall = integrated_periodogram(autocovariances(series), points)

    def piece(start: int, stop: int) -> Floats:
        curves = block_curves(series, size, starts[start:stop], points)
        return np.asarray(abs(curves - overall).max(axis=1))

    distances = np.concatenate(in_pieces(piece, len(starts), 4 * points))
    return np.repeat(distances, stride)[:blocks]


def resample_distances(series: Floats, resamples: Resamples, row: int) -> Floats:
    """The sup distance of resamples' distributions from that of the whole series.

    Each observation takes along the gap that follows it, so lags stay true.
    """
    positions = np.flatnonzero(~np.isnan(series))
    values, n = series[positions], len(positions)
    steps = np.append(np.diff(positions), 1)

    def curves(members: Ints) -> Floats:
        placed = np.cumsum(steps[members], axis=1) - steps[members]
        drawn = np.full((len(members), placed.max() + 1), np.nan)
        np.put_along_axis(drawn, placed, values[members], axis=1)
        return integrated_periodogram(autocovariances(drawn), points)

    points = grid_points(resamples.lengths[row] // 2)
    overall = curves(np.arange(n)[None])

    def piece(start: int, stop: int) -> Floats:
        drawn = curves(resamples.members(row, start, stop))
        return np.asarray(abs(drawn - overall).max(axis=1))

    return np.concatenate(in_pieces(piece, resamples.count, 4 * points))
