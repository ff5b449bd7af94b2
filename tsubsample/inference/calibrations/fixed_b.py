"""Fixed-b calibration (Shao and Politis, sections 2 and 3).

fixed_b.npz holds the limit distribution functions of the p-value, one-sided and
symmetric, over a grid of b. tools/simulate_fixed_b.py makes it.
"""

from dataclasses import replace
from functools import cache
from importlib import resources

import numpy as np

from tsubsample._problems import Problem
from tsubsample._typing import Floats, Ints, Pair
from tsubsample.data.batch import Batch
from .. import features as f
from ..errors.study import Study, root_law
from ..laws.roots import Level, RootLaw
from ..options import Asked, Options
from .base import Calibration

#: Automatic blocks keep p-values this small possible, so that 95% is within reach.
_SMALLEST_PVALUE = 0.75 * 0.05


@cache
def _tables() -> dict[str, Floats]:
    path = resources.files(__package__) / "fixed_b.npz"
    with path.open("rb") as file, np.load(file) as tables:
        return {name: tables[name].astype(float) for name in tables}


def _laws(options: Asked) -> Floats:
    return _tables()[options.method][int(options.side == "symmetric")]


def _between(x: Floats, grid: Floats) -> tuple[Ints, Floats]:
    """The point of the `grid` to the left of `x`, and the way from it to the next."""
    position = np.interp(x, grid, np.arange(len(grid)))
    left = np.clip(np.nan_to_num(position).astype(np.int64), 0, len(grid) - 2)
    return left, position - left


class LimitLevel(Level):
    """The limit law of the p-value at each series' b = l / n."""

    def __init__(self, options: Asked, fractions: Floats) -> None:
        laws = _laws(options)
        left, weight = _between(fractions, _tables()["fractions"])
        self._cdf = laws[left] + weight[:, None] * (laws[left + 1] - laws[left])
        self._pvalues = _tables()["pvalues"]
        self._tails = options.shares
        self._random = options.is_random

    def _span(self, left: Ints) -> Pair:
        low = np.take_along_axis(self._cdf, left, axis=1)
        return low, np.take_along_axis(self._cdf, left + 1, axis=1) - low

    def nominal(self, alpha: float) -> Floats:
        tail, grid = alpha / self._tails, self._pvalues
        left = np.maximum((self._cdf <= tail).sum(axis=1, keepdims=True) - 1, 0)
        low, rise = self._span(left)
        weight = np.divide(tail - low, rise, out=np.zeros_like(low), where=tail > low)
        return self._tails * (grid[left] + weight * (grid[left + 1] - grid[left]))

    def calibrate(self, pvalue: Floats) -> Floats:
        left, weight = _between(pvalue / self._tails, self._pvalues)
        low, rise = self._span(left)
        return np.minimum(1.0, self._tails * (low + weight * rise))

    def note_unreachable(self, batch: Batch, alpha: float, allowed: Ints) -> None:
        floor = self._tails * self._cdf[:, :1]
        batch.note(Problem.CEILING, floor > alpha, 1 - floor)
        if self._random:
            batch.note(Problem.UNRESOLVED, (allowed < 0) & (floor <= alpha))


class FixedB(Calibration):
    """Adjusts the level for the share of the data in a block."""

    name = "fixed-b"
    supports = f.USUAL.union(
        f.BLOCKS | f.MBB | f.CIRCULAR | f.OWN_RATE | f.ROOT_N | f.ANY_FORM,
        f.ONE_SERIES | f.QUANTILES | f.ADJUST,
    )

    def law(self, study: Study, sizes: Ints) -> RootLaw:
        level = LimitLevel(study.options, sizes / study.batch.counts)
        fields = {"calibrated_level": 1 - level.nominal(study.options.alpha)}
        return replace(root_law(study, sizes), level=level, fields=fields)

    def longest_fraction(self, options: Options) -> float:
        # It ignores the level asked for, so that tests and intervals share blocks.
        floor = np.maximum.accumulate(_laws(options)[:, 0]) * options.shares
        reach = float(np.interp(_SMALLEST_PVALUE, floor, _tables()["fractions"]))
        return min(reach, super().longest_fraction(options))

    def fields(self, options: Options, scalar: bool) -> tuple[str, ...]:
        # Calls that leave a vector's calibration to "auto" have no such field.
        return ("calibrated_level",) * (scalar or not options.automatic)
