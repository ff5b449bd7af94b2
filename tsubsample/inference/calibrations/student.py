"""Errors that follow Student's t, on the scale of the statistic's link."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from tsubsample._problems import Problem
from tsubsample._typing import Fields, Floats
from tsubsample.inference.core.options import Options
from tsubsample.statistics.batch import Batch
from tsubsample.statistics.links import Link


def t_quantile(degrees: Floats, tail: Floats | float) -> Floats:
    """The value that Student's t exceeds with probability `tail`."""
    from scipy import special

    return np.asarray(-special.stdtrit(degrees, tail), float)


def t_tail(degrees: Floats, t: Floats) -> Floats:
    from scipy import special

    return np.asarray(special.stdtr(degrees, -t))


def matching_t(mean: Floats, variance: Floats) -> tuple[Floats, Floats]:
    """The t law of a normal error whose log variance has this mean and variance.

    Returns its spread and degrees of freedom.
    """
    from scipy import special

    half = 0.5 + 1 / variance
    return np.exp((mean + special.psi(half) - np.log(half)) / 2), 2 * half


@dataclass(frozen=True, eq=False)
class StudentLaw:
    """An estimate whose error on the scale of a link is `spread` times Student's t."""

    batch: Batch
    options: Options
    link: Link
    estimate: Floats
    spread: Floats
    degrees: Floats
    fields: Fields = field(default_factory=dict)

    def _at(self, step: Floats) -> Floats:
        return self.link.value_at(self.batch, self.estimate, step)

    @cached_property
    def stderr(self) -> Floats:
        if self.link.keeps_units:
            return self.spread
        t = t_quantile(self.degrees, 0.025)
        ends = self._at(-t * self.spread), self._at(t * self.spread)
        sides = abs(np.array(ends) - self.estimate)
        # Among ties the estimate can sit at one end, a whole jump from the truth.
        tied = sum(
            (self.batch.values == end).sum(axis=1, keepdims=True) for end in ends
        )
        return np.where(tied > 2, sides.max(axis=0), sides.mean(axis=0)) / t

    def bounds(self) -> tuple[Floats, Floats]:
        options = self.options
        step = t_quantile(self.degrees, options.tail) * self.spread

        def bound(sign: int, open_for: str) -> Floats:
            if options.alternative == open_for:
                return np.full(step.shape, sign * np.inf)
            runs_out = self.link.runs_out(self.batch, sign * step, options.tail)
            self.batch.note(Problem.EXTREME_QUANTILE, runs_out & (self.spread > 0))
            return self._at(sign * step)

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
        greater = t_tail(self.degrees, self._ratio(null, 1))
        less = t_tail(self.degrees, -self._ratio(null, -1))
        two_sided = np.minimum(1.0, 2 * np.minimum(greater, less))
        return {"greater": greater, "less": less}.get(
            self.options.alternative, two_sided
        )


def welch_difference(first: StudentLaw, second: StudentLaw) -> StudentLaw:
    """The law of the difference of two independent estimates."""
    spread = np.hypot(first.stderr, second.stderr)
    share = np.where(spread > 0, (first.stderr / spread) ** 2, 0.5)
    return replace(
        first,
        link=Link(),
        estimate=first.estimate - second.estimate,
        spread=spread,
        degrees=1 / (share**2 / first.degrees + (1 - share) ** 2 / second.degrees),
    )
