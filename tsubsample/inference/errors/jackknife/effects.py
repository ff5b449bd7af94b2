"""What the calls of a function have shown about its error, and about its skew."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from tsubsample._typing import Bools, Floats, Ints
from tsubsample.data.batch import Batch
from tsubsample.statistics.links import Link, ShiftedLog

#: A subsample counts for at most this many upper quartiles, since a fit may go astray.
CAP = 3
#: Differences below this share of the estimate are rounding.
ROUNDING = 1e-13
#: The share by which the standard error grows when the estimate rises by one of them.
#: Less than the first is what chance gives a mean. More than the second comes from a
#: few wild subsamples, and would put a bound almost anywhere.
_SLIGHT, _MOST = 0.04, 0.5
#: Steps, as in a median, feign a curvature of up to this many times their scatter.
_FEIGNED = 1.5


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


@dataclass(frozen=True, eq=False)
class Bent(ShiftedLog):
    """A link with a bend of its own on each side of the estimate."""

    below: Floats
    above: Floats

    def bend(self, batch: Batch, estimate: Floats, upwards: Bools) -> Floats:
        return np.where(upwards, self.above, self.below)


def _beyond(x: Floats, noise: Floats | float) -> Floats:
    """`x` where it stands out, setting in gradually from 0 at the `noise`."""
    return np.asarray(np.sign(x) * np.clip(3 * (abs(x) - noise), 0, abs(x)))


def _up_to(x: Floats, limit: Floats) -> Floats:
    return np.clip(x, np.minimum(limit, 0), np.maximum(limit, 0))


def _larger(x: Floats, y: Floats) -> Floats:
    return np.where(abs(x) > abs(y), x, y)


def with_curvature(
    effects: GroupEffects, estimate: Floats, parts: Floats, apart: Floats, shift: Floats
) -> tuple[GroupEffects, Floats]:
    """`effects` with the function's bend, and the scatter that it leaves, in errors.

    The mean of a convex function on two parts exceeds its value on their union, by a
    `shift` that grows with the square of how far `apart` they are. The pairs lie along
    axis 0, and in `parts`, which holds their values, along axis 1.
    """
    unit = typical(apart)
    x, y = (apart / unit) ** 2 / 2, shift / unit
    known = (abs(apart) < 2 * CAP * unit) & ~np.isnan(y)
    count = known.sum(axis=0)
    x, y = (np.where(known, z - z.sum(axis=0, where=known) / count, 0) for z in (x, y))
    slope = (x * y).sum(axis=0) / (x * x).sum(axis=0)
    scatter = typical(np.where(known, y - slope * x, np.nan))
    # If the parts all have one sign, a bend up to the logarithm's needs little proof.
    one_sign = ~(parts * np.sign(estimate) <= 0).any(axis=(0, 1))
    as_log = np.where(one_sign, 1 / estimate, 0.0)
    sure = _beyond(slope, _FEIGNED * scatter) / unit
    curvature = np.nan_to_num(_larger(sure, _up_to(slope / unit, as_log)))
    return replace(effects, curvature=curvature, as_log=as_log), scatter


def skew_link(effects: GroupEffects) -> Link:
    """The scale on which the standard error does not depend on the estimate."""
    of_skew = ((effects.of_groups / effects.error[..., None]) ** 3).sum(axis=-1) / 2
    error = effects.error * effects.factor
    curved = effects.curvature * error
    growth = _beyond(np.nan_to_num(curved + of_skew), _SLIGHT)
    far = np.where(growth == 0, 0.0, np.clip(growth, -_MOST, _MOST) / error)
    # Skewed effects may be one outlier, which has pulled the estimate along. So the
    # near bound moves in only as far as a curvature or a fixed sign bears them out.
    near = _larger(_up_to(far, 2 * effects.curvature), _up_to(far, effects.as_log))
    return Bent(np.minimum(far, near), np.maximum(far, near)) if far.any() else Link()
