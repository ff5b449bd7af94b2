"""Intervals and p-values from the empirical distribution of the roots."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import scipy

from tsubsample import _checks, kernels
from tsubsample._problems import Problem
from tsubsample._typing import Fields, Floats, Ints, Pair
from tsubsample.data.batch import Batch
from tsubsample.statistics.record import Statistic
from ..options import Options

#: Quantities that agree to this relative precision are equal but for rounding.
ROUNDING = 1e-10


@dataclass(frozen=True, eq=False)
class Roots:
    """Stand-ins for the estimate's error: ``scale * (values - center)``.

    `values` is by series, component and subsample, with NaN for absent subsamples.
    The errors are the roots over tau_n, and are seldom formed, to save a copy.
    """

    values: Floats
    center: Floats
    scale: Floats
    #: Whether the subsamples were drawn at random.
    random: bool
    #: The second opinion asks for the same ranks as the interval.
    _ranked: dict[tuple[bool, bytes], Floats] = field(default_factory=dict, init=False)

    @classmethod
    def of_errors(cls, errors: Floats, random: bool) -> "Roots":
        """Roots that need no centring or scaling."""
        origin = np.zeros(errors.shape[:-1])
        return cls(errors, origin, origin + 1, random)

    def errors(self) -> Floats:
        return self.scale[..., None] * (self.values - self.center[..., None])

    @property
    def _rows(self) -> Pair:
        return self.values.reshape(self.center.size, -1), self.center.ravel()

    @cached_property
    def summary(self) -> tuple[Ints, Floats, Floats, Floats]:
        """The count, mean, standard deviation and kurtosis of ``values - center``."""
        parts: Any = kernels.moments.describe(*self._rows)
        return tuple(part.reshape(self.center.shape) for part in parts)

    @property
    def count(self) -> Ints:
        return self.summary[0]

    @property
    def stderr(self) -> Floats:
        return self.scale * self.summary[2]

    def ranked(self, ranks: Ints, absolute: bool = False) -> Floats:
        """The error, or its magnitude, at a rank from 0 for each row."""
        ranks = np.clip(ranks, 0, np.maximum(self.count - 1, 0))
        key = absolute, ranks.tobytes()
        if key not in self._ranked:
            rows = *self._rows, absolute, self.count.ravel(), ranks.ravel()
            self._ranked[key], _ = kernels.selection.ranked_pair(*rows)
        return self.scale * self._ranked[key].reshape(self.center.shape)

    def quantile(self, p: float, absolute: bool = False) -> Floats:
        """The ceil(p N)-th smallest error, or minus that of the negated errors."""
        beyond = (min(p, 1 - p) * self.count * (1 + ROUNDING)).astype(np.int64)
        return self.ranked(self.count - 1 - beyond if p >= 0.5 else beyond, absolute)

    def share_beyond(self, observed: Floats, side: str) -> Floats:
        """The uncalibrated p-value of an `observed` error."""
        if side == "equal-tailed":
            tails = [self.share_beyond(observed, tail) for tail in ("less", "greater")]
            return np.minimum(1.0, 2 * np.minimum(*tails))
        errors = self.errors()
        if side == "symmetric":
            errors, observed = abs(errors), abs(observed)
        elif side == "less":
            errors, observed = -errors, -observed
        beyond = (errors >= with_ties(observed)[..., None]).sum(axis=-1)
        share = (beyond + self.random) / (self.count + self.random)
        known = (self.count > 0) & ~np.isnan(observed * self.scale)
        return np.where(known, share, np.nan)


def with_ties(limit: Floats) -> Floats:
    """Lower a limit just enough that rounding cannot break a tie with it."""
    return limit * (1 - 1e-12 * np.sign(limit))


class Level:
    """How a calibration maps levels and p-values. This one changes nothing."""

    #: Whether a p-value equal to the nominal level is too large to reject.
    strict = False

    def nominal(self, alpha: float) -> Floats | float:
        """The uncalibrated level that gives a true level of `alpha`."""
        return alpha

    def calibrate(self, pvalue: Floats) -> Floats:
        """The true probability of an uncalibrated p-value this small."""
        return pvalue

    def note_unreachable(self, batch: Batch, alpha: float, allowed: Ints) -> None:
        """Report where not one root may lie outside the interval."""
        batch.note(Problem.UNRESOLVED, allowed < 0)


@dataclass(frozen=True, eq=False)
class RootLaw:
    """An estimate whose error is distributed as the roots are."""

    batch: Batch
    options: Options
    estimate: Floats
    roots: Roots
    #: Turns an error into the test statistic: tau_n, over any studentizing scale.
    gain: Floats | float = 1.0
    level: Level = field(default_factory=Level)
    fields: Fields = field(default_factory=dict)

    @property
    def stderr(self) -> Floats:
        return self.roots.stderr

    def _allowed(self, nominal: Floats | float) -> Ints:
        """How many roots may lie beyond each bound."""
        roots, alpha = self.roots, self.options.alpha
        budget = nominal / self.options.shares * (roots.count + roots.random)
        if self.level.strict:
            slots = np.ceil(budget * (1 - ROUNDING)) - 1
        else:
            slots = np.floor(budget * (1 + ROUNDING))
        slots = np.nan_to_num(slots).astype(np.int64)
        allowed = np.where(roots.count > 0, slots - 1, 0)
        self.level.note_unreachable(self.batch, alpha, allowed)
        return np.maximum(slots - roots.random, 0)

    def bounds(self) -> Pair:
        nominal = self.level.nominal(self.options.alpha)
        roots, side, allowed = self.roots, self.options.side, self._allowed(nominal)
        unbounded = np.full(self.estimate.shape, np.inf)
        top = roots.count - 1 - allowed
        if side == "symmetric":
            high = roots.ranked(top, absolute=True)
            low = -high
        else:
            high = unbounded if side == "less" else roots.ranked(top)
            low = -unbounded if side == "greater" else roots.ranked(allowed)
        unknown = np.where(np.isnan(low + np.minimum(high, 0) + nominal), np.nan, 0.0)
        return self.estimate - high + unknown, self.estimate - low + unknown

    def statistic(self, null: Floats) -> Floats:
        return np.where(self.estimate == null, 0.0, self.gain * (self.estimate - null))

    def pvalue(self, null: Floats) -> Floats:
        share = self.roots.share_beyond(self.estimate - null, self.options.side)
        return self.level.calibrate(share)


def studentized(batch: Batch, roots: Roots, scales: Floats, overall: Floats) -> Roots:
    """Divide each deviation by its subsample's scale, and restore the overall one."""
    deviations = roots.values - roots.center[..., None]
    values = np.where(deviations == 0, 0.0, deviations / scales)
    infinite = np.isinf(values).sum(axis=-1)
    batch.note(Problem.ZERO_SCALE, infinite > 0, infinite)
    scale = roots.scale * overall
    return Roots(values, np.zeros_like(roots.center), scale, roots.random)


def null_weight(options: Options, ratio: Floats) -> Floats | float:
    """The share of the null in the centre, if it lies `ratio` standard errors away."""
    center = options.center
    if center == "hybrid":
        return (ratio < 0.5).astype(float)
    if isinstance(center, str):
        return float(center == "null")
    if not callable(center):
        return center
    weight = np.asarray(np.vectorize(center, otypes=[float])(ratio))
    for wrong in weight[(weight < 0) | (weight > 1)][:1]:
        raise ValueError(_checks.complaint("What center returns", "from 0 to 1", wrong))
    return weight


def centering(options: Options, roots: Roots, null: Floats, stderr: Floats) -> Floats:
    """Where roots about the estimate are centred (McMurry et al., Remarks 3.6, 3.7)."""
    if options.center == "mean":
        return roots.center + roots.summary[1]
    weight = null_weight(options, abs(roots.center - null) / stderr)
    between = (1 - weight) * roots.center + weight * null
    return np.where(weight == 0, roots.center, between)


@dataclass(frozen=True, eq=False)
class HybridLaw(RootLaw):
    """Each bound lies at least as far out as the normal one, for a root near 1.

    The blocks' t ratios are biased to one side, which a symmetric interval absorbs but
    a one-sided bound does not.
    """

    def bounds(self) -> Pair:
        lower, upper = super().bounds()
        reach = -scipy.special.ndtri(self.options.tail) / self.gain
        lower = np.minimum(lower, self.estimate - reach)
        return lower, np.maximum(upper, self.estimate + reach)

    def pvalue(self, null: Floats) -> Floats:
        t, options = self.statistic(null), self.options
        tails = {"less": t, "greater": -t, "equal-tailed": -abs(t)}
        normal = options.shares * scipy.special.ndtr(tails[options.side])
        return np.maximum(super().pvalue(null), normal)


def guarded(law: RootLaw, statistic: Statistic) -> RootLaw:
    """The law, or its hybrid if a bound rests on one tail of the blocks' t ratios."""
    own_scale = statistic.scale and law.options.studentize
    one_tail = law.options.side != "symmetric"
    return HybridLaw(**vars(law)) if own_scale and one_tail else law
