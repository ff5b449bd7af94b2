"""One-sided bounds from studentized blocks that hold up to a unit root.

The blocks' t ratios are biased to one side, which a symmetric interval absorbs but a
one-sided bound does not. So each bound also lies at least as far out as the normal one.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from tsubsample._typing import Floats
from tsubsample.inference.laws.roots import RootLaw
from tsubsample.statistics.record import Statistic


@dataclass(frozen=True, eq=False)
class HybridLaw(RootLaw):
    def bounds(self) -> tuple[Floats, Floats]:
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
