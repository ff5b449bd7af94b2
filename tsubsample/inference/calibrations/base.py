"""What a calibration declares, and what it does unless it says otherwise."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from tsubsample._problems import Problem
from tsubsample._typing import Bools, Floats, Ints
from tsubsample.statistics.record import Statistic
from ..checks.diagnostics import FEW_EFFECTIVE
from ..errors import block_sizes
from ..errors.joint import Joint, prewhitened
from ..errors.posterior import Family, posterior
from ..errors.runs import checked_between_runs, restored
from ..errors.scores import Curve, Error, Scores
from ..errors.study import Sizes, Studies, Study, root_law
from ..features import NOTHING, Features
from ..laws.contrasts import RatioLaw, contrast_law
from ..laws.roots import RootLaw
from ..laws.student import StudentLaw
from ..laws.wald import Correlation
from ..options import Options

Law = StudentLaw | RootLaw
#: From the outer and inner sizes, the p-values by series, component and window.
WindowPvalues = Callable[[Ints, Ints], Floats]


class Calibration:
    """A way to turn a study into the law of its error. The docstring is its help.

    This base class reads the quantiles of the roots as they stand.
    """

    name: str
    #: Every feature of a call that it gives a right answer for.
    supports: Features
    #: Those that it cannot do without, and those for which "auto" prefers a later one.
    needs: Features = NOTHING
    avoids: Features = NOTHING
    #: Whether `law` is a `StudentLaw`, and not the distribution of the roots.
    gives_t = False
    #: Whether it allows for short and skewed series. If not, the default checks it.
    corrected = False
    #: Whether a rate is fitted with allowance for the finite length of the series.
    allows_for_length = True
    #: Whether a first pass is to fill each batch's `pool`.
    learns = False

    def law(self, study: Study, sizes: Ints) -> Law:
        """The law of each series' error, from subsamples of its entry in `sizes`."""
        return root_law(study, sizes)

    def contrast_law(self, studies: Studies, sizes: Sizes) -> StudentLaw | RatioLaw:
        """If it gives Student's t, the law of one estimate against another."""
        first, second = map(student_law, studies, sizes)
        return contrast_law(first, second)

    def set_law(
        self, law: RootLaw, sizes: Ints, studies: Studies, window_pvalues: WindowPvalues
    ) -> RootLaw:
        """The `law` of the radius of a region or band, with its level calibrated."""
        return law

    def root_scale(self, options: Options, ratio: Floats, fraction: Floats) -> Floats:
        """What multiplies a subsample's deviation, given tau_l / tau_n and l / n."""
        return ratio

    def gathered(self, studies: Studies) -> Studies:
        """The studies to analyse, from one of each sample that was read."""
        return studies

    def leaves_out(self, statistic: Statistic, runs: int) -> bool:
        """Whether the statistic's influence is found by leaving out groups of rows."""
        return False

    def on_blocks(self) -> "Calibration":
        """The nearest calibration that never leaves rows out."""
        return self

    def automatic_size(self, scores: Scores) -> Floats:
        """The block size that it would choose for each series' influence."""
        return block_sizes.for_memory(scores)

    def allowed_noise(self, counts: Ints) -> Floats | float:
        """By what share its sets may be narrow by chance, which its law allows for."""
        return 0.0

    def longest_fraction(self, options: Options) -> float:
        """The largest share of a series that an automatic block may hold."""
        return 1 / 8  # Quantiles of the roots need many separate blocks.

    def fewest_rows(self, options: Options, several_sizes: Ints) -> Ints | int:
        """The shortest series that it takes; `several_sizes` has room for a search."""
        return 0

    def values_held(self, options: Options, width: int, rows: int) -> float:
        """How many numbers it holds at once for one series, besides the roots."""
        return 0

    def fields(self, options: Options, scalar: bool) -> tuple[str, ...]:
        """The result fields that it adds."""
        return ()

    def note_persistence(self, scores: Scores, steady: Bools, volatile: Bools) -> None:
        """Note series that vary too slowly; `volatile` ones have too few spells."""
        batch, n, r = scores.batch, scores.counts, scores.dependence.slowest_part
        few = scores.n_eff < FEW_EFFECTIVE
        slow = ~few & (n * (1 - r) / (1 + r) < FEW_EFFECTIVE)
        batch.note_each(Problem.VOLATILITY, volatile)
        batch.note_each(Problem.FEW_EFFECTIVE, steady & few, n)
        batch.note_each(Problem.SLOW_PART, steady & slow, n)

    def note_family(self, study: Study, sizes: Ints, family: int) -> None:
        """Note where its p-values are too rough for a `family` of so many tests."""


class StudentCalibration(Calibration):
    """One that turns scores into a standard error and its degrees of freedom.

    It needs only `within_runs`, and `noise_spectra` if it supports fitted curves.
    """

    gives_t = True

    def within_runs(self, scores: Scores, sizes: Ints) -> Error:
        """The error that the variation along each run implies, at these block sizes."""
        raise NotImplementedError

    def noise_spectra(self, curve: Curve) -> Family:
        """Those that the noise under this curve may have."""
        raise NotImplementedError

    def correlation(self, joint: Joint, sizes: Ints) -> Correlation:
        """How several errors go together, at these block sizes."""
        return prewhitened(joint, sizes)

    def error(
        self,
        scores: Scores,
        options: Options,
        sizes: Ints | None = None,
        between_runs: bool = True,
    ) -> Error:
        """Scores in, error out. Without `sizes`, the options' rule chooses them."""
        if (curve := scores.curve) is not None:
            batch, (noise,) = scores.batch, scores.influences
            family = self.noise_spectra(curve)
            observed = noise.series, batch.counts, batch.cycle
            return posterior(curve, *observed, family, batch.pool).error()
        if scores.panel is not None:
            along = partial(self._along_time, between_runs=True)
            return scores.panel.error(scores, options, sizes, along)
        return self._along_time(scores, options, sizes, between_runs)

    def _along_time(
        self, scores: Scores, options: Options, sizes: Ints | None, between_runs: bool
    ) -> Error:
        def ends(tried: Ints) -> Floats:
            error = self.within_runs(scores, tried)
            law = error.law(scores.batch, options, 0 * error.spread)
            return np.hstack(law.bounds())

        def roots(tried: Ints) -> Floats:
            left = 1 - tried[:, None] / scores.counts
            return scores.block_roots(tried).errors() / np.sqrt(left)[..., None]

        own = (
            block_sizes.choose([scores], options, ends, roots)
            if sizes is None
            else sizes
        )
        error = self.within_runs(scores, own)
        if scores.batch.sample.runs > 1:
            error = restored(error, scores)
            error = checked_between_runs(error, scores) if between_runs else error
        fields = {"block_size": scores.batch.rows_spanned(own), "n_eff": scores.n_eff}
        joint = Joint([scores], ~np.isnan(error.spread))
        together, fields = partial(self.correlation, joint, own), fields | error.fields
        return replace(error, fields=fields, sizes=own, correlation=together)

    def law(self, study: Study, sizes: Ints, between_runs: bool = True) -> StudentLaw:
        error = self.error(study.scores, study.options, sizes, between_runs)
        link = study.link if self.corrected else study.statistic.link
        return error.law(study.batch, study.options, study.estimate, link)


def student(options: Options) -> StudentCalibration:
    assert isinstance(options.calibration, StudentCalibration)
    return options.calibration


def error_of(scores: Scores, options: Options, sizes: Ints | None = None) -> Error:
    """The error of the `scores`, as the call's calibration finds it."""
    return student(options).error(scores, options, sizes)


def student_law(study: Study, sizes: Ints) -> StudentLaw:
    """The law of a study whose calibration gives Student's t."""
    law = study.options.calibration.law(study, sizes)
    assert isinstance(law, StudentLaw)
    return law
