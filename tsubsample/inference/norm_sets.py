"""Confidence sets that are balls about the estimate: what regions and bands share."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

from tsubsample._typing import Fields, Floats, Ints
from tsubsample.inference.block_sizes import rules
from tsubsample.inference.calibrations import double
from tsubsample.inference.calibrations.laws import comparable_calibration
from tsubsample.inference.calibrations.roots import RootLaw
from tsubsample.inference.core.study import Study


@dataclass(frozen=True, eq=False)
class NormSet(ABC):
    """The law of a distance from the estimate, one for each `group` of series."""

    studies: Sequence[Study]
    group: int = 1
    outer_search = double.FOR_VECTORS

    @abstractmethod
    def distances(self, sizes: Ints) -> RootLaw:
        """The law of the distance, with an estimate of 0, before double subsampling."""

    @abstractmethod
    def window_pvalues(self, law: RootLaw, outer: Ints, inner: Ints) -> Floats:
        """The p-value of each window, as `double.calibrated` needs it."""

    def bootstrap_pvalues(self, law: RootLaw, outer: Ints, inner: Ints) -> Floats:
        """The same under a bootstrap, if the statistic is the distance itself."""
        return double.scalar_pvalues(self.studies[0], outer, inner)

    def law(self, sizes: Ints) -> RootLaw:
        law = self.distances(sizes)
        if law.options.calibration != "double":
            return law
        of_windows = (
            self.bootstrap_pvalues if law.options.is_bootstrap else self.window_pvalues
        )
        pvalues = partial(of_windows, law)
        return double.calibrated(law, sizes, self.studies, pvalues, self.outer_search)

    def _trial(self, calibration: str) -> Self:
        return replace(
            self, studies=[s.trial(calibration=calibration) for s in self.studies]
        )

    def endpoints(self, sizes: Ints) -> Floats:
        law = self._trial(self.studies[0].options.calibration).law(sizes)
        return self.half_widths(law)

    def half_widths(self, law: RootLaw) -> Floats:
        return -law.bounds()[0]

    def errors(self, sizes: Ints) -> Floats:
        return (
            self._trial(comparable_calibration(self.studies[0]))
            .law(sizes)
            .roots.errors()
        )

    def solve(self) -> tuple[RootLaw, Ints, Fields]:
        """The law at the chosen block sizes, those sizes, and the fields."""
        sizes = rules.choose(self.studies, self, self.group)
        law = self.law(sizes)
        fields = {
            "radius": 0.0 - law.bounds()[0],
            "block_size": law.batch.rows_spanned(sizes),
        }
        return law, sizes, fields | law.fields
