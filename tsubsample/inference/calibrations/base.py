"""What a calibration declares, and what it does unless it says otherwise."""

from collections.abc import Callable, Sequence

from tsubsample._problems import Problem
from tsubsample._typing import Bools, Floats, Ints
from tsubsample.inference.checks.diagnostics import FEW_EFFECTIVE
from tsubsample.inference.errors import short_memory, spectra
from tsubsample.inference.errors.study import Study
from tsubsample.inference.features import NOTHING, Features
from tsubsample.inference.laws.contrasts import RatioLaw, contrast_law
from tsubsample.inference.laws.roots import RootLaw, root_law
from tsubsample.inference.laws.student import StudentLaw
from tsubsample.inference.options import Options
from tsubsample.statistics.record import Statistic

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
    #: Whether a rate is fitted with allowance for the finite length of the series.
    allows_for_length = True

    def law(self, study: Study, sizes: Ints) -> Law:
        """The law of each series' error, from subsamples of its entry in `sizes`."""
        return root_law(study, sizes)

    def contrast_law(
        self, studies: Sequence[Study], sizes: Sequence[Ints]
    ) -> StudentLaw | RatioLaw:
        """If it gives Student's t, the law of one estimate against another."""
        first, second = map(student_law, studies, sizes)
        return contrast_law(first, second)

    def set_law(
        self,
        law: RootLaw,
        sizes: Ints,
        studies: Sequence[Study],
        window_pvalues: WindowPvalues,
    ) -> RootLaw:
        """The `law` of the radius of a region or band, with its level calibrated."""
        return law

    def noise_spectra(self, count: int, searched: bool) -> tuple[int, spectra.Table]:
        """For `count` residuals, how many to sum at a time, and those sums' spectra.

        A `searched` fit was the best of many.
        """
        return short_memory.spectra_of_sums(count, searched)

    def root_scale(self, options: Options, ratio: Floats, fraction: Floats) -> Floats:
        """What multiplies a subsample's deviation, given tau_l / tau_n and l / n."""
        return ratio

    def gathered(self, studies: Sequence[Study]) -> Sequence[Study]:
        """The studies to analyse, from one of each sample that was read."""
        return studies

    def leaves_out(self, statistic: Statistic, runs: int) -> bool:
        """Whether the statistic's influence is found by leaving out groups of rows."""
        return False

    def on_blocks(self) -> "Calibration":
        """The nearest calibration that never leaves rows out."""
        return self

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

    def note_persistence(self, study: Study, steady: Bools, volatile: Bools) -> None:
        """Note series that vary too slowly; `volatile` ones have too few spells."""
        if not study.options.estimates_rate:
            few = steady & (study.n_eff < FEW_EFFECTIVE)
            study.batch.note(Problem.VOLATILITY, volatile)
            study.batch.note(Problem.FEW_EFFECTIVE, few, study.counts)

    def note_family(self, study: Study, sizes: Ints, family: int) -> None:
        """Note where its p-values are too rough for a `family` of so many tests."""


def student_law(study: Study, sizes: Ints) -> StudentLaw:
    """The law of a study whose calibration gives Student's t."""
    law = study.options.calibration.law(study, sizes)
    assert isinstance(law, StudentLaw)
    return law
