"""Errors that follow Student's t, on the scale of the statistic's link."""

from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

import numpy as np
import scipy

from tsubsample._problems import Problem
from tsubsample._typing import Fields, Floats, Ints, Pair
from tsubsample.data.batch import Batch
from tsubsample.statistics.links import Link
from ..options import Options

#: The tail probability at which the far tail, with its fewer degrees, takes over.
_JOIN = 0.025


def t_quantile(degrees: Floats, tail: Floats | float = 0.025) -> Floats:
    """The value that Student's t exceeds with probability `tail`."""
    return np.asarray(-scipy.special.stdtrit(degrees, tail), float)


def t_tail(degrees: Floats, t: Floats) -> Floats:
    return np.asarray(scipy.special.stdtr(degrees, -t))


def _joining(near: Floats, far: Floats) -> Floats:
    """The factor on a far tail that joins it to the near one."""
    return t_quantile(near, _JOIN) / t_quantile(far, _JOIN)


def f_quantile(count: Ints | int, near: Floats, far: Floats, tail: float) -> Floats:
    """The value at which `f_tail` is `tail`."""
    quantile: Any = partial(scipy.special.fdtri, count)
    if 1 - tail <= (join := 1 - 2 * _JOIN):
        return quantile(near, 1 - tail)
    return quantile(far, 1 - tail) * quantile(near, join) / quantile(far, join)


def f_tail(count: Ints | int, near: Floats, far: Floats, ratio: Floats) -> Floats:
    """The tail of F, which past its 5% point has `far` degrees instead of `near`."""
    near_point, far_point = (f_quantile(count, d, d, 2 * _JOIN) for d in (near, far))
    beyond = scipy.special.fdtrc(count, far, ratio * far_point / near_point)
    return np.where(ratio > near_point, beyond, scipy.special.fdtrc(count, near, ratio))


def block_degrees(counts: Ints, sizes: Ints) -> Floats:
    """The degrees of freedom of a variance from overlapping blocks, as a column."""
    return 1.5 * (counts / sizes - 1)[:, None]


def satterthwaite(
    share: Floats, degrees: Floats | float, others: Floats | float
) -> Floats:
    """The degrees of freedom of a sum of two variances; the first has this `share`."""
    return 1 / (share**2 / degrees + (1 - share) ** 2 / others)


def matching_t(mean: Floats, variance: Floats) -> Pair:
    """The t law of a normal error whose log variance has this mean and variance.

    Returns its spread and degrees of freedom.
    """
    half = 0.5 + 1 / variance
    return np.exp((mean + scipy.special.psi(half) - np.log(half)) / 2), 2 * half


@dataclass(frozen=True, eq=False)
class StudentLaw:
    """An estimate whose error on the scale of a link is `spread` times Student's t."""

    batch: Batch
    options: Options
    link: Link
    estimate: Floats
    spread: Floats
    degrees: Floats
    #: Past the two-sided 5% point, the tail has at most these degrees of freedom.
    far_degrees: Floats | float = np.inf
    fields: Fields = field(default_factory=dict)

    def at(self, step: Floats) -> Floats:
        """The value that lies `step` from the estimate, on the scale of the link."""
        return self.link.value_at(self.batch, self.estimate, step)

    def critical(self, tail: Floats | float) -> Floats:
        """The t ratio that is exceeded with probability `tail`."""
        near = t_quantile(self.degrees, tail)
        inside = np.minimum(tail, 1 - tail) >= _JOIN
        if np.all(inside):
            return near
        far = np.minimum(self.degrees, self.far_degrees)
        beyond = _joining(self.degrees, far) * t_quantile(far, tail)
        return np.where(inside, near, beyond)

    def tail(self, ratio: Floats) -> Floats:
        """The probability of exceeding this t ratio."""
        chance = t_tail(self.degrees, ratio)
        ratio, near, far = np.broadcast_arrays(ratio, self.degrees, self.far_degrees)
        if (out := (np.minimum(chance, 1 - chance) < _JOIN) & (far < near)).any():
            chance[out] = t_tail(far[out], ratio[out] / _joining(near[out], far[out]))
        return chance

    @property
    def outer_stderr(self) -> Floats:
        """The standard error that makes a symmetric interval hold a lopsided one."""
        if not self.link.keeps_units or type(self.link) is Link:
            return self.stderr
        t = t_quantile(self.degrees)
        sides = [abs(self.at(s * t * self.spread) - self.estimate) for s in (-1, 1)]
        return np.maximum(*sides) / t

    @cached_property
    def stderr(self) -> Floats:
        if self.link.keeps_units:
            return self.spread
        t = t_quantile(self.degrees)
        ends = self.at(-t * self.spread), self.at(t * self.spread)
        sides = abs(np.array(ends) - self.estimate)
        # Among ties the estimate can sit at one end, a whole jump from the truth.
        tied = sum((self.batch.values == end).sum(1, keepdims=True) for end in ends)
        return np.where(tied > 2, sides.max(axis=0), (ends[1] - ends[0]) / 2) / t

    def bounds(self, tail: Floats | None = None) -> Pair:
        """Those that the options ask for, unless each may miss with another `tail`."""
        options = self.options
        step = self.critical(options.tail if tail is None else tail) * self.spread

        def bound(sign: int, open_for: str) -> Floats:
            if options.alternative == open_for:
                return np.full(step.shape, sign * np.inf)
            runs_out = self.link.runs_out(self.batch, sign * step, options.tail)
            self.batch.note(Problem.EXTREME_QUANTILE, runs_out & (self.spread > 0))
            return self.at(sign * step)

        return bound(-1, "less"), bound(1, "greater")

    def _ratio(self, null: Floats, side: int) -> Floats:
        step = self.link.step_to(self.batch, self.estimate, null, side)
        # Without any error, a null equal to the estimate is never rejected.
        tie = (step == 0) & (self.spread == 0)
        return np.where(tie, -side * np.inf, -step / self.spread)

    def statistic(self, null: Floats) -> Floats:
        """The t ratio; under ties, the one nearest 0."""
        return np.clip(0.0, self._ratio(null, 1), self._ratio(null, -1))

    def pvalue(self, null: Floats) -> Floats:
        ratios = {"greater": self._ratio(null, 1), "less": -self._ratio(null, -1)}
        if self.options.alternative in ratios:
            return self.tail(ratios[self.options.alternative])
        return np.minimum(1.0, 2 * self.tail(np.maximum(*ratios.values())))
