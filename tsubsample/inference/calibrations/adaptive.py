"""The adaptive calibration: block variances, corrected for what blocks cannot see."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from tsubsample import kernels
from tsubsample._problems import Problem
from tsubsample._typing import Fields, Floats, Ints
from tsubsample.inference.calibrations.roots import Roots, block_roots
from tsubsample.inference.core.options import Options
from tsubsample.inference.core.study import Study
from tsubsample.statistics.batch import Batch
from tsubsample.statistics.links import Link

#: An estimate with less support gets at least its pooled standard error.
_THIN_SUPPORT = 40


def t_quantile(degrees: Floats, tail: Floats | float) -> Floats:
    """The value that Student's t exceeds with probability `tail`."""
    from scipy import special

    return np.asarray(-special.stdtrit(degrees, tail), float)


def _t_tail(degrees: Floats, t: Floats) -> Floats:
    from scipy import special

    return np.asarray(special.stdtr(degrees, -t))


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
        greater = _t_tail(self.degrees, self._ratio(null, 1))
        less = _t_tail(self.degrees, -self._ratio(null, -1))
        two_sided = np.minimum(1.0, 2 * np.minimum(greater, less))
        return {"greater": greater, "less": less}.get(
            self.options.alternative, two_sided
        )


def bias_factor(study: Study, sizes: Ints, persistence: Floats) -> Floats:
    """The share of each component's variance that blocks of these sizes see."""
    shares = [
        kernels.dependence.bias_factor(r, sizes, study.batch.counts)
        for r in persistence.T
    ]
    return np.stack(shares, axis=1)


def block_degrees(counts: Ints, sizes: Ints) -> Floats:
    """The degrees of freedom of a variance from overlapping blocks, as a column."""
    return 1.5 * (counts / sizes - 1)[:, None]


def note_many_at_once(study: Study, sizes: Ints, estimates: Ints | int) -> None:
    """Note where taking the standard errors as known would double a joint error rate.

    Many estimates at once reach far into the tail, where t and the normal part ways.
    """
    from scipy import special

    batch = study.batch
    if study.options.ignores_order:
        return
    tail = study.options.alpha / (2 * np.maximum(estimates, 1))
    true = _t_tail(block_degrees(batch.counts, sizes)[:, 0], -special.ndtri(tail))
    batch.note(Problem.MANY_AT_ONCE, (true > 2 * tail) & (estimates > 2), estimates)


def _from_values(study: Study, sizes: Ints, roots: Roots) -> tuple[Floats, Floats]:
    """The spread, and the excess kurtosis per independent value, from block values."""
    b = sizes[:, None] / study.counts
    _, offset, deviation, kurtosis = roots.summary
    # Negative dependence in the data need not reach an unknown statistic.
    seen = bias_factor(study, sizes, np.maximum(study.dependence.persistence, 0))
    spread = (
        np.hypot(offset, deviation) * study.tau_ratio(sizes) / np.sqrt((1 - b) * seen)
    )
    return spread, (kurtosis - 3) * b


def _from_influence(study: Study, sizes: Ints) -> tuple[Floats, Floats]:
    """The same from the influence series."""
    dependence, counts = study.dependence, study.batch.counts
    b, root_n = sizes[:, None] / study.counts, np.sqrt(study.counts)
    blocks, units = [], []
    for influence in dependence.influences:
        blocks.append(
            kernels.dependence.block_deviation(influence.series, counts, sizes)
        )
        left = 1 - b * (1 - b) if influence.detrended else 1
        units.append(influence.unit / (root_n * np.sqrt(left)))
    long_run = np.stack(blocks, axis=1) / np.sqrt(
        bias_factor(study, sizes, dependence.persistence)
    )
    # An AR(1) with this inflation has 2n / (f + 1 / f) independent squares.
    inflation = np.fmax((long_run / dependence.deviation) ** 2, 1)
    independent = 2 * study.counts / (inflation + 1 / inflation)
    # A fit absorbs the errors of a few weighty rows, and rare pairs may never occur.
    least = [
        np.where(i.support < _THIN_SUPPORT, i.pooled, np.zeros_like(b))
        for i in dependence.influences
    ]
    spread = np.maximum(long_run * np.hstack(units), np.hstack(least))
    return spread, (dependence.kurtosis - 3) / independent


def student_law(study: Study, sizes: Ints, roots: Roots | None = None) -> StudentLaw:
    """The adaptive law at these block sizes; `roots` saves computing them again."""
    if study.statistic.influence is None:
        spread, excess = _from_values(study, sizes, roots or block_roots(study, sizes))
    else:
        spread, excess = _from_influence(study, sizes)
    # Heavy tails make the variance estimate noisier than normal theory says.
    normal = block_degrees(study.batch.counts, sizes)
    degrees = np.maximum(
        1 / (1 / normal + np.maximum(excess, 0) / 2), np.minimum(normal, 2)
    )
    link = study.statistic.link
    return StudentLaw(study.batch, study.options, link, study.estimate, spread, degrees)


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
