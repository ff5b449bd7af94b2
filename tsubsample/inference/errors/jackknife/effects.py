"""What the calls of a function have shown about its error."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from tsubsample._typing import Bools, Floats, Ints

#: A subsample counts for at most this many upper quartiles, since a fit may go astray.
CAP = 3
#: Differences below this share of the estimate are rounding.
ROUNDING = 1e-13


@dataclass(frozen=True)
class GroupEffects:
    """Arrays by series and component."""

    #: What each group, on the last axis, adds to the error.
    of_groups: Floats
    #: How many calls that were needed gave NaN.
    failed: Ints
    #: The factor by which the groups understate the error.
    factor: Floats
    #: A standard error for where no group moves the estimate.
    least: Floats
    #: The estimate's second derivative in the direction of its error.
    curvature: Floats
    #: The curvature of an exponential through it, if no subsample changed its sign.
    as_log: Floats
    #: How far halving the data moves the estimate of a field, whose interval allows it.
    drift: Floats
    #: Whether no interval holds.
    irregular: Bools

    @classmethod
    def plain(cls, of_groups: Floats, failed: Ints) -> Self:
        zero = np.zeros(failed.shape)
        return cls(of_groups, failed, zero + 1, zero, zero, zero, zero, zero > 0)

    @property
    def error(self) -> Floats:
        """The standard error, if the groups were independent."""
        return np.asarray(np.hypot.reduce(self.of_groups, axis=-1))

    def unless(self, where: Bools, other: Self) -> Self:
        """These effects, with the `other` ones in their place `where` it is true."""
        mine, theirs = vars(self), vars(other)
        # Transposed, `where` also spans the groups.
        merged = {k: np.where(where.T, theirs[k].T, mine[k].T).T for k in mine}
        return replace(self, **merged)


def quantile_of_size(x: Floats, q: float) -> Floats:
    """A quantile over axis 0 of the absolute values that are not NaN."""
    rank = (q * (~np.isnan(x)).sum(axis=0, keepdims=True)).astype(int)
    return np.asarray(np.take_along_axis(np.sort(abs(x), axis=0), rank, axis=0)[0])


def typical(x: Floats, cap: float = CAP) -> Floats:
    """The root mean square over axis 0, with values cut to `cap` upper quartiles."""
    known = ~np.isnan(x)
    cut = np.where(known, np.fmin(abs(x), cap * quantile_of_size(x, 0.75)), 0.0)
    return np.asarray(np.hypot.reduce(cut) / np.sqrt(known.sum(axis=0)))
