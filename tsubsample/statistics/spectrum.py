"""The normalised spectral distribution of a series, its blocks and its resamples.

For n values it is a step function that rises at the frequencies k / n. Series keep
their gaps here, as NaN.
"""

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view

from tsubsample import _limits
from tsubsample._typing import Floats, Ints
from tsubsample._work import in_pieces
from tsubsample.data.subsamples import Resamples

#: Above this many blocks, neighbours overlap so much that most can be skipped.
MAX_BLOCKS = 4096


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
    """The distributions of the blocks at `starts`."""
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
