"""Confidence sets that are balls about the estimate: what regions and bands share."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from tsubsample._typing import Fields, Floats, Ints
from ..calibrations import double
from ..calibrations.finite_sample import comparable
from ..errors import block_sizes
from ..errors.scores import Scores
from ..errors.study import Studies
from ..laws.roots import RootLaw
from . import second_opinion


@dataclass(frozen=True, eq=False)
class NormSet(ABC):
    """The law of a distance from the estimate, one for each `group` of series."""

    studies: Studies
    group: int = 1

    @abstractmethod
    def distances(self, sizes: Ints) -> RootLaw:
        """The law of the distance, with an estimate of 0, before double subsampling."""

    @abstractmethod
    def window_pvalues(self, law: RootLaw, outer: Ints, inner: Ints) -> Floats:
        """The p-value of each window, as double subsampling needs it."""

    def bootstrap_pvalues(self, law: RootLaw, outer: Ints, inner: Ints) -> Floats:
        """The same under a bootstrap, if the statistic is the distance itself."""
        return double.scalar_pvalues(self.studies[0], outer, inner)

    @property
    def scores(self) -> list[Scores]:
        """Those of each study, as far as they bear on the set."""
        return [study.scores for study in self.studies]

    def law(self, sizes: Ints) -> RootLaw:
        law = self.distances(sizes)
        options = law.options
        each = self.bootstrap_pvalues if options.is_bootstrap else self.window_pvalues
        return options.calibration.set_law(law, sizes, self.studies, partial(each, law))

    def endpoints(self, sizes: Ints) -> Floats:
        trial = replace(self, studies=[study.trial() for study in self.studies])
        return self.half_widths(trial.law(sizes))

    def half_widths(self, law: RootLaw) -> Floats:
        return -law.bounds()[0]

    def errors(self, sizes: Ints) -> Floats:
        trial = replace(self, studies=list(map(comparable, self.studies)))
        return trial.law(sizes).roots.errors()

    def sizes(self) -> Ints:
        scores, options = self.scores, self.studies[0].options
        return block_sizes.choose(
            scores, options, self.endpoints, self.errors, self.group
        )

    def solve(self) -> tuple[RootLaw, Ints, Fields]:
        """The law at the chosen block sizes, those sizes, and the fields."""
        sizes = self.sizes()
        law = self.law(sizes)

        def default(studies: Studies) -> Floats:
            trial = replace(self, studies=studies)
            return trial.endpoints(trial.sizes())[None]

        def own() -> Floats:
            return self.half_widths(replace(law, batch=law.batch.silenced()))[None]

        each = [np.repeat(sizes, self.group)] * len(self.studies)
        second_opinion.check(self.studies, each, law.batch, own, default)
        radius = 0.0 - law.bounds()[0]
        fields = {"radius": radius, "block_size": law.batch.rows_spanned(sizes)}
        return law, sizes, fields | law.fields
