"""Find the groups' effects from unbroken stretches, for a function of neighbours.

Leaving a group out joins rows that were never next to each other, which a function of
lags or changes takes for a shock. So a stretch of half the data grows by one group at
a time instead: from the start for the later groups, and from the end for the earlier.
"""

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from tsubsample._typing import Bools, Floats, Pair
from tsubsample.statistics.record import Statistic
from .effects import ROUNDING, GroupEffects, quantile_of_size, typical, with_curvature
from .groups import Groups

#: Stretches between the ends of so many equal parts show how the function combines.
_PARTS = 8
#: Each as its start, a cut, and its end. No piece is shorter than two parts.
_CUTS = np.array([c for c in combinations(range(_PARTS + 1), 3) if min(np.diff(c)) > 1])
#: A stretch usually lies within so many errors of the mean of its two pieces. Past
#: the first they may pose other problems; past the second no interval holds.
_UNLIKE, _IRREGULAR = 0.5, 1.2
#: Nor does one if that distance varies by this many errors, beyond any bias or bend.
#: Past the second, which a trend seldom reaches, deletions cannot be trusted either.
_SCATTER, _ERRATIC = 0.7, 1.3
#: A statistic may rest on a few rows if this share of the groups leave it unchanged.
#: It does if fewer than so many move it, which spares a mean of all the Januaries.
_IDLE, _FEW = 2 / 3, 10
#: A function needs more than half the data if it has no value on this share of them.
_LACKING = 1 / 8
#: A fit has gone astray if it is so many times as far from the estimate as is usual.
_ASTRAY = 50


@dataclass(frozen=True)
class Grown:
    """What the growing stretches show, by series and component."""

    effects: GroupEffects
    #: Whether the value on a stretch is far from what its pieces would suggest.
    unlike: Bools
    #: Whether the function has no value on many of them.
    lacking: Bools
    #: Whether no method can be trusted: it is an extreme, or its values on
    #: neighbouring stretches have nothing to do with each other.
    erratic: Bools


def _pieces(
    groups: Groups, statistic: Statistic, estimate: Floats, wanted: Bools
) -> Pair:
    """The values on the two sides of each cut and on both, and their shares of rows."""
    shares = groups.shares[:, 0]
    part = ((shares.cumsum(axis=1) - shares / 2) * _PARTS).astype(int)
    start, cut, end = _CUTS.T
    ends = np.hstack([[start, cut], [cut, end], [start, end]])
    spans, places = np.unique(ends, axis=1, return_inverse=True)
    keeps = np.array([(part >= a) & (part < b) for a, b in spans.T])
    values = groups.estimates(statistic, keeps & wanted[:, None])
    values[np.ptp(spans, axis=0) == _PARTS] = estimate
    lengths = (keeps * shares).sum(axis=-1, keepdims=True)
    return values[places.reshape(3, -1)], lengths[places.reshape(3, -1)]


def _growing(
    groups: Groups, statistic: Statistic, estimate: Floats, wanted: Bools
) -> Pair:
    """The values without and with each group, and their shares of the rows."""
    edges, n = groups.edges, groups.batch.counts[:, None]
    number = np.arange(edges.shape[1])
    middle = abs(2 * edges - n).argmin(axis=1, keepdims=True)
    # Stretch k ends at the edge k - 1 if that is past the middle, or else starts at k.
    k = np.arange(len(number) + 1)[:, None, None]
    keeps = np.where(k > middle, number[:-1] < k - 1, number[:-1] >= k)
    lengths = (keeps * groups.sizes).sum(axis=-1, keepdims=True) / n
    values = groups.estimates(statistic, keeps & wanted[:, None])
    distance = abs(values - estimate)
    usual = quantile_of_size(distance, 0.5)
    values[(distance > _ASTRAY * usual) & (usual > ROUNDING * abs(estimate))] = np.nan
    values = np.where(lengths == 1, estimate, values)
    late = (number[:-1] >= middle)[:, None]

    def around(x: Floats) -> Floats:
        x = np.moveaxis(x, 0, -1)
        return np.array([x[..., 1:-1], np.where(late, x[..., 2:], x[..., :-2])])

    return around(values), around(lengths)


def _is_extreme(groups: Groups, steps: Floats, is_total: Bools) -> Bools:
    """Whether few groups move the statistic, or all one way, as with a drawdown."""
    rises, falls = (steps > 0).sum(axis=-1), (steps < 0).sum(axis=-1)
    idle = (steps == 0).sum(axis=-1, where=groups.used) > _IDLE * groups.used.sum(-1)
    one_way = (rises == 0) != (falls == 0)
    return np.where(idle, one_way | (rises + falls < _FEW), one_way & ~is_total)


def grown(
    groups: Groups, statistic: Statistic, estimate: Floats, wanted: Bools
) -> Grown:
    pieces, spans = _pieces(groups, statistic, estimate, wanted)

    def shift_of(x: Floats) -> Floats:
        return (spans[0] * x[0] + spans[1] * x[1]) / spans[2] - x[2]

    def unrounded(x: Floats) -> Floats:
        return np.where(abs(x) < ROUNDING * abs(estimate[..., None]), 0.0, x)

    # The pieces of a total add up. It is then studied as a total for each row.
    surplus = pieces[0] + pieces[1] - pieces[2]
    is_total = 2 * typical(surplus) < typical(shift_of(pieces))
    pieces = np.where(is_total, pieces / spans, pieces)
    shift = shift_of(pieces)
    apart = (pieces[0] - pieces[1]) * np.sqrt(spans[0] * spans[1]) / spans[2]

    values, lengths = _growing(groups, statistic, estimate, wanted)
    steps = unrounded(values[1] - values[0])
    before, after = np.where(is_total[..., None], values / lengths, values)
    # For a mean, this is the group's recursive residual over the number of rows.
    own = np.nan_to_num(unrounded(after - before) * np.sqrt(lengths.prod(axis=0)))
    failed = (np.isnan(steps) & groups.used).sum(axis=-1)
    effects = GroupEffects.plain(groups.centered(own), failed)
    effects, scatter = with_curvature(effects, estimate, pieces, apart, shift)

    misfit = typical(shift * np.sqrt(spans[2]))
    misfit = unrounded(misfit[..., None])[..., 0] / effects.error
    scatter = np.where(misfit > 0, scatter, 0.0)
    irregular = (misfit > _IRREGULAR) | (scatter > _SCATTER)
    erratic = (scatter > _ERRATIC) | _is_extreme(groups, steps, is_total)
    # A least-squares solver gives 0 for a term that the stretch lacks.
    blank = ~(abs(unrounded(values[0])) > 0) & groups.used
    lacking = blank.sum(axis=-1) > _LACKING * groups.used.sum(axis=-1)
    effects = replace(effects, irregular=irregular)
    return Grown(effects, misfit > _UNLIKE, lacking, erratic & ~lacking)
