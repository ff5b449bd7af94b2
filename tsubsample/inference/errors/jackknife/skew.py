"""The skew of a function's error, and the scale on which it has none."""

from dataclasses import dataclass, replace

import numpy as np

from tsubsample._typing import Bools, Floats
from tsubsample.data.batch import Batch
from tsubsample.inference.errors.jackknife.effects import CAP, GroupEffects, typical
from tsubsample.statistics.links import Link, ShiftedLog

#: The share by which the standard error grows when the estimate rises by one of them.
#: Less than the first is what chance gives a mean. More than the second comes from a
#: few wild subsamples, and would put a bound almost anywhere.
_SLIGHT, _MOST = 0.04, 0.5
#: Steps, as in a median, feign a curvature of up to this many times their scatter.
_FEIGNED = 1.5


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


def link(effects: GroupEffects) -> Link:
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
