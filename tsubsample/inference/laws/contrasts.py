"""The t laws of the difference and the ratio of two estimates.

Where a link makes an estimate's interval lopsided, each side of it is carried over on
its own (Newcombe, 1998; Donner and Zou, 2012). Otherwise these are the intervals of
Welch and of Fieller.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from tsubsample._problems import Problem
from tsubsample._typing import Bools, Fields, Floats, Pair
from tsubsample.data.batch import Batch
from tsubsample.statistics.links import Biased, Link, Wilson
from .student import StudentLaw, satterthwaite


def _reaching(reach: Callable[[Floats], Floats], gap: Floats) -> Floats:
    """The argument at which the rising `reach` spans `gap`, with the sign of `gap`."""
    low, high = np.full(gap.shape, -30.0), np.full(gap.shape, 10.0)
    for _ in range(45):
        middle = (low + high) / 2
        step = np.sign(gap) * np.exp(middle)
        short = abs(reach(step)) < abs(gap)
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    return step


def _length(a: Floats, b: Floats, correlation: Floats | float) -> Floats:
    """The standard deviation of the difference of errors of sizes `a` and `b`."""
    return np.hypot(a - correlation * b, np.sqrt(1 - correlation**2) * b)


def _side(law: StudentLaw, t: Floats) -> Floats:
    """How far the bound at a signed t ratio lies from the estimate."""
    if not law.link.keeps_units:
        return t * law.stderr
    return law.at(t * law.spread) - law.estimate


@dataclass(frozen=True, eq=False)
class _Newcombe(Link):
    """A difference of shares, whose sides add in squares."""

    first: StudentLaw
    second: StudentLaw
    events: Bools

    def value_at(self, batch: Batch, estimate: Floats, step: Floats) -> Floats:
        t = step / np.hypot(self.first.stderr, self.second.stderr)
        reach = np.hypot(_side(self.first, t), _side(self.second, -t))
        return estimate + np.where(self.events, np.sign(step) * reach, step)

    def step_to(self, batch: Batch, estimate: Floats, to: Floats, side: int) -> Floats:
        gap = to - estimate
        step = _reaching(lambda s: self.value_at(batch, estimate, s) - estimate, gap)
        return np.where(self.events, step, gap)


def sum_law(first: StudentLaw, second: StudentLaw, a: Floats, b: Floats) -> StudentLaw:
    """The law of a sum to which the two bring the standard errors `a` and `b`."""
    spread = np.hypot(a, b)
    share = np.where(spread > 0, (a / spread) ** 2, 0.5)
    near = satterthwaite(share, first.degrees, second.degrees)
    far = satterthwaite(share, first.far_degrees, second.far_degrees)
    return replace(first, spread=spread, degrees=near, far_degrees=far)


def difference_law(first: StudentLaw, second: StudentLaw) -> StudentLaw:
    shares = [w.events for w in (first.link, second.link) if isinstance(w, Wilson)]
    link = _Newcombe(first, second, shares[0] | shares[-1]) if shares else Link()
    drift = getattr(first.link, "drift", 0) - getattr(second.link, "drift", 0)
    link = Biased(link, np.asarray(drift)) if np.any(drift) else link
    law = sum_law(first, second, first.stderr, second.stderr)
    return replace(law, link=link, estimate=first.estimate - second.estimate)


def contrast_law(
    first: StudentLaw, second: StudentLaw, degrees: Floats | None = None
) -> "StudentLaw | RatioLaw":
    """The contrast that the options ask for, with Welch's `degrees` unless given."""
    if first.options.contrast == "ratio":
        return RatioLaw(first, second, degrees)
    law = difference_law(first, second)
    return law if degrees is None else replace(law, degrees=degrees)


def gains(laws: Sequence[StudentLaw]) -> list[Floats]:
    """How far a unit step on each law's own scale moves their contrast.

    For a ratio that is times the squared denominator, which keeps it finite.
    """
    is_ratio = laws[0].options.contrast == "ratio"
    slopes = (laws[1].estimate, laws[0].estimate) if is_ratio else (1.0, 1.0)
    units = [np.where(law.spread > 0, law.stderr / law.spread, 1.0) for law in laws]
    return [slope * unit for slope, unit in zip(slopes, units, strict=True)]


def rescaled(laws: Sequence[StudentLaw], spread: Floats) -> list[StudentLaw]:
    """The laws in the same proportion, but so that their contrast has this `spread`."""
    own = np.hypot(*(g * law.spread for g, law in zip(gains(laws), laws, strict=True)))
    factor = np.where(own > 0, spread / own, 1.0)
    return [replace(law, spread=factor * law.spread) for law in laws]


@dataclass(frozen=True, eq=False)
class RatioLaw:
    """A value r is plausible if the first estimate less r times the second may be 0."""

    first: StudentLaw
    second: StudentLaw
    #: Those of the ratio, if not Welch's.
    degrees: Floats | None = None
    #: That of the two estimates' errors.
    correlation: Floats | float = 0.0
    fields: Fields = field(default_factory=dict)

    @property
    def estimate(self) -> Floats:
        return self.first.estimate / self.second.estimate

    @property
    def _cross_product(self) -> StudentLaw:
        a, b = self.first, self.second
        one, other = a.stderr * b.estimate, b.stderr * a.estimate
        law = sum_law(a, b, abs(one), abs(other))
        degrees = law.degrees if self.degrees is None else self.degrees
        spread = _length(one, other, self.correlation)
        return replace(law, spread=spread, degrees=degrees)

    @property
    def stderr(self) -> Floats:
        return self._cross_product.spread / self.second.estimate**2

    def bounds(self) -> Pair:
        options = self.first.options
        t = self._cross_product.critical(options.tail)
        # Signs are taken out, so that a and b are not negative.
        a, b = self.first.estimate, self.second.estimate
        a_sign, b_sign = np.where(a < 0, -1, 1), np.where(b < 0, -1, 1)
        a, b = abs(a), abs(b)
        a_down, a_up = (abs(_side(self.first, s * a_sign * t)) for s in (-1, 1))
        b_down, b_up = (abs(_side(self.second, s * b_sign * t)) for s in (-1, 1))

        def root(da: Floats, db: Floats) -> Floats:
            r = self.correlation * a_sign * b_sign
            square = _length(a * db, b * da, r) ** 2 - (1 - r * r) * (da * db) ** 2
            return a * b - r * da * db + np.sqrt(np.maximum(square, 0))

        # A bound beyond 0 is moved out by a smaller denominator, like the far one.
        near = (a * a - a_down**2) / root(a_down, np.where(a_down > a, b_down, b_up))
        near = np.where(a == a_down, 0.0, near)
        far = np.where(b > b_down, root(a_up, b_down) / (b * b - b_down**2), np.inf)
        near = np.where(b < b_down, -np.inf, near)
        self.first.batch.note(Problem.SMALL_DENOMINATOR, b <= b_down)
        unknown = np.where(np.isnan(a + b + t), np.nan, 0.0)
        lower, upper = np.where(a_sign == b_sign, [near, far], [-far, -near]) + unknown
        lower = unknown - np.inf if options.alternative == "less" else lower
        return lower, unknown + np.inf if options.alternative == "greater" else upper

    def pvalue(self, null: Floats) -> Floats:
        a, b = self.first, self.second

        def reach(t: Floats) -> Floats:
            sides = abs(_side(a, -t)), null * abs(_side(b, np.sign(null) * t))
            return _length(*sides, self.correlation)

        t = _reaching(reach, a.estimate - null * b.estimate)
        t = np.where(b.estimate < 0, -t, t)
        law = replace(self._cross_product, link=Link())
        return replace(law, estimate=t, spread=np.ones_like(t)).pvalue(0 * t)
