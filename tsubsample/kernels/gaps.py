"""Find missing values and close the gaps they leave."""

import numpy as np

from tsubsample._typing import Bools, Floats, Ints
from tsubsample.kernels._jit import kernel


@kernel
def count_finite(x: Floats) -> Ints:
    """The number of finite values in each row."""
    out = np.empty(len(x), np.int64)
    for row in range(len(x)):
        series, finite = x[row], 0
        for i in range(len(series)):
            finite += abs(series[i]) < np.inf
        out[row] = finite
    return out


@kernel
def is_constant(x: Floats, counts: Ints) -> Bools:
    """Whether all the values of each row are equal."""
    out = np.ones(len(x), np.bool_)
    for row in range(len(x)):
        for i in range(1, counts[row]):
            if x[row, i] != x[row, 0]:
                out[row] = False
                break
    return out


@kernel
def zeros_and_ones(x: Floats, counts: Ints) -> tuple[Ints, Ints]:
    """How many 0s and 1s each row holds before any other value."""
    zeros, ones = np.zeros(len(x), np.int64), np.zeros(len(x), np.int64)
    for row in range(len(x)):
        for i in range(counts[row]):
            if x[row, i] != 0 and x[row, i] != 1:
                break
            zeros[row] += x[row, i] == 0
            ones[row] += x[row, i] == 1
    return zeros, ones


@kernel
def kept_positions(keep: Bools) -> Ints:
    """The positions of each row's true entries, padded with 0."""
    positions = np.zeros(keep.shape, np.int64)
    for row in range(len(keep)):
        count = 0
        for i in range(keep.shape[1]):
            if keep[row, i]:
                positions[row, count] = i
                count += 1
    return positions


@kernel
def gather(x: Floats, positions: Ints, counts: Ints) -> Floats:
    """Each row's values at its first `counts` positions."""
    out = np.full(positions.shape, np.nan)
    for row in range(len(x)):
        for i in range(counts[row]):
            out[row, i] = x[row, positions[row, i]]
    return out


@kernel
def kept_groups(x: Floats, edges: Ints, keep: Bools) -> Floats:
    """Each row's groups in `keep`, end to end; `edges` are where the groups start."""
    out = np.empty(x.shape)
    for row in range(len(x)):
        count = 0
        for group in range(keep.shape[1]):
            if keep[row, group]:
                source, target = (
                    x[row, edges[row, group] : edges[row, group + 1]],
                    out[row, count:],
                )
                for i in range(len(source)):
                    target[i] = source[i]
                count += len(source)
        out[row, count:] = np.nan
    return out


@kernel
def kept_group_positions(edges: Ints, keep: Bools, length: int) -> Ints:
    """The positions that `kept_groups` takes, padded with 0."""
    out = np.zeros((len(edges), length), np.int64)
    for row in range(len(edges)):
        count = 0
        for group in range(keep.shape[1]):
            if keep[row, group]:
                for i in range(edges[row, group], edges[row, group + 1]):
                    out[row, count] = i
                    count += 1
    return out


@kernel
def scatter(x: Floats, positions: Ints, counts: Ints, length: int) -> Floats:
    """Undo `gather`, with NaN in the gaps."""
    out = np.full((len(x), length), np.nan)
    for row in range(len(x)):
        for i in range(counts[row]):
            out[row, positions[row, i]] = x[row, i]
    return out


@kernel
def seasonal_anomalies(x: Floats, phases: Ints, counts: Ints, season: int) -> Floats:
    """Each value less the mean of the values with the same phase."""
    out = np.full(x.shape, np.nan)
    for row in range(len(x)):
        # Sums about a member of the phase keep an exact cycle's anomalies at zero.
        anchor = np.zeros(season)
        total = np.zeros(season)
        members = np.zeros(season)
        for i in range(counts[row]):
            phase = phases[row, i]
            if members[phase] == 0:
                anchor[phase] = x[row, i]
            total[phase] += x[row, i] - anchor[phase]
            members[phase] += 1
        for i in range(counts[row]):
            phase = phases[row, i]
            out[row, i] = x[row, i] - anchor[phase] - total[phase] / members[phase]
    return out
